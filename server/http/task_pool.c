// Each size has a queue, and places for the tasks under way; there is a thread for every place.
// Clients take turns, and the last places are kept for those who have none. So a client's flood
// delays only that client.
//
// `lock` guards the pool. Only libmicrohttpd is entered while it is held.
#include "http/task_pool.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/clock.h"
#include "http/admission.h"
#include "http/reply.h"

enum {
  QUICK_PLACES = 10,  // submissions wait for the disk together, so many pay
  SMALL_PLACES = 5,
  MEDIUM_PLACES = 3,
  LARGE_PLACES = 1,
  THREADS = QUICK_PLACES + SMALL_PLACES + MEDIUM_PLACES + LARGE_PLACES,
};

static const struct {
  size_t places, kept_places, backlog;
} sizes[TASK_SIZES] = {
    [TASK_QUICK] = {QUICK_PLACES, 3, 1024},
    [TASK_SMALL] = {SMALL_PLACES, 3, 128},
    [TASK_MEDIUM] = {MEDIUM_PLACES, 1, 128},
    [TASK_LARGE] = {LARGE_PLACES, 0, 128},
};

struct task_queue {
  struct waiting_task {
    struct request *request;
    uint64_t round;  // in which each client has one task
  } * waiting;       // oldest first
  size_t count, capacity;
  uint64_t round;                  // the latest that has begun
  struct usage admitted, running;  // the first includes the second
};

struct task_pool {
  pthread_t threads[THREADS];
  size_t thread_count;

  pthread_mutex_t lock;
  pthread_cond_t has_work;
  struct task_queue queues[TASK_SIZES];
  double closed;  // when; INFINITY while it is open
};

// ---- Queues and places. The caller holds the lock. ----------------------------------------------

static bool is_open(const struct task_pool *pool) {
  return pool->closed == INFINITY;
}

static bool has_place(const struct task_pool *pool, enum task_size size, uint64_t client) {
  const struct usage *running = &pool->queues[size].running;
  const size_t kept = usage_of(running, client) > 0 ? sizes[size].kept_places : 0;
  return running->total + kept < sizes[size].places;
}

// False if there is no room.
static bool enqueue(struct task_pool *pool, struct request *request) {
  struct task_queue *queue = &pool->queues[request->size];
  const uint64_t client = request->client.share;
  if (!is_open(pool) ||
      !usage_has_room(&queue->admitted, client, 1, sizes[request->size].backlog)) {
    return false;
  }
  uint64_t round = queue->round + (usage_of(&queue->running, client) > 0);
  for (size_t i = 0; i < queue->count; i++) {
    if (queue->waiting[i].request->client.share == client) {
      round = queue->waiting[i].round + 1;
    }
  }
  usage_add(&queue->admitted, client, 1);
  queue->waiting =
      memory_grow(queue->waiting, queue->count, &queue->capacity, sizeof *queue->waiting);
  queue->waiting[queue->count++] = (struct waiting_task){request, round};
  return true;
}

// Gives a place to the task whose turn it is. NULL if none may start.
static struct request *take_next(struct task_pool *pool, enum task_size size) {
  struct task_queue *queue = &pool->queues[size];
  size_t next = queue->count;
  for (size_t i = 0; i < queue->count; i++) {
    if ((next == queue->count || queue->waiting[i].round < queue->waiting[next].round) &&
        (!is_open(pool) || has_place(pool, size, queue->waiting[i].request->client.share))) {
      next = i;
    }
  }
  if (next == queue->count) {
    return NULL;
  }
  const struct waiting_task task = queue->waiting[next];
  struct request *request = task.request;
  queue->round = task.round > queue->round ? task.round : queue->round;
  queue->count--;
  memmove(queue->waiting + next, queue->waiting + next + 1, (queue->count - next) * sizeof task);
  usage_add(&queue->running, request->client.share, 1);
  return request;
}

static void leave_place(struct task_pool *pool, enum task_size size, uint64_t client) {
  usage_subtract(&pool->queues[size].running, client, 1);
  usage_subtract(&pool->queues[size].admitted, client, 1);
}

// ---- The threads --------------------------------------------------------------------------------

void task_pool_refuse(struct request *request) {
  request_handler *task = request->task;
  request->task = NULL;
  if (request->must_run) {
    task(request);
  } else if (job_table_is_open(request->service->jobs)) {
    reply_busy(request, "too many requests like this one are waiting");
  } else {
    reply_busy(request, "the daemon is stopping");
  }
}

