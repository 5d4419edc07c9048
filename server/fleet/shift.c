#include "fleet/shift.h"

#include <math.h>
#include <stdio.h>

#include "common/clock.h"
#include "fleet/lesson_messages.h"
#include "fleet/protocol.h"
#include "fleet/rpc.h"
#include "monitor/log.h"
#include "monitor/metrics.h"
#include "store/packing.h"
#include "syntax/enum_names.h"
#include "syntax/json_syntax.h"

// Between progress reports.
#define HEARTBEAT_SECONDS 1.0
#define SHARED_SECONDS 0.05  // while other shifts spend the same budget
#define REST_SECONDS 0.02    // at the least, but for a first solution and the end
#define RETRY_SECONDS 0.25
#define SNAPSHOT_SECONDS 0.5  // for clusters, families and nearest misses

// How long we go on without an answer.
#define ANSWER_SECONDS 20.0
#define NOBODY_SECONDS 4.0    // NATS says that the node is gone
#define OUTAGE_SECONDS 120.0  // for any other reason

// Of a scene or of lessons, while both daemons are there. Then the node may try another worker.
#define MAX_BROKEN_FETCHES 3

struct run {
  struct shift_context *shared;
  const char *node, *lease;
  bool is_node_paced;
  sem_t *wakeup;
  const struct engine *engine;
  void *job;  // that engine's search; NULL until it has started

  // What the node has.
  double known_score;
  size_t improvements_sent;
  uint64_t clusterings_sent;

  double next_report, earliest_report, next_snapshots;
  double last_answer, first_nobody;
  bool has_failed;  // the last call
  int broken_fetches;
  bool must_stop, is_over;
};

static void wake(void *wakeup) {
  sem_post(wakeup);
}

static bool is_closing(const struct run *run) {
  return atomic_load(&run->shared->is_closing);
}

static struct call call_to_node(const struct run *run) {
  return (struct call){run->shared->link, run->node, run->is_node_paced, .seconds = ANSWER_SECONDS};
}

// ---- Reporting ----------------------------------------------------------------------------------

// Returns how many of the job's improvements the node will then have had.
static size_t add_best(const struct run *run, struct progress_report *report) {
  report->best = memory_checked(run->engine->best(run->job));
  size_t most = run->engine->progress(run->job).improvement_count - run->improvements_sent;
  struct improvement *items = report->improvements = memory_zeroed(most, sizeof *items);
  size_t count = run->engine->improvements(run->job, run->improvements_sent, items, most);
  while (count > 0 && score_of_improvement(&items[count - 1]) < score_of_solution(report->best)) {
    count--;  // found since we took the best
  }
  report->improvement_count = count;
  return run->improvements_sent + count;
}

static void apply_answer(struct run *run, const struct message *answer) {
  double now = clock_now();
  run->known_score = message_score(answer);
  run->last_answer = now;
  run->first_nobody = INFINITY;
  run->earliest_report = now + REST_SECONDS;
  run->next_report = now + (message_flag(answer, "often") ? SHARED_SECONDS : HEARTBEAT_SECONDS);
  run->must_stop |= message_flag(answer, "stop");

  mabrrt_trajectory *better = unpack_trajectory(&answer->sections[SECTION_SOLUTION]);
  if (better && run->job && run->engine->offer(run->job, better)) {
    metrics_add(METRIC_SOLUTIONS_ADOPTED, "", 1);
  }
  mabrrt_trajectory_destroy(better);
}

static void note_silence(struct run *run, enum call_outcome outcome) {
  double now = clock_now();
  run->first_nobody = outcome == CALL_NOBODY ? fmin(run->first_nobody, now) : INFINITY;
  run->earliest_report = run->next_report = now + RETRY_SECONDS;
  run->is_over = now > run->first_nobody + NOBODY_SECONDS ||
                 now > run->last_answer + OUTAGE_SECONDS || is_closing(run);
  if (run->is_over) {
    log_message(LOG_WARNING, "fleet", "the node %s does not answer; leaving its job", run->node);
  }
}

