// One lock guards all the series. No other lock is taken while it is held.
#include "monitor/metrics.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "base/file.h"
#include "base/memory.h"

static const struct description {
  const char *name, *type, *help;
} descriptions[METRIC_COUNT] = {
    [METRIC_BUILD] = {"mabrrt_build_info", "gauge", "The version and the instruction set"},
    [METRIC_REQUESTS] = {"mabrrt_http_requests_total", "counter",
                         "Requests that have ended; status 0 for those that got no reply"},
    [METRIC_REQUEST_SECONDS] = {"mabrrt_http_request_seconds", "histogram",
                                "From a request's headers to the end of its reply, waits included"},
    [METRIC_REQUESTS_STOPPED] = {"mabrrt_requests_stopped_total", "counter",
                                 "Requests whose work was stopped, by reason"},
    [METRIC_CONNECTIONS] = {"mabrrt_http_connections", "gauge", "Open connections"},
    [METRIC_CONNECTIONS_CUT] = {"mabrrt_http_connections_cut_total", "counter",
                                "Connections that were closed for being idle or slow"},
    [METRIC_WAITING_REQUESTS] = {"mabrrt_http_waiting_requests", "gauge",
                                 "Open streams, and requests that wait for a job's end"},
    [METRIC_THREADS] = {"mabrrt_planning_threads", "gauge", "Threads that all jobs share"},
    [METRIC_JOBS] = {"mabrrt_jobs", "gauge", "Jobs that have not ended"},
    [METRIC_QUEUE_BYTES] = {"mabrrt_queue_bytes", "gauge", "The memory that they are charged for"},
    [METRIC_JOBS_ENDED] = {"mabrrt_jobs_ended_total", "counter", "Jobs that have ended"},
    [METRIC_STOP_REASONS] = {"mabrrt_job_stop_reasons_total", "counter", "Why jobs have ended"},
    [METRIC_DEADLINES] = {"mabrrt_deadlines_total", "counter", "Finished jobs that had a deadline"},
    [METRIC_WARNINGS] = {"mabrrt_job_warnings_total", "counter", "Warnings of ended jobs"},
    [METRIC_JOB_SECONDS] = {"mabrrt_job_seconds", "histogram", "How long ended jobs planned"},
    [METRIC_QUEUE_SECONDS] = {"mabrrt_job_queued_seconds", "histogram",
                              "How long ended jobs waited in the queue"},
    [METRIC_ITERATIONS] = {"mabrrt_iterations_total", "counter", "Iterations of ended jobs"},
    [METRIC_STEPS] = {"mabrrt_steps_total", "counter", "Integration steps of ended jobs"},
    [METRIC_SCENES_BUILT] = {"mabrrt_scenes_built_total", "counter",
                             "Scenes that were built: a robot with its world and cost"},
    [METRIC_SCENES] = {"mabrrt_scenes", "gauge", "Scenes in memory, in use or lately used"},
    [METRIC_SCENE_BYTES] = {"mabrrt_scene_bytes", "gauge", "The memory that they hold"},
    [METRIC_LESSONS] = {"mabrrt_lessons_total", "counter",
                        "Motions and executions that stored problems have been taught"},
    [METRIC_LESSONS_REFUSED] = {"mabrrt_lessons_refused_total", "counter",
                                "Those for which there was no room"},
    [METRIC_EXPERIENCE_BYTES] = {"mabrrt_experience_bytes", "gauge",
                                 "The memory that holds what stored problems have learned"},
    [METRIC_COMMIT_SECONDS] = {"mabrrt_store_commit_seconds", "histogram",
                               "How long transactions took to reach the disk"},
    [METRIC_STORE_FAILURES] = {"mabrrt_store_failures_total", "counter",
                               "Reads and writes of the store that failed"},
    [METRIC_STORE_BYTES] = {"mabrrt_store_bytes", "gauge", "What the store holds"},
    [METRIC_NATS_READY] = {"mabrrt_nats_ready", "gauge", "Whether work can flow through NATS"},
    [METRIC_NATS_MESSAGES] = {"mabrrt_nats_messages_total", "counter", "Messages through NATS"},
    [METRIC_NATS_BYTES] = {"mabrrt_nats_bytes_total", "counter", "Their payloads"},
    [METRIC_SHIFTS] = {"mabrrt_shifts", "gauge", "Workers' parts in jobs, under way"},
    [METRIC_SHIFTS_LOST] = {"mabrrt_shifts_lost_total", "counter",
                            "Those whose worker fell silent, or sent what did not replay"},
    [METRIC_SOLUTIONS_ADOPTED] = {"mabrrt_solutions_adopted_total", "counter",
                                  "Solutions that this worker took over from other machines"},
    [METRIC_PLUGIN_PROCESSES] = {"mabrrt_plugin_processes", "gauge",
                                 "Processes for plug-ins, in use or idle"},
    [METRIC_PLUGIN_FAILURES] = {"mabrrt_plugin_failures_total", "counter",
                                "Times that a plug-in has crashed, exited or hung"},
    [METRIC_STUCK_THREADS] = {"mabrrt_stuck_threads", "gauge",
                              "Threads that have been at one piece of work for too long"},
    [METRIC_LOG_LINES_DROPPED] = {"mabrrt_log_lines_dropped_total", "counter",
                                  "Lines that were dropped because the log was not being read"},
    [METRIC_RESIDENT_BYTES] = {"process_resident_memory_bytes", "gauge", "Resident memory"},
    [METRIC_PROCESSOR_SECONDS] = {"process_cpu_seconds_total", "counter", "Processor time"},
};

