// The planning loop of one worker. All three planners are this loop with different settings:
//
//   mab-rrt-paper  grows a tree, and a bandit chooses the arm that extends it (tree_search.h).
//   ao-rrt         is the same with no bandit and no clusters.
//   mab-rrt        shares its time between that tree and other methods (method.h, portfolio.h).
//                  They compete for one incumbent, and start from one another's seed paths.
//
// setup.c lays a search out, and search.c runs it. The owner, parallel/worker.c, calls
// `search_iterate` again and again, and carries solutions and clusters to and from the job.
#ifndef SEARCH_SEARCH_H
#define SEARCH_SEARCH_H

#include "planners/mab_rrt/bandit.h"
#include "planners/mab_rrt/clusters.h"
#include "planners/mab_rrt/extender.h"
#include "search/arm.h"
#include "search/arm_records.h"
#include "search/hysteresis.h"
#include "search/incumbent.h"
#include "search/portfolio.h"
#include "search/route_archive.h"
#include "search/seed_paths.h"
#include "simd/instruction_set.h"

typedef struct search {
  const mabrrt_problem *problem;
  const mabrrt_planner *planner;
  instruction_set isa;
  work_meter *meter;
  rng random;
  uint32_t arms_on;     // a bit for each kind that the settings leave on
  uint32_t methods_on;  // the same for methods, if they also suit the problem

  // The tree and its bandit.
  tree tree;
  extender extender;
  goal_queue goal_queue;
  const cluster_set *clusters;  // borrowed; NULL before the first clustering
  bandit bandit;
  size_t first_arms[ARM_KINDS + 1];  // the bandit's number for each kind's first arm
  arm_kind_id last_pulled;
  arm_records arm_records;  // empty but in `mab-rrt`

  // The portfolio, which only `mab-rrt` has.
  simulator sim;
  incumbent incumbent;
  seed_paths seed_paths;
  control_path trial;          // scratch space for any method, for the length of an iteration
  mabrrt_trajectory unproven;  // the same for a path that is replayed; see screened_paths.h
  control_sampler control_sampler;
  transition_set transitions;  // from the methods' paths; the owner takes them for clustering
  void *workspaces[METHODS];   // what each method reserved
  portfolio portfolio;
  method_id method;              // the one that has the present slice
  double slice_ends;             // by the simulator's work
  double tree_work;              // all that the tree has had
  size_t run_length, run_limit;  // in iterations of the tree since it started again

  // The families of routes. The owner has them regrouped.
  route_archive routes;
  route_grouping grouping;
  double archived_bound;   // the cost of the last incumbent that went into the archive
  uint64_t archived_best;  // its serial there

  const struct cost_field *cost_field;  // that of `route`, or NULL
  bool has_local_optimum;               // an optimiser has left little to gain near the incumbent
  bool knows_a_way;  // for a ball as wide as the body, so it is no use trying to prove that none is

  bool moves_object;  // see planners/best_first/passive_object.h
  bool is_mending;    // the warm start is with the method `mend`

  // The owner may set these.
  bool explores_less;     // it leaves most exploring to other workers
  bool counts_solutions;  // the budget counts solutions, so even those that are no better matter
  const struct roadmap *roadmap;  // of what earlier jobs found, or NULL
  const hysteresis *hysteresis;   // NULL unless the job has some
  bool ranks_by_risk;             // the job does, so only it can tell what hysteresis allows

  mabrrt_counts counts;  // the owner may take these and zero them
} search;

// Whether any method that the planner has for this problem can find a first solution.
bool search_is_possible(const mabrrt_problem *problem, const mabrrt_planner *planner);

// `room` is the nodes that memory allows a tree. The other methods take their sizes from it.
void search_reserve(search *s, arena *a, const mabrrt_problem *problem,
                    const mabrrt_planner *planner, instruction_set isa, size_t room);

// The work meter is what stops it.
void search_start(search *s, rng random, work_meter *w);

// Offers the methods an earlier trajectory, which need not suit this problem any more
// (warm_start.c).
void search_warm_start(search *s, const mabrrt_trajectory *earlier);

// Offers what the warm start's own controls do from the start. Returns whether they arrive.
bool search_drive_warm_start(search *s);

// Starts a new run: the tree begins again, and the bandit goes back to its records.
void search_restart(search *s);

// Gives the bandit these clusters' arms in place of the last ones'.
void search_adopt(search *s, const cluster_set *clusters);

// The public arrays, such as `mabrrt_counts.arms`, and the bits of `arms_off` have one slot for
// each kind of arm, and then one for each method but the tree. `mabrrt_arm_name` names the slots.
typedef size_t stats_slot;
#define STATS_SLOTS (ARM_KINDS + METHODS - 1)

static inline stats_slot slot_of_method(method_id m) {
  return (stats_slot)ARM_KINDS + m - 1;
}

// Runs one iteration: a pull of an arm, or a little of another method's work. Says whose it was.
search_outcome search_iterate(search *s, stats_slot *slot);

// Gives up an incumbent that the job has refused. It is left as a seed path, to be repaired.
void search_retract(search *s);

// ---- For arms and methods -----------------------------------------------------------------------

static inline bool search_has_arm(const search *s, arm_kind_id kind) {
  return s->arms_on >> kind & 1;
}

static inline bool search_has_method(const search *s, method_id m) {
  return s->methods_on >> m & 1;
}

// Whether it is `mab-rrt`.
static inline bool search_has_portfolio(const search *s) {
  return s->planner->algorithm == MABRRT_ALGORITHM_MAB_RRT;
}

// Reports a valid path, solution or not. Its finder earns whatever it gains; so does the source
// of the seed path that it was made from, which may be NO_METHOD.
void search_offer(search *s, const control_path *c, method_id finder, method_id source);

#endif
