#include "jobs/revalidation.h"

#include <stdio.h>
#include <string.h>

#include "jobs/engine.h"
#include "syntax/json_syntax.h"

static const mabrrt_trajectory *next_warm_start(const struct record *record) {
  mabrrt_job_settings settings = record->settings;
  settings.warm_start = record->warm_start;
  return engine_warm_start(&settings, record->best);
}

// A cost at a coarser step is no measure for the search's own, and might never be beaten.
static bool goes_on_at_its_step(const struct record *record) {
  const mabrrt_trajectory *warm_start = next_warm_start(record);
  const double step = record->best->step;
  return step == mabrrt_problem_get_info(record->problem->model).step ||
         (warm_start && step == warm_start->step);
}

// A client may resume a stream by an id, so each improvement leaves an event in its place.
static void retract_improvements(struct record *record) {
  struct event_log events = {0};
  for (size_t id = 1; id <= record->events.count; id++) {
    struct event event = event_log_get(&record->events, id);
    struct text data = {0};
    if (strncmp(event.type, "improvement", event.type_length) == 0) {
      json_syntax_print_new(&data, report_status_to_json(record->id, MABRRT_STATUS_RUNNING));
    } else {
      text_append(&data, event.data, event.data_length);
    }
    event_log_add_text(&events, "status", data.bytes);
    text_free(&data);
  }
  event_log_free(&record->events);
  record->events = events;
  history_free(&record->history);
  record->history = (struct history){0};
}

static void withdraw(struct record *record, const char *reason) {
  mabrrt_warning warning = {.code = "solution_withdrawn"};
  snprintf(warning.message, sizeof warning.message,
           "The solution of cost %.6g from before the daemon's restart is withdrawn: %s.",
           record->best->cost, reason);
  warnings_put(&record->warnings, &warning);
  retract_improvements(record);

  if (next_warm_start(record) == record->best) {
    mabrrt_trajectory_destroy(record->warm_start);
    record->warm_start = record->best;
  } else {
    mabrrt_trajectory_destroy(record->best);
  }
  record->best = NULL;
  record->has_withdrawn = true;
}

void revalidate_best(struct record *record) {
  mabrrt_verdict verdict;

  if (!record->best) {
    return;
  }
  if (!mabrrt_replay(record->problem->model, record->best, &verdict, NULL)) {
    withdraw(record, "it can no longer be replayed");
  } else if (verdict.violation != MABRRT_VIOLATION_NONE) {
    withdraw(record, verdict.message);
  } else if (verdict.cost != record->best->cost) {
    withdraw(record, "its replay comes to another cost");
  } else if (!goes_on_at_its_step(record)) {
    withdraw(record, "the job runs at another step now");
  } else {
    record->best->goal_index = verdict.goal_index;
    record->best->integration_error = verdict.integration_error;
  }
}
