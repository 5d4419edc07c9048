#include "problem/problem.h"

#include "problem/control_reserve.h"
#include "problem/describe.h"
#include "problem/infeasibility.h"
#include "problem/joint_ranges.h"
#include "problem/margin.h"
#include "problem/measured_start.h"
#include "problem/resting.h"
#include "problem/scales.h"
#include "robots/declared/caller.h"
#include "robots/manipulator/manipulator.h"
#include "support/error.h"
#include "support/numbers.h"
#include "support/reserved.h"
#include "validity/faults.h"
#include "world/enclosure.h"
#include "world/manipulator_in_world.h"

#include <stdlib.h>
#include <string.h>

enum {
  // The work that testing the start may take, in polls of the work meter: about a second. It bounds
  // a request with very many obstacles around the start.
  START_INTERVALS = 2048
};

// ---- Starts beyond a wall -----------------------------------------------------------------------
//
// These are rare. Only they, and parts that rest on obstacles, need some of the scene changed.

static bool open_grid_walls(mabrrt_problem *p, warning_list *warnings, mabrrt_error *error) {
  wall_list walls;
  if (!walls_around_grid(&walls, &p->scene->bounds, p->world.margin, &p->robot, p->start)) {
    return true;
  }
  warnings_add(warnings, warning_of(START_OUTSIDE_BOUNDS, "/start",
                                    "The start sticks out of /world/grid, where the ground is "
                                    "unknown. Near the start, the plan may do so too."));
  p->owns_obstacles = true;
  return world_replace_walls(&p->world, &walls, error);
}

manipulator_model *problem_own_manipulator(mabrrt_problem *p) {
  if (!p->own_manipulator && (p->own_manipulator = malloc(sizeof *p->own_manipulator))) {
    *p->own_manipulator = *p->robot.manipulator;
    p->robot.manipulator = p->robot.model = p->own_manipulator;
  }
  return p->own_manipulator;
}

static bool exempt_links_from_walls(mabrrt_problem *p, warning_list *warnings,
                                    mabrrt_error *error) {
  uint8_t beyond[MABRRT_MAX_LINKS] = {0};
  if (!walls_find_links_beyond(&p->scene->bounds, p->robot.manipulator, p->start, beyond,
                               warnings)) {
    return true;
  }
  manipulator_model *own = problem_own_manipulator(p);
  if (!own) {
    return error_no_resources(error, "memory");
  }
  memcpy(own->collision_filter.beyond_walls, beyond, sizeof beyond);
  manipulator_enter_world(own, &p->world);
  return true;
}

// ---- Posing a query -----------------------------------------------------------------------------

static bool check_start(const mabrrt_problem *p, work_meter *w, mabrrt_error *error) {
  validity_rules rules = {.robot = &p->robot, .world = &p->world, .meter = w};
  batch start = batch_of_one(p->start);
  fault found = KERNEL(first_fault, ISA_SCALAR, &rules, start, start, 1);
  if (found.kind == FAULT_NONE) {
    return true;
  }
  char text[192];
  problem_describe_fault(p, found, p->start, text, sizeof text);
  return error_invalid(error, "/start", "the start %s", text);
}

static bool keep_warnings(mabrrt_problem *p, const warning_list *warnings, mabrrt_error *error) {
  if (warnings->count == 0) {
    return true;
  }
  p->warnings = malloc(sizeof *p->warnings);
  if (!p->warnings) {
    return error_no_resources(error, "memory");
  }
  p->warnings->count = warnings_copy(warnings, p->warnings->items, MABRRT_MAX_WARNINGS);
  return true;
}

static bool measure_query(mabrrt_problem *p, const double *measured, work_meter *w,
                          mabrrt_error *error) {
  robot *r = &p->robot;
  warning_list warnings;
  warnings.count = 0;
  control_reserve_apply(r, p->scene->control_reserve);

  // Make room for the start, and find the step and the scales.
  measured_start_clamp(p);
  if (r->manipulator) {
    joint_ranges_fit(p, &warnings);
  }
  if (!(r->manipulator ? exempt_links_from_walls : open_grid_walls)(p, &warnings, error) ||
      !scales_find(p, w, error) || !world_check_resolution(&p->world, r, error) ||
      !measured_start_settle(p, measured, &warnings, w, error)) {
    return false;
  }
  if (r->manipulator && !(manipulator_check_step(r, r->step, "/system/step", error) &&
                          manipulator_check_base(r->manipulator, &p->world, w, error))) {
    return false;
  }
  cost_fit(&p->cost, r);

  // Test the start and the goal, and set the clearance that both can keep.
  if (r->manipulator && !resting_fit(p, &warnings, w)) {
    return error_no_resources(error, "memory");
  }
  if (!check_start(p, w, error)) {
    return false;
  }
  warn_if_enclosed(&p->world, r, p->start, &warnings);
  margin_fit(p, &warnings, w);
  infeasibility_prove(p);
  return keep_warnings(p, &warnings, error);
}

// Measures all that depends on the start and the goal. The robot must be open.
static bool fit_to_query(mabrrt_problem *p, mabrrt_vector start, mabrrt_error *error) {
  double measured[MABRRT_MAX_DIMENSIONS] = {0};
  copy_numbers(measured, start.values, start.count);
  size_t intervals = START_INTERVALS;
  work_meter w = work_meter_limited(&intervals);
  const bool is_sound = measure_query(p, measured, &w, error);

  if (!caller_check(&p->robot, error)) {
    return false;
  }

  // A test that is cut short reports a contact, which need not be there.
  return w.stopped ? error_invalid(error, "/world",
                                   "has so many obstacles around the start, or the meshes there so "
                                   "many faces, that testing it takes too much work")
                   : is_sound;
}

