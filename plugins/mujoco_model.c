#include "mujoco_model.h"

#include "mujoco_contacts.h"
#include "mujoco_simulation.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
  MOST_SUBSTEPS = 1000,
  TRIALS = 4,
  TRIAL_STEPS = 8
};

static bool refuse(mabrrt_error *error, const char *field, const char *message) {
  snprintf(error->field, sizeof error->field, "%s", field);
  snprintf(error->message, sizeof error->message, "%s", message);
  return false;
}

static bool refuse_model(mabrrt_error *error, const char *reason) {
  snprintf(error->field, sizeof error->field, "/variant");
  snprintf(error->message, sizeof error->message,
           "%.200s. Python's mabrrt.Simulator.from_mujoco takes more models (docs/mujoco.md)",
           reason);
  return false;
}

// ---- Reading a model ----------------------------------------------------------------------------

static bool has_plain_actuators(const mjModel *p) {
#if mjVERSION_HEADER >= 3011000
  for (size_t i = 0; i < (size_t)p->nactuator; i++) {
    if (p->actuator_ctrlnum[i] != 1) {
      return false;
    }
  }
#endif
  return p->nu <= MABRRT_MAX_DIMENSIONS;
}

// Why the model has more state than positions and velocities, or NULL if it shows none.
static const char *other_state(const mjModel *p) {
  if (p->na > 0) {
    return "the model may have no actuator with a state of its own";
  }
#if mjVERSION_HEADER >= 230
  if (p->nplugin > 0) {
    return "the model may use no engine plug-in, since one can keep a state of its own";
  }
#endif
#if mjVERSION_HEADER >= 300
  // The rest are inputs, which stay as the model sets them.
  const int known = mjSTATE_TIME | mjSTATE_QPOS | mjSTATE_QVEL | mjSTATE_WARMSTART | mjSTATE_CTRL |
                    mjSTATE_QFRC_APPLIED | mjSTATE_XFRC_APPLIED | mjSTATE_EQ_ACTIVE |
                    mjSTATE_MOCAP_POS | mjSTATE_MOCAP_QUAT | mjSTATE_USERDATA;
  if (mj_stateSize(p, ((1 << mjNSTATE) - 1) & ~known) > 0) {
    return "the model has a state besides positions and velocities, such as a delay, a history or "
           "a spring that yields";
  }
#endif
  return NULL;
}

// MuJoCo leaves some things out of its list of states, such as which bodies sleep. Flags are known
// by name, since their numbers change between versions.
static bool check_flags(const mjModel *p, mabrrt_error *error) {
  static const char *const stateless[] = {"Override", "Energy", "Fwdinv",      "InvDiscrete",
                                          "MultiCCD", "Island", "Sensornoise", "DiagExact"};
  for (int flag = 0; flag < mjNENABLE; flag++) {
    bool is_safe = !(p->opt.enableflags & 1 << flag);
    for (size_t i = 0; i < sizeof stateless / sizeof *stateless; i++) {
      is_safe |= strcmp(mjENABLESTRING[flag], stateless[i]) == 0;
    }
    if (!is_safe) {
      char message[sizeof error->message];
      snprintf(message, sizeof message,
               "the model may not enable the flag %s, with which a step may depend on earlier ones",
               mjENABLESTRING[flag]);
      return refuse_model(error, message);
    }
  }
  return true;
}

static bool tendons_ignore_turns(const mjModel *p, int joint) {
  for (size_t i = 0; i < (size_t)p->nwrap; i++) {
    int type = p->wrap_type[i];
    bool follows_poses = type == mjWRAP_PULLEY || type == mjWRAP_SITE || type == mjWRAP_SPHERE ||
                         type == mjWRAP_CYLINDER;
    if (!follows_poses && (type != mjWRAP_JOINT || p->wrap_objid[i] == joint)) {
      return false;
    }
  }
  return true;
}

static bool equalities_ignore_turns(const mjModel *p, int joint) {
  for (size_t i = 0; i < (size_t)p->neq; i++) {
    int type = p->eq_type[i];
    bool is_indirect = type == mjEQ_CONNECT || type == mjEQ_WELD || type == mjEQ_TENDON;
    if (!is_indirect &&
        (type != mjEQ_JOINT || p->eq_obj1id[i] == joint || p->eq_obj2id[i] == joint)) {
      return false;
    }
  }
  return true;
}