// Takes over the progress report. Returns whether the node answered.
static bool send_progress_report(struct run *run, struct progress_report *report) {
  snprintf(report->lease, sizeof report->lease, "%s", run->lease);
  struct message question = {0}, answer;
  progress_report_write(&question, report);
  enum call_outcome outcome = rpc_call(call_to_node(run), &question, &answer);
  if (outcome == CALL_ANSWERED) {
    apply_answer(run, &answer);
    run->is_over = report->progress.stop_reason != MABRRT_STOP_NONE;
  } else {
    note_silence(run, outcome);
  }
  run->has_failed = outcome != CALL_ANSWERED;
  message_free(&question);
  message_free(&answer);
  progress_report_free(report);
  return outcome == CALL_ANSWERED;
}

static void report_on_job(struct run *run, mabrrt_progress progress) {
  struct progress_report report = {.progress = progress, .score = run->engine->score(run->job)};
  snprintf(report.stop_detail, sizeof report.stop_detail, "%s",
           progress.stop_detail ? progress.stop_detail : "");

  // By the end a smoother best may have replaced the one that the node has, at the same cost.
  bool is_last = progress.stop_reason != MABRRT_STOP_NONE;
  bool has_news = report.score < run->known_score ||
                  (is_last && isfinite(report.score) && report.score == run->known_score);
  size_t improvements = has_news ? add_best(run, &report) : run->improvements_sent;
  bool has_snapshots = is_last || clock_now() >= run->next_snapshots;
  if (has_snapshots) {
    report.nearest_miss = run->engine->nearest_miss(run->job);
    report.clusters =
        progress.clusterings != run->clusterings_sent ? run->engine->clusters(run->job) : NULL;
    report.families = run->engine->families(run->job);
  }
  report.warnings = run->engine->warnings(run->job);
  if (send_progress_report(run, &report)) {
    run->improvements_sent = improvements;
    run->clusterings_sent = has_snapshots ? progress.clusterings : run->clusterings_sent;
    run->next_snapshots = has_snapshots ? clock_now() + SNAPSHOT_SECONDS : run->next_snapshots;
  }
}

static void plan_and_report(struct run *run) {
  while (!run->is_over) {
    if (run->must_stop || is_closing(run)) {
      run->engine->cancel(run->job);
    }
    clock_wait_for_post(run->wakeup, run->next_report);
    while (sem_trywait(run->wakeup) == 0) {
    }
    mabrrt_progress progress = run->engine->progress(run->job);
    bool is_urgent = progress.stop_reason != MABRRT_STOP_NONE ||
                     (isfinite(progress.best_cost) && isinf(run->known_score));
    if (clock_now() >= run->earliest_report || (is_urgent && !run->has_failed)) {
      report_on_job(run, progress);
    } else {
      run->next_report = run->earliest_report;
    }
  }
}

// ---- Starting -----------------------------------------------------------------------------------

// Asks the node for a section, for as long as we would try to report. Takes over the question.
static bool fetch(struct run *run, struct message *question, enum section section,
                  struct text *out) {
  json_put(question->head, "lease", json_string(run->lease));
  struct call call = call_to_node(run);
  call.give_up = &run->shared->is_closing;
  while (!run->is_over && out->length == 0 && !is_closing(run) &&
         run->broken_fetches < MAX_BROKEN_FETCHES) {
    struct message answer;
    enum call_outcome outcome = rpc_call(call, question, &answer);
    if (outcome == CALL_ANSWERED) {
      const struct text *bytes = &answer.sections[section];
      run->last_answer = clock_now();
      text_append(out, bytes->bytes, bytes->length);
      run->is_over = bytes->length == 0;  // the lease has lapsed
    } else if (outcome != CALL_GIVEN_UP) {
      run->broken_fetches += outcome == CALL_FAILED;
      note_silence(run, outcome);
      clock_sleep(RETRY_SECONDS);
    }
    message_free(&answer);
  }
  message_free(question);
  return out->length > 0;
}

static bool fetch_scene(void *run, struct text *out, struct text *error) {
  struct message question = {.head = json_pack("{ss}", "call", "scene")};
  bool has_arrived = fetch(run, &question, SECTION_PROBLEM, out);
  if (!has_arrived) {
    text_add(error, "its scene did not arrive");
  }
  return has_arrived;
}

static bool fetch_lessons(void *run, struct message *question, struct text *out) {
  return fetch(run, question, SECTION_LESSONS, out);
}

