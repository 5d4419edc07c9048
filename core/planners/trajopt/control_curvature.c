#include "planners/trajopt/control_curvature.h"

// The length of the difference, in half ranges: about that of a step. Found by trial.
static const double DIFFERENCE = 0.05;

// With less of a bend (scaling.h) the term is not worth its evaluation. Found by trial.
static const double LEAST_BEND = 0.1;

static const double ENTRY_WORK = 2;  // for each component of each interval

// It goes towards the middle of the control's range, since a model need not work outside it.
static double difference_at(const robot *r, size_t control, double value) {
  return value > r->control_min[control] + control_unit(r, control) ? -DIFFERENCE : DIFFERENCE;
}

static void add_along(augmented_lagrangian *al, batch ends, size_t control, stagewise_qp *qp) {
  transcription *t = &al->transcription;
  const robot *r = t->sim->robot;
  const knots *k = &al->current.knots;
  const double *values = batch_row(k->controls, control);
  knots_copy(&al->trial.knots, r, k);
  for (size_t at = 0; at < k->count; at++) {
    batch_row(al->trial.knots.controls, control)[at] +=
        difference_at(r, control, values[at]) * control_unit(r, control);
  }
  transcription_shoot(t, &al->trial.knots, al->trial.ends);

  // Over a difference h, a defect changes by d' h + d'' h^2 / 2.
  const size_t column = r->state_size + control, constant = stagewise_qp_constant_column(qp);
  double scales[MABRRT_MAX_DIMENSIONS];
  transcription_defect_scales(t, k, scales);
  for (size_t at = 0; at < k->count; at++) {
    const double h = difference_at(r, control, values[at]);
    double sum = 0;
    for (size_t i = 0; i < r->state_size; i++) {
      const double change = scales[i] * component_change(&r->metric, i, batch_row(ends, i)[at],
                                                         batch_row(al->trial.ends, i)[at]);
      sum += stagewise_qp_residual(qp, i, constant)[at] *
             (change - stagewise_qp_residual(qp, i, column)[at] * h);
    }
    const double curvature = 2 * al->penalty * sum / (h * h);
    batch_row(qp->curvatures, column)[at] += curvature > 0 && curvature < INFINITY ? curvature : 0;
  }
  simulator_charge(t->sim, ENTRY_WORK * (double)(k->count * r->state_size));
}

void control_curvature_add(augmented_lagrangian *al, batch ends, stagewise_qp *qp) {
  const transcription *t = &al->transcription;
  for (size_t i = 0; i < t->sim->robot->control_size; i++) {
    if (t->scaling.control_bends[i] > LEAST_BEND) {
      add_along(al, ends, i, qp);
    }
  }
}
