// How long a thread asks to run at a stretch. Linux 6.12 and later let a waking thread preempt one
// with a longer slice at once, and not at the next tick. Nobody's share of the processor changes.
#ifndef SERVER_BASE_TIME_SLICE_H
#define SERVER_BASE_TIME_SLICE_H

// In microseconds.
enum time_slice {
  SLICE_TO_ANSWER = 100,    // the shortest allowed
  SLICE_TO_COMPUTE = 4000,  // over the longest default, so other programs go first too
};

// For the calling thread, and those that it starts from now on. Does nothing where it cannot.
void time_slice_set(enum time_slice slice);

#endif
