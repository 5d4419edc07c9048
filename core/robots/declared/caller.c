#include "robots/declared/caller.h"

#include "robots/declared/plugin.h"
#include "support/error.h"
#include "support/memo.h"

#include <float.h>
#include <stdlib.h>

enum {
  MOST_ROWS = 4096,          // in a call
  MOST_CALL_WORK = 1 << 23,  // of a call's rows, about 25 ms, so that a job can stop between calls
  FEWEST_ROWS = 32,          // that a call may have all the same
  REPEAT_INTERVAL = 64,      // calls of a function; its first is repeated too
  FUNCTIONS = MABRRT_SIMULATOR_COST + 1,

  // A row of the other functions is taken to be this many times as quick as a step's.
  QUICKER_THAN_STEP = 4,
};

// A repeated call may differ by this share: the default tolerance of a check.
static const double REPEAT_TOLERANCE = 1e-9;

// How far inside a bound a state is put, as a share: enough that it stays in a map's last cell.
static const double INSET = 1e-9;

struct caller {
  mabrrt_simulator functions;
  size_t state_size, control_size, most_rows;
  double state_min[MABRRT_MAX_DIMENSIONS], state_max[MABRRT_MAX_DIMENSIONS];
  size_t call_work, row_work, untaken_work;
  uint64_t calls[FUNCTIONS];
  work_meter *meter;     // may be NULL
  mabrrt_error failure;  // of no kind until there is one

  double *states, *controls, *results, *repeated;  // rows
  memo *memos[FUNCTIONS];                          // NULL for a function that it lacks
  double key[2 * MABRRT_MAX_DIMENSIONS];
};

caller *caller_create(const robot *r, const mabrrt_simulator *functions) {
  const size_t n = r->state_size, m = r->control_size;
  const size_t affordable = max_size(MOST_CALL_WORK, r->call_work) / r->step_work;
  const size_t rows = min_size(max_size(affordable, FEWEST_ROWS), MOST_ROWS);
  caller *c = malloc(sizeof *c + rows * (3 * n + m) * sizeof(double));
  if (!c) {
    return NULL;
  }
  *c = (caller){.functions = *functions,
                .state_size = n,
                .control_size = m,
                .most_rows = rows,
                .call_work = r->call_work,
                .row_work = r->step_work};
  copy_numbers(c->state_min, r->state_min, n);
  copy_numbers(c->state_max, r->state_max, n);
  c->states = (double *)(c + 1);
  c->controls = c->states + rows * n;
  c->results = c->controls + rows * m;
  c->repeated = c->results + rows * n;
  if (!(c->memos[MABRRT_SIMULATOR_STEP] = memo_create(n + m, n)) ||
      (functions->has_valid && !(c->memos[MABRRT_SIMULATOR_VALID] = memo_create(n, 1))) ||
      (functions->has_cost && !(c->memos[MABRRT_SIMULATOR_COST] = memo_create(n + m, 1)))) {
    caller_destroy(c);
    return NULL;
  }
  return c;
}

void caller_destroy(caller *c) {
  for (size_t i = 0; i < FUNCTIONS; i++) {
    memo_destroy(c->memos[i]);
  }
  free(c);
}

// ---- Calling, with the rows in place ------------------------------------------------------------

static bool has_ended(const caller *c) {
  return c->failure.kind != MABRRT_ERROR_NONE || (c->meter && c->meter->stopped);
}

static bool fail(caller *c, const char *message) {
  if (c->meter) {
    c->meter->stopped = true;
  }
  return error_invalid(&c->failure, "/system", "%.*s", (int)sizeof c->failure.message - 1, message);
}

static size_t result_size(const caller *c, mabrrt_simulator_function function) {
  return function == MABRRT_SIMULATOR_STEP ? c->state_size : 1;
}

static bool call_once(caller *c, mabrrt_simulator_function function, size_t count,
                      double *results) {
  mabrrt_simulator_call call = {.function = function,
                                .handle = c->functions.handle,
                                .count = count,
                                .state_size = c->state_size,
                                .control_size =
                                    function == MABRRT_SIMULATOR_VALID ? 0 : c->control_size,
                                .result_size = result_size(c, function),
                                .states = c->states,
                                .controls = c->controls};
  call.results = results;
  mabrrt_error error = {.message = "the simulator failed"};
  if (!c->functions.call(c->functions.context, &call, &error)) {
    return fail(c, error.message);
  }
  const size_t rows =
      function == MABRRT_SIMULATOR_STEP ? 0 : count * c->row_work / QUICKER_THAN_STEP;
  c->untaken_work += c->call_work + rows;

  // The meter is asked after every call, since one may take far longer than was said.
  return !c->meter || !work_meter_spend(c->meter, max_size(c->call_work + rows, POLL_INTERVAL));
}

