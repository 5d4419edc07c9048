// A triangle mesh or a point cloud, as the user gave it. Its *elements* are its triangles or its
// points. Both kinds are handled alike: an element has three corners, or one.
#ifndef GEOMETRY_MESH_H
#define GEOMETRY_MESH_H

#include "geometry/transform.h"
#include "support/order.h"

typedef struct {
  const double *vertices;
  const uint32_t *faces;  // NULL for a cloud
  size_t count;           // of elements
  double radius;          // of a cloud's points
  transform pose;
} mesh;

// Some of a mesh's elements. The keys are free for sorting.
typedef struct {
  const mesh *mesh;
  ranked *members;
  size_t count;
} element_list;

// Each adds its elements to a total that is limited. Error paths are relative to the spec.
bool mesh_read(mesh *m, const mabrrt_shape *spec, size_t *total_faces, mabrrt_error *error);
bool mesh_read_cloud(mesh *m, const mabrrt_cloud *spec, size_t *total_points, mabrrt_error *error);

// All the elements. Free `members`, which is NULL if there is no memory.
element_list mesh_elements(const mesh *m);

static inline size_t mesh_corner_count(const mesh *m) {
  return m->faces ? 3 : 1;
}

static inline const double *element_corner(element_list list, size_t index, size_t corner) {
  const size_t element = list.members[index].item;
  const uint32_t *faces = list.mesh->faces;
  return list.mesh->vertices + 3 * (faces ? faces[3 * element + corner] : element);
}

static inline element_list element_range(element_list list, size_t first, size_t end) {
  return (element_list){list.mesh, list.members + first, end - first};
}

// The index of one of so many samples: each is from its own stretch of the list, at a place in it
// that follows no period which a scan could have too.
static inline size_t sample_index(element_list list, size_t sample, size_t samples) {
  const size_t first = sample * list.count / samples, end = (sample + 1) * list.count / samples;
  return first + (size_t)((uint64_t)(uint32_t)(sample * 2654435769U) * (end - first) >> 32);
}

// Returns its area. The normal is of length 1, or 0 if there is no area.
double triangle_normal(const double *a, const double *b, const double *c, double normal[3]);

#endif
