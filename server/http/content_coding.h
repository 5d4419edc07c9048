// Bodies that come compressed, as the header `Content-Encoding` says (RFC 9110, section 8.4).
#ifndef SERVER_HTTP_CONTENT_CODING_H
#define SERVER_HTTP_CONTENT_CODING_H

#include "http/request.h"

// Decodes a body that has arrived whole, in a task if need be, and goes on with `routes_dispatch`.
// From there on the request is as if it had come plain, so every limit counts the decoded bytes.
request_handler content_coding_decode;

#endif
