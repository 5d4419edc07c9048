#include "problem/resting.h"

#include "geometry/shape_walk.h"
#include "world/manipulator_in_world.h"
#include "world/resting_contact.h"

#include <stdlib.h>
#include <string.h>

enum {
  MOST_RESTS = 512,  // further ones count as collisions
  LIFTS = 6,         // that are tried, each twice as long as the last
  DIRECTIONS = 13,   // up, and each way along the axes of the obstacle and of the part
};

// All in metres. A part touches what is nearer than the first. The shortest lift follows. A lift
// has to leave a gap of half its length, so the last frees a part that is 4 mm deep.
static const double TOUCHING = 2.5e-4, SHORTEST_LIFT = 2.5e-4;

// Where a table lies is known no better upwards than downwards. So a part that hovers up to this
// high rests too, if it would otherwise be too near.
static const double HIGHEST_HOVER = 4e-3;

// A part may be this much deeper than at rest, or not even its rest could be proven valid.
static const double PLAY = 1e-6;

// What is near a rest: this far, and so many times what the part has to rise to be clear.
static const double LEAST_RADIUS = 0.02, RADIUS_IN_RISES = 3;

typedef struct {
  mabrrt_problem *problem;
  resting_contact *rests;
  size_t count;
  double margin;  // that the end in question must keep: a start may lie within the world's
  work_meter *meter;
} rest_search;

static double gap_when_lifted(const rest_search *s, shape_pair pair, const double *lift,
                              double limit) {
  for (size_t i = 0; i < 3; i++) {
    pair.frame.origin[i] += lift[i];
  }
  return KERNEL(shapes_gap, isa_for_one(), &pair, limit, s->meter);
}

static void find_direction(const shape_pair *pair, size_t index, double length, double *lift) {
  const size_t axis = index % 3;
  double direction[3] = {0, 0, 1};
  if (index > 0) {
    const shape *owner = index <= 6 ? pair->fixed : pair->moving;
    copy_numbers(direction, owner->rotated ? owner->axes[axis] : TRANSFORM_IDENTITY.axes[axis], 3);
  }
  if (index > 6) {
    transform_direction(&pair->frame, direction, direction);
  }
  for (size_t i = 0; i < 3; i++) {
    lift[i] = (index % 2 ? -length : length) * direction[i];
  }
}

// The shortest that will do, in the direction in which it gains most. The gap is below `limit`.
static bool find_lift(const rest_search *s, const shape_pair *pair, double limit,
                      resting_contact *c) {
  for (int n = 0; n < LIFTS; n++) {
    const double length = SHORTEST_LIFT * (1 << n);
    double widest = 0;
    for (size_t i = 0; i < DIRECTIONS; i++) {
      double lift[3];
      find_direction(pair, i, length, lift);
      const double gap = gap_when_lifted(s, *pair, lift, limit + length);
      if (gap > widest + PLAY / 8) {
        widest = gap;
        copy_numbers(c->lift, lift, 3);
      }
    }
    if (widest >= length / 2) {
      c->least_gap = widest - PLAY;
      return true;
    }
  }
  return false;
}

static void find_rates(const manipulator_model *m, size_t carrier, double *rates) {
  const body_bounds *bounds = &m->sphere_model.bodies[carrier];
  for (size_t b = carrier; b > 0; b = m->chain.bodies[b].parent) {
    const chain_body *body = &m->chain.bodies[b];
    rates[body->driver] += fabs(body->multiplier) *
                           (bounds->lipschitz[b] + (body->is_prismatic ? 0 : bounds->bound.radius));
  }
}

// An exemption is for a whole link, so each of its solids gets a contact. Those that do not touch
// have nothing near, and only the usual rule.
static void add_link(rest_search *s, size_t link, const transform *body, size_t obstacle) {
  const mabrrt_problem *p = s->problem;
  const manipulator_model *m = p->robot.manipulator;
  const link_solids *solids = &m->sphere_model.solids;
  const double padding = m->collision_filter.padding + m->chain.links[link].padding;
  const double usual = padding + p->world.margin;
  size_t count = s->count;
  bool touches = false;
  for (size_t i = 0; i < solids->count; i++) {
    const link_solid *solid = &solids->items[i];
    if (solid->link != link) {
      continue;
    }
    const shape_pair pair = {&solid->shape, shape_at(&p->world.obstacles, obstacle),
                             .frame = *body};
    const double gap = gap_when_lifted(s, pair, (double[3]){0}, usual + TOUCHING);
    resting_contact c = {.solid = i, .obstacle = obstacle};
    if (count == MOST_RESTS ||
        (gap < usual + TOUCHING && !find_lift(s, &pair, usual + 2 * TOUCHING, &c))) {
      return;
    }
    const double rise = usual + p->world.collision_resolution + sqrt(dot3(c.lift, c.lift));
    c.radius = gap < usual + TOUCHING ? LEAST_RADIUS + RADIUS_IN_RISES * rise : 0;
    transform_point(body, solid->shape.center, c.place);
    find_rates(m, solid->body, c.rates);
    for (size_t k = 0; k < s->count; k++) {
      c.is_repeat |= s->rests[k].solid == i && s->rests[k].obstacle == obstacle;
    }
    s->rests[count++] = c;
    touches |= gap < clamp(padding + s->margin, TOUCHING, HIGHEST_HOVER);
  }
  s->count = touches ? count : s->count;
}

