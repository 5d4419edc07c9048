// Several threads submit, read and cancel jobs on one pool, through the public interface
// alone. Made for ThreadSanitizer, but it also checks what readers are promised while workers
// publish.
#include "../support/samples.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum {
  CLIENTS = 4,
  JOBS_EACH = 30,
  MOST_IMPROVEMENTS = 256,
  EXPERIENCE_BYTES = 60000,  // so few that motions are forgotten while jobs use them
};

static mabrrt_pool *pool;
static mabrrt_problem *problems[2];
static mabrrt_experience *experiences[2];  // which all clients share
static pthread_mutex_t teaching = PTHREAD_MUTEX_INITIALIZER;
static uint64_t last_key;
static atomic_int notifications, solved, clustered, warm_starts, late;

static void require(bool holds, const char *promise) {
  if (!holds) {
    fprintf(stderr, "Broken: %s\n", promise);
    abort();
  }
}

static void count_notification(void *context) {
  (void)context;
  notifications++;
}

static void read_everything(const mabrrt_problem *problem, const mabrrt_job *job) {
  mabrrt_improvement history[MOST_IMPROVEMENTS];
  size_t count = mabrrt_job_improvements(job, 0, history, MOST_IMPROVEMENTS);
  for (size_t i = 1; i < count; i++) {
    require(history[i].cost < history[i - 1].cost, "costs fall strictly");
    require(history[i].seconds >= history[i - 1].seconds, "time runs forwards");
  }
  mabrrt_trajectory *best = mabrrt_job_best(job);
  require(count == 0 || (best && best->cost <= history[count - 1].cost), "the best keeps up");
  if (best) {
    mabrrt_verdict verdict;
    require(mabrrt_check(problem, best, NULL, &verdict, NULL) &&
                verdict.violation == MABRRT_VIOLATION_NONE && verdict.cost == best->cost,
            "the best is valid");
  }
  mabrrt_trajectory_destroy(best);
  mabrrt_trajectory_destroy(mabrrt_job_nearest_miss(job));
  mabrrt_clusters_destroy(mabrrt_job_clusters(job));
}

// The job's number picks its planner, workers and fate, so that all combinations come up.
static mabrrt_job_settings settings_for(unsigned number) {
  mabrrt_job_settings settings = mabrrt_default_job_settings();
  settings.planner = mabrrt_default_planner((mabrrt_algorithm)(number % 3));
  settings.planner.clustering = (mabrrt_clustering)(number % 7 == 0);
  settings.planner.candidates = 16;
  settings.planner.max_transitions = 200;
  settings.planner.max_nodes = 400;
  settings.budget = mabrrt_unlimited_budget();
  settings.budget.iterations = 1000 + number;
  settings.workers = (int)(number / 2 % 4);
  settings.seed = number;
  settings.client = number % 3;
  if (number % 4 == 3) {  // some pass at once, some in mid-search, and some are far off
    settings.budget.deadline = number % 9 == 0 ? 1000 : 1e-5 * number * number;
  }
  settings.notify = count_notification;
  return settings;
}

// What a client's earlier jobs on one problem found.
typedef struct {
  mabrrt_trajectory *best;
  mabrrt_clusters *clusters;
} heritage;

static void forget(heritage *h) {
  mabrrt_trajectory_destroy(h->best);
  mabrrt_clusters_destroy(h->clusters);
  *h = (heritage){0};
}

// Keys have to rise, so clients take turns at adding. The others meanwhile read and plan.
static void teach(mabrrt_experience *experience, const mabrrt_job *job) {
  mabrrt_trajectory *best = mabrrt_job_best(job);
  if (best) {
    pthread_mutex_lock(&teaching);
    require(mabrrt_experience_add(experience, ++last_key, best, NULL), "a solution is taken");
    pthread_mutex_unlock(&teaching);
  }
  mabrrt_trajectory_destroy(best);
  uint64_t key;
  if (mabrrt_experience_keys(experience, &key, 1) > 0) {
    mabrrt_trajectory_destroy(mabrrt_experience_motion(experience, key));
  }
  mabrrt_families_destroy(mabrrt_experience_families(experience));
  require(mabrrt_experience_bytes(experience) <= EXPERIENCE_BYTES, "experience is bounded");
}

