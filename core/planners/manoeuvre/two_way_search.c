#include "planners/manoeuvre/two_way_search.h"

// The values in this file were found by trial. A pair is the range of a random draw.

enum {
  GOAL_ROOTS = 12,  // draws from the goal, since some of its states are easier to leave than others
};

// The longest edge, as a share of a turn; and the heuristic weight.
static const double EDGE_TURNS[] = {0.15, 0.3}, HEURISTIC_WEIGHT[] = {1.2, 3};

// Two nodes meet if they are within this many of the longest edges.
static const double MEETING_EDGES = 1.5;

// In a meeting's rank, a step of its gap counts as so many of its path.
static const double GAP_WEIGHT = 7;

// The work on closing gaps, over that on growing the trees.
static const double CLOSING_SHARE = 0.4;

// The chance that the fit of a gap heeds the obstacles, which is slower but more often valid.
static const double AVOIDING_CHANCE = 0.5;

// Units of work to add a node to the index, and find the nearest in the other.
static const double MEETING_WORK = 600;

void two_way_reserve(two_way_search *w, arena *a, sequence_shooting *shooting, size_t max_nodes) {
  simulator *sim = shooting->sim;
  const robot *r = sim->robot;
  *w = (two_way_search){
      .sim = sim, .scales = shooting->scales, .shooting = shooting, .in_steps = r->metric};
  for (size_t i = 0; i < r->state_size; i++) {
    w->in_steps.weights[i] = 1 / r->rates[i];
  }
  for (size_t side = 0; side < DIRECTIONS; side++) {
    lattice_tree_reserve(&w->trees[side], a, sim, w->scales, side == BACKWARD, max_nodes);
    neighbors_reserve(&w->expanded[side], a, sim->isa, &w->in_steps, max_nodes);
  }
  w->branch = arena_take(a, max_nodes, sizeof *w->branch);
}

static void plant_goal(two_way_search *w, rng *random) {
  const robot *r = w->sim->robot;
  const target_box *box = &w->scales->goal;
  for (size_t n = 0; n < GOAL_ROOTS; n++) {
    double state[MABRRT_MAX_DIMENSIONS];
    for (size_t i = 0; i < r->state_size; i++) {
      const double low = greater(box->center[i] - box->half_widths[i], r->sample_min[i]);
      const double high = lesser(box->center[i] + box->half_widths[i], r->sample_max[i]);
      state[i] = n == 0 ? (low + high) / 2 : rng_between(random, low, high);
    }
    if (simulator_allows(w->sim, state)) {
      lattice_tree_add_root(&w->trees[BACKWARD], state);
    }
  }
}

void two_way_begin(two_way_search *w, const double *from, size_t most_nodes, rng *random) {
  const target_box aims[DIRECTIONS] = {w->scales->goal, target_box_at(w->sim->robot, from)};

  w->edge_steps = w->scales->turn_steps * rng_log_uniform(random, EDGE_TURNS[0], EDGE_TURNS[1]);
  w->meeting_count = 0;
  w->credit = 0;
  for (size_t side = 0; side < DIRECTIONS; side++) {
    const double weight = rng_log_uniform(random, HEURISTIC_WEIGHT[0], HEURISTIC_WEIGHT[1]);
    lattice_tree_begin(&w->trees[side], &aims[side], w->edge_steps, weight, most_nodes, random);

    w->has_ended[side] = false;
    neighbors_clear(&w->expanded[side]);
  }
  lattice_tree_add_root(&w->trees[FORWARD], from);
  plant_goal(w, random);
}

bool two_way_is_confined(const two_way_search *w) {
  return lattice_tree_is_confined(&w->trees[FORWARD]) ||
         lattice_tree_is_confined(&w->trees[BACKWARD]);
}

// ---- Meetings -----------------------------------------------------------------------------------

static const lattice_node *node_at(const two_way_search *w, size_t side, uint32_t id) {
  return &w->trees[side].nodes[id];
}

static double steps_through(const two_way_search *w, const meeting *m) {
  return node_at(w, FORWARD, m->nodes[FORWARD])->steps +
         node_at(w, BACKWARD, m->nodes[BACKWARD])->steps;
}

// The list is in falling order of rank, and drops its worst when it is full.
static void keep_meeting(two_way_search *w, meeting fresh) {
  size_t at = 0;
  if (w->meeting_count < MOST_MEETINGS) {
    for (at = w->meeting_count++; at > 0 && w->meetings[at - 1].rank < fresh.rank; at--) {
      w->meetings[at] = w->meetings[at - 1];
    }
  } else if (fresh.rank < w->meetings[0].rank) {
    for (; at + 1 < MOST_MEETINGS && w->meetings[at + 1].rank > fresh.rank; at++) {
      w->meetings[at] = w->meetings[at + 1];
    }
  } else {
    return;
  }
  w->meetings[at] = fresh;
}

