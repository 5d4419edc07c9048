// An entry decides for two things that the matrix both names. Any other two may touch if one has a
// default of true, and neither has one of false.
#include "import/ros/moveit_matrix.h"

#include <stdlib.h>

#include "import/ros/moveit_objects.h"
#include "syntax/json_syntax.h"

// An entry of the matrix can stand for many obstacles, so its size alone does not bound them.
#define MAX_ALLOWED_PAIRS 50000

// A link, an attached object, or an object in the world.
struct thing {
  json_t *name;
  bool has_entries, has_default, default_allows;
  json_t *exemptions;  // the obstacles that a part of the robot may touch; or NULL
  size_t first_obstacle, obstacle_count;  // of an object in the world
};

struct contacts {
  struct thing *things;  // the robot's parts come first, and its links first of those
  size_t count, part_count;
  json_t *indices;  // by name
  json_t *pairs;    // the system's `disabled_pairs`
  size_t allowed_count;
  bool *is_enabled;  // for each two parts, by the problem's own `enabled_pairs`; NULL with none
};

bool moveit_link_has_shapes(const struct moveit *moveit, size_t link) {
  json_t *own = json_object_get(json_object_get(moveit->system, "link_shapes"),
                                moveit->urdf.link_names[link]);
  return json_is_array(own) ? json_array_size(own) > 0
                            : xml_child(moveit->urdf.link_notes[link].element, "collision") != NULL;
}

// ---- Things -------------------------------------------------------------------------------------

// Takes over the name. Of two things with one name, the first is meant.
static struct thing *add_thing(struct contacts *all, json_t *name) {
  if (!json_object_get(all->indices, json_string_value(name))) {
    json_put(all->indices, json_string_value(name), json_from_count(all->count));
  }
  all->things[all->count].name = name;
  return &all->things[all->count++];
}

static void list_things(struct contacts *all, const struct moveit *moveit, size_t obstacle) {
  const struct moveit_objects *attached = &moveit->attached, *world = &moveit->world;
  all->things =
      memory_zeroed(moveit->urdf.link_count + attached->count + world->count, sizeof *all->things);
  all->indices = json_object();
  for (size_t i = 0; i < moveit->urdf.link_count; i++) {
    add_thing(all, json_from_text(moveit->urdf.link_names[i]));
  }
  for (size_t i = 0; i < attached->count; i++) {
    if (attached->items[i].id) {
      add_thing(all, json_incref(attached->items[i].id));
    }
  }
  all->part_count = all->count;
  for (size_t i = 0; i < world->count; i++) {
    if (world->items[i].id) {
      struct thing *object = add_thing(all, json_incref(world->items[i].id));
      object->first_obstacle = obstacle;
      obstacle += object->obstacle_count = world->items[i].solid_count;
    }
  }
}

// NULL for a name of nothing. As in MoveIt, such a name is passed over.
static struct thing *find_thing(const struct contacts *all, const json_t *name) {
  json_t *index = json_object_get(all->indices, json_string_value(name));
  return index ? &all->things[json_integer_value(index)] : NULL;
}

static bool is_part(const struct contacts *all, const struct thing *thing) {
  return thing && thing < all->things + all->part_count;
}

static void add_pair(json_t *pairs, const struct thing *a, const struct thing *b) {
  json_t *pair = json_array();
  json_array_append(pair, a->name);
  json_array_append(pair, b->name);
  json_array_append_new(pairs, pair);
}

static size_t pair_index(const struct contacts *all, const struct thing *a, const struct thing *b) {
  return (size_t)(a - all->things) * all->part_count + (size_t)(b - all->things);
}

