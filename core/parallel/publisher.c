#include "parallel/publisher.h"

#include "problem/replay.h"
#include "problem/trajectory.h"
#include "robots/declared/caller.h"

enum {
  MISS_INTERVALS = 512,  // the work that replaying a near miss may take: some tens of milliseconds
  SLOW_CALL_WORK = 10 * POLL_INTERVAL,  // a call counts as one, so slower calls get fewer
  MOST_REFUSALS = 12,  // of solutions that the real robot cannot follow, before one is taken

  // One that misses widely counts once more for every so many of its steps. Another as long would
  // be slow to find and to check, and could only do better by chance.
  STEPS_PER_REFUSAL = 400,
};

// An error is slight if the optimiser's own margins are far wider: this share of the goal, and this
// drift on the way.
static const double SLIGHT_SHARE = 0.02, SLIGHT_DRIFT = 2e-3;

// Up to these shares of the goal, and of each component's range, a plan can allow for its error.
static const double SMALL_SHARE = 0.25, SMALL_MISS = 0.01;

// A motion that drifts by so many steps is out of time with its controls, wherever it ends.
static const double WIDE_DRIFT = 4;

// The room that is left in the goal, over the error of a solution that missed it; and at the least,
// over what the robot changes in a step.
static const double ROOM = 2, LEAST_ROOM = 1e-9;

void publisher_init(publisher *p, search_round *round, const goal_turns *turns, search *s,
                    mabrrt_problem *own) {
  *p = (publisher){.job = round->job,
                   .search = s,
                   .round = round,
                   .turns = turns,
                   .aim = &own->goal,
                   .known_score = INFINITY};
  problem_copy_shallowly(&p->problem, p->job->problem);
  p->problem.robot.instance = own->robot.instance;
}

// The job's best may end in another goal. Where solutions are ranked by risk too, it may be dearer
// than the search's own, or lie in a keep-out of its problem.
static bool suits_search(const publisher *p, const mabrrt_trajectory *best) {
  const search *s = p->search;
  if (!goal_turns_suits(p->turns, best)) {
    return false;
  }
  if (!p->job->risk) {
    return true;
  }
  if (!(best->cost < s->incumbent.bound * p->problem.cost.unit * (1 - LEAST_GAIN))) {
    return false;
  }
  const mabrrt_violation found =
      replay(s->problem, best, (mabrrt_tolerances){0}, s->meter).violation;
  return !s->meter->stopped && (found == MABRRT_VIOLATION_NONE || found == MABRRT_VIOLATION_GOAL);
}

void publisher_catch_up(publisher *p) {
  if (!(best_score(&p->job->solution) < p->known_score)) {
    return;
  }
  mabrrt_trajectory *best = best_copy(&p->job->solution);
  if (!best) {
    job_run_out_of_memory(p->job);
    return;
  }
  p->known_score = best->cost + best->risk;
  if (suits_search(p, best)) {
    incumbent_adopt(&p->search->incumbent, p->search->problem, best);
  }
  mabrrt_trajectory_destroy(best);
}

// Gives a trajectory the figures of its replay, or frees it and returns NULL. A replay that
// disagrees with the search is a fault of ours, and fails the job; but a motion that grazes an
// obstacle may be proven free among a stricter problem's and not among the user's. And a
// simulator's batches may differ in their last bits from its lone steps, which alone count. So its
// states are found again, and may then fail.
static mabrrt_trajectory *confirm(publisher *p, mabrrt_trajectory *way, bool solves,
                                  const mabrrt_verdict *known, work_meter *limit) {
  if (!way) {
    job_run_out_of_memory(p->job);
    return NULL;
  }
  const robot *r = &p->problem.robot;
  const bool is_simulator = robot_is_simulator(r);
  caller_use_meter(r, limit);
  if (is_simulator) {
    trajectory_retrace(r, way, limit);
  }
  const mabrrt_verdict verdict =
      known && !is_simulator ? *known : replay(&p->problem, way, (mabrrt_tolerances){0}, limit);
  caller_use_meter(r, p->search->meter);
  limit->stopped |= !caller_check(r, NULL);
  const bool arrives = verdict.violation == MABRRT_VIOLATION_NONE;
  const bool is_excused = is_simulator || (round_is_stricter(p->round) &&
                                           verdict.violation == MABRRT_VIOLATION_COLLISION);
  if (!limit->stopped && !arrives && !is_excused &&
      (solves || verdict.violation != MABRRT_VIOLATION_GOAL)) {
    job_fail(p->job, MABRRT_STOP_ERROR,
             "A trajectory failed its replay: a step did not repeat bit for bit. Unless a "
             "plug-in took the step, this is a bug.");
  }
  // What missed the search's goal may be in the user's, but only where it leaves too little room.
  if (limit->stopped ||
      verdict.violation != (solves ? MABRRT_VIOLATION_NONE : MABRRT_VIOLATION_GOAL)) {
    mabrrt_trajectory_destroy(way);
    return NULL;
  }
  p->search->counts.steps += (uint64_t)round(verdict.duration / way->step);
  replay_fill_in(way, &verdict);
  return way;
}

