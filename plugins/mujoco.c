// Dynamics from MuJoCo. A problem's `variant` names a model, VARIANT.xml, in the plug-in's folder.
// The state is the joints' positions and velocities (mujoco_state.h), and the controls the
// actuators'.
//
// A model can make MuJoCo read any file, so only the operator supplies them.
#include "mujoco_model.h"
#include "mujoco_simulation.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
  const model *model;
  mjData *data;
} worker;

// ---- Models -------------------------------------------------------------------------------------

static void destroy(void *context) {
  model_destroy(context);
}

static bool create(const mabrrt_plugin_request *request, mabrrt_plugin_model *out,
                   mabrrt_error *error) {
  model *m = model_create(request, error);
  if (!m) {
    return false;
  }
  const size_t state_count = 2 * (size_t)m->physics->nv;
  *out = (mabrrt_plugin_model){
      .model = m,
      .states = m->list.variables,
      .state_count = state_count,
      .controls = m->list.variables + state_count,
      .control_count = (size_t)m->physics->nu,
      .step = request->step > 0 ? request->step : m->physics->opt.timestep,
      .step_seconds = 2e-6 * (double)m->physics->nv * m->substeps,
      .forbids_contacts = true,
      .allows_every_state = !m->forbidden,
  };
  return true;
}

// ---- Workers ------------------------------------------------------------------------------------

static void *create_worker(const void *context) {
  const model *m = context;
  worker *w = malloc(sizeof *w);
  if (w) {
    *w = (worker){m, simulation_create(m->physics)};
  }
  if (w && !w->data) {
    free(w);
    return NULL;
  }
  return w;
}

static void destroy_worker(void *context) {
  worker *w = context;
  mj_deleteData(w->data);
  free(w);
}

static void step(void *context, mabrrt_batch from, mabrrt_batch held, mabrrt_batch to,
                 size_t count) {
  const worker *w = context;
  const mjModel *p = w->model->physics;
  for (size_t n = 0; n < count; n++) {
    state_load(p, w->data, from, n);
    for (size_t i = 0; i < (size_t)p->nu; i++) {
      w->data->ctrl[i] = held.values[i * held.stride + n];
    }
    w->data->time = 0;
    if (simulation_run(p, w->data, w->model->substeps, w->model->forbidden)) {
      state_store(p, w->data, to, n);
      continue;
    }
    for (size_t i = 0; i < 2 * (size_t)p->nv; i++) {
      to.values[i * to.stride + n] = NAN;
    }
  }
}

// MuJoCo's own test of a state, which its collision detection relies on.
static bool has_sound_positions(const mjModel *p, const mjData *d) {
  for (size_t i = 0; i < (size_t)p->nq; i++) {
    if (mju_isBad(d->qpos[i])) {
      return false;
    }
  }
  return true;
}

static void validate(void *context, mabrrt_batch states, size_t count, bool *valid) {
  const worker *w = context;
  const mjModel *p = w->model->physics;
  for (size_t n = 0; n < count; n++) {
    state_load(p, w->data, states, n);
    const double depth = has_sound_positions(p, w->data)
                             ? simulation_forbidden_depth(w->model->forbidden, p, w->data)
                             : 0;
    if (isnan(depth)) {
      simulation_reset(p, w->data);
    }
    valid[n] = depth < 0;
  }
}

const mabrrt_plugin mabrrt_plugin_entry = {
    .version = MABRRT_PLUGIN_VERSION,
    .description = "MuJoCo, on the operator's model that `variant` names",
    .create = create,
    .destroy = destroy,
    .create_worker = create_worker,
    .destroy_worker = destroy_worker,
    .step = step,
    .validate = validate,
};
