#include "world/manipulator_gaps.h"

#include "geometry/shape_walk.h"
#include "geometry/signed_distance.h"

// Less the padding; or `limit`, if that is less.
static double gap_between(const shape_pair *pair, double padding, double limit, work_meter *w) {
  const double reach = limit + padding, gap = KERNEL(shapes_gap, isa_widest(), pair, reach, w);
  return gap < reach ? gap - padding : limit;
}

// Only obstacles within the least gap so far can lessen it, so the walk's box shrinks as it goes.
static void lessen_gap(const manipulator_model *manipulator, const shape_set *obstacles,
                       const link_solid *solid, const transform *body, mabrrt_gap *least,
                       work_meter *w) {
  const collision_filter *filter = &manipulator->collision_filter;
  const double own_padding = manipulator->chain.links[solid->link].padding;
  const double radius = solid->radius + filter->padding + own_padding;
  double center[3];
  transform_point(body, solid->shape.center, center);
  for (size_t node = 0;;) {
    const double reach = greater(least->distance + radius, 0);
    shape_walk walk;
    shape_walk_around(&walk, 3, center, (const double[]){reach, reach, reach}, true);
    walk.node = node;
    const size_t i = shape_walk_next(&walk, obstacles, w);
    if (i == NO_SHAPE || w->stopped) {
      return;
    }
    node = walk.node;
    const shape *s = shape_at(obstacles, i);
    double gap = distance_to_outline(s, center) - radius;
    if (!(gap < least->distance) || i >= filter->first_wall ||
        collision_filter_allows(filter, solid->link, i)) {
      continue;
    }
    if (s->tree || !solid_is_sphere(solid)) {
      gap = gap_between(&(shape_pair){&solid->shape, s, .frame = *body},
                        filter->padding + own_padding, least->distance, w);
    }
    if (gap < least->distance) {
      *least = (mabrrt_gap){gap, solid->link, shape_set_source(obstacles, i)};
    }
  }
}

mabrrt_gap gap_to_world(const manipulator_model *manipulator, const world *environment,
                        const transform *bodies, size_t first, size_t end, double limit,
                        work_meter *w) {
  const link_solids *solids = &manipulator->sphere_model.solids;
  mabrrt_gap least = {.distance = limit};
  for (const link_solid *s = solids->items; s < solids->items + solids->count; s++) {
    if (s->body >= first && s->body < end && !manipulator->collision_filter.exempt[s->link]) {
      lessen_gap(manipulator, &environment->obstacles, s, &bodies[s->body], &least, w);
    }
  }
  return least;
}

mabrrt_gap gap_to_self(const manipulator_model *manipulator, const transform *bodies,
                       work_meter *w) {
  const collision_filter *filter = &manipulator->collision_filter;
  const link_solid *solids = manipulator->sphere_model.solids.items;
  double centers[MABRRT_MAX_ARM_SPHERES][3];
  mabrrt_gap least = {.distance = INFINITY};
  for (size_t i = 0; i < manipulator->sphere_model.solids.count && !w->stopped; i++) {
    const link_solid *later = &solids[i];
    transform_point(&bodies[later->body], later->shape.center, centers[i]);
    for (size_t k = 0; solids[k].body < later->body; k++) {
      const link_solid *earlier = &solids[k];
      double gap = distance3(centers[k], centers[i]) -
                   (later->radius + (earlier->radius + filter->self_padding));
      if (!(gap < least.distance) ||
          collision_filter_disables(filter, earlier->link, later->link)) {
        continue;
      }
      if (!solid_is_sphere(earlier) || !solid_is_sphere(later)) {
        const transform frame = transform_seen_from(bodies[earlier->body], bodies[later->body]);
        gap = gap_between(&(shape_pair){&later->shape, &earlier->shape, .frame = frame},
                          filter->self_padding, least.distance, w);
      }
      least = gap < least.distance ? (mabrrt_gap){gap, later->link, earlier->link} : least;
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
