// How the daemon stops the library's long calls that belong to no job: checking a trajectory, and
// expanding one. Other programs leave the function undefined, and are never interrupted.
#ifndef COMMON_INTERRUPT_H
#define COMMON_INTERRUPT_H

#include <stdbool.h>

// Whether the calling thread should give up. Its call then fails.
__attribute__((weak)) bool mabrrt_host_interrupts(void);

// As a work meter's `should_stop`.
static inline bool interrupt_is_wanted(void *unused) {
  (void)unused;
  return mabrrt_host_interrupts && mabrrt_host_interrupts();
}

#endif
