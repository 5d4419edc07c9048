// An API node's answers to the workers' calls, which protocol.h lists.
#include "fleet/coordinator_inside.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/usage.h"
#include "fleet/lesson_messages.h"
#include "monitor/log.h"
#include "monitor/metrics.h"
#include "store/packing.h"
#include "syntax/json_syntax.h"

#define MAX_THREADS 1024

// ---- Claims -------------------------------------------------------------------------------------

// Jobs with no worker come before those that want more. Then clients take turns, as they do in the
// library's own queue. `running` counts each one's jobs.
static bool overtakes(const struct remote_search *later, const struct remote_search *earlier,
                      const struct usage *running) {
  if (later->shift_count != earlier->shift_count) {
    return later->shift_count < earlier->shift_count;
  }
  size_t ours = usage_of(running, later->settings.client),
         theirs = usage_of(running, earlier->settings.client);
  if (ours != theirs) {
    return ours < theirs;
  }
  if (later->last_start != earlier->last_start) {
    return later->last_start < earlier->last_start;
  }
  return later->settings.priority > earlier->settings.priority;
}

// A plan that ignores what executions have shown may hurt the robot, so such a job waits for a
// worker that knows lessons. The same goes for a patch.
static bool is_for_worker(const struct remote_search *search, const struct message *claim) {
  return !remote_search_has_worker(search, message_string(claim, "worker")) &&
         (message_flag(claim, "lessons") || !origin_has_risk(&search->origin)) &&
         (message_flag(claim, "patches") || !search->problem->patch.model);
}

// NULL if none is for this worker. `is_for_others` then says whether any wants a shift at all.
static struct remote_search *choose(const struct coordinator *c, struct kind kind,
                                    const struct message *claim, bool *is_for_others) {
  struct usage running = {0};
  for (size_t i = 0; i < c->count; i++) {
    usage_add(&running, c->searches[i]->settings.client, c->searches[i]->shift_count > 0);
  }
  struct remote_search *chosen = NULL;
  for (size_t i = 0; i < c->count; i++) {
    struct remote_search *search = c->searches[i];
    if (!kind_equals(search->kind, kind) || !remote_search_wants_shift(search)) {
      continue;
    }
    if (!is_for_worker(search, claim)) {
      *is_for_others = true;
    } else if (!chosen || overtakes(search, chosen, &running)) {
      chosen = search;
    }
  }
  usage_free(&running);
  return chosen;
}

static void note_start(struct coordinator *c, uint64_t client) {
  c->starts++;
  for (size_t i = 0; i < c->count; i++) {
    if (c->searches[i]->settings.client == client) {
      c->searches[i]->last_start = 2 * c->starts;
    }
  }
}

static void note_ticket_used(struct coordinator *c, struct kind kind) {
  for (size_t i = 0; i < c->demand_count; i++) {
    c->demands[i].issued -= kind_equals(c->demands[i].kind, kind) && c->demands[i].issued > 0;
  }
  coordinator_wake_reaper(c);
}

static void add_lessons(struct remote_search *search, const struct message *claim,
                        struct message *assignment) {
  if (search->lessons.count > 0 && message_flag(claim, "lessons")) {
    assignment_add_lessons(assignment, search->origin.problem_id, &search->lessons);
  } else if (search->lessons.count > 0) {
    remote_search_warn_of_old_worker(search);
  }
}

static void answer_claim(struct coordinator *c, const struct message *claim,
                         struct message *answer) {
  struct kind kind;
  snprintf(kind.name, sizeof kind.name, "%s", message_string(claim, "kind"));
  const char *worker = message_string(claim, "worker");
  size_t threads = message_count(claim, "threads");
  if (threads < 1 || threads > MAX_THREADS) {
    return;
  }

  bool is_for_others = false;
  pthread_mutex_lock(&c->lock);
  struct remote_search *search = choose(c, kind, claim, &is_for_others);
  struct problem *problem = search ? problem_retain(search->problem) : NULL;
  if (search) {
    remote_search_assign(search, worker, (int)threads, answer);
    add_lessons(search, claim, answer);
    note_start(c, search->settings.client);
  }
  if (search || !is_for_others) {
    note_ticket_used(c, kind);
  } else {
    json_put(answer->head, "later", json_true());
  }
  pthread_mutex_unlock(&c->lock);

  if (problem) {
    assignment_add_problem(answer, problem, claim);
  }
  problem_release(problem);
}