static const double bucket_limits[] = {0.0003, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3,
                                       1,      3,     10,    30,   100,  300};

struct series {
  char labels[128];
  double value;  // a histogram's sum
  size_t count, buckets[COUNT_OF(bucket_limits)];
};

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct family {
  struct series *series;
  size_t count, capacity;
} families[METRIC_COUNT];

// ---- Recording ----------------------------------------------------------------------------------

// The caller holds the lock.
static struct series *find_or_add(enum metric_id metric, const char *labels) {
  struct family *family = &families[metric];
  for (size_t i = 0; i < family->count; i++) {
    if (strcmp(family->series[i].labels, labels) == 0) {
      return &family->series[i];
    }
  }
  family->series =
      memory_grow(family->series, family->count, &family->capacity, sizeof *family->series);
  struct series *series = &family->series[family->count++];
  *series = (struct series){0};
  snprintf(series->labels, sizeof series->labels, "%s", labels);
  return series;
}

void metrics_start(enum metric_id metric, const char *labels_format, ...) {
  struct text labels = {0};
  va_list arguments;
  va_start(arguments, labels_format);
  text_vprintf(&labels, labels_format, arguments);
  va_end(arguments);
  metrics_add(metric, labels.bytes, 0);
  text_free(&labels);
}

void metrics_add(enum metric_id metric, const char *labels, double amount) {
  pthread_mutex_lock(&lock);
  find_or_add(metric, labels)->value += amount;
  pthread_mutex_unlock(&lock);
}

void metrics_set(enum metric_id metric, const char *labels, double value) {
  pthread_mutex_lock(&lock);
  find_or_add(metric, labels)->value = value;
  pthread_mutex_unlock(&lock);
}

void metrics_observe(enum metric_id histogram, const char *labels, double seconds) {
  pthread_mutex_lock(&lock);
  struct series *series = find_or_add(histogram, labels);
  series->value += seconds;
  series->count++;
  for (size_t i = 0; i < COUNT_OF(bucket_limits); i++) {
    series->buckets[i] += seconds <= bucket_limits[i];
  }
  pthread_mutex_unlock(&lock);
}

// ---- Writing ------------------------------------------------------------------------------------

static void measure_process(void) {
  struct text pages = {0}, error = {0};  // all of them, and then the resident ones
  if (file_read("/proc/self/statm", &pages, &error)) {
    double resident = strtod(pages.bytes + strcspn(pages.bytes, " "), NULL);
    metrics_set(METRIC_RESIDENT_BYTES, "", resident * (double)sysconf(_SC_PAGESIZE));
  }
  text_free(&pages);
  text_free(&error);
  metrics_set(METRIC_PROCESSOR_SECONDS, "", (double)clock() / CLOCKS_PER_SEC);
}

static void write_sample(struct text *out, const char *name, const char *suffix, const char *labels,
                         double value) {
  text_printf(out, "%s%s%s%s%s ", name, suffix, *labels ? "{" : "", labels, *labels ? "}" : "");
  text_add_number(out, value);
  text_add(out, "\n");
}

static void write_histogram(struct text *out, const char *name, const struct series *series) {
  const char *labels = series->labels, *comma = *labels ? "," : "";
  for (size_t i = 0; i < COUNT_OF(bucket_limits); i++) {
    text_printf(out, "%s_bucket{%s%sle=\"%g\"} %zu\n", name, labels, comma, bucket_limits[i],
                series->buckets[i]);
  }
  text_printf(out, "%s_bucket{%s%sle=\"+Inf\"} %zu\n", name, labels, comma, series->count);
  write_sample(out, name, "_sum", labels, series->value);
  write_sample(out, name, "_count", labels, (double)series->count);
}

void metrics_write(struct text *out) {
  measure_process();
  pthread_mutex_lock(&lock);
  for (size_t metric = 0; metric < METRIC_COUNT; metric++) {
    const struct description *d = &descriptions[metric];
    text_printf(out, "# HELP %s %s\n# TYPE %s %s\n", d->name, d->help, d->name, d->type);

    // One that has no series yet is 0. But outside a fleet, that would be a false alarm about NATS.
    const struct family *family = &families[metric];
    const size_t count = family->count ? family->count : metric != METRIC_NATS_READY;
    for (size_t i = 0; i < count; i++) {
      const struct series *series = family->count ? &family->series[i] : &(struct series){0};
      if (strcmp(d->type, "histogram") == 0) {
        write_histogram(out, d->name, series);
      } else {
        write_sample(out, d->name, "", series->labels, series->value);
      }
    }
  }
  pthread_mutex_unlock(&lock);
}
