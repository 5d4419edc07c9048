// The INFO line with which a NATS server greets each client.
#ifndef SERVER_FLEET_GREETING_H
#define SERVER_FLEET_GREETING_H

#include <jansson.h>

#include "fleet/server_url.h"

// Whether the line has ended, or has grown too long to be a greeting.
bool greeting_has_ended(const struct text *line);

// NULL if it is no whole greeting.
json_t *greeting_read(const struct text *line);

enum welcome {
  WELCOME_UNREACHABLE,
  WELCOME_SILENT,  // or it hung up
  WELCOME_PLAIN,
  WELCOME_REQUIRES_TLS,
};

// Hears the server's greeting on a connection of its own, and sends nothing.
enum welcome greeting_fetch(const struct server_url *server);

#endif
