// Runs a program on a batch. Each instruction takes a whole block of states, so that the cost of
// decoding it is shared among them, and the processor can overlap their arithmetic.
//
// A single register has no one to share with. So its inputs are first copied into one array with
// all other values, where an instruction finds each argument by a single index.
#include "formulas/program.h"
#include "simd/elementary.h"
#include "simd/lanes.h"

typedef struct {
  batch storage[STORAGE_COUNT];
  size_t count;
  lanes step;
} state_block;

// The registers that a loop takes in each turn. A constant has copies for that many.
#define TURN ((size_t)(LANES > 1 && LANES < MAX_LANES ? 2 : 1))

// Walks along a row, a turn at a time. On a constant it stays where it is.
typedef struct {
  const double *values;
  size_t pace;
} row_reader;

LANES_INLINE double *locate(const state_block *b, address a) {
  return batch_row(b->storage[a.storage], a.row);
}

LANES_INLINE row_reader start_reading(const state_block *b, address a) {
  return (row_reader){locate(b, a), a.storage == STORAGE_CONSTANTS ? 0 : TURN * LANES};
}

LANES_INLINE lanes read_register(row_reader r, size_t index) {
  return lanes_load(r.values + index * LANES);
}

LANES_INLINE lanes truth(lanes a, lanes b, lane_mask holds) {
  return lanes_if_numbers(a, b, lanes_select(holds, lanes_of(1), lanes_of(0)));
}

LANES_INLINE lanes choose(lanes condition, lanes if_true, lanes if_false) {
  return lanes_if_numbers(condition, condition, lanes_select(condition == 0, if_false, if_true));
}

// What each operation makes of its arguments a, b and c. The sine, with its two results, is apart.
#define EACH_RULE(X)                                                                               \
  X(OP_COPY, a)                                                                                    \
  X(OP_NEGATE, -a)                                                                                 \
  X(OP_ABS, lanes_abs(a))                                                                          \
  X(OP_FLOOR, lanes_floor(a))                                                                      \
  X(OP_SQRT, lanes_sqrt(a))                                                                        \
  X(OP_WRAP, lanes_wrap(lanes_angle(a)))                                                           \
  X(OP_EXP, lanes_exp(a))                                                                          \
  X(OP_LOG, lanes_log(a))                                                                          \
  X(OP_SINH, lanes_sinh(a))                                                                        \
  X(OP_TANH, lanes_tanh(a))                                                                        \
  X(OP_ADD, a + b)                                                                                 \
  X(OP_SUBTRACT, a - b)                                                                            \
  X(OP_MULTIPLY, (a * b))                                                                          \
  X(OP_DIVIDE, a / b)                                                                              \
  X(OP_POWER, lanes_pow(a, b))                                                                     \
  X(OP_ATAN2, lanes_atan2(a, b))                                                                   \
  X(OP_MIN, lanes_if_numbers(a, b, lanes_min(a, b)))                                               \
  X(OP_MAX, lanes_if_numbers(a, b, lanes_max(a, b)))                                               \
  X(OP_WORST, lanes_select(a > 0, lanes_max(b, a), lanes_if_numbers(a, b, lanes_max(a, b))))       \
  X(OP_BEST, lanes_select(a <= 0, lanes_min(b, a), lanes_if_numbers(a, b, lanes_min(a, b))))       \
  X(OP_LESS, truth(a, b, a < b))                                                                   \
  X(OP_AT_MOST, truth(a, b, a <= b))                                                               \
  X(OP_EQUAL, truth(a, b, a == b))                                                                 \
  X(OP_IF, choose(a, b, c))                                                                        \
  X(OP_ADVANCE, lanes_fma(time, b, a))                                                             \
  X(OP_ADVANCE_ANGLE, lanes_wrap(lanes_angle(lanes_fma(time, b, a))))                              \
  X(OP_ADVANCE_BY_PRODUCT, lanes_fma(time, (b * c), a))                                            \
  X(OP_MULTIPLY_ADD, (a * b + c))                                                                  \
  X(OP_MULTIPLY_SUBTRACT, (a * b - c))                                                             \
  X(OP_SUBTRACT_PRODUCT, (c - a * b))                                                              \
  X(OP_MULTIPLY_MULTIPLY, (a * b * c))                                                             \
  X(OP_MULTIPLY_DIVIDE, (a * b / c))                                                               \
  X(OP_ADD_MULTIPLY, ((a + b) * c))                                                                \
  X(OP_SUBTRACT_MULTIPLY, ((a - b) * c))                                                           \
  X(OP_ADD_ADD, a + b + c)

// What a rule does not use is compiled away.
#define DEFINE_FORMULA(op, formula)                                                                \
  LANES_INLINE lanes apply_##op(lanes a, lanes b, lanes c, lanes time) {                           \
    (void)b, (void)c, (void)time;                                                                  \
    return formula;                                                                                \
  }
EACH_RULE(DEFINE_FORMULA)

// ---- Blocks of states ---------------------------------------------------------------------------

