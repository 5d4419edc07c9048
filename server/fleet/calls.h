// A worker's calls to an API node: one parcel there, and one back. A parcel of any size goes in
// pieces that NATS takes. None of it is stored, so a call may fail, and its caller tries again.
#ifndef SERVER_FLEET_CALLS_H
#define SERVER_FLEET_CALLS_H

#include "fleet/link.h"
#include "fleet/parcel.h"

enum call_outcome {
  CALL_ANSWERED,
  CALL_NOBODY,  // that node is not connected
  CALL_FAILED,
};

// Waits up to `seconds` for each piece of the answer. Free `answer` whatever the outcome.
enum call_outcome call_make(struct link *link, const char *node, const struct parcel *question,
                            struct parcel *answer, double seconds);

// Where the calls to this daemon come in. Several threads may answer them.
struct switchboard;

// NULL if the link is closed.
struct switchboard *switchboard_open(struct link *link);
void switchboard_destroy(struct switchboard *switchboard);  // accepts NULL

// Waits for one call, and answers it with what `handle` makes. False once the link is shut.
bool switchboard_answer(struct switchboard *switchboard,
                        void (*handle)(void *context, const struct parcel *question,
                                       struct parcel *answer),
                        void *context);

#endif
