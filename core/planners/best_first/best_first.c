#include "planners/best_first/best_first.h"

#include "simulation/foresight.h"
#include "support/numbers.h"

#include <string.h>

enum {
  CANDIDATES = 8,   // controls in an expansion, which fill the widest register
  MOST_WIDTH = 32,  // wider batches would be cheaper still, but the search no longer best-first
};

// A node's edges are searched for an arrival only within this many edges of the goal. It is above 1
// in case the robot's stride was measured too low.
static const double NEAR_GOAL_EDGES = 1.5;

// Where nothing else turns steps into cost, h takes a step to cost this share of the mean so far.
// It is below 1 so that h rarely overestimates a good path, whose steps cost less than the mean.
static const double STEP_COST_SHARE = 0.5;

// Where the cost field has no value, h is this many times the start's.
static const double UNREACHED_FACTOR = 1.2;

// Units of work, besides what the simulator charges.
static const double EXPANSION_WORK = 300, EXPANSION_WORK_PER_COMPONENT = 10;
static const double HEURISTIC_WORK = 40, INSERTION_WORK = 100;

void best_first_reserve(best_first *b, arena *a, simulator *sim, control_sampler *controls,
                        size_t max_nodes) {
  const robot *r = sim->robot;
  *b = (best_first){.sim = sim, .controls = controls, .steps_seen = 1};
  copy_numbers(b->rates, r->rates, r->state_size);
  visited_cells_reserve(&b->cells, a, r, max_nodes);
  b->width = min_size(max_size(simulator_free_rows(sim) / CANDIDATES, 1), MOST_WIDTH);
  const size_t stride = b->width * CANDIDATES;
  b->held = batch_reserve(a, r->control_size, stride);
  b->rollouts =
      (batch){arena_take(a, (r->max_steps + 1) * r->state_size * stride, sizeof(double)), stride};
}

void best_first_begin(best_first *b, const double *sides, rng *random) {
  visited_cells_restart(&b->cells, b->sim->problem->start, sides, random);
  b->expansions = b->nearest = 0;
  b->nearest_distance = INFINITY;
}

// ---- The heuristic ------------------------------------------------------------------------------

// The steps to the goal if each component could change by itself.
static double steps_to_goal(const best_first *b, const double *state) {
  const mabrrt_problem *problem = b->sim->problem;
  const robot *r = &problem->robot;
  const goal *g = &problem->goal;
  if (r->metric.has_rotations || r->manipulator) {
    return goal_distance(g, r, state) / r->stride;
  }
  double squared = 0;
  for (size_t i = 0; i < r->state_size; i++) {
    double beyond = greater(g->min[i] - state[i], state[i] - g->max[i]);
    if (r->metric.is_angle[i] && beyond > 0) {
      beyond =
          fabs(wrap_angle(state[i] - (g->min[i] + g->max[i]) / 2)) - (g->max[i] - g->min[i]) / 2;
    }
    beyond = greater(beyond, 0) / b->rates[i];
    squared += beyond * beyond;
  }
  return sqrt(squared);
}

static double read_field(const best_first *b, const double *state) {
  if (!b->field || !cost_field_has_route(b->field)) {
    return 0;
  }
  double position[MOST_AXES];
  robot_position(b->sim->robot, state, position);
  const double value = cost_field_read(b->field, position, 0).value;
  return value < INFINITY ? value : UNREACHED_FACTOR * b->field->start_value;
}

// The field knows the obstacles but only the position, and the direct estimate knows the whole
// state but no obstacle. So h is the greater of the two.
double best_first_heuristic(const best_first *b, const double *state) {
  const cost *c = &b->sim->problem->cost;
  const double around = read_field(b, state);
  if (c->type->follows_lines) {
    return greater(
        around, c->floor * goal_distance(&b->sim->problem->goal, &b->sim->problem->robot, state));
  }
  const double steps = greater(around, steps_to_goal(b, state));
  return c->type == &cost_duration ? steps : steps * STEP_COST_SHARE * b->cost_seen / b->steps_seen;
}

// ---- Expansions ---------------------------------------------------------------------------------

static batch states_after(const best_first *b, size_t steps) {
  return (batch){batch_row(b->rollouts, steps * b->cells.robot->state_size), b->rollouts.stride};
}

static void gather_path(const best_first *b, size_t candidate, size_t steps) {
  for (size_t step = 0; step <= steps; step++) {
    const batch states = states_after(b, step);
    for (size_t i = 0; i < b->sim->problem->robot.state_size; i++) {
      batch_row(b->sim->path, i)[step] = batch_row(states, i)[candidate];
    }
  }
}

// Whether a candidate enters the goal before any fault. If so it is driven into `solution`.
static bool reaches_goal(best_first *b, uint32_t parent, size_t candidate, const double *control,
                         control_path *solution) {
  gather_path(b, candidate, b->edge_steps);
  const size_t arrival = simulator_arrival(b->sim, b->edge_steps);
  if (!arrival || simulator_valid_steps(b->sim, control, arrival) < arrival ||
      !visited_cells_trace(&b->cells, parent, solution)) {
    return false;
  }
  control_path_drive(solution, b->sim, control, arrival);
  return true;
}

