// Branch and bound over the goal's bounding box. A box of states with centre c is ruled out if
//
//   it lies outside the goal's ball;
//   some constraint is broken throughout it, by affine arithmetic or by how far a frame can turn;
//   or the body at c is deeper in an obstacle than it can move within the box, which is at most
//   |half of the position's sides| + sum over i of lipschitz[i] half[i].
//
// Any other box is cut in halves. A valid state in the goal ends the attempt, so a problem that has
// a solution usually pays for one test.
#include "problem/infeasibility.h"

#include "formulas/program.h"
#include "geometry/shape_walk.h"
#include "geometry/signed_distance.h"
#include "problem/describe.h"
#include "problem/joint_ranges.h"
#include "robots/manipulator/manipulator.h"
#include "validity/faults.h"
#include "validity/orientation_limits.h"
#include "world/manipulator_in_world.h"

#include <stdio.h>

enum {
  // Every query pays for these limits in the worst case: some milliseconds. A goal that needs more
  // is left to the search, which then ends unsolved.
  MOST_BOXES = 1024,
  PROOF_INTERVALS = 64,  // polls of the work meter
  FULL_PROOFS = 16,      // more goals than this share the work of so many
};

// A share of the motion within a box, which is added to it to cover rounding.
static const double SAFETY = 1e-6;

// A component that is free has a `half` of about FREE_BOUND.
typedef struct {
  double centre[MABRRT_MAX_DIMENSIONS], half[MABRRT_MAX_DIMENSIONS];
} state_box;

typedef struct {
  const mabrrt_problem *problem;
  robot shrunk;  // with no constraints, and parts that change from box to box
  state_box whole;
  size_t boxes_left;
  work_meter meter;
  fault first;  // of the first state in the goal that was tried
  double first_state[MABRRT_MAX_DIMENSIONS];
} prover;

static void explain_fault(const mabrrt_problem *p, fault found, const double *state,
                          explanation *why) {
  char text[192];
  problem_describe_fault(p, found, state, text, sizeof text);
  snprintf(why->text, sizeof why->text, "No state in the goal is valid: the robot %s%s.", text,
           found.kind == FAULT_COLLISION && p->world.margin > 0 ? ", or with its margin" : "");
}

// ---- Bounds -------------------------------------------------------------------------------------

static bool misses_bounds(const goal *g, const robot *r, size_t i) {
  bool misses = true;
  for (int turns = -1; turns <= 1; turns++) {
    const double shift = r->metric.is_angle[i] ? 2 * M_PI * turns : 0;
    misses &= g->min[i] + shift >= r->state_max[i] || g->max[i] + shift <= r->state_min[i];
  }
  return misses;
}

static bool is_past_bounds(const mabrrt_problem *p, explanation *why) {
  const robot *r = &p->robot;
  const goal *g = &p->goal;
  double nearest[MABRRT_MAX_DIMENSIONS];
  size_t cause = SIZE_MAX;
  bool misses = false;
  for (size_t i = 0; i < r->state_size; i++) {
    nearest[i] = r->metric.is_angle[i] ? g->center[i]
                                       : clamp(g->center[i], r->state_min[i], r->state_max[i]);
    cause = !misses && (nearest[i] != g->center[i] || misses_bounds(g, r, i)) ? i : cause;
    misses |= misses_bounds(g, r, i);
  }
  if (!misses && !(g->is_ball && cause != SIZE_MAX && !goal_contains(g, r, nearest))) {
    return false;
  }
  const double typical = g->is_ball                             ? g->center[cause]
                         : g->min[cause] >= r->state_max[cause] ? g->min[cause]
                                                                : g->max[cause];
  char bound[192];
  problem_describe_bound(p, cause, typical <= r->state_min[cause], bound, sizeof bound);
  snprintf(why->text, sizeof why->text, "The goal is out of bounds: its %.*s, %.15g, is %s.",
           SHOWN(r->state_names[cause]), typical, bound);
  return true;
}

// ---- Braking ------------------------------------------------------------------------------------

