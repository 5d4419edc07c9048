// A *keeper* thread starts the spare and reaps those that leave, so that nobody else waits for
// either. Only the locks of the log and the metrics are taken under `lock`.
#include "hosts/hosts.h"

#include <signal.h>
#include <stdlib.h>

#include "common/clock.h"

#define LEAST_IDLE 8     // that may be kept; more if there are more planning threads
#define MOST_LEAVING 16  // beyond them a host gets no time to destroy its model
#define REAP_SECONDS 0.01

// Oldest first.
struct host_list {
  struct host **items;
  size_t count, capacity;
};

struct hang {
  struct digest model;
  char *failure;
};

struct hosts {
  struct hosts_settings settings;
  pthread_t keeper;
  atomic_bool is_stopping;

  pthread_mutex_t lock;  // guards all below
  pthread_cond_t has_work;
  struct host_list idle, leaving;
  struct host *spare;
  bool wants_spare, is_closed, has_started;
  struct hang *hangs;
  size_t hang_count, hang_capacity;
};

// ---- Lists. The caller holds the lock. ----------------------------------------------------------

static void add_to(struct host_list *list, struct host *host) {
  list->items = memory_grow(list->items, list->count, &list->capacity, sizeof(void *));
  list->items[list->count++] = host;
}

static struct host *remove_from(struct host_list *list, size_t index) {
  struct host *host = list->items[index];
  memmove(&list->items[index], &list->items[index + 1], (--list->count - index) * sizeof(void *));
  return host;
}

static void dismiss(struct hosts *hosts, struct host *host) {
  host->patience = (struct patience){.seconds = hosts->settings.call_seconds,
                                     .is_stopping = &hosts->is_stopping};
  host_dismiss(host);
  if (!host->plugin || hosts->leaving.count >= MOST_LEAVING) {
    host->model = NULL;  // so that its end is no failure
    host_kill(host);
  }
  add_to(&hosts->leaving, host);
  pthread_cond_signal(&hosts->has_work);
}

// NULL if there is none. One that has the scene need not build it, and the latest has the warmest
// memory.
static struct host *remove_idle(struct hosts *hosts, const void *model) {
  struct host_list *idle = &hosts->idle;
  size_t best = idle->count;
  for (size_t i = 0; i < idle->count; i++) {
    const bool is_as_good =
        best == idle->count || idle->items[i]->has_scene || !idle->items[best]->has_scene;
    best = idle->items[i]->model == model && is_as_good ? i : best;
  }
  return best < idle->count ? remove_from(idle, best) : NULL;
}

// NULL if there is neither.
static struct host *remove_idle_or_spare(struct hosts *hosts, const void *model) {
  struct host *host = remove_idle(hosts, model);
  if (!host) {
    host = hosts->spare;
    hosts->spare = NULL;
    hosts->wants_spare = true;
    pthread_cond_signal(&hosts->has_work);
  }
  return host;
}

// ---- The keeper ---------------------------------------------------------------------------------

// Called and returns with the lock held. After a failure, the next user tries and hears why.
static void start_spare(struct hosts *hosts) {
  pthread_mutex_unlock(&hosts->lock);
  struct text ignored = {0};
  struct host *host = host_start(&ignored);
  text_free(&ignored);
  pthread_mutex_lock(&hosts->lock);
  hosts->spare = host;
  hosts->wants_spare = false;
}

static void *keep(void *context) {
  struct hosts *hosts = context;
  pthread_mutex_lock(&hosts->lock);
  for (;;) {
    if (hosts->wants_spare && !hosts->is_closed) {
      start_spare(hosts);
    }
    if (hosts->spare && hosts->is_closed) {
      dismiss(hosts, hosts->spare);
      hosts->spare = NULL;
    }
    for (size_t i = hosts->leaving.count; i-- > 0;) {
      if (host_reap(hosts->leaving.items[i])) {
        remove_from(&hosts->leaving, i);
      }
    }
    if (hosts->is_closed && hosts->leaving.count == 0) {
      break;
    }
    clock_wait(&hosts->has_work, &hosts->lock,
               hosts->leaving.count > 0 ? clock_now() + REAP_SECONDS : INFINITY);
  }
  pthread_mutex_unlock(&hosts->lock);
  return NULL;
}

// ---- Life cycle ---------------------------------------------------------------------------------

static void free_hosts(struct hosts *hosts) {
  hosts_end_start(hosts);
  free(hosts->idle.items);
  free(hosts->leaving.items);
  pthread_cond_destroy(&hosts->has_work);
  pthread_mutex_destroy(&hosts->lock);
  free(hosts);
}

