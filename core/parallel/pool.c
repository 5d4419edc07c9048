#include "parallel/pool.h"

#include "common/clock.h"
#include "parallel/rcu.h"
#include "parallel/worker.h"
#include "support/error.h"
#include "support/reserved.h"

#include <stdlib.h>

// ---- Under the lock -----------------------------------------------------------------------------

static void note_crowding(mabrrt_pool *pool) {
  atomic_store(&pool->crowded, pool->waiting_jobs > pool->free_threads);
}

static bool is_stopping(const mabrrt_job *job) {
  return atomic_load(&job->budget.reason) != MABRRT_STOP_NONE;
}

static mabrrt_job *choose_job(const mabrrt_pool *pool) {
  if (pool->waiting_jobs > 0) {
    return fair_queue_choose(pool->jobs);
  }
  for (mabrrt_job *job = pool->jobs; job; job = job->next) {
    if (job->planning < job->memory_plan.workers && !is_stopping(job)) {
      return job;
    }
  }
  return NULL;
}

static void leave_queue(mabrrt_pool *pool, mabrrt_job *job) {
  job->status = MABRRT_STATUS_RUNNING;
  job->budget.began = clock_now();
  pool->waiting_jobs--;
  note_crowding(pool);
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

static void end_if_stopped_in_queue(mabrrt_pool *pool, mabrrt_job *job) {
  if (job->status == MABRRT_STATUS_QUEUED && is_stopping(job)) {
    leave_queue(pool, job);
    clusterer_close(&job->clusterer);
    end_job(pool, job);
  }
}

// ---- The threads --------------------------------------------------------------------------------

// Whether a worker should leave its job for a waiting one. If so it no longer counts as planning.
static bool should_yield(mabrrt_job *job) {
  mabrrt_pool *pool = job->pool;
  if (!atomic_load_explicit(&pool->crowded, memory_order_relaxed) ||
      atomic_load_explicit(&job->planning, memory_order_relaxed) == 1) {
    return false;
  }
  pthread_mutex_lock(&pool->lock);
  bool spare = pool->waiting_jobs > pool->free_threads && job->planning > 1;
  job->planning -= spare;
  pthread_mutex_unlock(&pool->lock);
  return spare;
}

// Called and returns with the lock held.
static void work_on(mabrrt_pool *pool, mabrrt_job *job, arena *spare) {
  pool->free_threads--;
  if (job->status == MABRRT_STATUS_QUEUED) {
    leave_queue(pool, job);
    fair_queue_note_start(pool->jobs, job, ++pool->starts);
    if (!worker_announces_start(job)) {
      job_notify(job);
    }
    if (job->memory_plan.workers > 1 || pool->waiting_jobs > 0) {
      pthread_cond_broadcast(&pool->work);  // others may join it now
    }
  }
  job->planning++;
  job->present++;
  uint64_t stream = job->streams++;

  pthread_mutex_unlock(&pool->lock);
  worker_run(job, stream, spare, should_yield);
  pthread_mutex_lock(&pool->lock);

  // One worker always stays until the job stops, and none joins after that.
  if (--job->present == 0) {
    pthread_mutex_unlock(&pool->lock);
    atomic_store(&job->budget.abandoned, true);
    clusterer_close(&job->clusterer);
    pthread_mutex_lock(&pool->lock);
    fair_queue_note_end(pool->jobs, job);
    end_job(pool, job);
  }
  pool->free_threads++;
  note_crowding(pool);
}

static void *serve(void *context) {
  mabrrt_pool *pool = context;
  arena spare = {0};
  pthread_mutex_lock(&pool->lock);
  while (!pool->stopping) {
    mabrrt_job *job = choose_job(pool);
    if (job) {
      work_on(pool, job, &spare);
      pthread_mutex_unlock(&pool->lock);
      arena_tidy(&spare);  // only now, so that the job's end does not wait for it
      pthread_mutex_lock(&pool->lock);
    } else {
      pthread_cond_wait(&pool->work, &pool->lock);
    }
  }
  pthread_mutex_unlock(&pool->lock);
  arena_close(&spare);
  return NULL;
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
  end_if_stopped_in_queue(pool, job);
  note_crowding(pool);
  pthread_cond_signal(&pool->work);
  pthread_mutex_unlock(&pool->lock);
}

void pool_cancel(mabrrt_pool *pool, mabrrt_job *job) {
  pthread_mutex_lock(&pool->lock);
  budget_stop(&job->budget, MABRRT_STOP_CANCELLED);
  end_if_stopped_in_queue(pool, job);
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
    mabrrt_improvement moment = {solution->cost, clock_now() - job->budget.began, totals.iterations,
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
  double began = job->status == MABRRT_STATUS_QUEUED ? now : job->budget.began;
  job_stage stage = {job->status, now - began, began - job->submitted};
  pthread_mutex_unlock(&pool->lock);
  return stage;
}

// ---- Life cycle ---------------------------------------------------------------------------------

static bool start_threads(mabrrt_pool *pool, size_t count) {
  pool->free_threads = count;
  for (; pool->thread_count < count; pool->thread_count++) {
    if (pthread_create(&pool->threads[pool->thread_count], NULL, serve, pool) != 0) {
      return false;
    }
    pthread_setname_np(pool->threads[pool->thread_count], "mabrrt-worker");
  }
  return true;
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
  mabrrt_pool *pool = calloc(1, sizeof *pool + count * sizeof(pthread_t));
  if (!pool || !background_start(&pool->background)) {
    error_no_resources(error, pool ? "threads" : "memory");
    free(pool);
    return NULL;
  }
  pool->isa = isa;
  pool->threads = (pthread_t *)(pool + 1);
  pthread_mutex_init(&pool->lock, NULL);
  pthread_cond_init(&pool->work, NULL);
  pthread_cond_init(&pool->job_ended, NULL);
  if (!start_threads(pool, count)) {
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
  pthread_cond_broadcast(&pool->work);
  pthread_mutex_unlock(&pool->lock);
  for (size_t i = 0; i < pool->thread_count; i++) {
    pthread_join(pool->threads[i], NULL);
  }
  background_stop(&pool->background);
  rcu_drain();
  pthread_cond_destroy(&pool->job_ended);
  pthread_cond_destroy(&pool->work);
  pthread_mutex_destroy(&pool->lock);
  free(pool);
}

mabrrt_simd mabrrt_pool_simd(const mabrrt_pool *pool) {
  return isa_simd(pool->isa);
}