// The models of the problem's last job here mostly need only a few more lessons.
static void *submit_with_lessons(struct run *run, const struct message *assignment,
                                 struct problem *problem, mabrrt_job_settings settings,
                                 mabrrt_error *refusal) {
  struct shift_context *shared = run->shared;
  char name[MODEL_CACHE_NAME_SIZE];
  snprintf(name, sizeof name, "%s %s", run->node, assignment_problem_id(assignment));
  struct cached_models *cached = model_cache_open(shared->models, name);
  void *job = NULL;
  if (!assignment_read_lessons(assignment, &cached->lessons, fetch_lessons, run)) {
    *refusal = (mabrrt_error){.message = "its experience did not arrive"};
  } else if (models_match(&cached->models, problem->model, &cached->lessons, refusal)) {
    settings.experience = cached->models.experience;
    settings.risk = cached->models.risk;
    struct record record = {.problem = problem, .lessons = cached->lessons};
    snprintf(record.origin.problem_id, sizeof record.origin.problem_id, "%s",
             assignment_problem_id(assignment));
    job = run->engine->submit(shared->pool, &record, &settings, refusal);
  }
  model_cache_close(shared->models, cached);
  return job;
}

// Sets `run->job`, or adds the reason to `error`.
static void start_job(struct run *run, const struct message *assignment, struct text *error) {
  struct shift_context *shared = run->shared;
  struct problem *problem =
      assignment_read_problem(assignment, shared->scenes, fetch_scene, run, error);
  mabrrt_job_settings settings;
  mabrrt_error refusal = {.message = "its settings do not read"};
  if (assignment_read(assignment, &settings) && problem) {
    settings_cut_to(&settings, shared->limits);
    settings.notify = wake;
    settings.notify_context = run->wakeup;
    run->engine = engine_for(&shared->engine, problem);
    run->job = *assignment_problem_id(assignment)
                   ? submit_with_lessons(run, assignment, problem, settings, &refusal)
                   : run->engine->submit(shared->pool, &(struct record){.problem = problem},
                                         &settings, &refusal);
  }
  if (problem && !run->job) {
    text_add(error, refusal.message);
  }
  mabrrt_trajectory_destroy((mabrrt_trajectory *)settings.warm_start);
  mabrrt_clusters_destroy((mabrrt_clusters *)settings.clusters);
  problem_release(problem);
}

// A worker that is leaving may have given up a fetch, so it only hands the job back.
static void report_failure(struct run *run, const char *reason) {
  while (!run->is_over) {
    struct progress_report report = {.progress.stop_reason = is_closing(run) ? MABRRT_STOP_CANCELLED
                                                                             : MABRRT_STOP_ERROR,
                                     .is_cut_off = run->broken_fetches == MAX_BROKEN_FETCHES,
                                     .score = INFINITY};
    snprintf(report.stop_detail, sizeof report.stop_detail,
             "A worker cannot run the job: %.400s%s.", reason,
             report.is_cut_off ? ", since the link to it kept breaking" : "");
    if (!send_progress_report(run, &report)) {
      clock_sleep(RETRY_SECONDS);
    }
  }
}

static void log_shift(const struct run *run) {
  mabrrt_progress progress = run->engine->progress(run->job);
  json_t *line = json_object();
  json_put(line, "node", json_from_text(run->node));
  json_put(line, "stop_reason", json_string(stop_reason_names[progress.stop_reason]));
  json_put(line, "cost", json_from_number(progress.best_cost));
  json_put(line, "seconds", json_from_number(progress.seconds));
  json_put(line, "iterations", json_from_count(progress.counts.iterations));
  log_event(LOG_INFO, "shift", line);
}

void shift_run(struct shift_context *shared, const char *node, const struct message *assignment,
               sem_t *wakeup) {
  struct run run = {
      .shared = shared,
      .node = node,
      .lease = message_string(assignment, "lease"),
      .is_node_paced = message_flag(assignment, PACED_NODE_FLAG),
      .wakeup = wakeup,
      .known_score = message_score(assignment),
      .next_snapshots = clock_now() + SNAPSHOT_SECONDS,
      .last_answer = clock_now(),
      .first_nobody = INFINITY,
  };
  // The node must know that we have the job before the job can bring us down.
  send_progress_report(&run, &(struct progress_report){.score = run.known_score});

  struct text error = {0};
  start_job(&run, assignment, &error);
  if (run.job) {
    plan_and_report(&run);
    log_shift(&run);
    run.engine->destroy(run.job);
  } else {
    report_failure(&run, error.bytes);
  }
  text_free(&error);
}
