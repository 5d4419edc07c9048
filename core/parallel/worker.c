#include "parallel/worker.h"

#include "parallel/family_clusterer.h"
#include "parallel/publisher.h"
#include "problem/disconnection.h"
#include "robots/declared/caller.h"
#include "search/hindsight.h"
#include "support/numbers.h"

enum {
  // The iterations between visits to the counters that workers share. Fewer make the workers
  // contend for them, and more make a worker slow to yield to a waiting job.
  BLOCK = 32,

  ANNOUNCING_POLL = 4,      // of the work meter; see `worker_announces_start`
  FIRST_MISS_BLOCKS = 64,   // before a near miss is first published; an easy job is solved sooner
  FEWEST_TRANSITIONS = 32,  // worth clustering
};

// For `mab-rrt`: the work before its first clustering, and that between two over the work of one.
// So an easy job ends before any, and clustering adds at most about a twelfth to a worker's work.
static const double FIRST_CLUSTERING = 1e6, CLUSTERING_INTERVAL = 12;

// The tree's own work between two, likewise. It is the tree that uses the clusters, and mostly it
// has a small share.
static const double TREE_INTERVAL = 2;

// Clustering n transitions of states with d components takes about n (TRANSITION_WORK + n d / 2).
static const double TRANSITION_WORK = 1000;

// The same two for the rounds of proving that there is no way to the goal. Most problems have one,
// so this gets less. And the share of the job's memory that a round may take.
static const double FIRST_PROOF = 2e6, PROOF_INTERVAL = 24, PROOF_MEMORY = 1.0 / 16;

// The work that an iteration counts as in the planners that have no simulator to charge.
static const double TREE_ITERATION_WORK = 2000;

typedef struct {
  mabrrt_job *job;
  search_round *round;
  goal_turns *turns;
  double earlier_work;  // of the round's earlier turns
  uint64_t iterations;
  mabrrt_problem problem;  // its own copy of the round's, with the turn's goal
  search search;
  publisher publisher;
  work_meter meter;
  shared_clusters *clusters;
  family_clusterer families;
  size_t submitted;        // transitions that it has handed in
  double next_clustering;  // by the simulator's work
  double next_proof;       // the same; infinite if it has no proof to try
  double next_tree_work;   // which the tree must have had before the next clustering
  size_t proof_rounds;
  size_t polls;
} worker;

static bool must_stop(void *context) {
  worker *w = context;
  if (++w->polls == ANNOUNCING_POLL && worker_announces_start(w->job)) {
    job_notify(w->job);
  }
  return scheduler_poll_budget(&w->job->budget);
}

// One worker gives a small share of its time to this, as long as there is no solution.
static void try_to_prove_way_closed(worker *w) {
  mabrrt_job *job = w->job;
  const double work = w->search.sim.work;
  if (work < w->next_proof || w->search.knows_a_way || best_score(&job->solution) < INFINITY) {
    return;
  }
  if (w->proof_rounds == 0 && atomic_exchange(&job->has_prover, true)) {
    w->next_proof = 2 * work;  // in case the other yields to another job
    return;
  }
  const size_t before = work_meter_total(&w->meter);
  const size_t bytes = (size_t)(PROOF_MEMORY * (double)job->settings.memory_bytes);
  mabrrt_problem whole;
  problem_copy_shallowly(&whole, &w->problem);
  whole.alternatives = job->problem->alternatives;
  const disconnection_outcome outcome =
      disconnection_prove(&whole, w->proof_rounds++, bytes, &w->meter, &job->infeasible);
  const double spent = WORK_PER_METER_UNIT * (double)(work_meter_total(&w->meter) - before);
  w->next_proof = outcome == DISCONNECTION_UNKNOWN ? work + PROOF_INTERVAL * spent : INFINITY;
  if (outcome == DISCONNECTION_PROVEN && !round_note_closed(w->round)) {
    atomic_store(&job->has_prover, false);  // the user's problem may be closed too
  } else if (outcome == DISCONNECTION_PROVEN) {
    budget_stop(&job->budget, MABRRT_STOP_INFEASIBLE);
  } else if (outcome == DISCONNECTION_NO_MEMORY) {
    job_run_out_of_memory(w->job);
  }
}

static void submit_tree(worker *w, node_id solution) {
  search *s = &w->search;
  clusterer *l = &w->job->clusterer;
  if (!search_has_portfolio(s)) {
    clusterer_add_tree(l, &s->tree, solution, &s->random);
    clusterer_request(l);
    return;
  }
  hindsight_relabel_tree(s, solution);
  clusterer_add_tree(l, &s->tree, solution, &s->random);
  w->submitted += s->tree.count;
}

