#include "http/service.h"

#include <stdlib.h>

#include "base/time_slice.h"
#include "hosts/hosted_search.h"
#include "hosts/proxy.h"
#include "monitor/watchdog.h"

static bool start_threads(struct service *service, const mabrrt_pool_settings *settings,
                          struct text *error) {
  mabrrt_error refusal;
  time_slice_set(SLICE_TO_COMPUTE);
  service->pool = mabrrt_pool_create(settings, &refusal);
  time_slice_set(SLICE_TO_ANSWER);
  service->parked_requests = parked_requests_create();
  service->task_pool = task_pool_create();

  // In a fleet the workers make models of their own, and cluster those.
  service->learning = learning_create((struct learning_settings){
      service->store, service->link ? NULL : service->pool, service->limits.experience_bytes});
  if (!service->pool || !service->parked_requests || !service->task_pool || !service->learning) {
    text_add(error, service->pool ? "the system gave no more threads" : refusal.message);
    return false;
  }
  return true;
}

static bool start_watchdog(struct service *service, double seconds, struct text *error) {
  const bool has_started = watchdog_start(service->pool, seconds);
  if (!has_started) {
    text_add(error, "the system gave no more threads");
  }
  return has_started;
}

static bool join_fleet(struct service *service, struct text *error) {
  bool has_started = true;
  if (service->link && service->role != ROLE_WORKER) {
    has_started = (service->coordinator = coordinator_create(service->link)) != NULL;
  }
  if (has_started && service->link && service->role != ROLE_API) {
    service->worker = worker_create((struct worker_settings){
        service->link, service->pool, service->threads, &service->plugins, service->scenes,
        service->limits.job, service->limits.experience_bytes});
    has_started = service->worker != NULL;
  }
  if (!has_started) {
    text_add(error, "the system gave no more threads");
  }
  return has_started;
}

static bool open_tables(struct service *service, struct text *error) {
  service->problems = problem_store_create(service->store, service->scenes, service->learning,
                                           service->limits.problems, error);
  const struct job_table_settings settings = {
      .engine = service->coordinator ? coordinator_engine(service->coordinator)
                                     : engine_with_hosts(service->pool),
      .threads = service->threads,
      .pool = service->coordinator ? NULL : service->pool,
      .store = service->store,
      .scenes = service->scenes,
      .problems = service->problems,
      .learning = service->learning,
      .job_limits = service->limits.job,
      .queue = service->limits.queue,
      .ended_bytes = service->limits.ended_job_bytes,
      .keep = service->limits.keep,
      .on_events = parked_requests_on_events,
      .context = service->parked_requests,
  };
  service->jobs = service->problems ? job_table_create(&settings, error) : NULL;
  return service->jobs != NULL;
}

// In a fleet a job may run anywhere, so there are no simulators.
static bool open_parent(struct service *service, const struct service_settings *settings,
                        struct text *error) {
  const int calls = settings->simulator_calls, replies = settings->simulator_replies;
  if ((calls || replies) && !service->link &&
      !(calls && replies && (service->plugins.parent = parent_open(calls, replies)))) {
    text_add(error, "--simulator-calls and --simulator-replies must both be open pipes");
    return false;
  }
  return true;
}

static bool load_plugins(struct service *service, const struct service_settings *settings,
                         struct text *error) {
  service->hosts = hosts_create((struct hosts_settings){settings->pool, settings->plugin_seconds});
  if (!service->hosts) {
    text_add(error, "the system gave no more threads");
    return false;
  }
  return proxy_load_all(&service->plugins, settings->plugin_folder, service->hosts, error);
}

struct service *service_create(const struct service_settings *settings, struct text *error) {
  struct service *service = memory_zeroed(1, sizeof *service);
  service->threads = settings->pool.threads;
  service->limits = settings->limits;
  service->access = settings->access;
  service->store = settings->store;
  service->role = settings->role;
  service->link = settings->link;
  service->scenes = scene_cache_create(&service->plugins);
  scene_cache_limit(service->scenes, settings->limits.unused_scene_bytes);
  service->embedded = embedded_load();
  syntax_limits = settings->limits.syntax;  // only now, since they are not for our own files
  quota_init(&service->transit, settings->limits.transit_bytes);
  quota_init(&service->wait_slots, settings->limits.wait_slots);

  if ((settings->plugin_folder && !load_plugins(service, settings, error)) ||
      !open_parent(service, settings, error) || !start_threads(service, &settings->pool, error) ||
      !start_watchdog(service, settings->stuck_seconds, error) || !join_fleet(service, error) ||
      !open_tables(service, error)) {
    service_destroy(service);
    return NULL;
  }
  if (service->hosts) {
    hosts_end_start(service->hosts);
  }
  return service;
}

void service_close(struct service *service) {
  if (service->hosts) {
    hosts_hurry(service->hosts);
  }
  job_table_close(service->jobs);
  if (service->worker) {
    worker_close(service->worker);
  }
  parked_requests_close(service->parked_requests);
  task_pool_close(service->task_pool);
}

void service_destroy(struct service *service) {
  task_pool_destroy(service->task_pool);
  job_table_destroy(service->jobs);
  if (service->link) {
    link_shut(service->link);
  }
  worker_destroy(service->worker);
  coordinator_destroy(service->coordinator);
  parked_requests_destroy(service->parked_requests);
  problem_store_destroy(service->problems);
  learning_destroy(service->learning);
  watchdog_stop();
  mabrrt_pool_destroy(service->pool);
  scene_cache_destroy(service->scenes);
  hosts_destroy(service->hosts);
  embedded_free(&service->embedded);
  plugins_free(&service->plugins);
  quota_free(&service->transit);
  quota_free(&service->wait_slots);
  free(service);
}
