// Proving that a point or a body keeps clear of the obstacles along intervals of its motion.
//
// The body is placed at the middle of an interval's chord, and swept along the chord without
// turning. No point of the true body is farther from that swept volume than
//
//   |deviation of the position| + sum over i of L[i] (|half_chord[i]| + deviation[i]),
//
// where the Lipschitz bound L[i] is the most that a point of the body moves for a unit of component
// i (`robot.lipschitz`). The interval is free if the swept volume keeps that much more than the
// required distance. The broad phase is geometry/shape_walk.h, and the narrow phase
// geometry/swept_gap.h.
#include "geometry/grid_broad_phase.h"
#include "geometry/segments.h"
#include "geometry/shape_walk.h"
#include "geometry/swept_gap.h"
#include "robots/rigid_body.h"
#include "simd/lanes.h"
#include "validity/faults.h"
#include "validity/interval_tests.h"

typedef struct {
  lanes shift[MABRRT_MAX_DIMENSIONS], travel;  // to either end of the interval, and its length
  lanes reach;                                 // within which an obstacle may be too near
  lane_mask clear;                             // the lanes in use that have met nothing so far
  lanes *causes;
  const validity_rules *rules;
} swept_test;

LANES_INLINE lane_mask only_lane(size_t lane) {
  return lanes_from_flags(1U << lane);
}

static size_t cell_near_part(const swept_test *test, const body_part *part, const planar_box *swept,
                             size_t lane) {
  const double pose[POSE_SIZE] = {lanes_get(swept->x, lane), lanes_get(swept->y, lane),
                                  lanes_get(swept->cos, lane), lanes_get(swept->sin, lane)};
  const double reach = lanes_get(test->reach, lane) + part->radius;
  if (part->polygon) {
    const double shift[2] = {lanes_get(test->shift[0], lane), lanes_get(test->shift[1], lane)};
    return grid_meet_polygon(test->rules->world->grid, part, pose, shift, reach,
                             test->rules->meter);
  }
  const double half[2] = {lanes_get(swept->half_length, lane), lanes_get(swept->half_width, lane)};
  return grid_meet_box(test->rules->world->grid, pose, half, reach, test->rules->meter);
}

// The few lanes that the broad phase leaves each meet other cells, so they are tested one at a
// time.
static void test_grid(swept_test *test, const body_part *part, const planar_box *swept) {
  const world *w = test->rules->world;
  const lane_mask near =
      grid_may_meet(w->grid, swept, test->reach + part->radius, test->clear, test->rules->meter);
  for (uint32_t live = lanes_flags(near); live; live &= live - 1) {
    const size_t lane = lowest_bit(live), cell = cell_near_part(test, part, swept, lane);
    if (cell != NO_CELL) {
      reject_lanes(&test->clear, only_lane(lane), w->obstacles.count + cell, test->causes);
    }
  }
}

LANES_INLINE void test_part(swept_test *test, const body_part *part, const lanes *pose,
                            size_t dimensions) {
  const world *w = test->rules->world;
  const size_t axes = min_size(dimensions, BOUNDS_AXES);
  const planar_box swept =
      dimensions == 2 ? swept_box(part, pose, test->shift, test->travel) : (planar_box){0};

  // Broad phase: a box around the swept part and its reach.
  lanes extents[3];
  part_reach(part, pose, dimensions, extents);
  for (size_t i = 0; i < axes; i++) {
    extents[i] += lanes_abs(test->shift[i]) + lanes_max(test->reach, lanes_of(0));
  }
  shape_walk walk;
  shape_walk_around(&walk, axes, pose, extents, test->clear);
  for (size_t i; (i = shape_walk_next(&walk, &w->obstacles, test->rules->meter)) != NO_SHAPE;) {
    const shape *s = shape_at(&w->obstacles, i);
    const lane_mask near =
        dimensions == 3 && s->tree
            ? swept_part_near_mesh(part, pose, test->shift, s, test->reach, walk.near,
                                   test->rules->proves_contact, test->rules->meter)
            : swept_part_within(part, pose, &swept, test->shift, test->travel, dimensions, s,
                                test->reach, walk.near);
    reject_lanes(&test->clear, near, i, test->causes);
    walk.live = test->clear;
  }
  if (dimensions == 2 && w->grid && lanes_any(test->clear)) {
    test_grid(test, part, &swept);
  }
}

LANES_INLINE void test_parts(swept_test *test, const motion_interval *interval, size_t dimensions) {
  const robot *r = test->rules->robot;
  lanes poses[MABRRT_MAX_BODY_PARTS * SPACE_POSE_SIZE];
  if (r->part_count > 0) {
    robot_place_parts(r, LANES_ISA, batch_of_lanes(interval->middle), batch_of_lanes(poses));
  }
  for (size_t axis = 0; r->part_count == 0 && axis < dimensions; axis++) {
    poses[axis] = interval->middle[r->position[axis]];
  }
  for (size_t i = 0; i < max_size(r->part_count, 1); i++) {
    const lanes *pose = poses + i * (dimensions == 2 ? POSE_SIZE : SPACE_POSE_SIZE);
    test_part(test, r->part_count > 0 ? &r->parts[i] : &POINT_PART, pose, dimensions);
  }
}

