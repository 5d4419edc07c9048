// Forward kinematics and the geometric Jacobian of a tree (Siciliano, Sciavicco, Villani
// and Oriolo, "Robotics: Modelling, Planning and Control", 2009).
//
// Every joint's frame is turned beforehand so that its axis is z. The rigid bodies' frames are then
//
//   T[0] = identity,   T[b] = T[parent[b]] origin[b] Z(multiplier[b] q[driver[b]]),
//
// where Z turns about z, or slides along it. Let z and o be the z axis and origin of T[b], and p
// the tip's position. Each body that carries the tip adds its multiplier times this to its driver's
// column of the Jacobian, in the world's axes:
//
//               revolute          prismatic
//   linear      z cross (p - o)   z
//   angular     z                 0
#include "robots/manipulator/kinematics.h"
#include "robots/manipulator/frames.h"
#include "simd/lanes.h"

void LANES_NAME(place_bodies)(const kinematic_chain *chain, batch states,
                              frame3 bodies[MAX_RIGID_BODIES]) {
  // The sines do not wait for one another, so they come first.
  lanes positions[MAX_RIGID_BODIES];
  sin_cos turns[MAX_RIGID_BODIES];
  const size_t count = chain->body_count;
  for (size_t b = 1; b < count; b++) {
    positions[b] = lanes_row(states, chain->bodies[b].driver) * chain->bodies[b].multiplier;
    turns[b] = lanes_sin_cos(positions[b]);
  }
  bodies[0] = frame_of(&TRANSFORM_IDENTITY);
  frame3 f = frame_of(&chain->bodies[1].origin);
  for (size_t b = 1; b < count; b++) {
    const chain_body *body = &chain->bodies[b];
    if (body->parent != b - 1) {
      f = bodies[body->parent];  // a new branch; along one, the frame stays in registers
    }
    if (b > 1) {
      f = frame_compose(&f, &body->origin);
    }
    if (body->is_prismatic) {
      f.origin = vector_add(f.origin, f.z, positions[b]);
    } else {
      const vector3 x = f.x;
      f.x = vector_add(vector_times(x, turns[b].cos), f.y, turns[b].sin);
      f.y = vector_add(vector_times(f.y, turns[b].cos), x, -turns[b].sin);
    }
    bodies[b] = f;
  }
}

LANES_INLINE void store_frame(batch to, size_t row, const frame3 *f) {
  vector_store(to, row, 1, f->origin);
  vector_store(to, row + 3, 1, f->x);
  vector_store(to, row + 6, 1, f->y);
  vector_store(to, row + 9, 1, f->z);
}

void LANES_NAME(manipulator_place)(const kinematic_chain *chain, batch states, batch bodies) {
  frame3 frames[MAX_RIGID_BODIES];
  LANES_NAME(place_bodies)(chain, states, frames);
  for (size_t body = 0; body < chain->body_count; body++) {
    store_frame(bodies, body * TRANSFORM_SIZE, &frames[body]);
  }
}

void LANES_NAME(manipulator_frames)(const kinematic_chain *chain, const carried_frame *frame,
                                    batch states, size_t count, batch tips, batch jacobians) {
  const size_t joints = chain->joint_count;
  for (size_t at = 0; at < count; at += LANES) {
    frame3 bodies[MAX_RIGID_BODIES];
    LANES_NAME(place_bodies)(chain, batch_from(states, at), bodies);
    const frame3 tip = frame_compose(&bodies[frame->body], &frame->offset);
    store_frame(batch_from(tips, at), 0, &tip);
    if (jacobians.values) {
      vector3 linear[MABRRT_MAX_DIMENSIONS], angular[MABRRT_MAX_DIMENSIONS];
      point_jacobian(chain, bodies, frame->body, tip.origin, linear, angular);
      for (size_t j = 0; j < joints; j++) {
        vector_store(batch_from(jacobians, at), j, joints, linear[j]);
        vector_store(batch_from(jacobians, at), 3 * joints + j, joints, angular[j]);
      }
    }
  }
}

void LANES_NAME(manipulator_tips)(const kinematic_chain *chain, batch states, size_t count,
                                  batch tips, batch jacobians) {
  const carried_frame tool = {chain->tip_body, chain->tool};
  LANES_NAME(manipulator_frames)(chain, &tool, states, count, tips, jacobians);
}