// ---- Solutions ----------------------------------------------------------------------------------

// Takes over the trajectory. Returns whether it is an improvement.
static bool offer(publisher *p, mabrrt_trajectory *way, accuracy a) {
  mabrrt_job *job = p->job;
  mabrrt_counts *counts = &p->search->counts;
  best_notes notes = job_annotate(job, &p->problem, way, a);
  notes.avoidable_risk = way->risk - p->round->assessment.least_risk;
  counts->solutions++;
  const mabrrt_counts totals = budget_totals(&job->budget);
  const mabrrt_improvement moment = {.cost = way->cost,
                                     .seconds = budget_seconds(&job->budget),
                                     .iterations = totals.iterations + counts->iterations,
                                     .steps = totals.steps + counts->steps};
  const offer_outcome outcome = best_offer(&job->solution, way, moment, notes);
  if (outcome == OFFER_TAKEN) {
    budget_note_improvement(&job->budget, moment);
    budget_check_target(&job->budget, moment.cost + notes.avoidable_risk);
    job_notify(job);
  } else if (outcome == OFFER_NO_MEMORY) {
    job_run_out_of_memory(job);
  }
  return outcome == OFFER_TAKEN;
}

static bool is_slight(accuracy a) {
  return a.goal_share <= SLIGHT_SHARE && a.drift <= SLIGHT_DRIFT;
}

static bool ends_nearby(const robot *r, accuracy a) {
  bool is_small = true;
  for (size_t i = 0; i < r->state_size; i++) {
    is_small &= fabs(a.misses[i]) <= SMALL_MISS * (r->sample_max[i] - r->sample_min[i]);
  }
  return is_small;
}

static bool leaves_room(const robot *r, accuracy a) {
  return a.goal_share <= SMALL_SHARE && ends_nearby(r, a);
}

static bool misses_widely(const robot *r, accuracy a) {
  return a.drift > WIDE_DRIFT || !ends_nearby(r, a);
}

static size_t count_refusals(const robot *r, const mabrrt_trajectory *way, accuracy a) {
  const size_t steps = (size_t)trajectory_steps(r, way->duration);
  return is_slight(a) ? 0 : 1 + (misses_widely(r, a) ? steps / STEPS_PER_REFUSAL : 0);
}

// If the real robot fails only by a hair, the next solution will do. If the step is to blame, the
// user is warned: at once if it is theirs and leaves no room for its error, and otherwise only when
// nothing better comes.
static bool must_refuse(const publisher *p, const mabrrt_trajectory *way, accuracy a) {
  const shared_best *best = &p->job->solution;
  if ((a.is_valid && a.arrives) || is_slight(a)) {
    return !a.is_valid || !a.arrives;
  }
  const bool has_accurate_best = best_score(best) < INFINITY && !best_get_notes(best).is_inaccurate;
  const robot *r = &p->problem.robot;
  return (!r->step_is_given || leaves_room(r, a)) &&
         (has_accurate_best || p->refusals + count_refusals(r, way, a) <= MOST_REFUSALS);
}

// Takes over the trajectory.
static void refuse(publisher *p, mabrrt_trajectory *way, accuracy a) {
  // A plan that is unstable open loop misses by chance, and aiming farther in only adds to its
  // cost.
  if (!a.arrives && !misses_widely(&p->problem.robot, a)) {
    double room[MABRRT_MAX_DIMENSIONS];
    for (size_t i = 0; i < way->state_size; i++) {
      room[i] = ROOM * fabs(a.misses[i]) + LEAST_ROOM * p->problem.robot.rates[i];
    }
    goal_shrink(p->aim, goal_turns_aim(p->turns), &p->problem.robot, room);
  }
  p->refusals += count_refusals(&p->problem.robot, way, a);
  if (!is_slight(a) &&
      (!p->refused || way->cost + way->risk < p->refused->cost + p->refused->risk)) {
    mabrrt_trajectory_destroy(p->refused);
    p->refused = way;
    p->refused_accuracy = a;
  } else {
    mabrrt_trajectory_destroy(way);
  }
}

static bool passes_hysteresis(publisher *p, const mabrrt_trajectory *way, bool is_mended) {
  hysteresis *h = &p->job->hysteresis;
  const robot *r = &p->problem.robot;
  if (!hysteresis_note(h, r, way, is_mended)) {
    job_run_out_of_memory(p->job);
  }
  return hysteresis_allows(h, r, (vector_list){way->states, way->state_size, 1}, way->edge_count,
                           way->cost + way->risk);
}

