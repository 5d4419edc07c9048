// Places a rigid body. Its rotation is
//
//   R = Rz(heading) Ry(pitch) Rx(roll),
//
// and a part with centre c and axes A on the body is at position + R c, with axes R A.
#include "robots/rigid_body.h"
#include "simd/angles.h"
#include "simd/lanes.h"

// Turns the body's axes about one of their own.
static void turn(lanes axes[3][3], size_t about, batch states, size_t component) {
  if (component == NO_COMPONENT) {
    return;
  }
  sin_cos by = lanes_sin_cos(lanes_wrap(lanes_row(states, component)));
  lanes *first = axes[(about + 1) % 3], *second = axes[(about + 2) % 3];
  for (size_t i = 0; i < 3; i++) {
    lanes turned = by.cos * first[i] + by.sin * second[i];
    second[i] = by.cos * second[i] - by.sin * first[i];
    first[i] = turned;
  }
}

// One component, in the world, of a vector that is given in the body's axes.
LANES_INLINE lanes to_world(lanes axes[3][3], const double *vector, size_t i) {
  return axes[0][i] * vector[0] + axes[1][i] * vector[1] + axes[2][i] * vector[2];
}

// A pose is the part's centre and its first axis.
static void place_in_plane(const robot *r, batch states, batch poses) {
  const rigid_body *body = r->body;
  const sin_cos way = body->heading == NO_COMPONENT
                          ? (sin_cos){.sin = lanes_of(0), .cos = lanes_of(1)}
                          : lanes_sin_cos(lanes_wrap(lanes_row(states, body->heading)));
  const lanes x = lanes_row(states, r->position[0]), y = lanes_row(states, r->position[1]);
  for (size_t part = 0; part < r->part_count; part++) {
    const double *center = body->part_poses[part].center, *axis = body->part_poses[part].axes[0];
    const batch pose = {batch_row(poses, part * POSE_SIZE), poses.stride};
    lanes_store(batch_row(pose, POSE_X), x + (way.cos * center[0] - way.sin * center[1]));
    lanes_store(batch_row(pose, POSE_Y), y + (way.sin * center[0] + way.cos * center[1]));
    lanes_store(batch_row(pose, POSE_COS), way.cos * axis[0] - way.sin * axis[1]);
    lanes_store(batch_row(pose, POSE_SIN), way.sin * axis[0] + way.cos * axis[1]);
  }
}

static void place_in_space(const robot *r, batch states, batch poses) {
  const rigid_body *body = r->body;
  lanes axes[3][3] = {0};
  axes[0][0] = axes[1][1] = axes[2][2] = lanes_of(1);
  turn(axes, 2, states, body->heading);
  turn(axes, 1, states, body->pitch);
  turn(axes, 0, states, body->roll);

  // A pose starts with the part's centre, and its axes follow.
  for (size_t part = 0, row = 0; part < r->part_count; part++) {
    const part_pose *m = &body->part_poses[part];
    for (size_t i = 0; i < 3; i++) {
      lanes_store(batch_row(poses, row++),
                  lanes_row(states, r->position[i]) + to_world(axes, m->center, i));
    }
    for (size_t axis = 0; axis < 3; axis++) {
      for (size_t i = 0; i < 3; i++) {
        lanes_store(batch_row(poses, row++), to_world(axes, m->axes[axis], i));
      }
    }
  }
}

void LANES_NAME(place_rigid_body)(const robot *r, batch states, batch poses) {
  (r->position_size == 2 ? place_in_plane : place_in_space)(r, states, poses);
}
