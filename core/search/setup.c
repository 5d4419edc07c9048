// Which arms and methods a search has, and the layout of its memory.
#include "search/screened_paths.h"
#include "search/search.h"

enum {
  // A path has room for this many edges, and so many more for each that a straight run to the goal
  // would take, or else one for each of its steps. A longer one cannot be passed between methods.
  BASE_PATH_EDGES = 8192,
  PATH_EDGES_PER_EDGE = 8,

  // That room is rounded up to a multiple of this. Similar queries then lay their memory out alike,
  // and find the pages that the last job touched still at hand.
  PATH_EDGES_GRAIN = 1024,

  // The same for the iterations in the first run of the tree in `mab-rrt`. Longer runs delay the
  // first clusters, and shorter ones end before they reach the goal.
  BASE_RUN_LIMIT = 500,
  RUN_LIMIT_PER_EDGE = 4,

  MOST_TREE_NODES = 1 << 17,     // in `mab-rrt`, unless the user says; its runs are rarely as long
  MOST_TRANSITIONS = 256,        // that a worker gathers from paths before it hands them in
  ROOM_PER_ARCHIVED_ROUTE = 64,  // in nodes of the tree

  STEPS_PER_CALL = 32,  // that a simulator usually gets, in sizing the slices of work
};

#define LIST_ARM_KIND(id, name) [id] = &(name),
const arm_kind *const arm_kinds[ARM_KINDS] = {EACH_ARM_KIND(LIST_ARM_KIND)};
#define LIST_METHOD(id, name) [id] = &(name),
const method *const methods[METHODS] = {EACH_METHOD(LIST_METHOD)};
_Static_assert(STATS_SLOTS <= MABRRT_MAX_ARM_KINDS, "every kind of arm and method has its counts");

const char *mabrrt_arm_name(size_t index) {
  if (index < ARM_KINDS) {
    return arm_kinds[index]->name;
  }
  return index < STATS_SLOTS ? methods[index - ARM_KINDS + 1]->name : NULL;
}

// The tree can grow only if one of these is on, since they need no clusters and never decline.
static const uint32_t TREE_STARTERS = 1U << ARM_UNIFORM | 1U << ARM_GOAL | 1U << ARM_RANDOM;

static uint32_t find_methods(const mabrrt_problem *problem, const mabrrt_planner *planner) {
  uint32_t on = TREE_STARTERS & ~planner->arms_off ? 1U << METHOD_TREE : 0;
  if (planner->algorithm != MABRRT_ALGORITHM_MAB_RRT) {
    return on;
  }
  for (method_id m = METHOD_TREE + 1; m < METHODS; m++) {
    const bool is_off = planner->arms_off >> slot_of_method(m) & 1;
    on |= (uint32_t)(!is_off && (!methods[m]->suits || methods[m]->suits(problem))) << m;
  }
  return on;
}

bool search_is_possible(const mabrrt_problem *problem, const mabrrt_planner *planner) {
  const uint32_t on = find_methods(problem, planner);
  for (method_id m = 0; m < METHODS; m++) {
    if (on >> m & 1 && methods[m]->starts_from_nothing) {
      return true;
    }
  }
  return false;
}

static void reserve_families(search *s, arena *a, size_t room) {
  const size_t routes = min_size(room / ROOM_PER_ARCHIVED_ROUTE, MOST_ARCHIVED_ROUTES);
  if (search_has_arm(s, ARM_CLUSTER) && s->methods_on != 1U << METHOD_TREE) {
    route_archive_reserve(&s->routes, a, &s->sim, routes);
    route_grouping_reserve(&s->grouping, a, s->isa, routes);
  }
}

static void reserve_portfolio(search *s, arena *a, size_t room) {
  const robot *r = &s->problem->robot;
  const double least_edges = goal_distance(&s->problem->goal, r, s->problem->start) / r->reach;
  const double more = greater(PATH_EDGES_PER_EDGE, r->reach / r->stride) * least_edges;
  const double grains = ceil((BASE_PATH_EDGES + more) / PATH_EDGES_GRAIN);
  const size_t edges = (size_t)lesser(grains * PATH_EDGES_GRAIN, (double)room);
  s->run_limit = (size_t)lesser(BASE_RUN_LIMIT + RUN_LIMIT_PER_EDGE * least_edges, (double)room);
  simulator_reserve(&s->sim, a, s->problem, s->isa);
  const double share_of_call = WORK_PER_METER_UNIT * (double)r->call_work / STEPS_PER_CALL;
  s->portfolio =
      portfolio_create(s->planner->bandit != MABRRT_BANDIT_FIXED, s->sim.step_work + share_of_call);
  arm_records_reserve(&s->arm_records, a);
  incumbent_reserve(&s->incumbent, a, r, edges);
  seed_paths_reserve(&s->seed_paths, a, r, edges);
  control_path_reserve(&s->trial, a, r, edges);
  screened_path_reserve(s, a);
  control_sampler_reserve(&s->control_sampler, a, r, &s->incumbent.best);
  transitions_reserve(&s->transitions, a, r,
                      min_size(MOST_TRANSITIONS, (size_t)s->planner->max_transitions), 1);
  s->extender.control_sampler = &s->control_sampler;
  for (method_id m = 0; m < METHODS; m++) {
    if (search_has_method(s, m) && methods[m]->reserve) {
      s->workspaces[m] = methods[m]->reserve(s, a, room);
    }
  }
  reserve_families(s, a, room);
}

void search_reserve(search *s, arena *a, const mabrrt_problem *problem,
                    const mabrrt_planner *planner, instruction_set isa, size_t room) {
  *s = (search){.problem = problem,
                .planner = planner,
                .isa = isa,
                .arms_on = ~planner->arms_off,
                .methods_on = find_methods(problem, planner)};
  const size_t usual = search_has_portfolio(s) ? MOST_TREE_NODES : room;
  const size_t nodes = min_size(planner->max_nodes ? (size_t)planner->max_nodes : usual, room);
  extender_reserve(&s->extender, a, problem, isa);
  s->extender.numeric_faults = &s->sim.numeric_faults;
  // A cluster has at least two transitions, which bounds the number of arms.
  bandit_reserve(&s->bandit, a, planner, isa, STATS_SLOTS + (size_t)planner->max_transitions / 2);
  tree_reserve(&s->tree, a, problem, isa, nodes);
  s->goal_queue.heap = arena_take(a, nodes, sizeof *s->goal_queue.heap);
  if (search_has_portfolio(s)) {
    reserve_portfolio(s, a, room);
  }
}
