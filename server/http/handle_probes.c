// How the daemon is doing: for an orchestrator, and for Prometheus.
#include "http/handlers.h"

#include <stdio.h>

#include "http/reply.h"
#include "monitor/metrics.h"
#include "monitor/watchdog.h"
#include "syntax/enum_names.h"
#include "syntax/json_syntax.h"

static const char *simd_of(const struct service *service) {
  return simd_names[mabrrt_pool_simd(service->pool)];
}

static const char *const link_state_names[] = {
    [LINK_CONNECTED] = "connected", [LINK_UNREACHABLE] = "unreachable", [LINK_REFUSED] = "refused"};

// Such a worker is of no use, and a restart may give it new credentials. An API node still serves.
static bool is_refused_worker(const struct service *service, struct text *reason) {
  return service->role == ROLE_WORKER && link_state(service->link) == LINK_REFUSED &&
         link_trouble(service->link, reason);
}

// It comes first, since a stuck thread may hold a lock that the rest needs.
static bool reply_if_stuck(struct request *request) {
  const char *trouble = watchdog_trouble();
  if (trouble) {
    reply_busy(request, trouble);
  }
  return trouble != NULL;
}

void handle_health(struct request *request) {
  if (reply_if_stuck(request)) {
    return;
  }
  const struct service *service = request->service;
  struct text refusal = {0};
  if (is_refused_worker(service, &refusal)) {
    reply_busy(request, refusal.bytes);
    text_free(&refusal);
    return;
  }
  json_t *json = json_object();
  json_put(json, "status", json_string("ok"));
  json_put(json, "version", json_string(MABRRT_VERSION));
  json_put(json, "threads", json_integer(service->threads));
  json_put(json, "simd", json_string(simd_of(service)));
  json_put(json, "store", json_string(service->store ? "disk" : "memory"));
  json_put(json, "nats",
           service->link ? json_string(link_state_names[link_state(service->link)]) : NULL);
  reply_json(request, MHD_HTTP_OK, json);
}

void handle_readiness(struct request *request) {
  if (reply_if_stuck(request)) {
    return;
  }
  struct store *store = request->service->store;
  struct link *link = request->service->link;
  struct text error = {0};
  if (!job_table_is_open(request->service->jobs)) {
    reply_busy(request, "the daemon is stopping");
  } else if (store && !store_is_writable(store, &error)) {
    reply_store_failure(request, &error);
  } else if (link && link_trouble(link, &error)) {
    reply_busy(request, error.bytes);
    text_free(&error);
  } else {
    reply_json(request, MHD_HTTP_OK, json_pack("{ss}", "status", "ready"));
  }
}

void handle_metrics(struct request *request) {
  const struct service *service = request->service;
  char labels[64];
  snprintf(labels, sizeof labels, "version=\"%s\",simd=\"%s\"", MABRRT_VERSION, simd_of(service));
  metrics_set(METRIC_BUILD, labels, 1);
  metrics_set(METRIC_THREADS, "", service->threads);
  metrics_set(METRIC_WAITING_REQUESTS, "", (double)parked_requests_count(service->parked_requests));
  metrics_set(METRIC_JOBS, "status=\"queued\"",
              (double)job_table_count(service->jobs, MABRRT_STATUS_QUEUED));
  metrics_set(METRIC_JOBS, "status=\"running\"",
              (double)job_table_count(service->jobs, MABRRT_STATUS_RUNNING));
  metrics_set(METRIC_QUEUE_BYTES, "", (double)job_table_queue_bytes(service->jobs));
  struct scene_cache_counts scenes = scene_cache_count(service->scenes);
  metrics_set(METRIC_SCENES_BUILT, "", (double)scenes.built);
  metrics_set(METRIC_SCENES, "", (double)scenes.scenes);
  metrics_set(METRIC_SCENE_BYTES, "", (double)scenes.bytes);
  metrics_set(METRIC_EXPERIENCE_BYTES, "", (double)quota_total(&service->learning->room));
  if (service->link) {
    link_update_metrics(service->link);
  }

  struct text body = {0};
  metrics_write(&body);
  reply_text(request, MHD_HTTP_OK, METRICS_TYPE, &body);
}
