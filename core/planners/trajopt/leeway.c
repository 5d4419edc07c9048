#include "planners/trajopt/leeway.h"

// With what force a knot that has no leeway at all is pushed out, in intervals of the duration for
// a unit of distance. Cutting a corner saves about 1 in all, so a few knots there keep most of
// their leeway. The value was found by trial.
static const double FORCE = 1.7;

// The margin is all that tells how far off a start may be. The leeway is this share of it.
static const double MARGIN_SHARE = 0.8;

static double leeway_of(const transcription *t) {
  const mabrrt_problem *p = t->sim->problem;
  return p->keeps_leeway ? MARGIN_SHARE * p->world.margin : 0;
}

size_t leeway_rows(const transcription *t) {
  return leeway_of(t) > 0 ? t->obstacle_rows : 0;
}

// In the row's unit.
static double shortfall(const transcription *t, const shooting_iterate *it, size_t row, size_t at) {
  const double depth = batch_row(it->path_values, row)[at] + batch_row(it->peak_rises, row)[at];
  return (depth + leeway_of(t)) / t->path_units[row];
}

// w. A row's unit is the interval's travel over the scaling's weight.
static double stiffness(const transcription *t, size_t row) {
  return FORCE * t->path_units[row] / (leeway_of(t) * t->scaling.obstacle_weight);
}

double leeway_penalty(const transcription *t, const shooting_iterate *it) {
  double penalty = 0;
  for (size_t row = 0; row < leeway_rows(t) && !t->time_is_fixed; row++) {
    for (size_t at = 0; at < it->knots.count; at++) {
      const double lack = greater(shortfall(t, it, row, at), 0);
      penalty += stiffness(t, row) * lack * lack / 2;
    }
  }
  return penalty;
}

double leeway_least_share(const transcription *t, const shooting_iterate *it) {
  double least = 1;
  for (size_t row = 0; row < leeway_rows(t); row++) {
    for (size_t at = 0; at < it->knots.count; at++) {
      least = lesser(least, 1 - shortfall(t, it, row, at) * t->path_units[row] / leeway_of(t));
    }
  }
  return least;
}

void leeway_model(const transcription *t, const shooting_iterate *it, const linearisation *l,
                  stagewise_qp *qp) {
  for (size_t row = 0; row < leeway_rows(t); row++) {
    qp_inequality *c = &qp->inequalities[qp->inequality_count - leeway_rows(t) + row];
    c->gradients = linearisation_path_gradients(l, t, row);
    c->softness = 1 / stiffness(t, row);
    for (size_t at = 0; at < it->knots.count; at++) {
      const double lack = shortfall(t, it, row, at);
      c->values[at] = !t->time_is_fixed && lack > -1 ? lack : -INFINITY;
    }
  }
}
