#include "support/reserved.h"

#include "support/error.h"

// Checks one entry of a list. Error paths are relative to the entry.
typedef bool entry_check(const void *entry, mabrrt_error *error);

bool reserved_check(const uint64_t *room, size_t bytes, const char *field, mabrrt_error *error) {
  uint64_t bits = 0;
  for (size_t i = 0; i < bytes / sizeof *room; i++) {
    bits |= room[i];
  }
  return bits == 0 || error_invalid(error, field,
                                    "sets a field that libmabrrt " MABRRT_VERSION " does not have: "
                                    "it needs a later version, or did not start from zero");
}

// For the enums whose readers would take an unknown value for the default.
static bool check_choice(uint64_t value, unsigned last, const char *field, mabrrt_error *error) {
  return value <= last || error_invalid(error, field,
                                        "is a choice that libmabrrt " MABRRT_VERSION
                                        " does not have: it needs a later version");
}

// A list that is missing or longer than `most` is left unread, for its own reader to refuse.
static bool check_list(const void *list, size_t count, size_t size, size_t most, entry_check *check,
                       const char *field, mabrrt_error *error) {
  for (size_t i = 0; list && count <= most && i < count; i++) {
    if (!check((const char *)list + i * size, error)) {
      return error_within(error, "%s/%zu", field, i);
    }
  }
  return true;
}

#define CHECK_LIST(list, count, most, check, field, error)                                         \
  check_list(list, count, sizeof *(list), most, check, field, error)

static bool check_shape(const void *entry, mabrrt_error *error) {
  return REQUIRE_KNOWN_FIELDS((const mabrrt_shape *)entry, "", error);
}

static bool check_cloud(const void *entry, mabrrt_error *error) {
  return REQUIRE_KNOWN_FIELDS((const mabrrt_cloud *)entry, "", error);
}

static bool check_region(const void *entry, mabrrt_error *error) {
  return check_shape(&((const mabrrt_region *)entry)->shape, error);
}

static bool check_variable(const void *entry, mabrrt_error *error) {
  return REQUIRE_KNOWN_FIELDS((const mabrrt_variable *)entry, "", error);
}

static bool check_joint(const void *entry, mabrrt_error *error) {
  return REQUIRE_KNOWN_FIELDS((const mabrrt_joint *)entry, "", error);
}

static bool check_limits(const void *entry, mabrrt_error *error) {
  return REQUIRE_KNOWN_FIELDS((const mabrrt_joint_limits *)entry, "", error);
}

static bool check_link(const void *entry, mabrrt_error *error) {
  const mabrrt_link *link = entry;
  return REQUIRE_KNOWN_FIELDS(link, "", error) &&
         CHECK_LIST(link->shapes, link->shape_count, MABRRT_MAX_SHAPES, check_shape, "/shapes",
                    error);
}

static bool check_attachment(const void *entry, mabrrt_error *error) {
  const mabrrt_attachment *object = entry;
  return REQUIRE_KNOWN_FIELDS(object, "", error) &&
         CHECK_LIST(object->shapes, object->shape_count, MABRRT_MAX_SHAPES, check_shape, "/shapes",
                    error);
}

static bool check_manipulator(const mabrrt_arm_spec *spec, mabrrt_error *error) {
  const size_t most = MABRRT_MAX_LINKS;
  return REQUIRE_KNOWN_FIELDS(spec, "/system", error) &&
         check_choice(spec->dynamics, MABRRT_DYNAMICS_ACCELERATION, "/system/dynamics", error) &&
         CHECK_LIST(spec->links, spec->link_count, most, check_link, "/system/links", error) &&
         CHECK_LIST(spec->joints, spec->joint_count, most, check_joint, "/system/joints", error) &&
         CHECK_LIST(spec->limits, spec->limit_count, SIZE_MAX, check_limits, "/system/limits",
                    error) &&
         CHECK_LIST(spec->attachments, spec->attachment_count, most, check_attachment,
                    "/system/attachments", error);
}

static bool check_variables(const mabrrt_variable *list, size_t count, const char *field,
                            mabrrt_error *error) {
  return CHECK_LIST(list, count, MABRRT_MAX_DIMENSIONS, check_variable, field, error);
}

