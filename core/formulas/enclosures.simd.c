// Runs a program on affine forms in place of numbers, which bounds its results over whole sets of
// states. Each rule here encloses the one in interpreter.simd.c.
#include "formulas/program.h"
#include "simd/affine.h"
#include "simd/lanes.h"

#define CONVEX(function, a)                                                                        \
  affine_of_convex(a, function(affine_low(a)), function((a).centre), function(affine_high(a)))

LANES_INLINE lane_mask excludes_zero(affine a) {
  return lanes_abs(a.centre) > affine_radius(a);
}

LANES_INLINE lane_mask is_zero(affine a) {
  return lanes_abs(a.centre) + affine_radius(a) == 0;
}

static affine divide(affine a, affine b) {
  affine quotient = affine_multiply(a, affine_only_where(excludes_zero(b), CONVEX(1 /, b)));
  quotient.centre = a.centre / b.centre;
  return quotient;
}

static affine round_down(affine a) {
  return affine_between(lanes_floor(affine_low(a)), lanes_floor(affine_high(a)));
}

static affine wrap(affine a) {
  a.centre = lanes_wrap(lanes_angle(a.centre));
  const affine any = affine_between(lanes_of(-M_PI), lanes_of(M_PI));
  return affine_select(lanes_abs(a.centre) + affine_radius(a) > M_PI, any, a);
}

static affine hyperbolic_sine(affine a) {
  const lanes value = lanes_sinh(a.centre);
  return affine_of_smooth(a, value, lanes_sqrt(1 + value * value),
                          lanes_sinh(lanes_abs(a.centre) + affine_radius(a)));
}

// The greatest |tanh''|, 4 / (3 sqrt 3), rounded up.
#define MAX_TANH_CURVATURE 0.77

static affine hyperbolic_tangent(affine a) {
  const lanes value = lanes_tanh(a.centre);
  return affine_of_smooth(a, value, 1 - value * value, lanes_of(MAX_TANH_CURVATURE));
}

// A fixed power is convex or concave on each side of 0.
static affine power(affine base, affine exponent) {
  const lanes e = exponent.centre;
  const affine fixed = affine_of_convex(base, lanes_pow(affine_low(base), e),
                                        lanes_pow(base.centre, e), lanes_pow(affine_high(base), e));
  const affine logarithm = affine_multiply(exponent, CONVEX(lanes_log, base));
  const lane_mask on_one_side = excludes_zero(base) | (affine_radius(base) == 0);
  return affine_select(affine_radius(exponent) == 0, affine_only_where(on_one_side, fixed),
                       CONVEX(lanes_exp, logarithm));
}

// Away from the origin and from the jump along the negative x axis, the second derivatives of atan2
// are at most one over the squared distance from the origin.
static affine arc_tangent(affine y, affine x) {
  const lanes squared = x.centre * x.centre + y.centre * y.centre;
  const lanes spread = affine_radius(x) * affine_radius(x) + affine_radius(y) * affine_radius(y);
  const lanes nearest = lanes_sqrt(squared) - lanes_sqrt(spread);
  const lanes value = lanes_atan2(y.centre, x.centre);
  const affine smooth = {value, (x.centre * y.slope - y.centre * x.slope) / squared,
                         (lanes_abs(x.centre) * y.error + lanes_abs(y.centre) * x.error) / squared +
                             spread / (2 * nearest * nearest)};
  const lane_mask is_smooth = (nearest > 0) & (excludes_zero(y) | (affine_low(x) > 0));
  return affine_select(spread == 0, affine_of(value), affine_only_where(is_smooth, smooth));
}

// 1, 0, or anything between them.
static affine truth(affine difference, lane_mask holds, lane_mask fails) {
  const affine value = affine_between(lanes_select(holds, lanes_of(1), lanes_of(0)),
                                      lanes_select(fails, lanes_of(0), lanes_of(1)));
  return affine_only_where(lanes_is_number(affine_high(difference)), value);
}

static affine compare(operation op, affine a, affine b) {
  const affine d = affine_subtract(a, b);
  return op == OP_LESS      ? truth(d, affine_high(d) < 0, affine_low(d) >= 0)
         : op == OP_AT_MOST ? truth(d, affine_high(d) <= 0, affine_low(d) > 0)
                            : truth(d, is_zero(d), excludes_zero(d));
}

