#include "planners/manoeuvre/lattice_tree.h"

#include "planners/manoeuvre/strides.h"

#include <float.h>
#include <string.h>

// The values in this file were found by trial.

enum {
  CANDIDATES = 8,       // controls in an expansion, which fill the widest register
  MOST_INVERSIONS = 6,  // iterations for one step backwards
  COARSE_LEVELS = 3,    // which head for the aim
  ROOM_LEVELS = 2,      // whose cells are counted in `room`
  TABLE_PER_NODE = 4,   // entries; a node takes a cell on a level or two
};

// A cell's side, as a share of what an edge of its level could cross.
static const double CELL_SHARE = 0.6;

// An edge ends once it has gone this share of its level's travel, so that rounding adds no step.
static const double EDGE_SHARE = 0.9;

// Shorter edges than this are slowed down, where the robot can, so that they may be cut short too.
static const double FEWEST_EDGE_STEPS = 3;

// On a fine level, the weight of a node's steps against its distance from the root.
static const double OUTWARD_STEPS_WEIGHT = 0.1;

// From one level to the next, the factor on the sides of components that do not move the body, such
// as speeds. They need not be as fine as the pose.
static const double OTHER_SIDES_FALL = 0.8;

// A level's turn counts as this many of the one before, so that coarse levels get more.
static const double TURN_GROWTH = 1.5;

// A step backwards has converged once it is off by less than this share of each component's rate.
static const double INVERSION_ERROR = 1e-5;

// Units of work, besides what the simulator charges.
static const double EXPANSION_WORK = 300, CELL_WORK = 25, NODE_WORK = 60, STEP_WORK = 40;

static size_t table_size_for(size_t nodes) {
  size_t size = 1;
  while (size < TABLE_PER_NODE * nodes) {
    size *= 2;
  }
  return size;
}

void lattice_tree_reserve(lattice_tree *t, arena *a, simulator *sim, const manoeuvre_scales *scales,
                          bool is_backward, size_t capacity) {
  const robot *r = sim->robot;
  *t = (lattice_tree){
      .sim = sim, .scales = scales, .is_backward = is_backward, .capacity = capacity};
  for (size_t i = 0; i < r->state_size; i++) {
    t->moves_body[i] = robot_is_position(r, i) || r->lipschitz[i] > 0 || r->metric.is_angle[i];
  }
  t->nodes = arena_take(a, capacity, sizeof *t->nodes);
  t->cells = arena_take(a, table_size_for(capacity), sizeof *t->cells);
  for (size_t level = 0; level < LATTICE_LEVELS; level++) {
    t->levels[level].heap = arena_take(a, capacity, sizeof(ranked));
  }
  t->rollouts = (batch){
      arena_take(a, (LONGEST_LINE + 1) * r->state_size * CANDIDATES, sizeof(double)), CANDIDATES};
  t->controls = batch_reserve(a, r->control_size, CANDIDATES);
  t->images = batch_reserve(a, r->state_size, CANDIDATES);
}

void lattice_tree_begin(lattice_tree *t, const target_box *aim, double edge_steps,
                        double heuristic_weight, size_t most_nodes, rng *random) {
  const robot *r = t->sim->robot;
  t->aim = *aim;
  t->heuristic_weight = heuristic_weight;
  t->longest_edge = (size_t)clamp(round(edge_steps), 1, LONGEST_LINE);
  t->count = t->cell_count = t->room = t->expansions = 0;
  t->table_size = table_size_for(min_size(most_nodes, t->capacity));
  memset(t->cells, 0, t->table_size * sizeof *t->cells);
  double travel = edge_steps, others = edge_steps;
  for (size_t n = 0; n < LATTICE_LEVELS; n++) {
    lattice_level *level = &t->levels[n];
    *level =
        (lattice_level){.edge_travel = travel,
                        .pace = t->scales->has_speeds ? lesser(travel / FEWEST_EDGE_STEPS, 1) : 1,
                        .heap = level->heap};
    for (size_t i = 0; i < r->state_size; i++) {
      level->scales[i] = 1 / (CELL_SHARE * r->rates[i] * (t->moves_body[i] ? travel : others));
      level->shifts[i] = rng_unit(random);
    }
    travel /= 2;
    others *= OTHER_SIDES_FALL;
  }
}

// ---- Cells --------------------------------------------------------------------------------------

// A cell's entry in the table, and what that holds if the cell is taken.
typedef struct {
  uint32_t *entry, mark;
} cell;

// The hash is that of visited_cells.c. Should two cells share one, they are merely one cell.
static cell find_cell(const lattice_tree *t, size_t level, const double *state) {
  const lattice_level *own = &t->levels[level];
  uint64_t hash = level;
  for (size_t i = 0; i < t->sim->robot->state_size; i++) {
    const double rounded = (state[i] * own->scales[i] + own->shifts[i]) + 0x1.8p52;
    uint64_t bits;
    memcpy(&bits, &rounded, sizeof bits);
    hash = (hash + bits) * 0x9e3779b97f4a7c15U;
    hash ^= hash >> 32;
  }
  const uint32_t mark = (uint32_t)(hash >> 32) | 1;
  size_t at = hash & (t->table_size - 1);
  while (t->cells[at] != 0 && t->cells[at] != mark) {
    at = (at + 1) & (t->table_size - 1);
  }
  return (cell){&t->cells[at], mark};
}