static bool check_body(const mabrrt_body_spec *body, mabrrt_error *error) {
  return REQUIRE_KNOWN_FIELDS(body, "/system/body", error) &&
         CHECK_LIST(body->shapes, body->shape_count, MABRRT_MAX_BODY_PARTS, check_shape,
                    "/system/body/shapes", error);
}

static bool check_system(const mabrrt_system_spec *spec, mabrrt_error *error) {
  return REQUIRE_KNOWN_FIELDS(spec, "/system", error) &&
         check_variables(spec->states, spec->state_count, "/system/states", error) &&
         check_variables(spec->controls, spec->control_count, "/system/controls", error) &&
         check_body(&spec->body, error) && REQUIRE_KNOWN_FIELDS(&spec->network, "/system", error) &&
         check_choice(spec->integrator, MABRRT_INTEGRATOR_EULER, "/system/integrator", error) &&
         check_choice(spec->network.predicts, MABRRT_PREDICTS_NEXT_STATE, "/system/predicts",
                      error) &&
         check_manipulator(&spec->arm, error);
}

static bool check_world(const mabrrt_world_spec *spec, mabrrt_error *error) {
  return REQUIRE_KNOWN_FIELDS(spec, "/world", error) &&
         CHECK_LIST(spec->obstacles, spec->obstacle_count, MABRRT_MAX_SHAPES, check_shape,
                    "/world/obstacles", error) &&
         CHECK_LIST(spec->clouds, spec->cloud_count, MABRRT_MAX_SHAPES, check_cloud,
                    "/world/clouds", error);
}

static bool check_cost(const mabrrt_cost_spec *spec, mabrrt_error *error) {
  return REQUIRE_KNOWN_FIELDS(spec, "/cost", error) &&
         check_choice(spec->quadrature, MABRRT_QUADRATURE_ENDPOINTS, "/cost/quadrature", error) &&
         CHECK_LIST(spec->regions, spec->region_count, MABRRT_MAX_SHAPES, check_region,
                    "/cost/regions", error);
}

bool reserved_check_scene(const mabrrt_scene_spec *spec, mabrrt_error *error) {
  return REQUIRE_KNOWN_FIELDS(spec, "", error) && check_system(&spec->system, error) &&
         check_world(&spec->world, error) && check_cost(&spec->cost, error);
}

static bool check_window(const void *entry, mabrrt_error *error) {
  return REQUIRE_KNOWN_FIELDS((const mabrrt_map_window *)entry, "", error);
}

static bool check_windows(const mabrrt_map_window *list, size_t count, const char *field,
                          mabrrt_error *error) {
  return (list || count == 0 || error_invalid(error, field, "is counted, but missing")) &&
         CHECK_LIST(list, count, MABRRT_MAX_PATCH_WINDOWS, check_window, field, error);
}

bool reserved_check_world_patch(const mabrrt_world_patch *patch, mabrrt_error *error) {
  return REQUIRE_KNOWN_FIELDS(patch, "/world_patch", error) &&
         CHECK_LIST(patch->obstacles, patch->obstacle_count, MABRRT_MAX_PATCH_OBSTACLES,
                    check_shape, "/world_patch/obstacles", error) &&
         check_windows(patch->cells, patch->cell_window_count, "/world_patch/cells", error) &&
         check_windows(patch->cost_cells, patch->cost_window_count, "/world_patch/cost_cells",
                       error);
}

bool reserved_check_query(const mabrrt_query *query, mabrrt_error *error) {
  return REQUIRE_KNOWN_FIELDS(query, "", error) &&
         REQUIRE_KNOWN_FIELDS(&query->goal, "/goal", error);
}

bool reserved_check_job_settings(const mabrrt_job_settings *settings, mabrrt_error *error) {
  return REQUIRE_KNOWN_FIELDS(settings, "", error) &&
         REQUIRE_KNOWN_FIELDS(&settings->planner, "/planner", error) &&
         REQUIRE_KNOWN_FIELDS(&settings->budget, "/budget", error);
}

bool reserved_check_plugin_model(const mabrrt_plugin_model *model, mabrrt_error *error) {
  return REQUIRE_KNOWN_FIELDS(model, "/system/name", error) &&
         check_variables(model->states, model->state_count, "/system/states", error) &&
         check_variables(model->controls, model->control_count, "/system/controls", error) &&
         check_body(&model->body, error);
}
