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

// Returns the socket and adds its URL to `url`, or returns -1 and adds the reason to `error`.
// Without `may_be_public`, any address but loopback is refused.
int listener_open(const struct listen_address *address, bool may_be_public, struct text *url,
                  struct text *error);

#endif
