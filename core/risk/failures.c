#include "risk/failures.h"

#include "risk/body.h"
#include "world/clearance.h"
#include "world/manipulator_gaps.h"

// A robot has hit what it came nearer to, if the gap that is left is within this share of its
// deviation. A report may end a little before the contact, and the body's model is not exact.
static const double CONTACT_SHARE = 0.5;

// One that misses its goal ends within so many of its deviations from the end of its path. One that
// is farther back is stuck.
static const double MISS_DEVIATIONS = 4;

// These two take no padding off.
typedef double gap_measure(const mabrrt_problem *problem, const double *state, work_meter *w);

static double gap_to_obstacles(const mabrrt_problem *problem, const double *state, work_meter *w) {
  const robot *r = &problem->robot;
  const double gap = clearance_of_robot(&problem->scene->world, r, state, w);
  return gap + (r->manipulator ? r->manipulator->collision_filter.padding : 0);
}

static double gap_to_itself(const mabrrt_problem *problem, const double *state, work_meter *w) {
  const manipulator_model *m = problem->robot.manipulator;
  transform bodies[MAX_RIGID_BODIES];
  manipulator_place(m, state, bodies);
  work_meter_spend(w, m->sphere_model.sphere_count * m->sphere_model.sphere_count / 2);
  return gap_to_self(m, bodies, w).distance + m->collision_filter.self_padding;
}

// It goes on even if `w` stops, but gives up on meshes that take seconds. The gap is then infinite.
static double measure_gap(gap_measure *measure, const mabrrt_problem *problem, const double *state,
                          work_meter *w) {
  size_t intervals = MEASURING_INTERVALS;
  work_meter own = work_meter_limited(&intervals);
  const double gap = measure(problem, state, &own);
  work_meter_spend(w, work_meter_total(&own));
  return own.stopped ? INFINITY : gap;
}

// Infinite if there was no contact.
static double gap_at_contact(gap_measure *measure, const mabrrt_problem *problem,
                             const executed_transition *last, work_meter *w) {
  const double gap = measure_gap(measure, problem, last->actual, w);
  return gap <= CONTACT_SHARE * last->deviation &&
                 gap < measure_gap(measure, problem, last->planned, w)
             ? gap
             : INFINITY;
}

failure failure_explain(const mabrrt_problem *problem, const mabrrt_execution *e,
                        const planned_path *path, const executed_transition *last, double scale,
                        work_meter *w) {
  const robot *r = &problem->robot;
  if (!e->failed) {
    return (failure){.cause = FAILURE_NONE};
  }
  if (body_is_in_world(r) && last->deviation > NEGLIGIBLE_DEVIATION * scale) {
    const double outer = gap_at_contact(gap_to_obstacles, problem, last, w);
    const double inner =
        r->manipulator ? gap_at_contact(gap_to_itself, problem, last, w) : INFINITY;
    if (lesser(outer, inner) < INFINITY) {
      return (failure){outer <= inner ? FAILURE_HIT_OBSTACLE : FAILURE_HIT_ITSELF,
                       greater(lesser(outer, inner), 0)};
    }
  }
  const double end = planned_path_length(path);
  const bool has_missed = last->deviation > HARMFUL_DEVIATION * scale &&
                          e->times[e->count - 1] >= path->times[path->count - 1] &&
                          end - last->along <= MISS_DEVIATIONS * last->deviation;
  return (failure){.cause = has_missed ? FAILURE_MISSED_GOAL : FAILURE_UNEXPLAINED};
}