// Braking as hard as it may, a joint still meets its bound at sqrt(v^2 - 2 a room). It is no slower
// at any time before, so a goal that asks for less cannot be reached.
static bool cannot_stop(const mabrrt_problem *p, explanation *why) {
  const robot *r = &p->robot;
  const size_t joints = robot_joint_count(r);
  for (size_t j = 0; j < joints; j++) {
    const double speed = p->start[joints + j], rate = robot_control_limit(r, j);
    const double room = joint_room_ahead(r, p->start, j);
    const double allowed =
        greater(speed > 0 ? p->goal.max[joints + j] : -p->goal.min[joints + j], 0);
    const double needed = (speed * speed - allowed * allowed) / (2 * rate);
    if (speed != 0 && needed > (1 + SAFETY) * room) {
      snprintf(
          why->text, sizeof why->text,
          "Joint \"%.*s\" starts too fast: it needs %.4g to brake, and its limit is %.4g away.",
          SHOWN(r->state_names[j]), needed, room);
      return true;
    }
  }
  return false;
}

// ---- Boxes of states ----------------------------------------------------------------------------

static state_box box_of_goal(const goal *g, const robot *r) {
  state_box box;
  for (size_t i = 0; i < r->state_size; i++) {
    const bool is_angle = r->metric.is_angle[i], is_free = is_angle && isinf(g->min[i]);
    const double low = is_free ? -M_PI : is_angle ? g->min[i] : greater(g->min[i], r->state_min[i]);
    const double high = is_free ? M_PI : is_angle ? g->max[i] : lesser(g->max[i], r->state_max[i]);
    box.centre[i] = high - low < FREE_BOUND / 2 ? (low + high) / 2 : clamp(0, low, high);
    box.half[i] = greater(high - box.centre[i], box.centre[i] - low);
  }
  return box;
}

static bool is_outside_ball(const goal *g, const robot *r, const state_box *box) {
  double nearest[MABRRT_MAX_DIMENSIONS];
  for (size_t i = 0; i < r->state_size; i++) {
    nearest[i] = clamp(g->center[i], box->centre[i] - box->half[i], box->centre[i] + box->half[i]);
  }
  metric_copy_wrapped(&r->metric, nearest, nearest);
  return g->is_ball &&
         metric_distance(&r->metric, g->center, nearest) > (1 + SAFETY) * g->tolerance;
}

static bool breaks_constraint(const robot *r, state_box box) {
  double slopes[MABRRT_MAX_DIMENSIONS] = {0};
  double low[MABRRT_MAX_CONSTRAINTS], high[MABRRT_MAX_CONSTRAINTS];
  for (size_t i = 0; i < r->state_size; i++) {
    const bool wraps = r->metric.is_angle[i] && fabs(box.centre[i]) + box.half[i] > M_PI;
    box.centre[i] = wraps ? 0 : box.centre[i];
    box.half[i] = (1 + SAFETY) * (wraps ? M_PI : box.half[i]);
  }
  const affine_states states = {batch_of_one(box.centre), batch_of_one(slopes),
                                batch_of_one(box.half)};
  KERNEL(enclose, isa_for_one(), r->constraints, &states, r->constraint_count, batch_of_one(low),
         batch_of_one(high));
  bool breaks = false;
  for (size_t i = 0; i < r->constraint_count; i++) {
    breaks |= low[i] > 0;
  }
  return breaks;
}

static bool turns_too_far_throughout(const robot *r, const state_box *box) {
  double excess, turn = 0;
  KERNEL(orientation_excess, isa_for_one(), r->manipulator, batch_of_one(box->centre), 1, &excess);
  for (size_t j = 0; j < r->manipulator->chain.joint_count; j++) {
    turn += r->manipulator->orientation_constraints.turn_rates[j] * box->half[j];
  }
  return excess > (1 + SAFETY) * turn;
}

// What the part holds wherever it is moved by `depth`. A sphere's radius may become negative.
static body_part shrink(body_part part, size_t dimensions, double depth) {
  const double thinnest = part_inner_radius(&part, dimensions);
  if (part.type != MABRRT_SHAPE_BOX || depth >= thinnest) {
    return (body_part){MABRRT_SHAPE_SPHERE, .radius = thinnest - depth};
  }
  for (size_t axis = 0; axis < dimensions; axis++) {
    part.half[axis] -= depth;
  }
  return part;
}

