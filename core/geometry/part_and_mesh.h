// A part of a robot's body against a patch of a mesh or a cloud, one lane at a time.
#ifndef GEOMETRY_PART_AND_MESH_H
#define GEOMETRY_PART_AND_MESH_H

#include "geometry/body_part.h"
#include "geometry/shape_pair.h"
#include "simd/lanes.h"

static inline shape shape_of_part(shape_numbers *numbers, const body_part *part) {
  return part->type == MABRRT_SHAPE_BOX
             ? shape_of_box(numbers, part->half)
             : shape_of_ball(numbers, (const double[3]){0}, part->radius);
}

// A sphere's pose has only its centre. Returns false if the pose is not finite.
static inline bool frame_of_part(const body_part *part, const lanes *pose, size_t lane,
                                 transform *frame) {
  *frame = TRANSFORM_IDENTITY;
  double size = 0;
  for (size_t axis = 0; axis < 3; axis++) {
    size += fabs(frame->origin[axis] = lanes_get(pose[SPACE_POSE_CENTER + axis], lane));
    for (size_t i = 0; i < 3 && part->type == MABRRT_SHAPE_BOX; i++) {
      size += fabs(frame->axes[axis][i] = lanes_get(pose[SPACE_POSE_AXES + 3 * axis + i], lane));
    }
  }
  return size < FREE_BOUND;
}

// The gap in each lane, or `limit` if that is less.
static inline lanes part_gap_to_mesh(const body_part *part, const lanes *pose, const shape *patch,
                                     lanes limit) {
  shape_numbers numbers;
  const shape own = shape_of_part(&numbers, part);
  shape_pair pair = {.moving = &own, .fixed = patch};
  work_meter unlimited = {0};
  double gaps[LANES];
  lanes_store(gaps, limit);
  for (size_t lane = 0; lane < LANES; lane++) {
    if (frame_of_part(part, pose, lane, &pair.frame)) {
      gaps[lane] = LANES_NAME(shapes_gap)(&pair, gaps[lane], &unlimited);
    }
  }
  return lanes_load(gaps);
}

// The lanes in which a part that moves by `shift` to either side may come within `reach`.
static inline lane_mask swept_part_near_mesh(const body_part *part, const lanes *pose,
                                             const lanes *shift, const shape *patch, lanes reach,
                                             lane_mask live, bool must_be_proven, work_meter *w) {
  shape_numbers numbers;
  const shape own = shape_of_part(&numbers, part);
  shape_pair pair = {.moving = &own, .fixed = patch, .must_be_proven = must_be_proven};
  uint32_t near = 0;
  for (uint32_t left = lanes_flags(live); left; left &= left - 1) {
    const uint32_t lane = lowest_bit(left);
    for (size_t axis = 0; axis < 3; axis++) {
      pair.shift[axis] = lanes_get(shift[axis], lane);
    }
    near |= (uint32_t)(!frame_of_part(part, pose, lane, &pair.frame) ||
                       LANES_NAME(shapes_within)(&pair, lanes_get(reach, lane), w))
            << lane;
  }
  return lanes_from_flags(near);
}

#endif
