// The input is a message of the fleet, whose sections are also the store's packed records. It is
// read as a worker reads an assignment, which is then planned, and as a node reads a report.
//
// So that mutations keep the framing whole, the input may instead spell the message out in JSON:
// its `head`, its `problem`, the `scene` that would be fetched, its `packed` sections, and
// `lessons` that each start with their kind. Among their numbers null stands for NaN, and true for
// infinity.
//
// Any other input is also taken for the reply of a simulator.
#include "libfuzzer.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/parent.h"
#include "fleet/lesson_messages.h"
#include "fleet/protocol.h"
#include "import/settings.h"
#include "learning/models.h"
#include "store/packing.h"
#include "syntax/json_syntax.h"

enum {
  MAX_ITERATIONS = 10
};

static const struct job_limits limits = {.seconds = 0.3, .memory_mb = 16};

static mabrrt_pool *pool;

int LLVMFuzzerInitialize(int *argc, char ***argv) {
  (void)argc, (void)argv;
  pool = mabrrt_pool_create(&(mabrrt_pool_settings){.threads = 1}, NULL);
  return 0;
}

// ---- From JSON to the wire ----------------------------------------------------------------------

static void add_numbers(struct text *out, json_t *list, size_t first) {
  for (size_t i = first; i < json_array_size(list); i++) {
    json_t *item = json_array_get(list, i);
    const double number = json_is_null(item)   ? NAN
                          : json_is_true(item) ? INFINITY
                                               : json_number_value(item);
    text_append(out, (const char *)&number, sizeof number);
  }
}

static void add_json(struct text *out, json_t *object) {
  if (json_is_object(object)) {
    json_syntax_print(out, object);
  }
}

static void write_spelt_out(struct text *wire, json_t *input) {
  struct message message = {.head = json_incref(json_object_get(input, "head"))};
  add_json(&message.sections[SECTION_PROBLEM], json_object_get(input, "problem"));
  for (size_t i = SECTION_SOLUTION; i < SECTION_LESSONS; i++) {
    add_numbers(&message.sections[i], json_array_get(json_object_get(input, "packed"), i - 1), 0);
  }
  json_t *lessons = json_object_get(input, "lessons");
  for (size_t i = 0; i < json_array_size(lessons); i++) {
    json_t *lesson = json_array_get(lessons, i);
    struct text packed = {0};
    add_numbers(&packed, lesson, 1);
    const char kind = (char)(json_number_value(json_array_get(lesson, 0)) != LESSON_MOTION);
    text_append(&message.sections[SECTION_LESSONS], &kind, 1);
    message_put_part(&message.sections[SECTION_LESSONS], &packed);
    text_free(&packed);
  }
  message_write(wire, &message);
  message_free(&message);
}

// ---- As an assignment ---------------------------------------------------------------------------

static bool fetch_scene(void *scene, struct text *out, struct text *error) {
  add_json(out, scene);
  if (out->length == 0) {
    text_add(error, "no scene came");
  }
  return out->length > 0;
}

static bool fetch_lessons(void *section, struct message *question, struct text *out) {
  const struct text *lessons = section;
  text_append(out, lessons->bytes, lessons->length);
  message_free(question);
  return true;
}

// Whatever it was given, a job's best is valid.
static void plan(const mabrrt_problem *problem, mabrrt_job_settings settings) {
  settings_cut_to(&settings, limits);
  settings.budget.iterations = MAX_ITERATIONS;
  mabrrt_error error = {0};
  mabrrt_job *job = mabrrt_job_submit(pool, problem, &settings, &error);
  assert(job || error.message[0] != '\0');
  if (!job) {
    return;
  }
  if (settings.warm_start) {
    mabrrt_job_offer(job, settings.warm_start);
  }
  mabrrt_job_wait(job);
  mabrrt_trajectory *best = mabrrt_job_best(job);
  mabrrt_verdict verdict;
  if (best && mabrrt_check(problem, best, NULL, &verdict, NULL)) {
    assert(verdict.violation == MABRRT_VIOLATION_NONE);
  }
  mabrrt_trajectory_destroy(best);
  mabrrt_job_destroy(job);
}

