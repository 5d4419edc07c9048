#include "import/ros/moveit_scene.h"

#include <math.h>
#include <string.h>

#include "import/ros/pose.h"
#include "syntax/json_syntax.h"

// An entry of the matrix can stand for many obstacles, so its size alone does not bound them.
#define MAX_ALLOWED_PAIRS 50000

#define MAX_NAME_LENGTH 200

// What the names in a scene stand for.
struct scene_names {
  json_t *links;    // each link and attached object -> the obstacles that it may touch
  json_t *objects;  // each collision object -> the indices of its obstacles
  json_t *pairs;    // the system's `disabled_pairs`
  size_t allowed_count;
};

// A name that is neither a link's nor an object's is passed over, as it is in MoveIt.
static void allow(struct scene_names *known, json_t *first, json_t *second) {
  json_t *exempt = json_object_get(known->links, json_string_value(first));
  if (!exempt || known->allowed_count > MAX_ALLOWED_PAIRS) {
    return;
  }
  if (json_object_get(known->links, json_string_value(second))) {
    json_t *pair = json_array();
    json_array_append(pair, first);
    json_array_append(pair, second);
    json_array_append_new(known->pairs, pair);
    known->allowed_count++;
  } else {
    json_t *obstacles = json_object_get(known->objects, json_string_value(second));
    known->allowed_count += json_array_size(obstacles);
    json_array_extend(exempt, obstacles);
  }
}

static const char *read_name(struct field field) {
  const char *name = "";
  field_string(field_required(field), MAX_NAME_LENGTH, &name);
  return name;
}

// ---- Objects ------------------------------------------------------------------------------------

static void convert_world(struct moveit *moveit, struct scene_names *known) {
  struct field world = field_member(moveit->scene, "world");
  field_object(world, NAMES("collision_objects", "octomap"));
  moveit_refuse_any(field_reach(world, "/octomap/octomap/data"),
                    "an octomap is not supported; send its occupied cells as boxes");

  json_t *obstacles =
      moveit_own(moveit_own(moveit->problem, "world", json_object()), "obstacles", json_array());
  struct field objects = field_member(world, "collision_objects");
  for (size_t i = 0, count = moveit_count(objects); i < count; i++) {
    struct field object = field_required(field_item(objects, i));
    if (!field_object(object, NULL)) {
      continue;
    }
    json_t *shapes = moveit_read_solids(object, moveit_read_frame(moveit, object));
    json_t *indices = json_array();
    for (size_t j = 0; j < json_array_size(shapes); j++) {
      json_array_append_new(indices, json_from_count(json_array_size(obstacles)));
      json_array_append(obstacles, json_array_get(shapes, j));
    }
    json_decref(shapes);

    // An object needs a name only if the matrix refers to it.
    json_object_set_new(known->objects, json_string_value(field_member(object, "id").value),
                        indices);
  }
}

static void convert_attachment(struct field attached, struct scene_names *known,
                               json_t *attachments) {
  struct field object = field_required(field_member(attached, "object"));
  const char *link = read_name(field_member(attached, "link_name"));
  if (!field_object(object, NULL)) {
    return;
  }
  const char *name = read_name(field_member(object, "id")), *frame = moveit_frame_name(object);
  if (*frame && strcmp(frame, link) != 0) {
    field_fault(field_reach(object, "/header/frame_id"),
                "must be the link that holds the object, \"%.64s\"", link);
  }
  double mass = 0;
  field_non_negative(field_member(attached, "weight"), &mass);
  json_array_append_new(attachments,
                        json_pack("{sssssosf}", "name", name, "link", link, "shapes",
                                  moveit_read_solids(object, POSE_IDENTITY), "mass", mass));

  json_put(known->links, name, json_array());
  struct field touching = field_member(attached, "touch_links");
  for (size_t i = 0, count = moveit_count(touching); i < count; i++) {
    struct field other = field_item(touching, i);
    read_name(other);
    allow(known, field_member(object, "id").value, other.value);
  }
}

static void convert_attachments(struct moveit *moveit, struct scene_names *known) {
  struct field list = moveit_robot_state(moveit, "/attached_collision_objects");
  size_t count;
  if (field_list(list, MABRRT_MAX_LINKS, &count) && count > 0) {
    json_t *attachments = moveit_own(moveit->system, "attachments", json_array());
    for (size_t i = 0; i < count; i++) {
      if (field_object(field_required(field_item(list, i)), NULL)) {
        convert_attachment(field_item(list, i), known, attachments);
      }
    }
  }
}

// ---- The allowed collision matrix ---------------------------------------------------------------

