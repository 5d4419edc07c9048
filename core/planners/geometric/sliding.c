#include "planners/geometric/sliding.h"

#include "maths/vectors.h"
#include "planners/geometric/kept_orientations.h"
#include "planners/geometric/lift_off.h"
#include "support/numbers.h"

// The numbers here were found by trial.

// Of projecting onto each contact's half-space in turn. Between facing walls it takes several.
enum {
  PROJECTION_PASSES = 8
};

// How far a slide leads away from a contact, as a share of its length. Without it, the curve of the
// robot's motion would soon bring it back.
static const double LIFT = 0.02;

// If more than LEAST_FREE_SHARE of a blocked line is free, KEPT_SHARE of that part is kept.
static const double LEAST_FREE_SHARE = 0.1, KEPT_SHARE = 0.8;

// From a bound, as a share of the range, so that the rounding of steps does not overshoot it.
static const double INSET = 1e-6;

static const double PROJECTION_WORK = 150;

typedef struct {
  size_t count;
  double normals[MOST_SLIDES + 1][MABRRT_MAX_DIMENSIONS];
} contact_list;

// The newest contact always moves the way, or the same line could be tried again.
static void project(const contact_list *contacts, double lift, double *way, size_t size) {
  const double *newest = contacts->normals[contacts->count - 1];
  vector_add_scaled(way, newest, lift + greater(-vector_dot(newest, way, size), 0), size);
  bool has_moved = contacts->count > 1;
  for (int pass = 0; pass < PROJECTION_PASSES && has_moved; pass++) {
    has_moved = false;
    for (size_t i = 0; i < contacts->count; i++) {
      const double lack = lift - vector_dot(contacts->normals[i], way, size);
      if (lack > lift / 2) {
        vector_add_scaled(way, contacts->normals[i], lack, size);
        has_moved = true;
      }
    }
  }
}

// Takes in the contact whose gradient is next in the list, and moves `end` to suit them all.
// Returns false if it has no direction.
static bool deflect(simulator *sim, contact_list *contacts, const double *from, double range,
                    double *end) {
  const robot *r = sim->robot;
  const size_t size = r->state_size;
  double *normal = contacts->normals[contacts->count++], way[MABRRT_MAX_DIMENSIONS];
  metric_difference(&r->metric, from, end, way);
  const double steepness = sqrt(vector_dot(normal, normal, size)),
               length = sqrt(vector_dot(way, way, size));
  if (!(steepness > 0 && length > 0)) {
    return false;
  }
  for (size_t i = 0; i < size; i++) {
    normal[i] *= 1 / steepness;
  }
  project(contacts, LIFT * length, way, size);

  // What is left of a way that met a wall head-on is short, and is stretched to the old length.
  const double left = sqrt(vector_dot(way, way, size)), inset = INSET * range;
  const double scale = left > 0 ? lesser(range, length) / left : 0;
  for (size_t i = 0; i < size; i++) {
    const double room = lesser(inset, (r->state_max[i] - r->state_min[i]) / 2);
    end[i] = clamp(from[i] + scale * way[i], r->state_min[i] + room, r->state_max[i] - room);
  }
  metric_copy_wrapped(&r->metric, end, end);
  simulator_charge(sim, PROJECTION_WORK);
  return !robot_keeps_orientations(r) || kept_orientations_project(sim, ROUTE_SHARE, end);
}

// As `line_glance`. The edge of an orientation constraint is a contact like any other.
static double glance(simulator *sim, const double *from, const double *to, double *gradient) {
  screen_contact edge = {0};
  const double share = line_glance(sim, from, to, gradient);
  const double kept = robot_keeps_orientations(sim->robot)
                          ? kept_orientations_share(sim, from, to, true, &edge)
                          : 1;
  if (kept < share) {
    copy_numbers(gradient, edge.gradient, sim->robot->state_size);
  }
  const bool is_whole = lesser(share, kept) == 1;
  return !is_whole || line_spares_rests(sim, from, to, gradient) ? lesser(share, kept) : 0;
}

bool slide_towards(simulator *sim, const double *from, const double *target, double range,
                   bool persists, slide_path *out) {
  const metric *m = &sim->robot->metric;
  contact_list contacts;
  contacts.count = out->count = 0;
  double end[MABRRT_MAX_DIMENSIONS];
  copy_numbers(end, target, m->size);
  for (size_t slides = 0; !simulator_stopped(sim);) {
    const double share = glance(sim, from, end, contacts.normals[contacts.count]);
    if (share == 1) {
      from = out->points[out->count];
      copy_numbers(out->points[out->count++], end, m->size);
      if (contacts.count == 0 || !persists) {
        return contacts.count == 0;
      }
      copy_numbers(end, target, m->size);
      contacts.count = 0;
      continue;
    }
    if (share > LEAST_FREE_SHARE) {
      metric_between(m, from, end, KEPT_SHARE * share, out->points[out->count]);
      from = out->points[out->count++];
    }
    if (slides++ == MOST_SLIDES || !deflect(sim, &contacts, from, range, end)) {
      break;
    }
  }
  return false;
}
