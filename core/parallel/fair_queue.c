#include "parallel/fair_queue.h"

#include "parallel/job.h"

// The jobs with deadlines that may run at once: this many, and these for each thread.
enum {
  DEADLINE_PLACES = 32,
  PLACES_PER_THREAD = 8,
};

static bool are_siblings(const mabrrt_job *a, const mabrrt_job *b) {
  return a->settings.client == b->settings.client &&
         budget_has_deadline(&a->budget) == budget_has_deadline(&b->budget);
}

void fair_queue_note_arrival(const mabrrt_job *jobs, mabrrt_job *job, uint64_t starts) {
  while (jobs && !are_siblings(jobs, job)) {
    jobs = jobs->next;
  }
  // A newcomer goes ahead of the client that started last, and behind all who waited then.
  job->usage = jobs ? jobs->usage : (client_usage){.last_start = starts ? 2 * starts - 1 : 0};
}

static void set_usage(mabrrt_job *jobs, const mabrrt_job *job, client_usage fresh) {
  for (; jobs; jobs = jobs->next) {
    if (are_siblings(jobs, job)) {
      jobs->usage = fresh;
    }
  }
}

void fair_queue_note_start(mabrrt_job *jobs, const mabrrt_job *job, uint64_t starts) {
  set_usage(jobs, job, (client_usage){job->usage.running + 1, 2 * starts});
}

void fair_queue_note_end(mabrrt_job *jobs, const mabrrt_job *job) {
  set_usage(jobs, job, (client_usage){job->usage.running - 1, job->usage.last_start});
}

static bool overtakes(const mabrrt_job *later, const mabrrt_job *earlier) {
  if (later->usage.running != earlier->usage.running) {
    return later->usage.running < earlier->usage.running;
  }
  if (later->usage.last_start != earlier->usage.last_start) {
    return later->usage.last_start < earlier->usage.last_start;
  }
  return later->settings.priority > earlier->settings.priority;
}

// The jobs with deadlines that are under way.
typedef struct {
  size_t all, distant;
} census;

static census take_census(const mabrrt_job *jobs, double now) {
  census running = {0};
  for (const mabrrt_job *job = jobs; job; job = job->next) {
    if (job->status == MABRRT_STATUS_RUNNING && budget_has_deadline(&job->budget)) {
      running.all++;
      running.distant += !budget_deadline_is_near(&job->budget, now);
    }
  }
  return running;
}

static bool has_place(const mabrrt_job *job, census running, size_t threads, double now) {
  const size_t own = job->usage.running;
  return own + running.all < DEADLINE_PLACES + PLACES_PER_THREAD * threads &&
         (budget_deadline_is_near(&job->budget, now) ||
          running.distant < (own == 0 ? 2 * threads : threads));
}

mabrrt_job *fair_queue_choose(mabrrt_job *jobs, size_t threads, size_t plain_workers, double now) {
  const census running = take_census(jobs, now);
  mabrrt_job *chosen = NULL;
  for (mabrrt_job *job = jobs; job; job = job->next) {
    const bool fits = budget_has_deadline(&job->budget) ? has_place(job, running, threads, now)
                                                        : plain_workers < threads;
    if (job->status == MABRRT_STATUS_QUEUED && fits && (!chosen || overtakes(job, chosen))) {
      chosen = job;
    }
  }
  return chosen;
}
