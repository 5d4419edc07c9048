// The socket that the daemon listens on.
#ifndef SERVER_HTTP_LISTENER_H
#define SERVER_HTTP_LISTENER_H

#include "base/text.h"

struct listen_address {
  char host[256];  // a name, or an IPv4 or IPv6 address without brackets
  int port;        // 0 for any that is free
};

// Reads "HOST:PORT" or "[IPV6]:PORT".
bool listener_parse_address(const char *string, struct listen_address *address);

struct listener {
  int socket;      // -1 for none
  bool is_public;  // its address is not loopback
};

// Has no socket after adding the reason to `error`. Without `may_be_public`, any address but
// loopback is refused.
struct listener listener_open(const struct listen_address *address, bool may_be_public,
                              struct text *error);

// Adds the HOST:PORT that it got.
void listener_write_address(struct text *out, struct listener listener);

#endif
