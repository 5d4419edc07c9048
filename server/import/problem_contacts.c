#include "import/problem_contacts.h"

#include <math.h>

#include "base/suggest.h"
#include "import/inherent_contacts.h"
#include "import/ros/problem_joints.h"

enum {
  MAX_PAIRS = MABRRT_MAX_LINKS * MABRRT_MAX_LINKS,
  MAX_EXEMPTIONS = 4 * MABRRT_MAX_LINKS,
};

// A later rule replaces an earlier one.
enum pair_rule {
  UNDECIDED,
  MAY_TOUCH,
  MUST_NOT_TOUCH,
};

// The links, and then the attachments.
struct pair_table {
  size_t count;
  const char **names;  // ends in NULL
  uint8_t *rules;
};

static struct pair_table create_table(const mabrrt_arm_spec *spec, struct arena *scratch) {
  const size_t count = spec->link_count + spec->attachment_count;
  const char **names = arena_zeroed(scratch, count + 1, sizeof *names);
  for (size_t i = 0; i < count; i++) {
    const char *name =
        i < spec->link_count ? spec->links[i].name : spec->attachments[i - spec->link_count].name;
    names[i] = name ? name : "";
  }
  return (struct pair_table){count, names, arena_zeroed(scratch, count, count)};
}

static uint8_t *rule_of(struct pair_table table, size_t a, size_t b) {
  return &table.rules[a < b ? a * table.count + b : b * table.count + a];
}

// Either may be none.
static void set_rule(struct pair_table table, int a, int b, enum pair_rule rule) {
  if (a != URDF_NONE && b != URDF_NONE) {
    *rule_of(table, (size_t)a, (size_t)b) = (uint8_t)rule;
  }
}

// ---- The request's own --------------------------------------------------------------------------

// There may be hundreds, so only one that has a fault is given a field.
static mabrrt_link_pair read_pair(const struct field *list, size_t index) {
  const json_t *names = json_array_get(list->value, index);
  const mabrrt_link_pair pair = {json_string_value(json_array_get(names, 0)),
                                 json_string_value(json_array_get(names, 1))};
  if (json_array_size(names) != 2) {
    field_fault(field_item(*list, index), "must be a list of two links");
  } else if (!pair.first || !pair.second) {
    field_required_name(field_item(field_item(*list, index), 0));
    field_required_name(field_item(field_item(*list, index), 1));
  }
  return pair;
}

static void read_enabled_pairs(struct field list, struct pair_table table) {
  size_t count = 0;
  field_list(list, MAX_PAIRS, &count);
  for (size_t i = 0; i < count; i++) {
    int ends[] = {URDF_NONE, URDF_NONE};
    read_pair(&list, i);
    for (size_t end = 0; end < COUNT_OF(ends); end++) {
      field_choice(field_item(field_item(list, i), end), "link", table.names, &ends[end]);
    }
    set_rule(table, ends[0], ends[1], MUST_NOT_TOUCH);
  }
}

static void read_exempt_obstacles(struct field list, struct arena *scratch,
                                  mabrrt_exemption *exemption) {
  if (!field_list(list, MABRRT_MAX_SHAPES, &exemption->obstacle_count)) {
    return;
  }
  if (exemption->obstacle_count == 0) {
    field_fault(list, "needs at least one index; leave it out to mean all the obstacles");
  }
  size_t *obstacles = arena_zeroed(scratch, exemption->obstacle_count, sizeof *obstacles);
  for (size_t i = 0; i < exemption->obstacle_count; i++) {
    int64_t index = 0;
    field_integer(field_required(field_item(list, i)), 0, MABRRT_MAX_SHAPES - 1, &index);
    obstacles[i] = (size_t)index;
  }
  exemption->obstacles = obstacles;
}

// Returns the spec's list, which has room for `spare` more.
static mabrrt_exemption *read_exemptions(struct field list, size_t spare, struct arena *scratch,
                                         mabrrt_arm_spec *spec) {
  field_list(list, MAX_EXEMPTIONS, &spec->exemption_count);
  mabrrt_exemption *exemptions =
      arena_zeroed(scratch, spec->exemption_count + spare, sizeof *exemptions);
  for (size_t i = 0; i < spec->exemption_count; i++) {
    struct field item = field_required(field_item(list, i));
    if (field_object(item, NAMES("link", "obstacles"))) {
      exemptions[i].link = field_required_name(field_member(item, "link"));
      read_exempt_obstacles(field_member(item, "obstacles"), scratch, &exemptions[i]);
    }
  }
  spec->exemptions = exemptions;
  return exemptions;
}

