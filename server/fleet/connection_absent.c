// Stands in for connection.c in a build without the NATS client library. It refuses all settings,
// so there is never a connection for the other functions to be called with.
#include "fleet/connection.h"

#include <stdlib.h>

#pragma GCC diagnostic ignored "-Wunused-parameter"
// NOLINTBEGIN(misc-unused-parameters)

bool connection_check_settings(const struct connection_settings *settings, struct text *error) {
  text_add(error, "--nats needs the NATS client library, and this daemon was built without it; "
                  "install libnats-dev, and build again");
  return false;
}

void connections_finish(void) {
}

struct connection *connection_open(const struct server_url *server,
                                   const struct connection_settings *settings,
                                   struct connect_failure *failure) {
  abort();
}

void connection_close(struct connection *connection) {
  abort();
}

bool connection_is_closed(struct connection *connection) {
  abort();
}

struct connection *connection_retain(struct connection *connection) {
  abort();
}

void connection_release(struct connection *connection) {
  abort();
}

void connection_add_traffic(struct connection *connection, struct traffic *sum) {
  abort();
}

void connection_list_peers(struct connection *connection, struct text *out) {
  abort();
}

void connection_quote_denial(struct connection *connection, struct text *out) {
  abort();
}

size_t connection_max_payload(struct connection *connection) {
  abort();
}

bool connection_publish(struct connection *connection, const char *subject, const char *reply_to,
                        const char *bytes, size_t length) {
  abort();
}

enum arrival connection_request(struct connection *connection, const char *subject,
                                const char *body, double seconds, struct delivery *answer) {
  abort();
}

struct subscription *connection_subscribe(struct connection *connection, const char *subject) {
  abort();
}

struct subscription *connection_echo(struct connection *connection, const char *subject,
                                     const char *group) {
  abort();
}

enum arrival subscription_next(struct subscription *subscription, double seconds,
                               struct delivery *delivery) {
  abort();
}

void subscription_destroy(struct subscription *subscription) {
  abort();
}

// NOLINTEND(misc-unused-parameters)
