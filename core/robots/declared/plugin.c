#include "robots/declared/plugin.h"

#include "common/daemon_only.h"
#include "robots/declared/declared.h"
#include "support/error.h"
#include "support/numbers.h"
#include "support/reserved.h"

#include <stdlib.h>
#include <string.h>

#define VARIANT_CHARACTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-"

// The processor time of a step, in seconds, where the plug-in names none. docs/plugins.md asks the
// slower ones to name theirs, since too low a figure makes budgets and cancelling late.
#define DEFAULT_STEP_SECONDS 1e-6

// What one unit of a robot's `step_work` stands for, in seconds.
#define SECONDS_PER_WORK 4e-9

// A plug-in and the model that it made, both in today's layout.
typedef struct {
  mabrrt_plugin plugin;  // zero until there is a model to destroy
  mabrrt_plugin_model made;
} binding;

const mabrrt_plugin *plugin_of(const robot *r) {
  return &((const binding *)r->model)->plugin;
}

static bool read_entry(mabrrt_plugin *plugin, const mabrrt_plugin *entry, mabrrt_error *error) {
  if (!entry) {
    return error_invalid(error, "/system/name", "must be a plug-in");
  }
  if (entry->version < 1 || entry->version > MABRRT_PLUGIN_VERSION) {
    return error_invalid(
        error, "/system/name",
        "is a plug-in for version %d of the interface, and this library has 1 to %d",
        entry->version, MABRRT_PLUGIN_VERSION);
  }
  *plugin = entry->version == 1 ? mabrrt_plugin_v1_entry(entry) : *entry;
  return REQUIRE_KNOWN_FIELDS(plugin, "/system/name", error);
}

static bool check_request(const mabrrt_system_spec *spec, mabrrt_error *error) {
  // A plug-in may make a file's name of it, so it must not be able to spell a path.
  const char *v = spec->variant;
  if (v && (!*v || v[strspn(v, VARIANT_CHARACTERS)] || strlen(v) > 64)) {
    return error_invalid(error, "/system/variant", "must be 1 to 64 letters, digits, '_' and '-'");
  }
  for (size_t i = 0; i < spec->parameter_count; i++) {
    const mabrrt_parameter *given = &spec->parameters[i];
    if (!require_name(given->name, "/system/parameters", error)) {
      return false;
    }
    if (!require_vector(given->value, max_size(given->value.count, 1), "", error)) {
      return error_within(error, "/system/parameters/%s", given->name);
    }
  }
  for (size_t i = 0; i < spec->forbidden_contact_count; i++) {
    const mabrrt_link_pair *pairs = spec->forbidden_contacts;
    if (!pairs || !pairs[i].first || !pairs[i].second) {
      error_invalid(error, "", "needs two names");
      return error_within(error, "/system/forbidden_contacts/%zu", i);
    }
  }
  return true;
}

static bool create_model(binding *b, const mabrrt_plugin *plugin, const mabrrt_system_spec *spec,
                         mabrrt_error *error) {
  if (!plugin->create || !plugin->step) {
    return error_invalid(error, "/system/name", "is a plug-in with no %s function",
                         plugin->step ? "create" : "step");
  }
  const mabrrt_plugin_request request = {.folder = spec->plugin_folder ? spec->plugin_folder : ".",
                                         .variant = spec->variant,
                                         .parameters = spec->parameters,
                                         .parameter_count = spec->parameter_count,
                                         .step = spec->step,
                                         .forbidden_contacts = spec->forbidden_contacts,
                                         .forbidden_contact_count = spec->forbidden_contact_count};
  mabrrt_error refusal = {.message = "the plug-in refused this system"};
  if (!plugin->create(&request, &b->made, &refusal)) {
    if (refusal.kind == MABRRT_ERROR_RESOURCES) {
      return error_no_resources(error, "memory");
    }
    refusal.field[sizeof refusal.field - 1] = refusal.message[sizeof refusal.message - 1] = 0;
    error_invalid(error, refusal.field, "%s", refusal.message);
    return error_within(error, "/system");
  }
  b->plugin = *plugin;
  return true;
}

bool plugin_configure(robot *r, const system_input *input, mabrrt_error *error) {
  binding *b = r->model = calloc(1, sizeof *b);
  if (!b) {
    return error_no_resources(error, "memory");
  }
  mabrrt_plugin plugin = {0};
  if (!read_entry(&plugin, input->spec->plugin, error) || !check_request(input->spec, error) ||
      !create_model(b, &plugin, input->spec, error)) {
    return false;
  }
  plugin_v1_lists lists;
  if (plugin.version == 1) {
    mabrrt_plugin_v1_convert_model(&b->made, &lists);
  }
  if (!require_positive(b->made.step, "/system/step", error) ||
      !reserved_check_plugin_model(&b->made, error)) {
    return false;
  }
  if (input->spec->forbidden_contact_count > 0 && !b->made.forbids_contacts) {
    return error_invalid(error, "/system/forbidden_contacts", "this plug-in knows no contacts");
  }
  r->step = b->made.step;
  r->step_is_given = true;
  double seconds = b->made.step_seconds > 0 ? b->made.step_seconds : DEFAULT_STEP_SECONDS;
  r->step_work = (size_t)clamp(seconds / SECONDS_PER_WORK, 1, 1e9);

  static const char *const constraints[] = {"the plug-in's test of validity"};
  r->constraint_names = constraints;
  r->constraint_count = b->plugin.validate && !b->made.allows_every_state ? 1 : 0;

  const mabrrt_body_spec *body = &input->spec->body;
  mabrrt_system_spec declaration = {
      .states = b->made.states,
      .controls = b->made.controls,
      .state_count = b->made.state_count,
      .control_count = b->made.control_count,
      .body = body->position_size > 0 || body->shape_count > 0 ? *body : b->made.body,
  };
  return robot_declare(r, &declaration, error);
}

void plugin_release(robot *r) {
  binding *b = r->model;
  if (b && b->plugin.destroy) {
    b->plugin.destroy(b->made.model);
  }
  free(b);
}

bool plugin_open(robot *r) {
  const binding *b = r->model;
  r->instance = b->plugin.create_worker ? b->plugin.create_worker(b->made.model) : b->made.model;
  return r->instance || !b->plugin.create_worker;
}

void plugin_close(robot *r) {
  if (plugin_of(r)->create_worker && plugin_of(r)->destroy_worker) {
    plugin_of(r)->destroy_worker(r->instance);
  }
}

const char *plugin_failure(const robot *r) {
  const bool is_plugin = r->system[ISA_SCALAR]->configure == plugin_configure;
  return is_plugin && plugin_of(r)->failure ? plugin_of(r)->failure(r->instance) : NULL;
}

timing plugin_suggest_timing(const robot *r, const timing_input *input) {
  (void)input;
  const binding *b = r->model;
  return (timing){.max_duration = greater(b->made.max_duration, 0)};
}