static void retract(publisher *p) {
  search_retract(p->search);
  p->known_score = INFINITY;
}

void publish_solution(publisher *p, node_id last, stats_slot slot) {
  search *s = p->search;
  const bool is_path = last == NO_NODE;
  const double total = is_path ? s->incumbent.bound : s->tree.nodes[last].cost;
  const double claimed = total * p->problem.cost.unit + p->round->assessment.least_risk;
  const double known = best_score(&p->job->solution);
  if (!(claimed < known || (claimed == known && is_path))) {
    s->counts.solutions++;
    return;
  }

  // It may beat the job's best, so replay it.
  mabrrt_trajectory *way = is_path ? control_path_export(&s->incumbent.best, &p->problem.robot)
                                   : tree_trace(&s->tree, last);
  const bool is_replayed = is_path && s->incumbent.is_replayed && !round_is_stricter(p->round) &&
                           !goal_turns_are_needed(p->turns);
  if (!(way = confirm(p, way, true, is_replayed ? &s->incumbent.verdict : NULL, s->meter))) {
    if (is_path && (round_is_stricter(p->round) || robot_is_simulator(&p->problem.robot))) {
      retract(p);
    }
    return;
  }
  round_assess(p->round, &p->problem, way, s->meter);

  // Integrate it more finely, and either refuse it or offer it to the job.
  const accuracy a = accuracy_of(&p->problem, way, s->meter);
  const double score = way->cost + way->risk;
  if (s->meter->stopped) {
    mabrrt_trajectory_destroy(way);
  } else if (must_refuse(p, way, a)) {
    refuse(p, way, a);
    if (is_path) {
      retract(p);
    }
  } else if (!passes_hysteresis(p, way, is_path && s->incumbent.is_mended)) {
    s->counts.solutions++;
    mabrrt_trajectory_destroy(way);
  } else if (offer(p, way, a)) {
    p->known_score = is_path ? score : p->known_score;
    s->counts.arms[slot].improvements++;
  }
}

void publisher_finish(publisher *p) {
  if (p->refused && best_score(&p->job->solution) == INFINITY &&
      atomic_load(&p->job->budget.reason) != MABRRT_STOP_NONE) {
    offer(p, p->refused, p->refused_accuracy);
  } else {
    mabrrt_trajectory_destroy(p->refused);
  }
  p->refused = NULL;
  publish_nearest_miss(p);
}

// ---- Near misses --------------------------------------------------------------------------------

static double miss_of_start(const mabrrt_problem *p) {
  const goal *g = problem_goal_at(p, p->start);
  return goal_contains(g, &p->robot, p->start) ? INFINITY : goal_distance(g, &p->robot, p->start);
}

// A tree gets its root only with its first pull, which may never come.
static mabrrt_trajectory *trace_nearest_node(const publisher *p) {
  const tree *t = &p->search->tree;
  if (t->count > 0) {
    return tree_trace(t, t->nearest_to_goal);
  }
  mabrrt_trajectory *stay = trajectory_create(&p->problem.robot, 0);
  if (stay) {
    copy_numbers(stay->states, p->problem.start, p->problem.robot.state_size);
  }
  return stay;
}

// This also runs after the job has stopped, so it has a limit of its own.
void publish_nearest_miss(publisher *p) {
  mabrrt_job *job = p->job;
  const tree *t = &p->search->tree;
  const incumbent *f = &p->search->incumbent;
  const double of_tree =
      t->count > 0 ? t->nodes[t->nearest_to_goal].goal_distance : miss_of_start(&p->problem);
  const bool is_elsewhere = f->miss.count > 0 && f->miss_distance < of_tree;
  const double distance = is_elsewhere ? f->miss_distance : of_tree;
  if (best_score(&job->solution) < INFINITY || !(distance < best_score(&job->miss))) {
    return;
  }
  const robot *r = &p->problem.robot;
  const size_t lone_call_work = robot_is_simulator(r) ? r->call_work + r->step_work : 0;
  size_t intervals = MISS_INTERVALS / (1 + lone_call_work / SLOW_CALL_WORK);
  work_meter limit = work_meter_limited(&intervals);
  mabrrt_trajectory *way =
      is_elsewhere ? control_path_export(&f->miss, &p->problem.robot) : trace_nearest_node(p);
  if (!(way = confirm(p, way, false, NULL, &limit))) {
    return;
  }
  const accuracy a = accuracy_of_miss(&p->problem, way, &limit);
  const best_notes notes = job_annotate(job, &p->problem, way, a);
  const mabrrt_improvement moment = {.cost = distance};
  if (best_offer(&job->miss, way, moment, notes) == OFFER_NO_MEMORY) {
    job_run_out_of_memory(job);
  }
}
