// A manipulator under joint impedance control follows a trajectory, with a load that the controller
// does not know of. As in the paper's appendix, the controller cancels the robot's gravity and
// Coriolis torques. With e the joints' errors and the load a point mass m at the tip, that leaves
//
//   (H + m J'J) q'' = K e + D e' + m J' (g - (dJ/dt) q')
//
// Request: states and durations; speed, as a share of the planned; stiffness, for each joint;
// damping_ratio. Reply: whether it touched anything, and whether itself; the tip's greatest error;
// the last state; and a report of its times and states, from the start of the motion.
#include "probe.h"
#include "robots/manipulator/manipulator.h"
#include "simd/cholesky.h"
#include "validity/faults.h"

#define JOINTS MABRRT_MAX_DIMENSIONS

static const double STEP = 0.005;    // seconds
static const double SETTLING = 1.5;  // seconds, before the motion and after it

enum {
  STEPS_PER_SAMPLE = 10  // of the report
};

typedef struct {
  const mabrrt_problem *problem;
  size_t count;
  double stiffness[JOINTS], damping_ratio;

  double q[JOINTS], speeds[JOINTS];
  double jacobian[6 * JOINTS];  // at the step before
  bool has_collided;
  double greatest_error;

  size_t steps;            // since the motion began
  json_t *times, *states;  // NULL until then
} plant;

// Adds the load's inertia to `inertia`, and writes its torques.
static void add_load(plant *p, double *inertia, double *torques) {
  const size_t n = p->count;
  const double mass = p->problem->robot.manipulator->chain.carried_mass;
  double jacobian[6 * JOINTS], pull[3] = {0, 0, -GRAVITY};
  mabrrt_problem_tip(p->problem, p->q, jacobian);
  for (size_t i = 0; i < 3 * n; i++) {
    pull[i / n] -= (jacobian[i] - p->jacobian[i]) / STEP * p->speeds[i % n];
    p->jacobian[i] = jacobian[i];
  }
  for (size_t i = 0; i < 3 * n; i++) {
    const double *row = jacobian + i / n * n;
    torques[i % n] += mass * jacobian[i] * pull[i / n];
    for (size_t k = 0; k < n; k++) {
      inertia[i % n * n + k] += mass * jacobian[i] * row[k];
    }
  }
}

// One step of Euler's method, implicit in the springs and dampers, since the wrist is stiff.
static void advance(plant *p, const double *wanted, const double *wanted_speeds) {
  const size_t n = p->count;
  double inertia[JOINTS * JOINTS], torques[JOINTS] = {0};
  mabrrt_problem_inertia(p->problem, p->q, inertia);
  add_load(p, inertia, torques);
  for (size_t j = 0; j < n; j++) {
    const double spring = p->stiffness[j];
    const double damper = 2 * p->damping_ratio * sqrt(spring * inertia[j * n + j]);
    torques[j] += spring * (wanted[j] - p->q[j] - STEP * p->speeds[j]) +
                  damper * (wanted_speeds[j] - p->speeds[j]);
    inertia[j * n + j] += STEP * (damper + STEP * spring);
  }
  cholesky_solve(inertia, n, torques);
  for (size_t j = 0; j < n; j++) {
    p->speeds[j] += STEP * torques[j];
    p->q[j] += STEP * p->speeds[j];
  }
}

// The planner's own test, on the motion of the last step.
static void inspect(plant *p, const double *before, const double *wanted) {
  const mabrrt_problem *problem = p->problem;
  work_meter unlimited = {0};
  const validity_rules rules = {.robot = &problem->robot,
                                .world = &problem->world,
                                .bounds_tolerance = INFINITY,
                                .meter = &unlimited};
  const fault found =
      KERNEL(first_fault, isa_for_one(), &rules, batch_of_one(before), batch_of_one(p->q), 1);
  if (found.kind == FAULT_NON_FINITE) {
    probe_fail("execution", "the simulation has diverged");
  }
  p->has_collided = found.kind == FAULT_COLLISION;
  const mabrrt_pose is = mabrrt_problem_tip(problem, p->q, NULL);
  const mabrrt_pose ought = mabrrt_problem_tip(problem, wanted, NULL);
  p->greatest_error = greater(p->greatest_error, distance3(is.position, ought.position));
}

static void record(plant *p) {
  json_array_append_new(p->times, json_real((double)p->steps * STEP));
  json_array_append_new(p->states, numbers_to_json(p->q, p->count));
}

// Moves the set point along a line.
static void follow(plant *p, const double *from, const double *to, double seconds) {
  const double steps = ceil(seconds / STEP);
  for (size_t step = 1; (double)step <= steps && !p->has_collided; step++) {
    double before[JOINTS], wanted[JOINTS], wanted_speeds[JOINTS];
    for (size_t j = 0; j < p->count; j++) {
      before[j] = p->q[j];
      wanted[j] = from[j] + (to[j] - from[j]) * (double)step / steps;
      wanted_speeds[j] = (to[j] - from[j]) / (steps * STEP);
    }
    advance(p, wanted, wanted_speeds);
    inspect(p, before, wanted);
    if (p->times && (++p->steps % STEPS_PER_SAMPLE == 0 || p->has_collided)) {
      record(p);
    }
  }
}

// The load comes on gently, so that the robot does not bounce.
static void take_load(plant *p, const double *start) {
  const double usual = p->damping_ratio;
  copy_numbers(p->q, start, p->count);
  p->damping_ratio = 2;
  follow(p, start, start, SETTLING);
  p->damping_ratio = usual;
}

static void read_joints(const plant *p, const json_t *list, const char *name, double *out) {
  if (json_array_size(list) != p->count) {
    probe_fail(name, "needs a number for each joint");
  }
  for (size_t j = 0; j < p->count; j++) {
    out[j] = json_number_value(json_array_get(list, j));
  }
}

json_t *probe_execution(const mabrrt_problem *problem, const json_t *request) {
  if (!problem->robot.manipulator) {
    probe_fail("problem", "has no arm");
  }
  plant p = {.problem = problem,
             .count = problem->robot.state_size,
             .damping_ratio = request_number(request, "damping_ratio")};
  read_joints(&p, json_object_get(request, "stiffness"), "stiffness", p.stiffness);
  const json_t *states = json_object_get(request, "states");
  const json_t *durations = json_object_get(request, "durations");
  const double speed = request_number(request, "speed");

  double here[JOINTS] = {0}, next[JOINTS] = {0};
  read_joints(&p, json_array_get(states, 0), "states", here);
  take_load(&p, here);
  p.times = json_array();
  p.states = json_array();
  record(&p);
  for (size_t i = 0; i < json_array_size(durations); i++) {
    read_joints(&p, json_array_get(states, i + 1), "states", next);
    follow(&p, here, next, json_number_value(json_array_get(durations, i)) / speed);
    copy_numbers(here, next, p.count);
  }
  follow(&p, here, here, SETTLING);
  const bool hit_itself = p.has_collided && mabrrt_problem_self_gap(problem, p.q).distance <
                                                mabrrt_problem_world_gap(problem, p.q).distance;
  return json_pack("{s:b, s:b, s:f, s:o, s:{s:o, s:o}}", "collided", p.has_collided, "hit_itself",
                   hit_itself, "greatest_error", p.greatest_error, "state",
                   numbers_to_json(p.q, p.count), "report", "times", p.times, "states", p.states);
}
