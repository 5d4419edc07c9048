#include "simulation/simulator.h"

#include "formulas/program.h"
#include "robots/declared/caller.h"
#include "support/numbers.h"
#include "validity/faults.h"

// The fixed parts: of a step of many states, of a step of one, and of any other call.
static const double BATCH_STEP_WORK = 10, LONE_STEP_WORK = 20, CALL_WORK = 30;

// A step takes this for each component, besides what the model says of itself.
static const double COMPONENT_WORK = 0.6;

// A model's own figure is in the work meter's units. Up to this size it is not converted, as a
// rough allowance for small models, which step a whole register of states at once.
static const double LARGEST_VECTOR_STEP = 1000;

// A unit of a formula's work (formulas/program.h): for one state among many, and by itself.
static const double BATCH_FORMULA_WORK = 0.3, LONE_FORMULA_WORK = 1.6;

// An exact solution takes a few sines more than a step of Euler's method.
static const double CLOSED_FORM_WORK = 4;

// One state by itself wastes the other lanes.
static const double LONE_STEP_FACTOR = 4, LONE_TEST_FACTOR = 4;

// A test of one state: its bounds, each part of the body or constraint, and a grid. A manipulator's
// includes its kinematics.
static const double BOUNDS_WORK = 6, PART_WORK = 8, GRID_WORK = 12, MANIPULATOR_TEST_WORK = 250;

// A step on parabolas is swept as several chords, none of which is joined to the next.
static const double PARABOLA_TEST_FACTOR = 20;

// The cost at one state, and the same where it needs a manipulator's kinematics.
static const double COST_WORK = 20, MANIPULATOR_COST_WORK = 100;

batch batch_reserve(arena *a, size_t rows, size_t count) {
  size_t stride = round_up(count, MAX_LANES) + MAX_LANES;
  return (batch){arena_take(a, rows * stride, sizeof(double)), stride};
}

// What a model says of itself, but for its formulas. A built-in robot's `step_work` is little more
// than its size.
static double estimate_compiled_work(const robot *r) {
  if (robot_is_simulator(r)) {
    return WORK_PER_METER_UNIT * (double)r->step_work;
  }
  const size_t formulas = r->formula_work + (r->constraints ? r->constraints->work : 0);
  double own = (double)(r->step_work - min_size(r->step_work, r->state_size + formulas));
  return COMPONENT_WORK * (double)r->state_size +
         own * (own > LARGEST_VECTOR_STEP ? WORK_PER_METER_UNIT : 1) +
         (r->step_kind == STEP_EXACT && !r->steers ? CLOSED_FORM_WORK : 0);
}

static double estimate_step_work(const robot *r) {
  return estimate_compiled_work(r) + BATCH_FORMULA_WORK * (double)r->formula_work;
}

static double estimate_lone_step_work(const robot *r) {
  return estimate_compiled_work(r) * (r->step_kind == STEP_MAP ? 1 : LONE_STEP_FACTOR) +
         LONE_FORMULA_WORK * (double)r->formula_work;
}

// Bounding a curved step takes about two more steps, and bounding a constraint two of its values.
static double estimate_test_work(const mabrrt_problem *problem) {
  const robot *r = &problem->robot;
  if (r->manipulator) {
    return (r->steers ? 1 : PARABOLA_TEST_FACTOR) * MANIPULATOR_TEST_WORK;
  }
  return BOUNDS_WORK + PART_WORK * (double)(r->part_count + r->constraint_count) +
         (problem->world.grid ? GRID_WORK : 0) +
         (r->constraints ? 2 * (double)r->constraints->work : 0) +
         (robot_steps_are_curved(r) ? 2 * estimate_step_work(r) : 0);
}

static double estimate_cost_work(const mabrrt_problem *problem) {
  if (problem->cost.type == &cost_duration) {
    return 0;
  }
  const bool needs_kinematics = problem->robot.manipulator && problem->cost.type != &cost_length;
  return needs_kinematics ? MANIPULATOR_COST_WORK : COST_WORK;
}

