#include "import/planner.h"

#include <limits.h>
#include <string.h>

#include "syntax/enum_names.h"
#include "syntax/json_syntax.h"

enum setting_type {
  NUMBER,   // a double
  INTEGER,  // an int
  RANGE,    // two ints, written as [low, high] or as one number for both
  CHOICE,   // an enum, written as a name
  METHODS,  // a bit for each method that is off, written as {kind: whether it is on}
};

struct setting {
  const char *name;
  size_t offset;
  enum setting_type type;
  const char *const *choices;
};

#define MEMBER(name) #name, offsetof(mabrrt_planner, name)

static const struct setting settings[] = {
    {MEMBER(algorithm), CHOICE, algorithm_names},
    {MEMBER(candidates), INTEGER, NULL},
    {MEMBER(explore_candidates), INTEGER, NULL},
    {MEMBER(random_share), NUMBER, NULL},
    {MEMBER(goal_bias), NUMBER, NULL},
    {MEMBER(goal_share), NUMBER, NULL},
    {MEMBER(goal_penalty), NUMBER, NULL},
    {MEMBER(max_nodes), INTEGER, NULL},
    {MEMBER(bandit), CHOICE, bandit_names},
    {MEMBER(warmup), CHOICE, warmup_names},
    {MEMBER(initial_mean), NUMBER, NULL},
    {MEMBER(initial_deviation), NUMBER, NULL},
    {MEMBER(initial_eta), NUMBER, NULL},
    {MEMBER(observation_variance), NUMBER, NULL},
    {MEMBER(transition_variance), NUMBER, NULL},
    {MEMBER(ucb_exploration), NUMBER, NULL},
    {MEMBER(clustering), CHOICE, clustering_names},
    {MEMBER(reward_weight), NUMBER, NULL},
    {MEMBER(min_cluster_size), RANGE, NULL},
    {MEMBER(min_samples), INTEGER, NULL},
    {MEMBER(max_transitions), INTEGER, NULL},
    {MEMBER(cluster_aim), CHOICE, cluster_aim_names},
    {MEMBER(cluster_tries), INTEGER, NULL},
    {MEMBER(perturbation), NUMBER, NULL},
    {MEMBER(delta1), NUMBER, NULL},
    {MEMBER(delta2), NUMBER, NULL},
    {MEMBER(delta3), NUMBER, NULL},
    {MEMBER(delta_floor), NUMBER, NULL},
    {"arms", offsetof(mabrrt_planner, arms_off), METHODS, NULL},
};

_Static_assert(sizeof(mabrrt_algorithm) == sizeof(int), "a CHOICE is read and written as an int");

static void read_int(struct field field, int *number) {
  int64_t integer;
  if (field_integer(field, 0, INT_MAX, &integer)) {
    *number = (int)integer;
  }
}

static void read_range(struct field field, int range[2]) {
  if (json_array_size(field.value) == 2) {
    read_int(field_required(field_item(field, 0)), &range[0]);
    read_int(field_required(field_item(field, 1)), &range[1]);
  } else if (json_is_number(field.value)) {
    read_int(field, &range[0]);
    range[1] = range[0];
  } else if (field_is_given(field)) {
    field_fault(field, "must be a whole number, or two of them as [low, high]");
  }
}

// A request that names each of these methods, and switches some off, lists all that it wants. So it
// keeps its meaning, such as "the tree alone", when later versions add methods.
static const char *const FIRST_METHODS[] = {"frontier", "refine", "optimise", "connect",
                                            "shortcut"};

static bool is_full_list(struct field object) {
  bool names_all = true, has_one_off = false;
  for (size_t i = 0; i < sizeof FIRST_METHODS / sizeof *FIRST_METHODS; i++) {
    const json_t *value = json_object_get(object.value, FIRST_METHODS[i]);
    names_all &= json_is_boolean(value);
    has_one_off |= json_is_false(value);
  }
  return names_all && has_one_off;
}

