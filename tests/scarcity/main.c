// Refuses the library's first request for memory or a thread, then its second, and so on, in each
// thing that it can be asked to do. Every trial must end in a clean error, in a job that stops for
// `memory`, or as if nothing had happened, and must give back all that it was granted.
#include "../support/samples.h"
#include "ration.h"
#include "subjects.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
  PATIENCE = 120,  // seconds after which a trial counts as hung
};

// What a series of trials works with.
typedef struct {
  const subject *subject;
  const mabrrt_problem *problem;
  mabrrt_job_settings settings;
  const mabrrt_execution *execution;  // may be NULL

  // What those settings give with no shortage, if the seed fixes that and it is known.
  bool repeats;
  mabrrt_progress usual;
  double usual_distance;  // from the goal
} scene;

static char this_trial[200];
static size_t trial_count;

static void require(bool holds, const char *promise) {
  if (!holds) {
    fprintf(stderr, "Broken: %s\nWhen: %s\n", promise, this_trial);
    abort();
  }
}

// ---- Trials -------------------------------------------------------------------------------------

// Returns whether anything was refused.
typedef bool trial(const scene *s, shortage lack);

// Ends the shortage after a call that can only fail from one. Returns whether it did.
static bool judge(bool succeeded, const mabrrt_error *error) {
  bool refused = ration_end();
  require(succeeded != refused, "a call fails just when it is refused something");
  require(succeeded || !error || (error->kind == MABRRT_ERROR_RESOURCES && *error->message),
          "the error is one of resources");
  return refused;
}

static bool create_problem(const scene *s, shortage lack) {
  mabrrt_problem_spec spec = s->subject->spec();
  mabrrt_error error = {0};
  ration_begin(lack);
  mabrrt_problem *problem = mabrrt_problem_create(&spec, &error);
  mabrrt_problem_destroy(problem);
  return judge(problem, &error);
}

static mabrrt_pool *open_pool(mabrrt_error *error) {
  return mabrrt_pool_create(&(mabrrt_pool_settings){.threads = 2}, error);
}

static bool create_pool(const scene *s, shortage lack) {
  (void)s;
  mabrrt_error error = {0};
  ration_begin(lack);
  mabrrt_pool *pool = open_pool(&error);
  mabrrt_pool_destroy(pool);
  return judge(pool, &error);
}

static mabrrt_job *run_job(mabrrt_pool *pool, const scene *s, mabrrt_error *error) {
  mabrrt_job *job = mabrrt_job_submit(pool, s->problem, &s->settings, error);
  if (job) {
    mabrrt_job_wait(job);
  }
  return job;
}

// A copy of the job's best or else its nearest miss.
static mabrrt_trajectory *result_of(const mabrrt_job *job) {
  bool solved = isfinite(mabrrt_job_progress(job).best_cost);
  return solved ? mabrrt_job_best(job) : mabrrt_job_nearest_miss(job);
}

static void require_valid(const scene *s, const mabrrt_trajectory *result, double best_cost) {
  mabrrt_verdict verdict;
  require(result && mabrrt_check(s->problem, result, NULL, &verdict, NULL), "there is a result");
  require(isfinite(best_cost)
              ? verdict.violation == MABRRT_VIOLATION_NONE && verdict.cost == best_cost
              : verdict.violation == MABRRT_VIOLATION_GOAL,
          "the result is valid");
}

static void require_repeat(const scene *s, mabrrt_progress got, const mabrrt_trajectory *result) {
  require(got.best_cost == s->usual.best_cost && got.clusterings == s->usual.clusterings &&
              memcmp(&got.counts, &s->usual.counts, sizeof got.counts) == 0 &&
              result->goal_distance == s->usual_distance,
          "a job that does not stop for memory gives its seed's result");
}

static void judge_job(const scene *s, const mabrrt_job *job, bool refused) {
  const mabrrt_progress progress = mabrrt_job_progress(job);
  const bool starved = progress.stop_reason == MABRRT_STOP_MEMORY;
  require(progress.status == MABRRT_STATUS_FINISHED, "the job finishes");
  require(!starved || (refused && progress.stop_detail), "a stop for memory has a cause");

  mabrrt_trajectory *result = result_of(job);
  if (result || !starved || isfinite(progress.best_cost)) {
    require_valid(s, result, progress.best_cost);
  }
  if (result && !starved && s->repeats) {
    require_repeat(s, progress, result);
  }
  mabrrt_trajectory_destroy(result);
}

static bool plan_on(mabrrt_pool *pool, const scene *s, shortage lack) {
  mabrrt_error error = {0};
  ration_begin(lack);
  mabrrt_job *job = run_job(pool, s, &error);
  bool refused = job ? ration_end() : judge(false, &error);
  if (job) {
    judge_job(s, job, refused);
  }
  mabrrt_job_destroy(job);
  return refused;
}

// Each trial has a pool of its own, since a pool keeps memory from one job for the next.
static bool plan(const scene *s, shortage lack) {
  mabrrt_pool *pool = open_pool(NULL);
  bool refused = plan_on(pool, s, lack);
  if (s->repeats && lack.lasts) {
    plan_on(pool, s, (shortage){0});  // the pool is none the worse
  }
  mabrrt_pool_destroy(pool);
  return refused;
}