static affine choose(affine condition, affine if_true, affine if_false) {
  const affine either =
      affine_only_where(lanes_is_number(affine_high(condition)), affine_either(if_true, if_false));
  return affine_select(excludes_zero(condition), if_true,
                       affine_select(is_zero(condition), if_false, either));
}

// Where `a` settles a constraint, `b` does not count if it says nothing.
static affine unless_settled(lane_mask is_settled, affine a, affine both) {
  return affine_select(is_settled & lanes_not(lanes_is_number(affine_high(both))), a, both);
}

static affine apply(operation op, affine a, affine b, affine c) {
  switch (op) {
  case OP_COPY:
    return a;
  case OP_NEGATE:
    return affine_negate(a);
  case OP_ABS:
    return affine_abs(a);
  case OP_FLOOR:
    return round_down(a);
  case OP_SQRT:
    return CONVEX(lanes_sqrt, a);
  case OP_WRAP:
    return wrap(a);
  case OP_EXP:
    return CONVEX(lanes_exp, a);
  case OP_LOG:
    return CONVEX(lanes_log, a);
  case OP_SINH:
    return hyperbolic_sine(a);
  case OP_TANH:
    return hyperbolic_tangent(a);
  case OP_ADD:
    return affine_add(a, b);
  case OP_SUBTRACT:
    return affine_subtract(a, b);
  case OP_MULTIPLY:
    return affine_multiply(a, b);
  case OP_DIVIDE:
    return divide(a, b);
  case OP_POWER:
    return power(a, b);
  case OP_ATAN2:
    return arc_tangent(a, b);
  case OP_MIN:
    return affine_min(a, b);
  case OP_MAX:
    return affine_max(a, b);
  case OP_WORST:
    return unless_settled(affine_low(a) > 0, a, affine_max(a, b));
  case OP_BEST:
    return unless_settled(affine_high(a) <= 0, a, affine_min(a, b));
  case OP_LESS:
  case OP_AT_MOST:
  case OP_EQUAL:
    return compare(op, a, b);
  case OP_IF:
    return choose(a, b, c);
  default:  // only an integrator advances
    return affine_of(lanes_of(NAN));
  }
}

typedef struct {
  const program *program;
  const affine_states *states;
  affine results[MABRRT_MAX_CONSTRAINTS], scratch[MAX_SCRATCH_ROWS];
} affine_machine;

static affine *locate(affine_machine *m, address a) {
  return (a.storage == STORAGE_RESULTS ? m->results : m->scratch) + a.row;
}

static affine read(affine_machine *m, address a) {
  if (a.storage == STORAGE_STATES) {
    return (affine){lanes_row(m->states->centres, a.row), lanes_row(m->states->slopes, a.row),
                    lanes_row(m->states->errors, a.row)};
  }
  return a.storage == STORAGE_CONSTANTS
             ? affine_of(lanes_of(m->program->constants[(size_t)a.row * MAX_LANES]))
             : *locate(m, a);
}

void LANES_NAME(enclose)(const program *p, const affine_states *states, size_t result_count,
                         batch low, batch high) {
  affine_machine m;
  m.program = p;
  m.states = states;
  for (const instruction *in = p->instructions; in < p->instructions + p->instruction_count; in++) {
    const size_t arity = operation_arity(in->op);
    const affine a = read(&m, in->arguments[0]);
    if (in->op == OP_SIN) {
      const sin_cos both = lanes_sin_cos(lanes_angle(a.centre));
      *locate(&m, in->result) = affine_of_smooth(a, both.sin, both.cos, lanes_of(1));
      *locate(&m, in->cosine) = affine_of_smooth(a, both.cos, -both.sin, lanes_of(1));
    } else if (in->op >= FIRST_FUSED) {
      const fusion *f = &FUSIONS[in->op - FIRST_FUSED];
      const affine inner = apply(f->inner, a, read(&m, in->arguments[1]), a);
      const affine c = read(&m, in->arguments[2]);
      *locate(&m, in->result) =
          f->is_reversed ? apply(f->outer, c, inner, a) : apply(f->outer, inner, c, a);
    } else {
      *locate(&m, in->result) = apply(in->op, a, arity > 1 ? read(&m, in->arguments[1]) : a,
                                      arity > 2 ? read(&m, in->arguments[2]) : a);
    }
  }
  for (size_t i = 0; i < result_count; i++) {
    lanes_store(batch_row(low, i), affine_low(m.results[i]));
    lanes_store(batch_row(high, i), affine_high(m.results[i]));
  }
}
