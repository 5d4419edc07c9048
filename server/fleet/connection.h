// One connection to one NATS server. Once closed it stays closed, and link.h makes the next. Any
// thread may use it, and it is shared by counting references.
//
// Only connection.c uses the client library. A build without that has connection_absent.c instead.
#ifndef SERVER_FLEET_CONNECTION_H
#define SERVER_FLEET_CONNECTION_H

#include <stdint.h>

#include "fleet/tls_tunnel.h"

struct connection;
struct subscription;

// ---- Life cycle ---------------------------------------------------------------------------------

struct connection_settings {
  const char *credentials;  // a file, or NULL
  bool wants_tls;
  struct tls_files tls;
};

// Whether a connection could be made with them at all. False after adding the reason to `error`.
bool connection_check_settings(const struct connection_settings *settings, struct text *error);

// Reads the settings' files anew, and takes some seconds at most. NULL after filling `failure`.
struct connection *connection_open(const struct server_url *server,
                                   const struct connection_settings *settings,
                                   struct connect_failure *failure);

// Makes all that waits on it return.
void connection_close(struct connection *connection);
bool connection_is_closed(struct connection *connection);

struct connection *connection_retain(struct connection *connection);
void connection_release(struct connection *connection);  // accepts NULL

// Ends the library's own threads, once every connection has been released.
void connections_finish(void);

// ---- What it knows ------------------------------------------------------------------------------

struct traffic {
  uint64_t messages_in, bytes_in, messages_out, bytes_out;
};

void connection_add_traffic(struct connection *connection, struct traffic *sum);

// Adds the HOST:PORT of each server that this one has told us of, with a comma after each.
void connection_list_peers(struct connection *connection, struct text *out);

// Adds the server's words, if the last thing that it said was that we lack a permission.
void connection_quote_denial(struct connection *connection, struct text *out);

size_t connection_max_payload(struct connection *connection);

// ---- Messages -----------------------------------------------------------------------------------

struct delivery {
  struct text bytes, reply_to;
};

static inline void delivery_free(struct delivery *delivery) {
  text_free(&delivery->bytes);
  text_free(&delivery->reply_to);
}

enum arrival {
  ARRIVAL_MESSAGE,  // which the caller frees
  ARRIVAL_NONE,     // in the time given
  ARRIVAL_NOBODY,   // NATS says that nobody listens where we sent a request
  ARRIVAL_CLOSED,
};

// `reply_to` may be NULL.
bool connection_publish(struct connection *connection, const char *subject, const char *reply_to,
                        const char *bytes, size_t length);

enum arrival connection_request(struct connection *connection, const char *subject,
                                const char *body, double seconds, struct delivery *answer);

// Both return NULL if the connection is closed. The second answers each request that falls to us
// in its queue group, with an empty message.
struct subscription *connection_subscribe(struct connection *connection, const char *subject);
struct subscription *connection_echo(struct connection *connection, const char *subject,
                                     const char *group);

// Both accept NULL, as a closed subscription. Destroy one before its connection is released.
enum arrival subscription_next(struct subscription *subscription, double seconds,
                               struct delivery *delivery);
void subscription_destroy(struct subscription *subscription);

#endif