// ---- With an SRDF -------------------------------------------------------------------------------

// As in MoveIt, such a link may touch anything at all, obstacles too. Makers use them for coarse
// shapes that are tested only against a few other links.
static void read_srdf_defaults(struct srdf srdf, const struct urdf *urdf, struct pair_table table,
                               mabrrt_exemption *exemptions, size_t *exemption_count) {
  const struct xml_element *each = xml_child(srdf.robot, "disable_default_collisions");
  for (; each; each = xml_next(each)) {
    const int link = srdf_link(srdf, each, "link", urdf);
    if (link == URDF_NONE) {
      continue;
    }
    exemptions[(*exemption_count)++].link = urdf->link_names[link];
    for (int other = 0; other < (int)table.count; other++) {
      set_rule(table, link, other, MAY_TOUCH);
    }
  }
}

static void read_srdf_pairs(struct srdf srdf, const struct urdf *urdf, const char *element,
                            enum pair_rule rule, struct pair_table table) {
  int (*const read_link)(struct srdf, const struct xml_element *, const char *,
                         const struct urdf *) = rule == MAY_TOUCH ? srdf_link_quietly : srdf_link;
  for (const struct xml_element *each = xml_child(srdf.robot, element); each;
       each = xml_next(each)) {
    const int first = read_link(srdf, each, "link1", urdf);
    set_rule(table, first, read_link(srdf, each, "link2", urdf), rule);
  }
}

// ---- With none ----------------------------------------------------------------------------------

// Each link with the nearest one above it that has shapes.
static void allow_neighbors(const struct urdf *urdf, struct pair_table table) {
  for (int link = 0; link < (int)urdf->link_count; link++) {
    int above = urdf_parent(urdf, link);
    while (above != URDF_NONE && urdf->links[above].shape_count == 0) {
      above = urdf_parent(urdf, above);
    }
    set_rule(table, above, link, MAY_TOUCH);
  }
}

// The nearest one above a link, or none.
static int find_held_joint(const struct urdf *urdf, const struct urdf_chain *chain, int link) {
  int joint = urdf->link_notes[link].joint;
  while (joint != URDF_NONE && (urdf->joints[joint].type == MABRRT_JOINT_FIXED ||
                                urdf_chain_driver(urdf, chain, joint) != URDF_NONE)) {
    joint = urdf->link_notes[urdf->joint_notes[joint].parent].joint;
  }
  return joint;
}

// Whether one planned joint moves all that lies between two links. `drivers` has the one that moves
// each joint, or none.
static bool are_adjacent(const struct urdf *urdf, const int *drivers, size_t link, size_t other) {
  bool is_between[MABRRT_MAX_LINKS] = {0};
  urdf_mark_way(urdf, (int)link, (int)other, is_between);
  int only = URDF_NONE;
  for (size_t joint = 0; joint < urdf->joint_count; joint++) {
    if (is_between[joint] && drivers[joint] != URDF_NONE) {
      if (only != URDF_NONE && only != drivers[joint]) {
        return false;
      }
      only = drivers[joint];
    }
  }
  return true;
}

// Each pair of links on two rigid bodies, of which nothing is said yet. Two with a held joint
// between them are left out, since they may touch only because of where that is held.
static size_t list_open_pairs(const struct urdf *urdf, const struct urdf_chain *chain,
                              struct pair_table table, struct link_contact *pairs) {
  int drivers[MABRRT_MAX_LINKS], bodies[MABRRT_MAX_LINKS], held[MABRRT_MAX_LINKS];
  for (size_t joint = 0; joint < urdf->joint_count; joint++) {
    drivers[joint] = urdf_chain_driver(urdf, chain, (int)joint);
  }
  size_t count = 0;
  for (size_t b = 0; b < urdf->link_count; b++) {
    held[b] = find_held_joint(urdf, chain, (int)b);
    bodies[b] = urdf_chain_body_of(urdf, chain, (int)b);
    for (size_t a = 0; a < b; a++) {
      if (bodies[a] != bodies[b] && held[a] == held[b] && urdf->links[a].shape_count > 0 &&
          urdf->links[b].shape_count > 0 && *rule_of(table, a, b) == UNDECIDED) {
        pairs[count++] =
            (struct link_contact){a, b, .are_adjacent = are_adjacent(urdf, drivers, a, b)};
      }
    }
  }
  return count;
}

