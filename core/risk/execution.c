#include "risk/execution.h"

#include "problem/trajectory.h"
#include "risk/body.h"
#include "robots/declared/caller.h"
#include "support/error.h"
#include "support/reserved.h"

enum {
  // A denser report is thinned evenly to so many states: for a model, and for a summary.
  MOST_MATCHED = 512,
  MOST_SUMMARISED = 4096,
};

// A robot may follow its plan this many times too slowly, and then settle for so many seconds.
static const double SLOWEST = 10, SETTLING = 10;

// The first state may be as far along as a robot gets at this multiple of the planned speed. It may
// be beside the plan by a few of its scales, or by a share of the plan's length.
static const double FASTEST = 4, FIRST_SCALES = 4, FIRST_SHARE = 0.2;

// No state is this many times as far from the plan's start as the plan is long, with a scale added.
// Such a state is a sensor's fault, and would count as straying all along the way to it.
static const double FARTHEST = 50;

// The scale of a robot that has no body, as a share of its path's extent; and the least that any
// has.
static const double POINT_SHARE = 0.02, LEAST_SCALE = 1e-9;

// ---- Whether it fits ----------------------------------------------------------------------------

static bool check_plan(const robot *r, const mabrrt_trajectory *plan, mabrrt_error *error) {
  if (!plan) {
    return error_invalid(error, "/plan", "is required");
  }
  if (plan->state_size != r->state_size ||
      (plan->edge_count > 0 && plan->control_size != r->control_size)) {
    return error_invalid(error, "/plan", "is for a robot with other states or controls");
  }
  if (!trajectory_is_finite(plan)) {
    return error_invalid(error, "/plan", "has a number that is not finite, or is huge");
  }
  for (size_t edge = 0; edge < plan->edge_count; edge++) {
    if (!require_positive(plan->durations[edge], "", error)) {
      return error_within(error, "/plan/durations/%zu", edge);
    }
  }
  return true;
}

static bool check_time(const mabrrt_execution *e, size_t i, double duration, mabrrt_error *error) {
  const double time = e->times[i], latest = SLOWEST * duration + SETTLING;
  if (!(time >= 0 && time <= latest)) {
    return error_invalid(error, "",
                         "is %g, but times count from the start of the plan, which takes %g s: "
                         "they must be from 0 to %g",
                         time, duration, latest);
  }
  return i == 0 || time > e->times[i - 1] ||
         error_invalid(error, "", "is %.15g, but must be later than the one before, %.15g", time,
                       e->times[i - 1]);
}

bool execution_check(const robot *r, const mabrrt_execution *e, mabrrt_error *error) {
  if (!REQUIRE_KNOWN_FIELDS(e, "", error) || !check_plan(r, e->plan, error)) {
    return false;
  }
  if (e->count == 0 || e->count > MABRRT_MAX_EXECUTION_STATES || !e->times || !e->states) {
    return error_invalid(error, "/states", "needs from 1 to %d states, each with its time",
                         MABRRT_MAX_EXECUTION_STATES);
  }
  double duration = 0, state[MABRRT_MAX_DIMENSIONS];
  for (size_t edge = 0; edge < e->plan->edge_count; edge++) {
    duration += e->plan->durations[edge];
  }
  for (size_t i = 0; i < e->count; i++) {
    if (!check_time(e, i, duration, error)) {
      return error_within(error, "/times/%zu", i);
    }
    const mabrrt_vector row = {e->states + i * r->state_size, r->state_size};
    if (!metric_read_state(&r->distance, state, row, "", error)) {
      return error_within(error, "/states/%zu", i);
    }
  }
  return true;
}

double execution_scale(const robot *r, double extent) {
  const double size = body_size(r);
  return greater(size > 0 ? size : POINT_SHARE * extent, LEAST_SCALE);
}

void execution_state(const robot *r, const mabrrt_execution *e, size_t index, double *state) {
  metric_copy_wrapped(&r->distance, state, e->states + index * r->state_size);
}

