// A gap changes by no more than the part travels, so one that is wider than that proves an
// interval.
#include "validity/resting_tests.h"

#include "world/manipulator_in_world.h"

static const link_solid *solid_of(const robot *r, const resting_contact *c) {
  return &r->manipulator->sphere_model.solids.items[c->solid];
}

// The distance of the solid's centre from where it rests.
static double distance_from_rest(const robot *r, const resting_contact *c,
                                 const transform *bodies) {
  double centre[3];
  transform_point(&bodies[solid_of(r, c)->body], solid_of(r, c)->shape.center, centre);
  return distance3(centre, c->place);
}

static bool keeps_gap(const validity_rules *rules, const resting_contact *c, transform body,
                      double gap) {
  const shape_pair pair = {&solid_of(rules->robot, c)->shape,
                           shape_at(&rules->world->obstacles, c->obstacle), .frame = body};
  return !KERNEL(shapes_within, isa_for_one(), &pair, gap - rules->collision_tolerance,
                 rules->meter);
}

static bool is_lifted_clear(const validity_rules *rules, const resting_contact *c,
                            const transform *bodies, double travel) {
  transform lifted = bodies[solid_of(rules->robot, c)->body];
  for (size_t i = 0; i < 3; i++) {
    lifted.origin[i] += c->lift[i];
  }
  return distance_from_rest(rules->robot, c, bodies) + travel <= c->radius &&
         keeps_gap(rules, c, lifted, c->least_gap + travel);
}

// `c` is the first contact of its pair.
static bool is_clear(const validity_rules *rules, const resting_contact *c, const transform *bodies,
                     double travel) {
  const manipulator_model *m = rules->robot->manipulator;
  const link_solid *solid = solid_of(rules->robot, c);
  const double usual = m->collision_filter.padding + m->chain.links[solid->link].padding +
                       validity_clearance(rules).distance + m->sphere_model.slack;
  const resting_contact *end = rules->world->rests + rules->world->rest_count;
  for (const resting_contact *each = c; each < end; each++) {
    if (each->solid == c->solid && each->obstacle == c->obstacle &&
        is_lifted_clear(rules, each, bodies, travel)) {
      return true;
    }
  }
  return keeps_gap(rules, c, bodies[solid->body], usual + travel);
}

bool resting_may_fail(const validity_rules *rules, const double *state, const double *spread,
                      size_t *cause) {
  const robot *r = rules->robot;
  transform bodies[MAX_RIGID_BODIES];
  manipulator_place(r->manipulator, state, bodies);
  work_meter_spend(rules->meter, 16 * r->state_size + rules->world->rest_count);
  for (size_t i = 0; i < rules->world->rest_count; i++) {
    const resting_contact *c = &rules->world->rests[i];
    double travel = 0;
    for (size_t j = 0; j < robot_joint_count(r); j++) {
      travel += c->rates[j] * spread[j];
    }
    if (!c->is_repeat && !is_clear(rules, c, bodies, travel)) {
      *cause = manipulator_cause(solid_of(r, c)->link, false, c->obstacle);
      return true;
    }
  }
  return false;
}

const resting_contact *resting_find_near(const robot *r, const world *w, const double *state) {
  transform bodies[MAX_RIGID_BODIES];
  manipulator_place(r->manipulator, state, bodies);
  for (const resting_contact *c = w->rests; c < w->rests + w->rest_count; c++) {
    if (c->radius > 0 && distance_from_rest(r, c, bodies) <= c->radius) {
      return c;
    }
  }
  return NULL;
}
