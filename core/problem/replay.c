#include "problem/replay.h"

#include "common/interrupt.h"
#include "problem/accuracy.h"
#include "problem/describe.h"
#include "problem/trajectory.h"
#include "robots/declared/caller.h"
#include "support/error.h"
#include "support/numbers.h"
#include "support/reserved.h"
#include "validity/step_queue.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum {
  CHUNK = MOST_ADDED_STEPS,  // steps rolled out at a time
  CHECK_INTERVALS = 8192,    // polls of the work meter in `mabrrt_check`: about a second
};

typedef struct {
  const mabrrt_problem *problem;
  const robot *robot;
  instruction_set scalar;
  const system_type *system;  // in that
  mabrrt_tolerances tolerances;
  validity_rules rules;

  size_t edge, steps;                   // how far it has come
  double state[MABRRT_MAX_DIMENSIONS];  // and to where
  double cost;
  mabrrt_verdict verdict;

  step_queue *queue;  // if there is one it tests the motions, and their faults go unnoted
} replayer;

// Notes a violation at some steps past the present, unless there was one before.
__attribute__((format(printf, 4, 5))) static void
note_violation(replayer *p, mabrrt_violation violation, size_t ahead, const char *format, ...) {
  if (p->verdict.violation == MABRRT_VIOLATION_NONE) {
    p->verdict.violation = violation;
    p->verdict.edge = p->edge;
    p->verdict.time = (double)(p->steps + ahead) * p->robot->step;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(p->verdict.message, sizeof p->verdict.message, format, arguments);
    va_end(arguments);
  }
}

// Tests the steps of a path, of which the first ends `ahead` steps past the present.
static void test_motions(replayer *p, const double *control, batch path, size_t count,
                         size_t ahead) {
  if (p->verdict.violation != MABRRT_VIOLATION_NONE) {
    return;
  }
  if (p->queue) {
    step_queue_add(p->queue, path, count, control);
    return;
  }
  const batch to = batch_from(path, 1);
  p->rules.control = control;
  fault found = KERNEL(first_fault, p->scalar, &p->rules, path, to, count);
  if (found.kind != FAULT_NONE) {
    double state[MABRRT_MAX_DIMENSIONS];
    batch_get(to, found.index, state, p->robot->state_size);
    char text[192];
    problem_describe_fault(p->problem, found, state, text, sizeof text);
    bool hit = found.kind == FAULT_COLLISION;
    note_violation(p, hit ? MABRRT_VIOLATION_COLLISION : MABRRT_VIOLATION_STATE_BOUNDS,
                   ahead + found.index, "the robot %s%s", text,
                   hit && p->problem->world.margin > 0 ? ", or with its margin" : "");
  }
}

// Moves to a stored state. A tolerance may allow the gap, but not through an obstacle.
static void move_to_stored(replayer *p, const mabrrt_trajectory *t, size_t index) {
  double stored[MABRRT_MAX_DIMENSIONS];
  metric_copy_wrapped(&p->robot->metric, stored, t->states + index * t->state_size);
  if (memcmp(stored, p->state, p->robot->state_size * sizeof *stored) == 0 &&
      robot_is_finite(p->robot, stored)) {
    return;
  }
  double gap = metric_distance(&p->robot->distance, p->state, stored);
  if (!(gap <= p->tolerances.state)) {
    note_violation(p, index == 0 ? MABRRT_VIOLATION_START : MABRRT_VIOLATION_DYNAMICS, 0,
                   "state %zu is %g from %s; the tolerance is %g", index, gap,
                   index == 0 ? "the start" : "where its control leads", p->tolerances.state);
  }
  if (gap != 0) {
    double ends[MABRRT_MAX_DIMENSIONS][2];
    const batch line = {ends[0], 2};
    batch_set(line, 0, p->state, p->robot->state_size);
    batch_set(line, 1, stored, p->robot->state_size);
    test_motions(p, NULL, line, 1, 0);
  }
  copy_numbers(p->state, stored, p->robot->state_size);
}

