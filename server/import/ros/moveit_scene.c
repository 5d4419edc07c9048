#include "import/ros/moveit_scene.h"

#include <math.h>

#include "base/suggest.h"
#include "import/ros/moveit_frames.h"
#include "import/ros/moveit_matrix.h"
#include "import/ros/moveit_objects.h"
#include "syntax/json_syntax.h"

// ---- Objects ------------------------------------------------------------------------------------

static void add_shapes(json_t *list, const struct moveit_object *object) {
  for (size_t i = 0; i < object->solid_count; i++) {
    json_array_append_new(list, moveit_solid_to_json(&object->solids[i], object->anchor));
  }
}

// Returns the index of the first.
static size_t write_obstacles(struct moveit *moveit) {
  json_t *obstacles =
      moveit_own(moveit_own(moveit->problem, "world", json_object()), "obstacles", json_array());
  const size_t first = json_array_size(obstacles);
  for (size_t i = 0; i < moveit->world.count; i++) {
    add_shapes(obstacles, &moveit->world.items[i]);
  }
  return first;
}

static void write_attachments(struct moveit *moveit) {
  json_t *list = NULL;
  for (size_t i = 0; i < moveit->attached.count; i++) {
    const struct moveit_object *object = &moveit->attached.items[i];
    if (object->id) {
      json_t *shapes = json_array();
      add_shapes(shapes, object);
      list = list ? list : moveit_own(moveit->system, "attachments", json_array());
      json_array_append_new(list, json_pack("{sOsssoso}", "name", object->id, "link",
                                            moveit->urdf.link_names[object->link], "shapes", shapes,
                                            "mass", json_from_number(object->mass)));
    }
  }
}

// ---- Padding ------------------------------------------------------------------------------------

// An entry that names no link is for all.
static void read_paddings(const struct moveit *moveit, double *paddings) {
  struct field list = field_member(moveit->scene, "link_padding");
  double for_all = 0;
  for (size_t i = 0, count = moveit_count(list); i < count; i++) {
    moveit_object(field_item(list, i), NAMES("link_name", "padding"));
    struct field name = field_member(field_item(list, i), "link_name");
    const char *text = "";
    double padding = 0;
    field_string(name, SIZE_MAX, &text);
    field_non_negative(field_member(field_item(list, i), "padding"), &padding);
    const int link = name_index(text, moveit->urdf.link_names);
    if (link != URDF_NONE) {
      paddings[link] = padding;
    } else if (!*text) {
      for_all = fmax(for_all, padding);
    } else if (padding > 0) {
      field_warn(name, WARNING_FIELD_IGNORED,
                 "link_padding has links that the URDF lacks, such as \"%.64s\".", text);
    }
  }
  for (size_t link = 0; link < moveit->urdf.link_count; link++) {
    paddings[link] = fmax(paddings[link], for_all);
  }
}

// What all the links with shapes have is the system's `padding`, and the rest is each one's own.
// The problem's `link_padding` replaces the scene's only for the links that it names.
static void convert_padding(struct moveit *moveit) {
  double paddings[MABRRT_MAX_LINKS] = {0}, least = INFINITY, most = 0;
  read_paddings(moveit, paddings);
  for (size_t link = 0; link < moveit->urdf.link_count; link++) {
    least = moveit_link_has_shapes(moveit, link) ? fmin(least, paddings[link]) : least;
    most = fmax(most, paddings[link]);
  }
  if (most == 0 || moveit_is_given(moveit->system, "padding")) {
    return;
  }
  least = moveit_is_given(moveit->system, "link_padding") ? 0 : fmin(least, most);
  json_put(moveit->system, "padding", least > 0 ? json_real(least) : NULL);
  json_t *own = most > least ? moveit_own(moveit->system, "link_padding", json_object()) : NULL;
  for (size_t link = 0; own && link < moveit->urdf.link_count; link++) {
    const char *name = moveit->urdf.link_names[link];
    if (paddings[link] > least && !moveit_is_given(own, name)) {
      json_put(own, name, json_real(paddings[link] - least));
    }
  }
}

static void refuse_scales(struct field list) {
  for (size_t i = 0, count = moveit_count(list); i < count; i++) {
    moveit_object(field_required(field_item(list, i)), NAMES("link_name", "scale"));
    const char *name;
    field_string(field_member(field_item(list, i), "link_name"), SIZE_MAX, &name);
    struct field field = field_member(field_item(list, i), "scale");
    double scale;
    if (field_number(field, &scale) && scale != 1) {
      field_fault(field, "a scale other than 1 is not supported; use padding");
    }
  }
}

// ---- The whole ----------------------------------------------------------------------------------

void moveit_convert_scene(struct moveit *moveit) {
  moveit_object(moveit->scene,
                NAMES("name", "robot_state", "robot_model_name", "fixed_frame_transforms",
                      "allowed_collision_matrix", "link_padding", "link_scale", "object_colors",
                      "world", "is_diff"));
  struct field world = field_member(moveit->scene, "world");
  field_object(world, NAMES("collision_objects", "octomap"));
  moveit_refuse_any(field_reach(world, "/octomap/octomap/data"),
                    "an octomap is not supported; send its occupied cells as boxes");
  refuse_scales(field_member(moveit->scene, "link_scale"));

  moveit_index_fixed_frames(moveit);
  moveit_read_objects(moveit);
  write_attachments(moveit);
  moveit_convert_matrix(moveit, write_obstacles(moveit));
  if (field_has(moveit->scene, "link_padding")) {
    convert_padding(moveit);
  }
}