// The usual dimensions get code of their own, with its loops unrolled.
static void test_in_plane(swept_test *test, const motion_interval *interval) {
  test_parts(test, interval, 2);
}

static void test_in_space(swept_test *test, const motion_interval *interval) {
  test_parts(test, interval, 3);
}

static void test_anywhere(swept_test *test, const motion_interval *interval) {
  test_parts(test, interval, test->rules->robot->world_size);
}

lane_mask LANES_NAME(may_touch)(const validity_rules *rules, const motion_interval *interval,
                                lane_mask live, lanes *causes) {
  const robot *r = rules->robot;
  swept_test test;
  test.rules = rules;
  test.clear = live & interval->has_bound;
  test.causes = causes;

  // The chord of the position, and how far the true body may be from the swept one.
  lanes travel_squared = lanes_of(0), deviation_squared = lanes_of(0),
        rotation_travel = lanes_of(0);
  test.shift[0] = test.shift[1] = test.shift[2] = lanes_of(0);
  for (size_t axis = 0; axis < r->position_size; axis++) {
    const size_t i = r->position[axis];
    test.shift[axis] = interval->half_chord[i];
    travel_squared += interval->half_chord[i] * interval->half_chord[i];
    deviation_squared += interval->deviation[i] * interval->deviation[i];
  }
  for (size_t i = 0; i < r->state_size; i++) {
    if (r->lipschitz[i] > 0) {
      rotation_travel +=
          (lanes_abs(interval->half_chord[i]) + interval->deviation[i]) * r->lipschitz[i];
    }
  }
  test.travel = lanes_sqrt(travel_squared);
  test.reach = lanes_sqrt(deviation_squared) + rotation_travel +
               (validity_clearance(rules).distance - rules->collision_tolerance);

  (r->world_size == 2   ? test_in_plane
   : r->world_size == 3 ? test_in_space
                        : test_anywhere)(&test, interval);
  return live & lanes_not(test.clear);
}

// ---- Points on straight lines -------------------------------------------------------------------

static void test_segments_in_grid(const validity_rules *rules, const lanes *start, const lanes *end,
                                  lane_mask *clear, lanes *causes) {
  const world *w = rules->world;
  for (uint32_t live = lanes_flags(*clear); live; live &= live - 1) {
    const size_t lane = lowest_bit(live);
    const double from[2] = {lanes_get(start[0], lane), lanes_get(start[1], lane)};
    const double to[2] = {lanes_get(end[0], lane), lanes_get(end[1], lane)};
    const size_t cell =
        grid_meet_segment(w->grid, from, to, rules->collision_tolerance, rules->meter);
    if (cell != NO_CELL) {
      reject_lanes(clear, only_lane(lane), w->obstacles.count + cell, causes);
    }
  }
}

static lane_mask segments_near_mesh(const validity_rules *rules, const lanes *start,
                                    const lanes *end, const shape *patch, lane_mask live) {
  lanes middle[3], shift[3];
  for (size_t axis = 0; axis < 3; axis++) {
    shift[axis] = (end[axis] - start[axis]) / 2;
    middle[axis] = start[axis] + shift[axis];
  }
  return swept_part_near_mesh(&POINT_PART, middle, shift, patch,
                              lanes_of(-rules->collision_tolerance), live, rules->proves_contact,
                              rules->meter);
}

LANES_INLINE lane_mask test_segments(const validity_rules *rules, batch from, batch to,
                                     size_t dimensions, lane_mask live, lanes *causes) {
  const shape_set *obstacles = &rules->world->obstacles;
  lanes start[MABRRT_MAX_DIMENSIONS], end[MABRRT_MAX_DIMENSIONS];
  for (size_t axis = 0; axis < dimensions; axis++) {
    start[axis] = lanes_row(from, rules->robot->position[axis]);
    end[axis] = lanes_row(to, rules->robot->position[axis]);
  }
  shape_walk walk;
  shape_walk_along(&walk, dimensions, start, end, live);
  for (size_t i; (i = shape_walk_next(&walk, obstacles, rules->meter)) != NO_SHAPE;) {
    const shape *s = shape_at(obstacles, i);
    if (dimensions == 3 && s->tree) {
      reject_lanes(&walk.live, segments_near_mesh(rules, start, end, s, walk.near), i, causes);
      continue;
    }
    segment_span inside = clip_to_shape(s, dimensions, start, end, rules->collision_tolerance);
    reject_lanes(&walk.live, walk.near & (inside.enter <= inside.leave), i, causes);
  }
  if (dimensions == 2 && rules->world->grid) {
    test_segments_in_grid(rules, start, end, &walk.live, causes);
  }
  return live & lanes_not(walk.live);
}

lane_mask LANES_NAME(segments_touch)(const validity_rules *rules, batch from, batch to,
                                     lane_mask live, lanes *causes) {
  const size_t dimensions = rules->robot->world_size;
  return dimensions == 2   ? test_segments(rules, from, to, 2, live, causes)
         : dimensions == 3 ? test_segments(rules, from, to, 3, live, causes)
                           : test_segments(rules, from, to, dimensions, live, causes);
}
