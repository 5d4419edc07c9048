// What the log and the metrics hear of a request. Never its query, headers or body, where a secret
// could be.
#ifndef SERVER_HTTP_REQUEST_LOG_H
#define SERVER_HTTP_REQUEST_LOG_H

#include "http/request.h"

// `is_whole` says that all of the reply was sent.
void request_log(const struct request *request, bool is_whole);

#endif
