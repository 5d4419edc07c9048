#include "risk/body.h"

#include <string.h>

_Static_assert(MABRRT_MAX_BODY_PARTS <= MAX_RIGID_BODIES, "a pose has a frame for each part");

size_t body_piece_count(const robot *r) {
  return max_size(r->manipulator ? r->manipulator->sphere_model.sphere_count : r->part_count, 1);
}

static body_part part_of(const robot *r, size_t index) {
  if (r->manipulator) {
    return (body_part){.type = MABRRT_SHAPE_SPHERE,
                       .radius = r->manipulator->sphere_model.spheres[index].radius};
  }
  return r->part_count > 0 ? r->parts[index] : POINT_PART;
}

double body_size(const robot *r) {
  double sum = 0;
  for (size_t i = 0; body_is_in_world(r) && i < body_piece_count(r); i++) {
    const body_part part = part_of(r, i);
    sum += part_outer_radius(&part);
  }
  return sum / (double)body_piece_count(r);
}

void body_place(const robot *r, const double *state, body_pose *pose) {
  if (r->manipulator) {
    transform bodies[MAX_RIGID_BODIES];
    manipulator_place(r->manipulator, state, bodies);
    memcpy(pose->frames, bodies, r->manipulator->chain.body_count * sizeof *bodies);
    return;
  }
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

body_piece body_piece_at(const robot *r, const body_pose *pose, size_t index) {
  body_piece piece = {part_of(r, index), r->manipulator ? TRANSFORM_IDENTITY : pose->frames[index]};
  if (r->manipulator) {
    const mabrrt_arm_sphere sphere = manipulator_place_sphere(r->manipulator, pose->frames, index);
    copy_numbers(piece.frame.origin, sphere.center, 3);
  }
  return piece;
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
                               size_t index) {
  const body_piece before = body_piece_at(r, from, index), after = body_piece_at(r, to, index);
  displacement d = {.radius = part_outer_radius(&before.part)};
  if (before.part.type != MABRRT_SHAPE_SPHERE) {
    d.turn = d.radius * chord_between(&before.frame, &after.frame);
  }
  for (size_t axis = 0; axis < 3; axis++) {
    d.center[axis] = before.frame.origin[axis];
    d.offset[axis] = after.frame.origin[axis] - d.center[axis];
  }
  d.length = sqrt(dot3(d.offset, d.offset)) + d.turn;
  return d;
}

size_t body_most_displaced(const robot *r, const body_pose *from, const body_pose *to) {
  size_t most = 0;
  double longest = 0;
  for (size_t i = 0; i < body_piece_count(r); i++) {
    const double length = body_displacement(r, from, to, i).length;
    if (length > longest) {
      longest = length;
      most = i;
    }
  }
  return most;
}

// A manipulator's rigid bodies go their own ways. The parts of any other robot travel together.
static bool travel_together(const robot *r, size_t a, size_t b) {
  const manipulator_model *m = r->manipulator;
  return !m || m->chain.links[m->sphere_model.spheres[a].link].body ==
                   m->chain.links[m->sphere_model.spheres[b].link].body;
}

void body_front(const robot *r, const body_pose *pose, size_t index, const double direction[3],
                double front[3]) {
  double farthest = -INFINITY;
  for (size_t i = 0; i < body_piece_count(r); i++) {
    const body_piece piece = body_piece_at(r, pose, i);
    double own[3];
    for (size_t axis = 0; axis < 3; axis++) {
      own[axis] = dot3(piece.frame.axes[axis], direction);
    }
    const double reach = part_support(&piece.part, own);
    if (travel_together(r, i, index) && dot3(piece.frame.origin, direction) + reach > farthest) {
      farthest = dot3(piece.frame.origin, direction) + reach;
      for (size_t axis = 0; axis < 3; axis++) {
        front[axis] = piece.frame.origin[axis] + reach * direction[axis];
      }
    }
  }
}
