#include "planners/geometric/rrt_connect.h"

#include "maths/elementary.h"
#include "planners/geometric/kept_orientations.h"
#include "planners/geometric/lift_off.h"
#include "planners/geometric/sliding.h"
#include "support/numbers.h"
#include "support/order.h"

enum {
  TRIES_AT_ONCE = 8,  // in one call, so that other methods soon get their turn

  // Between new roots in the goal. One root may be walled in, but each costs a draw, which for a
  // manipulator's tip is inverse kinematics.
  TRIES_PER_GOAL = 32,

  RAISES = 8,  // of a state in the goal whose part is pressed in, each twice the last
};

// The longest extension, as a share of the diagonal of the space. Longer ones are mostly blocked in
// clutter, and shorter ones need more nodes to cross open space. A line that slides
// goes on from there, and so may be shorter.
static const double RANGE = 0.15, SLIDING_RANGE = 0.12;

// A blocked line still adds a node if at least LEAST_FREE_SHARE of it is free. That node lies at
// KEPT_SHARE of the free part, since little grows from a node against a wall. Found by trial.
static const double LEAST_FREE_SHARE = 0.1, KEPT_SHARE = 0.7;

// The first of those raises, as a share of a whole lift: some micrometres.
static const double LEAST_RAISE = 1e-3;

// A walk ends with a stride that brings it nearer by less than this share of a whole one.
static const double LEAST_STRIDE = 0.1;

// The progress that any extension counts as, so that a tree that is stuck leaves the other a turn.
static const double LEAST_PROGRESS = 0.1;

// Work: a draw from the goal counts as so many tests of a state. A query for the nearest node has a
// fixed part, and in n dimensions visits up to about VISITS n^2 nodes.
static const double GOAL_DRAW_TESTS = 20, QUERY_WORK = 50, VISITS = 10;

void rrt_connect_reserve(rrt_connect *rt, arena *a, simulator *sim, size_t capacity) {
  const robot *r = sim->robot;
  *rt = (rrt_connect){.sim = sim};
  for (size_t i = 0; i < r->state_size; i++) {
    rt->moves[i] = line_is_drivable(r) || robot_is_position(r, i) || r->lipschitz[i] > 0 ||
                   r->metric.is_angle[i];
    const double side = r->metric.weights[i] * (r->sample_max[i] - r->sample_min[i]);
    rt->range =
        hypotenuse(rt->range, rt->moves[i] ? (sim->has_screen ? SLIDING_RANGE : RANGE) * side : 0);
  }
  for (size_t side = 0; side < 2; side++) {
    rrt_connect_tree *t = &rt->trees[side];
    polyline_reserve(&t->states, a, r, capacity);
    t->parents = arena_take(a, capacity, sizeof *t->parents);
    t->is_checked = arena_take(a, capacity, sizeof *t->is_checked);
    neighbors_reserve(&t->index, a, sim->isa, &r->metric, capacity);
  }
  rt->renumbered = arena_take(a, sim->has_screen ? capacity : 0, sizeof *rt->renumbered);
}

void rrt_connect_project(const rrt_connect *rt, double *state) {
  for (size_t i = 0; i < rt->sim->robot->state_size; i++) {
    state[i] = rt->moves[i] ? state[i] : rt->sim->problem->start[i];
  }
}

// Returns the new node, or its parent if the tree is full.
static uint32_t add_node(rrt_connect_tree *t, uint32_t parent, const double *state) {
  const uint32_t id = (uint32_t)t->states.count;
  if (!polyline_add(&t->states, state)) {
    return parent;
  }
  t->parents[id] = parent;
  t->is_checked[id] = false;
  neighbors_add(&t->index, state, id);
  return id;
}

// Where a part rests on something, the root gets a child that lifts it clear.
static void add_root(rrt_connect *rt, rrt_connect_tree *t, const double *state) {
  const uint32_t root = add_node(t, NO_ITEM, state);
  double lifted[MABRRT_MAX_DIMENSIONS];
  copy_numbers(lifted, state, t->states.size);
  if (root != NO_ITEM && lift_off(rt->sim, 1, lifted) && line_seems_free(rt->sim, state, lifted)) {
    add_node(t, root, lifted);
  }
}

static void restart_trees(rrt_connect *rt, const double *from, const double *to) {
  for (size_t side = 0; side < 2; side++) {
    rt->trees[side].states.count = 0;
    rt->trees[side].progress = 0;
    neighbors_clear(&rt->trees[side].index);
  }
  rt->tries = 0;
  rt->ends_in_goal = !to;
  add_root(rt, &rt->trees[0], from);
  if (to) {
    add_root(rt, &rt->trees[1], to);
  }
}

