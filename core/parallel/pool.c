#include "parallel/pool.h"

#include "common/clock.h"
#include "parallel/rcu.h"
#include "parallel/worker.h"
#include "support/error.h"
#include "support/numbers.h"
#include "support/reserved.h"

#include <stdlib.h>

typedef struct pool_thread {
  mabrrt_pool *pool;
  pthread_t id;
  pthread_cond_t has_job;
  mabrrt_job *job;  // NULL while it is idle
  uint64_t stream;
  runner runner;
  struct pool_thread *next, *next_idle;
} pool_thread;

// Seconds for which an idle thread keeps its memory, unless it is the next to get a job.
static const double KEEP_SPARE = 1;

static bool start_thread(mabrrt_pool *pool);

// ---- Jobs come and go, under the lock -----------------------------------------------------------

static bool is_plain(const mabrrt_job *job) {
  return !budget_has_deadline(&job->budget);
}

static bool is_stopping(const mabrrt_job *job) {
  return atomic_load(&job->budget.reason) != MABRRT_STOP_NONE;
}

static void leave_queue(mabrrt_pool *pool, mabrrt_job *job) {
  job->status = MABRRT_STATUS_RUNNING;
  pool->waiting_jobs--;
  pool->waiting_plain_jobs -= is_plain(job);
}

// Its clusterer must be closed. The job may be freed as soon as the lock is let go.
static void end_job(mabrrt_pool *pool, mabrrt_job *job) {
  mabrrt_job **link = &pool->jobs;
  while (*link != job) {
    link = &(*link)->next;
  }
  *link = job->next;

  mabrrt_stop_reason reason = atomic_load(&job->budget.reason);
  job->status = reason == MABRRT_STOP_CANCELLED ? MABRRT_STATUS_CANCELLED
                : reason == MABRRT_STOP_ERROR   ? MABRRT_STATUS_FAILED
                                                : MABRRT_STATUS_FINISHED;
  job->ended = clock_now();
  job_notify(job);
  pthread_cond_broadcast(&pool->job_ended);
}

// Returns when the deadline of one that still waits will next come near, or pass.
static double end_jobs_stopped_in_queue(mabrrt_pool *pool, double now) {
  double next_look = INFINITY;
  for (mabrrt_job *job = pool->jobs, *next; job; job = next) {
    next = job->next;
    if (job->status != MABRRT_STATUS_QUEUED) {
      continue;
    }
    const double due = job->budget.due;
    if (now >= due) {
      budget_stop(&job->budget, MABRRT_STOP_DEADLINE);
    }
    if (is_stopping(job)) {
      leave_queue(pool, job);
      clusterer_close(&job->clusterer);
      end_job(pool, job);
    } else if (!is_plain(job)) {
      next_look = lesser(next_look, budget_deadline_is_near(&job->budget, now)
                                        ? due
                                        : lesser(due - NEAR_DEADLINE, now + NEAR_DEADLINE));
    }
  }
  return next_look;
}

// ---- Giving out threads, under the lock ---------------------------------------------------------

static void assign_thread(mabrrt_pool *pool, mabrrt_job *job) {
  pool_thread *thread = pool->idle;
  pool->idle = thread->next_idle;
  pool->workers++;
  pool->plain_workers += is_plain(job);
  job->planning++;
  job->present++;
  thread->job = job;
  thread->stream = job->streams++;
  scheduler_add(&pool->scheduler, &thread->runner,
                (assignment){&job->budget, &job->solution, job->settings.client});
  pthread_cond_signal(&thread->has_job);
}

static void start_waiting_jobs(mabrrt_pool *pool, double now) {
  for (mabrrt_job *job; pool->idle && (job = fair_queue_choose(pool->jobs, pool->thread_count,
                                                               pool->plain_workers, now));) {
    leave_queue(pool, job);
    fair_queue_note_start(pool->jobs, job, ++pool->starts);
    assign_thread(pool, job);
  }
}

static void add_further_workers(mabrrt_pool *pool) {
  for (mabrrt_job *job = pool->jobs; job; job = job->next) {
    while (pool->idle && job->status == MABRRT_STATUS_RUNNING && !is_stopping(job) &&
           job->planning < job->memory_plan.workers &&
           (is_plain(job) ? pool->plain_workers : pool->workers) < pool->room) {
      assign_thread(pool, job);
    }
  }
}

// Only the pool's own threads add workers, which spares the submitter their waking; and start
// threads, which inherit how the system schedules them. Returns as `end_jobs_stopped_in_queue`.
static double give_out_threads(mabrrt_pool *pool, bool is_own_thread) {
  const double now = clock_now();
  const double next_look = end_jobs_stopped_in_queue(pool, now);
  do {
    start_waiting_jobs(pool, now);
    if (is_own_thread) {
      add_further_workers(pool);
    }
  } while (is_own_thread && !pool->idle && start_thread(pool));
  atomic_store(&pool->crowded, pool->waiting_plain_jobs > 0 || pool->workers > pool->room);
  if (pool->waiting_jobs > pool->waiting_plain_jobs && pool->idle) {
    pthread_cond_signal(&pool->idle->has_job);  // so that it sets its alarm
  }
  return next_look;
}