// Copying gives no reason for a failure.
static bool copy_results(const scene *s, shortage lack) {
  mabrrt_pool *pool = open_pool(NULL);
  mabrrt_job *job = run_job(pool, s, NULL);
  const bool has_clusters = mabrrt_job_progress(job).clusterings > 0;
  ration_begin(lack);
  mabrrt_trajectory *result = result_of(job);
  mabrrt_trajectory *result_copy = result ? mabrrt_trajectory_copy(result) : NULL;
  mabrrt_clusters *clusters = mabrrt_job_clusters(job);
  mabrrt_clusters *clusters_copy = clusters ? mabrrt_clusters_copy(clusters) : NULL;
  const bool refused = judge(result_copy && (clusters_copy || !has_clusters), NULL);

  mabrrt_clusters_destroy(clusters_copy);
  mabrrt_clusters_destroy(clusters);
  mabrrt_trajectory_destroy(result_copy);
  mabrrt_trajectory_destroy(result);
  mabrrt_job_destroy(job);
  mabrrt_pool_destroy(pool);
  return refused;
}

static bool expand_and_check(const scene *s, shortage lack) {
  mabrrt_pool *pool = open_pool(NULL);
  mabrrt_job *job = run_job(pool, s, NULL);
  mabrrt_trajectory *result = result_of(job);
  mabrrt_error error = {0};
  mabrrt_verdict verdict;
  ration_begin(lack);
  mabrrt_trajectory *steps = mabrrt_trajectory_expand(s->problem, result, &error);
  const bool refused =
      judge(steps && mabrrt_check(s->problem, steps, NULL, &verdict, &error), &error);

  mabrrt_trajectory_destroy(steps);
  mabrrt_trajectory_destroy(result);
  mabrrt_job_destroy(job);
  mabrrt_pool_destroy(pool);
  return refused;
}

// The scene's warm start stands for the motion.
static bool use_experience(const scene *s, shortage lack) {
  mabrrt_error error = {0};
  ration_begin(lack);
  mabrrt_experience *experience = mabrrt_experience_create(NULL, s->problem, NULL, &error);
  const bool is_added =
      experience && mabrrt_experience_add(experience, 1, s->settings.warm_start, &error);
  mabrrt_trajectory *copy = is_added ? mabrrt_experience_motion(experience, 1) : NULL;
  mabrrt_families *families = copy ? mabrrt_experience_families(experience) : NULL;
  const bool refused = judge(families, is_added ? NULL : &error);
  require(!experience || mabrrt_experience_keys(experience, NULL, 0) == is_added,
          "a motion is kept just when it is taken");
  mabrrt_families_destroy(families);
  mabrrt_trajectory_destroy(copy);
  mabrrt_experience_destroy(experience);
  return refused;
}

// Each trial has a new experience, whose roadmap the job then has to make.
static bool plan_with_experience(const scene *s, shortage lack) {
  mabrrt_experience *experience = mabrrt_experience_create(NULL, s->problem, NULL, NULL);
  require(mabrrt_experience_add(experience, 1, s->settings.warm_start, NULL), "it takes a motion");
  scene own = *s;
  own.settings.warm_start = NULL;
  own.settings.experience = experience;
  const bool refused = plan(&own, lack);
  mabrrt_experience_destroy(experience);
  return refused;
}

static bool create_risk(const scene *s, shortage lack) {
  mabrrt_error error = {0};
  mabrrt_execution_summary summary;
  ration_begin(lack);
  mabrrt_risk *risk = mabrrt_execution_summarise(s->problem, s->execution, &summary, &error)
                          ? mabrrt_risk_create(s->problem, s->execution, 1, &error)
                          : NULL;
  mabrrt_risk_destroy(risk);
  return judge(risk, &error);
}

// ---- Series of trials ---------------------------------------------------------------------------

// Moves the shortage later and later, until it comes too late to matter.
static void exhaust(trial *run, const char *what, const scene *s) {
  for (int lasts = 1; lasts >= 0; lasts--) {
    bool refused = true;
    for (size_t first = 1; refused; first++, trial_count++) {
      snprintf(this_trial, sizeof this_trial, "%s, for %s, with request %zu refused%s", what,
               s->subject ? s->subject->name : "nothing", first, lasts ? " and all after it" : "");
      alarm(PATIENCE);
      const long before = ration_outstanding();
      refused = run(s, (shortage){first, lasts});
      require(refused || first > 1, "the trial asks for something");
      require(ration_outstanding() <= before, "everything is given back");
      require(ration_outstanding() >= before, "everything comes from a function in ration.c");
    }
  }
}

static mabrrt_job_settings small_job(mabrrt_algorithm algorithm) {
  mabrrt_job_settings settings = mabrrt_default_job_settings();
  settings.planner = mabrrt_default_planner(algorithm);
  settings.planner.candidates = 8;
  settings.planner.max_nodes = 40;
  settings.planner.max_transitions = 64;
  settings.budget = mabrrt_unlimited_budget();
  settings.budget.iterations = 100;
  settings.budget.steps = 5000;
  settings.budget.solutions = 3;
  settings.memory_bytes = (size_t)16 << 20;
  settings.workers = 1;
  settings.seed = 7;
  return settings;
}

