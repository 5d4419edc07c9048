// Whole runs of the trajectory optimiser: how they end, and what they log.
#include "shooting.h"

static trajopt_iteration logged[500];
static size_t logged_count;

TestSuite(solver, .fini = clear_workbench, .timeout = 60);

static void keep(void *context, const trajopt_iteration *iteration) {
  size_t *count = context;
  cr_assert_lt(*count, COUNT_OF(logged));
  logged[(*count)++] = *iteration;
}

static trajopt_outcome run_from_line(const double *end, double bound) {
  nlp_scaling scaling = scaling_plain(&problem->robot);
  scaling.cost_offset = problem->cost.type == &cost_duration ? 0 : bound / 2;
  guess_line(end, 20, 60);
  trajopt_begin(&solver, &guess, &scaling, 30, true);
  while (trajopt_is_running(&solver)) {
    trajopt_iterate(&solver, bound, &path);
  }
  return solver.outcome;
}

#define assert_outcome(actual, expected)                                                           \
  do {                                                                                             \
    const trajopt_outcome outcome = (actual);                                                      \
    cr_assert_eq(outcome, (expected), "%s", trajopt_outcome_name(outcome));                        \
  } while (0)

Test(solver, a_first_solution_is_quick_and_a_later_one_is_optimal) {
  set_up_shooting(cart());
  assert_outcome(solver.outcome, TRAJOPT_NOT_BEGUN);
  assert_outcome(run_from_line(AT(1, 0), INFINITY), TRAJOPT_SOLVED);
  assert_replays(&path);
  cr_assert_eq(solver.work[TRAJOPT_FINE], 0);
  cr_assert_gt(control_path_steps(&path), 41);

  assert_outcome(run_from_line(AT(1, 0), control_path_cost(&path)), TRAJOPT_SOLVED);
  assert_replays(&path);
  cr_assert_eq(control_path_steps(&path), 40);
  cr_assert(solver.history.begun == 2 && solver.history.converged == 2);
}

Test(solver, going_for_feasibility_takes_a_few_iterations_on_the_coarse_grid) {
  set_up_shooting(cart());
  const nlp_scaling scaling = scaling_plain(&problem->robot);
  guess_line(AT(1, 0), 10, 20);  // which is half of the time that it needs
  trajopt_begin_feasibility(&solver, &guess, &scaling);
  while (trajopt_is_running(&solver)) {
    trajopt_iterate(&solver, INFINITY, &path);
  }
  assert_outcome(solver.outcome, TRAJOPT_SOLVED);
  assert_replays(&path);
  cr_assert_leq(solver.iterations, 10);
  cr_assert(al->current.knots.count == 10 && solver.work[TRAJOPT_COARSE] == 0);
}

// With 3 s for the way, the least fuel is a burn, a coast and a burn: 3 - sqrt(5).
Test(solver, least_fuel_coasts_and_keeps_its_deadline) {
  const mabrrt_variable states[] = {
      {"p", -5, 5, .weight = 1}, {"v", -3, 3, .weight = 1}, {"t", 0, 3.01, .weight = 1}};
  const mabrrt_formula derivatives[] = {{"p", "v"}, {"v", "a"}, {"t", "1"}};
  mabrrt_problem_spec spec = cart();
  spec.system.states = states;
  spec.system.derivatives = derivatives;
  spec.system.state_count = spec.system.derivative_count = 3;
  spec.start = VECTOR(0, 0, 0);
  spec.goal = (mabrrt_goal_spec){.min = VECTOR(0.999, -0.001, 0), .max = VECTOR(1.001, 0.001, 4)};
  spec.cost = (mabrrt_cost_spec){.type = "expression", .expression = "abs(a)"};
  set_up_shooting(spec);

  assert_outcome(run_from_line(AT(1, 0, 3), 1.5 / problem->cost.unit), TRAJOPT_SOLVED);
  assert_near(assert_replays(&path).cost, 3 - sqrt(5), 0.005);
  cr_assert_eq(solver.restoration.deadline, 60);
  cr_assert_lt(fabs(control_path_control(&path, path.count / 2)[0]), 0.005);
}

Test(solver, a_bound_below_the_optimum_ends_it_in_the_coarse_phase) {
  set_up_shooting(cart());
  assert_outcome(run_from_line(AT(1, 0), 35), TRAJOPT_CANNOT_BEAT_BOUND);
  cr_assert_eq(solver.phase, TRAJOPT_COARSE);
}

Test(solver, a_goal_that_the_dynamics_rule_out_is_infeasible) {
  mabrrt_problem_spec spec = cart();
  const mabrrt_formula backwards[] = {{"p", "-1"}, {"v", "a"}};
  spec.system.derivatives = backwards;
  set_up_shooting(spec);
  assert_outcome(run_from_line(AT(1, 0), INFINITY), TRAJOPT_LOCALLY_INFEASIBLE);
}

Test(solver, dynamics_that_are_undefined_on_the_guess_are_a_breakdown) {
  mabrrt_problem_spec spec = cart();
  const mabrrt_formula partial[] = {{"p", "v"}, {"v", "a * sqrt(0.5 - p)"}};
  spec.system.derivatives = partial;
  set_up_shooting(spec);
  assert_outcome(run_from_line(AT(1, 0), INFINITY), TRAJOPT_NUMERICAL_BREAKDOWN);
  cr_assert_gt(sim.non_finite, 0);
}

Test(solver, the_work_meter_interrupts_it) {
  set_up_shooting(cart());
  size_t intervals = 0;
  work_meter meter = work_meter_limited(&intervals);
  sim.rules.meter = &meter;
  assert_outcome(run_from_line(AT(1, 0), 50), TRAJOPT_INTERRUPTED);
  sim.rules.meter = &unlimited;
}

Test(solver, the_log_has_every_iteration_and_changes_nothing) {
  set_up_shooting(cart());
  assert_outcome(run_from_line(AT(1, 0), 50), TRAJOPT_SOLVED);
  const double work = sim.work, end = control_path_end(&path)[0];

  set_up_shooting(cart());
  solver.observer = (trajopt_observer){keep, &logged_count};
  assert_outcome(run_from_line(AT(1, 0), 50), TRAJOPT_SOLVED);
  cr_assert(sim.work == work && control_path_end(&path)[0] == end);

  cr_assert_eq(logged_count, solver.iterations);
  trajopt_phase phase = TRAJOPT_COARSE;
  for (size_t i = 0; i < logged_count; i++) {
    cr_assert(logged[i].run == 1 && logged[i].iteration == i + 1);
    cr_assert(logged[i].phase == phase || logged[i].phase == phase + 1);
    phase = logged[i].phase;
    assert_outcome(logged[i].outcome, i + 1 < logged_count ? TRAJOPT_RUNNING : TRAJOPT_SOLVED);
  }
  const trajopt_iteration *last = &logged[logged_count - 1];
  cr_assert(logged[0].penalty == 30 && logged[0].intervals == 20);
  cr_assert(phase == TRAJOPT_RESTORATION && last->cost == 40);
  cr_assert_lt(last->progress.violation, logged[0].progress.violation);
}

Test(solver, every_outcome_has_its_own_name) {
  for (trajopt_outcome a = 0; a < TRAJOPT_OUTCOMES; a++) {
    for (trajopt_outcome b = 0; b < a; b++) {
      cr_assert_str_neq(trajopt_outcome_name(a), trajopt_outcome_name(b));
    }
  }
}
