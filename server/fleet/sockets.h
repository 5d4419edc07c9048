// TCP sockets that never block.
#ifndef SERVER_FLEET_SOCKETS_H
#define SERVER_FLEET_SOCKETS_H

#include "fleet/server_url.h"

// Both return -1 if they fail. The second takes a free port on 127.0.0.1.
int socket_dial(const struct server_url *server);
int socket_listen_on_loopback(int *port);

// -1 if nobody is waiting.
int socket_accept(int listener);

// Waits for some of `poll`'s events. False if the deadline passes, or if `stop` can be read. That
// is a descriptor, or -1.
bool socket_await(int socket, short events, int stop, double deadline);

#endif
