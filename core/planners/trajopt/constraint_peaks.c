// The search for a peak takes the constraint to be concave along an interval, as minus the distance
// between two convex things is. Three even samples a, b and c then bound it by 2 b - min(a, c),
// since it stays under each line through two of them, beyond those two. The bracket is halved
// around the highest sample until that bound is tight, or too low to matter. All intervals are
// searched side by side, so that their samples fill the vector lanes.
#include "planners/trajopt/constraint_peaks.h"

#include "support/numbers.h"

#include <string.h>

// These values were found by trial.
enum {
  MAX_HALVINGS = 6,  // which places a peak within 1 / 128 of its interval, for two samples each
};

// Shares of a bracket's `scale`. The first is how well a peak is measured, and should be well below
// the margin. The second is how far below its margin a peak is still measured; a step may push one
// that was ignored into the obstacle.
static const double PRECISION = 0.002, RELEVANT_RANGE = 0.1;

static const double INTERPOLATION_WORK = 5;  // for each component, in about nanoseconds

typedef struct peak_bracket {
  size_t interval;
  double middle, half;  // shares of the interval
  double values[3];     // at its ends and its middle, in order
  double scale;         // about how much the constraint can change in the interval
} peak_bracket;

void peaks_reserve(peak_finder *f, arena *a, const transcription *t, size_t max_count) {
  f->brackets = arena_take(a, max_count, sizeof *f->brackets);
  f->states = batch_reserve(a, t->sim->robot->state_size, 2 * max_count);
  f->path_values = batch_reserve(a, t->path_count, 2 * max_count);
  f->gradients = batch_reserve(a, t->path_count * t->sim->robot->state_size, max_count);
}

// Puts a state of the motion in the finder's batch. `place` counts intervals from the start.
static void queue_state(const transcription *t, const knots *k, double place, size_t index) {
  const robot *r = t->sim->robot;
  const size_t interval = min_size((size_t)place, k->count - 1);
  double from[MABRRT_MAX_DIMENSIONS], to[MABRRT_MAX_DIMENSIONS];
  batch_get(k->states, interval, from, r->state_size);
  batch_get(k->states, interval + 1, to, r->state_size);
  metric_between(&r->metric, from, to, place - (double)interval, to);
  batch_set(t->finder.states, index, to, r->state_size);
  simulator_charge(t->sim, INTERPOLATION_WORK * (double)r->state_size);
}

static const double *evaluate_queued(transcription *t, size_t count, size_t row) {
  transcription_path_values(t, t->finder.states, count, t->finder.path_values, NULL);
  return batch_row(t->finder.path_values, row);
}

// The value below which a peak does not matter.
static double relevant_value(const transcription *t, size_t row, const peak_bracket *b) {
  const double margin = transcription_margin_factor(t, row) * t->margins[b->interval];
  return -(RELEVANT_RANGE * b->scale +
           margin * (row < t->obstacle_rows ? t->path_units[row] : b->scale));
}

static double highest(const peak_bracket *b) {
  return greater(greater(b->values[0], b->values[2]), b->values[1]);
}

static bool needs_halving(const transcription *t, size_t row, const peak_bracket *b) {
  const double bound = 2 * b->values[1] - lesser(b->values[0], b->values[2]);
  return bound - highest(b) > PRECISION * b->scale && bound > relevant_value(t, row, b);
}

// Keeps the half around the highest of five samples.
static void halve(peak_bracket *b, double early, double late) {
  const double five[] = {b->values[0], early, b->values[1], late, b->values[2]};
  const size_t side = greater(five[0], early) > greater(greater(five[4], late), five[2]) ? 0
                      : greater(five[4], late) > five[2]                                 ? 2
                                                                                         : 1;
  b->half /= 2;
  b->middle += ((double)side - 1) * b->half;
  copy_numbers(b->values, five + side, 3);
}

// Raises both knots of the bracket's interval. Column `at` is for the knot that ends interval `at`,
// so the start has none, and its value is `at_start`.
static void record_peak(shooting_iterate *it, size_t row, const peak_bracket *b, double at_start) {
  const size_t at = b->interval;
  const double *path_values = batch_row(it->path_values, row);
  const double before = at > 0 ? path_values[at - 1] : at_start, peak = highest(b);
  const double rise = peak - greater(before, path_values[at]);
  const double place = b->middle + (peak == b->values[1]   ? 0
                                    : peak == b->values[0] ? -b->half
                                                           : b->half);
  for (size_t knot = at - (at > 0); knot <= at && rise > 0; knot++) {
    // The start cannot move, so the first knot answers for all of its interval.
    const bool is_higher = at == 0 || (knot == at) == (path_values[at] >= before);
    const double added = at == 0 ? peak - path_values[0] : rise;
    if (added > batch_row(it->peak_rises, row)[knot]) {
      batch_row(it->peak_rises, row)[knot] = added;
      batch_row(it->peak_places, row)[knot] = is_higher ? (double)at + place : 0;
    }
  }
}

