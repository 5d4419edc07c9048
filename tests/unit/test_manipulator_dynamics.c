#include "../support/sample_manipulators.h"
#include "common.h"
#include "geometry/transform.h"

enum {
  JOINTS = 6,  // of the crooked manipulator, and of the branched one
  MOST_LINKS = 10,
  STEPS = 70,  // more than the cost takes at once
};

static const double bent[JOINTS] = {2.5, 0.4, -1.1, 0.07, 0.9, -2};

static transform frame_at(mabrrt_pose pose) {
  transform t;
  cr_assert(transform_read(&t, &pose, NULL));
  return t;
}

// The velocity and angular velocity of something that takes `time` between two poses.
static void find_twist(transform before, transform after, double time, double twist[6]) {
  const transform turn = transform_compose(after, transform_invert(before));
  const mabrrt_pose pose = transform_to_pose(&turn);
  for (size_t i = 0; i < 3; i++) {
    twist[i] = (after.origin[i] - before.origin[i]) / time;
    twist[3 + i] = 2 * pose.orientation[i] / time;
  }
}

static void perturb(size_t joint, double by, double *state) {
  copy_numbers(state, bent, JOINTS);
  state[joint] += by;
}

static void differentiate_tip(mabrrt_problem_spec spec) {
  mabrrt_problem *p = must_create(spec);
  double jacobian[6][JOINTS], before[JOINTS], after[JOINTS], twist[6];
  mabrrt_problem_tip(p, bent, (double *)jacobian);
  for (size_t j = 0; j < JOINTS; j++) {
    perturb(j, -1e-6, before);
    perturb(j, 1e-6, after);
    find_twist(frame_at(mabrrt_problem_tip(p, before, NULL)),
               frame_at(mabrrt_problem_tip(p, after, NULL)), 2e-6, twist);
    for (size_t i = 0; i < 6; i++) {
      assert_near(jacobian[i][j], twist[i], 1e-8);
    }
  }
  mabrrt_problem_destroy(p);
}

Test(manipulator_dynamics, the_jacobian_is_the_derivative_of_the_tip) {
  differentiate_tip(crooked_manipulator());
  differentiate_tip(branched_manipulator());
}

// Where a link's centre of mass and axes of inertia are, with one joint moved a little.
static transform mass_frame(const mabrrt_problem *p, const mabrrt_link *links, size_t link,
                            size_t joint, double by) {
  double state[JOINTS];
  mabrrt_pose poses[MOST_LINKS];
  perturb(joint, by, state);
  mabrrt_problem_place_links(p, state, poses);
  return transform_compose(frame_at(poses[link]), frame_at(links[link].mass_frame));
}

static void sum_over_links(mabrrt_problem_spec spec) {
  mabrrt_problem *p = must_create(spec);
  double inertia[JOINTS][JOINTS], torque[JOINTS];
  mabrrt_problem_inertia(p, bent, (double *)inertia);
  mabrrt_problem_gravity_torque(p, bent, torque);

  // Take off each link's share, found from how it moves.
  for (size_t n = 0; n < spec.system.arm.link_count; n++) {
    const mabrrt_link *links = spec.system.arm.links, *link = &links[n];
    const transform inward = transform_invert(mass_frame(p, links, n, 0, 0));
    double twists[JOINTS][6];
    for (size_t j = 0; j < JOINTS; j++) {
      find_twist(mass_frame(p, links, n, j, -1e-6), mass_frame(p, links, n, j, 1e-6), 2e-6,
                 twists[j]);
      transform_direction(&inward, twists[j] + 3, twists[j] + 3);
      torque[j] -= link->mass * 9.81 * twists[j][2];
    }
    const double *own = link->inertia;
    for (size_t i = 0; i < (size_t)JOINTS * JOINTS; i++) {
      const double *a = twists[i / JOINTS], *b = twists[i % JOINTS];
      const double spin[3] = {dot3(own, b + 3), dot3(AT(own[1], own[3], own[4]), b + 3),
                              dot3(AT(own[2], own[4], own[5]), b + 3)};
      inertia[i / JOINTS][i % JOINTS] -= link->mass * dot3(a, b) + dot3(a + 3, spin);
    }
  }
  for (size_t j = 0; j < JOINTS; j++) {
    assert_near(torque[j], 0, 1e-7);
    for (size_t k = 0; k < JOINTS; k++) {
      assert_near(inertia[j][k], 0, 1e-8);
    }
  }
  mabrrt_problem_destroy(p);
}

Test(manipulator_dynamics, inertia_and_gravity_are_sums_over_the_links) {
  sum_over_links(crooked_manipulator());
  sum_over_links(branched_manipulator());
}

