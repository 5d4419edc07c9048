// HTTP threads park connections. The dispatcher resumes them when their job has new events, and a
// timer thread when their deadline passes or their client has left.
//
// libmicrohttpd must resume a connection exactly once for each suspension, so both happen under
// `lock`, together with the change to `waiters`. No wake-up is lost: a connection looks at its job
// under `lock` before it parks, and the dispatcher takes `lock` after it has added events.
//
// Lock order: `lock`, then a job.
#include "http/parked_requests.h"

#include <math.h>
#include <poll.h>
#include <stdlib.h>

#include "common/clock.h"

#define HANG_UP_POLL_SECONDS 1.0

struct parked_requests {
  pthread_t timer;

  pthread_mutex_t lock;  // guards all below
  pthread_cond_t wake_timer;
  double timer_deadline;  // until when the timer sleeps
  struct waiter *waiters;
  size_t count, capacity;
  bool is_closed;
};

static bool has_new_events(const struct waiter *waiter, struct job_events events) {
  return events.are_complete || events.length > waiter->events_seen;
}

// Moves the last waiter into the gap, so loops that call this run backwards.
static void resume(struct parked_requests *parked, size_t index) {
  MHD_resume_connection(parked->waiters[index].connection);
  parked->waiters[index] = parked->waiters[--parked->count];
}

bool parked_requests_park(struct parked_requests *parked, struct waiter waiter) {
  pthread_mutex_lock(&parked->lock);
  bool must_wait = !parked->is_closed && clock_now() < waiter.deadline &&
                   !has_new_events(&waiter, job_events(waiter.job));
  if (must_wait) {
    parked->waiters = memory_grow(parked->waiters, parked->count, &parked->capacity, sizeof waiter);
    parked->waiters[parked->count++] = waiter;
    MHD_suspend_connection(waiter.connection);
    if (waiter.deadline < parked->timer_deadline) {
      pthread_cond_signal(&parked->wake_timer);
    }
  }
  pthread_mutex_unlock(&parked->lock);
  return must_wait;
}

void parked_requests_on_events(void *context, struct job *job) {
  struct parked_requests *parked = context;
  pthread_mutex_lock(&parked->lock);
  struct job_events events = job_events(job);
  for (size_t i = parked->count; i-- > 0;) {
    if (parked->waiters[i].job == job && has_new_events(&parked->waiters[i], events)) {
      resume(parked, i);
    }
  }
  pthread_mutex_unlock(&parked->lock);
}

bool connection_has_hung_up(struct MHD_Connection *connection) {
  struct pollfd socket = {
      .fd = MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd,
      .events = POLLRDHUP,
  };
  return poll(&socket, 1, 0) > 0;
}

static void *run_timer(void *context) {
  struct parked_requests *parked = context;
  pthread_mutex_lock(&parked->lock);
  double next_poll = 0;
  while (!parked->is_closed) {
    double now = clock_now();
    bool polls = now >= next_poll;
    next_poll = polls ? now + HANG_UP_POLL_SECONDS : next_poll;
    parked->timer_deadline = next_poll;
    for (size_t i = parked->count; i-- > 0;) {
      if (parked->waiters[i].deadline <= now ||
          (polls && connection_has_hung_up(parked->waiters[i].connection))) {
        resume(parked, i);
      } else {
        parked->timer_deadline = fmin(parked->timer_deadline, parked->waiters[i].deadline);
      }
    }
    clock_wait(&parked->wake_timer, &parked->lock, parked->timer_deadline);
  }
  pthread_mutex_unlock(&parked->lock);
  return NULL;
}

static void free_parked(struct parked_requests *parked) {
  pthread_cond_destroy(&parked->wake_timer);
  pthread_mutex_destroy(&parked->lock);
  free(parked->waiters);
  free(parked);
}

struct parked_requests *parked_requests_create(void) {
  struct parked_requests *parked = memory_zeroed(1, sizeof *parked);
  pthread_mutex_init(&parked->lock, NULL);
  clock_init_condition(&parked->wake_timer);
  if (pthread_create(&parked->timer, NULL, run_timer, parked) != 0) {
    free_parked(parked);
    return NULL;
  }
  return parked;
}

void parked_requests_close(struct parked_requests *parked) {
  pthread_mutex_lock(&parked->lock);
  parked->is_closed = true;
  for (size_t i = parked->count; i-- > 0;) {
    resume(parked, i);
  }
  pthread_cond_signal(&parked->wake_timer);
  pthread_mutex_unlock(&parked->lock);
}

bool parked_requests_is_closed(struct parked_requests *parked) {
  pthread_mutex_lock(&parked->lock);
  bool is_closed = parked->is_closed;
  pthread_mutex_unlock(&parked->lock);
  return is_closed;
}

size_t parked_requests_count(struct parked_requests *parked) {
  pthread_mutex_lock(&parked->lock);
  size_t count = parked->count;
  pthread_mutex_unlock(&parked->lock);
  return count;
}

void parked_requests_destroy(struct parked_requests *parked) {
  if (parked) {
    parked_requests_close(parked);
    pthread_join(parked->timer, NULL);
    free_parked(parked);
  }
}