static bool is_allowed(struct field entry) {
  bool allowed = json_number_value(entry.value) != 0;
  if (!json_is_number(entry.value)) {
    field_boolean(entry, &allowed);
  }
  return allowed;
}

// Whether `list` has an entry for each of `count` names.
static bool fits_names(struct field list, size_t count) {
  size_t size = moveit_count(list);
  if (size != count) {
    field_fault(list, "has %zu entries, but needs %zu: one for each name", size, count);
  }
  return size == count;
}

// Every row uses every name, so they are judged once, before the rows.
static bool are_names(struct field list) {
  size_t earlier_faults = list.faults->count;
  for (size_t i = 0, count = moveit_count(list); i < count; i++) {
    read_name(field_item(list, i));
  }
  return list.faults->count == earlier_faults && !faults_are_full(list.faults);
}

static void convert_row(struct field row, struct field names, size_t index,
                        struct scene_names *known) {
  row = json_is_object(row.value) ? field_member(row, "enabled") : row;
  size_t count = json_array_size(names.value);
  if (!fits_names(row, count)) {
    return;
  }
  json_t *first = json_array_get(names.value, index);
  for (size_t i = 0; i < count; i++) {
    json_t *entry = json_array_get(row.value, i), *second = json_array_get(names.value, i);
    if (json_is_boolean(entry) ? json_is_true(entry) : is_allowed(field_item(row, i))) {
      const bool is_a_repeat =
          i <= index && json_object_get(known->links, json_string_value(second));
      if (!is_a_repeat) {
        allow(known, first, second);
      }
    }
  }
}

static void convert_matrix(struct field matrix, struct scene_names *known) {
  field_object(matrix,
               NAMES("entry_names", "entry_values", "default_entry_names", "default_entry_values"));
  struct field names = field_member(matrix, "entry_names");
  struct field rows = field_member(matrix, "entry_values");
  size_t count = are_names(names) ? moveit_count(names) : 0;
  for (size_t i = 0; i < count && fits_names(rows, count); i++) {
    convert_row(field_item(rows, i), names, i, known);
  }
  if (known->allowed_count > MAX_ALLOWED_PAIRS) {
    field_fault(matrix, "lets more than %d pairs of things touch", MAX_ALLOWED_PAIRS);
  }

  struct field defaults = field_member(matrix, "default_entry_values");
  for (size_t i = 0, size = moveit_count(defaults); i < size; i++) {
    if (is_allowed(field_item(defaults, i))) {
      field_fault(field_item(defaults, i),
                  "a default of true is not supported; put its pairs in entry_values");
    }
  }
}

static void add_exemptions(struct moveit *moveit, const struct scene_names *known) {
  json_t *exemptions = moveit_own(moveit->system, "exemptions", json_array());
  const char *link;
  json_t *obstacles;
  json_object_foreach(known->links, link, obstacles) {
    if (json_array_size(obstacles) > 0) {
      json_array_append_new(exemptions, json_pack("{sssO}", "link", link, "obstacles", obstacles));
    }
  }
}

// ---- The whole ----------------------------------------------------------------------------------

// We have one padding for all links, and take the greatest.
static void convert_padding(struct moveit *moveit) {
  struct field paddings = field_member(moveit->scene, "link_padding");
  double greatest = 0;
  for (size_t i = 0, count = moveit_count(paddings); i < count; i++) {
    double padding = 0;
    field_non_negative(field_member(field_item(paddings, i), "padding"), &padding);
    greatest = fmax(greatest, padding);
  }
  if (greatest > 0 && !json_is_number(json_object_get(moveit->system, "padding"))) {
    json_put(moveit->system, "padding", json_real(greatest));
  }

  struct field scales = field_member(moveit->scene, "link_scale");
  for (size_t i = 0, count = moveit_count(scales); i < count; i++) {
    struct field field = field_member(field_item(scales, i), "scale");
    double scale;
    if (field_number(field, &scale) && scale != 1) {
      field_fault(field, "a scale other than 1 is not supported; use padding");
    }
  }
}

void moveit_convert_scene(struct moveit *moveit) {
  struct scene_names known = {
      .links = json_object(),
      .objects = json_object(),
      .pairs = moveit_own(moveit->system, "disabled_pairs", json_array()),
  };
  for (size_t i = 0; i < moveit->urdf.link_count; i++) {
    json_put(known.links, moveit->urdf.link_names[i], json_array());
  }
  convert_world(moveit, &known);
  convert_attachments(moveit, &known);
  convert_matrix(field_member(moveit->scene, "allowed_collision_matrix"), &known);
  add_exemptions(moveit, &known);
  convert_padding(moveit);
  json_decref(known.links);
  json_decref(known.objects);
}
