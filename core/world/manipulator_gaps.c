#include "world/manipulator_gaps.h"

#include "geometry/shape_walk.h"
#include "geometry/signed_distance.h"

// Only obstacles within the least gap so far can lessen it, so the walk's box shrinks as it goes.
static void lessen_gap(const manipulator_model *manipulator, const shape_set *obstacles,
                       mabrrt_arm_sphere sphere, mabrrt_gap *least, work_meter *w) {
  const double radius = sphere.radius + manipulator->collision_filter.padding +
                        manipulator->chain.links[sphere.link].padding;
  for (size_t node = 0;;) {
    const double reach = greater(least->distance + radius, 0);
    shape_walk walk;
    shape_walk_around(&walk, 3, sphere.center, (const double[]){reach, reach, reach}, true);
    walk.node = node;
    const size_t i = shape_walk_next(&walk, obstacles, w);
    if (i == NO_SHAPE) {
      return;
    }
    const double distance = distance_to_shape(&obstacles->shapes[i], 3, sphere.center) - radius;
    if (distance < least->distance && i < manipulator->collision_filter.first_wall &&
        !collision_filter_allows(&manipulator->collision_filter, sphere.link, i)) {
      *least = (mabrrt_gap){distance, sphere.link, i};
    }
    node = walk.node;
  }
}

mabrrt_gap gap_to_world(const manipulator_model *manipulator, const world *environment,
                        const transform *bodies, size_t first, size_t end, double limit,
                        work_meter *w) {
  mabrrt_gap least = {.distance = limit};
  for (size_t i = 0; i < manipulator->sphere_model.sphere_count; i++) {
    const size_t link = manipulator->sphere_model.spheres[i].link;
    const size_t body = manipulator->chain.links[link].body;
    if (body >= first && body < end && !manipulator->collision_filter.exempt[link]) {
      lessen_gap(manipulator, &environment->obstacles,
                 manipulator_place_sphere(manipulator, bodies, i), &least, w);
    }
  }
  return least;
}

mabrrt_gap gap_to_self(const manipulator_model *manipulator, const transform *bodies) {
  const chain_link *links = manipulator->chain.links;
  mabrrt_arm_sphere spheres[MABRRT_MAX_ARM_SPHERES];
  mabrrt_gap least = {.distance = INFINITY};
  for (size_t i = 0; i < manipulator->sphere_model.sphere_count; i++) {
    const mabrrt_arm_sphere later = spheres[i] = manipulator_place_sphere(manipulator, bodies, i);
    for (const mabrrt_arm_sphere *s = spheres; links[s->link].body < links[later.link].body; s++) {
      const double distance =
          distance3(s->center, later.center) -
          (later.radius + (s->radius + manipulator->collision_filter.self_padding));
      if (distance < least.distance &&
          !collision_filter_disables(&manipulator->collision_filter, s->link, later.link)) {
        least = (mabrrt_gap){distance, later.link, s->link};
      }
    }
  }
  return least;
}

double gap_lost_to_self(const manipulator_model *manipulator, const transform *first,
                        const transform *second, double near) {
  const chain_link *links = manipulator->chain.links;
  mabrrt_arm_sphere before[MABRRT_MAX_ARM_SPHERES], after[MABRRT_MAX_ARM_SPHERES];
  double most = 0;
  for (size_t i = 0; i < manipulator->sphere_model.sphere_count; i++) {
    before[i] = manipulator_place_sphere(manipulator, first, i);
    after[i] = manipulator_place_sphere(manipulator, second, i);
    for (size_t k = 0; links[after[k].link].body < links[after[i].link].body; k++) {
      const double apart = distance3(after[k].center, after[i].center);
      if (apart < after[k].radius + after[i].radius + near &&
          !collision_filter_disables(&manipulator->collision_filter, after[k].link,
                                     after[i].link)) {
        most = greater(most, distance3(before[k].center, before[i].center) - apart);
      }
    }
  }
  return most;
}