// `mab-rrt` hands in its methods' paths as it goes. Its clusterings start small and early.
static void submit_paths(worker *w) {
  search *s = &w->search;
  const double count =
      (double)min_size(w->submitted + s->transitions.count, (size_t)s->planner->max_transitions);
  const bool is_due = count >= FEWEST_TRANSITIONS && s->sim.work >= w->next_clustering &&
                      s->tree_work >= w->next_tree_work;
  if (is_due || 2 * s->transitions.count > s->transitions.limit) {
    w->submitted += s->transitions.count;
    clusterer_add_transitions(&w->job->clusterer, &s->transitions, &s->random);
  }
  if (is_due) {
    const double expected =
        count * (TRANSITION_WORK + count * (double)w->problem.robot.state_size / 2);
    w->next_clustering = s->sim.work + CLUSTERING_INTERVAL * expected;
    w->next_tree_work = s->tree_work + TREE_INTERVAL * expected;
    clusterer_request(&w->job->clusterer);
  }
}

static void end_run(worker *w, node_id solution) {
  search *s = &w->search;
  if (solution == NO_NODE) {
    s->counts.full_trees++;
    publish_nearest_miss(&w->publisher);
  }
  budget_spend(&w->job->budget, &s->counts);
  if (!atomic_load(&w->job->budget.abandoned) && search_has_arm(s, ARM_CLUSTER)) {
    submit_tree(w, solution);
  }
  search_restart(s);
}

// Takes up what the other threads have found.
static void catch_up(worker *w) {
  search *s = &w->search;
  const cluster_set *fresh = clusterer_poll(&w->job->clusterer, &w->clusters);
  if (fresh) {
    search_adopt(s, fresh);
  }
  if (w->job->library && !s->roadmap &&
      !motion_library_poll(w->job->library, s->sim.work, &w->meter, &s->roadmap)) {
    job_run_out_of_memory(w->job);
  }
  if (search_has_portfolio(s)) {
    publisher_catch_up(&w->publisher);
  }
}

static void publish_incumbent(worker *w, stats_slot slot) {
  w->search.incumbent.is_unpublished = false;
  publish_solution(&w->publisher, NO_NODE, slot);
}

static void check_clusterer(worker *w) {
  if (atomic_load_explicit(&w->job->clusterer.lacks_memory, memory_order_relaxed)) {
    job_run_out_of_memory(w->job);
  }
}

static void iterate(worker *w) {
  search *s = &w->search;
  catch_up(w);

  // Search, and publish any solution.
  stats_slot slot;
  const uint64_t solutions = s->counts.solutions;
  const search_outcome outcome = search_iterate(s, &slot);
  const node_id solution = outcome == SEARCH_SOLVED ? (node_id)s->tree.count - 1 : NO_NODE;
  if (s->incumbent.is_unpublished) {
    publish_incumbent(w, slot);
  } else if (solution != NO_NODE) {
    publish_solution(&w->publisher, solution, slot);
  }

  const double found = solution != NO_NODE       ? s->tree.nodes[solution].cost
                       : search_has_portfolio(s) ? s->incumbent.bound
                                                 : INFINITY;
  goal_turns_note(w->turns, found * w->problem.cost.unit);
  w->iterations++;

  // Feed the clustering. A budget of solutions is charged at once, so that it stops promptly.
  if (outcome == SEARCH_SOLVED || outcome == SEARCH_FULL) {
    end_run(w, solution);
  } else if (s->counts.solutions > solutions) {
    budget_spend(&w->job->budget, &s->counts);
  }
  if (search_has_portfolio(s) && search_has_arm(s, ARM_CLUSTER) && !w->meter.stopped) {
    submit_paths(w);
    family_clusterer_poll(&w->families);
  }

  // Report what may be wrong with the problem or the machine.
  job_warnings_add_faults(&w->job->warnings, &s->sim.numeric_faults, &w->problem);
  try_to_prove_way_closed(w);
  check_clusterer(w);
  job_check_simulator(w->job, &w->problem.robot);
}

static double work_of_turn(const worker *w) {
  return search_has_portfolio(&w->search) ? w->search.sim.work
                                          : TREE_ITERATION_WORK * (double)w->iterations;
}

