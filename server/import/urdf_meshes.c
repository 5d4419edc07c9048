#include "import/urdf_meshes.h"

#include "syntax/json_syntax.h"

#define MAX_FILES 4096

struct mesh_files {
  struct field source, meshes;
  struct mesh_tally *tally;
  struct arena *arena;
  mabrrt_shape *read;  // each file that has been, with no faces after a fault
  json_t *indices;     // among those, by name
};

// Each is unpacked once, but counted for every use. NULL after a fault.
static const mabrrt_shape *use_file(struct mesh_files *files, const char *name) {
  struct field field = field_member(files->meshes, name);
  json_t *index = json_object_get(files->indices, name);
  if (index) {
    const mabrrt_shape *mesh = &files->read[json_integer_value(index)];
    return mesh_tally_add(files->tally, field, mesh->face_count, mesh->vertices.count / 3) ? mesh
                                                                                           : NULL;
  }
  const size_t count = json_object_size(files->indices);
  json_put(files->indices, name, json_from_count(count));
  return field_object(field, NAMES(MESH_MEMBERS)) &&
                 problem_read_mesh(field, files->tally, files->arena, &files->read[count])
             ? &files->read[count]
             : NULL;
}

// Returns false only if the request lacks its file.
static bool fill_shape(struct mesh_files *files, const struct xml_element *element,
                       mabrrt_shape *shape) {
  const char *name;
  if (!xml_text(files->source, element, "filename", &name) || !field_has(files->meshes, name)) {
    return false;
  }
  double scale[3] = {1, 1, 1};
  xml_numbers(files->source, element, "scale", 3, scale);
  const mabrrt_shape *mesh = use_file(files, name);
  if (mesh) {
    shape->vertices = mesh->vertices;
    shape->faces = mesh->faces;
    shape->face_count = mesh->face_count;
    mesh_scale(shape, scale, files->arena);
  }
  return true;
}

// Returns the first piece of its geometry that cannot be had, or NULL.
static const struct xml_element *fill_link(struct mesh_files *files, const struct urdf_link *link) {
  mabrrt_shape *shape = link->own_shapes;
  const struct xml_element *each = xml_child(link->element, "collision");
  for (; each; each = xml_next(each)) {
    const struct xml_element *mesh = xml_child(xml_child(each, "geometry"), "mesh");
    while (mesh && shape->type != MABRRT_SHAPE_MESH) {
      shape++;
    }
    if (mesh && !fill_shape(files, mesh, shape++)) {
      return mesh;
    }
  }
  return link->unknown_geometry;
}

// To pass over such a link would be to promise a path on which it may hit anything.
static void refuse_links(struct field source, const struct xml_element *first, const char *links) {
  const char *name;
  if (strcmp(first->name, "mesh") != 0) {
    xml_fault(source, first,
              "the daemon cannot test a <%.64s> for collision; send other shapes in link_shapes, "
              "or [] for none, for each of these links: %s",
              first->name, links);
  } else if (xml_text(source, xml_requiring(source, first, "filename"), "filename", &name)) {
    xml_fault(source, first,
              "system.meshes lacks \"%.200s\", and the daemon opens no file. The Python package's "
              "load_problem and the command mabrrt fill it in. Or send link_shapes, or [] for "
              "none, for each of these links: %s",
              name, links);
  }
}

static void warn_of_unused(const struct mesh_files *files) {
  const char *name;
  json_t *value;
  json_object_foreach(files->meshes.value, name, value) {
    if (!json_is_null(value) && !json_object_get(files->indices, name)) {
      field_warn(files->meshes, WARNING_FIELD_IGNORED,
                 "Meshes that no link's collision geometry uses are ignored, such as \"%.200s\".",
                 name);
      return;
    }
  }
}

void urdf_fill_meshes(const struct urdf *urdf, struct field meshes, struct mesh_tally *tally,
                      struct arena *arena) {
  size_t count = 0;
  if (!field_dictionary(meshes, MAX_FILES, &count) && field_is_given(meshes)) {
    return;
  }
  struct mesh_files files = {
      urdf->source, meshes, tally, arena, arena_zeroed(arena, count, sizeof *files.read),
      json_object()};
  struct text links = {0};
  const struct xml_element *first = NULL;
  for (size_t i = 0; i < urdf->link_count; i++) {
    const struct urdf_link *link = &urdf->link_notes[i];
    const struct xml_element *lacking = link->own_shapes ? fill_link(&files, link) : NULL;
    if (lacking) {
      text_printf(&links, "%s\"%.64s\"", first ? ", " : "", urdf->link_names[i]);
      first = first ? first : lacking;
    }
  }
  if (first) {
    refuse_links(urdf->source, first, links.bytes);
  }
  warn_of_unused(&files);
  text_free(&links);
  json_decref(files.indices);
}