// ---- The threads --------------------------------------------------------------------------------

// Whether a worker should leave its job for another. If so it no longer counts as planning.
static bool should_yield(mabrrt_job *job) {
  mabrrt_pool *pool = job->pool;
  if (!atomic_load_explicit(&pool->crowded, memory_order_relaxed) ||
      atomic_load_explicit(&job->planning, memory_order_relaxed) == 1) {
    return false;
  }
  pthread_mutex_lock(&pool->lock);
  bool is_needed = is_plain(job) ? pool->waiting_plain_jobs > 0 || pool->plain_workers > pool->room
                                 : pool->workers > pool->room;
  bool spare = is_needed && job->planning > 1;
  job->planning -= spare;
  pthread_mutex_unlock(&pool->lock);
  return spare;
}

static void become_idle(pool_thread *thread) {
  thread->job = NULL;
  thread->next_idle = thread->pool->idle;
  thread->pool->idle = thread;
}

// Called and returns with the lock held.
static void work(pool_thread *thread, arena *spare) {
  mabrrt_pool *pool = thread->pool;
  mabrrt_job *job = thread->job;
  pthread_mutex_unlock(&pool->lock);
  scheduler_begin(&thread->runner);
  if (thread->stream == 0 && !worker_announces_start(job)) {
    job_notify(job);
  }
  const bool is_wanted = !atomic_load(&job->budget.abandoned);
  if (is_wanted && job->stand_in.hooks.attend) {
    stand_in_run(job, should_yield);
  } else if (is_wanted) {
    worker_run(job, thread->stream, spare, should_yield);
  }
  pthread_mutex_lock(&pool->lock);

  // One worker always stays until the job stops, and none joins after that.
  if (--job->present == 0) {
    pthread_mutex_unlock(&pool->lock);
    atomic_store(&job->budget.abandoned, true);
    scheduler_note_stop(&pool->scheduler);
    clusterer_close(&job->clusterer);
    pthread_mutex_lock(&pool->lock);
    fair_queue_note_end(pool->jobs, job);
    end_job(pool, job);
  }
  scheduler_end(&thread->runner);
  pool->workers--;
  pool->plain_workers -= is_plain(job);
  become_idle(thread);
}

static void *serve(void *context) {
  pool_thread *thread = context;
  mabrrt_pool *pool = thread->pool;
  arena spare = {0};
  double keep_until = 0;
  pthread_mutex_lock(&pool->lock);
  while (!pool->stopping) {
    const double next_look = give_out_threads(pool, true);
    if (thread->job) {
      work(thread, &spare);
      keep_until = clock_now() + KEEP_SPARE;
    } else if (spare.used > 0) {
      pthread_mutex_unlock(&pool->lock);
      arena_tidy(&spare);  // only now, so that no job's end waits for it
      pthread_mutex_lock(&pool->lock);
    } else if (!spare.memory) {
      clock_wait(&thread->has_job, &pool->lock, next_look);
    } else if (clock_now() < keep_until || pool->idle == thread) {
      clock_wait(&thread->has_job, &pool->lock,
                 clock_now() < keep_until ? lesser(next_look, keep_until) : next_look);
    } else {
      pthread_mutex_unlock(&pool->lock);
      arena_close(&spare);
      pthread_mutex_lock(&pool->lock);
    }
  }
  pthread_mutex_unlock(&pool->lock);
  arena_close(&spare);
  return NULL;
}

// The caller holds the lock.
static bool start_thread(mabrrt_pool *pool) {
  pool_thread *thread = malloc(sizeof *thread);
  if (!thread) {
    return false;
  }
  *thread = (pool_thread){.pool = pool, .next = pool->threads};
  clock_init_condition(&thread->has_job);
  if (pthread_create(&thread->id, NULL, serve, thread) != 0) {
    pthread_cond_destroy(&thread->has_job);
    free(thread);
    return false;
  }
  pthread_setname_np(thread->id, "mabrrt-worker");
  pool->threads = thread;
  become_idle(thread);
  return true;
}

// ---- For jobs -----------------------------------------------------------------------------------

void pool_admit(mabrrt_pool *pool, mabrrt_job *job) {
  pthread_mutex_lock(&pool->lock);
  fair_queue_note_arrival(pool->jobs, job, pool->starts);
  mabrrt_job **link = &pool->jobs;
  while (*link) {
    link = &(*link)->next;
  }
  *link = job;
  pool->waiting_jobs++;
  pool->waiting_plain_jobs += is_plain(job);
  give_out_threads(pool, false);
  pthread_mutex_unlock(&pool->lock);
}

void pool_cancel(mabrrt_pool *pool, mabrrt_job *job) {
  pthread_mutex_lock(&pool->lock);
  budget_stop(&job->budget, MABRRT_STOP_CANCELLED);
  if (job->status == MABRRT_STATUS_QUEUED) {
    give_out_threads(pool, false);
  } else if (job->status == MABRRT_STATUS_RUNNING) {
    scheduler_note_stop(&pool->scheduler);
  }
  pthread_mutex_unlock(&pool->lock);
}

