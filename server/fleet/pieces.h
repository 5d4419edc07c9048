// A message of any size goes through NATS in pieces, each of which starts with where it belongs.
// NATS keeps one sender's messages in order, and loses them only with a connection, so a piece that
// does not fit means that the message is lost.
//
// NATS has no flow control: what a slow link cannot take queues up before the pings, which then
// come too late. So a *paced* sender sends only a first window unasked. Each time that the receiver
// has all that it allowed, it sends a *credit* for as much as should take a fraction of a second.
// Daemons of the first release know no credits, and get and send everything at once.
#ifndef SERVER_FLEET_PIECES_H
#define SERVER_FLEET_PIECES_H

#include "fleet/connection.h"

#define FIRST_WINDOW_BYTES ((size_t)32 * 1024)

// Where pieces and credits are sent.
struct route {
  struct connection *connection;
  const char *subject, *reply_to;  // the last may be NULL
};

// Sends the bytes from `offset` up to `limit`, or to their end.
bool pieces_send(struct route route, const struct text *whole, size_t offset, size_t limit);

// Whether what arrived is a credit. If so, `limit` is how far the sender may now go.
bool pieces_read_credit(const struct text *arrived, size_t *limit);

// A message that is coming in. Zeroed, it is at its beginning.
struct assembly {
  struct text bytes;
  size_t allowed, window;
  double credited, fastest_round;  // when we sent the last credit; the least that one has taken
};

enum assembly_state {
  MESSAGE_UNFINISHED,
  MESSAGE_WHOLE,
  MESSAGE_LOST
};

// Adds a piece. `back` is the way to a sender that may be paced, or else NULL.
enum assembly_state assembly_add(struct assembly *assembly, const struct text *piece,
                                 const struct route *back);

#endif
