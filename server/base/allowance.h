// What a thread may spend on its present task. All that the thread allocates is counted by itself
// (main/allocator.c), and long computations ask now and then whether they may go on. Who opens the
// allowance decides that, by the memory, the time, or whatever else it knows.
//
// After one refusal, all that the task makes is thrown away. So code that is refused need only
// return soon, and leave nothing half made where others can find it.
//
// Each function is about the calling thread. With no allowance open, everything is permitted.
#ifndef SERVER_BASE_ALLOWANCE_H
#define SERVER_BASE_ALLOWANCE_H

#include <stdbool.h>
#include <stddef.h>

struct allowance {
  // Whether the task may go on, and take `more` bytes. It is asked after each mebibyte and each few
  // milliseconds, maybe from within `malloc`, so it may take only locks under which no other is.
  bool (*review)(void *context, size_t more);
  void *context;

  size_t held, peak;         // bytes
  double seconds_elsewhere;  // that other processes have worked for the task
  bool is_refused;

  // Private.
  size_t granted;
  double next_review;
  bool is_committed, fails_blocks;
};

// It must be zeroed, but for its first two members.
void allowance_open(struct allowance *allowance);
void allowance_close(void);

// Ask before work that cannot stop, with about the bytes that it will take; or in a loop, with 0.
bool allowance_permits(size_t bytes);

void allowance_count_elsewhere(double seconds);

// Ask before a change that lasts. False if the task has been refused; otherwise it never will be.
bool allowance_commit(void);

// While this is on, a block that is not permitted fails. That is how the library is stopped, which
// checks every allocation. Returns whether it was on.
bool allowance_fail_blocks(bool is_on);

bool allowance_is_refused(void);

// ---- For the allocator --------------------------------------------------------------------------

bool allowance_is_open(void);
bool allowance_admits_block(size_t bytes);
void allowance_count(size_t taken, size_t freed);

#endif