struct hosts *hosts_create(struct hosts_settings settings) {
  signal(SIGCHLD, SIG_DFL);  // if our parent ignored it, we could not learn how a host has ended
  struct hosts *hosts = memory_zeroed(1, sizeof *hosts);
  hosts->settings = settings;
  pthread_mutex_init(&hosts->lock, NULL);
  clock_init_condition(&hosts->has_work);
  if (pthread_create(&hosts->keeper, NULL, keep, hosts) != 0) {
    free_hosts(hosts);
    return NULL;
  }
  return hosts;
}

const struct hosts_settings *hosts_settings(const struct hosts *hosts) {
  return &hosts->settings;
}

void hosts_hurry(struct hosts *hosts) {
  atomic_store(&hosts->is_stopping, true);
}

void hosts_destroy(struct hosts *hosts) {
  if (!hosts) {
    return;
  }
  hosts_hurry(hosts);
  pthread_mutex_lock(&hosts->lock);
  hosts->is_closed = true;
  pthread_cond_signal(&hosts->has_work);
  pthread_mutex_unlock(&hosts->lock);
  pthread_join(hosts->keeper, NULL);
  free_hosts(hosts);
}

// ---- Taking and giving back ---------------------------------------------------------------------

struct host *hosts_take(struct hosts *hosts, const char *plugin, const void *model,
                        struct text *error) {
  pthread_mutex_lock(&hosts->lock);
  struct host *host;
  while ((host = remove_idle_or_spare(hosts, model)) && !host_is_alive(host)) {
    dismiss(hosts, host);
  }
  pthread_mutex_unlock(&hosts->lock);

  struct text reason = {0};
  if (host || (host = host_start(&reason))) {
    host->plugin = plugin;
    host->patience = (struct patience){.seconds = hosts->settings.call_seconds,
                                       .is_stopping = &hosts->is_stopping};
  } else {
    text_printf(error, "the plug-in \"%s\" gets no process to run in: %s", plugin, reason.bytes);
  }
  text_free(&reason);
  return host;
}

void hosts_give_back(struct hosts *hosts, struct host *host) {
  const size_t threads = (size_t)hosts->settings.pool.threads;
  pthread_mutex_lock(&hosts->lock);
  if (host->model && host->failure.length == 0) {
    add_to(&hosts->idle, host);
  } else {
    dismiss(hosts, host);
  }
  if (hosts->idle.count > LEAST_IDLE && hosts->idle.count > threads) {
    dismiss(hosts, remove_from(&hosts->idle, 0));
  }
  pthread_mutex_unlock(&hosts->lock);
}

void hosts_forget(struct hosts *hosts, const void *model) {
  pthread_mutex_lock(&hosts->lock);
  for (struct host *host; (host = remove_idle(hosts, model));) {
    dismiss(hosts, host);
  }
  pthread_mutex_unlock(&hosts->lock);
}

// ---- Starting the daemon ------------------------------------------------------------------------

void hosts_note_hang(struct hosts *hosts, struct digest model, const char *failure) {
  pthread_mutex_lock(&hosts->lock);
  if (!hosts->has_started) {
    hosts->hangs =
        memory_grow(hosts->hangs, hosts->hang_count, &hosts->hang_capacity, sizeof *hosts->hangs);
    hosts->hangs[hosts->hang_count++] = (struct hang){model, memory_copy_string(failure)};
  }
  pthread_mutex_unlock(&hosts->lock);
}

bool hosts_has_hung(struct hosts *hosts, struct digest model, struct text *error) {
  bool has_hung = false;
  pthread_mutex_lock(&hosts->lock);
  for (size_t i = 0; !has_hung && i < hosts->hang_count; i++) {
    has_hung = digest_equals(&hosts->hangs[i].model, &model);
    if (has_hung) {
      text_add(error, hosts->hangs[i].failure);
    }
  }
  pthread_mutex_unlock(&hosts->lock);
  return has_hung;
}

void hosts_end_start(struct hosts *hosts) {
  pthread_mutex_lock(&hosts->lock);
  hosts->has_started = true;
  for (; hosts->hang_count > 0; hosts->hang_count--) {
    free(hosts->hangs[hosts->hang_count - 1].failure);
  }
  free(hosts->hangs);
  hosts->hangs = NULL;
  pthread_mutex_unlock(&hosts->lock);
}
