// Adds to the seeds in FOLDER what can be made from the given problems and the built-in robots, so
// that a new example or robot is fuzzed with no more said.
//
// Usage: write_seeds FOLDER PROBLEM_FILE...
#include "reading.h"

#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "import/dynobench.h"
#include "import/trajectory.h"
#include "syntax/json_syntax.h"

enum {
  STEPS = 3  // in a trajectory
};

static const char *folder;

// ---- Files --------------------------------------------------------------------------------------

static json_t *load(const char *path) {
  FILE *file = fopen(path, "rb");
  char bytes[1 << 16];
  size_t length = file ? fread(bytes, 1, sizeof bytes, file) : 0;
  json_t *document = read_document(bytes, length);
  if (!file || fclose(file) != 0 || !document) {
    errx(EXIT_FAILURE, "cannot read %s", path);
  }
  return document;
}

// Takes over `content`.
static void save(const char *target, const char *name, const char *suffix, struct text *content) {
  struct text path = {0};
  text_printf(&path, "%s/%s/%s%s", folder, target, name, suffix);
  FILE *file = fopen(path.bytes, "wb");
  if (!file || fwrite(content->bytes, 1, content->length, file) != content->length ||
      fclose(file) != 0) {
    err(EXIT_FAILURE, "%s", path.bytes);
  }
  text_free(&path);
  text_free(content);
}

// Takes over `document`.
static void save_json(const char *target, const char *name, json_t *document) {
  struct text content = {0};
  json_syntax_print_new(&content, document);
  save(target, name, ".json", &content);
}

// `ascii` as Windows saves it, and in the other byte order with no mark.
static void save_utf16(const char *target, const char *ascii) {
  struct text little = {0}, big = {0};
  text_add(&little, "\xFF\xFE");
  for (; *ascii; ascii++) {
    text_append(&little, (char[]){*ascii, 0}, 2);
    text_append(&big, (char[]){0, *ascii}, 2);
  }
  save(target, "little-endian", ".utf16", &little);
  save(target, "big-endian", ".utf16", &big);
}

// ---- Seeds from a problem -----------------------------------------------------------------------

// A few steps from the start, in our form and in Dynobench's, and an execution of them.
static void save_trajectories(const struct problem *problem) {
  mabrrt_problem_info info = mabrrt_problem_get_info(problem->model);
  double states[2 * MABRRT_MAX_DIMENSIONS] = {0}, control[MABRRT_MAX_DIMENSIONS];
  memcpy(states, info.start, info.state_size * sizeof *states);
  for (size_t i = 0; i < info.control_size; i++) {
    control[i] = 0.3 * info.control_min[i] + 0.7 * info.control_max[i];
  }

  // Expanding keeps an edge's stored end, which we do not know. So take a step more, and drop it.
  double duration = (STEPS + 1) * info.step;
  const mabrrt_trajectory edge = {.edge_count = 1,
                                  .state_size = info.state_size,
                                  .control_size = info.control_size,
                                  .states = states,
                                  .controls = control,
                                  .durations = &duration};
  mabrrt_trajectory *steps = mabrrt_trajectory_expand(problem->model, &edge, NULL);
  steps->edge_count = STEPS;

  // So loose a tolerance lets the check go on when a control or a state is changed.
  save_json("trajectory", problem->name,
            json_pack("{ss so s{sfsfsf}}", "problem_id", problem->name, "trajectory",
                      trajectory_to_json(steps), "tolerances", "state", 1000.0, "bounds", 0.0,
                      "collision", 0.0));

  struct text name = {0};
  text_printf(&name, "%s-execution", problem->name);
  save_json("trajectory", name.bytes,
            json_pack("{ss so s[fff] so sb}", "problem_id", problem->name, "trajectory",
                      trajectory_to_json(steps), "times", 0.0, info.step, 2.5 * info.step, "states",
                      json_from_rows(steps->states, STEPS, info.state_size), "failed", true));
  text_free(&name);

  struct text solution = {0}, body = {0};
  dynobench_write_solution(&solution, &info, steps);
  text_printf(&body, "problem_id: %s\ntrajectory:\n", problem->name);
  for (char *rest = solution.bytes; rest;) {
    text_printf(&body, "  %s\n", strsep(&rest, "\n"));
  }
  save("trajectory", problem->name, ".yaml", &body);
  text_free(&solution);
  mabrrt_trajectory_destroy(steps);
}

