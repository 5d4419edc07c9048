// Dynamics from MuJoCo. A problem's `variant` names a model, VARIANT.xml, in the plug-in's folder.
// The state is each joint's position and then each one's velocity; the controls are the actuators'.
//
// A model can make MuJoCo read any file, so only the operator supplies them.
#include "mabrrt_plugin.h"

#include <math.h>
#include <mujoco/mujoco.h>
#include <pthread.h>
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
  MOST_SUBSTEPS = 1000
};

typedef struct {
  mjModel *physics;
  int substeps;
  mabrrt_variable states[MABRRT_MAX_DIMENSIONS], controls[MABRRT_MAX_DIMENSIONS];
  char velocity_names[MABRRT_MAX_DIMENSIONS][MABRRT_MAX_NAME_LENGTH + 1];
} model;

typedef struct {
  const model *model;
  mjData *data;
} worker;

// ---- Errors -------------------------------------------------------------------------------------

// MuJoCo ends the process on an error, unless its handler jumps out.
static _Thread_local jmp_buf way_out;
static pthread_mutex_t loading = PTHREAD_MUTEX_INITIALIZER;

static void jump_out(const char *message) {
  (void)message;
  longjmp(way_out, 1);
}

// Otherwise each warning is appended to a file in the working directory.
static void ignore(const char *message) {
  (void)message;
}

__attribute__((constructor)) static void install_handlers(void) {
  mju_user_error = jump_out;
  mju_user_warning = ignore;
}

static bool refuse(mabrrt_error *error, const char *field, const char *message) {
  snprintf(error->field, sizeof error->field, "%s", field);
  snprintf(error->message, sizeof error->message, "%s", message);
  return false;
}

// ---- Models -------------------------------------------------------------------------------------

static mjModel *load_file(const char *path, char *message, int size) {
  if (setjmp(way_out)) {
    return NULL;
  }
  return mj_loadXML(path, NULL, message, size);
}

static bool load(model *m, const mabrrt_plugin_request *request, mabrrt_error *error) {
  char path[4096], message[1024] = "";
  snprintf(path, sizeof path, "%s/%s.xml", request->folder,
           request->variant ? request->variant : "");
  if (!request->variant || access(path, R_OK) != 0) {
    return refuse(error, "/variant", "must name a MuJoCo model in the operator's plug-in folder");
  }
  pthread_mutex_lock(&loading);
  m->physics = load_file(path, message, sizeof message);
  pthread_mutex_unlock(&loading);
  if (!m->physics) {
    fprintf(stderr, "%s: %s\n", path, message);  // it may name the operator's files
    return refuse(error, "/variant", "MuJoCo cannot load this model; the daemon's log says why");
  }
  return true;
}

static bool describe(model *m, double velocity_weight, mabrrt_error *error) {
  const mjModel *p = m->physics;
  if (p->nq != p->njnt || p->na > 0 || 2 * p->njnt > MABRRT_MAX_DIMENSIONS ||
      p->nu > MABRRT_MAX_DIMENSIONS) {
    return refuse(
        error, "/variant",
        "the model may have up to 16 slide and hinge joints, and no actuator with a state");
  }
  for (size_t i = 0; i < (size_t)p->njnt; i++) {
    const char *name = p->names + p->name_jntadr[i];
    bool limited = p->jnt_limited[i];
    m->states[i] = (mabrrt_variable){.name = name,
                                     .min = limited ? p->jnt_range[2 * i] : -INFINITY,
                                     .max = limited ? p->jnt_range[2 * i + 1] : INFINITY,
                                     .is_angle = p->jnt_type[i] == mjJNT_HINGE && !limited};
    snprintf(m->velocity_names[i], sizeof m->velocity_names[i], "%s_vel", name);
    m->states[(size_t)p->njnt + i] =
        (mabrrt_variable){m->velocity_names[i], -INFINITY, INFINITY, .weight = velocity_weight};
  }
  for (size_t i = 0; i < (size_t)p->nu; i++) {
    if (!p->actuator_ctrllimited[i]) {
      return refuse(error, "/variant", "each of the model's actuators needs a ctrlrange");
    }
    m->controls[i] = (mabrrt_variable){.name = p->names + p->name_actuatoradr[i],
                                       .min = p->actuator_ctrlrange[2 * i],
                                       .max = p->actuator_ctrlrange[2 * i + 1]};
  }
  return true;
}