static bool is_full(const lattice_tree *t) {
  return t->count + CANDIDATES > t->capacity ||
         t->cell_count + (size_t)CANDIDATES * LATTICE_LEVELS > t->table_size * 3 / 4;
}

static double priority_on(const lattice_tree *t, size_t level, const lattice_node *node) {
  const robot *r = t->sim->robot;
  return level < COARSE_LEVELS
             ? node->steps + t->heuristic_weight * target_box_steps(&t->aim, r, node->state)
             : OUTWARD_STEPS_WEIGHT * node->steps - target_box_steps(&t->origin, r, node->state);
}

// Keeps a node if it is the first in its cell on any level up to `finest`.
static void add_node(lattice_tree *t, const lattice_node *node, size_t finest) {
  const size_t before = t->cell_count;
  for (size_t n = 0; n <= finest; n++) {
    const cell own = find_cell(t, n, node->state);
    if (*own.entry == 0) {
      *own.entry = own.mark;
      t->cell_count++;
      t->room += n < ROOM_LEVELS;
      heap_push(t->levels[n].heap, t->levels[n].queued++,
                (ranked){priority_on(t, n, node), (uint32_t)t->count});
    }
  }
  if (t->cell_count > before) {
    t->nodes[t->count++] = *node;
  }
  simulator_charge(t->sim, NODE_WORK + CELL_WORK * (double)(finest + 1));
}

void lattice_tree_add_root(lattice_tree *t, const double *state) {
  lattice_node root = {.parent = NO_ITEM};
  copy_numbers(root.state, state, t->sim->robot->state_size);
  if (t->count == 0) {
    t->origin = target_box_at(t->sim->robot, state);
  }
  if (!is_full(t)) {
    add_node(t, &root, LATTICE_LEVELS - 1);
  }
}

bool lattice_tree_is_confined(const lattice_tree *t) {
  size_t open = 0;
  for (size_t n = 0; n < ROOM_LEVELS; n++) {
    open += t->levels[n].queued;
  }
  return t->count > 0 && open == 0;
}

// ---- Rollouts -----------------------------------------------------------------------------------

static batch states_after(const lattice_tree *t, size_t steps) {
  return (batch){batch_row(t->rollouts, steps * t->sim->robot->state_size), CANDIDATES};
}

// Every extreme control in turn, from a random one on, at the level's pace. Any room that is left
// goes to gentler ones.
static void draw_controls(lattice_tree *t, const lattice_level *level, rng *random) {
  const robot *r = t->sim->robot;
  const size_t count = t->scales->extreme_count, first = rng_below(random, count);
  for (size_t n = 0; n < CANDIDATES; n++) {
    const double *extreme = t->scales->extremes[(first + n) % count];
    const size_t gentler = n < count ? r->control_size : rng_below(random, r->control_size);
    for (size_t i = 0; i < r->control_size; i++) {
      const double value =
          i == gentler ? r->rest[i] + rng_unit(random) * (extreme[i] - r->rest[i]) : extreme[i];
      batch_row(t->controls, i)[n] = t->scales->is_speed[i] ? level->pace * value : value;
    }
  }
}

// Returns a flag for each candidate whose step did not converge.
static uint32_t step_backwards(lattice_tree *t, size_t step) {
  const robot *r = t->sim->robot;
  const batch later = states_after(t, step), earlier = states_after(t, step + 1);
  static const double BACK[CANDIDATES] = {-1, -1, -1, -1, -1, -1, -1, -1};
  take_strides(t->sim, later, t->controls, BACK, earlier, CANDIDATES);
  uint32_t unsettled = !robot_steps_are_curved(r);
  for (int round = 0; round < MOST_INVERSIONS && unsettled; round++) {
    simulator_advance(t->sim, earlier, t->controls, t->images, CANDIDATES);
    simulator_charge(t->sim, STEP_WORK);
    unsettled = 0;
    for (size_t i = 0; i < r->state_size; i++) {
      const double *wanted = batch_row(later, i), *image = batch_row(t->images, i);
      const double allowed = INVERSION_ERROR * r->rates[i] + 2 * DBL_EPSILON * fabs(wanted[0]);
      double *state = batch_row(earlier, i);
      for (size_t n = 0; n < CANDIDATES; n++) {
        const double error = wanted[n] - image[n];
        state[n] = r->metric.is_angle[i] ? wrap_angle(state[n] + error) : state[n] + error;
        const bool is_settled = fabs(r->metric.is_angle[i] ? wrap_angle(error) : error) < allowed;
        unsettled |= is_settled ? 0 : 1U << n;
      }
    }
  }
  return unsettled;
}

