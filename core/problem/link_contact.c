// Whether two links of a manipulator touch, for those who work out which pairs to test.
#include "problem/problem.h"
#include "robots/manipulator/manipulator.h"

// Rough estimates, in the units of work_meter.h.
enum {
  PLACING_WORK = 10,  // for each link
  BOUNDS_WORK = 3,    // to compare the balls around two solids
};

static bool solids_touch(const link_solid *a, const link_solid *b, const transform *bodies,
                         work_meter *w) {
  double centers[2][3];
  transform_point(&bodies[a->body], a->shape.center, centers[0]);
  transform_point(&bodies[b->body], b->shape.center, centers[1]);
  if (work_meter_spend(w, BOUNDS_WORK) ||
      distance3(centers[0], centers[1]) > a->radius + b->radius) {
    return false;
  }
  const shape_pair pair = {&a->shape, &b->shape,
                           .frame = transform_seen_from(bodies[b->body], bodies[a->body])};
  return KERNEL(shapes_within, isa_widest(), &pair, 0, w);
}

bool mabrrt_problem_links_touch(const mabrrt_problem *problem, const double *state, size_t first,
                                size_t second, size_t *work) {
  const manipulator_model *manipulator = problem->robot.manipulator;
  const link_solids *solids = &manipulator->sphere_model.solids;
  const link_solid *const end = solids->items + solids->count;
  transform bodies[MAX_RIGID_BODIES];
  manipulator_place(manipulator, state, bodies);
  size_t intervals = *work / POLL_INTERVAL;
  work_meter w = work_meter_limited(&intervals);
  work_meter_spend(&w, PLACING_WORK * manipulator->chain.link_count + solids->count);

  bool touch = false;
  for (const link_solid *a = solids->items; a < end && !touch; a++) {
    if (a->link != first || work_meter_spend(&w, solids->count)) {
      continue;
    }
    for (const link_solid *b = solids->items; b < end && !touch; b++) {
      touch = b->link == second && solids_touch(a, b, bodies, &w);
    }
  }
  *work = !w.stopped && work_meter_total(&w) < *work ? *work - work_meter_total(&w) : 0;
  return touch;
}
