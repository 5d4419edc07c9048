#include "experience/chain_search.h"

#include "experience/goal_approach.h"
#include "maths/distances.h"
#include "planners/geometric/line.h"
#include "support/order.h"

// The values in this file were found by trial.

enum {
  MOST_ROUNDS = 4,
  GOAL_STATES = 3,  // that stand for a goal which is not a ball
  FROM_START = UINT16_MAX,
};

// What is added to the doubt of each motion in a chain: for each pull, and if it fails. Its
// family gets a share of that.
static const double PULL_DOUBT = 0.02, FAULT_DOUBT = 0.04, FAMILY_SHARE = 0.3;

// The tolls where a chain has failed, as shares of its cost: at a gap, and on each waypoint of a
// passage that was blocked.
static const double GAP_TOLL = 0.1, PASSAGE_TOLL = 0.1;

// Units of work: for one component of a distance, a waypoint in a sweep, a link, and a distance by
// itself.
static const double COMPONENT_WORK = 0.25, SWEEP_WORK = 2.5, LINK_WORK = 2, DISTANCE_WORK = 25;

void chain_search_reserve(chain_search *c, arena *a, simulator *sim) {
  *c = (chain_search){.sim = sim};
  c->from_start = arena_take(a, MOST_WAYPOINTS, sizeof(double));
  c->to_goal = arena_take(a, MOST_WAYPOINTS, sizeof(double));
  c->prices = arena_take(a, MOST_WAYPOINTS, sizeof(double));
  c->parents = arena_take(a, MOST_WAYPOINTS, sizeof *c->parents);
  c->gap_tolls = arena_take(a, MOST_WAYPOINTS, sizeof(double));
  c->passage_tolls = arena_take(a, MOST_WAYPOINTS, sizeof(double));
  c->motion_doubts = arena_take(a, MOST_MOTIONS, sizeof(double));
  c->family_doubts = arena_take(a, MOST_MOTIONS, sizeof(double));
}

// ---- The query's gaps ---------------------------------------------------------------------------

static double gap_between(const chain_search *c, const metric *m, const double *a,
                          const double *b) {
  double normal[2][MABRRT_MAX_DIMENSIONS];
  roadmap_normalise(c->map, a, normal[0]);
  roadmap_normalise(c->map, b, normal[1]);
  simulator_charge(c->sim, DISTANCE_WORK);
  return metric_distance(m, normal[0], normal[1]);
}

static void measure_gaps(chain_search *c, const metric *m, const double *state, double *gaps) {
  double normal[MABRRT_MAX_DIMENSIONS];
  roadmap_normalise(c->map, state, normal);
  KERNEL(distances, c->sim->isa, m, normal, c->map->states, c->map->count, gaps);
  simulator_charge(c->sim, COMPONENT_WORK * (double)(c->map->count * m->size));
}

// Lowers the gaps to the goal to those to one state in it. Its free components do not count.
static void add_goal_state(chain_search *c, const double *state) {
  const goal *g = &c->sim->problem->goal;
  metric m = c->map->gap;
  for (size_t i = 0; i < m.size && !g->is_tip; i++) {
    m.weights[i] = isinf(g->min[i]) && isinf(g->max[i]) ? 0 : m.weights[i];
  }
  measure_gaps(c, &m, state, c->prices);
  for (size_t w = 0; w < c->map->count; w++) {
    c->to_goal[w] = lesser(c->to_goal[w], c->prices[w]);
  }
  c->direct_gap = lesser(c->direct_gap, gap_between(c, &m, c->sim->problem->start, state));
}

// Motion m's last state is end number 2m, and its first 2m + 1.
static const double *motion_end(const roadmap *map, size_t end) {
  const stored_motion *m = map->motions[end / 2];
  return stored_motion_state(m, end % 2 ? 0 : m->trajectory->edge_count);
}

// A goal that has no centre is entered from the ends of motions that are nearest to it.
static void add_goal_states_near_ends(chain_search *c) {
  const mabrrt_problem *p = c->sim->problem;
  ranked ends[2 * MOST_MOTIONS];
  size_t count = 0;
  for (uint32_t end = 0; end < 2 * c->map->motion_count; end += c->reverses ? 1 : 2) {
    ends[count++] = (ranked){goal_distance(&p->goal, &p->robot, motion_end(c->map, end)), end};
  }
  simulator_charge(c->sim, (double)count * (p->goal.is_tip ? c->sim->test_work : DISTANCE_WORK));
  for (size_t i = 0; i < min_size(GOAL_STATES, count); i++) {
    order_split(ends + i, count - i, 0);
    double state[MABRRT_MAX_DIMENSIONS];
    if (goal_approach(p, motion_end(c->map, ends[i].item), state)) {
      add_goal_state(c, state);
    }
  }
}