// They override the scene. `problem_read` judges the list.
static void note_enabled_pairs(struct contacts *all, const json_t *list) {
  if (json_array_size(list) == 0) {
    return;
  }
  all->is_enabled = memory_zeroed(all->part_count, all->part_count * sizeof(bool));
  for (size_t i = 0; i < json_array_size(list); i++) {
    const struct thing *a = find_thing(all, json_array_get(json_array_get(list, i), 0));
    const struct thing *b = find_thing(all, json_array_get(json_array_get(list, i), 1));
    if (is_part(all, a) && is_part(all, b)) {
      all->is_enabled[pair_index(all, a, b)] = all->is_enabled[pair_index(all, b, a)] = true;
    }
  }
}

// Either may be NULL.
static void allow(struct contacts *all, struct thing *a, struct thing *b) {
  struct thing *part = is_part(all, a) ? a : b, *other = is_part(all, a) ? b : a;
  if (!is_part(all, part) || !other || all->allowed_count > MAX_ALLOWED_PAIRS) {
    return;
  }
  if (is_part(all, other) && !(all->is_enabled && all->is_enabled[pair_index(all, part, other)])) {
    add_pair(all->pairs, part, other);
    all->allowed_count++;
  }
  for (size_t i = 0; i < other->obstacle_count; i++, all->allowed_count++) {
    part->exemptions = part->exemptions ? part->exemptions : json_array();
    json_array_append_new(part->exemptions, json_from_count(other->first_obstacle + i));
  }
}

static void allow_touch_links(struct contacts *all, const struct moveit_objects *attached) {
  for (size_t i = 0; i < attached->count; i++) {
    const struct moveit_object *object = &attached->items[i];
    for (size_t k = 0; k < json_array_size(object->touch_links); k++) {
      allow(all, find_thing(all, object->id),
            find_thing(all, json_array_get(object->touch_links, k)));
    }
  }
}

// ---- The matrix ---------------------------------------------------------------------------------

// The things of a list of names, for the caller to free. Every row uses every name, so they are
// judged once, before the rows. NULL after a fault.
static struct thing **read_names(const struct contacts *all, struct field list) {
  const size_t earlier_faults = list.faults->count, count = moveit_count(list);
  struct thing **things = memory_zeroed(count, sizeof(struct thing *));
  for (size_t i = 0; i < count; i++) {
    moveit_read_name(field_item(list, i));
    things[i] = find_thing(all, json_array_get(list.value, i));
  }
  if (list.faults->count > earlier_faults || faults_are_full(list.faults)) {
    free(things);
    return NULL;
  }
  return things;
}

// The matrix is symmetric, and MoveIt reads what lies above its diagonal. `forbidden` gets the
// pairs of links that may not touch, unless it is NULL.
static void convert_row(struct contacts *all, struct field row, struct thing **things, size_t index,
                        size_t count, json_t *forbidden) {
  row = json_is_object(row.value) ? field_member(row, "enabled") : row;
  if (!moveit_fits_names(row, count)) {
    return;
  }
  for (size_t i = index + 1; i < count; i++) {
    json_t *entry = json_array_get(row.value, i);
    if (json_is_boolean(entry) ? json_is_true(entry) : moveit_read_flag(field_item(row, i))) {
      allow(all, things[index], things[i]);
    } else if (forbidden && is_part(all, things[index]) && is_part(all, things[i]) &&
               json_array_size(forbidden) < MAX_ALLOWED_PAIRS) {
      add_pair(forbidden, things[index], things[i]);
    }
  }
}

// Returns whether any is true.
static bool read_defaults(struct contacts *all, struct field matrix) {
  struct field names = field_member(matrix, "default_entry_names");
  struct field values = field_member(matrix, "default_entry_values");
  struct thing **things = read_names(all, names);
  bool allows_any = false;
  for (size_t i = 0, count = things ? moveit_count(values) : 0; i < count; i++) {
    const bool allows = moveit_read_flag(field_item(values, i));
    if (allows && i >= json_array_size(names.value)) {
      field_fault(field_item(values, i), "has no name in default_entry_names");
    } else if (i < json_array_size(names.value) && things[i]) {
      things[i]->has_default = true;
      things[i]->default_allows = allows;
      allows_any |= allows;
    }
  }
  free(things);
  return allows_any;
}