static void test_control(replayer *p, const double *control) {
  const robot *r = p->robot;
  for (size_t i = 0; i < r->control_size; i++) {
    if (!(control[i] >= r->control_min[i] - p->tolerances.bounds &&
          control[i] <= r->control_max[i] + p->tolerances.bounds)) {
      note_violation(p, MABRRT_VIOLATION_CONTROL_BOUNDS, 0,
                     "control %zu has %s = %.15g, outside its bounds of %.15g to %.15g%s", p->edge,
                     r->control_names[i], control[i], r->control_min[i], r->control_max[i],
                     p->problem->scene->control_reserve > 0 ? " under control_reserve" : "");
    }
  }
}

static void follow_control(replayer *p, const double *control, size_t steps) {
  const robot *r = p->robot;
  const cost *c = &p->problem->cost;
  work_meter *w = p->rules.meter;
  double first[MABRRT_MAX_DIMENSIONS];
  copy_numbers(first, p->state, r->state_size);

  double numbers[MABRRT_MAX_DIMENSIONS * (CHUNK + 1)];
  batch path = {numbers, CHUNK + 1};
  while (steps > 0 && !w->stopped) {
    size_t count = min_size(steps, r->step_work < POLL_INTERVAL ? CHUNK : 1);
    batch_set(path, 0, p->state, r->state_size);
    for (size_t i = 1; i <= count; i++) {
      p->system->advance(r, batch_from(path, i - 1), batch_of_one(control), batch_from(path, i), 1);
    }
    batch_get(path, count, p->state, r->state_size);
    test_motions(p, control, path, count, 1);
    motion m = {path, count, control, p->scalar};
    p->cost += c->ends_only ? 0 : c->type->measure(c, r, &m, w).cost;
    if (!isfinite(p->cost)) {
      note_violation(p, MABRRT_VIOLATION_COST, 0, "a step's cost is negative or not finite");
    }
    p->steps += count;
    steps -= count;
    work_meter_spend(w, 4 * count * r->step_work);
  }
  p->cost += c->ends_only ? cost_between(c, r, first, p->state, w).cost : 0;
}

static mabrrt_verdict follow(const mabrrt_problem *problem, const mabrrt_trajectory *trajectory,
                             mabrrt_tolerances tolerances, step_queue *queue, work_meter *w) {
  const robot *r = &problem->robot;
  replayer p = {
      .problem = problem,
      .robot = r,
      .scalar = isa_for_one(),
      .system = r->system[isa_for_one()],
      .tolerances = tolerances,
      .rules = {r, &problem->world, tolerances.bounds, tolerances.collision, .meter = w},
      .verdict = {.cost = NAN, .duration = NAN, .goal_distance = NAN, .integration_error = NAN},
      .queue = queue,
  };

  if (queue) {
    step_queue_begin(queue, &p.rules);
  }

  // Follow each edge from its stored state. A violation does not end the replay, which still has
  // to add up the cost.
  copy_numbers(p.state, problem->start, r->state_size);
  move_to_stored(&p, trajectory, 0);

  for (; p.edge < trajectory->edge_count && !w->stopped; p.edge++) {
    const double *control = trajectory->controls + p.edge * r->control_size;
    double steps = trajectory_steps(r, trajectory->durations[p.edge]);
    if (steps == 0) {
      note_violation(&p, MABRRT_VIOLATION_DURATION, 0,
                     "duration %zu, %.15g s, is not a positive whole multiple of the step, %.15g s",
                     p.edge, trajectory->durations[p.edge], r->step);
      return p.verdict;
    }
    test_control(&p, control);
    follow_control(&p, control, (size_t)steps);
    move_to_stored(&p, trajectory, p.edge + 1);
  }

  // Judge the end.
  p.verdict.cost = p.cost * problem->cost.unit;
  p.verdict.duration = (double)p.steps * r->step;
  p.verdict.goal_index = problem_goal_index(problem, p.state);
  const goal *g = &problem_goals(problem).items[p.verdict.goal_index];
  p.verdict.goal_distance = goal_distance_in(&r->distance, g, r, p.state);
  if (!goal_contains(g, r, p.state)) {
    note_violation(&p, MABRRT_VIOLATION_GOAL, 0,
                   "the last state is not inside the goal: it is %g away", p.verdict.goal_distance);
  }
  return p.verdict;
}