// Called and returns with the lock held.
static void run_task(struct task_pool *pool, struct request *request) {
  const bool may_run = is_open(pool);
  const uint64_t client = request->client.share;
  pthread_mutex_unlock(&pool->lock);
  const enum task_size needed = may_run ? admission_run(request) : request->size;

  pthread_mutex_lock(&pool->lock);
  leave_place(pool, request->size, client);
  if (needed != ADMISSION_DONE) {
    request->size = needed;
    if (enqueue(pool, request)) {
      return;
    }
  }
  pthread_mutex_unlock(&pool->lock);
  if (needed != ADMISSION_DONE) {
    task_pool_refuse(request);
  }
  MHD_resume_connection(request->connection);
  pthread_mutex_lock(&pool->lock);
}

static void *serve(void *context) {
  struct task_pool *pool = context;
  pthread_mutex_lock(&pool->lock);
  for (;;) {
    struct request *request = NULL;
    size_t waiting = 0;
    for (enum task_size size = 0; size < TASK_SIZES; size++) {
      request = request ? request : take_next(pool, size);
      waiting += pool->queues[size].count;
    }
    if (request) {
      if (waiting > 0) {
        pthread_cond_signal(&pool->has_work);  // one of them may have a place too
      }
      run_task(pool, request);
    } else if (is_open(pool)) {
      pthread_cond_wait(&pool->has_work, &pool->lock);
    } else {
      pthread_mutex_unlock(&pool->lock);
      return NULL;
    }
  }
}

bool task_pool_send(struct task_pool *pool, struct request *request) {
  pthread_mutex_lock(&pool->lock);
  const bool is_taken = enqueue(pool, request);
  if (is_taken) {
    MHD_suspend_connection(request->connection);
  }
  pthread_mutex_unlock(&pool->lock);
  pthread_cond_signal(&pool->has_work);
  return is_taken;
}

bool task_pool_promote(struct task_pool *pool, struct request *request, enum task_size size) {
  struct task_queue *queue = &pool->queues[size];
  const uint64_t client = request->client.share;
  pthread_mutex_lock(&pool->lock);
  bool is_free = has_place(pool, size, client);
  for (size_t i = 0; is_free && i < queue->count; i++) {
    is_free = !has_place(pool, size, queue->waiting[i].request->client.share);
  }
  if (is_free) {
    leave_place(pool, request->size, client);
    request->size = size;
    usage_add(&queue->admitted, client, 1);
    usage_add(&queue->running, client, 1);
    pthread_cond_signal(&pool->has_work);
  }
  pthread_mutex_unlock(&pool->lock);
  return is_free;
}

bool task_pool_is_overdue(struct task_pool *pool, double seconds) {
  pthread_mutex_lock(&pool->lock);
  const bool is_overdue = clock_now() - pool->closed > seconds;
  pthread_mutex_unlock(&pool->lock);
  return is_overdue;
}

// ---- Life cycle ---------------------------------------------------------------------------------

struct task_pool *task_pool_create(void) {
  struct task_pool *pool = memory_zeroed(1, sizeof *pool);
  pool->closed = INFINITY;
  pthread_mutex_init(&pool->lock, NULL);
  pthread_cond_init(&pool->has_work, NULL);
  for (; pool->thread_count < THREADS; pool->thread_count++) {
    if (pthread_create(&pool->threads[pool->thread_count], NULL, serve, pool) != 0) {
      task_pool_destroy(pool);
      return NULL;
    }
  }
  return pool;
}

void task_pool_close(struct task_pool *pool) {
  pthread_mutex_lock(&pool->lock);
  pool->closed = fmin(pool->closed, clock_now());
  pthread_cond_broadcast(&pool->has_work);
  pthread_mutex_unlock(&pool->lock);
  while (pool->thread_count > 0) {
    pthread_join(pool->threads[--pool->thread_count], NULL);
  }
}

void task_pool_destroy(struct task_pool *pool) {
  if (!pool) {
    return;
  }
  task_pool_close(pool);
  for (struct task_queue *queue = pool->queues; queue < pool->queues + TASK_SIZES; queue++) {
    free(queue->waiting);
    usage_free(&queue->admitted);
    usage_free(&queue->running);
  }
  pthread_cond_destroy(&pool->has_work);
  pthread_mutex_destroy(&pool->lock);
  free(pool);
}