static bool agree(const double *a, const double *b, size_t count) {
  bool all = true;
  for (size_t i = 0; i < count; i++) {
    all &=
        isfinite(a[i]) ? fabs(a[i] - b[i]) <= REPEAT_TOLERANCE * (1 + fabs(a[i])) : !isfinite(b[i]);
  }
  return all;
}

static bool call_and_audit(caller *c, mabrrt_simulator_function function, size_t count) {
  static const char *const complaints[FUNCTIONS] = {
#define COMPLAINT(what)                                                                            \
  "the simulator is random, or keeps something between calls: the same arguments gave " what       \
  ". A plan needs results that depend on the arguments alone, so turn off noise and dropout"
      COMPLAINT("two different next states"), COMPLAINT("both valid and not valid"),
      COMPLAINT("two different costs")};
  if (has_ended(c) || !call_once(c, function, count, c->results)) {
    return false;
  }
  return c->calls[function]++ % REPEAT_INTERVAL != 0 ||
         (call_once(c, function, count, c->repeated) &&
          (agree(c->results, c->repeated, count * result_size(c, function)) ||
           fail(c, complaints[function])));
}

// ---- Batches ------------------------------------------------------------------------------------

typedef struct {
  mabrrt_simulator_function function;
  batch states, controls, results;
  memo *memo;  // may be NULL
} request;

// Only a step is asked about states out of bounds, so that the others may look a state up in a map.
static void bring_within_bounds(const caller *c, double *state) {
  for (size_t i = 0; i < c->state_size; i++) {
    const double low = c->state_min[i], high = c->state_max[i];
    if (state[i] < low || state[i] > high) {
      const double inset = INSET * (1 + fabs(clamp(state[i], low, high)));
      state[i] = state[i] < low ? lesser(low + inset, high) : greater(high - inset, low);
    }
  }
}

static size_t controls_in(const caller *c, const request *q) {
  return q->controls.values ? c->control_size : 0;
}

// Returns whether the numbers are finite.
static inline bool gather(batch from, size_t at, double *row, size_t size) {
  bool is_finite = true;
  for (size_t i = 0; i < size; i++) {
    row[i] = batch_row(from, i)[at];
    is_finite &= fabs(row[i]) <= FREE_BOUND;
  }
  return is_finite;
}

// Returns false unless the arguments are finite, since a simulator need not work on others.
static inline bool put_in_row(caller *c, const request *q, size_t at, size_t row) {
  const size_t n = c->state_size, m = controls_in(c, q);
  if (!gather(q->states, at, c->states + row * n, n) ||
      !gather(q->controls, at, c->controls + row * m, m)) {
    return false;
  }
  if (q->function != MABRRT_SIMULATOR_STEP) {
    bring_within_bounds(c, c->states + row * n);
  }
  return true;
}

// A row's state and then any control, by which the memo knows it.
static const double *key_of_row(caller *c, const request *q, size_t row) {
  const size_t n = c->state_size, m = controls_in(c, q);
  copy_numbers(c->key, c->states + row * n, n);
  copy_numbers(c->key + n, c->controls + row * m, m);
  return c->key;
}

// With no `result` it writes NaN.
static inline void write_result(const caller *c, const request *q, size_t at,
                                const double *result) {
  const size_t size = q->results.values ? result_size(c, q->function) : 0;
  for (size_t i = 0; i < size; i++) {
    batch_row(q->results, i)[at] = result ? result[i] : NAN;
  }
}

// Calls for the rows that are in place, whose results belong at `places` in the request.
static void answer_rows(caller *c, const request *q, const size_t *places, size_t rows) {
  static const double HARMLESS = 1;
  const bool is_answered = call_and_audit(c, q->function, rows);
  for (size_t row = 0; row < rows; row++) {
    const double *result = is_answered ? c->results + row * result_size(c, q->function)
                           : q->function == MABRRT_SIMULATOR_STEP ? c->states + row * c->state_size
                                                                  : &HARMLESS;
    if (is_answered && q->memo) {
      memo_put(q->memo, key_of_row(c, q, row), result);
    }
    write_result(c, q, places[row], result);
  }
}

static void answer(caller *c, const request *q, size_t count) {
  size_t places[MOST_ROWS], rows = 0;
  for (size_t at = 0; at < count; at++) {
    const bool is_finite = put_in_row(c, q, at, rows);
    const double *known = q->memo && is_finite ? memo_find(q->memo, key_of_row(c, q, rows)) : NULL;
    if (known || !is_finite) {
      write_result(c, q, at, known);
    } else {
      places[rows++] = at;
    }
    if (rows == c->most_rows || (rows > 0 && at + 1 == count)) {
      answer_rows(c, q, places, rows);
      rows = 0;
    }
  }
}