static void read_as_assignment(struct message *message, json_t *scene) {
  const struct plugins plugins = {0};
  struct scene_cache *scenes = scene_cache_create(&plugins);
  struct text error = {0};
  struct problem *problem = assignment_read_problem(message, scenes, fetch_scene, scene, &error);
  assert(problem || error.length > 0);

  mabrrt_job_settings settings;
  struct lessons lessons = {0};
  struct models models = {0};
  if (assignment_read(message, &settings) && problem &&
      assignment_read_lessons(message, &lessons, fetch_lessons,
                              &message->sections[SECTION_LESSONS]) &&
      models_match(&models, problem->model, &lessons, &(mabrrt_error){0})) {
    settings.experience = models.experience;
    settings.risk = models.risk;
    plan(problem->model, settings);
  }
  struct message answer = {0};
  lessons_answer(message, &lessons, &answer);
  message_free(&answer);

  mabrrt_trajectory_destroy((mabrrt_trajectory *)settings.warm_start);
  mabrrt_clusters_destroy((mabrrt_clusters *)settings.clusters);
  models_clear(&models);
  lessons_free(&lessons);
  problem_release(problem);
  text_free(&error);
  scene_cache_destroy(scenes);
}

// ---- As a report --------------------------------------------------------------------------------

static struct message rewritten(const struct message *message) {
  struct progress_report report;
  struct message again = {0};
  progress_report_read(message, &report);
  progress_report_write(&again, &report);
  progress_report_free(&report);
  return again;
}

// What is packed unpacks as it was.
static void read_as_report(const struct message *message) {
  struct message once = rewritten(message), twice = rewritten(&once);
  for (size_t i = 0; i < SECTION_COUNT; i++) {
    const struct text *first = &once.sections[i], *second = &twice.sections[i];
    assert(first->length == second->length);
    assert(first->length == 0 || memcmp(first->bytes, second->bytes, first->length) == 0);
    size_t count;
    free(unpack_regions(&message->sections[i], &count));
  }
  message_free(&once);
  message_free(&twice);
}

// ---- As a simulator's reply ---------------------------------------------------------------------

static void read_as_reply(const uint8_t *data, size_t size) {
  int calls[2] = {0}, replies[2] = {0};
  size = size < 4096 ? size : 4096;  // any pipe holds that
  const bool is_waiting =
      pipe(calls) == 0 && pipe(replies) == 0 && write(replies[1], data, size) == (ssize_t)size;
  assert(is_waiting);
  close(replies[1]);

  double row[4] = {0}, results[4];
  const mabrrt_simulator_call call = {.count = 1,
                                      .state_size = 4,
                                      .control_size = 4,
                                      .result_size = 4,
                                      .states = row,
                                      .controls = row,
                                      .results = results};
  struct parent *parent = parent_open(calls[1], replies[0]);
  mabrrt_error error = {0};
  if (parent_call(parent, &call, &error)) {
    assert(memcmp((const char *)results, data + sizeof(uint64_t), sizeof results) == 0);
  }
  assert(strnlen(error.message, sizeof error.message) < sizeof error.message);
  parent_close(parent);
  close(calls[0]);
  close(calls[1]);
  close(replies[0]);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  json_t *input = json_loadb((const char *)data, size, 0, NULL);
  struct text wire = {0};
  if (json_is_object(json_object_get(input, "head"))) {
    write_spelt_out(&wire, input);
  } else {
    text_append(&wire, (const char *)data, size);
    read_as_reply(data, size);
  }
  struct message message;
  if (message_read(&wire, &message)) {
    read_as_report(&message);
    read_as_assignment(&message, json_object_get(input, "scene"));
  }
  message_free(&message);
  text_free(&wire);
  json_decref(input);
  return 0;
}