// Holds each control until it has moved the body as far as the level's edges go, and says for how
// many steps. One that is about to break a bound stops before it.
static void roll_out(lattice_tree *t, const lattice_level *level, const double *from,
                     size_t *steps) {
  const robot *r = t->sim->robot;
  for (size_t n = 0; n < CANDIDATES; n++) {
    batch_set(t->rollouts, n, from, r->state_size);
    steps[n] = 0;
  }
  const double enough = EDGE_SHARE * level->edge_travel;
  uint32_t running = (1U << CANDIDATES) - 1;
  for (size_t step = 0; step < t->longest_edge && running; step++) {
    const batch next = states_after(t, step + 1);
    if (t->is_backward) {
      running &= ~step_backwards(t, step);
    } else {
      simulator_advance(t->sim, states_after(t, step), t->controls, next, CANDIDATES);
    }
    simulator_charge(t->sim, STEP_WORK);
    for (uint32_t left = running; left; left &= left - 1) {
      const size_t n = lowest_bit(left);
      double squared = 0;
      bool keeps_bounds = true;
      for (size_t i = 0; i < r->state_size; i++) {
        const double value = batch_row(next, i)[n], change = value - from[i];
        const double moved = (r->metric.is_angle[i] ? wrap_angle(change) : change) / r->rates[i];
        squared += t->moves_body[i] ? moved * moved : 0;
        keeps_bounds &= value >= r->state_min[i] && value <= r->state_max[i];
      }
      steps[n] += keeps_bounds;
      if (!keeps_bounds || squared >= enough * enough) {
        running &= ~(1U << n);
      }
    }
  }
}

// ---- Expansions ---------------------------------------------------------------------------------

static size_t valid_steps(lattice_tree *t, size_t candidate, const double *control, size_t steps) {
  simulator *sim = t->sim;
  for (size_t step = 0; step <= steps; step++) {
    for (size_t i = 0; i < sim->robot->state_size; i++) {
      batch_row(sim->path, i)[step] = batch_row(states_after(t, step), i)[candidate];
    }
  }
  return t->is_backward ? simulator_valid_steps_backwards(sim, control, steps)
                        : simulator_valid_steps(sim, control, steps);
}

// A child may take a cell on the next finer level too, which is how that level comes to have nodes.
static void try_candidate(lattice_tree *t, uint32_t parent, size_t level, size_t candidate,
                          size_t steps, double most_steps) {
  const robot *r = t->sim->robot;
  const size_t finest = min_size(level + 1, LATTICE_LEVELS - 1);
  lattice_node child = {.parent = parent};
  batch_get(t->controls, candidate, child.edge.control, r->control_size);
  batch_get(states_after(t, steps), candidate, child.state, r->state_size);
  simulator_charge(t->sim, CELL_WORK);
  if (*find_cell(t, level, child.state).entry != 0) {
    return;
  }
  steps = valid_steps(t, candidate, child.edge.control, steps);
  batch_get(states_after(t, steps), candidate, child.state, r->state_size);
  child.edge.steps = (double)steps;
  child.steps = t->nodes[parent].steps + t->levels[level].pace * child.edge.steps;
  if (steps > 0 && child.steps + target_box_steps(&t->aim, r, child.state) < most_steps) {
    add_node(t, &child, finest);
  }
}

// Of the levels with an open node, the one that has had the fewest turns; or LATTICE_LEVELS. One
// with none saves up no turns.
static size_t choose_level(lattice_tree *t) {
  size_t chosen = LATTICE_LEVELS;
  double fewest = INFINITY, turn = 1, chosen_turn = 0;
  for (size_t n = 0; n < LATTICE_LEVELS; n++) {
    if (t->levels[n].queued > 0 && t->levels[n].turns + turn < fewest) {
      chosen = n;
      chosen_turn = turn;
      fewest = t->levels[n].turns + turn;
    }
    turn *= TURN_GROWTH;
  }
  for (size_t n = 0; n < LATTICE_LEVELS; n++) {
    lattice_level *level = &t->levels[n];
    level->turns = n == chosen ? fewest : level->queued ? level->turns : fewest - chosen_turn;
  }
  return chosen;
}

uint32_t lattice_tree_expand(lattice_tree *t, double most_steps, rng *random) {
  const size_t chosen = choose_level(t);
  if (chosen == LATTICE_LEVELS || is_full(t)) {
    return NO_ITEM;
  }
  lattice_level *level = &t->levels[chosen];
  const uint32_t parent = heap_pop(level->heap, level->queued--).item;
  t->nodes[parent].expansions++;
  t->expansions++;
  size_t steps[CANDIDATES];
  draw_controls(t, level, random);
  roll_out(t, level, t->nodes[parent].state, steps);
  for (size_t n = 0; n < CANDIDATES; n++) {
    if (steps[n] > 0) {
      try_candidate(t, parent, chosen, n, steps[n], most_steps);
    }
  }
  simulator_charge(t->sim, EXPANSION_WORK);
  return parent;
}