static bool collides_throughout(prover *p, const state_box *box, const double *centre) {
  const robot *r = &p->problem->robot;
  double squared = 0, travel = 0;
  bool has_spatial_box = false;
  for (size_t i = 0; i < r->state_size; i++) {
    squared += robot_is_position(r, i) ? box->half[i] * box->half[i] : 0;
    travel += r->lipschitz[i] * box->half[i];
  }
  travel = (1 + SAFETY) * (travel + sqrt(squared));
  for (size_t i = 0; i < r->part_count; i++) {
    has_spatial_box |= r->parts[i].type == MABRRT_SHAPE_BOX && r->world_size == 3;
  }

  // The distance of a box in space may be understated, so only its contacts prove anything.
  const double margin = has_spatial_box ? 0 : world_least_clearance(&p->problem->world);
  const bool by_parts = r->part_count > 0 && travel > margin;
  for (size_t i = 0; i < r->part_count; i++) {
    p->shrunk.parts[i] =
        by_parts ? shrink(r->parts[i], r->world_size, travel - margin) : r->parts[i];
  }
  const clearance_rule rule = {.distance = by_parts ? 0 : margin};
  const validity_rules rules = {.robot = &p->shrunk,
                                .world = &p->problem->world,
                                .collision_tolerance = by_parts ? 0 : travel,
                                .meter = &p->meter,
                                .clearance = &rule,
                                .proves_contact = true};
  return state_fault(&rules, centre) == FAULT_COLLISION;
}

// The component that has been cut the least, of those that matter; or SIZE_MAX.
static size_t choose_cut(const prover *p, const state_box *box) {
  const robot *r = &p->problem->robot;
  size_t widest = SIZE_MAX;
  double most = 0;
  for (size_t i = 0; i < r->state_size; i++) {
    const double width = p->first.kind == FAULT_COLLISION
                             ? box->half[i] * (robot_is_position(r, i) ? 1 : r->lipschitz[i])
                             : box->half[i] / p->whole.half[i];
    if (box->half[i] < FREE_BOUND / 4 && width > most) {
      widest = i;
      most = width;
    }
  }
  return widest;
}

static bool is_ruled_out(prover *p, state_box box) {
  const mabrrt_problem *problem = p->problem;
  const robot *r = &problem->robot;
  if (is_outside_ball(&problem->goal, r, &box)) {
    return true;
  }

  // Try its centre.
  double centre[MABRRT_MAX_DIMENSIONS];
  metric_copy_wrapped(&r->metric, centre, box.centre);
  const clearance_rule rule = {.distance = world_least_clearance(&problem->world)};
  const validity_rules rules = {r, &problem->world, .meter = &p->meter, .clearance = &rule};
  const fault found =
      KERNEL(first_fault, isa_for_one(), &rules, batch_of_one(centre), batch_of_one(centre), 1);
  if (p->boxes_left-- == 0 || p->meter.stopped ||
      (found.kind == FAULT_NONE && goal_contains(&problem->goal, r, centre))) {
    return false;
  }
  if (p->first.kind == FAULT_NONE) {
    p->first = found;
    copy_numbers(p->first_state, centre, r->state_size);
  }

  // Bound.
  if ((r->constraints && breaks_constraint(r, box)) ||
      (robot_keeps_orientations(r) && turns_too_far_throughout(r, &box)) ||
      collides_throughout(p, &box, centre)) {
    return true;
  }

  // Branch.
  const size_t i = choose_cut(p, &box);
  if (i == SIZE_MAX || box.half[i] < SAFETY * p->whole.half[i]) {
    return false;
  }
  box.half[i] /= 2;
  state_box other = box;
  box.centre[i] -= box.half[i];
  other.centre[i] += box.half[i];
  return is_ruled_out(p, box) && is_ruled_out(p, other);
}

// ---- A manipulator's tip -----------------------------------------------------------------------

static bool is_out_of_reach(const mabrrt_problem *p, const frame_target *t, explanation *why) {
  const kinematic_chain *chain = &p->robot.manipulator->chain;
  const bounding_sphere range =
      sphere_model_range_of_point(chain, t->frame.body, t->frame.offset.origin);
  const double beyond = distance3(range.center, t->position) - range.radius;
  if (!(beyond > frame_target_radius(t) + p->robot.manipulator->sphere_model.slack)) {
    return false;
  }
  snprintf(why->text, sizeof why->text,
           "The goal is out of the arm's reach: its position is at least %.3g too far.", beyond);
  return true;
}

