#include "parallel/stand_in.h"

#include "common/clock.h"
#include "parallel/pool.h"
#include "problem/trajectory.h"

// Seconds between looks at whose turn it is: half of a turn.
static const double NAP = 1e-3;

void stand_in_init(stand_in *s, stand_in_hooks hooks) {
  *s = (stand_in){.hooks = hooks};
  pthread_mutex_init(&s->lock, NULL);
  clock_init_condition(&s->has_ended);
}

void stand_in_free(stand_in *s) {
  pthread_cond_destroy(&s->has_ended);
  pthread_mutex_destroy(&s->lock);
}

static void change_seats(stand_in *s, int held, int running) {
  pthread_mutex_lock(&s->lock);
  s->seats.held += (size_t)held;
  s->seats.running += (size_t)running;
  s->hooks.on_seats(s->hooks.context, s->seats);
  pthread_mutex_unlock(&s->lock);
}

static void end(mabrrt_job *job) {
  stand_in *s = &job->stand_in;
  pool_cancel(job->pool, job);  // which wakes the workers that are parked
  pthread_mutex_lock(&s->lock);
  s->is_over = true;
  pthread_cond_broadcast(&s->has_ended);
  pthread_mutex_unlock(&s->lock);
}

static void *attend(void *context) {
  mabrrt_job *job = context;
  pthread_setname_np(pthread_self(), "mabrrt-attend");
  job->stand_in.hooks.attend(job->stand_in.hooks.context);
  end(job);
  return NULL;
}

// Returns whether the calling worker has started the thread, and so must join it.
static bool start_attending(mabrrt_job *job, pthread_t *thread) {
  stand_in *s = &job->stand_in;
  pthread_mutex_lock(&s->lock);
  const bool is_first = !s->is_attended;
  s->is_attended = true;
  pthread_mutex_unlock(&s->lock);
  if (is_first && pthread_create(thread, NULL, attend, job) != 0) {
    job_fail(job, MABRRT_STOP_MEMORY, "The system gave no more threads.");
    end(job);
    return false;
  }
  return is_first;
}

// Returns whether the job goes on.
static bool nap(stand_in *s) {
  pthread_mutex_lock(&s->lock);
  if (!s->is_over) {
    clock_wait(&s->has_ended, &s->lock, clock_now() + NAP);
  }
  const bool goes_on = !s->is_over;
  pthread_mutex_unlock(&s->lock);
  return goes_on;
}

void stand_in_run(mabrrt_job *job, bool (*should_yield)(mabrrt_job *job)) {
  stand_in *s = &job->stand_in;
  change_seats(s, 1, 1);
  pthread_t attendant;
  const bool must_stay = start_attending(job, &attendant);
  while (nap(s) && (must_stay || !should_yield(job))) {
    if (scheduler_turn_is_over()) {
      change_seats(s, 0, -1);
      scheduler_poll();
      change_seats(s, 0, 1);
    }
  }
  change_seats(s, -1, -1);
  if (must_stay) {
    pthread_join(attendant, NULL);
  }
}

void mabrrt_stand_in_note_solution(mabrrt_job *job, const mabrrt_trajectory *solution) {
  mabrrt_trajectory *copy = trajectory_copy(solution);
  if (copy) {
    pool_offer(job->pool, job, copy, (best_notes){0});
  }
}
