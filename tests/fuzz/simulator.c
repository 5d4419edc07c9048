#include "simulator.h"

#include <assert.h>
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/memory.h"
#include "mabrrt.h"

enum {
  FUNCTIONS = 3
};

// The first stands for a failure.
static const double oddities[] = {0, NAN, INFINITY, -INFINITY, 1e308, -1e13, -1, 0, 5e-324};

static FILE *calls, *replies;

static double *receive(size_t count) {
  double *numbers = memory_zeroed(count, sizeof *numbers);
  const size_t received = fread(numbers, sizeof *numbers, count, calls);
  assert(received == count);
  return numbers;
}

// False if it fails.
static bool compute(const mabrrt_simulator_call *call) {
  const bool is_odd = call->handle > 0 && (call->handle - 1) % FUNCTIONS == call->function;
  const size_t oddity = (call->handle - 1) / FUNCTIONS % COUNT_OF(oddities);
  for (size_t row = 0; row < call->count; row++) {
    const double *state = call->states + row * call->state_size;
    const double *control = call->controls + row * call->control_size;
    double *result = call->results + row * call->result_size;
    for (size_t i = 0; i < call->result_size; i++) {
      result[i] = call->function == MABRRT_SIMULATOR_STEP
                      ? state[i] + 0.1 * control[i % call->control_size]
                      : 1;
    }
    if (is_odd && state[0] > 0.5) {
      if (oddity == 0) {
        return false;
      }
      result[0] = oddities[oddity];
    }
  }
  return true;
}

static void *answer(void *unused) {
  for (uint64_t header[5]; fread(header, sizeof header, 1, calls) == 1;) {
    mabrrt_simulator_call call = {.handle = header[0],
                                  .function = (mabrrt_simulator_function)header[1],
                                  .count = header[2],
                                  .state_size = header[3],
                                  .control_size = header[4]};
    call.result_size = call.function == MABRRT_SIMULATOR_STEP ? call.state_size : 1;
    double *states = receive(call.count * call.state_size);
    double *controls = receive(call.count * call.control_size);
    call.states = states;
    call.controls = controls;
    call.results = memory_zeroed(call.count * call.result_size, sizeof *call.results);

    static const char failure[] = "it \"broke\"\n\xff";
    const uint64_t failure_length = compute(&call) ? 0 : sizeof failure - 1;
    fwrite(&failure_length, sizeof failure_length, 1, replies);
    if (failure_length > 0) {
      fwrite(failure, 1, failure_length, replies);
    } else {
      fwrite(call.results, sizeof *call.results, call.count * call.result_size, replies);
    }
    fflush(replies);
    free(states);
    free(controls);
    free(call.results);
  }
  return unused;
}

struct simulator_pipes simulator_start(void) {
  int there[2] = {0}, back[2] = {0};
  pthread_t thread;
  const bool has_started = pipe(there) == 0 && pipe(back) == 0 && (calls = fdopen(there[0], "r")) &&
                           (replies = fdopen(back[1], "w")) &&
                           pthread_create(&thread, NULL, answer, NULL) == 0;
  assert(has_started);
  return (struct simulator_pipes){.calls = there[1], .replies = back[0]};
}