// A contact by design holds over a joint's whole range. In a part of it, a real one would pass too.
static struct joint_range whole_range(json_t *system, const mabrrt_joint *joint) {
  const struct joint_range own = problem_joint_range(system, joint);
  const struct joint_range makers = problem_joint_range(NULL, joint);
  return (struct joint_range){fmin(own.min, makers.min), fmax(own.max, makers.max)};
}

static void allow_inherent_contacts(struct field system, const struct urdf *urdf,
                                    const struct urdf_chain *chain, const mabrrt_arm_spec *spec,
                                    struct pair_table table, struct arena *scratch) {
  struct joint_range ranges[MABRRT_MAX_LINKS];
  double rest[MABRRT_MAX_LINKS];
  for (size_t j = 0; j < chain->count; j++) {
    rest[j] = problem_resting_leader(system.value, urdf, chain->joints[j]);
    ranges[j] = whole_range(system.value, &urdf->joints[chain->joints[j]]);
  }
  struct link_contact *pairs =
      arena_zeroed(scratch, urdf->link_count * urdf->link_count / 2, sizeof *pairs);
  size_t count = list_open_pairs(urdf, chain, table, pairs);
  count = inherent_contacts_keep(spec, (mabrrt_vector){rest, chain->count}, ranges, pairs, count);

  struct text names = {0};
  for (size_t i = 0; i < count; i++) {
    *rule_of(table, pairs[i].first, pairs[i].second) = MAY_TOUCH;
    text_printf(&names, "%s%.64s with %.64s", i > 0 ? ", " : "", table.names[pairs[i].first],
                table.names[pairs[i].second]);
  }
  if (count > 0) {
    field_warn(field_member(system, "srdf"), WARNING_PAIRS_INFERRED,
               "With no SRDF, links that touch by the robot's design are not tested against each "
               "other. Besides neighbours, %zu such pair%s found: %.200s%s",
               count, count == 1 ? " was" : "s were", names.bytes,
               names.length > 200 ? "..." : ".");
  }
  text_free(&names);
}

// ---- The whole ----------------------------------------------------------------------------------

void problem_read_contacts(struct field system, const struct urdf *urdf, struct srdf srdf,
                           const struct urdf_chain *chain, struct arena *scratch,
                           mabrrt_arm_spec *spec) {
  // The request's own entries come first, so that the library's errors have their indices.
  struct field own = field_member(system, "disabled_pairs");
  const struct pair_table table = create_table(spec, scratch);
  size_t count = 0;
  field_list(own, MAX_PAIRS, &count);
  mabrrt_link_pair *pairs =
      arena_zeroed(scratch, count + table.count * table.count / 2, sizeof *pairs);
  for (size_t i = 0; i < count; i++) {
    pairs[i] = read_pair(&own, i);
  }
  mabrrt_exemption *exemptions =
      read_exemptions(field_member(system, "exemptions"),
                      xml_count(srdf.robot, "disable_default_collisions"), scratch, spec);

  if (srdf.robot) {
    read_srdf_defaults(srdf, urdf, table, exemptions, &spec->exemption_count);
    read_srdf_pairs(srdf, urdf, "enable_collisions", MUST_NOT_TOUCH, table);
    read_srdf_pairs(srdf, urdf, "disable_collisions", MAY_TOUCH, table);
  } else {
    allow_neighbors(urdf, table);
  }
  read_enabled_pairs(field_member(system, "enabled_pairs"), table);
  if (!srdf.robot && chain && system.faults->count == 0) {
    for (size_t i = 0; i < count; i++) {
      set_rule(table, name_index(pairs[i].first, table.names),
               name_index(pairs[i].second, table.names), MAY_TOUCH);
    }
    allow_inherent_contacts(system, urdf, chain, spec, table, scratch);
  }

  for (size_t a = 0; a < table.count; a++) {
    for (size_t b = a + 1; b < table.count; b++) {
      if (*rule_of(table, a, b) == MAY_TOUCH) {
        pairs[count++] = (mabrrt_link_pair){table.names[a], table.names[b]};
      }
    }
  }
  spec->disabled_pairs = pairs;
  spec->disabled_pair_count = count;
}
