// The input is the body of POST /v1/check, whose `problem_id` is the name of a problem among the
// seeds of the target `problem`. Those are read once, so that the time goes to trajectories.
//
// A body that has `times` is the report of an execution instead, with `trajectory` as its plan.
#include "libfuzzer.h"
#include "reading.h"

#include <assert.h>
#include <glob.h>
#include <libgen.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "import/execution.h"
#include "import/trajectory.h"
#include "replies/check.h"

enum {
  MAX_PROBLEMS = 100,

  // A check of more steps than this is slow under the sanitizers, and does nothing new.
  MAX_STEPS = 2000,
};

static struct problem *problems[MAX_PROBLEMS];
static size_t problem_count;

// The seeds lie beside the program.
int LLVMFuzzerInitialize(int *argc, char ***argv) {
  (void)argc;
  char *program = strdup((*argv)[0]);
  struct text pattern = {0};
  text_printf(&pattern, "%s/seeds/problem/*.json", dirname(program));
  glob_t files;
  int status = glob(pattern.bytes, 0, NULL, &files);
  assert(status == 0 && files.gl_pathc <= MAX_PROBLEMS);
  for (size_t i = 0; i < files.gl_pathc; i++) {
    json_t *document = json_load_file(files.gl_pathv[i], 0, NULL);
    problems[problem_count++] = read_problem(document);
    json_decref(document);
  }
  globfree(&files);
  text_free(&pattern);
  free(program);
  return 0;
}

static const struct problem *problem_named(const char *name) {
  for (size_t i = 0; name && i < problem_count; i++) {
    if (problems[i]->name && strcmp(problems[i]->name, name) == 0) {
      return problems[i];
    }
  }
  return NULL;
}

// Whether it would be replayed, and for long.
static bool is_long(const mabrrt_trajectory *trajectory, double step) {
  double steps = 0;
  for (size_t i = 0; i < trajectory->edge_count; i++) {
    double count = trajectory->durations[i] / step;
    steps += count > 0 && fabs(count - round(count)) <= 1e-6 ? round(count) : 0;
  }
  return steps > MAX_STEPS && steps <= MABRRT_MAX_TRAJECTORY_STEPS;
}

static void assert_verdict_is_consistent(json_t *verdict, size_t edge_count) {
  json_t *violation = json_object_get(verdict, "violation");
  if (json_is_true(json_object_get(verdict, "valid"))) {
    assert(json_is_null(violation));
    for (const char *const *key = NAMES("cost", "duration", "goal_distance"); *key; key++) {
      json_t *figure = json_object_get(verdict, *key);
      assert(json_is_real(figure) && json_real_value(figure) >= 0);
    }
    assert(json_real_value(json_object_get(verdict, "goal_distance")) == 0);
  } else {
    assert(json_string_length(json_object_get(violation, "type")) > 0);
    assert(json_string_length(json_object_get(violation, "detail")) > 0);
    assert(json_is_real(json_object_get(violation, "time")));
    assert((size_t)json_integer_value(json_object_get(violation, "edge")) <= edge_count);
  }
}

// Whatever is accepted must make a risk model, or its problem's later jobs would all be refused.
static void report(const struct problem *problem, struct field body,
                   const mabrrt_trajectory *plan) {
  struct execution_input input = {0};
  execution_read(body, problem, plan, &input);
  if (body.faults->count == 0) {
    assert(input.summary.deviation >= 0 && isfinite(input.summary.deviation));
    mabrrt_risk *risk = mabrrt_risk_create(problem->model, &input.execution, 1, NULL);
    assert(risk);
    mabrrt_risk_destroy(risk);
  }
  assert_faults_are_clear(body.faults, body.faults->count > 0);
  arena_free(&input.arena);
}

static void check(const struct problem *problem, json_t *body) {
  struct faults faults = {0};
  struct field root = field_of_body(body, &faults);
  mabrrt_problem_info info = mabrrt_problem_get_info(problem->model);
  struct arena arena = {0};
  struct trajectory_input input = {0};
  trajectory_read(field_member(root, "trajectory"), &info, &arena, &input);
  const double own = input.trajectory.step > 0 ? input.trajectory.step : info.step;
  const bool is_quick = faults.count > 0 ||
                        !(is_long(&input.trajectory, info.step) || is_long(&input.trajectory, own));
  if (is_quick && field_has(root, "times")) {
    report(problem, root, &input.trajectory);
  } else if (is_quick) {
    faults_free(&faults);
    json_t *verdict = check_request(problem, root);
    assert_faults_are_clear(&faults, !verdict);
    if (verdict) {
      assert_verdict_is_consistent(verdict, input.trajectory.edge_count);
    }
    json_decref(verdict);
  }
  arena_free(&arena);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  json_t *body = read_document(data, size);
  const struct problem *problem =
      problem_named(json_string_value(json_object_get(body, "problem_id")));
  if (problem) {
    check(problem, body);
  }
  json_decref(body);
  return 0;
}
