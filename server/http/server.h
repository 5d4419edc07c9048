// The HTTP server, on libmicrohttpd.
#ifndef SERVER_HTTP_SERVER_H
#define SERVER_HTTP_SERVER_H

#include "http/service.h"
#include "http/tls.h"

struct server;

// Asks for the file descriptors that so many connections need, and returns how many we can have.
size_t server_claim_connections(size_t wanted);

// Takes over the listening socket, and borrows `tls`. NULL if the system gives no threads or
// descriptors.
struct server *server_start(struct service *service, int listener, const struct tls *tls);

// Stops all jobs, lets their clients hear of it, and closes every connection.
void server_stop(struct server *server);

#endif
