#include "parallel/worker.h"

#include "model/replay.h"
#include "search/search.h"
#include "support/clock.h"

enum {
  BLOCK = 32,            // iterations between visits to the counters that workers share
  MISS_INTERVALS = 512,  // the work that replaying a near miss may take: some tens of milliseconds
};

typedef struct {
  mabrrt_job *job;
  mabrrt_problem problem;  // its own copy
  search search;
  watch watch;
  shared_clusters *clusters;
} worker;

// The trajectory to a node, with the figures of its replay. NULL if the watch stopped, or if the
// job had to: a replay that disagrees with the search is a fault of ours, and is never published.
static mabrrt_trajectory *trace_and_replay(worker *w, node_id last, bool solves, watch *limit) {
  mabrrt_trajectory *way = tree_trace(&w->search.tree, last);
  if (!way) {
    job_fail(w->job, MABRRT_STOP_MEMORY, NO_MEMORY);
    return NULL;
  }
  mabrrt_verdict verdict = replay(&w->problem, way, (mabrrt_tolerances){0}, limit);
  w->search.counts.steps += w->search.tree.nodes[last].steps;
  bool agrees = verdict.violation == (solves ? MABRRT_VIOLATION_NONE : MABRRT_VIOLATION_GOAL);
  if (limit->stopped || !agrees) {
    if (!limit->stopped) {
      job_fail(w->job, MABRRT_STOP_ERROR,
               "A trajectory failed its replay: a step did not repeat bit for bit. Unless a "
               "plug-in took the step, this is a bug.");
    }
    mabrrt_trajectory_destroy(way);
    return NULL;
  }
  way->cost = verdict.cost;
  way->duration = verdict.duration;
  way->goal_distance = verdict.goal_distance;
  return way;
}

static void share_solution(worker *w, node_id last, arm_kind_id kind) {
  mabrrt_job *job = w->job;
  mabrrt_counts *counts = &w->search.counts;
  if (!(w->search.tree.nodes[last].cost * job->problem->cost.unit < best_score(&job->solution))) {
    counts->solutions++;
    return;
  }
  mabrrt_trajectory *way = trace_and_replay(w, last, true, &w->watch);
  if (!way) {
    return;
  }
  counts->solutions++;
  mabrrt_counts totals = budget_totals(&job->budget);
  mabrrt_improvement moment = {.cost = way->cost,
                               .seconds = clock_seconds() - job->budget.began,
                               .iterations = totals.iterations + counts->iterations,
                               .steps = totals.steps + counts->steps};
  offer_outcome outcome = best_offer(&job->solution, way, moment);
  if (outcome == OFFER_TAKEN) {
    counts->arms[kind].improvements++;
    budget_note_improvement(&job->budget, moment);
    job_notify(job);
  } else if (outcome == OFFER_NO_MEMORY) {
    job_fail(job, MABRRT_STOP_MEMORY, NO_MEMORY);
  }
}

// This also runs after the job has stopped, so it has a limit of its own.
static void share_nearest_miss(worker *w) {
  const tree *t = &w->search.tree;
  double distance = t->nodes[t->nearest_to_goal].goal_distance;
  if (best_score(&w->job->solution) < INFINITY || !(distance < best_score(&w->job->miss))) {
    return;
  }
  size_t intervals = MISS_INTERVALS;
  watch limit = watch_limited(&intervals);
  mabrrt_trajectory *way = trace_and_replay(w, t->nearest_to_goal, false, &limit);
  if (way) {
    best_offer(&w->job->miss, way, (mabrrt_improvement){.cost = distance});
  }
}

static void end_run(worker *w, search_outcome outcome, arm_kind_id kind) {
  search *s = &w->search;
  node_id solution = outcome == SEARCH_SOLVED ? (node_id)s->tree.count - 1 : NO_NODE;
  if (solution != NO_NODE) {
    share_solution(w, solution, kind);
  } else {
    s->counts.full_trees++;
    share_nearest_miss(w);
  }
  budget_spend(&w->job->budget, &s->counts);
  if (!atomic_load(&w->job->budget.abandoned)) {
    learner_hand_in(&w->job->learner, &s->tree, solution, &s->random);
  }
  search_restart(s);
}

static void iterate(worker *w) {
  search *s = &w->search;
  const cluster_set *fresh = learner_poll(&w->job->learner, &w->clusters);
  if (fresh) {
    search_adopt(s, fresh);
  }
  arm_kind_id kind;
  search_outcome outcome = search_iterate(s, &kind);
  if (outcome == SEARCH_SOLVED || outcome == SEARCH_FULL) {
    end_run(w, outcome, kind);
  }
}

static void plan(worker *w, bool (*gives_way)(mabrrt_job *job)) {
  budget *b = &w->job->budget;
  mabrrt_counts *counts = &w->search.counts;
  for (uint64_t blocks = 1, left; !budget_must_stop(b) && (left = budget_claim(b, BLOCK));
       blocks++) {
    for (; left > 0 && !atomic_load_explicit(&b->abandoned, memory_order_relaxed); left--) {
      iterate(w);
      if (budget_lacks_steps(b, counts->steps)) {
        budget_spend(b, counts);
      }
    }
    // Let those who watch an unsolved job see how near it has come, ever more rarely.
    if (blocks >= 64 && (blocks & (blocks - 1)) == 0) {
      share_nearest_miss(w);
    }
    budget_spend(b, counts);
    if (gives_way(w->job)) {
      break;
    }
  }
  share_nearest_miss(w);
  budget_spend(b, counts);
}

static void reserve(worker *w, arena *memory) {
  const mabrrt_job *job = w->job;
  search_reserve(&w->search, memory, &w->problem, &job->settings.planner, job->kernels,
                 job->allowance.max_nodes);
}

void worker_run(mabrrt_job *job, uint64_t stream, bool (*gives_way)(mabrrt_job *job)) {
  worker w = {.job = job, .watch = {.should_stop = budget_must_stop, .context = &job->budget}};
  arena memory = {0};
  if (!problem_open(&w.problem, job->problem)) {
    job_fail(job, MABRRT_STOP_MEMORY, NO_MEMORY);
    return;
  }
  reserve(&w, &memory);
  if (arena_open(&memory)) {
    reserve(&w, &memory);
    search_start(&w.search, rng_create(job->settings.seed, stream), &w.watch);
    plan(&w, gives_way);
    learner_release(w.clusters);
    arena_close(&memory);
  } else {
    job_fail(job, MABRRT_STOP_MEMORY, NO_MEMORY);
  }
  problem_close(&w.problem);
}