// The second parameter of an affine gain or bias multiplies the actuator's length.
static bool actuators_ignore_turns(const mjModel *p, int joint) {
  for (size_t i = 0; i < (size_t)p->nu; i++) {
    int type = p->actuator_trntype[i], gain = p->actuator_gaintype[i];
    int bias = p->actuator_biastype[i];
    bool is_indirect = type == mjTRN_SLIDERCRANK || type == mjTRN_TENDON || type == mjTRN_SITE ||
                       type == mjTRN_BODY;
    bool is_on_another =
        (type == mjTRN_JOINT || type == mjTRN_JOINTINPARENT) && p->actuator_trnid[2 * i] != joint;
    bool ignores_length = (gain == mjGAIN_FIXED ||
                           (gain == mjGAIN_AFFINE && p->actuator_gainprm[i * mjNGAIN + 1] == 0)) &&
                          (bias == mjBIAS_NONE ||
                           (bias == mjBIAS_AFFINE && p->actuator_biasprm[i * mjNBIAS + 1] == 0));
    if (!is_indirect && !is_on_another && !ignores_length) {
      return false;
    }
  }
  return true;
}

static bool looks_periodic(const mjModel *p, int joint) {
  return p->jnt_type[joint] == mjJNT_HINGE && !p->jnt_limited[joint] &&
         p->jnt_stiffness[joint] == 0 && tendons_ignore_turns(p, joint) &&
         equalities_ignore_turns(p, joint) && actuators_ignore_turns(p, joint);
}

// ---- Trying a model -----------------------------------------------------------------------------

// Spread evenly between the two as `draw` counts up.
static double scatter(size_t draw, double low, double high) {
  return low + (high - low) * fmod(0.6180339887498949 * (double)(draw + 1), 1);
}

static void set_trial_controls(const mjModel *p, mjData *d, size_t draw) {
  for (size_t i = 0; i < (size_t)p->nu; i++) {
    d->ctrl[i] =
        scatter(draw + 7 * i, p->actuator_ctrlrange[2 * i], p->actuator_ctrlrange[2 * i + 1]);
  }
}

// Near the model's own pose, and moving.
static void start_trial(const mjModel *p, mjData *d, size_t trial) {
  simulation_reset(p, d);
  mjtNum shift[MABRRT_MAX_DIMENSIONS] = {0};
  for (size_t i = 0; i < (size_t)p->nv; i++) {
    shift[i] = scatter(trial + 5 * i, -0.1, 0.1);
    d->qvel[i] = scatter(trial + 11 * i + 3, -1, 1);
  }
  mj_integratePos(p, d->qpos, shift, 1);
  set_trial_controls(p, d, trial);
}

// Whether a simulation that runs on ever differs from a new one that is given its state.
static bool remembers(const mjModel *p, mjData *running, mjData *fresh) {
  const size_t qpos_size = (size_t)p->nq * sizeof(mjtNum),
               qvel_size = (size_t)p->nv * sizeof(mjtNum);
  for (size_t trial = 0; trial < TRIALS; trial++) {
    start_trial(p, running, trial);
    running->time = 12.3 * (double)(trial * trial * trial);
    for (size_t i = 0; i < TRIAL_STEPS; i++) {
      simulation_reset(p, fresh);
      memcpy(fresh->qpos, running->qpos, qpos_size);
      memcpy(fresh->qvel, running->qvel, qvel_size);
      set_trial_controls(p, running, trial + i);
      set_trial_controls(p, fresh, trial + i);
      if (!simulation_run(p, running, 1, NULL) || !simulation_run(p, fresh, 1, NULL)) {
        break;
      }
      if (memcmp(running->qpos, fresh->qpos, qpos_size) != 0 ||
          memcmp(running->qvel, fresh->qvel, qvel_size) != 0) {
        return true;
      }
    }
  }
  return false;
}

// Whether whole turns of a hinge change a step by no more than rounding does. Many turns show a
// weak spring, and one with slack.
static bool acts_periodic(const mjModel *p, int joint, mjData *plain, mjData *turned) {
  static const double turns[TRIALS] = {1, -1, 101, -100};
  mjModel untouched = *p;  // contacts follow from poses alone, and would magnify the rounding
  untouched.opt.disableflags |= mjDSBL_CONTACT;
  for (size_t trial = 0; trial < TRIALS; trial++) {
    start_trial(p, plain, trial);
    start_trial(p, turned, trial);
    turned->qpos[p->jnt_qposadr[joint]] += 2 * mjPI * turns[trial];
    if (!simulation_run(&untouched, plain, 1, NULL) ||
        !simulation_run(&untouched, turned, 1, NULL)) {
      return false;
    }
    for (size_t i = 0; i < (size_t)p->nv; i++) {
      if (!(fabs(plain->qvel[i] - turned->qvel[i]) <= 1e-9 * (1 + fabs(plain->qvel[i])))) {
        return false;
      }
    }
  }
  return true;
}

