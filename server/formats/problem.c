// We check the document's form: its names and types. What the numbers mean is the library's to
// check, except where it would take a 0 for "not given".
#include "formats/problem.h"

#include <math.h>
#include <stdlib.h>

#include "base/suggest.h"
#include "formats/json_syntax.h"
#include "formats/names.h"

enum {
  MAX_NAME_LENGTH = 200,
  MAX_DESCRIPTION_LENGTH = 10000,
  MAX_CATALOGUE_NAMES = 127,
  MODEL_BYTES = 4096,  // estimates for the library's copy of a problem
  MODEL_BYTES_PER_SHAPE = 512,
};

// ---- The system ---------------------------------------------------------------------------------

static const mabrrt_system_info *read_system_type(struct field type) {
  const char *names[MAX_CATALOGUE_NAMES + 1] = {0};
  for (size_t i = 0; i < MAX_CATALOGUE_NAMES && mabrrt_system_at(i); i++) {
    names[i] = mabrrt_system_at(i)->name;
  }
  int index;
  return field_choice(type, "system", names, &index) ? mabrrt_system_at((size_t)index) : NULL;
}

static void read_parameters(struct field parameters, const mabrrt_system_info *info,
                            struct arena *arena, mabrrt_system_spec *spec) {
  const char *names[MAX_CATALOGUE_NAMES + 1] = {0};
  for (size_t i = 0; i < MAX_CATALOGUE_NAMES && i < info->parameter_count; i++) {
    names[i] = info->parameters[i].name;
  }
  if (!field_object(parameters, names)) {
    return;
  }

  mabrrt_parameter *given = arena_zeroed(arena, info->parameter_count, sizeof *given);
  spec->parameters = given;
  for (size_t i = 0; names[i]; i++) {
    struct field field = field_member(parameters, names[i]);
    double *number = arena_zeroed(arena, 1, sizeof *number);
    mabrrt_vector value = {number, 1};
    if (json_is_array(field.value) ? field_vector(field, arena, &value)
                                   : field_number(field, number)) {
      given[spec->parameter_count++] = (mabrrt_parameter){names[i], value};
    }
  }
}

static void read_system(struct field system, struct arena *arena, mabrrt_system_spec *spec) {
  if (!field_object(system, NAMES("type", "step", "max_duration", "control", "parameters"))) {
    return;
  }
  const mabrrt_system_info *info = read_system_type(field_required(field_member(system, "type")));
  if (info) {
    spec->type = info->name;
    read_parameters(field_member(system, "parameters"), info, arena, spec);
  }
  field_positive(field_member(system, "step"), &spec->step);
  field_positive(field_member(system, "max_duration"), &spec->max_duration);

  struct field control = field_member(system, "control");
  if (field_object(control, NAMES("min", "max"))) {
    field_vector(field_required(field_member(control, "min")), arena, &spec->control_min);
    field_vector(field_required(field_member(control, "max")), arena, &spec->control_max);
  }
}

// ---- Shapes -------------------------------------------------------------------------------------

static void read_orientation(struct field field, struct arena *arena, mabrrt_vector *orientation) {
  if (json_is_array(field.value)) {
    field_vector(field, arena, orientation);
  } else if (field_is_given(field)) {
    double *angle = arena_zeroed(arena, 1, sizeof *angle);
    field_number(field, angle);
    *orientation = (mabrrt_vector){angle, 1};
  }
}

// `extra` names one more member that the caller reads, or is NULL.
static bool read_shape(struct field field, const char *extra, struct arena *arena,
                       mabrrt_shape *shape) {
  if (!field_object(field_required(field), NULL)) {
    return false;
  }
  int type = -1;
  field_choice(field_required(field_member(field, "type")), "shape", shape_names, &type);
  if (type == MABRRT_SHAPE_BOX) {
    field_object(field, NAMES("type", "center", "size", "orientation", extra));
    field_vector(field_required(field_member(field, "size")), arena, &shape->size);
  } else if (type == MABRRT_SHAPE_SPHERE) {
    field_object(field, NAMES("type", "center", "radius", "orientation", extra));
    field_number(field_required(field_member(field, "radius")), &shape->radius);
  } else {
    field_object(field, NAMES("type", "center", "size", "radius", "orientation", extra));
    return false;
  }
  shape->type = (mabrrt_shape_type)type;
  field_vector(field_required(field_member(field, "center")), arena, &shape->center);
  read_orientation(field_member(field, "orientation"), arena, &shape->orientation);
  return true;
}

// ---- The world, the goal and the cost -----------------------------------------------------------

static void read_world(struct field world, struct arena *arena, mabrrt_world_spec *spec) {
  if (!field_object(world, NAMES("min", "max", "obstacles", "collision_resolution"))) {
    return;
  }
  field_vector(field_member(world, "min"), arena, &spec->min);
  field_vector(field_member(world, "max"), arena, &spec->max);
  field_positive(field_member(world, "collision_resolution"), &spec->collision_resolution);

  struct field list = field_member(world, "obstacles");
  if (field_list(list, MABRRT_MAX_SHAPES, &spec->obstacle_count)) {
    mabrrt_shape *obstacles = arena_zeroed(arena, spec->obstacle_count, sizeof *obstacles);
    for (size_t i = 0; i < spec->obstacle_count; i++) {
      read_shape(field_item(list, i), NULL, arena, &obstacles[i]);
    }
    spec->obstacles = obstacles;
  }
}

