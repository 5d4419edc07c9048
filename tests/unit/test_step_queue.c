// Steps that are tested together, against the same steps tested one at a time.
#include "common.h"
#include "validity/step_queue.h"

TestSuite(step_queue, .timeout = 60);

static step_queue queue;

// A car whose steps are long arcs, so that their controls decide what they meet.
static mabrrt_problem *create_car(void) {
  mabrrt_problem_spec spec = cluttered_room();
  static const double wheelbase = 0.2, size[] = {0.3, 0.1};
  static const mabrrt_parameter parameters[] = {{"wheelbase", {&wheelbase, 1}},
                                                {"size", {size, 2}}};
  spec.system = (mabrrt_system_spec){
      .type = "bicycle", .step = 0.25, .parameters = parameters, .parameter_count = 2};
  return must_create(spec);
}

// Takes a random step from the path's first state to its second, and returns whether it is valid.
static bool step_at_random(validity_rules rules, rng *random, batch path, double *control) {
  const robot *r = rules.robot;
  for (size_t i = 0; i < r->control_size; i++) {
    control[i] = rng_between(random, r->control_min[i], r->control_max[i]);
  }
  r->system[ISA_SCALAR]->advance(r, path, batch_of_one(control), batch_from(path, 1), 1);
  rules.control = control;
  return KERNEL(first_fault, ISA_SCALAR, &rules, path, batch_from(path, 1), 1).kind == FAULT_NONE;
}

Test(step_queue, a_walk_is_valid_until_it_takes_one_invalid_step) {
  mabrrt_problem *p = create_car();
  work_meter unlimited = {0};
  const validity_rules rules = {.robot = &p->robot, .world = &p->world, .meter = &unlimited};
  rng random = rng_create(1, 0);
  for (size_t round = 0; round < 40; round++) {
    // The longest walks fill the queue several times.
    const size_t length = 1 + round * round / 2;
    const bool ends_badly = round % 2;
    double numbers[3][2], control[2], state[3];
    const batch path = {numbers[0], 2};
    batch_set(path, 0, p->start, 3);
    step_queue_begin(&queue, &rules);
    bool is_valid = true;
    for (size_t taken = 0; is_valid && (taken < length || ends_badly);) {
      const bool is_free = step_at_random(rules, &random, path, control);
      if (is_free || taken >= length) {
        step_queue_add(&queue, path, 1, control);
        batch_get(path, 1, state, 3);
        batch_set(path, 0, state, 3);
        is_valid = is_free;
        taken++;
      }
    }
    cr_assert_eq(step_queue_finish(&queue), !ends_badly, "round %zu", round);
  }
  mabrrt_problem_destroy(p);
}

Test(step_queue, a_gap_between_two_paths_is_no_step) {
  mabrrt_problem_spec spec = open_square();
  const mabrrt_shape wall = BOX(0.7, 0.5, 0.01, 0.2);
  spec.world.obstacles = &wall;
  spec.world.obstacle_count = 1;
  mabrrt_problem *p = must_create(spec);
  work_meter unlimited = {0};
  const validity_rules rules = {.robot = &p->robot, .world = &p->world, .meter = &unlimited};
  const double control[] = {1, 0};
  step_queue_begin(&queue, &rules);
  step_queue_add(&queue, (batch){(double[]){0.5, 0.6, 0.5, 0.5}, 2}, 1, control);
  step_queue_add(&queue, (batch){(double[]){0.8, 0.9, 0.5, 0.5}, 2}, 1, control);
  cr_assert(step_queue_finish(&queue));
  step_queue_add(&queue, (batch){(double[]){0.9, 0.6, 0.5, 0.5}, 2}, 1, NULL);
  cr_assert_not(step_queue_finish(&queue));
  mabrrt_problem_destroy(p);
}

Test(step_queue, the_tests_of_a_slow_model_end_soon_after_the_work_meter_stops) {
  mabrrt_problem *p = create_car();
  p->robot.step_work = POLL_INTERVAL;
  size_t intervals = 0;
  work_meter meter = work_meter_limited(&intervals);
  const validity_rules rules = {.robot = &p->robot, .world = &p->world, .meter = &meter};
  double numbers[3][2];
  const batch standing = {numbers[0], 2};
  batch_set(standing, 0, p->start, 3);
  batch_set(standing, 1, p->start, 3);
  step_queue_begin(&queue, &rules);
  for (size_t step = 0; step < queue.capacity; step++) {
    step_queue_add(&queue, standing, 1, (double[]){0, 0});
  }
  step_queue_finish(&queue);
  cr_assert(meter.stopped);
  cr_assert_lt(work_meter_total(&meter), p->robot.step_work * 4 * MAX_LANES);
  mabrrt_problem_destroy(p);
}
