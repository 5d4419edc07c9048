// Vectors and frames in space, across lanes; and where a manipulator's joints put its rigid bodies.
#ifndef ROBOTS_MANIPULATOR_FRAMES_H
#define ROBOTS_MANIPULATOR_FRAMES_H

#include "robots/manipulator/kinematic_chain.h"
#include "simd/angles.h"

typedef struct {
  lanes x, y, z;
} vector3;

// Laid out like a `transform`.
typedef struct {
  vector3 origin, x, y, z;
} frame3;

LANES_INLINE vector3 vector_of(const double *v) {
  return (vector3){lanes_of(v[0]), lanes_of(v[1]), lanes_of(v[2])};
}

LANES_INLINE vector3 vector_plus(vector3 a, vector3 b) {
  return (vector3){a.x + b.x, a.y + b.y, a.z + b.z};
}

LANES_INLINE vector3 vector_minus(vector3 a, vector3 b) {
  return (vector3){a.x - b.x, a.y - b.y, a.z - b.z};
}

LANES_INLINE vector3 vector_times(vector3 v, lanes k) {
  return (vector3){v.x * k, v.y * k, v.z * k};
}

// sum + v * k
LANES_INLINE vector3 vector_add(vector3 sum, vector3 v, lanes k) {
  return (vector3){lanes_fma(v.x, k, sum.x), lanes_fma(v.y, k, sum.y), lanes_fma(v.z, k, sum.z)};
}

LANES_INLINE lanes vector_dot(vector3 a, vector3 b) {
  return lanes_fma(a.z, b.z, lanes_fma(a.y, b.y, a.x * b.x));
}

LANES_INLINE vector3 vector_cross(vector3 a, vector3 b) {
  return (vector3){lanes_fma(a.y, b.z, -(a.z * b.y)), lanes_fma(a.z, b.x, -(a.x * b.z)),
                   lanes_fma(a.x, b.y, -(a.y * b.x))};
}

// Into three rows, `spacing` apart.
LANES_INLINE void vector_store(batch to, size_t row, size_t spacing, vector3 v) {
  lanes_store(batch_row(to, row), v.x);
  lanes_store(batch_row(to, row + spacing), v.y);
  lanes_store(batch_row(to, row + 2 * spacing), v.z);
}

// These two go from a frame's own coordinates to the world's.
LANES_INLINE vector3 frame_direction(const frame3 *f, vector3 v) {
  return vector_add(vector_add(vector_times(f->x, v.x), f->y, v.y), f->z, v.z);
}

LANES_INLINE vector3 frame_point(const frame3 *f, vector3 v) {
  return vector_add(vector_add(vector_add(f->origin, f->x, v.x), f->y, v.y), f->z, v.z);
}

// And this comes back.
LANES_INLINE vector3 frame_components(const frame3 *f, vector3 direction) {
  return (vector3){vector_dot(f->x, direction), vector_dot(f->y, direction),
                   vector_dot(f->z, direction)};
}

LANES_INLINE frame3 frame_of(const transform *t) {
  return (frame3){vector_of(t->origin), vector_of(t->axes[0]), vector_of(t->axes[1]),
                  vector_of(t->axes[2])};
}

// One lane's, in every lane.
LANES_INLINE vector3 vector_in_lane(const vector3 *v, size_t lane) {
  const double *values = (const double *)v + lane;
  return vector_of((const double[]){values[0], values[LANES], values[(size_t)2 * LANES]});
}

LANES_INLINE frame3 frame_in_lane(const frame3 *f, size_t lane) {
  return (frame3){vector_in_lane(&f->origin, lane), vector_in_lane(&f->x, lane),
                  vector_in_lane(&f->y, lane), vector_in_lane(&f->z, lane)};
}

LANES_INLINE frame3 frame_compose(const frame3 *outer, const transform *inner) {
  return (frame3){frame_point(outer, vector_of(inner->origin)),
                  frame_direction(outer, vector_of(inner->axes[0])),
                  frame_direction(outer, vector_of(inner->axes[1])),
                  frame_direction(outer, vector_of(inner->axes[2]))};
}

// For one register of states, whose angles need not be wrapped.
void LANES_NAME(place_bodies)(const kinematic_chain *chain, batch states,
                              frame3 bodies[MAX_RIGID_BODIES]);

// A point's velocity for a unit of the speed of a rigid body's own joint.
LANES_INLINE vector3 joint_velocity(const chain_body *body, const frame3 *frame, vector3 point) {
  return body->is_prismatic ? frame->z : vector_cross(frame->z, vector_minus(point, frame->origin));
}

// The Jacobian of a point that a rigid body carries, with a column for each planned joint: the
// point's velocity, and the body's angular velocity unless `angular` is NULL.
LANES_INLINE void point_jacobian(const kinematic_chain *chain, const frame3 *frames, size_t carrier,
                                 vector3 point, vector3 *linear, vector3 *angular) {
  for (size_t j = 0; j < chain->joint_count; j++) {
    linear[j] = (vector3){0};
    if (angular) {
      angular[j] = (vector3){0};
    }
  }
  for (size_t b = carrier; b > 0; b = chain->bodies[b].parent) {
    const chain_body *body = &chain->bodies[b];
    const size_t j = body->driver;
    const lanes multiplier = lanes_of(body->multiplier);
    linear[j] = vector_add(linear[j], joint_velocity(body, &frames[b], point), multiplier);
    if (angular && !body->is_prismatic) {
      angular[j] = vector_add(angular[j], frames[b].z, multiplier);
    }
  }
}

#endif