static bool read_goal(mabrrt_problem *p, const mabrrt_goal_spec *spec, mabrrt_error *error) {
  if (spec->any_count == 0) {
    return goal_init(&p->goal, spec, &p->robot, p->start, error);
  }
  if (!goal_list_init(&p->alternatives, spec, &p->robot, p->start, error)) {
    return false;
  }
  p->goal = p->alternatives.items[goal_list_nearest(p->alternatives)];
  return true;
}

mabrrt_problem *mabrrt_scene_pose(const mabrrt_scene *scene, const mabrrt_query *query,
                                  mabrrt_error *error) {
  if (!reserved_check_query(query, error)) {
    return NULL;
  }
  mabrrt_problem *p = malloc(sizeof *p);
  if (!p) {
    error_no_resources(error, "memory");
    return NULL;
  }
  *p = (mabrrt_problem){.scene = scene_retain(scene),
                        .robot = scene->robot,
                        .world = scene->world,
                        .cost = scene->cost,
                        .screen = scene->screen};
  atomic_init(&p->references, 1);

  robot *r = &p->robot;
  const bool sound = robot_read_state(r, p->start, query->start, "/start", error) &&
                     (read_goal(p, &query->goal, error) || error_within(error, "/goal")) &&
                     (robot_open(r) || error_no_resources(error, "memory")) &&
                     caller_examine(r, p->start, error) && fit_to_query(p, query->start, error);
  robot_close(r);
  if (!sound) {
    mabrrt_problem_destroy(p);
    return NULL;
  }
  return p;
}

mabrrt_problem *mabrrt_problem_create(const mabrrt_problem_spec *spec, mabrrt_error *error) {
  if (!REQUIRE_KNOWN_FIELDS(spec, "", error)) {
    return NULL;
  }
  const mabrrt_scene_spec parts = {
      .system = spec->system, .world = spec->world, .cost = spec->cost};
  const mabrrt_query query = {.start = spec->start, .goal = spec->goal};
  mabrrt_scene *scene = mabrrt_scene_create(&parts, error);
  mabrrt_problem *p = scene ? mabrrt_scene_pose(scene, &query, error) : NULL;
  mabrrt_scene_destroy(scene);
  return p;
}

// ---- Copies and references ----------------------------------------------------------------------

void problem_copy_shallowly(mabrrt_problem *copy, const mabrrt_problem *p) {
  *copy = (mabrrt_problem){.scene = p->scene,
                           .robot = p->robot,
                           .world = p->world,
                           .goal = p->goal,
                           .alternatives = p->alternatives,
                           .cost = p->cost,
                           .screen = p->screen,
                           .keeps_leeway = p->keeps_leeway,
                           .warnings = p->warnings};
  copy_numbers(copy->start, p->start, p->robot.state_size);
}

void problem_copy_unpatched(mabrrt_problem *copy, const mabrrt_problem *p) {
  problem_copy_shallowly(copy, p);
  atomic_init(&copy->references, 1);  // which is never given back
  mabrrt_scene *base = p->scene->base;
  if (base) {
    copy->scene = base;
    copy->world = base->world;
    copy->cost.model = base->cost.model;
    copy->screen = base->screen;
    if (base->robot.manipulator) {
      copy->robot.manipulator = copy->robot.model = base->robot.model;
    }
  }
}

mabrrt_problem *problem_at_step_of(const mabrrt_problem *problem, const mabrrt_trajectory *t,
                                   const char *field, mabrrt_error *error) {
  if (!t || problem->robot.step_is_given || !(t->step > 0) || t->step == problem->robot.step) {
    return problem_retain(problem);
  }
  if (!require_positive(t->step, "/step", error) ||
      (problem->robot.manipulator &&
       !manipulator_check_step(&problem->robot, t->step, "/step", error))) {
    error_within(error, "%s", field);
    return NULL;
  }
  mabrrt_problem *p = malloc(sizeof *p);
  if (!p) {
    error_no_resources(error, "memory");
    return NULL;
  }
  problem_copy_shallowly(p, problem);
  atomic_init(&p->references, 1);
  p->original = problem_retain(problem);
  p->infeasible = problem->infeasible;
  cost_change_step(&p->cost, problem->robot.step, t->step);
  scales_change_step(&p->robot, t->step);
  return p;
}

bool problem_open(mabrrt_problem *own, const mabrrt_problem *shared) {
  problem_copy_shallowly(own, shared);
  return robot_open(&own->robot);
}

void problem_close(mabrrt_problem *own) {
  robot_close(&own->robot);
}

mabrrt_problem *problem_retain(const mabrrt_problem *problem) {
  mabrrt_problem *shared = (mabrrt_problem *)problem;
  atomic_fetch_add(&shared->references, 1);
  return shared;
}

void mabrrt_problem_destroy(mabrrt_problem *problem) {
  if (!problem || atomic_fetch_sub(&problem->references, 1) > 1) {
    return;
  }
  if (problem->original) {
    mabrrt_problem_destroy(problem->original);
  } else {
    if (problem->owns_obstacles) {
      shape_set_free(&problem->world.obstacles);
    }
    free(problem->alternatives.items);
    resting_free(problem);
    free(problem->own_manipulator);
    free(problem->warnings);
    mabrrt_scene_destroy(problem->scene);
  }
  free(problem);
}

size_t problem_bytes(const mabrrt_problem *p) {
  return mabrrt_scene_bytes(p->scene) + sizeof *p + (p->warnings ? sizeof *p->warnings : 0) +
         p->alternatives.count * sizeof(goal) + (p->owns_obstacles ? p->world.obstacles.bytes : 0) +
         (p->own_manipulator ? sizeof *p->own_manipulator : 0);
}