void chain_search_begin(chain_search *c, const roadmap *map) {
  const mabrrt_problem *p = c->sim->problem;
  c->map = map;
  c->reverses = line_is_drivable(&p->robot);
  c->direct_gap = INFINITY;
  measure_gaps(c, &map->gap, p->start, c->from_start);
  for (size_t w = 0; w < map->count; w++) {
    c->to_goal[w] = INFINITY;
  }
  if (p->goal.is_ball) {
    add_goal_state(c, p->goal.center);
  } else {
    add_goal_states_near_ends(c);
  }
}

// ---- Rounds -------------------------------------------------------------------------------------

typedef struct {
  double gap_factor;
  double price;  // of the best chain so far
  size_t exit;   // its last waypoint, or FROM_START
  bool has_changed[MOST_MOTIONS];
} rounds;

// Goes along one motion, either way, and tries leaving it for the goal.
static void sweep(chain_search *c, rounds *r, size_t m, bool is_backwards) {
  const roadmap *map = c->map;
  const double factor = 1 + c->motion_doubts[m] + c->family_doubts[map->families[m]];
  const size_t first = map->firsts[m], last = map->firsts[m + 1] - 1;
  for (size_t i = 1, from = is_backwards ? last : first, to; i <= last - first; i++, from = to) {
    to = is_backwards ? from - 1 : from + 1;
    const double stored = map->waypoints[is_backwards ? from : to].cost;
    const double price =
        c->prices[from] + (factor * stored + c->passage_tolls[map->waypoints[to].passage]);
    if (price < c->prices[to]) {
      c->prices[to] = price;
      c->parents[to] = (uint16_t)from;
    }
    const double whole = price + r->gap_factor * c->to_goal[to] + c->gap_tolls[to];
    if (whole < r->price && c->parents[to] == from) {
      r->price = whole;
      r->exit = to;
    }
  }
  simulator_charge(c->sim, SWEEP_WORK * (double)(last - first));
}

static bool is_along_motion(const chain_search *c, size_t w) {
  return c->parents[w] != FROM_START &&
         c->map->waypoints[c->parents[w]].motion == c->map->waypoints[w].motion;
}

// Returns whether any link may lead to a better chain.
static bool cross_links(chain_search *c, rounds *r, double toll) {
  const roadmap *map = c->map;
  bool any = false;
  size_t tried = 0;
  for (size_t from = 0; from < map->count; from++) {
    const double leaving = c->prices[from] + toll + c->gap_tolls[from];
    if (leaving + c->to_goal[from] >= r->price || !is_along_motion(c, from)) {
      continue;
    }
    const waypoint_links *links = &map->links[from];
    for (size_t n = 0; n < links->count; n++, tried++) {
      const size_t to = links->to[n];
      const double price = leaving + r->gap_factor * (double)links->gaps[n] + c->gap_tolls[to];
      if (price < c->prices[to]) {
        c->prices[to] = price;
        c->parents[to] = (uint16_t)from;
        any = r->has_changed[map->waypoints[to].motion] = true;
      }
    }
  }
  simulator_charge(c->sim, LINK_WORK * (double)(map->count + tried));
  return any;
}

static void run_rounds(chain_search *c, rounds *r, double link_toll) {
  const roadmap *map = c->map;
  for (size_t w = 0; w < map->count; w++) {
    c->prices[w] = r->gap_factor * c->from_start[w] + c->gap_tolls[w];
    c->parents[w] = FROM_START;
  }
  for (size_t round = 1;; round++) {
    for (size_t m = 0; m < map->motion_count; m++) {
      if (round == 1 || r->has_changed[m]) {
        r->has_changed[m] = false;
        sweep(c, r, m, false);
        if (c->reverses) {
          sweep(c, r, m, true);
        }
      }
    }
    if (round == MOST_ROUNDS || link_toll >= 1 || !cross_links(c, r, link_toll * r->price)) {
      return;
    }
  }
}

// ---- The chain ----------------------------------------------------------------------------------

