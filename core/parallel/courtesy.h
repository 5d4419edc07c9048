// Keeps threads that compute without pause from delaying those that wake for a moment.
#ifndef PARALLEL_COURTESY_H
#define PARALLEL_COURTESY_H

// Lets any ordinary thread that wakes take the caller's core at once, and not at the next tick. The
// caller's share of the processor stays as it was. This has no effect before Linux 6.12.
void courtesy_begin(void);

#endif