void rrt_connect_begin(rrt_connect *rt, const double *from, const double *to) {
  restart_trees(rt, from, to);
  rt->max_tries = SIZE_MAX;
  rt->has_second_leg = false;
}

void rrt_connect_go_via(rrt_connect *rt, const double *via) {
  const size_t size = rt->sim->robot->state_size;
  double from[MABRRT_MAX_DIMENSIONS];
  copy_numbers(from, polyline_at(&rt->trees[0].states, 0), size);
  copy_numbers(rt->finally, polyline_at(&rt->trees[1].states, 0), size);
  rt->has_second_leg = true;
  rt->finally_in_goal = rt->ends_in_goal;
  restart_trees(rt, from, via);
}

// A ball's centre is the first root of every route. A goal for the tip has several good roots,
// which come from the nearest on, and later take turns with random ones.
static size_t number_draw(rrt_connect *rt) {
  const goal *g = &rt->sim->problem->goal;
  return g->is_tip ? rt->tip_draws++ % (2 * g->solutions.count + 1) : rt->tries;
}

static bool can_be_root(rrt_connect *rt, const double *state) {
  return rt->sim->has_screen ? line_seems_free(rt->sim, state, state)
                             : simulator_allows(rt->sim, state);
}

// A state that is drawn where a part is set down may press it in by a hair, and is then raised.
static bool raise_within_goal(rrt_connect *rt, double *state) {
  const mabrrt_problem *problem = rt->sim->problem;
  for (int i = 0; i < RAISES && lift_off(rt->sim, LEAST_RAISE * (1 << i), state) &&
                  goal_contains(&problem->goal, &problem->robot, state);
       i++) {
    if (can_be_root(rt, state)) {
      return true;
    }
  }
  return false;
}

static void add_goal(rrt_connect *rt, rng *random) {
  const mabrrt_problem *problem = rt->sim->problem;
  double state[MABRRT_MAX_DIMENSIONS] = {0};
  goal_sample_from_middle(&problem->goal, &problem->robot, number_draw(rt), random, state);
  if (!problem->goal.is_ball || rt->tries > 0) {
    simulator_charge(rt->sim, GOAL_DRAW_TESTS * rt->sim->test_work);
  }
  if (robot_keeps_orientations(&problem->robot)) {
    kept_orientations_project(rt->sim, 1, state);
  }
  const bool inside = goal_contains(&problem->goal, &problem->robot, state);
  rrt_connect_project(rt, state);
  if (inside && (can_be_root(rt, state) || raise_within_goal(rt, state))) {
    add_root(rt, &rt->trees[1], state);
  }
}

void rrt_connect_follow(rrt_connect *rt, rng *random, const control_path *hint) {
  add_goal(rt, random);
  for (size_t side = 0; side < 2 && rt->trees[side].states.count > 0; side++) {
    rrt_connect_tree *t = &rt->trees[side];
    uint32_t last = 0;
    for (size_t i = 1; i <= hint->count && !simulator_stopped(rt->sim); i++) {
      const double *next = control_path_state(hint, side == 0 ? i : hint->count - i);
      if (line_seems_free(rt->sim, polyline_at(&t->states, last), next)) {
        last = add_node(t, last, next);
      }
    }
  }
}

static neighbor find_nearest(rrt_connect *rt, const rrt_connect_tree *t, const double *state) {
  const double size = (double)rt->sim->robot->state_size;
  simulator_charge(rt->sim,
                   QUERY_WORK + size * lesser((double)t->states.count, VISITS * size * size));
  return neighbors_nearest(&t->index, state, INFINITY, rt->sim->rules.meter);
}

// Goes from a node towards a state, by at most `most` of the way. Returns whether it got there.
static bool extend(rrt_connect *rt, rrt_connect_tree *t, uint32_t *node, const double *target,
                   double most) {
  const metric *m = &rt->sim->robot->metric;
  const double *from = polyline_at(&t->states, *node);
  double end[MABRRT_MAX_DIMENSIONS];
  metric_between(m, from, target, most, end);
  const double share = line_free_share(rt->sim, from, end);
  if (share < 1 && share > LEAST_FREE_SHARE) {
    metric_between(m, from, end, KEPT_SHARE * share, end);
    if (line_free_share(rt->sim, from, end) == 1) {
      *node = add_node(t, *node, end);
    }
  } else if (share == 1) {
    *node = add_node(t, *node, end);
  }
  return share == 1;
}

// The same by sliding, all the way.
static bool slide(rrt_connect *rt, rrt_connect_tree *t, uint32_t *node, const double *target,
                  bool persists) {
  slide_path path;
  const bool arrives =
      slide_towards(rt->sim, polyline_at(&t->states, *node), target, rt->range, persists, &path);
  for (size_t i = 0; i < path.count; i++) {
    *node = add_node(t, *node, path.points[i]);
  }
  return arrives && t->states.count < t->states.capacity;
}