// Takes over `document`. False if it does not read.
static bool save_problem(json_t *document) {
  struct problem *problem = read_problem(document);
  bool is_read = problem != NULL;
  if (is_read && !problem->name) {
    errx(EXIT_FAILURE, "a seed needs a name");
  } else if (is_read) {
    json_object_del(document, "description");
    save_json("problem", problem->name, json_with_integers(document));
    save_trajectories(problem);
  }
  problem_release(problem);
  json_decref(document);
  return is_read;
}

static bool needs_another_plugin(json_t *document) {
  json_t *name = json_object_get(json_object_get(document, "system"), "name");
  return name && strcmp(json_string_value(name), "boat") != 0;
}

// Sampling for the default takes as long as a hundred other runs. A mutation can still ask for it.
static void give_e_max(json_t *document) {
  json_t *cost = json_object_get(document, "cost");
  const char *type = json_string_value(json_object_get(cost, "type"));
  if (type && strcmp(type, "payload_error") == 0) {
    json_put(cost, "e_max", json_real(70));
  }
}

// ---- Built-in robots ----------------------------------------------------------------------------

// At rest at the origin, beside a box, with every parameter written out.
static json_t *problem_for(const mabrrt_system_info *robot, size_t world_size) {
  json_t *parameters = json_object();
  for (size_t i = 0; i < robot->parameter_count; i++) {
    const mabrrt_parameter_info *parameter = &robot->parameters[i];
    json_put(parameters, parameter->name, json_from_numbers(parameter->defaults, parameter->count));
  }
  double rest[MABRRT_MAX_DIMENSIONS];
  for (size_t i = 0; i < robot->state_size; i++) {
    rest[i] = strcmp(robot->state_names[i], "qw") == 0;
  }
  json_t *state = json_from_numbers(rest, robot->state_size);
  json_t *box = json_pack("{sssoso}", "type", "box", "center",
                          json_from_numbers((double[]){0, 3, 0}, world_size), "size",
                          json_from_numbers((double[]){1, 1, 1}, world_size));
  json_t *world =
      json_pack("{sosos[o]}", "min", json_from_numbers((double[]){-5, -5, -5}, world_size), "max",
                json_from_numbers((double[]){5, 5, 5}, world_size), "obstacles", box);
  return json_pack("{ss s{ssso} so sO s{sosf}}", "name", robot->name, "system", "type", robot->name,
                   "parameters", parameters, "world", world, "start", state, "goal", "state", state,
                   "tolerance", 1.0);
}

int main(int argc, char **argv) {
  folder = argv[1];
  for (int i = 2; i < argc; i++) {
    json_t *document = load(argv[i]);
    give_e_max(document);
    if (needs_another_plugin(document)) {
      json_decref(document);
    } else if (!save_problem(document)) {
      errx(EXIT_FAILURE, "%s is no sound problem", argv[i]);
    }
  }
  const mabrrt_system_info *robot;
  for (size_t i = 0; (robot = mabrrt_system_at(i)); i++) {
    if (robot->state_size > 0 && !save_problem(problem_for(robot, 2)) &&
        !save_problem(problem_for(robot, 3))) {
      errx(EXIT_FAILURE, "cannot pose a problem for %s", robot->name);
    }
  }

  const char *small = "system: {type: single_integrator}\r\nworld: {min: [0], max: [1]}\r\n"
                      "start: [0]\r\ngoal: {state: [1], tolerance: 0.1}\r\n";
  save_utf16("problem", small);
  save_utf16("yaml", small);
  return EXIT_SUCCESS;
}
