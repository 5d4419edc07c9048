#include "hosts/child/searcher.h"

#include <float.h>
#include <poll.h>
#include <stdio.h>

#include "base/time_slice.h"
#include "common/clock.h"
#include "common/daemon_only.h"
#include "hosts/child/marked_plugin.h"
#include "jobs/engine.h"
#include "syntax/json_syntax.h"

// Between reports, unless there is a better solution or the end.
#define REPORT_SECONDS 0.05
#define SNAPSHOT_SECONDS 0.2  // for clusters, families and nearest misses

struct run {
  struct searcher *searcher;
  mabrrt_job *job;

  // What the daemon has.
  double known_score;
  size_t improvements_sent;
  uint64_t clusterings_sent;

  double next_report, next_snapshots;
};

// ---- Posing -------------------------------------------------------------------------------------

static void build_scene(struct searcher *s, const struct text *json) {
  json_t *document = json_syntax_parse_own(json->bytes);
  struct faults faults = {0};
  s->scene = scene_build(field_of_body(document, &faults), (struct digest){0}, &s->plugins, NULL);
  if (!s->scene) {
    text_add(&s->refusal, faults.listed[0].detail);
  }
  faults_free(&faults);
  json_decref(document);
}

void searcher_pose(struct searcher *s, const struct problem_order *order) {
  if (order->scene.length > 0) {
    build_scene(s, &order->scene);
  }
  if (!s->scene || (s->problem && strcmp(s->problem->query_json.bytes, order->query.bytes) == 0)) {
    return;
  }
  problem_release(s->problem);
  text_free(&s->refusal);
  wire_free(&s->transcript);
  marked_plugin_record(&s->transcript);
  s->problem = problem_pose_again(s->scene, &order->query, &s->refusal);
  marked_plugin_record(NULL);
}

// ---- Starting -----------------------------------------------------------------------------------

static void wake(void *board) {
  sem_post(&((struct board *)board)->wakeup);
}

static void keep_to_seats(const struct searcher *s) {
  mabrrt_pool_confine(s->pool, (pool_seats){atomic_load(&s->board->seats_held),
                                            atomic_load(&s->board->seats_running)});
}

// Each of these returns false after adding the reason to `error`.

static bool start_pool(struct searcher *s, struct text *error) {
  mabrrt_error refusal;
  time_slice_set(SLICE_TO_COMPUTE);
  s->models.pool = s->pool = mabrrt_pool_create(&s->pool_settings, &refusal);
  time_slice_set(SLICE_TO_ANSWER);
  if (!s->pool) {
    text_add(error, refusal.message);
  }
  return s->pool != NULL;
}

static bool learn(struct searcher *s, const struct search_order *order, struct text *error) {
  if (s->problem_id.length == 0 || strcmp(s->problem_id.bytes, order->problem_id) != 0) {
    models_clear(&s->models);
    text_free(&s->problem_id);
    text_add(&s->problem_id, order->problem_id);
  }
  mabrrt_error refusal;
  const bool has_learned = models_match(&s->models, s->problem->model, &order->lessons, &refusal);
  if (!has_learned) {
    text_add(error, refusal.message);
  }
  return has_learned;
}

// NULL after adding the reason to `error`.
static mabrrt_job *start(struct searcher *s, const struct search_order *order, struct text *error) {
  const bool has_lessons = order->lessons.count > 0;
  if (!s->problem) {
    text_add(error, s->refusal.bytes);
    return NULL;
  }
  if (!(s->pool || start_pool(s, error)) || (has_lessons && !learn(s, order, error))) {
    return NULL;
  }
  mabrrt_job_settings settings = order->settings;
  settings.budget.deadline = isfinite(order->due) ? fmax(order->due - clock_now(), DBL_MIN) : 0;
  settings.warm_start = order->warm_start;
  settings.clusters = order->clusters;
  settings.experience = has_lessons ? s->models.experience : NULL;
  settings.risk = has_lessons ? s->models.risk : NULL;
  settings.notify = wake;
  settings.notify_context = s->board;

  keep_to_seats(s);
  mabrrt_error refusal;
  mabrrt_job *job = mabrrt_job_submit(s->pool, s->problem->model, &settings, &refusal);
  if (!job) {
    text_add(error, refusal.message);
  }
  return job;
}

// ---- Reporting ----------------------------------------------------------------------------------

// Takes over the report.
static void send_report(struct search_report *report) {
  struct wire wire = {0};
  wire_search_report(&wire, report);
  while (wire_send(&wire, HOST_SOCKET) == WIRE_TIMED_OUT) {
  }
  wire_free(&wire);
  search_report_free(report);
}

