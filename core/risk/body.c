#include "risk/body.h"

#include <string.h>

_Static_assert(MABRRT_MAX_BODY_PARTS <= MAX_RIGID_BODIES, "a pose has a frame for each part");

double body_size(const robot *r) {
  double sum = 0;
  if (!body_is_in_world(r)) {
    return 0;
  }
  if (r->manipulator) {
    const sphere_model *model = &r->manipulator->sphere_model;
    for (size_t i = 0; i < model->sphere_count; i++) {
      sum += model->spheres[i].radius;
    }
    return sum / (double)max_size(model->sphere_count, 1);
  }
  for (size_t i = 0; i < r->part_count; i++) {
    sum += part_outer_radius(&r->parts[i]);
  }
  return sum / (double)max_size(r->part_count, 1);
}

void body_place(const robot *r, const double *state, body_pose *pose) {
  if (r->manipulator) {
    pose->piece_count = r->state_size + 1;
    transform bodies[MAX_RIGID_BODIES];
    manipulator_place(r->manipulator, state, bodies);
    memcpy(pose->frames, bodies, pose->piece_count * sizeof *bodies);
    return;
  }
  pose->piece_count = max_size(r->part_count, 1);
  pose->frames[0] = TRANSFORM_IDENTITY;
  robot_position(r, state, pose->frames[0].origin);

  mabrrt_body_part parts[MABRRT_MAX_BODY_PARTS];
  const size_t count = robot_place_body(r, state, parts);
  for (size_t n = 0; n < count; n++) {
    for (size_t i = 0; i < 3; i++) {
      pose->frames[n].origin[i] = parts[n].center[i];
      for (size_t axis = 0; axis < 3; axis++) {
        pose->frames[n].axes[axis][i] = parts[n].rotation[i][axis];
      }
    }
  }
}

static const body_part *part_of(const robot *r, size_t piece) {
  return r->part_count > 0 ? &r->parts[piece] : &POINT_PART;
}

// The farthest that the rotation between two frames moves a unit vector.
static double chord_between(const transform *a, const transform *b) {
  double squares = 0;
  for (size_t axis = 0; axis < 3; axis++) {
    const double chord = distance3(a->axes[axis], b->axes[axis]);
    squares += chord * chord;
  }
  return sqrt(squares / 2);
}

displacement body_displacement(const robot *r, const body_pose *from, const body_pose *to,
                               size_t piece) {
  bounding_sphere bound = {0};
  double lever;  // turning a sphere about its centre moves nothing
  if (r->manipulator) {
    const sphere_model *model = &r->manipulator->sphere_model;
    bound = model->bodies[piece].bound;
    lever = 0;
    for (size_t n = model->bodies[piece].first; n < model->bodies[piece].end; n++) {
      for (size_t i = 0; i < model->groups[n].count; i++) {
        const mabrrt_arm_sphere *sphere = &model->spheres[model->groups[n].first + i];
        lever = greater(lever, distance3(sphere->center, bound.center));
      }
    }
  } else {
    bound.radius = part_outer_radius(part_of(r, piece));
    lever = bound.radius - part_of(r, piece)->radius;
  }

  displacement d = {.radius = bound.radius,
                    .turn = lever * chord_between(&from->frames[piece], &to->frames[piece])};
  transform_point(&from->frames[piece], bound.center, d.center);
  transform_point(&to->frames[piece], bound.center, d.offset);
  for (size_t axis = 0; axis < 3; axis++) {
    d.offset[axis] -= d.center[axis];
  }
  return d;
}

size_t body_most_displaced(const robot *r, const body_pose *from, const body_pose *to) {
  size_t most = 0;
  double longest = 0;
  for (size_t piece = 0; piece < from->piece_count; piece++) {
    const displacement d = body_displacement(r, from, to, piece);
    if (displacement_length(&d) > longest) {
      longest = displacement_length(&d);
      most = piece;
    }
  }
  return most;
}

size_t body_shape_count(const robot *r) {
  return r->manipulator ? r->manipulator->sphere_model.sphere_count : max_size(r->part_count, 1);
}

body_shape body_shape_at(const robot *r, const body_pose *pose, size_t index) {
  if (r->manipulator) {
    const mabrrt_arm_sphere s = manipulator_place_sphere(r->manipulator, pose->frames, index);
    return (body_shape){.part = {.type = MABRRT_SHAPE_SPHERE, .radius = s.radius},
                        .pose = {s.center[0], s.center[1], s.center[2]},
                        .piece = r->manipulator->chain.links[s.link].body,
                        .link = s.link};
  }
  const transform *frame = &pose->frames[index];
  body_shape own = {.part = *part_of(r, index), .piece = index};
  copy_numbers(own.pose, frame->origin, 3);
  for (size_t axis = 0; axis < 3; axis++) {
    copy_numbers(own.pose + SPACE_POSE_AXES + 3 * axis, frame->axes[axis], 3);
  }
  if (r->world_size == 2) {
    own.pose[POSE_COS] = frame->axes[0][0];
    own.pose[POSE_SIN] = frame->axes[0][1];
  }
  return own;
}

// A manipulator's pieces go their own ways. Those of any other robot travel together.
void body_front(const robot *r, const body_pose *pose, size_t piece, const double direction[3],
                double front[3]) {
  double farthest = -INFINITY;
  copy_numbers(front, pose->frames[piece].origin, 3);
  for (size_t i = 0; i < body_shape_count(r); i++) {
    const body_shape own = body_shape_at(r, pose, i);
    const double center[3] = {own.pose[0], own.pose[1], r->world_size == 3 ? own.pose[2] : 0};
    double reach = own.part.radius;
    for (size_t axis = 0; axis < 3; axis++) {
      reach += own.part.half[axis] * fabs(dot3(pose->frames[own.piece].axes[axis], direction));
    }
    if ((!r->manipulator || own.piece == piece) && dot3(center, direction) + reach > farthest) {
      farthest = dot3(center, direction) + reach;
      for (size_t axis = 0; axis < 3; axis++) {
        front[axis] = center[axis] + reach * direction[axis];
      }
    }
  }
}
