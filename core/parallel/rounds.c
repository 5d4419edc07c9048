#include "parallel/rounds.h"

#include "problem/trajectory.h"

#include <string.h>

enum {
  HALVINGS = 4,     // of what the local search asks for, before it starts again from all
  PROBE_LEVEL = 7,  // the deepest that is still cheap beside a detour
};

// While the job has no solution: the work of the first round, which grows by this factor with each
// two; and the share of that which the user's own problem gets.
static const double FIRST_PATIENCE = 1e8, PATIENCE_GROWTH = 4, PLAIN_SHARE = 0.5;

// The strictest problem also gives way for good at this share of the budget. Where a ball as wide
// as the body has a way through, there is likely to be a solution: then it is the second share, and
// the patience is longer by this factor.
static const double BUDGET_SHARES[2] = {1.0 / 3, 2.0 / 3}, HOPEFUL_FACTOR = 8;

// Once there is a solution, a round ends when the job's score has not fallen by this share for a
// while: at least this work, so many times that of the first solution, and this share of all so
// far.
static const double PROGRESS = 1e-3, LEAST_PATIENCE = 3e6, SOLVING_FACTOR = 2,
                    WORK_SHARE = 1.0 / 16;

// Posing a round copies the world, so it also lasts this much work for each obstacle.
static const double OBSTACLE_PATIENCE = 1000;

// After a pass that gained nothing, the risk is likely to be unavoidable. Its last round then has
// the patience to find another route, which is this share of all the work so far.
static const double FRUITLESS_SHARE = 0.5;

// The search follows a rival whose cost, with the least risk, is below this share of the job's
// score.
static const double RIVAL_SHARE = 0.92;

static work_meter job_meter(mabrrt_job *job) {
  return (work_meter){.should_stop = scheduler_poll_budget, .context = &job->budget};
}

static double least_patience(const search_round *round) {
  const double obstacles = (double)round->job->problem->world.obstacles.count;
  return greater(greater(LEAST_PATIENCE, OBSTACLE_PATIENCE * obstacles),
                 SOLVING_FACTOR * round->solving_work);
}

static bool is_strictest_closed(const search_round *round) {
  return atomic_load(&round->job->is_strictest_closed);
}

// Of the regions that are optional, or of those that are not.
static size_t sum_levels(const search_round *round, const region_levels *levels, bool optional) {
  const mabrrt_risk *model = round->job->risk;
  size_t sum = 0;
  for (size_t i = 0; i < model->region_count; i++) {
    sum += model->regions[i].is_optional == optional ? levels->of[i] : 0;
  }
  return sum;
}

static void allow_optional(const search_round *round, region_levels *levels) {
  const mabrrt_risk *model = round->job->risk;
  for (size_t i = 0; i < model->region_count; i++) {
    levels->of[i] = model->regions[i].is_optional ? ALL_LEVELS : levels->of[i];
  }
}

static bool has_optional(const search_round *round) {
  region_levels levels = {0};
  allow_optional(round, &levels);
  return sum_levels(round, &levels, true) > 0;
}

// ---- Choosing the next --------------------------------------------------------------------------

static void choose_without_solution(search_round *round) {
  const bool was_strictest = round->number > 0 && round->kind == ROUND_STRICTEST;
  const bool is_late = budget_share_spent(&round->job->budget) >= BUDGET_SHARES[0];
  round->kind = was_strictest || is_strictest_closed(round) ? ROUND_PLAIN : ROUND_STRICTEST;
  round->patience = round->number == 0           ? FIRST_PATIENCE
                    : round->kind != ROUND_PLAIN ? PATIENCE_GROWTH / PLAIN_SHARE * round->patience
                    : is_late || is_strictest_closed(round) ? INFINITY
                                                            : PLAIN_SHARE * round->patience;
}

// Asks for half of what is lacking in every region that is not optional, unless the last such round
// gained nothing. Returns whether it did.
static bool ask_in_all(search_round *round) {
  const size_t sum = sum_levels(round, &round->allowed, false);
  if (sum == 0 || round->next_region > 0 || (round->last_sum > 0 && sum >= round->last_sum)) {
    return false;
  }
  round->last_sum = sum;
  for (size_t i = 0; i < round->job->risk->region_count; i++) {
    if (!round->job->risk->regions[i].is_optional) {
      round->allowed.of[i] /= 2;
    }
  }
  return true;
}