// Returns false if the tree cannot grow.
static bool grow(two_way_search *w, size_t side, double most_steps, rng *random) {
  const uint32_t id = lattice_tree_expand(&w->trees[side], most_steps, random);
  if (id == NO_ITEM || node_at(w, side, id)->expansions > 1) {
    return id != NO_ITEM;
  }
  const double *state = node_at(w, side, id)->state;
  neighbors_add(&w->expanded[side], state, id);
  const neighbor near = neighbors_nearest(&w->expanded[!side], state, MEETING_EDGES * w->edge_steps,
                                          w->sim->rules.meter);
  simulator_charge(w->sim, MEETING_WORK);
  if (near.item != NO_ITEM) {
    meeting fresh;
    fresh.nodes[side] = id;
    fresh.nodes[!side] = near.item;
    fresh.rank = steps_through(w, &fresh) + GAP_WEIGHT * near.distance;
    keep_meeting(w, fresh);
  }
  return true;
}

// ---- Closing a gap ------------------------------------------------------------------------------

// Moves each of a meeting's nodes some edges towards its root, and gives the holds between them.
static hold_sequence widen(const two_way_search *w, meeting *m, rng *random) {
  hold passed[DIRECTIONS][MOST_FREE_HOLDS];
  size_t counts[DIRECTIONS] = {0};
  for (size_t side = 0; side < DIRECTIONS; side++) {
    const size_t most = 2 + rng_below(random, MOST_FREE_HOLDS / 2 - 1);
    for (const lattice_node *node = node_at(w, side, m->nodes[side]); node->parent != NO_ITEM;
         node = node_at(w, side, m->nodes[side])) {
      if (counts[side] == most) {
        break;
      }
      passed[side][counts[side]++] = node->edge;
      m->nodes[side] = node->parent;
    }
  }
  hold_sequence q = {0};
  for (size_t k = counts[FORWARD]; k-- > 0;) {
    q.holds[q.count++] = passed[FORWARD][k];
  }
  for (size_t k = 0; k < counts[BACKWARD]; k++) {
    q.holds[q.count++] = passed[BACKWARD][k];
  }
  return q;
}

static bool drive_edge(two_way_search *w, const lattice_node *node, control_path *c) {
  return control_path_drive(c, w->sim, node->edge.control, (size_t)node->edge.steps);
}

// The forward tree's branch, the sequence, and then the backward tree's branch.
static bool drive_through(two_way_search *w, const meeting *m, const hold_sequence *q,
                          control_path *c) {
  size_t count = 0;
  for (uint32_t id = m->nodes[FORWARD]; node_at(w, FORWARD, id)->parent != NO_ITEM;
       id = node_at(w, FORWARD, id)->parent) {
    w->branch[count++] = id;
  }
  control_path_begin(c, node_at(w, FORWARD, 0)->state);
  bool is_valid = true;
  while (count > 0 && is_valid) {
    is_valid = drive_edge(w, node_at(w, FORWARD, w->branch[--count]), c);
  }
  is_valid = is_valid && hold_sequence_drive(q, c, w->sim);
  for (const lattice_node *node = node_at(w, BACKWARD, m->nodes[BACKWARD]);
       node->parent != NO_ITEM && is_valid; node = node_at(w, BACKWARD, node->parent)) {
    is_valid = drive_edge(w, node, c);
  }
  return c->arrives;
}

// The fit has no weight on the duration, so that it stays as near as it can to the valid edges.
static bool close_gap(two_way_search *w, meeting m, double most_steps, rng *random,
                      control_path *solution) {
  hold_sequence q = widen(w, &m, random);
  const lattice_node *first = node_at(w, FORWARD, m.nodes[FORWARD]);
  const lattice_node *last = node_at(w, BACKWARD, m.nodes[BACKWARD]);
  const target_box target =
      last->parent == NO_ITEM ? w->scales->goal : target_box_at(w->sim->robot, last->state);
  most_steps -= steps_through(w, &m);
  sequence_fit_aim(w->shooting, first->state, &target);
  if (rng_unit(random) < AVOIDING_CHANCE) {
    sequence_fit_avoid_obstacles(w->shooting, random);
  }
  if (q.count == 0 || !sequence_fit_roughly(w->shooting, &q, 0, most_steps) ||
      !sequence_fit_exactly(w->shooting, &q, most_steps, ROUND_EACH_HOLD)) {
    return false;
  }

  // The sequence is what may collide, so it is tried by itself first.
  control_path_begin(solution, first->state);
  return hold_sequence_drive(&q, solution, w->sim) && drive_through(w, &m, &q, solution);
}

// The tree with less room gets more of the work, since the other could not find its way in there.
static double load_of(const two_way_search *w, size_t side) {
  const lattice_tree *t = &w->trees[side];
  return w->has_ended[side] ? INFINITY : (double)t->expansions * (double)t->room;
}

two_way_outcome two_way_iterate(two_way_search *w, double most_steps, rng *random,
                                control_path *solution) {
  const double before = w->sim->work;
  if (w->meeting_count > 0 && w->credit > 0) {
    const bool is_solved =
        close_gap(w, w->meetings[--w->meeting_count], most_steps, random, solution);
    w->credit -= w->sim->work - before;
    return is_solved ? TWO_WAY_SOLVED : TWO_WAY_GOES_ON;
  }
  const size_t side = load_of(w, BACKWARD) <= load_of(w, FORWARD) ? BACKWARD : FORWARD;
  w->has_ended[side] = !grow(w, side, most_steps, random);
  w->credit += CLOSING_SHARE * (w->sim->work - before);
  return w->has_ended[FORWARD] && w->has_ended[BACKWARD] ? TWO_WAY_ENDED : TWO_WAY_GOES_ON;
}