static void read_goal(struct field goal, struct arena *arena, mabrrt_goal_spec *spec) {
  if (!field_object(goal, NAMES("state", "tolerance", "min", "max"))) {
    return;
  }
  bool is_ball = field_has(goal, "state") || field_has(goal, "tolerance");
  bool is_box = field_has(goal, "min") || field_has(goal, "max");
  if (is_ball == is_box) {
    field_fault(goal, "takes either state and tolerance (a ball), or min and max (a box)");
  } else if (is_ball) {
    field_vector(field_required(field_member(goal, "state")), arena, &spec->state);
    field_positive(field_required(field_member(goal, "tolerance")), &spec->tolerance);
  } else {
    field_open_vector(field_required(field_member(goal, "min")), -INFINITY, arena, &spec->min);
    field_open_vector(field_required(field_member(goal, "max")), INFINITY, arena, &spec->max);
  }
}

static void read_reward_field(struct field cost, struct arena *arena, mabrrt_cost_spec *spec) {
  field_number(field_member(cost, "background"), &spec->background);
  int quadrature;
  if (field_choice(field_member(cost, "quadrature"), "quadrature", quadrature_names, &quadrature)) {
    spec->quadrature = (mabrrt_quadrature)quadrature;
  }

  struct field list = field_member(cost, "regions");
  if (field_list(list, MABRRT_MAX_SHAPES, &spec->region_count)) {
    mabrrt_region *regions = arena_zeroed(arena, spec->region_count, sizeof *regions);
    for (size_t i = 0; i < spec->region_count; i++) {
      struct field region = field_item(list, i);
      if (read_shape(region, "reward", arena, &regions[i].shape)) {
        field_number(field_required(field_member(region, "reward")), &regions[i].reward);
      }
    }
    spec->regions = regions;
  }
}

static void read_cost(struct field cost, struct arena *arena, mabrrt_cost_spec *spec) {
  static const char *const members[] = {"type", "background", "regions", "quadrature", NULL};
  if (!field_object(cost, members)) {
    return;
  }
  const char *names[MAX_CATALOGUE_NAMES + 1] = {0};
  for (size_t i = 0; i < MAX_CATALOGUE_NAMES && mabrrt_cost_name(i); i++) {
    names[i] = mabrrt_cost_name(i);
  }
  int type = name_index("duration", names);
  if (field_has(cost, "type") && !field_choice(field_member(cost, "type"), "cost", names, &type)) {
    return;
  }
  spec->type = names[type];

  if (type == name_index("reward_field", names)) {
    read_reward_field(cost, arena, spec);
    return;
  }
  for (const char *const *name = members + 1; *name; name++) {
    if (field_has(cost, *name)) {
      field_fault(field_member(cost, *name), "is only for a cost of type \"reward_field\"");
    }
  }
}

// ---- The whole ----------------------------------------------------------------------------------

static const char *read_label(struct field field, size_t max_length, struct arena *arena) {
  const char *label;
  return field_string(field, max_length, &label) ? arena_string(arena, label) : NULL;
}

static void read_members(struct field root, struct problem *problem) {
  struct arena *arena = &problem->arena;
  mabrrt_problem_spec *spec = &problem->spec;
  problem->name = read_label(field_member(root, "name"), MAX_NAME_LENGTH, arena);
  problem->description =
      read_label(field_member(root, "description"), MAX_DESCRIPTION_LENGTH, arena);
  read_system(field_required(field_member(root, "system")), arena, &spec->system);
  read_world(field_member(root, "world"), arena, &spec->world);
  field_vector(field_required(field_member(root, "start")), arena, &spec->start);
  read_goal(field_required(field_member(root, "goal")), arena, &spec->goal);
  read_cost(field_member(root, "cost"), arena, &spec->cost);
}

struct problem *problem_read(json_t *document, struct faults *faults) {
  struct problem *problem = memory_zeroed(1, sizeof *problem);
  atomic_init(&problem->references, 1);

  struct field root = field_required(field_of_body(document, faults));
  if (field_object(root,
                   NAMES("name", "description", "system", "world", "start", "goal", "cost"))) {
    read_members(root, problem);
  }
  if (faults->count == 0) {
    mabrrt_error error;
    problem->model = mabrrt_problem_create(&problem->spec, &error);
    if (problem->model) {
      json_syntax_print(&problem->json, document);
      text_shrink(&problem->json);
      return problem;
    }
    field_library_fault(root, &error);
  }
  problem_release(problem);
  return NULL;
}

struct problem *problem_retain(struct problem *problem) {
  atomic_fetch_add(&problem->references, 1);
  return problem;
}

void problem_release(struct problem *problem) {
  if (problem && atomic_fetch_sub(&problem->references, 1) == 1) {
    mabrrt_problem_destroy(problem->model);
    text_free(&problem->json);
    arena_free(&problem->arena);
    free(problem);
  }
}

json_t *problem_to_json(const struct problem *problem) {
  return json_loadb(problem->json.bytes, problem->json.length, 0, NULL);
}

json_t *problem_summary_to_json(const struct problem *problem, const char *id) {
  json_t *json = json_object();
  json_put(json, "id", json_string(id));
  json_put(json, "name", json_from_text(problem->name));
  json_put(json, "system", json_string(problem->spec.system.type));
  return json;
}

size_t problem_bytes(const struct problem *problem) {
  size_t shapes = problem->spec.world.obstacle_count + problem->spec.cost.region_count;
  return sizeof *problem + problem->arena.bytes + problem->json.capacity + MODEL_BYTES +
         MODEL_BYTES_PER_SHAPE * shapes;
}
