#include "planners/manoeuvre/planning_model.h"

// What a switch of the kinematic model's control is taken to lose: so many steps, and this share of
// the time that its actuators need, since the robot moves on while they change. Found by trial.
static const double SWITCH_STEPS = 3, ACTUATOR_TIME_SHARE = 0.5;

void planning_model_reserve(planning_model *m, arena *a, simulator *real, size_t max_edges) {
  *m = (planning_model){.real = real};
  problem_copy_shallowly(&m->problem, real->problem);
  m->problem.cost = (cost){.type = &cost_duration, .unit = real->robot->step};
  simulator_reserve(&m->sim, a, &m->problem, real->isa);
  control_path_reserve(&m->lifted, a, real->robot, max_edges);
}

static void follow_goal(planning_model *m) {
  m->problem.goal = m->real->problem->goal;
  if (m->is_kinematic) {
    kinematic_model_reduce_goal(&m->kinematic, &m->problem.goal);
    m->real_scales.goal = target_box_in_goal(m->real->problem);
  }
  m->scales.goal = target_box_in_goal(&m->problem);
}

static void use_model(planning_model *m, bool is_kinematic, rng *random) {
  m->is_kinematic = is_kinematic;
  m->problem.robot = *m->real->robot;
  if (is_kinematic) {
    kinematic_model_reduce_robot(&m->kinematic, &m->problem.robot);
  }
  manoeuvre_scales_find(&m->scales, &m->sim, random);
  follow_goal(m);
}

void planning_model_find(planning_model *m, rng *random) {
  const robot *r = m->real->robot;
  m->sim.rules.meter = m->real->rules.meter;
  use_model(m, kinematic_model_find(&m->kinematic, m->real, random), random);
  if (m->is_kinematic && !m->scales.has_speeds) {
    use_model(m, false, random);
  }
  if (!m->is_kinematic) {
    return;
  }
  manoeuvre_scales_find(&m->real_scales, m->real, random);
  m->scales.is_lifted = true;
  m->scales.switch_steps = SWITCH_STEPS;
  for (size_t j = 0; j < r->control_size; j++) {
    const actuator *a = &m->kinematic.actuators[j];
    m->scales.steps_per_control[j] = a->exists ? ACTUATOR_TIME_SHARE / r->rates[a->component] : 0;
  }
}

// The two simulators share a work meter, which has been charged already.
void planning_model_catch_up(planning_model *m) {
  m->real->work += m->sim.work;
  m->real->steps += m->sim.steps;
  m->sim.work = 0;
  m->sim.steps = 0;
  follow_goal(m);
}

static lifter lifter_of(const planning_model *m) {
  return (lifter){m->real, &m->kinematic, &m->problem.robot, &m->scales};
}

bool planning_model_hand_over(planning_model *m, control_path *lead_in, double *state) {
  bool is_ready = true;
  if (m->is_kinematic) {
    const lifter l = lifter_of(m);
    control_path_begin(&m->lifted, control_path_end(lead_in));
    is_ready = lift_stop(&l, &m->lifted) && control_path_follow(lead_in, m->real, &m->lifted, 0);
  }
  copy_numbers(state, control_path_end(lead_in), lead_in->state_size);
  if (m->is_kinematic) {
    kinematic_model_reduce_state(&m->kinematic, state);
  }
  return is_ready;
}

const control_path *planning_model_realise(planning_model *m, const control_path *lead_in,
                                           const control_path *solution, control_path *out) {
  control_path_copy(out, lead_in, lead_in->count);
  if (m->is_kinematic) {
    const lifter l = lifter_of(m);

    control_path_copy(&m->lifted, lead_in, lead_in->count);
    if (!lift_path(&l, solution, &m->real_scales.goal, &m->lifted)) {
      return NULL;
    }
    control_path_follow(out, m->real, &m->lifted, lead_in->count);
    return out->arrives ? out : &m->lifted;
  }

  // The model is the robot, so its path is valid, and may be costed already too.
  if (lead_in->count == 0 && m->real->problem->cost.type == &cost_duration &&
      goal_contains(&m->real->problem->goal, m->real->robot, control_path_end(solution))) {
    control_path_copy(out, solution, solution->count);
  } else {
    control_path_follow(out, m->real, solution, 0);
  }
  return out->arrives ? out : NULL;
}