// Goes towards a state in strides that keep the orientation constraints. Returns whether it got
// there, which it only tries if it `must_arrive`.
static bool walk(rrt_connect *rt, rrt_connect_tree *t, uint32_t *node, const double *target,
                 bool must_arrive) {
  const metric *m = &rt->sim->robot->metric;
  const double stride = lesser(kept_orientations_stride(rt->sim->robot), rt->range);
  double left = metric_distance(m, polyline_at(&t->states, *node), target);
  while (!simulator_stopped(rt->sim)) {
    const bool is_last = left <= stride && must_arrive;
    double end[MABRRT_MAX_DIMENSIONS];
    metric_between(m, polyline_at(&t->states, *node), target, lesser(stride / left, 1), end);
    if (is_last) {
      copy_numbers(end, target, m->size);
    } else if (!kept_orientations_project(rt->sim, ROUTE_SHARE, end) ||
               metric_distance(m, end, target) > left - LEAST_STRIDE * stride) {
      return false;
    }
    const bool arrives =
        rt->sim->has_screen ? slide(rt, t, node, end, is_last) : extend(rt, t, node, end, 1);
    const double before = left;
    left = metric_distance(m, polyline_at(&t->states, *node), target);
    if (is_last || left > before - LEAST_STRIDE * stride) {
      return is_last && arrives;
    }
  }
  return false;
}

static bool head_for(rrt_connect *rt, rrt_connect_tree *t, uint32_t *node, const double *target,
                     bool must_arrive) {
  return (robot_keeps_orientations(rt->sim->robot) ? walk : slide)(rt, t, node, target,
                                                                   must_arrive);
}

// Removes a node and all that grew from it, by adding the others anew. Parents come first.
static void prune(rrt_connect *rt, rrt_connect_tree *t, uint32_t cut) {
  const uint32_t count = (uint32_t)t->states.count;
  t->states.count = 0;
  neighbors_clear(&t->index);
  for (uint32_t id = 0; id < count; id++) {
    const bool is_root = t->parents[id] == NO_ITEM, is_checked = t->is_checked[id];
    const uint32_t parent = is_root ? NO_ITEM : rt->renumbered[t->parents[id]];
    rt->renumbered[id] = NO_ITEM;
    if (id != cut && (is_root || parent != NO_ITEM)) {
      double state[MABRRT_MAX_DIMENSIONS];
      copy_numbers(state, polyline_at(&t->states, id), t->states.size);
      rt->renumbered[id] = add_node(t, parent, state);
      t->is_checked[rt->renumbered[id]] = is_checked;
    }
    simulator_charge(rt->sim, QUERY_WORK);
  }
}

// Looks closely at the lines from a node to its root. If one is blocked it prunes the tree there,
// and returns false.
static bool check_branch(rrt_connect *rt, rrt_connect_tree *t, uint32_t id) {
  uint32_t cut = NO_ITEM;
  for (; rt->sim->has_screen && t->parents[id] != NO_ITEM; id = t->parents[id]) {
    t->is_checked[id] =
        t->is_checked[id] || line_seems_free(rt->sim, polyline_at(&t->states, t->parents[id]),
                                             polyline_at(&t->states, id));
    cut = t->is_checked[id] ? cut : id;
  }
  if (cut != NO_ITEM) {
    prune(rt, t, cut);
  }
  return cut == NO_ITEM;
}

static bool trace_from_root(const rrt_connect_tree *t, uint32_t id, polyline *out) {
  const size_t first = out->count;
  for (; t->parents[id] != NO_ITEM; id = t->parents[id]) {
    if (!polyline_splice(out, first, 0, polyline_at(&t->states, id), 1)) {
      out->count = first;
      return false;
    }
  }
  return true;
}

static uint32_t find_nearest_to_goal(rrt_connect *rt) {
  const mabrrt_problem *problem = rt->sim->problem;
  const rrt_connect_tree *t = &rt->trees[0];
  ranked nearest = {INFINITY, 0};
  for (uint32_t id = 0; id < t->states.count && !simulator_stopped(rt->sim); id++) {
    const double distance =
        goal_distance(&problem->goal, &problem->robot, polyline_at(&t->states, id));
    nearest = distance < nearest.key ? (ranked){distance, id} : nearest;
    simulator_charge(rt->sim, rt->sim->test_work);
  }
  return nearest.item;
}

bool rrt_connect_trace_nearest(rrt_connect *rt, polyline *out) {
  uint32_t nearest;
  do {
    nearest = find_nearest_to_goal(rt);
  } while (!check_branch(rt, &rt->trees[0], nearest));
  return trace_from_root(&rt->trees[0], nearest, out);
}

