#include "import/problem_system.h"

#include <string.h>

#include "import/problem_declared.h"
#include "import/problem_manipulator.h"
#include "import/problem_network.h"
#include "import/problem_shape.h"
#include "syntax/variant.h"

enum {
  MAX_CATALOGUE_NAMES = 127,
  MAX_PARAMETERS = 10000,
  MAX_VARIANT_LENGTH = 64,
  MAX_FORBIDDEN_CONTACTS = 256,
};

#define EVERY_SYSTEMS_MEMBERS "type", "step", "max_duration", "control_reserve"
#define COMMON_MEMBERS EVERY_SYSTEMS_MEMBERS, "parameters", "footprint"

static const struct variant variants[] = {
    {"equations", NAMES(COMMON_MEMBERS, DECLARED_MEMBERS, "integrator", "derivatives")},
    {"network", NAMES(COMMON_MEMBERS, DECLARED_MEMBERS, "integrator", NETWORK_MEMBERS)},
    {"plugin", NAMES(COMMON_MEMBERS, "name", "variant", "control", "body", "forbidden_contacts")},
    {"simulator", NAMES(COMMON_MEMBERS, DECLARED_MEMBERS, "handle", "has_valid", "has_cost",
                        "call_seconds", "row_seconds")},
    {"arm", NAMES(EVERY_SYSTEMS_MEMBERS, MANIPULATOR_MEMBERS)},
    {NULL, NAMES(COMMON_MEMBERS, "control")},
};

static const mabrrt_system_info *read_type(struct field type) {
  const char *names[MAX_CATALOGUE_NAMES + 1] = {0};
  for (size_t i = 0; i < MAX_CATALOGUE_NAMES && mabrrt_system_at(i); i++) {
    names[i] = mabrrt_system_at(i)->name;
  }
  int index;
  return field_choice(type, "system", names, &index) ? mabrrt_system_at((size_t)index) : NULL;
}

static void read_parameters(struct field object, struct arena *scratch, mabrrt_system_spec *spec) {
  size_t count;
  if (!field_dictionary(object, MAX_PARAMETERS, &count)) {
    return;
  }
  mabrrt_parameter *parameters = arena_zeroed(scratch, count, sizeof *parameters);
  const char *name;
  json_t *value;
  json_object_foreach(object.value, name, value) {
    mabrrt_vector numbers;
    if (field_number_or_vector(field_member(object, name), scratch, &numbers)) {
      parameters[spec->parameter_count++] = (mabrrt_parameter){name, numbers};
    }
  }
  spec->parameters = parameters;
}

static void check_parameter_names(struct field object, const mabrrt_system_info *info) {
  const char *names[MAX_CATALOGUE_NAMES + 1] = {0};
  for (size_t i = 0; i < MAX_CATALOGUE_NAMES && i < info->parameter_count; i++) {
    names[i] = info->parameters[i].name;
  }
  field_object(object, names);
}

static void read_control(struct field control, struct arena *scratch, mabrrt_system_spec *spec) {
  if (field_object(control, NAMES("min", "max"))) {
    field_vector(field_required(field_member(control, "min")), scratch, &spec->control_min);
    field_vector(field_required(field_member(control, "max")), scratch, &spec->control_max);
  }
}

static void read_forbidden_contacts(struct field list, struct arena *scratch,
                                    mabrrt_system_spec *spec) {
  if (!field_list(list, MAX_FORBIDDEN_CONTACTS, &spec->forbidden_contact_count)) {
    return;
  }
  mabrrt_link_pair *pairs = arena_zeroed(scratch, spec->forbidden_contact_count, sizeof *pairs);
  for (size_t i = 0; i < spec->forbidden_contact_count; i++) {
    struct field pair = field_required(field_item(list, i));
    size_t count;
    if (field_list(pair, 2, &count)) {
      pairs[i].first = field_required_name(field_item(pair, 0));
      pairs[i].second = field_required_name(field_item(pair, 1));
    }
  }
  spec->forbidden_contacts = pairs;
}

static void read_plugin(struct field system, const struct plugins *plugins, struct arena *scratch,
                        mabrrt_system_spec *spec) {
  struct field name = field_required(field_member(system, "name"));
  int index;
  if (plugins->count == 0) {
    field_fault(name, "this daemon has no plug-ins; its operator loads them with --plugins DIR");
  } else if (field_choice(name, "plug-in", plugins->names, &index)) {
    plugins_bind(plugins, (size_t)index, scratch, spec);
  }
  field_string(field_member(system, "variant"), MAX_VARIANT_LENGTH, &spec->variant);
}

static const mabrrt_simulator *read_simulator(struct field system, struct parent *parent,
                                              struct arena *scratch) {
  if (!parent) {
    field_fault(
        field_member(system, "type"),
        "a simulator runs in the program that holds it, so only a daemon which that program "
        "started can call it; in Python, use mabrrt.plan or mabrrt.local_daemon");
  }
  int64_t handle = 0;
  bool has_valid = false, has_cost = false;
  field_integer(field_required(field_member(system, "handle")), 0, INT64_MAX, &handle);
  field_boolean(field_member(system, "has_valid"), &has_valid);
  field_boolean(field_member(system, "has_cost"), &has_cost);
  mabrrt_simulator *simulator = arena_zeroed(scratch, 1, sizeof *simulator);
  *simulator = (mabrrt_simulator){.call = parent_call,
                                  .context = parent,
                                  .handle = (uint64_t)handle,
                                  .has_valid = has_valid,
                                  .has_cost = has_cost};
  field_positive(field_member(system, "call_seconds"), &simulator->call_seconds);
  field_positive(field_member(system, "row_seconds"), &simulator->row_seconds);
  return simulator;
}

void problem_read_system(struct field system, const struct plugins *plugins, struct arena *scratch,
                         mabrrt_system_spec *spec) {
  if (!field_object(system, NULL)) {
    return;
  }
  const mabrrt_system_info *info = read_type(field_required(field_member(system, "type")));
  spec->type = info ? info->name : NULL;
  variant_check_members(system, "system", spec->type, variants);
  field_positive(field_member(system, "step"), &spec->step);
  field_positive(field_member(system, "max_duration"), &spec->max_duration);
  field_number(field_member(system, "control_reserve"), &spec->control_reserve);
  read_control(field_member(system, "control"), scratch, spec);
  problem_read_footprint(field_member(system, "footprint"), scratch, &spec->footprint);
  if (!info) {
    return;
  }

  if (strcmp(spec->type, "equations") == 0) {
    problem_read_declared(system, scratch, spec);
    problem_read_derivatives(field_member(system, "derivatives"), scratch, spec);
  } else if (strcmp(spec->type, "network") == 0) {
    problem_read_declared(system, scratch, spec);
    problem_read_network(system, scratch, &spec->network);
  } else if (strcmp(spec->type, "plugin") == 0) {
    read_plugin(system, plugins, scratch, spec);
    read_forbidden_contacts(field_member(system, "forbidden_contacts"), scratch, spec);
    problem_read_body(field_member(system, "body"), NULL, scratch, &spec->body);
  } else if (strcmp(spec->type, "simulator") == 0) {
    problem_read_declared(system, scratch, spec);
    spec->simulator = read_simulator(system, plugins->parent, scratch);
  } else if (strcmp(spec->type, "arm") == 0) {
    problem_read_manipulator(system, scratch, &spec->arm);
  } else {
    check_parameter_names(field_member(system, "parameters"), info);
  }
  read_parameters(field_member(system, "parameters"), scratch, spec);
}
