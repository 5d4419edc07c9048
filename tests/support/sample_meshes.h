// Meshes and clouds whose shapes are known otherwise too.
#ifndef TESTS_SAMPLE_MESHES_H
#define TESTS_SAMPLE_MESHES_H

#include "mabrrt.h"

#include <math.h>

enum {
  MOST_CELLS = 12,
  MOST_SAMPLE_VERTICES = 6 * (MOST_CELLS + 1) * (MOST_CELLS + 1)
};

typedef struct {
  double vertices[3 * MOST_SAMPLE_VERTICES];
  uint32_t faces[6 * MOST_SAMPLE_VERTICES];
  size_t vertex_count, face_count;
} sample_mesh;

// Adds a sheet of squares. `place` gives the vertex at two shares from 0 to 1.
static inline void add_sheet(sample_mesh *m, uint32_t cells, const double *numbers, size_t side,
                             void (*place)(const double *, size_t, double, double, double *)) {
  for (uint32_t row = 0; row <= cells; row++) {
    for (uint32_t column = 0; column <= cells; column++) {
      const uint32_t at = (uint32_t)m->vertex_count++, above = at + cells + 1;
      place(numbers, side, (double)column / cells, (double)row / cells,
            m->vertices + (size_t)3 * at);
      const uint32_t square[6] = {at, at + 1, above + 1, at, above + 1, above};
      for (size_t i = 0; i < 6 && row < cells && column < cells; i++) {
        m->faces[3 * m->face_count + i % 3] = square[i];
        m->face_count += i % 3 == 2;
      }
    }
  }
}

static inline mabrrt_shape sample_mesh_spec(const sample_mesh *m) {
  return (mabrrt_shape){MABRRT_SHAPE_MESH, .vertices = {m->vertices, 3 * m->vertex_count},
                        .faces = m->faces, .face_count = m->face_count};
}

static inline void place_on_box(const double *size, size_t side, double u, double v, double *out) {
  const size_t axis = side / 2, x = (axis + 1 + side % 2) % 3, y = (axis + 2 - side % 2) % 3;
  out[axis] = (side % 2 ? -0.5 : 0.5) * size[axis];
  out[x] = (u - 0.5) * size[x];
  out[y] = (v - 0.5) * size[y];
}

// The surface of a box, where that is.
static inline mabrrt_shape mesh_of_box(sample_mesh *m, mabrrt_shape box, uint32_t cells) {
  m->vertex_count = m->face_count = 0;
  for (size_t side = 0; side < 6; side++) {
    add_sheet(m, cells, box.size.values, side, place_on_box);
  }
  mabrrt_shape spec = sample_mesh_spec(m);
  spec.center = box.center;
  spec.orientation = box.orientation;
  return spec;
}

static inline void place_on_ring(const double *radii, size_t side, double u, double v,
                                 double *out) {
  const double around = ((double)side + u) * M_PI / 3,
               across = radii[0] + radii[1] * cos(2 * M_PI * v);
  out[0] = across * cos(around);
  out[1] = across * sin(around);
  out[2] = radii[1] * sin(2 * M_PI * v);
}

// A torus about the z axis.
static inline mabrrt_shape mesh_of_ring(sample_mesh *m, double radius, double tube_radius) {
  m->vertex_count = m->face_count = 0;
  for (size_t side = 0; side < 6; side++) {
    add_sheet(m, MOST_CELLS, (const double[]){radius, tube_radius}, side, place_on_ring);
  }
  return sample_mesh_spec(m);
}

#endif
