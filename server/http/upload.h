// Receiving a request's body within limits.
//
// libmicrohttpd can reply before a body or after it, but not in the middle. So a body that we will
// not keep is read to its end and dropped, and then refused.
#ifndef SERVER_HTTP_UPLOAD_H
#define SERVER_HTTP_UPLOAD_H

#include "http/request.h"

// Looks at the headers, and refuses a body that is too large. Returns whether to read the body:
// that of a request which has its reply by now is either dropped or never read.
bool upload_begin(struct request *request);

// False if the body is so far past the limit that the connection should be closed.
bool upload_add(struct request *request, const char *bytes, size_t length);

// Returns an object; or NULL, after making the reply or if the task's allowance is refused.
json_t *upload_parse(struct request *request);

// Frees the body's bytes, once it will not be parsed again.
void upload_free(struct request *request);

#endif
