// The method `mend`: makes a warm start valid again, and changes as little of it as it can.
//
// - A robot that steers goes straight from corner to corner of the old plan, and round whatever is
//   now in the way (experience/line_repair.h).
// - A manipulator under `acceleration` imitates the old speeds (planners/parabolic/drafter.h).
// - Any other has windows of the old plan optimised (planners/mending/window_repair.h).
//
// It makes one attempt. If that fails, the warm start is left to the other methods as a seed path.
#include "experience/line_repair.h"
#include "planners/mending/window_repair.h"
#include "planners/parabolic/drafter.h"
#include "search/hindsight.h"
#include "search/screened_paths.h"

// The values in this file were found by trial.

enum {
  QUICK_ITERATIONS = 24,  // within which a plan is mended if the robot has only strayed a little
  TRIES = 400,            // of RRT-Connect, for each way round
};

// Priors, as portfolio.h defines them, after those iterations: about that of the best method; and
// once a window has failed, after which a longer one seldom does better.
static const double USUAL_PRIOR = 30, FAILED_PRIOR = 1;

typedef struct {
  line_repair lines;
  drafter *drafter;
  window_repair windows;

  size_t iterations;
  rng random;  // the same in every worker, so that they agree on whether it can be mended
} mender;

static void *reserve(search *s, arena *a, size_t room) {
  (void)room;
  const robot *r = &s->problem->robot;
  mender own = {.random = rng_create(0, 0)};
  if (line_is_drivable(r)) {
    line_repair_reserve(&own.lines, a, &s->sim, s->trial.capacity);
  } else if (r->manipulator) {
    own.drafter = drafter_reserve(a, &s->sim, s->trial.capacity, 1);
  } else {
    window_repair_reserve(&own.windows, a, &s->sim, s->trial.capacity);
  }
  return arena_keep(a, &own, sizeof own);
}

// Under hysteresis it leads until a window fails, since a job never gives up a solution for a
// costlier one.
static double prior(const search *s) {
  const mender *own = s->workspaces[METHOD_MEND];
  if (!s->is_mending) {
    return 0;
  }
  if (own->windows.failures > 0) {
    return FAILED_PRIOR;
  }
  return own->iterations < QUICK_ITERATIONS || s->hysteresis ? INFINITY : USUAL_PRIOR;
}

// Hysteresis keeps only a route that `is_sound`.
static repair_outcome offer(search *s, const control_path *mended, bool is_sound) {
  const size_t version = s->incumbent.version;
  if (!screened_path_offer(s, mended, METHOD_MEND, NO_METHOD)) {
    return REPAIR_FAILED;
  }
  s->incumbent.is_mended |= is_sound && s->incumbent.version != version;
  hindsight_record_path(s, mended);
  return REPAIR_SOLVED;
}

static repair_outcome mend(mender *own, search *s, const control_path *old) {
  const robot *r = &s->problem->robot;
  if (line_is_drivable(r)) {
    const bool is_mended = line_repair_follow(&own->lines, old, TRIES, &own->random) &&
                           polyline_drive(&own->lines.line, &s->sim, &s->trial);
    return is_mended ? offer(s, &s->trial, true) : REPAIR_FAILED;
  }
  if (r->manipulator) {
    drafter_begin(own->drafter, &own->random);
    const bool is_mended = drafter_imitate(own->drafter, &own->random, old) &&
                           profile_drive(&own->drafter->draft, &s->sim, &s->trial);
    return is_mended ? offer(s, &s->trial, true) : REPAIR_FAILED;
  }
  if (own->iterations == 0) {
    window_repair_begin(&own->windows, old);
  }
  const size_t failures = own->windows.failures;
  const repair_outcome outcome = window_repair_iterate(&own->windows, &own->random, &s->trial);

  // For the sake of its leeway, the old plan may not have been tried as it is.
  if (failures == 0 && own->windows.failures > 0 && search_drive_warm_start(s)) {
    return REPAIR_SOLVED;
  }
  return outcome == REPAIR_SOLVED ? offer(s, &own->windows.done, !own->windows.is_tight) : outcome;
}

static search_outcome iterate(search *s) {
  mender *own = s->workspaces[METHOD_MEND];
  seed_path *warm = &s->seed_paths.from[WARM_START];
  const repair_outcome outcome = mend(own, s, &warm->path);
  own->iterations++;
  s->is_mending = outcome == REPAIR_GOES_ON;
  warm->is_waiting = outcome == REPAIR_FAILED;
  return SEARCH_GOES_ON;
}

const method mend_method = {.name = "mend",
                            .suits = repair_is_possible,
                            .reserve = reserve,
                            .prior = prior,
                            .iterate = iterate};
