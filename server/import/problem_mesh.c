#include "import/problem_mesh.h"

#include <math.h>

#include "base/base64.h"
#include "import/stl.h"
#include "syntax/array.h"

#define MAX_VERTICES (3 * (size_t)MABRRT_MAX_MESH_FACES)  // as in STL, where no two faces share one
#define MAX_CLOUDS 1000

bool mesh_tally_add(struct mesh_tally *tally, struct field blamed, size_t faces, size_t vertices) {
  tally->faces += faces;
  tally->vertices += vertices;
  if (tally->faces <= MABRRT_MAX_MESH_FACES && tally->vertices <= MAX_VERTICES) {
    return true;
  }
  field_fault(blamed,
              "with this the meshes come to %zu faces and %zu vertices, counting each use; a robot "
              "or a world may have %d and %zu, so simplify them",
              tally->faces, tally->vertices, MABRRT_MAX_MESH_FACES, MAX_VERTICES);
  return false;
}

// ---- What meshes and clouds share ---------------------------------------------------------------

static bool names_file(struct field object) {
  if (field_has(object, "file")) {
    field_fault(field_member(object, "file"),
                "the daemon opens no file; send the content, as the Python package's load_problem "
                "and the command mabrrt do");
  }
  return field_has(object, "file");
}

// Rows of three, of any number. False after a fault.
static bool open_triples(struct array *array, struct field field, const char *row) {
  if (!array_open(array, field_required(field), (struct array_rules){2, SIZE_MAX, NAN})) {
    return false;
  }
  if (array->columns != 3) {
    field_fault(field, "has rows of %zu, but each must be %s", array->columns, row);
    array_close(array);
  }
  return array->columns == 3;
}

// ---- Meshes -------------------------------------------------------------------------------------

static const uint32_t *take_indices(struct array *faces, size_t vertex_count, struct arena *arena) {
  uint32_t *indices = arena_zeroed(arena, 3 * faces->rows, sizeof *indices);
  double index;
  for (size_t i = 0; array_next(faces, &index); i++) {
    if (!(index >= 0 && index < (double)vertex_count && index == floor(index))) {
      struct text expected = {0};
      text_printf(&expected, "the index of a vertex, from 0 to %zu", vertex_count - 1);
      array_refuse(faces, expected.bytes);
      text_free(&expected);
      break;
    }
    indices[i] = (uint32_t)index;
  }
  return indices;
}

static void read_arrays(struct field object, struct mesh_tally *tally, struct arena *arena,
                        mabrrt_shape *shape) {
  struct array vertices, faces;
  const bool has_vertices = open_triples(&vertices, field_member(object, "vertices"), "[x, y, z]");
  const bool has_faces =
      open_triples(&faces, field_member(object, "faces"), "a triangle's three indices");
  if (has_vertices && has_faces && mesh_tally_add(tally, object, faces.rows, vertices.rows)) {
    shape->vertices = array_take_all(&vertices, arena);
    shape->faces = take_indices(&faces, vertices.rows, arena);
    shape->face_count = faces.rows;
  }
  array_close(&vertices);
  array_close(&faces);
}

static void read_stl(struct field stl, struct mesh_tally *tally, struct arena *arena,
                     mabrrt_shape *shape) {
  const char *base64;
  if (!field_string(stl, SIZE_MAX, &base64)) {
    return;
  }
  struct text file = {0}, error = {0};
  size_t count = 0;
  if (base64_decode(&file, base64)) {
    count = stl_read(&file, NULL, &error);
  } else {
    text_add(&error, "it is not base64");
  }
  if (count > 0 && mesh_tally_add(tally, stl, count, 3 * count)) {
    double *corners = arena_zeroed(arena, 9 * count, sizeof *corners);
    uint32_t *indices = arena_zeroed(arena, 3 * count, sizeof *indices);
    for (uint32_t i = 0; i < 3 * count; i++) {
      indices[i] = i;
    }
    shape->vertices = (mabrrt_vector){corners, 9 * count};
    shape->faces = indices;
    shape->face_count = stl_read(&file, corners, &error);
  }
  if (error.length > 0) {
    field_fault(stl, "must be an STL file in base64, but %s", error.bytes);
  }
  text_free(&file);
  text_free(&error);
}

void mesh_scale(mabrrt_shape *shape, const double scale[3], struct arena *arena) {
  if (scale[0] == 1 && scale[1] == 1 && scale[2] == 1) {
    return;
  }
  double *scaled = arena_zeroed(arena, shape->vertices.count, sizeof *scaled);
  for (size_t i = 0; i < shape->vertices.count; i++) {
    scaled[i] = scale[i % 3] * shape->vertices.values[i];
  }
  shape->vertices.values = scaled;
}

static void read_scale(struct field field, double scale[3]) {
  if (json_is_array(field.value)) {
    field_numbers(field, 3, scale);
  } else if (field_number(field, &scale[0])) {
    scale[1] = scale[2] = scale[0];
  }
  if (scale[0] == 0 || scale[1] == 0 || scale[2] == 0) {
    field_fault(field, "must not be 0");
  }
}

bool problem_read_mesh(struct field object, struct mesh_tally *tally, struct arena *arena,
                       mabrrt_shape *shape) {
  const size_t earlier_faults = object.faults->count;
  if (faults_are_full(object.faults) || names_file(object)) {
    return false;
  }
  if (!field_has(object, "stl")) {
    read_arrays(object, tally, arena, shape);
  } else if (field_has(object, "vertices") || field_has(object, "faces")) {
    field_fault(object, "takes either vertices and faces, or stl");
  } else {
    read_stl(field_member(object, "stl"), tally, arena, shape);
  }
  double scale[3] = {1, 1, 1};
  read_scale(field_member(object, "scale"), scale);
  mesh_scale(shape, scale, arena);
  return object.faults->count == earlier_faults;
}

// ---- Clouds -------------------------------------------------------------------------------------

static mabrrt_vector read_points(struct field field, size_t *total, struct arena *arena) {
  struct array points;
  if (!open_triples(&points, field, "[x, y, z]")) {
    return (mabrrt_vector){0};
  }
  *total += points.rows;
  if (*total <= MABRRT_MAX_CLOUD_POINTS) {
    return array_take_all(&points, arena);
  }
  field_fault(field, "with this the clouds come to %zu points; a world may have %d, so thin them",
              *total, MABRRT_MAX_CLOUD_POINTS);
  array_close(&points);
  return (mabrrt_vector){0};
}

void problem_read_clouds(struct field list, struct arena *arena, mabrrt_world_spec *world) {
  if (!field_list(list, MAX_CLOUDS, &world->cloud_count)) {
    return;
  }
  mabrrt_cloud *clouds = arena_zeroed(arena, world->cloud_count, sizeof *clouds);
  size_t total = 0;
  for (size_t i = 0; i < world->cloud_count; i++) {
    struct field item = field_required(field_item(list, i));
    if (field_object(item, NAMES("points", "radius", "file")) && !names_file(item)) {
      clouds[i].points = read_points(field_member(item, "points"), &total, arena);
      field_non_negative(field_required(field_member(item, "radius")), &clouds[i].radius);
    }
  }
  world->clouds = clouds;
}
