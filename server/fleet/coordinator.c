// The coordinator as an engine. coordinator_inside.h has its design.
#include "fleet/coordinator_inside.h"

#include <stdlib.h>
#include <string.h>

#include "common/clock.h"

void coordinator_wake_reaper(struct coordinator *coordinator) {
  coordinator->has_news = true;
  pthread_cond_signal(&coordinator->reaper_alarm);
}

// ---- The engine ---------------------------------------------------------------------------------

static void note_demand(struct coordinator *c, struct kind kind) {
  for (size_t i = 0; i < c->demand_count; i++) {
    if (kind_equals(c->demands[i].kind, kind)) {
      return;
    }
  }
  c->demands = memory_grow(c->demands, c->demand_count, &c->demand_capacity, sizeof *c->demands);
  c->demands[c->demand_count++] = (struct demand){.kind = kind};
}

// A new client goes ahead of the one that started last, and behind all who waited then.
static uint64_t last_start_of(const struct coordinator *c, uint64_t client) {
  for (size_t i = 0; i < c->count; i++) {
    if (c->searches[i]->settings.client == client) {
      return c->searches[i]->last_start;
    }
  }
  return c->starts ? 2 * c->starts - 1 : 0;
}

static void *submit(void *context, const struct record *record, const mabrrt_job_settings *settings,
                    mabrrt_error *error) {
  if (settings->budget.deadline > 0) {
    *error = (mabrrt_error){.kind = MABRRT_ERROR_INVALID,
                            .field = "/budget/deadline",
                            .message = "cannot be kept by a fleet, whose jobs wait for a free "
                                       "worker; use seconds, or a daemon that is in no fleet"};
    return NULL;
  }
  if (!mabrrt_job_validate(record->problem->model, settings, error)) {
    return NULL;
  }
  struct coordinator *c = context;
  struct remote_search *search = remote_search_create(c, record, settings);
  pthread_mutex_lock(&c->lock);
  search->last_start = last_start_of(c, settings->client);
  c->searches = memory_grow(c->searches, c->count, &c->capacity, sizeof(void *));
  c->searches[c->count++] = search;
  note_demand(c, search->kind);
  coordinator_wake_reaper(c);
  pthread_mutex_unlock(&c->lock);
  return search;
}

static struct remote_search *enter(void *handle) {
  struct remote_search *search = handle;
  pthread_mutex_lock(&search->coordinator->lock);
  return search;
}

static void leave(const struct remote_search *search) {
  pthread_mutex_unlock(&search->coordinator->lock);
}

static mabrrt_progress progress(void *handle) {
  struct remote_search *search = enter(handle);
  mabrrt_progress now = remote_search_progress(search);
  leave(search);
  return now;
}

static double score(void *handle) {
  struct remote_search *search = enter(handle);
  double now = remote_search_score(search);
  leave(search);
  return now;
}

static struct warnings warnings(void *handle) {
  struct remote_search *search = enter(handle);
  struct warnings copy = warnings_duplicate(&search->warnings);
  leave(search);
  return copy;
}

static mabrrt_trajectory *best(void *handle) {
  struct remote_search *search = enter(handle);
  mabrrt_trajectory *copy = search->best ? mabrrt_trajectory_copy(search->best) : NULL;
  leave(search);
  return copy;
}

static mabrrt_trajectory *nearest_miss(void *handle) {
  struct remote_search *search = enter(handle);
  bool has_miss = search->nearest_miss && !search->best;
  mabrrt_trajectory *copy = has_miss ? mabrrt_trajectory_copy(search->nearest_miss) : NULL;
  leave(search);
  return copy;
}

static size_t improvements(void *handle, size_t first, struct improvement *out, size_t capacity) {
  struct remote_search *search = enter(handle);
  size_t count = 0;
  for (; count < capacity && first + count < search->improvement_count; count++) {
    out[count] = search->improvements[first + count];
  }
  leave(search);
  return count;
}

static mabrrt_clusters *clusters(void *handle) {
  struct remote_search *search = enter(handle);
  mabrrt_clusters *copy = search->clusters ? mabrrt_clusters_copy(search->clusters) : NULL;
  leave(search);
  return copy;
}

static mabrrt_families *families(void *handle) {
  struct remote_search *search = enter(handle);
  mabrrt_families *copy = search->families ? mabrrt_families_copy(search->families) : NULL;
  leave(search);
  return copy;
}

static int restarts(void *handle) {
  struct remote_search *search = enter(handle);
  int count = search->restarts;
  leave(search);
  return count;
}

static void cancel(void *handle) {
  struct remote_search *search = enter(handle);
  remote_search_stop(search, MABRRT_STOP_CANCELLED, NULL);
  coordinator_wake_reaper(search->coordinator);
  leave(search);
}

static void destroy(void *handle) {
  struct remote_search *search = enter(handle);
  struct coordinator *c = search->coordinator;
  size_t place = 0;
  while (c->searches[place] != search) {
    place++;
  }
  memmove(c->searches + place, c->searches + place + 1, (--c->count - place) * sizeof(void *));
  leave(search);
  remote_search_destroy(search);
}

struct engine coordinator_engine(struct coordinator *coordinator) {
  return (struct engine){coordinator,         submit,       progress, score,    warnings, best,
                         nearest_miss,        improvements, clusters, families, cancel,   destroy,
                         .restarts = restarts};
}

// ---- Life cycle ---------------------------------------------------------------------------------

struct coordinator *coordinator_create(struct link *link) {
  struct coordinator *c = memory_zeroed(1, sizeof *c);
  c->link = link;
  c->rpc_server = rpc_server_create(link);
  pthread_mutex_init(&c->lock, NULL);
  clock_init_condition(&c->reaper_alarm);
  while (c->thread_count < COUNT_OF(c->threads) &&
         pthread_create(&c->threads[c->thread_count], NULL,
                        c->thread_count ? rpc_handlers_run : lease_reaper_run, c) == 0) {
    c->thread_count++;
  }
  if (c->thread_count < COUNT_OF(c->threads)) {
    link_shut(link);
    coordinator_destroy(c);
    return NULL;
  }
  return c;
}

void coordinator_destroy(struct coordinator *coordinator) {
  struct coordinator *c = coordinator;
  if (!c) {
    return;
  }
  pthread_mutex_lock(&c->lock);
  c->is_closed = true;
  coordinator_wake_reaper(c);
  pthread_mutex_unlock(&c->lock);
  for (size_t i = 0; i < c->thread_count; i++) {
    pthread_join(c->threads[i], NULL);
  }
  rpc_server_destroy(c->rpc_server);
  free(c->searches);
  free(c->demands);
  pthread_cond_destroy(&c->reaper_alarm);
  pthread_mutex_destroy(&c->lock);
  free(c);
}
