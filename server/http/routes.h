// From a method and a path to a handler.
#ifndef SERVER_HTTP_ROUTES_H
#define SERVER_HTTP_ROUTES_H

#include "http/request.h"

// Handles a request whose body has arrived.
void routes_dispatch(struct request *request, const char *method, const char *path);

#endif