// Half of the default planner's jobs take a warm start, which is freed while they run. The others
// have experience.
static mabrrt_job *submit(unsigned number, mabrrt_job_settings settings, heritage *h) {
  const bool inherits = settings.planner.algorithm == MABRRT_ALGORITHM_MAB_RRT && number / 6 % 2;
  if (inherits) {
    settings.warm_start = h->best;
    settings.clusters = h->clusters;
    warm_starts += h->best && h->clusters && settings.workers != 1;
  } else if (settings.planner.algorithm == MABRRT_ALGORITHM_MAB_RRT) {
    settings.experience = experiences[number % 2];
  }
  mabrrt_job *job = mabrrt_job_submit(pool, problems[number % 2], &settings, NULL);
  if (inherits) {
    forget(h);
  }
  return job;
}

static void run_job(unsigned number, heritage *h) {
  const mabrrt_job_settings settings = settings_for(number);
  const mabrrt_problem *problem = problems[number % 2];
  mabrrt_job *job = submit(number, settings, h);
  require(job, "a good job is taken");

  bool cancels = number % 5 == 0;
  for (unsigned looks = 0; mabrrt_job_progress(job).status <= MABRRT_STATUS_RUNNING; looks++) {
    read_everything(problem, job);
    if (cancels && looks == number % 11) {
      mabrrt_job_cancel(job);
    }
    nanosleep(&(struct timespec){.tv_nsec = 1000000}, NULL);
  }
  mabrrt_progress end = mabrrt_job_progress(job);
  require(end.status != MABRRT_STATUS_FAILED, "no job fails");
  late += end.stop_reason == MABRRT_STOP_DEADLINE;
  require(cancels || end.stop_reason == MABRRT_STOP_DEADLINE ||
              end.counts.iterations == settings.budget.iterations,
          "the budget is exact");
  read_everything(problem, job);
  solved += end.improvement_count > 0;
  clustered += end.clusterings > 0;
  teach(experiences[number % 2], job);
  h->best = h->best ? h->best : mabrrt_job_best(job);
  h->clusters = h->clusters ? h->clusters : mabrrt_job_clusters(job);
  mabrrt_job_destroy(job);
}

static void *run_client(void *context) {
  const unsigned first = *(unsigned *)context;
  heritage heritages[2] = {0};
  for (unsigned number = first; number < first + JOBS_EACH; number++) {
    run_job(number, &heritages[number % 2]);
  }
  forget(&heritages[0]);
  forget(&heritages[1]);
  return NULL;
}

int main(void) {
  pool = mabrrt_pool_create(&(mabrrt_pool_settings){.threads = 3}, NULL);
  require(pool, "the pool starts");
  problems[0] = must_create(cluttered_square());
  problems[1] = must_create(cluttered_room());
  const mabrrt_experience_settings small = {.memory_bytes = EXPERIENCE_BYTES};
  experiences[0] = mabrrt_experience_create(pool, problems[0], &small, NULL);
  experiences[1] = mabrrt_experience_create(pool, problems[1], &small, NULL);

  // One client alone has every worker on its job; several make them give way, or park them.
  unsigned firsts[CLIENTS + 1] = {0};
  run_client(&firsts[0]);
  pthread_t threads[CLIENTS];
  for (unsigned i = 0; i < CLIENTS; i++) {
    firsts[i + 1] = (i + 1) * JOBS_EACH;
    require(pthread_create(&threads[i], NULL, run_client, &firsts[i + 1]) == 0, "a client starts");
  }
  for (unsigned i = 0; i < CLIENTS; i++) {
    pthread_join(threads[i], NULL);
  }

  mabrrt_experience_destroy(experiences[0]);
  mabrrt_experience_destroy(experiences[1]);
  mabrrt_problem_destroy(problems[0]);
  mabrrt_problem_destroy(problems[1]);
  mabrrt_pool_destroy(pool);
  require(solved > 0 && clustered > 0 && warm_starts > 0 && notifications > 0 && late > 0,
          "the jobs did something");
  printf("%d jobs: %d solved, %d clustered, %d with a warm start for several workers.\n",
         (CLIENTS + 1) * JOBS_EACH, solved, clustered, warm_starts);
  return 0;
}
