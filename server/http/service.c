#include "http/service.h"

#include <stdlib.h>

struct service *service_create(const mabrrt_pool_settings *pool_settings, struct job_limits limits,
                               const char *plugin_folder, struct text *error) {
  struct service *service = memory_zeroed(1, sizeof *service);
  service->threads = pool_settings->threads;
  service->job_limits = limits;
  service->embedded = embedded_load();
  service->problems = problem_store_create();
  if (plugin_folder && !plugins_load(&service->plugins, plugin_folder, error)) {
    service_destroy(service);
    return NULL;
  }

  mabrrt_error pool_error;
  service->pool = mabrrt_pool_create(pool_settings, &pool_error);
  if (service->pool) {
    service->waiting_room = waiting_room_create();
  }
  if (service->waiting_room) {
    struct job_listener listener = {waiting_room_on_events, service->waiting_room};
    service->jobs = job_table_create(service->pool, listener);
  }
  if (!service->jobs) {
    text_add(error, service->pool ? "the system gave no more threads" : pool_error.message);
    service_destroy(service);
    return NULL;
  }
  return service;
}

void service_destroy(struct service *service) {
  if (service->jobs) {
    job_table_destroy(service->jobs);
  }
  if (service->waiting_room) {
    waiting_room_destroy(service->waiting_room);
  }
  mabrrt_pool_destroy(service->pool);
  problem_store_destroy(service->problems);
  embedded_free(&service->embedded);
  plugins_free(&service->plugins);
  free(service);
}
