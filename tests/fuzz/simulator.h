// The far end of the pipes in server/base/parent.h: a point that moves by a tenth of its control.
// Handle 0 behaves. Any other picks one of its functions to give an odd number, or to fail, where
// the first component of the state is above 0.5.
#ifndef TESTS_FUZZ_SIMULATOR_H
#define TESTS_FUZZ_SIMULATOR_H

// The daemon's ends.
struct simulator_pipes {
  int calls, replies;
};

// Once in a process. A thread answers until that ends.
struct simulator_pipes simulator_start(void);

#endif
