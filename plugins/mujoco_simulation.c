#include "mujoco_simulation.h"

#include "mujoco_contacts.h"

#include <math.h>
#include <pthread.h>
#include <setjmp.h>

// A step stops at a forbidden contact of this depth, which outlasts the rounding of its state.
#define SURE_DEPTH 1e-9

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

// ---- Loading ------------------------------------------------------------------------------------

static mjModel *load_guarded(const char *path, char *message, int size) {
  if (setjmp(way_out)) {
    return NULL;
  }
  return mj_loadXML(path, NULL, message, size);
}

mjModel *simulation_load_file(const char *path, char *message, int size) {
  pthread_mutex_lock(&loading);
  mjModel *physics = load_guarded(path, message, size);
  pthread_mutex_unlock(&loading);
  return physics;
}

// ---- Simulating ---------------------------------------------------------------------------------

mjData *simulation_create(const mjModel *physics) {
  if (setjmp(way_out)) {
    return NULL;
  }
  return mj_makeData(physics);
}

void simulation_reset(const mjModel *physics, mjData *d) {
  if (!setjmp(way_out)) {
    mj_resetData(physics, d);
  }
}

// MuJoCo resets a state that is not finite and goes on, with only a warning to show for it.
static bool has_warned(const mjData *d) {
  for (size_t kind = 0; kind < mjNWARNING; kind++) {
    if (d->warning[kind].number > 0) {
      return true;
    }
  }
  return false;
}

static bool step_soundly(const mjModel *physics, mjData *d) {
  if (setjmp(way_out)) {
    return false;
  }
  mj_step(physics, d);
  return !has_warned(d);
}

double simulation_forbidden_depth(const bool *forbidden, const mjModel *physics, mjData *d) {
  if (setjmp(way_out)) {
    return NAN;
  }
  const double depth = contacts_depth(forbidden, physics, d);
  return has_warned(d) ? NAN : depth;
}

bool simulation_run(const mjModel *physics, mjData *d, int substeps, const bool *forbidden) {
  mju_zero(d->qacc_warmstart, (int)physics->nv);  // or a step would depend on the one before
  double depth = 0;
  for (int i = 1; i <= substeps && depth < SURE_DEPTH; i++) {
    depth = !step_soundly(physics, d)   ? NAN
            : forbidden && i < substeps ? simulation_forbidden_depth(forbidden, physics, d)
                                        : 0;
  }
  if (isnan(depth)) {
    simulation_reset(physics, d);  // an error may have left its stack anywhere
  }
  return !isnan(depth);
}
