// Notices threads that are stuck, and tells the log, the metrics and the probes. Any thread may
// call these functions, and none of them waits for a lock that a stuck thread could hold.
#ifndef SERVER_MONITOR_WATCHDOG_H
#define SERVER_MONITOR_WATCHDOG_H

#include <stdatomic.h>

#include "mabrrt.h"

enum watched_thread {
  WATCHED_WORKER,  // of the pool, which keeps its own count
  WATCHED_TASK,
  WATCHED_DISPATCHER,
  WATCHED_LEARNER,
  WATCHED_KINDS
};

// A thread is stuck once one piece of its work has taken these seconds. False if the system gives
// no thread. Stop it before the pool is destroyed; that does nothing if it has not started.
bool watchdog_start(mabrrt_pool *pool, double seconds);
void watchdog_stop(void);

// These go round each piece of work. The watch is the caller's, and its fields are private.
struct watch {
  enum watched_thread kind;
  atomic_size_t looks;
  struct watch *next;
};
void watchdog_begin(struct watch *watch, enum watched_thread kind);
void watchdog_end(struct watch *watch);

// Begins the next piece of work under the same watch. It takes no lock.
void watchdog_renew(struct watch *watch);

// NULL unless a thread is stuck.
const char *watchdog_trouble(void);

#endif