static void add_best(struct run *run, struct search_report *report) {
  report->best = memory_checked(mabrrt_job_best(run->job));
  run->known_score = score_of_solution(report->best);
  const size_t most = mabrrt_job_progress(run->job).improvement_count - run->improvements_sent;
  struct improvement *items = report->improvements = memory_zeroed(most, sizeof *items);
  size_t count = improvements_of_job(run->job, run->improvements_sent, items, most);
  while (count > 0 && score_of_improvement(&items[count - 1]) < run->known_score) {
    count--;  // found since we took the best
  }
  report->improvement_count = count;
  run->improvements_sent += count;
}

static void add_snapshots(struct run *run, struct search_report *report) {
  const uint64_t clusterings = report->progress.clusterings;
  const bool is_last = report->progress.stop_reason != MABRRT_STOP_NONE;
  report->nearest_miss = mabrrt_job_nearest_miss(run->job);
  report->clusters =
      is_last || clusterings != run->clusterings_sent ? mabrrt_job_clusters(run->job) : NULL;
  report->families = mabrrt_job_families(run->job);
  run->clusterings_sent = clusterings;
  run->next_snapshots = clock_now() + SNAPSHOT_SECONDS;
}

// Returns whether the search goes on.
static bool report_if_due(struct run *run) {
  struct search_report report = {.progress = mabrrt_job_progress(run->job)};
  const bool is_last = report.progress.stop_reason != MABRRT_STOP_NONE;
  const double score = score_of_job(run->job), now = clock_now();
  if (!is_last && score >= run->known_score && now < run->next_report) {
    return true;
  }
  // By the end a smoother best may have replaced the one that the daemon has, at the same cost.
  if (score < run->known_score || (is_last && isfinite(score))) {
    add_best(run, &report);
  }
  if (is_last || now >= run->next_snapshots) {
    add_snapshots(run, &report);
  }
  report.warnings = warnings_of_job(run->job);
  snprintf(report.stop_detail, sizeof report.stop_detail, "%s",
           report.progress.stop_detail ? report.progress.stop_detail : "");
  send_report(&report);
  run->next_report = now + REPORT_SECONDS;
  return !is_last;
}

// ---- Running ------------------------------------------------------------------------------------

// No other order comes during a search.
static void take_any_offer(const struct run *run) {
  struct wire wire = {0};
  if (poll(&(struct pollfd){HOST_SOCKET, POLLIN, 0}, 1, 0) > 0 &&
      wire_receive(&wire, HOST_SOCKET) == WIRE_DONE) {
    enum order kind;
    mabrrt_trajectory *solution = NULL;
    WIRE(&wire, kind);
    wire_trajectory(&wire, &solution);
    if (solution) {
      mabrrt_job_offer(run->job, solution);
    }
    mabrrt_trajectory_destroy(solution);
  }
  wire_free(&wire);
}

static void follow(struct run *run) {
  struct board *board = run->searcher->board;
  do {
    clock_wait_for_post(&board->wakeup, run->next_report);
    while (sem_trywait(&board->wakeup) == 0) {
    }
    keep_to_seats(run->searcher);
    if (atomic_load(&board->is_cancelled)) {
      mabrrt_job_cancel(run->job);
    }
    take_any_offer(run);
  } while (report_if_due(run));
}

void searcher_run(struct searcher *searcher, const struct search_order *order) {
  struct text error = {0};
  struct run run = {.searcher = searcher,
                    .job = start(searcher, order, &error),
                    .known_score = INFINITY,
                    .next_snapshots = clock_now() + SNAPSHOT_SECONDS};
  if (run.job) {
    follow(&run);
    mabrrt_job_destroy(run.job);
  } else {
    struct search_report report = {
        .progress = {.status = MABRRT_STATUS_FAILED, .stop_reason = MABRRT_STOP_ERROR}};
    snprintf(report.stop_detail, sizeof report.stop_detail,
             "The process of the plug-in \"%.64s\" cannot run the job: %.380s.",
             searcher->plugins.names[0], error.bytes);
    send_report(&report);
  }
  text_free(&error);
}

void searcher_free(struct searcher *searcher) {
  models_clear(&searcher->models);
  text_free(&searcher->problem_id);
  text_free(&searcher->refusal);
  wire_free(&searcher->transcript);
  problem_release(searcher->problem);
  scene_release(searcher->scene);
  mabrrt_pool_destroy(searcher->pool);
}
