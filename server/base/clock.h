// Deadlines, in seconds on a clock that is never set.
#ifndef SERVER_BASE_CLOCK_H
#define SERVER_BASE_CLOCK_H

#include <pthread.h>
#include <semaphore.h>

double clock_now(void);

// A condition variable for `clock_wait`.
void clock_init_condition(pthread_cond_t *condition);

// Like `pthread_cond_wait`, but returns by `deadline`, which may be infinite.
void clock_wait(pthread_cond_t *condition, pthread_mutex_t *lock, double deadline);

// Like `sem_wait`, but returns by `deadline`, which must be finite.
void clock_wait_for_post(sem_t *semaphore, double deadline);

void clock_sleep(double seconds);

// Seconds since 1970, on the clock that is set.
double clock_date(void);

// The processor time that the calling thread has used.
double clock_thread_seconds(void);

#endif