// The two nodes are at one place.
static rrt_connect_outcome end_leg(rrt_connect *rt, const uint32_t nodes[2], polyline *out) {
  const size_t first = out->count;
  bool fits = trace_from_root(&rt->trees[0], nodes[0], out);
  for (uint32_t id = nodes[1]; (id = rt->trees[1].parents[id]) != NO_ITEM;) {
    fits &= polyline_add(out, polyline_at(&rt->trees[1].states, id));
  }
  if (!fits) {
    return RRT_CONNECT_FAILED;
  }
  if (!line_is_drivable(rt->sim->robot)) {
    polyline_pull_taut(out, rt->sim, first - 1);
  }
  if (!rt->has_second_leg) {
    return RRT_CONNECT_FOUND;
  }
  rt->has_second_leg = false;
  restart_trees(rt, polyline_at(out, out->count - 1), rt->finally_in_goal ? NULL : rt->finally);
  return RRT_CONNECT_GOES_ON;
}

// Grows the smaller tree, and then tries to reach its newest node from the other. The first try
// only tests the straight line between the roots.
static bool try_to_join(rrt_connect *rt, rng *random, uint32_t nodes[2]) {
  const size_t side = rt->trees[1].states.count <= rt->trees[0].states.count;
  rrt_connect_tree *grown = &rt->trees[side], *other = &rt->trees[!side];
  nodes[side] = (uint32_t)grown->states.count - 1;
  if (rt->tries > 0) {
    double target[MABRRT_MAX_DIMENSIONS];
    robot_sample(rt->sim->robot, random, target);
    rrt_connect_project(rt, target);
    const neighbor near = find_nearest(rt, grown, target);
    nodes[side] = near.item;
    extend(rt, grown, &nodes[side], target, lesser(rt->range / near.distance, 1));
    if (nodes[side] == near.item) {
      return false;
    }
  }
  const double *tip = polyline_at(&grown->states, nodes[side]);
  nodes[!side] = find_nearest(rt, other, tip).item;
  return extend(rt, other, &nodes[!side], tip, 1);
}

// The same for a robot that has a screen, or orientation constraints.
static bool try_to_join_by_sliding(rrt_connect *rt, rng *random, uint32_t nodes[2]) {
  const metric *m = &rt->sim->robot->metric;
  rrt_connect_tree *trees = rt->trees;
  const size_t side = trees[1].progress <= trees[0].progress;
  rrt_connect_tree *grown = &trees[side];
  nodes[side] = (uint32_t)grown->states.count - 1;
  if (rt->tries > 0) {
    double target[MABRRT_MAX_DIMENSIONS];
    robot_sample(rt->sim->robot, random, target);
    const neighbor near = find_nearest(rt, grown, target);
    const double *from = polyline_at(&grown->states, near.item);
    metric_between(m, from, target, lesser(rt->range / near.distance, 1), target);
    nodes[side] = near.item;
    head_for(rt, grown, &nodes[side], target, false);
    grown->progress +=
        LEAST_PROGRESS +
        metric_distance(m, from, polyline_at(&grown->states, nodes[side])) / rt->range;
    if (nodes[side] == near.item) {
      return false;
    }
  }
  nodes[!side] = find_nearest(rt, &trees[!side], polyline_at(&grown->states, nodes[side])).item;
  const size_t mover = grown->progress <= trees[!side].progress ? side : !side;
  return head_for(rt, &trees[mover], &nodes[mover],
                  polyline_at(&trees[!mover].states, nodes[!mover]), true) &&
         check_branch(rt, &trees[1], nodes[1]) && check_branch(rt, &trees[0], nodes[0]);
}

rrt_connect_outcome rrt_connect_grow(rrt_connect *rt, rng *random, polyline *out) {
  const polyline *ahead = &rt->trees[0].states, *behind = &rt->trees[1].states;
  const bool slides = rt->sim->has_screen || robot_keeps_orientations(rt->sim->robot);
  for (int i = 0; i < TRIES_AT_ONCE && !simulator_stopped(rt->sim); i++, rt->tries++) {
    if (max_size(ahead->count, behind->count) + 2 > ahead->capacity || rt->tries > rt->max_tries) {
      return RRT_CONNECT_FAILED;
    }
    if (rt->ends_in_goal &&
        (behind->count == 0 || rt->tries % TRIES_PER_GOAL == TRIES_PER_GOAL - 1)) {
      add_goal(rt, random);
    }
    uint32_t nodes[2];
    if (behind->count > 0 && (slides ? try_to_join_by_sliding : try_to_join)(rt, random, nodes)) {
      return end_leg(rt, nodes, out);
    }
  }
  return RRT_CONNECT_GOES_ON;
}
