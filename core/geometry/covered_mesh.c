#include "geometry/covered_mesh.h"

#include "geometry/mesh_cover.h"
#include "geometry/patches.h"
#include "geometry/signed_distance.h"

#include <stdlib.h>
#include <string.h>

static void measure_depths(covered_mesh *m) {
  const transform frame = shape_frame(&m->patch);
  for (size_t n = 0; n < m->count; n++) {
    double center[3];
    transform_point(&frame, m->balls[n].center, center);
    const double distance = distance_to_shape(&m->patch, 3, center);
    m->depths[n] = patch_encloses(&m->patch, center) ? distance : -distance;
  }
}

covered_mesh *covered_mesh_create(const mabrrt_shape *spec, size_t most_spheres) {
  covered_mesh *m = calloc(1, sizeof *m);
  if (!m) {
    return NULL;
  }
  atomic_init(&m->references, 1);
  m->most = most_spheres;
  m->number_count = spec->vertices.count;
  m->face_count = spec->face_count;
  const size_t vertex_bytes = m->number_count * sizeof *m->vertices;
  const size_t face_bytes = 3 * m->face_count * sizeof *m->faces;
  m->vertices = malloc(vertex_bytes);
  m->faces = malloc(face_bytes);
  const mesh source = {spec->vertices.values, spec->faces, spec->face_count,
                       .pose = TRANSFORM_IDENTITY};
  if (m->vertices && m->faces && patches_create(&source, 1, &m->patch, m->numbers)) {
    m->count = cover_mesh(&m->patch, most_spheres, m->balls);
  }
  if (!m->vertices || !m->faces || m->count == 0) {
    covered_mesh_release(m);
    return NULL;
  }
  memcpy(m->vertices, spec->vertices.values, vertex_bytes);
  memcpy(m->faces, spec->faces, face_bytes);
  measure_depths(m);
  m->bytes = sizeof *m + vertex_bytes + face_bytes + shape_bytes(&m->patch);
  return m;
}

covered_mesh *covered_mesh_share(covered_mesh *m, const mabrrt_shape *spec, size_t most_spheres) {
  if (!m || m->most != most_spheres || m->number_count != spec->vertices.count ||
      m->face_count != spec->face_count ||
      memcmp((const void *)m->vertices, (const void *)spec->vertices.values,
             m->number_count * sizeof *m->vertices) != 0 ||
      memcmp(m->faces, spec->faces, 3 * m->face_count * sizeof *m->faces) != 0) {
    return NULL;
  }
  atomic_fetch_add(&m->references, 1);
  return m;
}

void covered_mesh_release(covered_mesh *m) {
  if (m && atomic_fetch_sub(&m->references, 1) == 1) {
    shape_free(&m->patch);
    free(m->vertices);
    free(m->faces);
    free(m);
  }
}