#define DEFINE_RULE(op, formula)                                                                   \
  LANES_INLINE void run_one_##op(const instruction *in, const state_block *states) {               \
    row_reader first = start_reading(states, in->arguments[0]);                                    \
    row_reader second = start_reading(states, in->arguments[operation_arity(op) > 1 ? 1 : 0]);     \
    row_reader third = start_reading(states, in->arguments[operation_arity(op) > 2 ? 2 : 0]);      \
    const lanes time = in->share * states->step;                                                   \
    double *result = locate(states, in->result);                                                   \
    const double *end = result + states->count;                                                    \
    for (; result + (TURN - 1) * LANES < end; result += TURN * LANES) {                            \
      lanes values[TURN];                                                                          \
      UNROLLED for (size_t i = 0; i < TURN; i++) {                                                 \
        values[i] = apply_##op(read_register(first, i), read_register(second, i),                  \
                               read_register(third, i), time);                                     \
      }                                                                                            \
      UNROLLED for (size_t i = 0; i < TURN; i++) {                                                 \
        lanes_store(result + i * LANES, values[i]);                                                \
      }                                                                                            \
      first.values += first.pace, second.values += second.pace, third.values += third.pace;        \
    }                                                                                              \
    if (result < end) {                                                                            \
      lanes_store(result, apply_##op(read_register(first, 0), read_register(second, 0),            \
                                     read_register(third, 0), time));                              \
    }                                                                                              \
  }
EACH_RULE(DEFINE_RULE)

// The angle is never a constant, since that would have been folded.
LANES_INLINE void run_one_OP_SIN(const instruction *in, const state_block *states) {
  const double *angles = locate(states, in->arguments[0]);
  double *sines = locate(states, in->result), *cosines = locate(states, in->cosine);
  for (size_t at = 0, count = states->count; at < count; at += LANES) {
    sin_cos both = lanes_sin_cos(lanes_angle(lanes_load(angles + at)));
    lanes_store(sines + at, both.sin);
    lanes_store(cosines + at, both.cos);
  }
}

// A function for each operation, so that each loop has the registers to itself. It takes a whole
// run, and returns the instruction after it.
typedef const instruction *runner(const instruction *in, const state_block *states);

#define DEFINE_RUNNER(op, formula)                                                                 \
  static const instruction *run_##op(const instruction *in, const state_block *states) {           \
    do {                                                                                           \
      run_one_##op(in, states);                                                                    \
    } while ((in++)->run > 1);                                                                     \
    return in;                                                                                     \
  }
EACH_RULE(DEFINE_RUNNER)
DEFINE_RUNNER(OP_SIN, )

#define LIST_RULE(op, formula) [op] = run_##op,
static runner *const runners[] = {[OP_SIN] = run_OP_SIN, EACH_RULE(LIST_RULE)};

static void run_in_blocks(const program *p, const program_input *input, batch results,
                          size_t count) {
  _Alignas(lanes) double scratch[MAX_SCRATCH_ROWS * MAX_LANES];
  const instruction *end = p->instructions + p->instruction_count;
  for (size_t first = 0; first < count; first += p->block) {
    const state_block states = {
        .storage = {[STORAGE_STATES] = batch_from(input->states, first),
                    [STORAGE_CONTROLS] = batch_from(input->controls, first),
                    [STORAGE_RESULTS] = batch_from(results, first),
                    [STORAGE_SCRATCH] = {scratch, p->block},
                    [STORAGE_CONSTANTS] = {p->constants, MAX_LANES}},
        .count = min_size(count - first, p->block),
        .step = input->own_steps ? lanes_load(input->own_steps) : lanes_of(input->step),
    };
    for (const instruction *next = p->instructions; next < end;) {
      next = runners[next->op](next, &states);
    }
  }
}

// ---- One register of states ---------------------------------------------------------------------

#define MAX_SLOTS MAX_SCRATCH_ROWS

LANES_INLINE size_t row_count(const program *p, storage_class storage) {
  return p->first_slots[storage + 1] - p->first_slots[storage];
}

LANES_INLINE void fill_slots(const program *p, storage_class storage, batch from, lanes *slots) {
  for (size_t i = 0; i < row_count(p, storage); i++) {
    slots[p->first_slots[storage] + i] = lanes_row(from, i);
  }
}

#define ARGUMENT(op, index) slots[in->arguments[operation_arity(op) > (index) ? (index) : 0].slot]
#define RULE_CASE(op, formula)                                                                     \
  case op:                                                                                         \
    do {                                                                                           \
      slots[in->result.slot] =                                                                     \
          apply_##op(ARGUMENT(op, 0), ARGUMENT(op, 1), ARGUMENT(op, 2), in->share * step);         \
    } while ((in++)->run > 1);                                                                     \
    break;

static void run_in_slots(const program *p, const program_input *input, batch results) {
  lanes slots[MAX_SLOTS];
  fill_slots(p, STORAGE_STATES, input->states, slots);
  fill_slots(p, STORAGE_CONTROLS, input->controls, slots);
  fill_slots(p, STORAGE_CONSTANTS, (batch){p->constants, MAX_LANES}, slots);
  const lanes step = input->own_steps ? lanes_load(input->own_steps) : lanes_of(input->step);
  const instruction *end = p->instructions + p->instruction_count;
  for (const instruction *in = p->instructions; in < end;) {
    switch (in->op) {
      EACH_RULE(RULE_CASE)
    case OP_SIN:
      do {
        const sin_cos both = lanes_sin_cos(lanes_angle(slots[in->arguments[0].slot]));
        slots[in->result.slot] = both.sin;
        slots[in->cosine.slot] = both.cos;
      } while ((in++)->run > 1);
      break;
    default:  // the compiler emits no other
      __builtin_unreachable();
    }
  }
  for (size_t i = 0; i < row_count(p, STORAGE_RESULTS); i++) {
    lanes_store(batch_row(results, i), slots[p->first_slots[STORAGE_RESULTS] + i]);
  }
}

void LANES_NAME(interpret)(const program *p, const program_input *input, batch results,
                           size_t count) {
  if (count > 0 && count <= LANES && p->first_slots[STORAGE_COUNT] <= MAX_SLOTS) {
    run_in_slots(p, input, results);
  } else {
    run_in_blocks(p, input, results, count);
  }
}
