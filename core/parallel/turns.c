#include "parallel/turns.h"

#include "parallel/job.h"

static bool are_siblings(const mabrrt_job *a, const mabrrt_job *b) {
  return a->settings.client == b->settings.client;
}

void turns_note_arrival(const mabrrt_job *jobs, mabrrt_job *job, uint64_t starts) {
  while (jobs && !are_siblings(jobs, job)) {
    jobs = jobs->next;
  }
  // A newcomer goes ahead of the client that started last, and behind all who waited then.
  job->standing = jobs ? jobs->standing : (standing){.last_start = starts ? 2 * starts - 1 : 0};
}

static void set_standing(mabrrt_job *jobs, const mabrrt_job *job, standing fresh) {
  for (; jobs; jobs = jobs->next) {
    if (are_siblings(jobs, job)) {
      jobs->standing = fresh;
    }
  }
}

void turns_note_start(mabrrt_job *jobs, const mabrrt_job *job, uint64_t starts) {
  set_standing(jobs, job, (standing){job->standing.running + 1, 2 * starts});
}

void turns_note_end(mabrrt_job *jobs, const mabrrt_job *job) {
  set_standing(jobs, job, (standing){job->standing.running - 1, job->standing.last_start});
}

static bool overtakes(const mabrrt_job *later, const mabrrt_job *earlier) {
  if (later->standing.running != earlier->standing.running) {
    return later->standing.running < earlier->standing.running;
  }
  if (later->standing.last_start != earlier->standing.last_start) {
    return later->standing.last_start < earlier->standing.last_start;
  }
  return later->settings.priority > earlier->settings.priority;
}

mabrrt_job *turns_choose(mabrrt_job *jobs) {
  mabrrt_job *chosen = NULL;
  for (mabrrt_job *job = jobs; job; job = job->next) {
    if (job->status == MABRRT_STATUS_QUEUED && (!chosen || overtakes(job, chosen))) {
      chosen = job;
    }
  }
  return chosen;
}