// Returns how the job ends with no shortage.
static mabrrt_progress exhaust_job(scene s, const char *what) {
  mabrrt_pool *pool = open_pool(NULL);
  mabrrt_job *job = run_job(pool, &s, NULL);
  mabrrt_trajectory *result = result_of(job);
  s.repeats = s.settings.workers == 1;
  s.usual = mabrrt_job_progress(job);
  s.usual_distance = result->goal_distance;
  mabrrt_trajectory_destroy(result);
  mabrrt_job_destroy(job);
  mabrrt_pool_destroy(pool);

  exhaust(plan, what, &s);
  return s.usual;
}

// The robot stops at the start of its plan.
static void exhaust_risk(scene s) {
  mabrrt_pool *pool = open_pool(NULL);
  mabrrt_job *job = run_job(pool, &s, NULL);
  mabrrt_trajectory *plan = result_of(job);
  mabrrt_job_destroy(job);
  mabrrt_pool_destroy(pool);

  s.execution = &(mabrrt_execution){
      .plan = plan, .count = 1, .times = &(double){0}, .states = plan->states, .failed = true};
  exhaust(create_risk, "creating a risk model", &s);
  mabrrt_risk *risk = mabrrt_risk_create(s.problem, s.execution, 1, NULL);
  s.settings.risk = risk;
  exhaust_job(s, "mab-rrt with a risk model");
  mabrrt_risk_destroy(risk);
  mabrrt_trajectory_destroy(plan);
}

static void exhaust_subject(const subject *one) {
  scene s = {.subject = one};
  exhaust(create_problem, "creating the problem", &s);
  mabrrt_problem *problem = must_create(one->spec());
  s.problem = problem;

  s.settings = small_job(MABRRT_ALGORITHM_AO_RRT);
  exhaust_job(s, "ao-rrt");
  s.settings = small_job(MABRRT_ALGORITHM_MAB_RRT_PAPER);
  exhaust_job(s, "mab-rrt-paper");
  exhaust(copy_results, "copying results", &s);
  exhaust(expand_and_check, "expanding and checking", &s);
  s.settings = small_job(MABRRT_ALGORITHM_MAB_RRT);
  exhaust_job(s, "mab-rrt");
  exhaust_risk(s);
  mabrrt_problem_destroy(problem);
}

// Warm starts and a second worker allocate alike for any problem.
static void exhaust_options(const subject *one) {
  mabrrt_problem *problem = must_create(one->spec());
  scene s = {one, problem, .settings = small_job(MABRRT_ALGORITHM_MAB_RRT_PAPER)};
  mabrrt_pool *pool = open_pool(NULL);
  mabrrt_job *earlier = run_job(pool, &s, NULL);
  mabrrt_trajectory *best = mabrrt_job_best(earlier);
  mabrrt_clusters *clusters = mabrrt_job_clusters(earlier);
  require(best && clusters, "an earlier job leaves a solution and clusters");
  mabrrt_job_destroy(earlier);
  mabrrt_pool_destroy(pool);

  s.settings.clusters = clusters;
  exhaust_job(s, "mab-rrt-paper with clusters");
  s.settings.workers = 2;
  exhaust_job(s, "mab-rrt-paper with clusters and two workers");

  s.settings = small_job(MABRRT_ALGORITHM_MAB_RRT);
  s.settings.clusters = clusters;
  s.settings.warm_start = best;
  s.settings.budget = mabrrt_unlimited_budget();
  s.settings.budget.iterations = 400;
  require(exhaust_job(s, "mab-rrt with warm starts").clusterings > 0,
          "the job is long enough to cluster in the background");
  s.settings.workers = 2;
  exhaust_job(s, "mab-rrt with warm starts and two workers");

  s.settings = small_job(MABRRT_ALGORITHM_MAB_RRT);
  s.settings.warm_start = best;
  exhaust(use_experience, "keeping experience", &s);
  exhaust(plan_with_experience, "mab-rrt with experience", &s);

  mabrrt_clusters_destroy(clusters);
  mabrrt_trajectory_destroy(best);
  mabrrt_problem_destroy(problem);
}

// What the library starts once in a process can be refused only until it has first been granted.
static void exhaust_first_job(const subject *one) {
  mabrrt_problem *problem = must_create(one->spec());
  exhaust(plan, "the first job",
          &(scene){one, problem, .settings = small_job(MABRRT_ALGORITHM_MAB_RRT_PAPER)});
  mabrrt_problem_destroy(problem);
}

int main(void) {
  exhaust(create_pool, "creating a pool", &(scene){0});
  exhaust_first_job(subject_at(0));
  for (size_t i = 0; subject_at(i); i++) {
    exhaust_subject(subject_at(i));
  }
  exhaust_options(subject_at(0));
  printf("%zu trials with too little memory or too few threads ended cleanly.\n", trial_count);
}