void pool_wait(mabrrt_pool *pool, const mabrrt_job *job) {
  pthread_mutex_lock(&pool->lock);
  while (job->status <= MABRRT_STATUS_RUNNING) {
    pthread_cond_wait(&pool->job_ended, &pool->lock);
  }
  pthread_mutex_unlock(&pool->lock);
}

// Under the lock, so that nothing changes in a job that has ended.
bool pool_offer(mabrrt_pool *pool, mabrrt_job *job, mabrrt_trajectory *solution, best_notes notes) {
  pthread_mutex_lock(&pool->lock);
  bool is_taken = false;
  if (job->status == MABRRT_STATUS_RUNNING) {
    mabrrt_counts totals = budget_totals(&job->budget);
    mabrrt_improvement moment = {solution->cost, budget_seconds(&job->budget), totals.iterations,
                                 totals.steps};
    const offer_outcome outcome = best_offer(&job->solution, solution, moment, notes);
    is_taken = outcome == OFFER_TAKEN || outcome == OFFER_SMOOTHER;
    if (outcome == OFFER_TAKEN) {
      budget_note_improvement(&job->budget, moment);
      job_notify(job);
    }
  } else {
    mabrrt_trajectory_destroy(solution);
  }
  pthread_mutex_unlock(&pool->lock);
  return is_taken;
}

job_stage pool_stage(mabrrt_pool *pool, const mabrrt_job *job) {
  pthread_mutex_lock(&pool->lock);
  double now = job->status > MABRRT_STATUS_RUNNING ? job->ended : clock_now();
  double seconds = budget_seconds(&job->budget);
  job_stage stage = {job->status, seconds, greater(now - job->budget.submitted - seconds, 0)};
  pthread_mutex_unlock(&pool->lock);
  return stage;
}

// ---- For the daemon -----------------------------------------------------------------------------

void mabrrt_pool_confine(mabrrt_pool *pool, pool_seats seats) {
  pthread_mutex_lock(&pool->lock);
  const size_t room = min_size(max_size(seats.held, 1), pool->thread_count);
  if (room != pool->room && pool->idle) {
    pthread_cond_signal(&pool->idle->has_job);  // it gives out the threads anew
  }
  pool->room = room;
  scheduler_set_slots(&pool->scheduler, seats.running);
  pthread_mutex_unlock(&pool->lock);
}

size_t mabrrt_pool_count_stuck(mabrrt_pool *pool, size_t looks) {
  return scheduler_count_stuck(&pool->scheduler, looks);
}

// ---- Life cycle ---------------------------------------------------------------------------------

static bool start_threads(mabrrt_pool *pool, size_t count) {
  pthread_mutex_lock(&pool->lock);
  while (count > 0 && start_thread(pool)) {
    count--;
  }
  pthread_mutex_unlock(&pool->lock);
  return count == 0;
}

mabrrt_pool *mabrrt_pool_create(const mabrrt_pool_settings *settings, mabrrt_error *error) {
  if (!REQUIRE_KNOWN_FIELDS(settings, "", error) ||
      !require_range(settings->threads, 1, 1024, "/threads", error)) {
    return NULL;
  }
  instruction_set isa = isa_for(settings->simd);
  if (!isa) {
    error_invalid(error, "/simd", "this processor lacks that instruction set");
    return NULL;
  }
  size_t count = (size_t)settings->threads;
  mabrrt_pool *pool = calloc(1, sizeof *pool);
  if (!pool || !background_start(&pool->background, &pool->scheduler)) {
    error_no_resources(error, pool ? "threads" : "memory");
    free(pool);
    return NULL;
  }
  pool->isa = isa;
  pool->thread_count = pool->room = count;
  scheduler_init(&pool->scheduler, count);
  pthread_mutex_init(&pool->lock, NULL);
  pthread_cond_init(&pool->job_ended, NULL);
  if (!start_threads(pool, count + 1)) {
    error_no_resources(error, "threads");
    mabrrt_pool_destroy(pool);
    return NULL;
  }
  return pool;
}

void mabrrt_pool_destroy(mabrrt_pool *pool) {
  if (!pool) {
    return;
  }
  pthread_mutex_lock(&pool->lock);
  pool->stopping = true;
  for (pool_thread *thread = pool->threads; thread; thread = thread->next) {
    pthread_cond_signal(&thread->has_job);
  }
  pthread_mutex_unlock(&pool->lock);
  for (pool_thread *thread = pool->threads, *next; thread; thread = next) {
    next = thread->next;
    pthread_join(thread->id, NULL);
    pthread_cond_destroy(&thread->has_job);
    free(thread);
  }
  background_stop(&pool->background);
  rcu_drain();
  pthread_cond_destroy(&pool->job_ended);
  scheduler_free(&pool->scheduler);
  pthread_mutex_destroy(&pool->lock);
  free(pool);
}

mabrrt_simd mabrrt_pool_simd(const mabrrt_pool *pool) {
  return isa_simd(pool->isa);
}