static bool check_first_state(const robot *r, const mabrrt_execution *e, const planned_path *path,
                              work_meter *w, mabrrt_error *error) {
  double first[MABRRT_MAX_DIMENSIONS];
  execution_state(r, e, 0, first);
  const double reached = planned_path_progress(path, FASTEST * e->times[0]);
  const double distance = planned_path_match(path, first, 0, reached, w).distance;
  const double most =
      greater(FIRST_SCALES * execution_scale(r, planned_path_extent(&path->norm, e->plan)),
              FIRST_SHARE * planned_path_length(path));
  return distance <= most ||
         error_invalid(error, "/states/0",
                       "is %.3g from where the plan is by %g s, and may be at most %.3g: this "
                       "seems to be the execution of another plan",
                       distance, e->times[0], most);
}

static bool check_reach(const robot *r, const mabrrt_execution *e, const planned_path *path,
                        mabrrt_error *error) {
  const double length = planned_path_length(path);
  const double most = FARTHEST * (length + execution_scale(r, length));
  for (size_t i = 0; i < e->count; i++) {
    double state[MABRRT_MAX_DIMENSIONS];
    execution_state(r, e, i, state);
    const double distance = metric_distance(&path->norm, path->states, state);
    if (distance > most) {
      error_invalid(error, "",
                    "is %.3g from the start of a plan whose whole length is %.3g: if the "
                    "measurement is faulty, leave it out",
                    distance, length);
      return error_within(error, "/states/%zu", i);
    }
  }
  return true;
}

static bool lay_out_plan(const mabrrt_problem *timed, const mabrrt_trajectory *plan,
                         planned_path *path, work_meter *w, mabrrt_error *error) {
  mabrrt_problem own;
  if (!trajectory_check_shape(&timed->robot, plan, "/plan", error)) {
    return false;
  }
  if (!problem_open(&own, timed)) {
    return error_no_resources(error, "memory");
  }
  const bool is_done = planned_path_init(path, &own.robot, plan, w);
  const bool has_answered = caller_check(&own.robot, error);
  problem_close(&own);
  return has_answered && (is_done || error_no_resources(error, "memory"));
}

bool execution_open(const mabrrt_problem *problem, const mabrrt_execution *e, planned_path *path,
                    work_meter *w, mabrrt_error *error) {
  *path = (planned_path){0};
  if (!execution_check(&problem->robot, e, error)) {
    return false;
  }
  mabrrt_problem *timed = problem_at_step_of(problem, e->plan, "/plan", error);
  const bool fits = timed && lay_out_plan(timed, e->plan, path, w, error) &&
                    check_first_state(&problem->robot, e, path, w, error) &&
                    check_reach(&problem->robot, e, path, error);
  mabrrt_problem_destroy(timed);
  return fits;
}

// ---- How far it strayed -------------------------------------------------------------------------

typedef struct {
  double along;
  double error[MABRRT_MAX_DIMENSIONS];  // what to add to the planned state
} path_error;

// The index of state `n` of `count` that are spread evenly over the report, both ends included.
static size_t thinned_index(const mabrrt_execution *e, size_t n, size_t count) {
  return count > 1 ? n * (e->count - 1) / (count - 1) : 0;
}

static path_error error_of(const robot *r, const mabrrt_execution *e, size_t index,
                           const planned_path *path, double guess, work_meter *w) {
  double actual[MABRRT_MAX_DIMENSIONS], planned[MABRRT_MAX_DIMENSIONS];
  execution_state(r, e, index, actual);
  path_error found = {.along = planned_path_match(path, actual, guess, INFINITY, w).along};
  planned_path_state(path, found.along, planned);
  metric_align_rotations(&r->distance, planned, actual);
  metric_difference(&r->distance, planned, actual, found.error);
  return found;
}

static double deviation_between(const robot *r, const double *planned, const double *actual) {
  if (!body_is_in_world(r)) {
    return metric_distance(&r->distance, planned, actual);
  }
  body_pose from, to;
  body_place(r, planned, &from);
  body_place(r, actual, &to);
  return body_displacement(r, &from, &to, body_most_displaced(r, &from, &to)).length;
}