// Asks for more room in the next region that is entered. Returns whether there is one.
static bool ask_in_one(search_round *round) {
  const size_t halvings = round->passes % HALVINGS;
  while (round->next_region < round->job->risk->region_count) {
    uint8_t *level = &round->allowed.of[round->next_region++];
    if (*level > 0) {
      *level -= (uint8_t)(round_up(*level, (size_t)1 << halvings) >> halvings);
      return true;
    }
  }
  return false;
}

static void begin_pass(search_round *round, size_t number) {
  round->passes = number;
  round->pass_score = round->score;
  round->next_region = round->last_sum = 0;
}

// A pass ends with a round that asks for nothing, and frees the optional regions. Where
// there is nothing to ask for, such rounds take turns with those that free nothing.
static void choose_neighbour(search_round *round) {
  if (ask_in_all(round) || ask_in_one(round)) {
    return;
  }
  const bool is_risky = sum_levels(round, &round->allowed, false) > 0;
  if (is_risky || round->kind != ROUND_BETWEEN) {
    allow_optional(round, &round->allowed);
  }
  if (is_risky && round->passes > 0 && round->score >= round->pass_score * (1 - PROGRESS)) {
    round->patience = greater(round->patience, FRUITLESS_SHARE * round->earlier_work);
  }
  begin_pass(round, round->passes + 1);
}

// `allowed` holds the levels of the solution that the round starts from.
static void choose_with_solution(search_round *round) {
  region_levels *levels = &round->allowed;
  const bool is_risky = sum_levels(round, levels, false) > 0;
  round->patience = greater(least_patience(round), WORK_SHARE * round->earlier_work);
  if (!round->has_freed_optional && has_optional(round)) {
    round->has_freed_optional = true;
    *levels = (region_levels){0};
    allow_optional(round, levels);
  } else if (!is_risky && !round->has_probed) {
    round->has_probed = true;
    begin_pass(round, 0);
    memset(levels->of, PROBE_LEVEL, round->job->risk->region_count);
    allow_optional(round, levels);
    round->kind = ROUND_PROBE;
    return;
  } else if (!round->has_probed && !is_strictest_closed(round) &&
             2 * round->strictest_work < round->earlier_work) {
    round->patience = greater(round->patience, round->strictest_work);
    *levels = (region_levels){0};
  } else {
    choose_neighbour(round);
  }
  const size_t sum = sum_levels(round, levels, false) + sum_levels(round, levels, true);
  round->kind = sum > 0 ? ROUND_BETWEEN : ROUND_STRICTEST;
}

// Copies the solution to start from, if there is one. Returns false if there is no memory.
static bool choose_origin(search_round *round) {
  const mabrrt_trajectory *rival = round->rival;
  round->score = best_score(&round->job->solution);
  if (rival && (round->passes > 0 ||
                rival->cost + round->assessment.least_risk >= RIVAL_SHARE * round->score)) {
    mabrrt_trajectory_destroy(round->rival);
    round->rival = NULL;
  }
  if (round->score == INFINITY) {
    return true;
  }
  round->origin = round->rival ? trajectory_copy(round->rival) : best_copy(&round->job->solution);
  return round->origin;
}

// Finds the floors before the first round, and the levels of the solution to start from. Returns
// false if there is no memory.
static bool assess(search_round *round, work_meter *w) {
  mabrrt_problem own;
  if (!choose_origin(round) || !problem_open(&own, round->job->problem)) {
    return false;
  }
  if (round->number == 0) {
    assessment_init(&round->assessment, round->job->risk, &own, w);
  }
  round->allowed = round->origin ? assessment_measure(&round->assessment, &own, round->origin, w)
                                 : (region_levels){0};
  job_check_simulator(round->job, &own.robot);
  problem_close(&own);
  return true;
}

