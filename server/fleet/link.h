// A daemon's link to NATS: one connection after another, for as long as the daemon runs. Any thread
// may use it.
#ifndef SERVER_FLEET_LINK_H
#define SERVER_FLEET_LINK_H

#include "base/entropy.h"
#include "fleet/connection.h"

// The 1 is the version of the messages. Daemons of different versions do not meet.
#define SUBJECT_PREFIX "mabrrt.v1."
#define SUBJECT_SIZE 128

// Each file may be NULL. The strings must outlive the link.
struct link_settings {
  const char *urls;  // with commas between them
  const char *credentials, *ca, *certificate, *key;
  size_t replicas;
};

struct link;

// A server that cannot be reached is tried again and again, but one that refuses us at the start is
// an error. Returns NULL after adding the reason to `error`.
struct link *link_open(const struct link_settings *settings, struct text *error);

// Makes all that waits for a message return, for good.
void link_shut(struct link *link);

// No other thread may be using it. Accepts NULL.
void link_destroy(struct link *link);

// Of this daemon, until it stops.
const char *link_id(const struct link *link);
size_t link_replicas(const struct link *link);

// A reference to the connection. The first returns NULL if there is none now. The second waits for
// one, and returns NULL once the link is shut.
struct connection *link_connection(struct link *link);
struct connection *link_await_connection(struct link *link);

// Sends a short message if there is a connection.
void link_publish(struct link *link, const char *subject, const char *body);

enum link_state {
  LINK_CONNECTED,
  LINK_UNREACHABLE,
  LINK_REFUSED,
};

enum link_state link_state(struct link *link);

// If work cannot flow, adds the reason to `out` and returns true.
bool link_trouble(struct link *link, struct text *out);

// What is wrong with JetStream, or NULL if nothing is.
void link_note_trouble(struct link *link, const char *trouble);

void link_update_metrics(struct link *link);

#endif