static executed_transition transition_of(const robot *r, const planned_path *path,
                                         const path_error *at, work_meter *w) {
  executed_transition t = {.along = at->along};
  planned_path_state(path, at->along, t.planned);
  for (size_t i = 0; i < r->state_size; i++) {
    t.actual[i] = t.planned[i] + at->error[i];
  }
  metric_copy_wrapped(&r->distance, t.planned, t.planned);
  metric_copy_wrapped(&r->distance, t.actual, t.actual);
  t.deviation = deviation_between(r, t.planned, t.actual);
  work_meter_spend(w, 32 * r->state_size + 16 * body_piece_count(r));
  return t;
}

static path_error error_between(const robot *r, const path_error *a, const path_error *b,
                                double share) {
  path_error mixed = {.along = a->along + share * (b->along - a->along)};
  for (size_t i = 0; i < r->state_size; i++) {
    mixed.error[i] = a->error[i] + share * (b->error[i] - a->error[i]);
  }
  return mixed;
}

typedef struct {
  const robot *robot;
  const planned_path *path;
  double spacing;
  work_meter *meter;
  executed_transition *out;
  size_t count;
  path_error last;  // that was written
} transition_writer;

// Also fills a gap in the report, as long as that leaves room for all that may follow.
static void write_transition(transition_writer *t, const path_error *at) {
  const size_t parts =
      t->count > 0 ? (size_t)(greater(at->along - t->last.along, 0) / t->spacing) : 0;
  for (size_t part = 1; part < parts && t->count < MAX_EXECUTED_TRANSITIONS - MOST_MATCHED;
       part++) {
    const path_error between = error_between(t->robot, &t->last, at, (double)part / (double)parts);
    t->out[t->count++] = transition_of(t->robot, t->path, &between, t->meter);
  }
  t->out[t->count++] = transition_of(t->robot, t->path, at, t->meter);
  t->last = *at;
}

size_t execution_transitions(const robot *r, const mabrrt_execution *e, const planned_path *path,
                             double spacing, executed_transition *out, work_meter *w) {
  transition_writer writer = {r, path, spacing, w, .out = out};
  const size_t count = min_size(e->count, MOST_MATCHED);
  path_error first = {0}, mean = {0};
  size_t members = 0;
  for (size_t n = 0; n < count; n++) {
    const path_error here = error_of(r, e, thinned_index(e, n, count), path, mean.along, w);

    // A transition ends where the robot has moved on, along the path or away from it.
    const double moved =
        fabs(here.along - first.along) +
        metric_distance(&path->norm, here.error, members > 0 ? mean.error : here.error);
    if (members > 0 && (moved > spacing || n + 1 == count)) {
      write_transition(&writer, &mean);
      members = 0;
    }
    first = members == 0 ? here : first;
    mean = members == 0 ? here : error_between(r, &mean, &here, 1 / (double)(members + 1));
    members++;
  }
  write_transition(&writer, &mean);
  return writer.count;
}

bool mabrrt_execution_summarise(const mabrrt_problem *problem, const mabrrt_execution *execution,
                                mabrrt_execution_summary *summary, mabrrt_error *error) {
  const robot *r = &problem->robot;
  work_meter unlimited = {0};
  planned_path path;
  const bool fits = execution_open(problem, execution, &path, &unlimited, error);
  const size_t count = fits ? min_size(execution->count, MOST_SUMMARISED) : 0;
  *summary = (mabrrt_execution_summary){0};
  path_error here = {0};
  for (size_t n = 0; n < count; n++) {
    const size_t index = thinned_index(execution, n, count);
    here = error_of(r, execution, index, &path, here.along, &unlimited);
    const double deviation = transition_of(r, &path, &here, &unlimited).deviation;
    if (n == 0 || deviation > summary->deviation) {
      summary->deviation = deviation;
      summary->deviation_time = execution->times[index];
    }
  }
  planned_path_free(&path);
  return fits;
}
