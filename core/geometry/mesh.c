#include "geometry/mesh.h"

#include "support/error.h"

#include <stdlib.h>

static bool check_points(mabrrt_vector points, const char *field, mabrrt_error *error) {
  if (points.count == 0 || points.count % 3 != 0 || !points.values) {
    return error_invalid(error, field, "needs three numbers for each of one or more points");
  }
  for (size_t i = 0; i < points.count; i++) {
    if (!(fabs(points.values[i]) <= LARGEST_NUMBER)) {
      require_range(points.values[i], -LARGEST_NUMBER, LARGEST_NUMBER, "", error);
      return error_within(error, "%s/%zu/%zu", field, i / 3, i % 3);
    }
  }
  return true;
}

static bool check_faces(const mabrrt_shape *spec, mabrrt_error *error) {
  const size_t vertices = spec->vertices.count / 3;
  for (size_t i = 0; i < 3 * spec->face_count; i++) {
    if (spec->faces[i] >= vertices) {
      error_invalid(error, "", "there is no vertex %zu: the mesh has %zu, counted from 0",
                    (size_t)spec->faces[i], vertices);
      return error_within(error, "/faces/%zu/%zu", i / 3, i % 3);
    }
  }
  return true;
}

bool mesh_read(mesh *m, const mabrrt_shape *spec, size_t *total_faces, mabrrt_error *error) {
  *m = (mesh){spec->vertices.values, spec->faces, .count = spec->face_count};
  if (spec->face_count == 0 || !spec->faces) {
    return error_invalid(error, "/faces", "a mesh needs at least one face");
  }
  if (spec->face_count > MABRRT_MAX_MESH_FACES - *total_faces) {
    return error_invalid(error, "/faces", "the meshes may have %d faces in all",
                         MABRRT_MAX_MESH_FACES);
  }
  *total_faces += spec->face_count;
  if (spec->center.count > 0) {
    if (!require_vector(spec->center, 3, "/center", error)) {
      return false;
    }
    copy_numbers(m->pose.origin, spec->center.values, 3);
  }
  return orientation_axes(m->pose.axes, spec->orientation, 3, error) &&
         check_points(spec->vertices, "/vertices", error) && check_faces(spec, error);
}

bool mesh_read_cloud(mesh *m, const mabrrt_cloud *spec, size_t *total_points, mabrrt_error *error) {
  *m = (mesh){spec->points.values, .count = spec->points.count / 3, spec->radius,
              TRANSFORM_IDENTITY};
  if (m->count > MABRRT_MAX_CLOUD_POINTS - *total_points) {
    return error_invalid(error, "/points", "the clouds may have %d points in all",
                         MABRRT_MAX_CLOUD_POINTS);
  }
  *total_points += m->count;
  return require_range(spec->radius, 0, LARGEST_NUMBER, "/radius", error) &&
         check_points(spec->points, "/points", error);
}

element_list mesh_elements(const mesh *m) {
  const element_list all = {m, malloc(m->count * sizeof *all.members), m->count};
  for (uint32_t i = 0; all.members && i < m->count; i++) {
    all.members[i] = (ranked){.item = i};
  }
  return all;
}

double triangle_normal(const double *a, const double *b, const double *c, double normal[3]) {
  double first[3], second[3];
  subtract3(b, a, first);
  subtract3(c, a, second);
  cross3(first, second, normal);
  const double length = sqrt(dot3(normal, normal));
  for (size_t axis = 0; axis < 3; axis++) {
    normal[axis] = length > 0 ? normal[axis] / length : 0;
  }
  return length / 2;
}