void simulator_reserve(simulator *sim, arena *a, const mabrrt_problem *problem,
                       instruction_set isa) {
  const robot *r = &problem->robot;
  *sim = (simulator){
      .problem = problem,
      .robot = r,
      .isa = isa,
      .scalar = isa_for_one(),
      .rules = {.robot = r, .world = &problem->world},
      .step_work = estimate_step_work(r),
      .lone_step_work = estimate_lone_step_work(r),
      .test_work = estimate_test_work(problem),
      .cost_work = estimate_cost_work(problem),
  };
  sim->has_screen = screen_init(&sim->screen, problem->screen, r, &problem->world, isa);
  sim->path = batch_reserve(a, r->state_size, max_size(r->max_steps, LONGEST_LINE) + 1);
  sim->scratch = arena_take(a, sim->path.stride, sizeof *sim->scratch);
}

void simulator_charge(simulator *sim, double work) {
  sim->work += work;
  if (simulator_wants_batches(sim)) {
    sim->work += WORK_PER_METER_UNIT * (double)caller_take_work(sim->robot->instance);
  }
  work_meter_spend(sim->rules.meter, (size_t)(work / WORK_PER_METER_UNIT));
}

double simulator_charge_since(simulator *sim, size_t before) {
  const double work = WORK_PER_METER_UNIT * (double)(work_meter_total(sim->rules.meter) - before);
  sim->work += work;
  return work;
}

void simulator_advance(simulator *sim, batch from, batch controls, batch to, size_t count) {
  sim->robot->system[sim->isa]->advance(sim->robot, from, controls, to, count);
  sim->steps += count;
  simulator_charge(sim, BATCH_STEP_WORK + (double)count * sim->step_work);
}

void simulator_hold(simulator *sim, const double *state, const double *control, size_t steps) {
  const robot *r = sim->robot;
  const system_type *type = r->system[sim->scalar];
  batch_set(sim->path, 0, state, r->state_size);
  for (size_t i = 0; i < steps && !simulator_stopped(sim); i++) {
    type->advance(r, batch_from(sim->path, i), batch_of_one(control), batch_from(sim->path, i + 1),
                  1);
    sim->steps++;
    simulator_charge(sim, LONE_STEP_WORK + sim->lone_step_work);
  }
}

size_t simulator_valid_steps(simulator *sim, const double *control, size_t steps) {
  validity_rules rules = sim->rules;
  rules.control = control;
  fault found = KERNEL(first_fault, sim->isa, &rules, sim->path, batch_from(sim->path, 1), steps);
  sim->non_finite += found.kind == FAULT_NON_FINITE;
  numeric_faults_note_fault(&sim->numeric_faults, sim->robot, sim->path, control, found);
  size_t valid = found.kind == FAULT_NONE ? steps : found.index;
  simulator_charge(sim, CALL_WORK + (double)round_up(valid + 1, MAX_LANES) * sim->test_work);
  return simulator_stopped(sim) ? 0 : valid;
}

size_t simulator_valid_steps_backwards(simulator *sim, const double *control, size_t steps) {
  validity_rules rules = sim->rules;
  rules.control = control;
  fault found = KERNEL(first_fault, sim->isa, &rules, batch_from(sim->path, 1), sim->path, steps);
  size_t valid = found.kind == FAULT_NONE ? steps : found.index;
  simulator_charge(sim, CALL_WORK + (double)round_up(valid + 1, MAX_LANES) * sim->test_work);
  return simulator_stopped(sim) ? 0 : valid;
}

size_t simulator_arrival(simulator *sim, size_t steps) {
  size_t outside = goal_first_inside(&sim->problem->goal, sim->robot, sim->isa,
                                     batch_from(sim->path, 1), steps, sim->scratch);
  sim->work += CALL_WORK;
  return outside < steps ? outside + 1 : 0;
}

edge_score simulator_score(simulator *sim, const double *control, size_t steps) {
  motion m = {sim->path, steps, control, sim->isa};
  edge_score score = cost_score_edge(&sim->problem->cost, sim->robot, &m, sim->rules.meter);
  simulator_charge(sim, CALL_WORK + (double)(steps + 2) * sim->cost_work);
  if (cost_is_valid(score.cost)) {
    return score;
  }
  sim->non_finite++;
  numeric_faults_note_cost(&sim->numeric_faults, sim->robot, sim->path, control, score.cost);
  return (edge_score){.cost = INFINITY};
}

bool simulator_allows(simulator *sim, const double *state) {
  double kind;
  KERNEL(state_faults, sim->scalar, &sim->rules, batch_of_one(state), 1, &kind);
  simulator_charge(sim, CALL_WORK + LONE_TEST_FACTOR * sim->test_work);
  return kind == FAULT_NONE && !simulator_stopped(sim);
}
