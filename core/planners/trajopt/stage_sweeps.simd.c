#include "planners/trajopt/stage_sweeps.h"

void LANES_NAME(sweep_stages)(stagewise_qp *qp) {
  if (!LANES_NAME(sweep_unrolled)(qp)) {
    sweep_both_ways(qp, qp->state_size, qp->control_size);
  }
}

void LANES_NAME(apply_gains)(const stagewise_qp *qp, size_t stage, double *z) {
  matrix_back_substitute(qp->gains + stage * qp->own * matrix_stride(qp->size), qp->size, qp->own,
                         z);
}
