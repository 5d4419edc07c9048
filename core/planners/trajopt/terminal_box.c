#include "planners/trajopt/terminal_box.h"

#include "support/numbers.h"

// These values were found by trial.

// The share of the goal that the box fills. The rest is left for the errors of the rollout, and a
// fuller box would save next to nothing.
static const double FILL = 0.98;

// The most that one reshaping multiplies or divides a side by. The multipliers change with the box,
// so bolder steps would swing to and fro.
static const double MOST_RESIZING = 2;

// The least weighted half side, as a share of the tolerance. A side of 0 could never grow again.
static const double LEAST_SIDE = 0.01;

// A box that reaches towards a state still spreads this share of its size evenly.
static const double EVEN_SHARE = 0.15;

static double fill_of(const mabrrt_problem *problem) {
  return problem->keeps_leeway ? LEEWAY_FILL : FILL;
}

// Scales the box so that its corners are just inside the ball.
static void fit_in_ball(terminal_box *box, const mabrrt_problem *problem) {
  const metric *m = &problem->robot.metric;
  double distance = 0;
  for (size_t term = 0, i = 0; term < m->term_count; term++) {
    double squared = 0;
    for (; i < m->term_ends[term]; i++) {
      squared += m->weights[i] * box->above[i] * (m->weights[i] * box->above[i]);
    }
    distance += sqrt(squared);
  }
  for (size_t i = 0; i < m->size; i++) {
    box->below[i] = box->above[i] *= fill_of(problem) * problem->goal.tolerance / distance;
  }
}

// The inset is also kept to a share of one step's change, since the goal may be very wide.
static void fit_in_box(terminal_box *box, const mabrrt_problem *problem, size_t i) {
  const robot *r = &problem->robot;
  const double min = problem->goal.min[i], max = problem->goal.max[i];
  const double inset = (1 - fill_of(problem)) * lesser((max - min) / 2, r->rates[i]);
  box->center[i] = isinf(min) ? (isinf(max) ? 0 : max) : isinf(max) ? min : (min + max) / 2;
  box->below[i] = box->center[i] - min - inset;
  box->above[i] = max - box->center[i] - inset;
}

void terminal_box_init(terminal_box *box, const mabrrt_problem *problem, const double *end) {
  const metric *m = &problem->robot.metric;
  box->is_pinned = false;
  if (!problem->goal.is_ball) {
    for (size_t i = 0; i < m->size; i++) {
      fit_in_box(box, problem, i);
    }
    return;
  }
  copy_numbers(box->center, problem->goal.center, m->size);
  metric_align_rotations(m, end, box->center);
  for (size_t i = 0; i < m->size; i++) {
    box->above[i] = 1 / m->weights[i];
  }
  fit_in_ball(box, problem);
}

void terminal_box_pin(terminal_box *box) {
  box->is_pinned = true;
  for (size_t i = 0; i < MABRRT_MAX_DIMENSIONS; i++) {
    box->below[i] = box->above[i] = INFINITY;
  }
}

void terminal_box_reach_to(terminal_box *box, const mabrrt_problem *problem, const double *state) {
  const metric *m = &problem->robot.metric;
  if (!problem->goal.is_ball) {
    return;
  }
  double offsets[MABRRT_MAX_DIMENSIONS];
  metric_difference(m, box->center, state, offsets);
  const double distance = metric_distance(m, box->center, state);
  const double share = lesser(distance / problem->goal.tolerance, 1 - EVEN_SHARE);
  for (size_t i = 0; i < m->size; i++) {
    const double wanted = distance > 0 ? fabs(offsets[i]) / distance : 0;
    box->above[i] =
        share * wanted * fill_of(problem) * problem->goal.tolerance + (1 - share) * box->above[i];
  }
  fit_in_ball(box, problem);
}

static double present_saving(const terminal_box *box, size_t size, const double *multipliers) {
  double saving = 0;
  for (size_t i = 0; i < size; i++) {
    saving += multipliers[i] * box->above[i];
  }
  return saving;
}

double terminal_box_unused_saving(const terminal_box *box, const mabrrt_problem *problem,
                                  const double *multipliers) {
  const metric *m = &problem->robot.metric;
  if (!problem->goal.is_ball) {
    return 0;
  }
  double most = 0;
  for (size_t term = 0, i = 0; term < m->term_count; term++) {
    double squared = 0;
    for (; i < m->term_ends[term]; i++) {
      squared += multipliers[i] / m->weights[i] * (multipliers[i] / m->weights[i]);
    }
    most = greater(most, sqrt(squared));
  }
  return fill_of(problem) * problem->goal.tolerance * most -
         present_saving(box, m->size, multipliers);
}

// The best box has each term's weighted sides in proportion to mu_i / W_i, and gives all its room
// to the term in which those are largest. This goes only part of the way there.
void terminal_box_reshape(terminal_box *box, const mabrrt_problem *problem,
                          const double *multipliers) {
  const metric *m = &problem->robot.metric;
  const double saving = present_saving(box, m->size, multipliers);
  if (!problem->goal.is_ball || !(saving > 0)) {
    return;
  }
  const double mean_multiplier = saving / problem->goal.tolerance;
  const double least = LEAST_SIDE * problem->goal.tolerance;
  for (size_t term = 0, first = 0; term < m->term_count; first = m->term_ends[term++]) {
    double squared = 0;
    for (size_t i = first; i < m->term_ends[term]; i++) {
      squared += m->weights[i] * box->above[i] * (m->weights[i] * box->above[i]);
    }
    for (size_t i = first; i < m->term_ends[term]; i++) {
      // What this side saves for the tolerance that it uses up, over the mean of that.
      const double side = m->weights[i] * box->above[i];
      const double ratio = multipliers[i] / m->weights[i] * sqrt(squared) / side / mean_multiplier;
      box->above[i] = greater(side * clamp(sqrt(ratio), 1 / MOST_RESIZING, MOST_RESIZING), least) /
                      m->weights[i];
    }
  }
  fit_in_ball(box, problem);
}
