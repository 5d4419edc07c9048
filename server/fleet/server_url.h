// Where a NATS server is: [SCHEME://][USER[:PASSWORD]@]HOST[:PORT].
#ifndef SERVER_FLEET_SERVER_URL_H
#define SERVER_FLEET_SERVER_URL_H

#include "base/text.h"

#define HOST_SIZE 256

struct server_url {
  bool is_tls;       // its scheme ends in "tls"
  char login[2048];  // with its "@", or empty
  char host[HOST_SIZE], port[6];
  char certified_name[HOST_SIZE];  // that its certificate must have
};

// False if the text is no such URL.
bool server_url_read(const char *text, struct server_url *url);

// For the HOST:PORT of another server of its cluster, which `known` has told us of.
bool server_url_read_peer(const char *text, const struct server_url *known, struct server_url *url);

// With the scheme "nats".
void server_url_write(struct text *out, const struct server_url *url);

bool host_is_address(const char *host);

#endif
