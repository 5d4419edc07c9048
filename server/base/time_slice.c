#include "base/time_slice.h"

#include <sched.h>
#include <stdint.h>
#include <sys/syscall.h>
#include <unistd.h>

// The kernel's `sched_attr`, which the C library lacks.
struct scheduling {
  uint32_t size, policy;
  uint64_t flags;
  int32_t nice;
  uint32_t priority;
  uint64_t runtime, deadline, period;
};

void time_slice_set(enum time_slice slice) {
  struct scheduling own = {0};
  if (syscall(SYS_sched_getattr, 0, &own, sizeof own, 0) == 0 && own.policy == SCHED_OTHER) {
    own.runtime = 1000 * (uint64_t)slice;
    syscall(SYS_sched_setattr, 0, &own, 0);
  }
}