// Lists the intervals that may come near enough to matter, and puts their middles in the batch.
static size_t open_brackets(transcription *t, const shooting_iterate *it, size_t row,
                            double at_start) {
  const double *path_values = batch_row(it->path_values, row);
  const bool is_obstacle = row < t->obstacle_rows;
  size_t count = 0;
  for (size_t at = 0; at < it->knots.count; at++) {
    const peak_bracket b = {at,
                            0.5,
                            0.5,
                            {at > 0 ? path_values[at - 1] : at_start, 0, path_values[at]},
                            .scale = t->path_units[row] * t->scaling.obstacle_weight};
    if (!is_obstacle || (b.values[0] + b.values[2]) / 2 + b.scale > relevant_value(t, row, &b)) {
      queue_state(t, &it->knots, (double)at + 0.5, count);
      t->finder.brackets[count++] = b;
    }
  }
  return count;
}

static void find_in_row(transcription *t, shooting_iterate *it, size_t row, double at_start) {
  peak_bracket *brackets = t->finder.brackets;

  // Sample the middles. For one of the robot's constraints, those also give the scale.
  size_t count = open_brackets(t, it, row, at_start);
  const double *values = evaluate_queued(t, count, row);
  for (size_t i = 0; i < count; i++) {
    peak_bracket *b = &brackets[i];
    b->values[1] = values[i];
    if (row >= t->obstacle_rows) {
      b->scale = fabs(values[i] - b->values[0]) + fabs(values[i] - b->values[2]);
    }
  }

  // Record the brackets that are done, and halve the others.
  for (int halvings = 0; count > 0 && !simulator_stopped(t->sim); halvings++) {
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
      const peak_bracket b = brackets[i];
      if (halvings < MAX_HALVINGS && needs_halving(t, row, &b)) {
        queue_state(t, &it->knots, (double)b.interval + b.middle - b.half / 2, 2 * kept);
        queue_state(t, &it->knots, (double)b.interval + b.middle + b.half / 2, 2 * kept + 1);
        brackets[kept++] = b;
      } else {
        record_peak(it, row, &b, at_start);
      }
    }
    count = kept;
    values = evaluate_queued(t, 2 * count, row);
    for (size_t i = 0; i < count; i++) {
      halve(&brackets[i], values[2 * i], values[2 * i + 1]);
    }
  }
}

// A point can jump a wall, and any robot one of its constraints, which must be prevented from the
// first iteration. A body only cuts corners, and restoration mends that for far less work.
static bool is_worth_finding(const transcription *t, size_t row) {
  return t->time_is_fixed || row >= t->obstacle_rows || t->sim->robot->part_count == 0;
}

void peaks_find(transcription *t, shooting_iterate *it) {
  for (size_t row = 0; row < t->path_count; row++) {
    memset(batch_row(it->peak_rises, row), 0, it->knots.count * sizeof(double));
    memset(batch_row(it->peak_places, row), 0, it->knots.count * sizeof(double));
    if (is_worth_finding(t, row)) {
      queue_state(t, &it->knots, 0, 0);
      find_in_row(t, it, row, *evaluate_queued(t, 1, row));
    }
  }
}

void peaks_differentiate(transcription *t, const shooting_iterate *it, double step,
                         batch jacobian) {
  const robot *r = t->sim->robot;
  peak_finder *f = &t->finder;
  for (size_t row = 0; row < t->path_count; row++) {
    // Find the peaks' states. The brackets serve as a list of their knots.
    size_t count = 0;
    for (size_t knot = 0; knot < it->knots.count; knot++) {
      if (batch_row(it->peak_places, row)[knot] > 0) {
        queue_state(t, &it->knots, batch_row(it->peak_places, row)[knot], count);
        f->brackets[count++].interval = knot;
      }
    }
    transcription_path_gradients(t, f->states, count, NULL, step, f->gradients);
    for (size_t i = row * r->state_size; i < (row + 1) * r->state_size; i++) {
      for (size_t n = 0; n < count; n++) {
        batch_row(jacobian, i)[f->brackets[n].interval] = batch_row(f->gradients, i)[n];
      }
    }
  }
}