static bool pose(search_round *round) {
  mabrrt_job *job = round->job;
  work_meter w = job_meter(job);
  if (!assess(round, &w)) {
    job_run_out_of_memory(job);
    return false;
  }
  (round->origin ? choose_with_solution : choose_without_solution)(round);
  if (round_is_stricter(round) &&
      !stricter_problem_init(&round->stricter, job->problem, &round->assessment, &round->allowed)) {
    job_run_out_of_memory(job);
    return false;
  }
  round->problem = round_is_stricter(round) ? &round->stricter.problem : job->problem;
  round->warm_start = round->origin ? round->origin : job->warm_start;
  return !w.stopped;
}

bool round_begin(search_round *round, mabrrt_job *job, uint64_t stream) {
  *round = (search_round){
      .problem = job->problem, .warm_start = job->warm_start, .stream = stream, .job = job};
  return !job->risk || pose(round);
}

static void drop_problem(search_round *round) {
  stricter_problem_free(&round->stricter);
  mabrrt_trajectory_destroy(round->origin);
  round->origin = NULL;
}

bool round_advance(search_round *round) {
  if (!round->is_over || atomic_load(&round->job->budget.reason) != MABRRT_STOP_NONE) {
    return false;
  }
  drop_problem(round);
  round->number++;
  round->stream += UINT64_C(1) << 32;  // beyond any worker's own
  round->earlier_work += round->work;
  round->strictest_work += round->kind == ROUND_STRICTEST ? round->work : 0;
  round->work = round->quiet_since = 0;
  round->is_over = round->is_closed = false;
  return pose(round);
}

void round_free(search_round *round) {
  drop_problem(round);
  mabrrt_trajectory_destroy(round->rival);
}

// ---- Within a round -----------------------------------------------------------------------------

static bool gives_up_solving(const search_round *round, const search *s) {
  const bool is_strictest = round->kind == ROUND_STRICTEST;
  const bool is_hopeful = is_strictest && s->knows_a_way;
  const double slowness = greater(s->sim.step_work / SLOW_STEP_WORK, 1);
  return round->work > round->patience * slowness * (is_hopeful ? HOPEFUL_FACTOR : 1) ||
         (is_strictest && budget_share_spent(&round->job->budget) >= BUDGET_SHARES[is_hopeful]);
}

static bool gives_up_improving(search_round *round, const search *s, double score) {
  if (round->score == INFINITY) {
    round->solving_work = round->work;
    round->patience = least_patience(round);
  }
  if (score < round->score * (1 - PROGRESS)) {
    round->score = score;
    round->quiet_since = round->work;
  }
  const bool is_final = round->kind == ROUND_STRICTEST && round->has_probed && !round->rival &&
                        s->incumbent.bound < INFINITY && !has_optional(round) &&
                        best_get_notes(&round->job->solution).avoidable_risk == 0;
  return round->kind == ROUND_PLAIN ||
         (!is_final && round->work - round->quiet_since > round->patience);
}

bool round_is_over(search_round *round, const search *s, double work) {
  if (!round->job->risk) {
    return false;
  }
  round->work = work;
  const double score = best_score(&round->job->solution);
  round->is_over =
      round->is_closed || (round->kind == ROUND_STRICTEST && is_strictest_closed(round)) ||
      (score < INFINITY ? gives_up_improving(round, s, score) : gives_up_solving(round, s));
  return round->is_over;
}

bool round_note_closed(search_round *round) {
  round->is_closed = true;
  if (round->kind == ROUND_STRICTEST) {
    atomic_store(&round->job->is_strictest_closed, true);
  }
  return !round_is_stricter(round);
}

static bool is_better_rival(const search_round *round, const mabrrt_trajectory *t) {
  const mabrrt_trajectory *rival = round->rival;
  return round->kind == ROUND_PROBE ? !rival || t->cost < rival->cost
                                    : rival && t->cost + t->risk < rival->cost + rival->risk;
}

void round_assess(search_round *round, const mabrrt_problem *own, mabrrt_trajectory *t,
                  work_meter *w) {
  t->risk = round->assessment.least_risk;
  if (round->job->risk && round->kind != ROUND_STRICTEST) {
    const region_levels levels = assessment_measure(&round->assessment, own, t, w);
    t->risk = assessment_risk(&round->assessment, &levels);
  }
  if (is_better_rival(round, t)) {
    mabrrt_trajectory_destroy(round->rival);
    if (!(round->rival = trajectory_copy(t))) {
      job_run_out_of_memory(round->job);
    }
  }
}