// Gives a candidate its cell, if it is valid and beats the node that is there. The cheap checks
// come first, since most candidates lose.
static void try_candidate(best_first *b, uint32_t parent, size_t candidate, const double *control,
                          double cost_limit) {
  simulator *sim = b->sim;
  const robot *r = sim->robot;
  const size_t steps = b->edge_steps;
  double end[MABRRT_MAX_DIMENSIONS] = {0};
  batch_get(states_after(b, steps), candidate, end, r->state_size);
  if (!robot_keeps_bounds(r, end)) {
    if (!robot_is_finite(r, end)) {
      gather_path(b, candidate, steps);
      simulator_valid_steps(sim, control, steps);  // which counts it, and notes where it broke
    }
    return;
  }
  visited_node fresh = {visited_cells_cell(&b->cells, end), parent, (uint32_t)steps,
                        .score.cost = b->cells.nodes[parent].score.cost};
  const visited_node *rival = visited_cells_find(&b->cells, fresh.cell);
  if (rival && rival->is_closed) {
    return;
  }

  // Bound its priority from below. The edge's own cost is known already only if it is a duration.
  const bool is_timed = sim->problem->cost.type == &cost_duration;
  const double ahead = best_first_heuristic(b, end);
  fresh.priority = fresh.score.cost + (is_timed ? (double)steps : 0) + b->heuristic_weight * ahead;
  simulator_charge(sim, HEURISTIC_WORK);
  if ((rival && fresh.priority >= rival->priority) || fresh.score.cost + ahead > cost_limit) {
    return;
  }

  // Test the edge, find its cost, and compare again.
  gather_path(b, candidate, steps);
  if (simulator_valid_steps(sim, control, steps) < steps) {
    return;
  }
  const edge_score score =
      is_timed ? (edge_score){.cost = (double)steps} : simulator_score(sim, control, steps);
  fresh.score = (edge_score){fresh.score.cost + score.cost, score.reward};
  fresh.priority = fresh.score.cost + b->heuristic_weight * ahead;
  if (fresh.priority < (rival ? rival->priority : INFINITY)) {
    visited_cells_put(&b->cells, fresh, end, control);
    b->cost_seen += score.cost;
    b->steps_seen += (double)steps;
    simulator_charge(sim, INSERTION_WORK);
  }
}

typedef struct {
  uint32_t id;
  bool is_near_goal;
} parent_node;

// Closes the best open node, and lays out its candidates as the n-th of those side by side.
static pass_outcome take_parent(best_first *b, size_t n, rng *random, parent_node *parent) {
  const robot *r = &b->sim->problem->robot;
  if (b->expansions == b->max_expansions ||
      !visited_cells_has_room(&b->cells, (n + 1) * CANDIDATES)) {
    return PASS_TOO_LONG;
  }
  if (!visited_cells_pop(&b->cells, &parent->id)) {
    return PASS_EXHAUSTED;
  }
  b->expansions++;
  const double *state = visited_cells_state(&b->cells, parent->id);
  const double distance = goal_distance(&b->sim->problem->goal, r, state);
  if (distance < b->nearest_distance) {
    b->nearest = parent->id;
    b->nearest_distance = distance;
  }
  parent->is_near_goal = distance < NEAR_GOAL_EDGES * (double)b->edge_steps * r->stride;

  const batch controls = control_sampler_take(b->controls, random, CANDIDATES);
  for (size_t i = 0; i < r->control_size; i++) {
    memcpy(batch_row(b->held, i) + n * CANDIDATES, batch_row(controls, i),
           CANDIDATES * sizeof(double));
  }
  for (size_t candidate = 0; candidate < CANDIDATES; candidate++) {
    batch_set(b->rollouts, n * CANDIDATES + candidate, state, r->state_size);
  }
  return PASS_GOES_ON;
}

pass_outcome best_first_expand(best_first *b, rng *random, double cost_limit,
                               control_path *solution) {
  const robot *r = &b->sim->problem->robot;
  parent_node parents[MOST_WIDTH];
  size_t taken = 0;
  pass_outcome outcome = PASS_GOES_ON;
  while (taken < b->width &&
         (outcome = take_parent(b, taken, random, &parents[taken])) == PASS_GOES_ON) {
    taken++;
  }
  if (taken == 0) {
    return outcome;
  }

  // Roll the candidates out side by side.
  const size_t count = taken * CANDIDATES;
  for (size_t step = 0; step < b->edge_steps && !simulator_stopped(b->sim); step++) {
    simulator_advance(b->sim, states_after(b, step), b->held, states_after(b, step + 1), count);
    if (taken > 1) {
      simulator_foresee(b->sim, states_after(b, step), b->held, states_after(b, step + 1), count);
    }
  }
  simulator_charge(b->sim, (double)taken * (EXPANSION_WORK +
                                            EXPANSION_WORK_PER_COMPONENT * (double)r->state_size));

  // Each may end the pass, or take a cell.
  for (size_t candidate = 0; candidate < count && !simulator_stopped(b->sim); candidate++) {
    const parent_node *parent = &parents[candidate / CANDIDATES];
    double control[MABRRT_MAX_DIMENSIONS];
    batch_get(b->held, candidate, control, r->control_size);
    if (!parent->is_near_goal || !reaches_goal(b, parent->id, candidate, control, solution)) {
      try_candidate(b, parent->id, candidate, control, cost_limit);
    } else if (solution->arrives) {
      return PASS_SOLVED;
    }
  }
  return PASS_GOES_ON;
}
