#include "import/ros/moveit_mesh.h"

#include "import/ros/moveit_message.h"
#include "syntax/json_syntax.h"

static size_t count_rows(struct field list) {
  size_t count = 0;
  if (field_list(field_required(list), SIZE_MAX, &count) && count == 0) {
    field_fault(list, "must not be empty");
  }
  return count;
}

static json_t *convert_vertices(struct field list) {
  json_t *rows = json_array();
  for (size_t i = 0, count = count_rows(list); i < count; i++) {
    double point[3] = {0};
    moveit_read_point(field_required(field_item(list, i)), point);
    json_array_append_new(rows, json_from_numbers(point, 3));
  }
  return rows;
}

// ROS wraps the three indices in an object, and Robowflex does not.
static json_t *convert_triangle(struct field triangle, size_t vertex_count) {
  struct field list = field_required(
      json_is_object(triangle.value) ? field_member(triangle, "vertex_indices") : triangle);
  json_t *row = json_array();
  size_t count;
  field_list(list, 3, &count);
  for (size_t i = 0; i < 3 && json_is_array(list.value); i++) {
    int64_t index = 0;
    field_integer(field_required(field_item(list, i)), 0, (int64_t)vertex_count - 1, &index);
    json_array_append_new(row, json_integer(index));
  }
  return row;
}

json_t *moveit_convert_mesh(struct field message) {
  const size_t earlier_faults = message.faults->count;
  if (field_has(message, "resource")) {
    field_fault(field_member(message, "resource"),
                "the daemon opens no file; send the mesh's vertices and triangles");
    return NULL;
  }
  if (!moveit_object(field_required(message), NAMES("vertices", "triangles"))) {
    return NULL;
  }
  json_t *vertices = convert_vertices(field_member(message, "vertices")), *faces = json_array();
  struct field triangles = field_member(message, "triangles");
  for (size_t i = 0, count = count_rows(triangles); i < count; i++) {
    if (message.faults->count == earlier_faults && !faults_are_full(message.faults)) {
      json_array_append_new(faces,
                            convert_triangle(field_item(triangles, i), json_array_size(vertices)));
    }
  }
  json_t *shape = json_pack("{sssoso}", "type", "mesh", "vertices", vertices, "faces", faces);
  if (message.faults->count > earlier_faults) {
    json_decref(shape);
    return NULL;
  }
  return shape;
}