static bool has_sound_motion(const mabrrt_verdict *verdict) {
  return verdict->violation == MABRRT_VIOLATION_NONE || verdict->violation == MABRRT_VIOLATION_GOAL;
}

// The tests are much quicker on many steps together than on single edges, but do not say where a
// fault is. Returns false if there is one on the way, and then the verdict is of no use.
static bool follow_quickly(const mabrrt_problem *problem, const mabrrt_trajectory *trajectory,
                           mabrrt_tolerances tolerances, mabrrt_verdict *verdict, work_meter *w) {
  step_queue queue;
  *verdict = follow(problem, trajectory, tolerances, &queue, w);
  return has_sound_motion(verdict) && step_queue_finish(&queue);
}

mabrrt_verdict replay(const mabrrt_problem *problem, const mabrrt_trajectory *trajectory,
                      mabrrt_tolerances tolerances, work_meter *w) {
  mabrrt_verdict verdict;
  return follow_quickly(problem, trajectory, tolerances, &verdict, w)
             ? verdict
             : follow(problem, trajectory, tolerances, NULL, w);
}

mabrrt_tolerances mabrrt_default_tolerances(void) {
  return (mabrrt_tolerances){.state = 1e-9};
}

static bool runs_out(void *intervals_left) {
  return work_meter_count_down(intervals_left) || interrupt_is_wanted(NULL);
}

static bool judge_at_own_step(const mabrrt_problem *problem, const mabrrt_trajectory *trajectory,
                              mabrrt_tolerances allowed, size_t intervals, mabrrt_verdict *verdict,
                              mabrrt_error *error) {
  if (!trajectory_check_shape(&problem->robot, trajectory, "/trajectory", error)) {
    return false;
  }
  mabrrt_problem own;
  if (!problem_open(&own, problem)) {
    return error_no_resources(error, "memory");
  }
  size_t left = intervals;
  work_meter w = {.should_stop = runs_out, .context = &left};
  if (!follow_quickly(&own, trajectory, allowed, verdict, &w) && !w.stopped) {
    // Finding the fault repeats the work, so it gets the whole limit again.
    left = intervals;
    *verdict = follow(&own, trajectory, allowed, NULL, &w);
  }
  const bool is_judged = !w.stopped;
  if (has_sound_motion(verdict)) {
    const accuracy a = accuracy_of(&own, trajectory, &w);
    verdict->integration_error = w.stopped ? NAN : a.error;
  }
  const bool has_answered = caller_check(&own.robot, error);
  problem_close(&own);
  return has_answered &&
         (is_judged ||
          error_invalid(error, "/trajectory",
                        "takes too much work to check in this world: check it in parts"));
}

static bool judge(const mabrrt_problem *problem, const mabrrt_trajectory *trajectory,
                  mabrrt_tolerances allowed, size_t intervals, mabrrt_verdict *verdict,
                  mabrrt_error *error) {
  mabrrt_problem *timed = problem_at_step_of(problem, trajectory, "/trajectory", error);
  const bool is_judged =
      timed && judge_at_own_step(timed, trajectory, allowed, intervals, verdict, error);
  mabrrt_problem_destroy(timed);
  return is_judged;
}

bool mabrrt_check(const mabrrt_problem *problem, const mabrrt_trajectory *trajectory,
                  const mabrrt_tolerances *tolerances, mabrrt_verdict *verdict,
                  mabrrt_error *error) {
  mabrrt_tolerances allowed = tolerances ? *tolerances : mabrrt_default_tolerances();
  return REQUIRE_KNOWN_FIELDS(&allowed, "/tolerances", error) &&
         require_range(allowed.state, 0, LARGEST_NUMBER, "/tolerances/state", error) &&
         require_range(allowed.bounds, 0, LARGEST_NUMBER, "/tolerances/bounds", error) &&
         require_range(allowed.collision, 0, LARGEST_NUMBER, "/tolerances/collision", error) &&
         judge(problem, trajectory, allowed, CHECK_INTERVALS, verdict, error);
}

bool mabrrt_replay(const mabrrt_problem *problem, const mabrrt_trajectory *trajectory,
                   mabrrt_verdict *verdict, mabrrt_error *error) {
  return judge(problem, trajectory, (mabrrt_tolerances){0}, SIZE_MAX, verdict, error);
}
