// Plug-ins that were compiled against version 1 of the interface. The types here are what they have
// built in. Never change them.
#include "common/daemon_only.h"

#include <string.h>

// ---- Types that are converted -------------------------------------------------------------------

typedef struct {
  const double *values;
  size_t count;
} vector_v1;

typedef struct {
  const char *name;
  double min, max;
  bool is_angle;
  double weight;
} variable_v1;

typedef struct {
  int type;
  vector_v1 center, size;
  double radius;
  vector_v1 orientation;
  double height;
  vector_v1 vertices;
} shape_v1;

typedef struct {
  const char *const *position;
  size_t position_size;
  const char *heading, *pitch, *roll;
  const shape_v1 *shapes;
  size_t shape_count;
} body_v1;

typedef struct {
  void *model;
  const variable_v1 *states, *controls;
  size_t state_count, control_count;
  body_v1 body;
  double step, max_duration, step_seconds;
} model_v1;

// ---- Types that today's begin with, and so need no converting -----------------------------------

typedef struct {
  const char *name;
  vector_v1 value;
} parameter_v1;

typedef struct {
  const char *folder, *variant;
  const parameter_v1 *parameters;
  size_t parameter_count;
  double step;
} request_v1;

typedef struct {
  int kind;
  char field[128], message[384];
  size_t column;
} error_v1;

typedef struct {
  double *values;
  size_t stride;
} batch_v1;

typedef void (*function_v1)(void);

typedef struct {
  int version;
  const char *description;
  function_v1 create, destroy, create_worker, destroy_worker, step, validate, cost;
} entry_v1;

#define SAME_PLACE(old, now, field)                                                                \
  _Static_assert(offsetof(old, field) == offsetof(now, field), #now "." #field " has moved")
#define SAME_SIZE(old, now) _Static_assert(sizeof(old) == sizeof(now), #now " has changed its size")

SAME_SIZE(vector_v1, mabrrt_vector);
SAME_PLACE(vector_v1, mabrrt_vector, count);
SAME_SIZE(parameter_v1, mabrrt_parameter);
SAME_PLACE(parameter_v1, mabrrt_parameter, value);
SAME_SIZE(batch_v1, mabrrt_batch);
SAME_PLACE(batch_v1, mabrrt_batch, stride);
SAME_SIZE(error_v1, mabrrt_error);
SAME_PLACE(error_v1, mabrrt_error, field);
SAME_PLACE(error_v1, mabrrt_error, message);
SAME_PLACE(error_v1, mabrrt_error, column);
SAME_PLACE(request_v1, mabrrt_plugin_request, variant);
SAME_PLACE(request_v1, mabrrt_plugin_request, parameters);
SAME_PLACE(request_v1, mabrrt_plugin_request, parameter_count);
SAME_PLACE(request_v1, mabrrt_plugin_request, step);
SAME_PLACE(entry_v1, mabrrt_plugin, description);
SAME_PLACE(entry_v1, mabrrt_plugin, create);
SAME_PLACE(entry_v1, mabrrt_plugin, destroy);
SAME_PLACE(entry_v1, mabrrt_plugin, create_worker);
SAME_PLACE(entry_v1, mabrrt_plugin, destroy_worker);
SAME_PLACE(entry_v1, mabrrt_plugin, step);
SAME_PLACE(entry_v1, mabrrt_plugin, validate);
SAME_PLACE(entry_v1, mabrrt_plugin, cost);
SAME_PLACE(model_v1, mabrrt_plugin_model, model);  // so that any model can be destroyed

_Static_assert(sizeof(void *) != 8 || (sizeof(variable_v1) == 40 && sizeof(shape_v1) == 88 &&
                                       sizeof(model_v1) == 120 && sizeof(entry_v1) == 72),
               "version 1 was released with these sizes");

// ---- Converting ---------------------------------------------------------------------------------

mabrrt_plugin mabrrt_plugin_v1_entry(const void *entry) {
  mabrrt_plugin plugin = {0};
  memcpy(&plugin, entry, sizeof(entry_v1));
  return plugin;
}

static mabrrt_vector convert_vector(vector_v1 old) {
  return (mabrrt_vector){old.values, old.count};
}

static const mabrrt_variable *convert_variables(mabrrt_variable *out, const variable_v1 *old,
                                                size_t count) {
  if (count > MABRRT_MAX_DIMENSIONS) {
    return NULL;
  }
  for (size_t i = 0; i < count; i++) {
    out[i] = (mabrrt_variable){.name = old[i].name,
                               .min = old[i].min,
                               .max = old[i].max,
                               .is_angle = old[i].is_angle,
                               .weight = old[i].weight};
  }
  return out;
}

static const mabrrt_shape *convert_shapes(mabrrt_shape *out, const shape_v1 *old, size_t count) {
  if (count > MABRRT_MAX_BODY_PARTS) {
    return NULL;
  }
  for (size_t i = 0; i < count; i++) {
    out[i] = (mabrrt_shape){.type = (mabrrt_shape_type)old[i].type,
                            .center = convert_vector(old[i].center),
                            .size = convert_vector(old[i].size),
                            .radius = old[i].radius,
                            .orientation = convert_vector(old[i].orientation),
                            .height = old[i].height,
                            .vertices = convert_vector(old[i].vertices)};
  }
  return out;
}

void mabrrt_plugin_v1_convert_model(mabrrt_plugin_model *model, plugin_v1_lists *lists) {
  // Source that spells its version as 1 has today's layout once it is compiled again. Every model
  // needs a step, and the one that was compiled then cannot have written to where it is now.
  _Static_assert(offsetof(mabrrt_plugin_model, step) >= sizeof(model_v1),
                 "the layouts must differ");
  if (model->step != 0) {
    return;
  }
  model_v1 old;
  memcpy(&old, model, sizeof old);
  if (!(old.step > 0)) {
    return;  // with no step in either layout, it will be refused, and its lists cannot be read
  }
  *model = (mabrrt_plugin_model){
      .model = old.model,
      .states = convert_variables(lists->states, old.states, old.state_count),
      .controls = convert_variables(lists->controls, old.controls, old.control_count),
      .state_count = old.state_count,
      .control_count = old.control_count,
      .body = {.position = old.body.position,
               .position_size = old.body.position_size,
               .heading = old.body.heading,
               .pitch = old.body.pitch,
               .roll = old.body.roll,
               .shapes = convert_shapes(lists->shapes, old.body.shapes, old.body.shape_count),
               .shape_count = old.body.shape_count},
      .step = old.step,
      .max_duration = old.max_duration,
      .step_seconds = old.step_seconds};
}