// With the elbow square, J is (-1 -1; 1 0) and H is (4 1; 1 1). The force makes J' f = (2, 0).
Test(manipulator_dynamics, each_payload_model_gives_its_product) {
  const double expected[4][3] = {{-10, 8}, {-0.5, 0.5}, {-2, 2}, {0, 2.0 / 3}};
  for (mabrrt_payload_model model = 0; model < 4; model++) {
    mabrrt_problem_spec spec = two_link_manipulator();
    spec.cost = (mabrrt_cost_spec){
        "payload_error", .model = model, .force = VECTOR(0, 2, 5),
        .stiffness = {AT(4, 7), model == MABRRT_PAYLOAD_STIFFNESS ? 2 : 0}, .e_max = 4};
    mabrrt_problem *p = must_create(spec);
    double error[3];
    const double share = mabrrt_problem_payload_error(p, AT(0, M_PI_2), error);
    assert_near(distance3(error, expected[model]), 0, 1e-12);
    assert_near(share, lesser(greater(-expected[model][0], expected[model][1]) / 4, 1), 1e-12);
    mabrrt_problem_destroy(p);
  }
}

// Stretched across the force, the tip has Lipschitz bounds of 2 and 1, so the error is 5 times the
// force.
Test(manipulator_dynamics, e_max_is_sampled_and_the_force_is_what_is_carried) {
  mabrrt_problem_spec spec = two_link_manipulator();
  spec.system.arm.mount.orientation[0] = spec.system.arm.mount.orientation[3] = 1;
  spec.system.arm.attachments = &(mabrrt_attachment){"weight", "hand", .mass = 2};
  spec.cost = (mabrrt_cost_spec){"payload_error", .model = MABRRT_PAYLOAD_IDENTITY};
  for (size_t carried = 0; carried < 2; carried++) {
    spec.system.arm.attachment_count = carried;
    mabrrt_problem *p = must_create(spec);
    assert_near(mabrrt_problem_get_arm_info(p).e_max / (carried ? 2 * 9.81 : 9), 4.995, 0.005);
    mabrrt_problem_destroy(p);
  }
}

Test(manipulator_dynamics, the_payload_cost_is_length_times_the_mean_share) {
  mabrrt_problem_spec spec = crooked_manipulator();
  for (int ends_only = 0; ends_only < 2; ends_only++) {
    spec.cost =
        (mabrrt_cost_spec){"payload_error", .quadrature = ends_only ? MABRRT_QUADRATURE_ENDPOINTS
                                                                    : MABRRT_QUADRATURE_EXACT};
    mabrrt_problem *p = must_create(spec);
    const double *control = AT(0.8, 0.6, 0, 0, 0, 0);  // at a speed of 1, and through pi
    double numbers[JOINTS * (STEPS + 1)], state[JOINTS], error[3], mean = 0;
    const batch path = {numbers, STEPS + 1};
    copy_numbers(state, bent, JOINTS);
    for (size_t i = 0; i <= STEPS; i++) {
      const double weight = i % STEPS == 0 ? 0.5 : !ends_only;
      mean += weight * mabrrt_problem_payload_error(p, state, error) / (ends_only ? 1 : STEPS);
      batch_set(path, i, state, JOINTS);
      robot_advance(&p->robot, state, control, state);
    }
    cr_assert(mean > 0.1 && mean < 0.9, "%g", mean);
    work_meter unlimited = {0};
    const edge_score score =
        cost_score_edge(&p->cost, &p->robot, &(motion){path, STEPS, control, widest()}, &unlimited);
    assert_near(score.cost, mean * STEPS * p->robot.step, 1e-12);
    assert_near(score.reward, 1 - mean, 1e-12);
    mabrrt_problem_destroy(p);
  }
}

Test(manipulator_dynamics, a_payload_that_makes_no_sense_is_refused) {
  mabrrt_problem_spec spec = open_square();
  spec.cost.type = "payload_error";
  assert_refused(spec, "/cost/type", "is for an arm");

  spec = two_link_manipulator();
  spec.cost = (mabrrt_cost_spec){"payload_error", .e_max = 1};
  assert_refused(spec, "/cost/force", "moves no joint");
  spec.cost.force = VECTOR(1, 0, 0);
  spec.cost.model = MABRRT_PAYLOAD_STIFFNESS;
  assert_refused(spec, "/cost/stiffness", "give 2 numbers");
  spec.cost.stiffness = VECTOR(1, 0);
  assert_refused(spec, "/cost/stiffness/1", "above 0");
  spec.cost.model = MABRRT_PAYLOAD_PAPER;
  assert_refused(spec, "/cost/stiffness", "is only for");

  spec.cost.stiffness.count = 0;
  spec.system.arm.links = (const mabrrt_link[]){
      {.name = "base"}, {.name = "upper"}, {.name = "lower"}, {.name = "hand"}};
  assert_refused(spec, "/cost/model", "needs a mass");
  spec.cost.model = MABRRT_PAYLOAD_INVERSE_INERTIA;
  assert_refused(spec, "/cost/model", "needs a mass");
}
