// Points and frames in single precision, with a state in each lane.
#ifndef SCREEN_SCREEN_FRAMES_H
#define SCREEN_SCREEN_FRAMES_H

#include "screen/screen_model.h"
#include "simd/singles.h"

typedef struct {
  singles x, y, z;
} point;

typedef struct {
  point origin, x, y, z;
} frame;

LANES_INLINE point point_of(const float *v) {
  return (point){singles_of(v[0]), singles_of(v[1]), singles_of(v[2])};
}

LANES_INLINE point minus(point a, point b) {
  return (point){a.x - b.x, a.y - b.y, a.z - b.z};
}

LANES_INLINE point times(point v, singles k) {
  return (point){v.x * k, v.y * k, v.z * k};
}

// sum + v * k
LANES_INLINE point add(point sum, point v, singles k) {
  return (point){singles_fma(v.x, k, sum.x), singles_fma(v.y, k, sum.y),
                 singles_fma(v.z, k, sum.z)};
}

LANES_INLINE singles dot(point a, point b) {
  return singles_fma(a.z, b.z, singles_fma(a.y, b.y, a.x * b.x));
}

LANES_INLINE singles squared_apart(point a, point b) {
  return dot(minus(a, b), minus(a, b));
}

LANES_INLINE frame frame_of(const screen_transform *t) {
  return (frame){point_of(t->origin), point_of(t->axes[0]), point_of(t->axes[1]),
                 point_of(t->axes[2])};
}

// These two go out of a frame's own coordinates, and the third comes back.
LANES_INLINE point turn(const frame *f, point v) {
  return add(add(times(f->x, v.x), f->y, v.y), f->z, v.z);
}

LANES_INLINE point place(const frame *f, point v) {
  return add(add(add(f->origin, f->x, v.x), f->y, v.y), f->z, v.z);
}

LANES_INLINE point turn_back(const frame *f, point v) {
  return (point){dot(f->x, v), dot(f->y, v), dot(f->z, v)};
}

LANES_INLINE frame compose(const frame *outer, const frame *inner) {
  return (frame){place(outer, inner->origin), turn(outer, inner->x), turn(outer, inner->y),
                 turn(outer, inner->z)};
}

LANES_INLINE frame seen_from(const frame *viewer, const frame *f) {
  return (frame){turn_back(viewer, minus(f->origin, viewer->origin)), turn_back(viewer, f->x),
                 turn_back(viewer, f->y), turn_back(viewer, f->z)};
}

LANES_INLINE transform frame_in_lane(const frame *f, size_t lane) {
  return (transform){{f->origin.x[lane], f->origin.y[lane], f->origin.z[lane]},
                     {{f->x.x[lane], f->x.y[lane], f->x.z[lane]},
                      {f->y.x[lane], f->y.y[lane], f->y.z[lane]},
                      {f->z.x[lane], f->z.y[lane], f->z.z[lane]}}};
}

#endif
