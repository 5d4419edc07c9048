#include "mujoco_state.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#define NAME_CHARACTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_0123456789"

// Under soft limits, a joint's bounds lie beyond its limits by this share of its range.
#define SOFT_LIMIT_SLACK 0.25

typedef char variable_name[MABRRT_MAX_NAME_LENGTH + 1];

// ---- Names --------------------------------------------------------------------------------------

// Makes any name one that the daemon takes. With none, it is the kind and the index.
static void spell(variable_name out, const char *given, const char *kind, int index) {
  if (!*given) {
    snprintf(out, sizeof(variable_name), "%s%d", kind, index);
    return;
  }
  snprintf(out, sizeof(variable_name), "%s%s", *given >= '0' && *given <= '9' ? "_" : "", given);
  for (char *c = out; *c; c++) {
    if (!strchr(NAME_CHARACTERS, *c)) {
      *c = '_';
    }
  }
}

static bool is_taken(const variable_list *list, const char *name) {
  for (size_t i = 0; i < list->count; i++) {
    if (strcmp(list->names[i], name) == 0) {
      return true;
    }
  }
  return false;
}

// A name that is taken gets a number at its end.
static void append(variable_list *list, const char *stem, const char *suffix, mabrrt_variable v) {
  char *name = list->names[list->count];
  snprintf(name, sizeof(variable_name), "%s%s", stem, suffix);
  for (int number = 2; is_taken(list, name); number++) {
    snprintf(name, sizeof(variable_name), "%.40s%s_%d", stem, suffix, number);
  }
  v.name = name;
  list->variables[list->count++] = v;
}

// ---- Describing ---------------------------------------------------------------------------------

static bool has_quaternion(const mjModel *p, int joint) {
  return p->jnt_type[joint] == mjJNT_FREE || p->jnt_type[joint] == mjJNT_BALL;
}

// A free joint seldom has a name of its own, and then takes its body's.
static void name_joint(variable_name out, const mjModel *p, int joint) {
  const char *name = p->names + p->name_jntadr[joint];
  if (!*name && p->jnt_type[joint] == mjJNT_FREE) {
    name = p->names + p->name_bodyadr[p->jnt_bodyid[joint]];
  }
  spell(out, name, "joint", joint);
}

static void describe_position(variable_list *list, const mjModel *p, int joint, bool soft_limits) {
  const mabrrt_variable unbounded = {.min = -INFINITY, .max = INFINITY};
  const mabrrt_variable angle = {.min = -INFINITY, .max = INFINITY, .is_angle = true};
  variable_name name;
  name_joint(name, p, joint);
  if (p->jnt_type[joint] == mjJNT_FREE) {
    append(list, name, "_x", unbounded);
    append(list, name, "_y", unbounded);
    append(list, name, "_z", unbounded);
  }
  if (has_quaternion(p, joint)) {
    append(list, name, "_yaw", angle);
    append(list, name, "_pitch", angle);
    append(list, name, "_roll", angle);
  } else if (p->jnt_limited[joint]) {
    const mjtNum *range = p->jnt_range + 2 * (size_t)joint;
    const double slack = soft_limits ? SOFT_LIMIT_SLACK * (range[1] - range[0]) : 0;
    append(list, name, "", (mabrrt_variable){.min = range[0] - slack, .max = range[1] + slack});
  } else {
    append(list, name, "", unbounded);
  }
}

static void describe_velocity(variable_list *list, const mjModel *p, int joint, double weight) {
  static const char *const suffixes[][7] = {
      [mjJNT_FREE] = {"_vx", "_vy", "_vz", "_wx", "_wy", "_wz"},
      [mjJNT_BALL] = {"_wx", "_wy", "_wz"},
      [mjJNT_SLIDE] = {"_vel"},
      [mjJNT_HINGE] = {"_vel"},
  };
  variable_name name;
  name_joint(name, p, joint);
  for (const char *const *suffix = suffixes[p->jnt_type[joint]]; *suffix; suffix++) {
    append(list, name, *suffix,
           (mabrrt_variable){.min = -INFINITY, .max = INFINITY, .weight = weight});
  }
}

