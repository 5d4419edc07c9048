#include "base/clock.h"

#include <math.h>
#include <time.h>

static double read_clock(clockid_t clock) {
  struct timespec now;
  clock_gettime(clock, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static struct timespec to_timespec(double seconds) {
  double whole = floor(seconds);
  return (struct timespec){.tv_sec = (time_t)whole, .tv_nsec = (long)((seconds - whole) * 1e9)};
}

double clock_now(void) {
  return read_clock(CLOCK_MONOTONIC);
}

void clock_init_condition(pthread_cond_t *condition) {
  pthread_condattr_t attributes;
  pthread_condattr_init(&attributes);
  pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
  pthread_cond_init(condition, &attributes);
  pthread_condattr_destroy(&attributes);
}

void clock_wait(pthread_cond_t *condition, pthread_mutex_t *lock, double deadline) {
  if (isinf(deadline)) {
    pthread_cond_wait(condition, lock);
    return;
  }
  struct timespec until = to_timespec(deadline);
  pthread_cond_timedwait(condition, lock, &until);
}

void clock_wait_for_post(sem_t *semaphore, double deadline) {
  struct timespec until = to_timespec(deadline);
  sem_clockwait(semaphore, CLOCK_MONOTONIC, &until);
}

void clock_sleep(double seconds) {
  struct timespec span = to_timespec(seconds);
  nanosleep(&span, NULL);
}

double clock_date(void) {
  return read_clock(CLOCK_REALTIME);
}

double clock_thread_seconds(void) {
  return read_clock(CLOCK_THREAD_CPUTIME_ID);
}