// ---- Calls under a lease ------------------------------------------------------------------------

struct leased_shift {
  struct remote_search *search;
  struct shift *shift;  // NULL if the lease has lapsed, or its shift has ended
};

static struct leased_shift find_lease(const struct coordinator *c, const char *lease) {
  for (size_t i = 0; i < c->count; i++) {
    for (size_t j = 0; j < c->searches[i]->shift_count; j++) {
      if (strcmp(c->searches[i]->shifts[j].lease, lease) == 0) {
        return (struct leased_shift){c->searches[i], &c->searches[i]->shifts[j]};
      }
    }
  }
  return (struct leased_shift){0};
}

static void answer_scene(struct coordinator *c, const struct message *question,
                         struct message *answer) {
  pthread_mutex_lock(&c->lock);
  struct leased_shift leased = find_lease(c, message_string(question, "lease"));
  struct scene *scene = NULL;
  if (leased.shift) {
    leased.shift->silent_rounds = 0;
    scene = scene_retain(leased.search->problem->scene);
  }
  pthread_mutex_unlock(&c->lock);
  if (scene) {
    text_append(&answer->sections[SECTION_PROBLEM], scene->json.bytes, scene->json.length);
  }
  scene_release(scene);
}

static void answer_lessons(struct coordinator *c, const struct message *question,
                           struct message *answer) {
  pthread_mutex_lock(&c->lock);
  struct leased_shift leased = find_lease(c, message_string(question, "lease"));
  struct lessons lessons = {0};
  if (leased.shift) {
    leased.shift->silent_rounds = 0;
    lessons = lessons_duplicate(&leased.search->lessons);
  }
  pthread_mutex_unlock(&c->lock);
  lessons_answer(question, &lessons, answer);
  lessons_free(&lessons);
}

// Gives a trajectory, which may be NULL, the figures of our own replay. Its step is the
// worker's, since a warm start may have set it. So is its risk, which only ranks valid solutions.
static bool replays(const struct problem *problem, mabrrt_trajectory *trajectory,
                    mabrrt_violation expected, mabrrt_error *error) {
  mabrrt_verdict verdict;
  if (!trajectory) {
    return true;
  }
  if (!(trajectory->step > 0 && isfinite(trajectory->step)) ||
      !(trajectory->risk >= 0 && isfinite(trajectory->risk)) ||
      !mabrrt_replay(problem->model, trajectory, &verdict, error) ||
      verdict.violation != expected) {
    return false;
  }
  trajectory->cost = verdict.cost;
  trajectory->duration = verdict.duration;
  trajectory->goal_distance = verdict.goal_distance;
  trajectory->goal_index = verdict.goal_index;
  trajectory->integration_error = verdict.integration_error;
  return true;
}

static bool is_sound(const struct problem *problem, struct progress_report *report,
                     mabrrt_error *error) {
  size_t state_size = mabrrt_problem_get_info(problem->model).state_size;
  return replays(problem, report->best, MABRRT_VIOLATION_NONE, error) &&
         replays(problem, report->nearest_miss, MABRRT_VIOLATION_GOAL, error) &&
         (!report->clusters || report->clusters->state_size == state_size) &&
         (!report->families || report->families->state_size == state_size);
}

// Returns a reference to the shift's problem, or NULL if there is no such shift.
static struct problem *begin_report(struct coordinator *c, const char *lease) {
  pthread_mutex_lock(&c->lock);
  struct leased_shift leased = find_lease(c, lease);
  struct problem *problem = leased.shift ? problem_retain(leased.search->problem) : NULL;
  if (leased.shift) {
    leased.shift->has_reported = true;
    leased.shift->silent_rounds = 0;
    leased.shift->open_calls++;
  }
  pthread_mutex_unlock(&c->lock);
  return problem;
}