static void read_methods(struct field object, uint32_t *off) {
  const char *kinds[MABRRT_MAX_ARM_KINDS + 1] = {0};
  bool leaves_out_rest = false;
  for (size_t i = 0; mabrrt_arm_name(i); i++) {
    kinds[i] = mabrrt_arm_name(i);
    bool is_on;
    if (field_boolean(field_member(object, kinds[i]), &is_on)) {
      *off = is_on ? *off & ~(1U << i) : *off | 1U << i;
    } else if (leaves_out_rest) {
      *off |= 1U << i;
    }
    leaves_out_rest |= strcmp(kinds[i], "shortcut") == 0 && is_full_list(object);
  }
  field_object(object, kinds);
}

static json_t *methods_to_json(uint32_t off) {
  json_t *json = json_object();
  for (size_t i = 0; mabrrt_arm_name(i); i++) {
    json_put(json, mabrrt_arm_name(i), json_boolean(!(off >> i & 1)));
  }
  return json;
}

static void read_setting(struct field field, const struct setting *setting, void *member) {
  switch (setting->type) {
  case NUMBER:
    field_number(field, member);
    break;
  case INTEGER:
    read_int(field, member);
    break;
  case RANGE:
    read_range(field, member);
    break;
  case CHOICE:
    field_choice(field, setting->name, setting->choices, member);
    break;
  case METHODS:
    read_methods(field, member);
    break;
  }
}

static json_t *setting_to_json(const struct setting *setting, const void *member) {
  const int *integers = member;
  switch (setting->type) {
  case NUMBER:
    return json_from_number(*(const double *)member);
  case INTEGER:
    return json_integer(integers[0]);
  case RANGE:
    return json_pack("[ii]", integers[0], integers[1]);
  case CHOICE:
    return json_string(setting->choices[integers[0]]);
  case METHODS:
    return methods_to_json(*(const uint32_t *)member);
  }
  return NULL;
}

mabrrt_planner planner_read(struct field field, struct field query, mabrrt_algorithm fallback) {
  const char *names[COUNT_OF(settings) + 1] = {0};
  for (size_t i = 0; i < COUNT_OF(settings); i++) {
    names[i] = settings[i].name;
  }
  field_object(field, names);

  int algorithm = (int)fallback;
  field_choice(field_member(field, "algorithm"), "algorithm", algorithm_names, &algorithm);
  field_choice(field_member(query, "algorithm"), "algorithm", algorithm_names, &algorithm);

  mabrrt_planner planner = mabrrt_default_planner((mabrrt_algorithm)algorithm);
  for (size_t i = 0; i < COUNT_OF(settings); i++) {
    const struct setting *setting = &settings[i];
    read_setting(field_member(field, setting->name), setting, (char *)&planner + setting->offset);
  }
  planner.algorithm = (mabrrt_algorithm)algorithm;  // the query's, if they differ
  return planner;
}

void planner_want_method(mabrrt_planner *planner, struct field field, const char *name) {
  for (size_t i = 0; mabrrt_arm_name(i); i++) {
    if (strcmp(mabrrt_arm_name(i), name) == 0 && !field_has(field_member(field, "arms"), name)) {
      planner->arms_off &= ~(1U << i);
    }
  }
}

void planner_drop_later_methods(json_t *planner) {
  bool is_later = false;
  for (size_t i = 0; mabrrt_arm_name(i); i++) {
    if (is_later) {
      json_object_del(json_object_get(planner, "arms"), mabrrt_arm_name(i));
    }
    is_later |= strcmp(mabrrt_arm_name(i), "shortcut") == 0;
  }
}

json_t *planner_to_json(const mabrrt_planner *planner) {
  json_t *json = json_object();
  for (size_t i = 0; i < COUNT_OF(settings); i++) {
    const struct setting *setting = &settings[i];
    json_put(json, setting->name,
             setting_to_json(setting, (const char *)planner + setting->offset));
  }
  return json;
}
