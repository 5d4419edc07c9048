#include "import/ros/srdf.h"

#include <string.h>

#include "base/suggest.h"
#include "import/ros/urdf_chain.h"

#define MAX_SUBGROUPS 256  // of one group, at any depth

static const char *text_of(struct srdf srdf, const struct xml_element *element,
                           const char *attribute) {
  const char *text = "";
  xml_text(srdf.source, element, attribute, &text);
  return text;
}

static void warn_of_unknown(struct srdf srdf, const struct xml_element *element,
                            const char *attribute) {
  field_warn(srdf.source, WARNING_FIELD_IGNORED,
             "The <%.64s> on line %zu of the SRDF is ignored, since its %s, \"%.64s\", is unknown.",
             element->name, element->place.line, attribute, text_of(srdf, element, attribute));
}

struct srdf srdf_open(struct field source, struct arena *arena) {
  const struct xml_element *robot = xml_parse(source, "robot", arena);
  if (xml_child(robot, "link")) {
    xml_fault(source, xml_child(robot, "link"), "an SRDF defines no <link>; is this the URDF?");
  }
  struct srdf srdf = {source, .robot = robot};
  xml_text(source, xml_child(robot, "virtual_joint"), "parent_frame", &srdf.parent_frame);
  return srdf;
}

int srdf_link(struct srdf srdf, const struct xml_element *element, const char *attribute,
              const struct urdf *urdf) {
  const int link = name_index(text_of(srdf, element, attribute), urdf->link_names);
  if (link == URDF_NONE) {
    warn_of_unknown(srdf, element, attribute);
  }
  return link;
}

int srdf_link_quietly(struct srdf srdf, const struct xml_element *element, const char *attribute,
                      const struct urdf *urdf) {
  const char *name = text_of(srdf, xml_requiring(srdf.source, element, attribute), attribute);
  return name_index(name, urdf->link_names);
}

// ---- Groups -------------------------------------------------------------------------------------

static bool has_value(struct srdf srdf, const struct xml_element *element, const char *attribute,
                      const char *value) {
  const char *text;
  return xml_text(srdf.source, element, attribute, &text) && strcmp(text, value) == 0;
}

static const struct xml_element *find_group(struct srdf srdf, const char *name) {
  const struct xml_element *group = xml_child(srdf.robot, "group");
  while (group && !has_value(srdf, group, "name", name)) {
    group = xml_next(group);
  }
  return group;
}

static void add_chain(const struct urdf *urdf, int base, int tip, struct srdf_group *group) {
  bool is_on_way[MABRRT_MAX_LINKS] = {0};
  urdf_mark_way(urdf, base, tip, is_on_way);
  for (size_t joint = 0; joint < urdf->joint_count; joint++) {
    group->has_joint[joint] |= is_on_way[joint];
  }
}

static void add_joint(struct srdf srdf, const struct urdf *urdf, const struct xml_element *element,
                      const struct xml_element *base, struct srdf_group *group) {
  const char *name = text_of(srdf, element, "name");
  const int joint = name_index(name, urdf->joint_names);
  if (joint != URDF_NONE) {
    group->has_joint[joint] = true;
  } else if (!has_value(srdf, base, "name", name)) {
    warn_of_unknown(srdf, element, "name");
    group->unknown_joint = name;
  } else if (!has_value(srdf, base, "type", "fixed")) {
    group->mobile_base = name;
  }
}

// All but its subgroups.
static void add_members(struct srdf srdf, const struct urdf *urdf,
                        const struct xml_element *element, bool is_subgroup,
                        struct srdf_group *group) {
  const struct xml_element *virtual_joint = xml_child(srdf.robot, "virtual_joint");
  for (const struct xml_element *each = element->first_child; each; each = each->next) {
    if (strcmp(each->name, "joint") == 0) {
      add_joint(srdf, urdf, each, virtual_joint, group);
    } else if (strcmp(each->name, "link") == 0) {
      const int link = srdf_link(srdf, each, "name", urdf);
      if (link != URDF_NONE && urdf->link_notes[link].joint != URDF_NONE) {
        group->has_joint[urdf->link_notes[link].joint] = true;
      }
    } else if (strcmp(each->name, "chain") == 0) {
      const int base = srdf_link(srdf, each, "base_link", urdf);
      const int tip = srdf_link(srdf, each, "tip_link", urdf);
      if (base == URDF_NONE || tip == URDF_NONE) {
        continue;
      }
      add_chain(urdf, base, tip, group);
      if (!is_subgroup && xml_count(element, "chain") == 1 && urdf_is_above(urdf, base, tip)) {
        group->chain_root = base;
        group->chain_tip = tip;
      }
    }
  }
}

bool srdf_read_group(struct srdf srdf, const struct urdf *urdf, const char *name,
                     struct srdf_group *group) {
  *group = (struct srdf_group){.chain_root = URDF_NONE, .chain_tip = URDF_NONE};

  // Each name is listed once, so groups that hold each other do no harm.
  const char *names[1 + MAX_SUBGROUPS + 1] = {name};
  for (size_t i = 0, count = 1; i < count; i++) {
    const struct xml_element *element = find_group(srdf, names[i]);
    if (element) {
      add_members(srdf, urdf, element, i > 0, group);
    } else if (i == 0) {
      return false;
    }
    for (const struct xml_element *each = xml_child(element, "group"); each;
         each = xml_next(each)) {
      const char *subgroup = text_of(srdf, each, "name");
      if (name_index(subgroup, names) != URDF_NONE) {
        continue;
      }
      if (count > MAX_SUBGROUPS) {
        xml_fault(srdf.source, each, "a group may have %d subgroups", MAX_SUBGROUPS);
        return true;
      }
      if (!find_group(srdf, subgroup)) {
        warn_of_unknown(srdf, each, "name");
      }
      names[count++] = subgroup;
    }
  }
  return true;
}

const char *const *srdf_group_names(struct srdf srdf, struct arena *arena) {
  const char **names = arena_zeroed(arena, xml_count(srdf.robot, "group") + 1, sizeof *names);
  size_t count = 0;
  for (const struct xml_element *each = xml_child(srdf.robot, "group"); each;
       each = xml_next(each)) {
    count += xml_text(srdf.source, each, "name", &names[count]);
  }
  return names;
}