void state_describe(variable_list *list, const mjModel *p, state_settings settings) {
  for (int joint = 0; joint < p->njnt; joint++) {
    describe_position(list, p, joint, settings.soft_limits);
  }
  for (int joint = 0; joint < p->njnt; joint++) {
    describe_velocity(list, p, joint, settings.velocity_weight);
  }
  for (int i = 0; i < p->nu; i++) {
    const mjtNum *range = p->actuator_ctrlrange + 2 * (size_t)i;
    variable_name name;
    spell(name, p->names + p->name_actuatoradr[i], "actuator", i);
    append(list, name, is_taken(list, name) ? "_ctrl" : "",
           (mabrrt_variable){.min = range[0], .max = range[1]});
  }
}

// ---- Converting ---------------------------------------------------------------------------------
//
// With half angles, a turn about z, the new y and the new x has the quaternion (w, x, y, z) where
//
//   w + y = (cos pitch + sin pitch) cos(yaw - roll),   z - x = (the same) sin(yaw - roll),
//   w - y = (cos pitch - sin pitch) cos(yaw + roll),   z + x = (the same) sin(yaw + roll).
//
// Solved in this form, it loses no digits where the pitch is a right angle.

static void to_quaternion(mjtNum *q, const double *angles) {
  const double yaw = angles[0] / 2, pitch = angles[1] / 2, roll = angles[2] / 2;
  const double up = (cos(pitch) + sin(pitch)) / 2, down = (cos(pitch) - sin(pitch)) / 2;
  q[0] = up * cos(yaw - roll) + down * cos(yaw + roll);
  q[1] = down * sin(yaw + roll) - up * sin(yaw - roll);
  q[2] = up * cos(yaw - roll) - down * cos(yaw + roll);
  q[3] = down * sin(yaw + roll) + up * sin(yaw - roll);
}

static void to_angles(double *angles, const mjtNum *q) {
  const double w = q[0], x = q[1], y = q[2], z = q[3];
  const double difference = atan2(z - x, w + y), sum = atan2(z + x, w - y);
  angles[0] = sum + difference;
  angles[1] = 2 * atan2(hypot(w + y, z - x), hypot(w - y, z + x)) - mjPI / 2;
  angles[2] = sum - difference;
}

// How many of a joint's positions are the same in both forms. They come first.
static size_t plain_positions(const mjModel *p, int joint) {
  return p->jnt_type[joint] == mjJNT_FREE ? 3 : p->jnt_type[joint] == mjJNT_BALL ? 0 : 1;
}

void state_load(const mjModel *p, mjData *d, mabrrt_batch states, size_t n) {
  const size_t freedoms = (size_t)p->nv;
  double positions[MABRRT_MAX_DIMENSIONS] = {0};
  for (size_t i = 0; i < freedoms; i++) {
    positions[i] = states.values[i * states.stride + n];
    d->qvel[i] = states.values[(freedoms + i) * states.stride + n];
  }
  for (int joint = 0; joint < p->njnt; joint++) {
    const double *from = positions + p->jnt_dofadr[joint];
    mjtNum *to = d->qpos + p->jnt_qposadr[joint];
    const size_t plain = plain_positions(p, joint);
    memcpy(to, from, plain * sizeof *to);
    if (has_quaternion(p, joint)) {
      to_quaternion(to + plain, from + plain);
    }
  }
}

void state_store(const mjModel *p, const mjData *d, mabrrt_batch states, size_t n) {
  const size_t freedoms = (size_t)p->nv;
  double positions[MABRRT_MAX_DIMENSIONS] = {0};
  for (int joint = 0; joint < p->njnt; joint++) {
    const mjtNum *from = d->qpos + p->jnt_qposadr[joint];
    double *to = positions + p->jnt_dofadr[joint];
    const size_t plain = plain_positions(p, joint);
    memcpy(to, from, plain * sizeof *to);
    if (has_quaternion(p, joint)) {
      to_angles(to + plain, from + plain);
    }
  }
  for (size_t i = 0; i < freedoms; i++) {
    states.values[i * states.stride + n] = positions[i];
    states.values[(freedoms + i) * states.stride + n] = d->qvel[i];
  }
}
