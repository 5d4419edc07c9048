#include "import/problem_cost.h"

#include <string.h>

#include "base/suggest.h"
#include "import/problem_map.h"
#include "import/problem_shape.h"
#include "syntax/enum_names.h"
#include "syntax/variant.h"

#define MAX_COST_TYPES 31

static const struct variant variants[] = {
    {"reward_field", NAMES("type", "background", "regions", "map", "quadrature")},
    {"expression", NAMES("type", "expression", "reward")},
    {"payload_error", NAMES("type", "model", "force", "stiffness", "e_max", "quadrature")},
    {NULL, NAMES("type")},
};

// NULL after a fault.
static const char *read_type(struct field field) {
  const char *names[MAX_COST_TYPES + 1] = {0};
  for (size_t i = 0; i < MAX_COST_TYPES && mabrrt_cost_name(i); i++) {
    names[i] = mabrrt_cost_name(i);
  }
  int index = name_index("duration", names);
  return !field_is_given(field) || field_choice(field, "cost", names, &index) ? names[index] : NULL;
}

static void read_regions(struct field list, struct arena *arena, mabrrt_cost_spec *spec) {
  if (!field_list(list, MABRRT_MAX_SHAPES, &spec->region_count)) {
    return;
  }
  mabrrt_region *regions = arena_zeroed(arena, spec->region_count, sizeof *regions);
  for (size_t i = 0; i < spec->region_count; i++) {
    struct field region = field_item(list, i);
    if (problem_read_shape(region, SHAPE_AS_REGION, NULL, arena, &regions[i].shape)) {
      field_number(field_required(field_member(region, "reward")), &regions[i].reward);
    }
  }
  spec->regions = regions;
}

static void read_quadrature(struct field field, mabrrt_cost_spec *spec) {
  int index;
  if (field_choice(field, "quadrature", quadrature_names, &index)) {
    spec->quadrature = (mabrrt_quadrature)index;
  }
}

static void read_payload_error(struct field cost, struct arena *arena, mabrrt_cost_spec *spec) {
  int index;
  if (field_choice(field_member(cost, "model"), "model", payload_model_names, &index)) {
    spec->model = (mabrrt_payload_model)index;
  }
  field_vector(field_member(cost, "force"), arena, &spec->force);
  field_vector(field_member(cost, "stiffness"), arena, &spec->stiffness);
  field_positive(field_member(cost, "e_max"), &spec->e_max);
  read_quadrature(field_member(cost, "quadrature"), spec);
}

void problem_read_cost(struct field cost, struct arena *arena, struct arena *scratch,
                       mabrrt_cost_spec *spec) {
  if (!field_object(cost, NULL)) {
    return;
  }
  spec->type = read_type(field_member(cost, "type"));
  variant_check_members(cost, "cost", spec->type, variants);
  if (!spec->type) {
    return;
  }
  if (strcmp(spec->type, "reward_field") == 0) {
    field_number(field_member(cost, "background"), &spec->background);
    read_quadrature(field_member(cost, "quadrature"), spec);
    read_regions(field_member(cost, "regions"), arena, spec);
    problem_read_cost_map(field_member(cost, "map"), scratch, spec);
  } else if (strcmp(spec->type, "expression") == 0) {
    field_formula(field_required(field_member(cost, "expression")), scratch, &spec->expression);
    field_formula(field_member(cost, "reward"), scratch, &spec->reward);
  } else if (strcmp(spec->type, "payload_error") == 0) {
    read_payload_error(cost, arena, spec);
  }
}
