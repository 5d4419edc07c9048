// The HTTP server, on libmicrohttpd.
#ifndef SERVER_HTTP_SERVER_H
#define SERVER_HTTP_SERVER_H

#include "http/service.h"

struct server;

// Takes over the listening socket. NULL if the system gives no threads or descriptors.
struct server *server_start(struct service *service, int listener);

// Cancels all jobs, lets their clients hear of it, and closes every connection.
void server_stop(struct server *server);

#endif
