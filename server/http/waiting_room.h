// Where connections wait for a job without holding a thread: streams, and `Prefer: wait`.
#ifndef SERVER_HTTP_WAITING_ROOM_H
#define SERVER_HTTP_WAITING_ROOM_H

#include <microhttpd.h>

#include "jobs/job.h"

struct waiting_room;

// NULL if its timer cannot be started.
struct waiting_room *waiting_room_create(void);

// Ends every wait, and allows no more.
void waiting_room_close(struct waiting_room *room);
bool waiting_room_is_closed(struct waiting_room *room);

// Closes the room if it is open. Accepts NULL.
void waiting_room_destroy(struct waiting_room *room);

#define UNTIL_THE_END SIZE_MAX

struct waiter {
  struct MHD_Connection *connection;
  struct job *job;
  size_t events_seen;  // wake when the job's events are longer than this; or UNTIL_THE_END
  double deadline;     // wake then in any case, or if the client hangs up
};

// Suspends the connection and returns true, unless there is nothing to wait for. Call it only from
// the connection's handler or content reader, which is called again when the wait is over.
bool waiting_room_park(struct waiting_room *room, struct waiter waiter);

size_t waiting_room_count(struct waiting_room *room);

// The job table's listener, with the room as its context.
void waiting_room_on_events(void *context, struct job *job);

#endif