// Refuses a model that remembers, and marks the hinges that may wrap.
static bool try_out(model *m, mabrrt_error *error) {
  const mjModel *p = m->physics;
  mjData *first = simulation_create(p), *second = simulation_create(p);
  bool is_fit = first && second;
  if (!is_fit) {
    error->kind = MABRRT_ERROR_RESOURCES;
  } else if (remembers(p, first, second)) {
    is_fit = refuse_model(
        error, "a step of this model depends on the time or on earlier steps, and not only on "
               "positions, velocities and controls");
  }
  for (int joint = 0; is_fit && joint < p->njnt; joint++) {
    m->list.variables[p->jnt_dofadr[joint]].is_angle |=
        looks_periodic(p, joint) && acts_periodic(p, joint, first, second);
  }
  mj_deleteData(first);
  mj_deleteData(second);
  return is_fit;
}

// ---- Models -------------------------------------------------------------------------------------

static bool load(model *m, const mabrrt_plugin_request *request, mabrrt_error *error) {
  if (mj_version() != mjVERSION_HEADER) {
    return refuse(error, "/name", "was built for another version of MuJoCo than the daemon loaded");
  }
  char path[4096], message[1024] = "";
  snprintf(path, sizeof path, "%s/%s.xml", request->folder,
           request->variant ? request->variant : "");
  if (!request->variant || access(path, R_OK) != 0) {
    return refuse(error, "/variant", "must name a MuJoCo model in the operator's plug-in folder");
  }
  m->physics = simulation_load_file(path, message, sizeof message);
  if (!m->physics) {
    fprintf(stderr, "%s: %s\n", path, message);  // it may name the operator's files
    return refuse_model(error, "this MuJoCo cannot load the model; the daemon's log says why");
  }
  return true;
}

static bool check(const mjModel *p, mabrrt_error *error) {
  if (2 * p->nv > MABRRT_MAX_DIMENSIONS) {
    char message[sizeof error->message];
    snprintf(
        message, sizeof message,
        "the model has %d degrees of freedom, and a state has room for %d with their velocities, "
        "here and in Simulator.from_mujoco",
        (int)p->nv, MABRRT_MAX_DIMENSIONS / 2);
    return refuse(error, "/variant", message);
  }
  if (!has_plain_actuators(p)) {
    return refuse_model(error, "the model may have up to 32 actuators, each with one input");
  }
  for (size_t i = 0; i < (size_t)p->nu; i++) {
    if (!p->actuator_ctrllimited[i]) {
      return refuse_model(error, "each of the model's actuators needs a ctrlrange");
    }
  }
  const char *reason = other_state(p);
  return reason ? refuse_model(error, reason) : check_flags(p, error);
}

static bool read_parameters(state_settings *settings, const mabrrt_plugin_request *request,
                            mabrrt_error *error) {
  for (size_t i = 0; i < request->parameter_count; i++) {
    const char *name = request->parameters[i].name;
    const double value = request->parameters[i].value.values[0];
    if (strcmp(name, "velocity_weight") == 0 && value > 0) {
      settings->velocity_weight = value;
    } else if (strcmp(name, "soft_limits") == 0 && (value == 0 || value == 1)) {
      settings->soft_limits = value == 1;
    } else {
      return refuse(error, "/parameters",
                    "may hold only \"velocity_weight\", above 0, and \"soft_limits\", 0 or 1");
    }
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

void model_destroy(model *m) {
  if (m->physics) {
    mj_deleteModel(m->physics);
  }
  free(m->forbidden);
  free(m);
}

model *model_create(const mabrrt_plugin_request *request, mabrrt_error *error) {
  state_settings settings = {.velocity_weight = 0.1};
  if (!read_parameters(&settings, request, error)) {
    return NULL;
  }
  model *m = calloc(1, sizeof *m);
  if (!m) {
    error->kind = MABRRT_ERROR_RESOURCES;
    return NULL;
  }
  bool is_fit = load(m, request, error) && check(m->physics, error);
  if (is_fit) {
    state_describe(&m->list, m->physics, settings);
    is_fit = set_substeps(m, request->step, error) && try_out(m, error) &&
             contacts_forbid(&m->forbidden, m->physics, request, error);
  }
  if (!is_fit) {
    model_destroy(m);
    return NULL;
  }
  return m;
}
