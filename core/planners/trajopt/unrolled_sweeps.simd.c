// The sweeps of stage_sweeps.h, compiled for common sizes of state and control. Their loops are
// so short that counting them would take longer than their arithmetic.
#define SIZED UNROLLED

#include "planners/trajopt/stage_sweeps.h"

// The numbers of states and controls that most robots have: pendulums, vehicles in a plane, and a
// point in space. Each takes a second or so to compile, and larger ones gain nothing.
#define EACH_SHAPE(X) X(2, 1) X(3, 1) X(4, 1) X(3, 2) X(4, 2) X(5, 2) X(6, 2) X(8, 2) X(6, 3)

#if LANES > 2
#define DEFINE_SWEEP(n, m)                                                                         \
  __attribute__((noinline)) static void sweep_##n##_##m(stagewise_qp *qp) {                        \
    sweep_both_ways(qp, n, m);                                                                     \
  }
EACH_SHAPE(DEFINE_SWEEP)

#define TRY_SWEEP(n, m)                                                                            \
  if (qp->state_size == (n) && qp->control_size == (m)) {                                          \
    sweep_##n##_##m(qp);                                                                           \
    return true;                                                                                   \
  }
#else  // narrow registers would make the code too long
#define TRY_SWEEP(n, m) (void)qp;
#endif

bool LANES_NAME(sweep_unrolled)(stagewise_qp *qp) {
  EACH_SHAPE(TRY_SWEEP)
  return false;
}
