#include "plot/shape_primitive.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "import/ros/pose.h"
#include "plot/surface.h"

#define CYLINDER_SIDES 32  // which depart from the circle by 0.5% of its radius

static const double square[] = {1, -1, 1, 1, -1, 1, -1, -1};

// ---- Meshes -------------------------------------------------------------------------------------

// The caller fills in its vertices, and adds its faces.
static struct mesh *add_mesh(struct mesh_set *set, size_t vertices, size_t faces, size_t corners) {
  struct mesh *mesh = arena_zeroed(&set->arena, 1, sizeof *mesh);
  mesh->vertices = arena_zeroed(&set->arena, vertices, sizeof *mesh->vertices);
  mesh->vertex_count = vertices;
  mesh->corners = arena_zeroed(&set->arena, corners, sizeof *mesh->corners);
  mesh->face_starts = arena_zeroed(&set->arena, faces + 1, sizeof *mesh->face_starts);
  mesh->index = set->count;
  set->meshes = memory_grow(set->meshes, set->count, &set->capacity, sizeof(struct mesh *));
  return set->meshes[set->count++] = mesh;
}

// Returns its corners, for the caller to fill in.
static size_t *add_face(struct mesh *mesh, size_t corner_count) {
  size_t start = mesh->face_starts[mesh->face_count++];
  mesh->face_starts[mesh->face_count] = start + corner_count;
  return mesh->corners + start;
}

// `points` are x, y, x, y, ... around any simple polygon, either way round.
static struct mesh *add_outline(struct mesh_set *set, const double *points, size_t count) {
  double twice_area = 0;
  for (size_t i = 0, previous = count - 1; i < count; previous = i++) {
    const double *a = points + 2 * previous, *b = points + 2 * i;
    twice_area += (a[0] - b[0]) * (a[1] + b[1]);
  }
  struct mesh *mesh = add_mesh(set, count, 1, count);
  size_t *corners = add_face(mesh, count);
  for (size_t i = 0; i < count; i++) {
    corners[i] = i;
    memcpy(mesh->vertices[i], points + 2 * (twice_area < 0 ? count - 1 - i : i), sizeof(double[2]));
  }
  mesh->outlined_count = 1;
  return mesh;
}

// An anticlockwise polygon, swept from z = -1 to 1.
static struct mesh *add_prism(struct mesh_set *set, const double *points, size_t count,
                              bool is_round) {
  struct mesh *mesh = add_mesh(set, 2 * count, count + 2, 6 * count);
  size_t *bottom = add_face(mesh, count), *top = add_face(mesh, count);
  for (size_t i = 0; i < count; i++) {
    const double *point = points + 2 * i;
    memcpy(mesh->vertices[i], (double[]){point[0], point[1], -1}, sizeof(double[3]));
    memcpy(mesh->vertices[count + i], (double[]){point[0], point[1], 1}, sizeof(double[3]));
    bottom[i] = count - 1 - i;
    top[i] = count + i;
    size_t next = (i + 1) % count;
    memcpy(add_face(mesh, 4), (size_t[]){i, next, count + next, count + i}, sizeof(size_t[4]));
  }
  mesh->outlined_count = is_round ? 2 : mesh->face_count;
  return mesh;
}

static struct mesh *add_surface(struct mesh_set *set, const mabrrt_shape *shape) {
  struct arena scratch = {0};
  const struct surface surface = surface_of(shape, set->most_faces, &scratch);
  struct mesh *mesh =
      add_mesh(set, surface.vertex_count, surface.face_count, 3 * surface.face_count);
  memcpy(mesh->vertices, surface.vertices, surface.vertex_count * sizeof *mesh->vertices);
  for (size_t i = 0; i < surface.face_count; i++) {
    memcpy(add_face(mesh, 3), surface.faces[i], sizeof surface.faces[i]);
  }
  arena_free(&scratch);
  return mesh;
}

static const struct mesh *unit_cylinder(struct mesh_set *set) {
  if (!set->cylinder) {
    double circle[2 * CYLINDER_SIDES];
    for (size_t i = 0; i < CYLINDER_SIDES; i++) {
      double angle = 2 * M_PI * (double)i / CYLINDER_SIDES;
      circle[2 * i] = mabrrt_cos(angle);
      circle[2 * i + 1] = mabrrt_sin(angle);
    }
    set->cylinder = add_prism(set, circle, CYLINDER_SIDES, true);
  }
  return set->cylinder;
}

struct mesh_set mesh_set_create(size_t dimensions, double band_width) {
  struct mesh_set set = {.dimensions = dimensions, .band_width = band_width};
  if (dimensions < 3) {
    add_outline(&set, square, 4);
  } else {
    add_prism(&set, square, 4, false);
  }
  return set;
}

void mesh_set_free(struct mesh_set *set) {
  free(set->meshes);
  arena_free(&set->arena);
}

// ---- Shapes -------------------------------------------------------------------------------------

static double component(mabrrt_vector vector, size_t index) {
  return index < vector.count ? vector.values[index] : 0;
}

// The switch has no default, so the compiler asks for a case when a kind of shape is added.
static struct primitive unplaced_primitive(struct mesh_set *set, const mabrrt_shape *shape) {
  double radius = shape->radius;
  struct primitive ball = {.scale = {radius, radius, radius}};
  switch (shape->type) {
  case MABRRT_SHAPE_BOX:
    return (struct primitive){.mesh = set->meshes[0],
                              .scale = {component(shape->size, 0) / 2,
                                        component(shape->size, 1) / 2,
                                        component(shape->size, 2) / 2}};
  case MABRRT_SHAPE_SPHERE:
    break;
  case MABRRT_SHAPE_CYLINDER:
    return set->dimensions < 3 ? ball
                               : (struct primitive){.mesh = unit_cylinder(set),
                                                    .scale = {radius, radius, shape->height / 2}};
  case MABRRT_SHAPE_POLYGON:
    return (struct primitive){
        .mesh = add_outline(set, shape->vertices.values, shape->vertices.count / 2),
        .scale = {1, 1, 1}};
  case MABRRT_SHAPE_MESH:
    return (struct primitive){.mesh = add_surface(set, shape), .scale = {1, 1, 1}};
  }
  return ball;
}

static mabrrt_pose pose_of(const mabrrt_shape *shape) {
  mabrrt_pose pose = POSE_IDENTITY;
  for (size_t i = 0; i < 3; i++) {
    pose.position[i] = component(shape->center, i);
  }
  if (shape->orientation.count == 1) {
    return pose_from_angles(pose.position, (double[]){0, 0, shape->orientation.values[0]});
  }
  if (shape->orientation.count == 4) {
    memcpy(pose.orientation, shape->orientation.values, sizeof pose.orientation);
    return pose_compose(POSE_IDENTITY, pose);  // which normalises the quaternion
  }
  return pose;
}

struct primitive shape_primitive(struct mesh_set *set, const mabrrt_shape *shape) {
  struct primitive primitive = unplaced_primitive(set, shape);
  if (set->dimensions == 1) {  // every shape is an interval, and shows as a band across the picture
    primitive = (struct primitive){.mesh = set->meshes[0],
                                   .scale = {primitive.scale[0], set->band_width / 2}};
  }
  primitive.pose = pose_of(shape);
  return primitive;
}