static void write_report_answer(struct leased_shift leased, double workers_score,
                                struct message *answer) {
  const struct remote_search *search = leased.search;
  bool must_stop = search->stop_reason != MABRRT_STOP_NONE || leased.shift->is_recalled;
  json_put(answer->head, "stop", json_boolean(must_stop));
  json_put(answer->head, "often", json_boolean(search->shift_count > 1));
  json_put(answer->head, "cost", json_from_number(remote_search_score(search)));
  if (!must_stop && remote_search_score(search) < workers_score &&
      !engine_repeats(&search->settings)) {
    pack_trajectory(&answer->sections[SECTION_SOLUTION], search->best);
  }
}

static void answer_report(struct coordinator *c, const struct message *question,
                          struct message *answer) {
  struct progress_report report;
  progress_report_read(question, &report);
  struct problem *problem = begin_report(c, report.lease);
  mabrrt_error error = {0};
  bool is_valid = problem && is_sound(problem, &report, &error);
  const bool has_plugin_failed = strcmp(error.field, "/system") == 0;  // here, and it is logged
  if (has_plugin_failed) {
    snprintf(report.stop_detail, sizeof report.stop_detail,
             "The API node cannot replay a trajectory: %s.", error.message);
  } else if (problem && !is_valid) {
    log_message(
        LOG_ERROR, "fleet",
        "a worker's trajectory failed its replay; do both have the same version and plug-ins?");
  } else if (problem && report.is_cut_off) {
    log_message(LOG_WARNING, "fleet", "%s", report.stop_detail);
  }
  const char *loss = !is_valid ? "A worker's trajectory failed its replay." : report.stop_detail;
  const bool is_lost = !is_valid || report.is_cut_off;
  if (problem && is_lost) {
    metrics_add(METRIC_SHIFTS_LOST, "", 1);
  }
  problem_release(problem);

  json_put(answer->head, "stop", json_true());
  pthread_mutex_lock(&c->lock);
  struct leased_shift leased = find_lease(c, report.lease);
  if (leased.shift && !is_lost) {
    leased.shift->open_calls--;
    remote_search_take_report(leased.search, leased.shift, &report);
    if (report.progress.stop_reason == MABRRT_STOP_NONE) {
      write_report_answer(leased, report.score, answer);
    }
  } else if (leased.shift) {
    if (has_plugin_failed) {
      remote_search_stop(leased.search, MABRRT_STOP_ERROR, report.stop_detail);
    }
    remote_search_lose(leased.search, leased.shift, loss);
  }
  if (leased.search && (leased.search->shift_count > 1 || report.progress.stop_reason || is_lost)) {
    coordinator_wake_reaper(c);
  }
  pthread_mutex_unlock(&c->lock);
  progress_report_free(&report);
}

// ---- The threads --------------------------------------------------------------------------------

static void answer_call(void *context, const struct message *question, struct message *answer) {
  const char *call = message_string(question, "call");
  if (strcmp(call, "claim") == 0) {
    answer_claim(context, question, answer);
  } else if (strcmp(call, "scene") == 0) {
    answer_scene(context, question, answer);
  } else if (strcmp(call, "lessons") == 0) {
    answer_lessons(context, question, answer);
  } else if (strcmp(call, "report") == 0) {
    answer_report(context, question, answer);
  }
}

// It keeps all of the worker's leases, since its other shifts may be waiting for the same scene.
// But an assignment from before the call is not what the call carries, and may have been lost.
static void note_slow_call(void *context, const char *worker, double began) {
  struct coordinator *c = context;
  pthread_mutex_lock(&c->lock);
  for (size_t i = 0; i < c->count; i++) {
    for (size_t j = 0; j < c->searches[i]->shift_count; j++) {
      struct shift *shift = &c->searches[i]->shifts[j];
      const bool is_in_hand = shift->has_reported || c->searches[i]->began + shift->joined >= began;
      if (is_in_hand && strcmp(shift->worker, worker) == 0) {
        shift->silent_rounds = 0;
      }
    }
  }
  pthread_mutex_unlock(&c->lock);
}

void *rpc_handlers_run(void *context) {
  struct coordinator *c = context;
  const struct rpc_handlers handlers = {answer_call, note_slow_call, c};
  while (rpc_server_answer(c->rpc_server, &handlers)) {
  }
  return NULL;
}