static void allow_by_default(struct contacts *all) {
  for (struct thing *a = all->things; is_part(all, a); a++) {
    for (struct thing *b = a + 1; b < all->things + all->count; b++) {
      if (!(a->has_entries && b->has_entries) && (a->default_allows || b->default_allows) &&
          a->has_default == a->default_allows && b->has_default == b->default_allows) {
        allow(all, a, b);
      }
    }
  }
}

// The matrix replaces the SRDF's pairs. In MoveIt a link that it leaves out may then touch nothing,
// not even its neighbours. No user means that, so such links are treated as if there were no SRDF.
// Returns the system's `enabled_pairs` in that case, and otherwise NULL.
static json_t *replace_srdf(struct moveit *moveit, const struct contacts *all, struct field names) {
  for (size_t i = 0; i < moveit->urdf.link_count; i++) {
    const struct thing *link = &all->things[i];
    if (link->has_entries || link->default_allows || !moveit_link_has_shapes(moveit, i)) {
      continue;
    }
    if (moveit->srdf.robot) {
      field_warn(
          names, WARNING_PAIRS_INFERRED,
          "The allowed collision matrix replaces the SRDF's pairs, but leaves out links such "
          "as \"%.64s\". Those may touch only their neighbours, and what they always touch.",
          moveit->urdf.link_names[i]);
    }
    json_object_del(moveit->system, "srdf");
    return moveit_own(moveit->system, "enabled_pairs", json_array());
  }
  json_put(moveit->system, "srdf", json_string("<robot/>"));
  return NULL;
}

static void convert_entries(struct moveit *moveit, struct contacts *all, struct field matrix) {
  field_object(matrix,
               NAMES("entry_names", "entry_values", "default_entry_names", "default_entry_values"));
  struct field names = field_member(matrix, "entry_names");
  struct field rows = field_member(matrix, "entry_values");
  struct thing **things = read_names(all, names);
  const size_t count = things ? moveit_count(names) : 0;
  for (size_t i = 0; i < count; i++) {
    if (things[i]) {
      things[i]->has_entries = true;
    }
  }
  const bool has_defaults = read_defaults(all, matrix);
  if (count > 0 && moveit_fits_names(rows, count)) {
    json_t *forbidden = replace_srdf(moveit, all, names);
    for (size_t i = 0; i < count; i++) {
      convert_row(all, field_item(rows, i), things, i, count, forbidden);
    }
  }
  if (has_defaults) {
    allow_by_default(all);
  }
  free(things);
}

// ---- The whole ----------------------------------------------------------------------------------

void moveit_convert_matrix(struct moveit *moveit, size_t first_obstacle) {
  struct field matrix = field_member(moveit->scene, "allowed_collision_matrix");
  struct contacts all = {.pairs = moveit_own(moveit->system, "disabled_pairs", json_array())};
  list_things(&all, moveit, first_obstacle);
  note_enabled_pairs(&all, json_object_get(moveit->system, "enabled_pairs"));
  allow_touch_links(&all, &moveit->attached);
  convert_entries(moveit, &all, matrix);
  if (all.allowed_count > MAX_ALLOWED_PAIRS) {
    field_fault(matrix, "lets more than %d pairs of things touch", MAX_ALLOWED_PAIRS);
  }

  json_t *exemptions = moveit_own(moveit->system, "exemptions", json_array());
  for (struct thing *thing = all.things; thing < all.things + all.count; thing++) {
    if (thing->exemptions) {
      json_array_append_new(
          exemptions, json_pack("{sOso}", "link", thing->name, "obstacles", thing->exemptions));
    }
    json_decref(thing->name);
  }
  json_decref(all.indices);
  free(all.is_enabled);
  free(all.things);
}
