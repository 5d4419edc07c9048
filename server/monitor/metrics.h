// Figures for Prometheus. Any thread may call these functions.
#ifndef SERVER_MONITOR_METRICS_H
#define SERVER_MONITOR_METRICS_H

#include "base/text.h"

// metrics.c says what each means.
enum metric_id {
  METRIC_BUILD,
  METRIC_REQUESTS,
  METRIC_REQUEST_SECONDS,
  METRIC_REQUESTS_STOPPED,
  METRIC_CONNECTIONS,
  METRIC_CONNECTIONS_CUT,
  METRIC_WAITING_REQUESTS,
  METRIC_THREADS,
  METRIC_JOBS,
  METRIC_QUEUE_BYTES,
  METRIC_JOBS_ENDED,
  METRIC_STOP_REASONS,
  METRIC_DEADLINES,
  METRIC_WARNINGS,
  METRIC_JOB_SECONDS,
  METRIC_QUEUE_SECONDS,
  METRIC_ITERATIONS,
  METRIC_STEPS,
  METRIC_SCENES_BUILT,
  METRIC_SCENES,
  METRIC_SCENE_BYTES,
  METRIC_LESSONS,
  METRIC_LESSONS_REFUSED,
  METRIC_EXPERIENCE_BYTES,
  METRIC_COMMIT_SECONDS,
  METRIC_STORE_FAILURES,
  METRIC_STORE_BYTES,
  METRIC_NATS_READY,
  METRIC_NATS_MESSAGES,
  METRIC_NATS_BYTES,
  METRIC_SHIFTS,
  METRIC_SHIFTS_LOST,
  METRIC_SOLUTIONS_ADOPTED,
  METRIC_PLUGIN_PROCESSES,
  METRIC_PLUGIN_FAILURES,
  METRIC_STUCK_THREADS,
  METRIC_LOG_LINES_DROPPED,
  METRIC_RESIDENT_BYTES,
  METRIC_PROCESSOR_SECONDS,
  METRIC_COUNT,
};

// `labels` is empty or like `a="b",c="d"`. It must not come from a client: each one that is new
// stays for good.
void metrics_add(enum metric_id metric, const char *labels, double amount);
void metrics_set(enum metric_id metric, const char *labels, double value);
void metrics_observe(enum metric_id histogram, const char *labels, double seconds);

// Has a series shown from now on, as 0 until something happens. One without labels needs no call.
void metrics_start(enum metric_id metric, const char *labels_format, ...) PRINTF_LIKE(2, 3);

#define METRICS_TYPE "text/plain; version=0.0.4; charset=utf-8"

void metrics_write(struct text *out);

#endif
