#include "import/problem_goal.h"

#include <math.h>

#include "base/suggest.h"

#define TIP_MEMBERS "position", "orientation", "orientation_tolerance", "box", "link", "tool"

typedef void goal_reader(struct field goal, struct arena *arena, mabrrt_goal_spec *spec);

bool problem_read_pose(struct field field, mabrrt_pose *pose) {
  if (!field_object(field, NAMES("position", "orientation"))) {
    return false;
  }
  field_numbers(field_member(field, "position"), 3, pose->position);
  field_quaternion(field_member(field, "orientation"), pose->orientation);
  return true;
}

static const char *read_link(struct field object, struct arena *arena) {
  struct field link = field_member(object, "link");
  const char *name = field_is_given(link) ? field_required_name(link) : NULL;
  return name ? arena_string(arena, name) : NULL;
}

// A `tool` that is given replaces the arm's, even if it is empty.
static bool read_tool(struct field object, mabrrt_pose *tool) {
  *tool = (mabrrt_pose){.orientation[3] = field_has(object, "tool")};
  return problem_read_pose(field_member(object, "tool"), tool);
}

static void read_turn_limit(struct field tolerance, struct arena *arena, double *whole,
                            mabrrt_vector *each) {
  if (json_is_array(tolerance.value)) {
    field_vector(tolerance, arena, each);
  } else {
    field_positive(field_required(tolerance), whole);
  }
}

// ---- Goals --------------------------------------------------------------------------------------

static void read_target(struct field goal, struct arena *arena, mabrrt_goal_spec *spec) {
  const bool has_orientation =
      field_has(goal, "orientation") || field_has(goal, "orientation_tolerance");
  if (!has_orientation || field_has(goal, "position") || field_has(goal, "tolerance") ||
      field_has(goal, "box")) {
    field_vector(field_required(field_member(goal, "position")), arena, &spec->position);
    field_positive(field_required(field_member(goal, "tolerance")), &spec->tolerance);
  }
  if (has_orientation) {
    field_vector(field_required(field_member(goal, "orientation")), arena, &spec->orientation);
    read_turn_limit(field_member(goal, "orientation_tolerance"), arena,
                    &spec->orientation_tolerance, &spec->axis_tolerances);
  }
  struct field box = field_member(goal, "box");
  if (field_object(box, NAMES("size", "orientation"))) {
    field_vector(field_required(field_member(box, "size")), arena, &spec->box_size);
    field_vector(field_member(box, "orientation"), arena, &spec->box_orientation);
  }
  spec->link = read_link(goal, arena);
  mabrrt_pose *tool = arena_zeroed(arena, 1, sizeof *tool);
  spec->tool = read_tool(goal, tool) ? tool : NULL;
}

static void read_listed_target(struct field goal, struct arena *arena, mabrrt_goal_spec *spec) {
  if (field_object(goal, NAMES(TIP_MEMBERS, "tolerance"))) {
    read_target(goal, arena, spec);
  }
}

// A goal whose only member is this list.
static const mabrrt_goal_spec *read_list(struct field goal, const char *key, size_t most,
                                         goal_reader *read, struct arena *arena, size_t *count) {
  struct field list = field_member(goal, key);
  if (!field_object(goal, NAMES(key)) || !field_list(list, most, count)) {
    return NULL;
  }
  if (*count == 0) {
    field_fault(list, "needs at least one goal");
  }
  mabrrt_goal_spec *items = arena_zeroed(arena, *count, sizeof *items);
  for (size_t i = 0; i < *count; i++) {
    read(field_required(field_item(list, i)), arena, &items[i]);
  }
  return items;
}

static void read_region(struct field goal, struct arena *arena, mabrrt_goal_spec *spec) {
  bool is_tip = false;
  for (const char *const *key = NAMES(TIP_MEMBERS); *key; key++) {
    is_tip |= field_has(goal, *key);
  }
  bool is_ball = field_has(goal, "state") || (field_has(goal, "tolerance") && !is_tip);
  bool is_box = field_has(goal, "min") || field_has(goal, "max");
  if (is_ball + is_box + is_tip != 1) {
    field_fault(goal, "takes either state and tolerance (a ball), min and max (a box), or position "
                      "and tolerance (an arm's tip)");
  } else if (is_tip) {
    read_target(goal, arena, spec);
  } else if (is_ball) {
    field_vector(field_required(field_member(goal, "state")), arena, &spec->state);
    field_positive(field_required(field_member(goal, "tolerance")), &spec->tolerance);
  } else {
    field_open_vector(field_required(field_member(goal, "min")), -INFINITY, arena, &spec->min);
    field_open_vector(field_required(field_member(goal, "max")), INFINITY, arena, &spec->max);
  }
}

static void read_one_goal(struct field goal, struct arena *arena, mabrrt_goal_spec *spec) {
  if (field_has(goal, "any")) {
    field_fault(field_member(goal, "any"), "cannot be inside another; list its goals there");
  } else if (field_has(goal, "all")) {
    spec->all =
        read_list(goal, "all", MABRRT_MAX_TARGETS, read_listed_target, arena, &spec->all_count);
  } else if (field_object(goal,
                          NAMES("state", "tolerance", "min", "max", TIP_MEMBERS, "any", "all"))) {
    read_region(goal, arena, spec);
  }
}

void problem_read_goal(struct field goal, struct arena *arena, mabrrt_goal_spec *spec) {
  if (field_has(goal, "any")) {
    spec->any = read_list(goal, "any", MABRRT_MAX_GOALS, read_one_goal, arena, &spec->any_count);
  } else {
    read_one_goal(goal, arena, spec);
  }
}

// ---- Constraints --------------------------------------------------------------------------------

void problem_read_orientation_constraints(struct field list, struct arena *arena,
                                          mabrrt_arm_spec *spec) {
  size_t count;
  if (!field_list(list, MABRRT_MAX_TARGETS, &count)) {
    return;
  }
  mabrrt_orientation_constraint *items = arena_zeroed(arena, count, sizeof *items);
  for (size_t i = 0; i < count; i++) {
    struct field item = field_required(field_item(list, i));
    if (field_object(item, NAMES("link", "tool", "orientation", "tolerance"))) {
      items[i].link = read_link(item, arena);
      read_tool(item, &items[i].tool);
      field_vector(field_required(field_member(item, "orientation")), arena, &items[i].orientation);
      read_turn_limit(field_member(item, "tolerance"), arena, &items[i].tolerance,
                      &items[i].axis_tolerances);
    }
  }
  spec->orientation_constraints = items;
  spec->orientation_constraint_count = count;
}
