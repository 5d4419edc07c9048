// Closes the connections of clients that keep us waiting. libmicrohttpd's own time-out starts anew
// with every byte, so alone it would let a client that trickles stay for ever.
//
// A client has the idle time for a request's headers, and may then fall that far behind a modest
// rate, with its body or our reply. When connections run short it has 2 seconds.
#ifndef SERVER_HTTP_PATIENCE_H
#define SERVER_HTTP_PATIENCE_H

#include <microhttpd.h>

struct patience;

// NULL if its thread cannot be started.
struct patience *patience_create(double idle_seconds, size_t max_connections);
void patience_destroy(struct patience *patience);  // accepts NULL

// For MHD_OPTION_NOTIFY_CONNECTION, with the patience as its context.
void patience_on_connection(void *context, struct MHD_Connection *connection, void **state,
                            enum MHD_ConnectionNotificationCode change);

// It is the client's turn: to take `reply_bytes`, or else to send.
void patience_start(struct MHD_Connection *connection, size_t reply_bytes);
void patience_note_received(struct MHD_Connection *connection, size_t bytes);

// It is ours.
void patience_stop(struct MHD_Connection *connection);

#endif
