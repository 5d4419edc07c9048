#include "planners/manoeuvre/sequence_shooting.h"

#include "planners/manoeuvre/strides.h"

#include <float.h>

enum {
  ROLLOUTS = 1 + QP_VARIABLES,
  MOST_STRIDES = 16,  // in a hold. One that would need more is mostly straight, and needs few.
};

// In steps. The bounds are narrowed by this, so that a fit which misses slightly still keeps them.
static const double BOUND_MARGIN = 0.01;

// In steps. A narrower range is taken as its nearest point, or the QP would jump from side to side.
static const double NARROW_RANGE = 2;

// Where it avoids obstacles: the longest stride, in turns; and what a step into one counts for.
// Both were found by trial.
static const double TRAIL_TURNS = 0.1, CONTACT_WEIGHT = 6;
_Static_assert(MOST_STRIDES *MOST_FREE_HOLDS < LONGEST_TRAIL, "every stride is recorded");

// Units of work for each variable of a row.
static const double SLOPE_WORK = 1.5;

void sequence_shooting_reserve(sequence_shooting *s, arena *a, simulator *sim,
                               const manoeuvre_scales *scales) {
  *s = (sequence_shooting){.sim = sim, .scales = scales};
  contact_finder_reserve(&s->contacts, a, sim);
  s->states = batch_reserve(a, sim->robot->state_size, ROLLOUTS);
  s->controls = batch_reserve(a, sim->robot->control_size, ROLLOUTS);
}

sequence_shooting sequence_shooting_borrow(const sequence_shooting *s, simulator *sim,
                                           const manoeuvre_scales *scales) {
  sequence_shooting other = *s;
  other.sim = other.contacts.sim = sim;
  other.scales = scales;
  return other;
}

// The usual balance of truncation and rounding. Far from the origin, rounding is much coarser.
static double difference_step(const sequence_shooting *s) {
  const robot *r = s->sim->robot;
  double largest = s->scales->turn_steps;
  for (size_t i = 0; i < r->state_size; i++) {
    largest = greater(largest, fabs(s->from[i]) / r->rates[i]);
  }
  return sqrt(DBL_EPSILON * largest);
}

// Takes the rollouts through a hold. Those of its own variables branch off here, from `first` on.
static void roll_hold(sequence_shooting *s, const hold *h, size_t first, double difference) {
  const robot *r = s->sim->robot;
  const size_t count = first + variables_per_hold(s);
  for (size_t i = 0; i < r->state_size; i++) {
    double *row = batch_row(s->states, i);
    for (size_t n = first; n < count; n++) {
      row[n] = row[0];
    }
  }
  for (size_t i = 0; i < r->control_size; i++) {
    double *row = batch_row(s->controls, i);
    for (size_t n = 0; n < count; n++) {
      row[n] = h->control[i];
    }
    row[first + i] += difference * (r->control_max[i] - r->control_min[i]);
  }

  const double longest =
      lesser(s->scales->longest_stride,
             s->avoids_obstacles ? TRAIL_TURNS * s->scales->turn_steps : INFINITY);
  const double strides = clamp(ceil(h->steps / longest), 1, MOST_STRIDES);
  double lengths[ROLLOUTS + MAX_LANES];
  for (size_t n = 0; n < count + MAX_LANES; n++) {
    lengths[n] = h->steps / strides;
  }
  lengths[first + r->control_size] += difference / strides;
  for (size_t n = 0; n < (size_t)strides; n++) {
    take_strides(s->sim, s->states, s->controls, lengths, s->states, count);
    if (s->avoids_obstacles) {
      contact_finder_record(&s->contacts, s->states, count);
    }
  }
}

// For component `i` of the present states, which may change by `low` to `high`. Only the first
// `variables` have had any effect yet.
static void add_row(const sequence_shooting *s, size_t i, double low, double high, size_t variables,
                    double difference, shot *out) {
  const robot *r = s->sim->robot;
  const double *values = batch_row(s->states, i), scale = 1 / (difference * r->rates[i]);
  qp_row *row = &out->rows.each[out->rows.count++];
  row->low = low / r->rates[i];
  row->high = high / r->rates[i];
  row->size = variables;
  for (size_t v = 0; v < variables; v++) {
    const double change = values[1 + v] - values[0];
    row->slopes[v] = (r->metric.is_angle[i] ? wrap_angle(change) : change) * scale;
  }
  const double excess = row->low <= 0 && row->high >= 0 ? 0 : row->high < 0 ? row->high : row->low;
  out->miss += excess * excess;
  if (row->high - row->low < NARROW_RANGE) {
    row->low = row->high = excess;
  }
  simulator_charge(s->sim, SLOPE_WORK * (double)variables);
}

// The position's bounds are mostly far away, so they get a row only once they are broken.
static void add_bounds(const sequence_shooting *s, size_t variables, double difference, shot *out) {
  const robot *r = s->sim->robot;
  for (size_t i = 0; i < r->state_size && out->rows.count + r->state_size < QP_ROWS; i++) {
    const double value = *batch_row(s->states, i), margin = BOUND_MARGIN * r->rates[i];
    const double low = r->state_min[i] + margin - value, high = r->state_max[i] - margin - value;
    if (robot_is_position(r, i) ? low > 0 || high < 0 : robot_is_bounded(r, i)) {
      add_row(s, i, low, high, variables, difference, out);
    }
  }
}

void sequence_shoot(sequence_shooting *s, const hold_sequence *q, shot *out) {
  const robot *r = s->sim->robot;
  const double difference = difference_step(s);
  out->rows.count = 0;
  out->miss = 0;
  batch_set(s->states, 0, s->from, r->state_size);
  s->contacts.count = 0;
  contact_finder_record(&s->contacts, s->states, 1);
  size_t variables = 0;
  for (size_t k = 0; k < q->count; k++) {
    if (k > 0) {
      add_bounds(s, variables, difference, out);
    }
    roll_hold(s, &q->holds[k], 1 + variables, difference);
    variables += variables_per_hold(s);
  }
  batch_get(s->states, 0, out->end, r->state_size);
  for (size_t i = 0; i < r->state_size; i++) {
    const double offset = target_box_offset(&s->target, r, i, out->end[i] + s->correction[i]);
    const double half_width = s->target.half_widths[i];
    add_row(s, i, offset - half_width, offset + half_width, variables, difference, out);
  }
  if (s->avoids_obstacles && out->miss < INFINITY) {
    const size_t first = out->rows.count;
    contact_finder_add_rows(&s->contacts, difference, r->rates[r->position[0]] / CONTACT_WEIGHT,
                            &out->rows);
    for (const qp_row *row = out->rows.each + first; row < out->rows.each + out->rows.count;
         row++) {
      out->miss += lesser(row->high, 0) * lesser(row->high, 0);
    }
  }
  out->miss = sqrt(out->miss);
}
