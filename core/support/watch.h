// Lets a long computation be interrupted. It reports its work as it goes, in units of a few
// nanoseconds, and after each WATCH_INTERVAL of them the owner is asked whether to stop.
#ifndef SUPPORT_WATCH_H
#define SUPPORT_WATCH_H

#include <stdbool.h>
#include <stddef.h>

#define WATCH_INTERVAL 32768

typedef struct {
  bool (*should_stop)(void *context);  // NULL never stops
  void *context;
  size_t spent;  // in all, until the owner was last asked
  size_t work;   // since the owner was last asked
  bool stopped;  // once set it stays set, and results computed under this watch mean nothing
} watch;

// Returns whether to stop.
static inline bool watch_spend(watch *w, size_t work) {
  w->work += work;
  if (w->work >= WATCH_INTERVAL) {
    w->spent += w->work;
    w->work = 0;
    w->stopped = w->stopped || (w->should_stop && w->should_stop(w->context));
  }
  return w->stopped;
}

static inline size_t watch_total(const watch *w) {
  return w->spent + w->work;
}

static inline bool watch_count_down(void *intervals_left) {
  size_t *left = intervals_left;
  return (*left)-- == 0;
}

// A watch that stops after `*intervals` intervals, however long they take.
static inline watch watch_limited(size_t *intervals) {
  return (watch){.should_stop = watch_count_down, .context = intervals};
}

#endif
