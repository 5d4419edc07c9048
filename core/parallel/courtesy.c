// The scheduler lets a waking thread preempt one that has asked for a longer time slice.
#include "parallel/courtesy.h"

#include <sched.h>
#include <stdint.h>
#include <sys/syscall.h>
#include <unistd.h>

// A little over the longest default.
#define SLICE_NANOSECONDS 4000000

// The kernel's `sched_attr`, which the C library lacks.
typedef struct {
  uint32_t size, policy;
  uint64_t flags;
  int32_t nice;
  uint32_t priority;
  uint64_t runtime, deadline, period;
} scheduling;

void courtesy_begin(void) {
  scheduling own = {0};
  if (syscall(SYS_sched_getattr, 0, &own, sizeof own, 0) == 0 && own.policy == SCHED_OTHER) {
    own.runtime = SLICE_NANOSECONDS;
    syscall(SYS_sched_setattr, 0, &own, 0);
  }
}
