// Runs a program on a batch. Each instruction takes a whole block of states, so that the price of
// decoding it is shared among them, and the processor can overlap their arithmetic.
#include "formulas/program.h"
#include "lanes/maths.h"

typedef struct {
  double *values;
  size_t mask;  // of a state's index: 0 where one register serves all
} operand;

LANES_INLINE operand locate(const batch *banks, address a) {
  return (operand){batch_row(banks[a.bank], a.row), a.bank < BANK_CONSTANTS ? SIZE_MAX : 0};
}

LANES_INLINE lanes fetch(operand from, size_t at) {
  return lanes_load(from.values + (at & from.mask));
}

LANES_INLINE lanes truth(lanes a, lanes b, lane_mask holds) {
  return lanes_if_numbers(a, b, lanes_select(holds, lanes_of(1), lanes_of(0)));
}

LANES_INLINE lanes choose(lanes condition, lanes if_true, lanes if_false) {
  return lanes_if_numbers(condition, condition, lanes_select(condition == 0, if_false, if_true));
}

// One case of `execute`: a loop over the block, for a formula of the arguments A, B and C.
#define A fetch(a, at)
#define B fetch(b, at)
#define C fetch(c, at)
#define CASE(op, formula)                                                                          \
  case op: {                                                                                       \
    const operand b = operation_arity(op) > 1 ? locate(banks, next->arguments[1]) : a;             \
    const operand c = operation_arity(op) > 2 ? locate(banks, next->arguments[2]) : a;             \
    (void)b, (void)c;                                                                              \
    for (size_t at = 0; at < count; at += LANES) {                                                 \
      lanes_store(result + at, formula);                                                           \
    }                                                                                              \
  } break

LANES_INLINE void execute(const instruction *next, const batch *banks, size_t count) {
  const operand a = locate(banks, next->arguments[0]);
  double *result = locate(banks, next->result).values;
  switch (next->op) {
    CASE(OP_COPY, A);
    CASE(OP_NEGATE, -A);
    CASE(OP_ABS, lanes_abs(A));
    CASE(OP_FLOOR, lanes_floor(A));
    CASE(OP_SQRT, lanes_sqrt(A));
    CASE(OP_WRAP, lanes_wrap(lanes_angle(A)));
    CASE(OP_EXP, lanes_exp(A));
    CASE(OP_LOG, lanes_log(A));
    CASE(OP_SINH, lanes_sinh(A));
    CASE(OP_TANH, lanes_tanh(A));
    CASE(OP_ADD, A + B);
    CASE(OP_SUBTRACT, A - B);
    CASE(OP_MULTIPLY, (A) * (B));
    CASE(OP_DIVIDE, A / B);
    CASE(OP_POWER, lanes_pow(A, B));
    CASE(OP_ATAN2, lanes_atan2(A, B));
    CASE(OP_MIN, lanes_if_numbers(A, B, lanes_min(A, B)));
    CASE(OP_MAX, lanes_if_numbers(A, B, lanes_max(A, B)));
    CASE(OP_WORST, lanes_select(A > 0, lanes_max(B, A), lanes_if_numbers(A, B, lanes_max(A, B))));
    CASE(OP_LESS, truth(A, B, A < B));
    CASE(OP_AT_MOST, truth(A, B, A <= B));
    CASE(OP_EQUAL, truth(A, B, A == B));
    CASE(OP_IF, choose(A, B, C));
    CASE(OP_MULTIPLY_ADD, lanes_fma(A, B, C));
  case OP_SIN: {
    double *cosine = locate(banks, next->cosine).values;
    for (size_t at = 0; at < count; at += LANES) {
      sin_cos both = lanes_sin_cos(lanes_angle(A));
      lanes_store(result + at, both.sin);
      lanes_store(cosine + at, both.cos);
    }
  } break;
  case OP_COS:  // these never become instructions
  case OP_CONSTANT:
  case OP_STATE:
  case OP_CONTROL:
  case OP_STEP:
    break;
  }
}

void LANES_NAME(interpret)(const program *p, const program_input *input, batch results,
                           size_t count) {
  _Alignas(lanes) double scratch[MAX_SCRATCH_ROWS * MAX_LANES];
  _Alignas(lanes) double step[LANES];
  lanes_store(step, lanes_of(input->step));
  const instruction *end = p->instructions + p->instruction_count;
  for (size_t first = 0; first < count; first += p->block) {
    const batch banks[BANK_COUNT] = {
        [BANK_STATES] = batch_from(input->states, first),
        [BANK_CONTROLS] = batch_from(input->controls, first),
        [BANK_RESULTS] = batch_from(results, first),
        [BANK_SCRATCH] = {scratch, p->block},
        [BANK_CONSTANTS] = {p->constants, MAX_LANES},
        [BANK_STEP] = {step, 0},
    };
    const size_t some = min_size(count - first, p->block);
    for (const instruction *next = p->instructions; next < end; next++) {
      execute(next, banks, some);
    }
  }
}
