// It counts its own looks and not the clock's seconds, so a machine that was suspended raises no
// alarm. No other lock is taken under `lock`.
#include "monitor/watchdog.h"

#include <stdio.h>

#include "common/clock.h"
#include "common/daemon_only.h"
#include "monitor/log.h"
#include "monitor/metrics.h"

#define LOOKS 20  // that find a thread at the same work, before it is stuck

static const struct {
  const char *label, *trouble;
} kinds[WATCHED_KINDS] = {
    [WATCHED_WORKER] = {"worker", "a planning thread is stuck"},
    [WATCHED_TASK] = {"task", "a thread that handles requests is stuck"},
    [WATCHED_DISPATCHER] = {"dispatcher", "a thread that saves and shows jobs is stuck"},
    [WATCHED_LEARNER] = {"learner", "the thread that learns from jobs is stuck"},
};

static pthread_t thread;
static mabrrt_pool *watched_pool;  // NULL unless the thread runs
static double limit;
static atomic_size_t stuck[WATCHED_KINDS];

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;  // guards all below
static struct watch *watches;
static pthread_cond_t has_stop;
static bool must_stop;

void watchdog_begin(struct watch *watch, enum watched_thread kind) {
  pthread_mutex_lock(&lock);
  *watch = (struct watch){.kind = kind, .next = watches};
  watches = watch;
  pthread_mutex_unlock(&lock);
}

void watchdog_end(struct watch *watch) {
  pthread_mutex_lock(&lock);
  struct watch **link = &watches;
  while (*link != watch) {
    link = &(*link)->next;
  }
  *link = watch->next;
  pthread_mutex_unlock(&lock);
}

void watchdog_renew(struct watch *watch) {
  atomic_store(&watch->looks, 0);
}

const char *watchdog_trouble(void) {
  for (size_t kind = 0; kind < WATCHED_KINDS; kind++) {
    if (atomic_load(&stuck[kind]) > 0) {
      return kinds[kind].trouble;
    }
  }
  return NULL;
}

// ---- The thread ---------------------------------------------------------------------------------

static void publish(size_t kind, size_t count) {
  const size_t before = atomic_load(&stuck[kind]);
  if (count > before) {
    log_message(LOG_ERROR, "stuck", "%s: it has been at one piece of work for over %g s",
                kinds[kind].trouble, limit);
  } else if (count == 0 && before > 0) {
    log_message(LOG_WARNING, "stuck", "no %s is stuck any more", kinds[kind].label);
  }
  char labels[32];
  snprintf(labels, sizeof labels, "thread=\"%s\"", kinds[kind].label);
  metrics_set(METRIC_STUCK_THREADS, labels, (double)count);
  atomic_store(&stuck[kind], count);
}

static void look(void) {
  size_t counts[WATCHED_KINDS] = {[WATCHED_WORKER] = mabrrt_pool_count_stuck(watched_pool, LOOKS)};
  pthread_mutex_lock(&lock);
  for (struct watch *watch = watches; watch; watch = watch->next) {
    counts[watch->kind] += atomic_fetch_add(&watch->looks, 1) >= LOOKS;
  }
  pthread_mutex_unlock(&lock);
  for (size_t kind = 0; kind < WATCHED_KINDS; kind++) {
    publish(kind, counts[kind]);
  }
}

// Returns whether to go on.
static bool rest(void) {
  pthread_mutex_lock(&lock);
  if (!must_stop) {
    clock_wait(&has_stop, &lock, clock_now() + limit / LOOKS);
  }
  const bool goes_on = !must_stop;
  pthread_mutex_unlock(&lock);
  return goes_on;
}

static void *keep_watch(void *unused) {
  while (rest()) {
    look();
  }
  return unused;
}

bool watchdog_start(mabrrt_pool *pool, double seconds) {
  watched_pool = pool;
  limit = seconds;
  clock_init_condition(&has_stop);
  look();  // so that each metric is there from the start
  if (pthread_create(&thread, NULL, keep_watch, NULL) != 0) {
    watched_pool = NULL;
  }
  return watched_pool != NULL;
}

void watchdog_stop(void) {
  if (watched_pool) {
    pthread_mutex_lock(&lock);
    must_stop = true;
    pthread_cond_signal(&has_stop);
    pthread_mutex_unlock(&lock);
    pthread_join(thread, NULL);
    watched_pool = NULL;
  }
}
