#include "planners/geometric/tightening.h"

#include "maths/vectors.h"
#include "support/numbers.h"

#include <string.h>

// How far the string leads away from a contact, as a share of its shift there. Without it, the
// curve of the robot's motion would bring it back. Found by trial.
static const double LIFT = 0.15;

// Of finding each contact's force in turn, with the others held.
enum {
  PASSES = 4
};

// Units of work, for each component of each point that is moved.
static const double SHIFT_WORK = 1;

void tightening_begin(tightening *t, simulator *sim, const double *points, size_t corners,
                      double pull) {
  const metric *m = &sim->robot->metric;
  const size_t size = m->size, last = corners + 1;
  t->sim = sim;
  t->points = points;
  t->corners = corners;
  t->contact_count = 0;

  // Add up the lines, so that angles do not wrap. The shifts hold the way from the first point.
  t->places[0] = 0;
  memset(t->shifts[0], 0, size * sizeof(double));
  for (size_t k = 1; k <= last; k++) {
    const double *from = points + (k - 1) * size, *to = from + size;
    t->places[k] = t->places[k - 1] + metric_distance(m, from, to);
    metric_difference(m, from, to, t->shifts[k]);
    vector_add_scaled(t->shifts[k], t->shifts[k - 1], 1, size);
  }
  for (size_t k = 1; k <= last; k++) {
    t->places[k] = t->places[last] > 0 ? t->places[k] / t->places[last] : 1;
    for (size_t i = 0; i < size; i++) {
      t->shifts[k][i] = pull * (t->places[k] * t->shifts[last][i] - t->shifts[k][i]);
    }
  }
  simulator_charge(sim, 4 * SHIFT_WORK * (double)(last * size));
}

void tightening_place(const tightening *t, double *corners) {
  const robot *r = t->sim->robot;
  const size_t size = r->state_size;
  for (size_t k = 1; k <= t->corners; k++) {
    double *corner = corners + (k - 1) * size;
    for (size_t i = 0; i < size; i++) {
      const double old = t->points[k * size + i], moved = old + t->shifts[k][i];
      corner[i] = moved > r->state_min[i] && moved < r->state_max[i] ? moved : old;
    }
    metric_copy_wrapped(&r->metric, corner, corner);
  }
}

static double at_contact(const tightening_contact *c, double before, double after) {
  return before + c->share * (after - before);
}

// How far the string has moved away from a contact.
static double clearing_of(const tightening *t, const tightening_contact *c) {
  const size_t size = t->sim->robot->state_size;
  return at_contact(c, vector_dot(c->normal, t->shifts[c->line], size),
                    vector_dot(c->normal, t->shifts[c->line + 1], size));
}

static double green(double u, double v) {
  return lesser(u, v) * (1 - greater(u, v));
}

static void balance(tightening *t, tightening_contact *c) {
  const size_t size = t->sim->robot->state_size;
  const double own = at_contact(c, c->compliance[c->line], c->compliance[c->line + 1]);
  const double more = greater((c->least - clearing_of(t, c)) / own, -c->force);
  c->force += more;
  for (size_t k = 1; k <= t->corners; k++) {
    vector_add_scaled(t->shifts[k], c->normal, more * c->compliance[k], size);
  }
  simulator_charge(t->sim, SHIFT_WORK * (double)((t->corners + 2) * size));
}

bool tightening_avoid(tightening *t, size_t line, const screen_contact *contact) {
  const size_t size = t->sim->robot->state_size;
  const double steepness = sqrt(vector_dot(contact->gradient, contact->gradient, size));
  if (t->contact_count == MOST_TIGHTENING_CONTACTS || !(steepness > 0)) {
    return false;
  }
  tightening_contact *c = &t->contacts[t->contact_count++];
  c->line = line;
  c->share = contact->share;
  c->force = 0;
  double shift[MABRRT_MAX_DIMENSIONS];
  for (size_t i = 0; i < size; i++) {
    c->normal[i] = contact->gradient[i] / steepness;
    shift[i] = at_contact(c, t->shifts[line][i], t->shifts[line + 1][i]);
  }
  for (size_t k = 0; k <= t->corners + 1; k++) {
    c->compliance[k] = at_contact(c, green(t->places[k], t->places[line]),
                                  green(t->places[k], t->places[line + 1]));
  }
  if (!(at_contact(c, c->compliance[line], c->compliance[line + 1]) > 0)) {
    return false;  // it is at an end, which cannot move
  }
  c->least = greater(clearing_of(t, c), 0) + LIFT * sqrt(vector_dot(shift, shift, size));
  for (size_t pass = 0; pass < min_size(t->contact_count, PASSES); pass++) {
    for (size_t n = t->contact_count; n-- > 0;) {
      balance(t, &t->contacts[n]);
    }
  }
  return true;
}
