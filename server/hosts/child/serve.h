// The program of a host. hosts/protocol.h says what it is.
#ifndef SERVER_HOSTS_CHILD_SERVE_H
#define SERVER_HOSTS_CHILD_SERVE_H

// If these are a host's arguments, follows the daemon's orders and never returns.
void serve_if_host(int argument_count, char **arguments);

#endif
