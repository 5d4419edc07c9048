#include "parallel/goal_turns.h"

#include "support/numbers.h"

#include <stdlib.h>

// The work of a goal's first turn: about a millisecond, which solves most queries for a
// manipulator. Laying out a search takes a tenth of that.
static const double FIRST_TURN = 1e6;

// What the goals that might beat the job's best have together, at most.
static const double RIVALS_PROMISE = 1;

// A goal that has a solution might beat the best by (best cost / its cost) to this power: one that
// costs a tenth more counts about half, and one that costs twice as much hardly at all. A goal with
// no solution yet counts as UNSOLVED_CHANCE, shared out by rank.
enum {
  CHANCE_POWER = 6
};
static const double UNSOLVED_CHANCE = 0.5;

// For a goal whose straight way already costs more than the best. That is only an estimate, so even
// such a goal has a turn in a long job.
static const double LEAST_CHANCE = 0.002;

// ---- Promise ------------------------------------------------------------------------------------

static size_t goal_of(const goal_turns *turns, const mabrrt_trajectory *t) {
  return goal_list_find(turns->goals, &turns->job->problem->robot,
                        t->states + t->edge_count * t->state_size);
}

static double chance_to_beat(const goal_turns *turns, size_t i, double best_cost) {
  const cost *c = &turns->job->problem->cost;
  const goal_record *record = &turns->records[i];
  if (c->floor * c->unit * turns->goals.items[i].way >= best_cost) {
    return LEAST_CHANCE;
  }
  if (record->cost == INFINITY) {
    return UNSOLVED_CHANCE / (double)(1 + record->rank);
  }
  double chance = 1;
  for (int n = 0; n < CHANCE_POWER && record->cost > best_cost; n++) {
    chance *= best_cost / record->cost;
  }
  return greater(chance, LEAST_CHANCE);
}

static void find_promises(const goal_turns *turns, double *promises) {
  const bool is_solved = best_score(&turns->job->solution) < INFINITY;
  mabrrt_trajectory *best = is_solved ? best_copy(&turns->job->solution) : NULL;
  if (is_solved && !best) {
    job_run_out_of_memory(turns->job);
  }
  double rivals = 0;
  for (size_t i = 0; i < turns->goals.count; i++) {
    const bool is_rival = best && i != best->goal_index;
    promises[i] = turns->goals.items[i].is_infeasible ? 0
                  : is_rival ? chance_to_beat(turns, i, best->cost + best->risk)
                  : best     ? 1
                             : 1 / (double)(1 + turns->records[i].rank);
    rivals += is_rival ? promises[i] : 0;
  }
  for (size_t i = 0; best && rivals > RIVALS_PROMISE && i < turns->goals.count; i++) {
    promises[i] *= i == best->goal_index ? 1 : RIVALS_PROMISE / rivals;
  }
  mabrrt_trajectory_destroy(best);
}

// `work` is that of the present turn.
static size_t choose(const goal_turns *turns, double work) {
  double promises[MABRRT_MAX_GOALS], highest = 0;
  find_promises(turns, promises);
  size_t chosen = turns->aim;
  for (size_t i = 0; i < turns->goals.count; i++) {
    const double had = turns->records[i].work + (i == turns->aim ? work : 0);
    const double claim = promises[i] / (had + FIRST_TURN);
    chosen = claim > highest ? i : chosen;
    highest = greater(highest, claim);
  }
  return chosen;
}

// ---- Turns --------------------------------------------------------------------------------------

// Returns how many goals are feasible.
static size_t rank_goals(goal_turns *turns) {
  const goal *goals = turns->goals.items;
  size_t feasible = 0;
  for (size_t i = 0; i < turns->goals.count; i++) {
    turns->records[i].cost = INFINITY;
    feasible += !goals[i].is_infeasible;
    for (size_t k = 0; k < turns->goals.count; k++) {
      const bool is_before = goals[k].way < goals[i].way || (goals[k].way == goals[i].way && k < i);
      turns->records[i].rank += is_before && !goals[k].is_infeasible;
    }
  }
  return feasible;
}

bool goal_turns_init(goal_turns *turns, mabrrt_job *job, uint64_t stream) {
  *turns = (goal_turns){.job = job, .goals = problem_goals(job->problem), .patience = INFINITY};
  if (turns->goals.count == 1) {
    return true;
  }
  if (!(turns->records = calloc(turns->goals.count, sizeof *turns->records))) {
    return false;
  }
  const size_t first_rank = stream % max_size(rank_goals(turns), 1);
  for (size_t i = 0; i < turns->goals.count; i++) {
    const bool is_first = turns->records[i].rank == first_rank;
    turns->aim = is_first && !turns->goals.items[i].is_infeasible ? i : turns->aim;
  }
  if (job->warm_start && (stream == 0 || job->hysteresis.share > 0)) {
    const size_t warm = goal_of(turns, job->warm_start);
    turns->aim = turns->goals.items[warm].is_infeasible ? turns->aim : warm;
  }
  turns->patience = FIRST_TURN;
  return true;
}

void goal_turns_free(goal_turns *turns) {
  for (size_t i = 0; turns->records && i < turns->goals.count; i++) {
    mabrrt_trajectory_destroy(turns->records[i].best);
  }
  free(turns->records);
}

bool goal_turns_suits(const goal_turns *turns, const mabrrt_trajectory *t) {
  const double *end = t->states + t->edge_count * t->state_size;
  return !turns->records || goal_of(turns, t) == turns->aim ||
         goal_contains(goal_turns_aim(turns), &turns->job->problem->robot, end);
}

const mabrrt_trajectory *goal_turns_warm_start(const goal_turns *turns,
                                               const mabrrt_trajectory *offered) {
  const mabrrt_trajectory *own = turns->records ? turns->records[turns->aim].best : NULL;
  const bool is_outdated = own && offered == turns->job->warm_start;
  return offered && !is_outdated && goal_turns_suits(turns, offered) ? offered : own;
}

void goal_turns_note(goal_turns *turns, double solution_cost) {
  if (turns->records) {
    goal_record *record = &turns->records[turns->aim];
    record->cost = lesser(record->cost, solution_cost);
  }
}

bool goal_turns_is_over(goal_turns *turns, double work) {
  if (work < turns->patience) {
    return false;
  }
  turns->patience = work + FIRST_TURN;
  return choose(turns, work) != turns->aim;
}

void goal_turns_advance(goal_turns *turns, double work, mabrrt_trajectory *best) {
  goal_record *record = &turns->records[turns->aim];
  record->work += work;
  if (best) {
    mabrrt_trajectory_destroy(record->best);
    record->best = best;
  }
  turns->number++;
  turns->aim = choose(turns, 0);
  turns->patience = greater(FIRST_TURN, turns->records[turns->aim].work);
}