static bool set_substeps(model *m, double step, mabrrt_error *error) {
  double ratio = step > 0 ? step / m->physics->opt.timestep : 1;
  if (ratio < 0.5 || ratio > MOST_SUBSTEPS || fabs(ratio - round(ratio)) > 1e-6) {
    return refuse(error, "/step", "must be 1 to 1000 times the model's timestep, in whole numbers");
  }
  m->substeps = (int)round(ratio);
  return true;
}

static void destroy(void *context) {
  model *m = context;
  if (m && m->physics) {
    mj_deleteModel(m->physics);
  }
  free(m);
}

static bool create(const mabrrt_plugin_request *request, mabrrt_plugin_model *out,
                   mabrrt_error *error) {
  double velocity_weight = 0.1;
  for (size_t i = 0; i < request->parameter_count; i++) {
    velocity_weight = request->parameters[i].value.values[0];
    if (strcmp(request->parameters[i].name, "velocity_weight") != 0 || velocity_weight <= 0) {
      return refuse(error, "/parameters", "may hold only \"velocity_weight\", above 0");
    }
  }
  model *m = calloc(1, sizeof *m);
  if (!m) {
    error->kind = MABRRT_ERROR_RESOURCES;
    return false;
  }
  if (!load(m, request, error) || !describe(m, velocity_weight, error) ||
      !set_substeps(m, request->step, error)) {
    destroy(m);
    return false;
  }
  *out = (mabrrt_plugin_model){
      .model = m,
      .states = m->states,
      .state_count = 2 * (size_t)m->physics->njnt,
      .controls = m->controls,
      .control_count = (size_t)m->physics->nu,
      .step = request->step > 0 ? request->step : m->physics->opt.timestep,
      .step_seconds = 2e-6 * m->physics->nv * m->substeps,
  };
  return true;
}

// ---- Workers ------------------------------------------------------------------------------------

static mjData *make_data(const mjModel *physics) {
  if (setjmp(way_out)) {
    return NULL;
  }
  return mj_makeData(physics);
}

static void *create_worker(const void *context) {
  const model *m = context;
  worker *w = malloc(sizeof *w);
  if (w) {
    *w = (worker){m, make_data(m->physics)};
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

// Returns false if the simulation failed. MuJoCo resets a state that is not finite and goes on,
// with only a warning to show for it.
static bool simulate(const worker *w) {
  mjData *d = w->data;
  d->time = 0;
  d->pstack = 0;  // an error may have left it anywhere
  memset(d->warning, 0, sizeof d->warning);
  mju_zero(d->qacc_warmstart, w->model->physics->nv);  // or a step would depend on the one before
  if (setjmp(way_out)) {
    return false;
  }
  for (int i = 0; i < w->model->substeps; i++) {
    mj_step(w->model->physics, w->data);
    for (size_t kind = 0; kind < mjNWARNING; kind++) {
      if (w->data->warning[kind].number > 0) {
        return false;
      }
    }
  }
  return true;
}

static void step(void *context, mabrrt_batch from, mabrrt_batch held, mabrrt_batch to,
                 size_t count) {
  const worker *w = context;
  const size_t joints = (size_t)w->model->physics->njnt, actuators = (size_t)w->model->physics->nu;
  for (size_t n = 0; n < count; n++) {
    for (size_t i = 0; i < joints; i++) {
      w->data->qpos[i] = from.values[i * from.stride + n];
      w->data->qvel[i] = from.values[(joints + i) * from.stride + n];
    }
    for (size_t i = 0; i < actuators; i++) {
      w->data->ctrl[i] = held.values[i * held.stride + n];
    }
    bool sound = simulate(w);
    for (size_t i = 0; i < joints; i++) {
      to.values[i * to.stride + n] = sound ? w->data->qpos[i] : NAN;
      to.values[(joints + i) * to.stride + n] = sound ? w->data->qvel[i] : NAN;
    }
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
};