// For the parts that one rigid body carries, at this frame.
static void add_body(rest_search *s, size_t carrier, const transform *body) {
  const manipulator_model *m = s->problem->robot.manipulator;
  const world *environment = &s->problem->world;
  const bounding_sphere *bound = &m->sphere_model.bodies[carrier].bound;
  const double reach = bound->radius + HIGHEST_HOVER;
  double centre[3];
  transform_point(body, bound->center, centre);
  for (size_t link = m->chain.first_attachment; link < m->chain.link_count; link++) {
    shape_walk walk;
    shape_walk_around(&walk, 3, centre, (const double[]){reach, reach, reach}, true);
    for (size_t i; m->chain.links[link].body == carrier &&
                   (i = shape_walk_next(&walk, &environment->obstacles, s->meter)) != NO_SHAPE;) {
      if (i < environment->first_wall && !collision_filter_allows(&m->collision_filter, link, i)) {
        add_link(s, link, body, i);
      }
    }
  }
}

static void add_state(rest_search *s, const double *state) {
  const manipulator_model *m = s->problem->robot.manipulator;
  transform bodies[MAX_RIGID_BODIES];
  manipulator_place(m, state, bodies);
  for (size_t b = 1; b < m->chain.body_count; b++) {
    add_body(s, b, &bodies[b]);
  }
}

// Only a goal that fixes where a part is can set it down. In a wider one it may as well end clear.
static void add_goal(rest_search *s, const goal *g) {
  const robot *r = &s->problem->robot;
  double middle[MABRRT_MAX_DIMENSIONS] = {0}, play = 0;
  for (size_t j = 0; j < robot_joint_count(r); j++) {
    middle[j] = (g->min[j] + g->max[j]) / 2;
    play = greater(play, r->lipschitz[j] * (g->max[j] - g->min[j]) / 2);
  }
  if (play < LEAST_RADIUS) {
    add_state(s, middle);
  }
  for (const frame_target *t = g->tip.targets; t < g->tip.targets + g->tip.count; t++) {
    if (t->has_position && t->has_orientation && frame_target_radius(t) < LEAST_RADIUS) {
      transform frame = t->region.target;
      copy_numbers(frame.origin, t->position, 3);
      const transform body = transform_compose(frame, transform_invert(t->frame.offset));
      add_body(s, t->frame.body, &body);
    }
  }
}

static void warn(const rest_search *s, size_t first, bool is_start, warning_list *warnings) {
  const manipulator_model *m = s->problem->robot.manipulator;
  if (s->count > first) {
    const size_t link = m->sphere_model.solids.items[s->rests[first].solid].link;
    warnings_add(warnings,
                 warning_of(is_start ? "start_in_contact" : "goal_in_contact",
                            is_start ? "/start" : "/goal",
                            "\"%.*s\" rests on an obstacle in the %s. Near there the plan may be "
                            "as close to it, but presses no deeper.",
                            SHOWN(m->chain.link_names[link]), is_start ? "start" : "goal"));
  }
}

static bool exempt_pairs(mabrrt_problem *p) {
  manipulator_model *own = problem_own_manipulator(p);
  const collision_filter *shared = &p->scene->robot.manipulator->collision_filter;
  for (size_t i = 0; own && i < p->world.rest_count; i++) {
    const resting_contact *c = &p->world.rests[i];
    if (!collision_filter_exempt_copy(&own->collision_filter, shared,
                                      own->sphere_model.solids.items[c->solid].link, c->obstacle)) {
      return false;
    }
  }
  return own;
}

bool resting_fit(mabrrt_problem *p, warning_list *warnings, work_meter *w) {
  const kinematic_chain *chain = &p->robot.manipulator->chain;
  if (chain->first_attachment == chain->link_count) {
    return true;
  }
  rest_search s = {p, malloc(MOST_RESTS * sizeof *s.rests), .meter = w};
  if (!s.rests) {
    return false;
  }
  add_state(&s, p->start);
  warn(&s, 0, true, warnings);
  const size_t of_start = s.count;
  const goal_list goals = problem_goals(p);
  s.margin = p->world.margin;
  for (size_t i = 0; i < goals.count; i++) {
    add_goal(&s, &goals.items[i]);
  }
  warn(&s, of_start, false, warnings);

  resting_contact *kept = s.count > 0 ? malloc(s.count * sizeof *kept) : NULL;
  if (kept) {
    p->world.rests = memcpy(kept, s.rests, s.count * sizeof *kept);
    p->world.rest_count = s.count;
  }
  free(s.rests);
  return s.count == 0 || (kept && exempt_pairs(p));
}

void resting_free(mabrrt_problem *p) {
  if (p->own_manipulator) {
    collision_filter_free_copy(&p->own_manipulator->collision_filter,
                               &p->scene->robot.manipulator->collision_filter);
  }
  free(p->world.rests);
}