// Returns whether the round goes on, with a turn for another goal.
static bool plan(worker *w, bool (*should_yield)(mabrrt_job *job)) {
  bool passes_on = false;
  budget *b = &w->job->budget;
  mabrrt_counts *counts = &w->search.counts;
  for (uint64_t blocks = 1, left;
       !passes_on && !scheduler_poll_budget(b) && (left = budget_claim(b, BLOCK)); blocks++) {
    for (; left > 0 && !atomic_load_explicit(&b->abandoned, memory_order_relaxed); left--) {
      iterate(w);
      if (budget_lacks_steps(b, counts->steps)) {
        budget_spend(b, counts);
      }
    }
    // Show how near an unsolved job has come, whenever the blocks have doubled.
    if (blocks >= FIRST_MISS_BLOCKS && (blocks & (blocks - 1)) == 0) {
      publish_nearest_miss(&w->publisher);
    }
    budget_spend(b, counts);
    if (should_yield(w->job) ||
        round_is_over(w->round, &w->search, w->earlier_work + work_of_turn(w))) {
      break;
    }
    passes_on = goal_turns_is_over(w->turns, work_of_turn(w));
  }
  publisher_finish(&w->publisher);
  budget_spend(b, counts);
  return passes_on;
}

static void end_turn(worker *w) {
  const search *s = &w->search;
  const bool has_path = search_has_portfolio(s) && incumbent_has_path(&s->incumbent);
  mabrrt_trajectory *best =
      has_path ? control_path_export(&s->incumbent.best, &w->problem.robot) : NULL;
  if (has_path && !best) {
    job_run_out_of_memory(w->job);
  }
  goal_turns_advance(w->turns, work_of_turn(w), best);
}

static void reserve(worker *w, arena *memory) {
  const mabrrt_job *job = w->job;
  search_reserve(&w->search, memory, &w->problem, &job->settings.planner, job->isa,
                 job->memory_plan.max_nodes);
}

// Returns as `plan` does.
static bool search_in_turn(search_round *round, goal_turns *turns, arena *spare,
                           bool (*should_yield)(mabrrt_job *job)) {
  mabrrt_job *job = round->job;
  const uint64_t stream = round->stream;
  worker w = {.job = job,
              .round = round,
              .turns = turns,
              .earlier_work = round->work,
              .next_clustering = FIRST_CLUSTERING,
              .next_proof = FIRST_PROOF,
              .meter = {.should_stop = must_stop, .context = &w}};
  arena memory = {0};
  if (!problem_open(&w.problem, round->problem)) {
    job_run_out_of_memory(job);
    return false;
  }
  caller_use_meter(&w.problem.robot, &w.meter);
  problem_aim_at(&w.problem, goal_turns_aim(turns));
  w.problem.keeps_leeway = job->hysteresis.share > 0;
  bool goes_on = false;

  // The first reservation only measures the arena.
  reserve(&w, &memory);
  if (arena_borrow(&memory, spare)) {
    reserve(&w, &memory);
    publisher_init(&w.publisher, round, turns, &w.search, &w.problem);
    w.search.explores_less = stream % 2 == 1;
    w.search.counts_solutions = job->settings.budget.solutions > 1;
    w.search.hysteresis = job->hysteresis.share > 0 ? &job->hysteresis : NULL;
    w.search.ranks_by_risk = job->risk;
    search_start(&w.search, rng_create(job->settings.seed, stream + (turns->number << 48)),
                 &w.meter);
    const mabrrt_trajectory *warm_start = goal_turns_warm_start(turns, round->warm_start);
    if (warm_start) {
      search_warm_start(&w.search, warm_start);
    }
    if (w.search.incumbent.is_unpublished) {
      publish_incumbent(&w, slot_of_method(METHOD_REFINE));
      budget_spend(&job->budget, &w.search.counts);  // that may be all the solutions wanted
    }
    family_clusterer_init(&w.families, &job->clusterer, &w.search);
    goes_on = plan(&w, should_yield);
    if (goal_turns_are_needed(turns)) {
      end_turn(&w);
    }
    family_clusterer_finish(&w.families);
    check_clusterer(&w);
    if (w.proof_rounds > 0 && w.next_proof < INFINITY) {
      atomic_store(&job->has_prover, false);
    }
    clusterer_release(w.clusters);
    arena_give_back(&memory, spare);
  } else {
    job_run_out_of_memory(job);
  }
  job_check_simulator(job, &w.problem.robot);
  problem_close(&w.problem);
  return goes_on;
}

void worker_run(mabrrt_job *job, uint64_t stream, arena *spare,
                bool (*should_yield)(mabrrt_job *job)) {
  goal_turns turns;
  if (!goal_turns_init(&turns, job, stream)) {
    job_run_out_of_memory(job);
    return;
  }
  search_round round;
  for (bool goes_on = round_begin(&round, job, stream); goes_on;) {
    goes_on = search_in_turn(&round, &turns, spare, should_yield) || round_advance(&round);
  }
  round_free(&round);
  goal_turns_free(&turns);
}
