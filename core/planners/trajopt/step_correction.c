#include "planners/trajopt/step_correction.h"

#include "maths/arrays.h"

static const double ENTRY_WORK = 0.5;  // for each entry of the Jacobians

void step_correction_reserve(step_correction *c, arena *a, const robot *r, size_t max_count) {
  c->step = batch_reserve(a, r->state_size + r->control_size, max_count);
}

// One component's residuals become d(trial) + lambda / rho - Jd p.
static void correct_residuals(const augmented_lagrangian *al, size_t i, stagewise_qp *qp) {
  const size_t n = qp->state_size, count = qp->stage_count;
  double *r = stagewise_qp_residual(qp, i, stagewise_qp_constant_column(qp));
  KERNEL(add_scaled, qp->isa, batch_row(al->trial.defects, i), batch_row(al->defect_multipliers, i),
         1 / al->penalty, count, r);

  // By the next state and the time; and then by the control and the state.
  KERNEL(add_scaled, qp->isa, r, batch_row(qp->solution, i), qp->next_state_factor, count, r);
  KERNEL(add_scaled, qp->isa, r, stagewise_qp_residual(qp, i, stagewise_qp_time_column(qp)),
         -qp->time, count, r);
  for (size_t column = n; column < qp->own + n; column++) {
    const double *slopes = stagewise_qp_residual(qp, i, column);
    const double *step = column < qp->own ? batch_row(qp->solution, column)
                                          : batch_row(qp->solution, column - qp->own) - 1;
    for (size_t k = 0; k < count; k++) {
      r[k] -= slopes[k] * step[k];
    }
  }
}

bool step_correction_solve(step_correction *c, const augmented_lagrangian *al, stagewise_qp *qp,
                           double tolerance) {
  c->time = qp->time;
  for (size_t i = 0; i < qp->own; i++) {
    copy_numbers(batch_row(c->step, i), batch_row(qp->solution, i), qp->stage_count);
  }
  for (size_t i = 0; i < qp->state_size; i++) {
    correct_residuals(al, i, qp);
  }
  simulator_charge(al->transcription.sim,
                   ENTRY_WORK * (double)(qp->stage_count * qp->state_size * qp->size));
  return isfinite(stagewise_qp_solve(qp, tolerance));
}

void step_correction_halve(const step_correction *c, stagewise_qp *qp) {
  qp->time = (qp->time + c->time) / 2;
  for (size_t i = 0; i < qp->own; i++) {
    double *step = batch_row(qp->solution, i);
    for (size_t k = 0; k < qp->stage_count; k++) {
      step[k] = (step[k] + batch_row(c->step, i)[k]) / 2;
    }
  }
}
