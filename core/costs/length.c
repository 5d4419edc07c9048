// Distance travelled, step by step, in the system's own distance; by a manipulator, in joint space.
#include "costs/cost.h"
#include "maths/distances.h"
#include "robots/manipulator/manipulator.h"
#include "support/numbers.h"

#include <string.h>

enum {
  STEPS_AT_ONCE = 2 * MAX_LANES
};

static void fit(cost *c, const robot *r) {
  c->floor = robot_accelerates_joints(r) ? 0 : 1;
}

// Adds the lengths of at most STEPS_AT_ONCE steps, each as the distance of its change from none.
static double add_changes(double length, const metric *distance, instruction_set isa, batch path,
                          size_t steps) {
  static const double none[MABRRT_MAX_DIMENSIONS] = {0};
  double changes[MABRRT_MAX_DIMENSIONS][STEPS_AT_ONCE], lengths[STEPS_AT_ONCE];
  for (size_t i = 0; i < distance->size; i++) {
    const double *row = batch_row(path, i);
    memset(changes[i], 0, sizeof changes[i]);
    for (size_t step = 0; step < steps; step++) {
      changes[i][step] = row[step + 1] - row[step];
    }
  }
  KERNEL(distances, isa, distance, none, (batch){changes[0], STEPS_AT_ONCE}, steps, lengths);
  for (size_t step = 0; step < steps; step++) {
    length += lengths[step];
  }
  return length;
}

static cost_sum measure(const cost *c, const robot *r, const motion *m, work_meter *w) {
  (void)c;
  double length = 0;
  for (size_t i = 0; !r->metric.has_rotations && i < m->steps; i += STEPS_AT_ONCE) {
    length = add_changes(length, robot_way_metric(r), m->isa, batch_from(m->path, i),
                         min_size(m->steps - i, STEPS_AT_ONCE));
  }

  // The distance between two rotations does not follow from their difference.
  for (size_t i = 0; r->metric.has_rotations && i < m->steps; i++) {
    double before[MABRRT_MAX_DIMENSIONS], after[MABRRT_MAX_DIMENSIONS];
    batch_get(m->path, i, before, r->state_size);
    batch_get(m->path, i + 1, after, r->state_size);
    length += metric_distance(&r->metric, before, after);
  }
  work_meter_spend(w, m->steps * r->state_size);
  return (cost_sum){.cost = length};
}

// Straightness.
static double reward(const cost *c, const robot *r, cost_sum edge, double displacement) {
  (void)c, (void)r;
  return edge.cost > 0 ? displacement / edge.cost : 0;
}

const cost_type cost_length = {
    .name = "length", .follows_lines = true, .fit = fit, .measure = measure, .reward = reward};
