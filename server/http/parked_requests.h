// Where connections wait for a job without holding a thread: streams, and `Prefer: wait`.
#ifndef SERVER_HTTP_PARKED_REQUESTS_H
#define SERVER_HTTP_PARKED_REQUESTS_H

#include <microhttpd.h>

#include "jobs/job.h"

struct parked_requests;

// NULL if its timer cannot be started.
struct parked_requests *parked_requests_create(void);

// Ends every wait, and allows no more.
void parked_requests_close(struct parked_requests *parked);
bool parked_requests_is_closed(struct parked_requests *parked);

// Closes it if it is open. Accepts NULL.
void parked_requests_destroy(struct parked_requests *parked);

#define UNTIL_THE_END SIZE_MAX

struct waiter {
  struct MHD_Connection *connection;
  struct job *job;
  size_t events_seen;  // wake when the job's events are longer than this; or UNTIL_THE_END
  double deadline;     // wake then in any case, or if the client hangs up
};

// Suspends the connection and returns true, unless there is nothing to wait for. Call it only from
// the connection's handler or content reader, which is called again when the wait is over.
bool parked_requests_park(struct parked_requests *parked, struct waiter waiter);

size_t parked_requests_count(struct parked_requests *parked);

// libmicrohttpd does not watch the socket of a parked connection.
bool connection_has_hung_up(struct MHD_Connection *connection);

// The job table's listener, whose context is the `parked_requests`.
void parked_requests_on_events(void *context, struct job *job);

#endif