void caller_call(caller *c, mabrrt_simulator_function function, batch states, batch controls,
                 batch results, size_t count) {
  answer(c, &(request){function, states, controls, results, NULL}, count);
}

void caller_recall(caller *c, mabrrt_simulator_function function, batch states, batch controls,
                   batch results, size_t count) {
  memo *known = function != MABRRT_SIMULATOR_STEP || count == 1 ? c->memos[function] : NULL;
  answer(c, &(request){function, states, controls, results, known}, count);
}

size_t caller_take_work(caller *c) {
  const size_t work = c->untaken_work;
  c->untaken_work = 0;
  return work;
}

// ---- Any robot ----------------------------------------------------------------------------------

static caller *caller_of(const robot *r) {
  return robot_is_simulator(r) ? r->instance : NULL;
}

void caller_use_meter(const robot *r, work_meter *w) {
  caller *c = caller_of(r);
  if (c) {
    c->meter = w;
  }
}

bool caller_check(const robot *r, mabrrt_error *error) {
  const char *of_plugin = plugin_failure(r);
  if (of_plugin) {
    return error_invalid(error, "/system", "%s", of_plugin);
  }
  const caller *c = caller_of(r);
  return !c || c->failure.kind == MABRRT_ERROR_NONE ||
         error_invalid(error, c->failure.field, "%s", c->failure.message);
}

// ---- A first look -------------------------------------------------------------------------------

enum {
  LINE_ROWS = 8,  // close together on a line, and then comes one with another control
};

// Their spacing, as a share of each component. Their fourth differences are then rounding alone.
static const double LINE_SPACING = 1e-5;

// As shares of the largest component of a result: more rounding than doubles explain, and more of a
// difference between a batch and a lone row than any rounding does.
static const double ROUGH_SHARE = 1e-11, MIXED_SHARE = 1e-2;

static void lay_out_line(caller *c, const robot *r, const double *state) {
  for (size_t row = 0; row <= LINE_ROWS; row++) {
    const double along = (double)(row + 1) * LINE_SPACING;
    for (size_t i = 0; i < r->state_size; i++) {
      c->states[row * r->state_size + i] = state[i] + along * (1 + fabs(state[i]));
    }
    for (size_t i = 0; i < r->control_size; i++) {
      const double share = row < LINE_ROWS ? 0.7 + along : 0.1;
      c->controls[row * r->control_size + i] =
          r->control_min[i] + share * (r->control_max[i] - r->control_min[i]);
    }
  }
}

// Source: More and Wild, "Estimating Computational Noise", 2011.
static double largest_fourth_difference(const double *rows, size_t n) {
  double most = 0;
  for (const double *x = rows; x < rows + (LINE_ROWS - 4) * n; x++) {
    most = greater(fabs(x[0] - 4 * x[n] + 6 * x[2 * n] - 4 * x[3 * n] + x[4 * n]), most);
  }
  return most;
}

bool caller_examine(robot *r, const double *state, mabrrt_error *error) {
  caller *c = caller_of(r);
  if (!c) {
    return true;
  }
  const size_t n = r->state_size, m = r->control_size;
  lay_out_line(c, r, state);
  if (!call_and_audit(c, MABRRT_SIMULATOR_STEP, LINE_ROWS + 1)) {
    return caller_check(r, error);
  }
  double in_batch[MABRRT_MAX_DIMENSIONS], size = 0, gap = 0;
  copy_numbers(in_batch, c->results + LINE_ROWS * n, n);
  for (size_t i = 0; i < (LINE_ROWS + 1) * n; i++) {
    size = greater(fabs(c->results[i]), size);
  }
  r->rounding = largest_fourth_difference(c->results, n) > ROUGH_SHARE * size ? FLT_EPSILON : 0;

  // Take the last row alone.
  copy_numbers(c->states, c->states + LINE_ROWS * n, n);
  copy_numbers(c->controls, c->controls + LINE_ROWS * m, m);
  if (!call_and_audit(c, MABRRT_SIMULATOR_STEP, 1)) {
    return caller_check(r, error);
  }
  for (size_t i = 0; i < n; i++) {
    gap = greater(fabs(c->results[i] - in_batch[i]), gap);
  }
  return gap <= MIXED_SHARE * size ||
         error_invalid(
             error, "/system",
             "the simulator mixes the rows of a batch: a next state was %g away from what "
             "the same row gives alone. Look for a sum over the wrong axis, or a network "
             "that is still in training mode",
             gap);
}
