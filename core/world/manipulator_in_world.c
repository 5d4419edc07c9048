#include "world/manipulator_in_world.h"

#include "support/error.h"
#include "world/manipulator_gaps.h"

#include <stdio.h>

bool manipulator_check_exemptions(const world *environment, const mabrrt_arm_spec *spec,
                                  mabrrt_error *error) {
  const size_t count = environment->shape_count + environment->cloud_count;
  for (size_t i = 0; i < spec->exemption_count; i++) {
    for (size_t n = 0; n < spec->exemptions[i].obstacle_count; n++) {
      if (spec->exemptions[i].obstacles[n] >= count) {
        error_invalid(error, "", "there is no obstacle %zu: the world has %zu, counted from 0",
                      spec->exemptions[i].obstacles[n], count);
        return error_within(error, "/system/exemptions/%zu/obstacles/%zu", i, n);
      }
    }
  }
  return true;
}

bool manipulator_check_base(const manipulator_model *manipulator, const world *environment,
                            work_meter *w, mabrrt_error *error) {
  const mabrrt_gap gap = gap_to_world(manipulator, environment, &TRANSFORM_IDENTITY, 0, 1,
                                      manipulator->sphere_model.slack, w);
  if (gap.distance > 0) {
    return true;
  }
  char text[192];
  manipulator_describe_collision(manipulator, environment,
                                 manipulator_cause(gap.link, false, gap.other), text, sizeof text);
  return error_invalid(error, "/start",
                       "the start %s, which never moves: if it stands there, give it an exemption",
                       text);
}

void manipulator_exempt_patches(manipulator_model *manipulator, const world *environment) {
  const size_t first = environment->shape_count + environment->cloud_count;
  for (size_t i = first; i < environment->first_wall; i++) {
    collision_filter_copy_exemptions(&manipulator->collision_filter,
                                     shape_at(&environment->obstacles, i)->source, i);
  }
}

static double nearby_margin(const world *environment) {
  return environment->margin + 2 * environment->collision_resolution;
}

void manipulator_enter_world(manipulator_model *manipulator, const world *environment) {
  const sphere_model *h = &manipulator->sphere_model;
  manipulator->collision_filter.first_wall = environment->first_wall;
  for (size_t body = 1; body < manipulator->chain.body_count; body++) {
    manipulator->nearby_obstacles[body].count = 0;
    nearby_obstacles_find(&manipulator->nearby_obstacles[body], &h->bodies[body], h,
                          &manipulator->collision_filter, &environment->obstacles,
                          nearby_margin(environment));
  }
}

void manipulator_enter_patched_world(manipulator_model *copy, const world *environment) {
  const sphere_model *h = &copy->sphere_model;
  copy->collision_filter.first_wall = environment->first_wall;
  for (size_t body = 1; body < copy->chain.body_count; body++) {
    nearby_obstacles_extend(&copy->nearby_obstacles[body], &h->bodies[body], h,
                            &copy->collision_filter, &environment->obstacles,
                            nearby_margin(environment));
  }
}

void manipulator_describe_collision(const manipulator_model *manipulator, const world *environment,
                                    size_t cause, char *text, size_t size) {
  const char *link = manipulator->chain.link_names[cause % MABRRT_MAX_LINKS];
  const size_t other = cause / MABRRT_MAX_LINKS / 2;
  if (cause / MABRRT_MAX_LINKS % 2) {
    snprintf(text, size, "collides with itself: link \"%.*s\" touches link \"%.*s\"",
             SHOWN(manipulator->chain.link_names[other]), SHOWN(link));
    return;
  }
  char obstacle[112];
  world_describe_collision(environment, other, obstacle, sizeof obstacle);
  snprintf(text, size, "%s, with link \"%.*s\"", obstacle, SHOWN(link));
}