// Returns false if there are too many parts.
static bool trace(const chain_search *c, size_t exit, motion_chain *out) {
  const roadmap *map = c->map;
  chain_part backwards[MOST_PARTS];
  size_t count = 0;
  for (size_t entry; exit != FROM_START && count < MOST_PARTS; exit = c->parents[entry]) {
    for (entry = exit; is_along_motion(c, entry);) {
      entry = c->parents[entry];
    }
    backwards[count] =
        (chain_part){map->motions[map->waypoints[exit].motion], map->waypoints[entry].vertex,
                     map->waypoints[exit].vertex, entry, exit};
    count += entry != exit;
  }
  for (out->count = 0; out->count < count; out->count++) {
    out->parts[out->count] = backwards[count - 1 - out->count];
  }
  return exit == FROM_START && count > 0;
}

// Moves one end of a part, which is at waypoint `w`, to the vertex nearby that is nearest to a
// state. The part keeps at least an edge. Returns the gap that is left.
static double move_end(const chain_search *c, const chain_part *part, size_t w, size_t *end,
                       const double *state) {
  const roadmap *map = c->map;
  const size_t m = map->waypoints[w].motion, other = part->first + part->last - *end;
  size_t low = map->waypoints[w - (w > map->firsts[m])].vertex;
  size_t high = map->waypoints[w + (w + 1 < map->firsts[m + 1])].vertex;
  low = other < *end ? max_size(low, other + 1) : low;
  high = other > *end ? min_size(high, other - 1) : high;
  double least = INFINITY;
  for (size_t vertex = low; vertex <= high; vertex++) {
    const double gap = gap_between(c, &map->gap, stored_motion_state(part->motion, vertex), state);
    *end = gap < least ? vertex : *end;
    least = lesser(gap, least);
  }
  return least;
}

static void narrow_gaps(const chain_search *c, motion_chain *chain) {
  const mabrrt_problem *p = c->sim->problem;
  const double *before = p->start;
  chain->estimate = chain->gaps = 0;
  for (chain_part *part = chain->parts; part < chain->parts + chain->count; part++) {
    chain->gaps += move_end(c, part, part->entry, &part->first, before);
    double inside[MABRRT_MAX_DIMENSIONS];
    if (part + 1 == chain->parts + chain->count &&
        goal_approach(p, stored_motion_state(part->motion, part->last), inside)) {
      chain->gaps += move_end(c, part, part->exit, &part->last, inside);
    }
    chain->estimate += fabs(part->motion->costs[part->last] - part->motion->costs[part->first]);
    before = stored_motion_state(part->motion, part->last);
  }
  chain->estimate += chain->gaps;
}

bool chain_search_find(chain_search *c, double gap_factor, double link_toll, motion_chain *out) {
  rounds r = {.gap_factor = gap_factor, .price = INFINITY, .exit = FROM_START};
  run_rounds(c, &r, link_toll);
  if (!trace(c, r.exit, out)) {
    return false;
  }
  narrow_gaps(c, out);
  return out->gaps < c->direct_gap;
}

// ---- Learning -----------------------------------------------------------------------------------

static void doubt(chain_search *c, const chain_part *part, double share) {
  const size_t m = c->map->waypoints[part->entry].motion;
  c->motion_doubts[m] += share;
  c->family_doubts[c->map->families[m]] += FAMILY_SHARE * share;
}

void chain_search_note_pull(chain_search *c, const motion_chain *chain) {
  for (size_t i = 0; i < chain->count; i++) {
    doubt(c, &chain->parts[i], PULL_DOUBT);
  }
}

// The passages at both ends of the stretch that holds the vertex.
static void toll_passages(chain_search *c, const chain_part *part, size_t vertex, double toll) {
  const waypoint *waypoints = c->map->waypoints;
  const size_t high = max_size(part->entry, part->exit);
  size_t w = min_size(part->entry, part->exit);
  while (w + 1 < high && waypoints[w + 1].vertex <= vertex) {
    w++;
  }
  c->passage_tolls[waypoints[w].passage] += toll;
  c->passage_tolls[waypoints[w + 1].passage] += toll;
}

void chain_search_note_fault(chain_search *c, const motion_chain *chain, chain_fault failure) {
  const chain_part *part = &chain->parts[failure.part];
  if (failure.is_on_part) {
    toll_passages(c, part, failure.vertex, PASSAGE_TOLL * chain->estimate);
  } else if (failure.part > 0) {
    c->gap_tolls[part[-1].exit] += GAP_TOLL * chain->estimate;
    doubt(c, part - 1, FAULT_DOUBT);
  }
  if (failure.part < chain->count) {
    c->gap_tolls[part->entry] += failure.is_on_part ? 0 : GAP_TOLL * chain->estimate;
    doubt(c, part, FAULT_DOUBT);
  }
}
