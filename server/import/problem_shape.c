#include "import/problem_shape.h"

#include "syntax/array.h"
#include "syntax/enum_names.h"
#include "syntax/json_syntax.h"

// The library has a lower limit, and says so. This one only bounds the reading.
#define MAX_COORDINATES (4UL * MABRRT_MAX_POLYGON_VERTICES)

static void read_vertices(struct field field, struct arena *arena, mabrrt_vector *vertices) {
  // Only lists will do: packed, a small request could hold millions of vertices.
  size_t count;
  struct array array;
  if (field_list(field, SIZE_MAX, &count) &&
      array_open(&array, field, (struct array_rules){2, MAX_COORDINATES, 1})) {
    *vertices = array_take_all(&array, arena);
    if (array.columns != 2) {
      field_fault(field, "must be a list of [x, y]");
    }
  }
}

void problem_read_footprint(struct field field, struct arena *arena, mabrrt_vector *vertices) {
  struct syntax_error error;
  json_t *parsed = NULL;
  if (json_is_string(field.value) &&
      !(field.value = parsed = json_syntax_parse(json_string_value(field.value), &error))) {
    field_fault_at(field, error.place, "must be a list of [x, y], or such a list as text");
  } else if (parsed && !json_is_array(parsed)) {
    field_fault(field, "must be a list of [x, y], or such a list as text");
  } else if (json_is_array(field.value) && json_array_size(field.value) == 0) {
    field_fault(field, "is empty; give the corners of the outline, or leave it out");
  } else {
    read_vertices(field, arena, vertices);
  }
  json_decref(parsed);
}

bool problem_read_shape(struct field field, enum shape_role role, struct mesh_tally *meshes,
                        struct arena *arena, mabrrt_shape *shape) {
  if (!field_object(field_required(field), NULL)) {
    return false;
  }
  const char *extra = role == SHAPE_AS_REGION ? "reward" : NULL;
  int type = -1;
  field_choice(field_required(field_member(field, "type")), "shape", shape_names, &type);
  switch (type) {
  case MABRRT_SHAPE_BOX:
    field_object(field, NAMES("type", "center", "size", "orientation", extra));
    field_vector(field_required(field_member(field, "size")), arena, &shape->size);
    break;
  case MABRRT_SHAPE_SPHERE:
    field_object(field, NAMES("type", "center", "radius", "orientation", extra));
    field_number(field_required(field_member(field, "radius")), &shape->radius);
    break;
  case MABRRT_SHAPE_CYLINDER:
    field_object(field, NAMES("type", "center", "radius", "height", "orientation", extra));
    field_number(field_required(field_member(field, "radius")), &shape->radius);
    field_positive(field_member(field, "height"), &shape->height);
    break;
  case MABRRT_SHAPE_POLYGON:
    field_object(field, NAMES("type", "center", "vertices", "orientation", extra));
    read_vertices(field_required(field_member(field, "vertices")), arena, &shape->vertices);
    break;
  case MABRRT_SHAPE_MESH:
    field_object(field, NAMES("type", "center", MESH_MEMBERS, "orientation", extra));
    if (meshes) {
      problem_read_mesh(field, meshes, arena, shape);
    } else {
      field_fault(field_member(field, "type"),
                  "a mesh can only be an obstacle, or a part of an arm or of what that carries");
    }
    break;
  default:
    field_object(field, NAMES("type", "center", "size", "radius", "height", MESH_MEMBERS,
                              "orientation", extra));
    return false;
  }
  shape->type = (mabrrt_shape_type)type;

  struct field center = field_member(field, "center");
  bool needs_center =
      role != SHAPE_AS_BODY_PART && type != MABRRT_SHAPE_POLYGON && type != MABRRT_SHAPE_MESH;
  field_vector(needs_center ? field_required(center) : center, arena, &shape->center);
  field_number_or_vector(field_member(field, "orientation"), arena, &shape->orientation);
  return true;
}

const mabrrt_shape *problem_read_shapes(struct field list, enum shape_role role, size_t max_count,
                                        struct mesh_tally *meshes, struct arena *arena,
                                        size_t *count) {
  if (!field_list(list, max_count, count)) {
    return NULL;
  }
  mabrrt_shape *shapes = arena_zeroed(arena, *count, sizeof *shapes);
  for (size_t i = 0; i < *count; i++) {
    problem_read_shape(field_item(list, i), role, meshes, arena, &shapes[i]);
  }
  return shapes;
}
