// The operations that every formula is reduced to.
//
// A truth is 1 or 0. Whatever is computed from NaN is NaN, comparisons included, so that a model
// which leaves its domain is noticed. The one exception is the branch that `if` does not take.
#ifndef FORMULAS_OPERATIONS_H
#define FORMULAS_OPERATIONS_H

#include <stdbool.h>
#include <stddef.h>

#define MAX_ARGUMENTS 3

typedef enum {
  // These take no arguments.
  OP_CONSTANT,
  OP_STATE,
  OP_CONTROL,

  // One.
  OP_COPY,
  OP_NEGATE,
  OP_ABS,
  OP_FLOOR,
  OP_SQRT,
  OP_WRAP,
  OP_SIN,  // also gives the cosine, which is never computed alone
  OP_COS,
  OP_EXP,
  OP_LOG,
  OP_SINH,
  OP_TANH,

  // Two.
  OP_ADD,
  OP_SUBTRACT,
  OP_MULTIPLY,
  OP_DIVIDE,
  OP_POWER,
  OP_ATAN2,
  OP_MIN,
  OP_MAX,
  OP_WORST,  // the greater violation; once the first is broken, the second may be NaN
  OP_BEST,   // the lesser violation; once the first is kept, the second may be NaN
  OP_LESS,
  OP_AT_MOST,
  OP_EQUAL,
  OP_ADVANCE,        // a + time * b, where the time is a given share of the step
  OP_ADVANCE_ANGLE,  // the same, wrapped

  // Three.
  OP_IF,
  OP_ADVANCE_BY_PRODUCT,  // a + time * (b * c)

  // Three, and only in a program: see FUSIONS.
  OP_MULTIPLY_ADD,
  OP_MULTIPLY_SUBTRACT,
  OP_SUBTRACT_PRODUCT,
  OP_MULTIPLY_MULTIPLY,
  OP_MULTIPLY_DIVIDE,
  OP_ADD_MULTIPLY,
  OP_SUBTRACT_MULTIPLY,
  OP_ADD_ADD,
} operation;

#define OPERATION_COUNT (OP_ADD_ADD + 1)

// Two operations as one instruction, outer(inner(a, b), c), which saves storing the inner result.
// Each still rounds by itself, so fusing changes no bits.
typedef struct {
  operation inner, outer;
  bool is_reversed;  // outer(c, inner(a, b))
} fusion;

#define FIRST_FUSED OP_MULTIPLY_ADD

// In the order of their operations.
static const fusion FUSIONS[] = {
    {OP_MULTIPLY, OP_ADD, false},      {OP_MULTIPLY, OP_SUBTRACT, false},
    {OP_MULTIPLY, OP_SUBTRACT, true},  {OP_MULTIPLY, OP_MULTIPLY, false},
    {OP_MULTIPLY, OP_DIVIDE, false},   {OP_ADD, OP_MULTIPLY, false},
    {OP_SUBTRACT, OP_MULTIPLY, false}, {OP_ADD, OP_ADD, false},
};

static inline size_t operation_arity(operation op) {
  return op >= OP_IF ? 3 : op >= OP_ADD ? 2 : op >= OP_COPY ? 1 : 0;
}

#endif