// The goal places the tip's rigid body, to within its tolerances. Of each sphere, only the part
// that lies within its solid proves anything.
static bool puts_hand_in_obstacle(const mabrrt_problem *p, const frame_target *t, work_meter *w,
                                  explanation *why) {
  const manipulator_model *manipulator = p->robot.manipulator;
  transform target = t->has_orientation ? t->region.target : TRANSFORM_IDENTITY;
  copy_numbers(target.origin, t->position, 3);
  const transform body = transform_compose(target, transform_invert(t->frame.offset));
  const bool places_body = t->has_orientation && t->region.tolerance < 1;
  for (size_t n = 0; n < manipulator->sphere_model.sphere_count; n++) {
    const link_sphere *sphere = &manipulator->sphere_model.spheres[n];
    if (manipulator->chain.links[sphere->link].body != t->frame.body) {
      continue;
    }
    double centre[3];
    transform_point(&body, places_body ? sphere->center : t->frame.offset.origin, centre);
    const double radius = sphere->inner_radius;
    const double offset = distance3(sphere->center, t->frame.offset.origin) + greater(-radius, 0);
    const double play = frame_target_radius(t) + offset * (places_body ? t->region.tolerance : 1);
    const double padding = manipulator->collision_filter.padding + world_least_clearance(&p->world);
    const double reach = radius + padding;
    shape_walk walk;
    shape_walk_around(&walk, 3, centre, (const double[]){reach, reach, reach}, true);
    for (size_t i; (i = shape_walk_next(&walk, &p->world.obstacles, w)) != NO_SHAPE;) {
      const double gap = distance_to_shape(shape_at(&p->world.obstacles, i), 3, centre) -
                         (i < p->world.first_wall ? reach : radius);
      if (gap + play + manipulator->sphere_model.slack < 0 &&
          !collision_filter_allows(&manipulator->collision_filter, sphere->link, i)) {
        const fault contact = {FAULT_COLLISION, .cause = manipulator_cause(sphere->link, false, i)};
        explain_fault(p, contact, NULL, why);
        return true;
      }
    }
  }
  return false;
}

static bool misses_any_target(const mabrrt_problem *p, work_meter *w, explanation *why) {
  const tip_goal *g = &p->goal.tip;
  for (const frame_target *t = g->targets; t < g->targets + g->count; t++) {
    if (t->has_position && (is_out_of_reach(p, t, why) || puts_hand_in_obstacle(p, t, w, why))) {
      return true;
    }
  }
  return false;
}

// ---- The whole ----------------------------------------------------------------------------------

static bool goal_is_infeasible(const mabrrt_problem *problem, size_t intervals, explanation *why) {
  const robot *r = &problem->robot;
  prover p = {.problem = problem, .shrunk = *r, .boxes_left = MOST_BOXES};
  p.meter = work_meter_limited(&intervals);
  if (robot_accelerates_joints(r) && cannot_stop(problem, why)) {
    return true;
  }
  if (problem->goal.is_tip) {
    return misses_any_target(problem, &p.meter, why);
  }
  if (is_past_bounds(problem, why)) {
    return true;
  }
  p.shrunk.constraint_count = 0;
  p.shrunk.constraints = NULL;
  p.whole = box_of_goal(&problem->goal, r);
  if (!is_ruled_out(&p, p.whole) || p.meter.stopped || p.first.kind == FAULT_NONE) {
    return false;
  }
  explain_fault(problem, p.first, p.first_state, why);
  return true;
}

void infeasibility_prove(mabrrt_problem *problem) {
  const goal_list goals = problem_goals(problem);
  const size_t intervals =
      (size_t)PROOF_INTERVALS * FULL_PROOFS / max_size(goals.count, FULL_PROOFS);
  explanation first = {0}, later;
  bool are_all = true;
  mabrrt_problem single;
  problem_copy_shallowly(&single, problem);
  for (size_t i = 0; i < goals.count; i++) {
    problem_aim_at(&single, &goals.items[i]);
    goals.items[i].is_infeasible = goal_is_infeasible(&single, intervals, i == 0 ? &first : &later);
    are_all &= goals.items[i].is_infeasible;
  }
  if (are_all && goals.count == 1) {
    problem->infeasible = first;
  } else if (are_all) {
    snprintf(problem->infeasible.text, sizeof problem->infeasible.text,
             "None of the %zu goals can be reached. Of the first: %.300s", goals.count, first.text);
  }
}
