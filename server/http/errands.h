// Threads for the parts of requests that compute or wait for the disk, so that the HTTP threads
// never do. The connection is parked meanwhile.
#ifndef SERVER_HTTP_ERRANDS_H
#define SERVER_HTTP_ERRANDS_H

#include <stdbool.h>

// Each lane has threads of its own, so that quick errands never queue behind slow ones.
enum lane {
  LANE_QUICK,  // small jobs and problems, lists, and deletions
  LANE_SLOW,   // large bodies, checks, exports and plots
  LANE_COUNT,
};

struct errands;
struct request;

// NULL if the threads cannot be started.
struct errands *errands_create(void);

// Parks the connection, runs `request->errand` and resumes it. The caller, its HTTP thread, must
// not touch the request until then. False if the lane is full or closed.
bool errands_send(struct errands *errands, struct request *request);

// Deals with a request whose errand was not taken.
void errands_refuse(struct request *request);

// Refuses the errands that wait, and returns when those under way are done.
void errands_close(struct errands *errands);

// Closes them if they are open. Accepts NULL.
void errands_destroy(struct errands *errands);

#endif
