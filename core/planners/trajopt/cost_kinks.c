#include "planners/trajopt/cost_kinks.h"

// A kink is looked for within this share of a control's half range. Halving that distance halves a
// kink's second difference, and quarters a smooth cost's; KINK_RATIO lies between the two.
static const double PROBE = 1e-3, KINK_RATIO = 0.4;

// A smaller second difference, as a share of the cost, is rounding.
static const double ROUNDING = 1e-12;

// The kink is rounded off, or a control that had reached 0 could never leave it. The width, in half
// ranges, is the greatest of a share of the controls' mean size, a share of the mean defect, and a
// least value. The second lets a guess that coasts all the way get going. Found by trial.
static const double WIDTH_SHARE = 0.005, DEFECT_SHARE = 0.03, LEAST_WIDTH = 1e-6;

// The difference step that finds the slope beside the kink, as a share of the control's size.
static const double SLOPE_STEP = 1e-3;

void cost_kinks_reserve(cost_kinks *ck, arena *a, const robot *r, size_t max_count) {
  *ck = (cost_kinks){0};
  knots_reserve(&ck->moved, a, r, max_count);
  ck->costs[0] = arena_take(a, max_count, sizeof(double));
  ck->costs[1] = arena_take(a, max_count, sizeof(double));
}

// With one control at `value` in every interval, and the others as near to 0 as they may be.
static double cost_near_zero(cost_kinks *ck, transcription *t, const shooting_iterate *it,
                             size_t control, double value) {
  const robot *r = t->sim->robot;
  for (size_t i = 0; i < r->control_size; i++) {
    for (size_t at = 0; at < it->knots.count; at++) {
      batch_row(ck->moved.controls, i)[at] =
          clamp(i == control ? value : 0, r->control_min[i], r->control_max[i]);
    }
  }
  return transcription_cost(t, &ck->moved, it->ends, ck->costs[0]);
}

static void find_kinks(cost_kinks *ck, transcription *t, const shooting_iterate *it) {
  const robot *r = t->sim->robot;
  knots_copy(&ck->moved, r, &it->knots);
  const double middle = cost_near_zero(ck, t, it, 0, 0);
  for (size_t i = 0; i < r->control_size; i++) {
    double bends[2];
    for (size_t n = 0; n < 2; n++) {
      const double distance = PROBE * control_unit(r, i) / (double)(n + 1);
      bends[n] = cost_near_zero(ck, t, it, i, distance) - 2 * middle;
      bends[n] += cost_near_zero(ck, t, it, i, -distance);
    }
    ck->has_kink[i] = r->control_min[i] < 0 && r->control_max[i] > 0 &&
                      bends[1] > greater(KINK_RATIO * bends[0], ROUNDING * middle);
    ck->has_any |= ck->has_kink[i];
  }
  ck->is_known = isfinite(middle);
}

// In half ranges. It leaves room within the control's bounds for a difference to either side.
static double rounding_width(const cost_kinks *ck, const robot *r, const shooting_iterate *it,
                             size_t control) {
  const knots *k = &it->knots;
  double sum = 0, count = 0, defects = 0;
  for (size_t i = 0; i < r->state_size; i++) {
    for (size_t at = 0; at < k->count; at++) {
      defects += fabs(batch_row(it->defects, i)[at]) / (double)k->count;
    }
  }
  for (size_t i = 0; i < r->control_size; i++) {
    for (size_t at = 0; at < k->count && ck->has_kink[i]; at++) {
      count++;
      sum += fabs(batch_row(k->controls, i)[at]) / control_unit(r, i);
    }
  }
  const double room =
      lesser(-r->control_min[control], r->control_max[control]) / control_unit(r, control);
  const double width = greater(WIDTH_SHARE * sum / count, DEFECT_SHARE * defects);
  return lesser(greater(width, LEAST_WIDTH), room / 2);
}

// How far control i moves from u to the parabola's other two points. On the kink they are to either
// side, and otherwise one is next to u and the other is halfway to the kink.
static double move_from(const robot *r, size_t i, double u, double width, size_t point) {
  const double to = fabs(u) < width ? u + (point == 0 ? width : -width)
                    : point == 0    ? u - SLOPE_STEP * u
                                    : u / 2;
  return clamp(to, r->control_min[i], r->control_max[i]) - u;
}

static void fit_parabolas(cost_kinks *ck, transcription *t, const shooting_iterate *it, size_t i,
                          double width, stagewise_qp *qp) {
  const robot *r = t->sim->robot;
  const knots *k = &it->knots;
  const double *controls = batch_row(k->controls, i), unit = control_unit(r, i);
  knots_copy(&ck->moved, r, k);
  for (size_t point = 0; point < 2; point++) {
    for (size_t at = 0; at < k->count; at++) {
      batch_row(ck->moved.controls, i)[at] =
          controls[at] + move_from(r, i, controls[at], width, point);
    }
    if (isnan(transcription_cost(t, &ck->moved, it->ends, ck->costs[point]))) {
      return;
    }
  }

  // The slope of a parabola's chord of length h is g + c h / 2. The objective is N log J.
  for (size_t at = 0; at < k->count; at++) {
    double moves[2], slopes[2];
    for (size_t point = 0; point < 2; point++) {
      moves[point] = move_from(r, i, controls[at], width, point) / unit;
      slopes[point] =
          (ck->costs[point][at] - it->costs[at]) / moves[point] * (double)k->count / it->cost;
    }
    const double curvature = greater(2 * (slopes[1] - slopes[0]) / (moves[1] - moves[0]), 0);
    batch_row(qp->curvatures, r->state_size + i)[at] = curvature;
    batch_row(qp->gradients, r->state_size + i)[at] = slopes[0] - curvature * moves[0] / 2;
  }
}

// Moves a bound of the QP to the kink, wherever the control is clear of it.
static void stop_at_kink(const transcription *t, const knots *k, size_t i, double width,
                         stagewise_qp *qp) {
  qp_inequality *lower = &qp->inequalities[t->inequality_count + 2 * i], *upper = lower + 1;
  for (size_t at = 0; at < k->count; at++) {
    const double u = batch_row(k->controls, i)[at] / control_unit(t->sim->robot, i);
    if (fabs(u) >= width) {
      (u > 0 ? lower : upper)->values[at] = -fabs(u);
    }
  }
}

static void damp_coasting(const robot *r, const knots *k, size_t i, double width, double damping,
                          stagewise_qp *qp) {
  for (size_t at = 0; at < k->count; at++) {
    const double size = fabs(batch_row(k->controls, i)[at]) / control_unit(r, i);
    batch_row(qp->curvatures, r->state_size + i)[at] += damping / (size + width);
  }
}

void cost_kinks_model(cost_kinks *ck, transcription *t, const shooting_iterate *it, double damping,
                      stagewise_qp *qp) {
  const robot *r = t->sim->robot;
  if (transcription_minimises_time(t) || t->sim->problem->cost.type->follows_lines ||
      !(it->cost > 0)) {
    return;
  }
  if (!ck->is_known) {
    find_kinks(ck, t, it);
  }
  for (size_t i = 0; i < r->control_size; i++) {
    if (!ck->has_kink[i]) {
      continue;
    }
    const double width = rounding_width(ck, r, it, i);
    if (t->time_is_fixed) {
      damp_coasting(r, &it->knots, i, width, damping, qp);
    } else {
      fit_parabolas(ck, t, it, i, width * control_unit(r, i), qp);
      stop_at_kink(t, &it->knots, i, width, qp);
    }
  }
}
