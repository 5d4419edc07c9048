// A program that sets a field of a later version is refused, wherever that field lies.
#include "../support/sample_manipulators.h"
#include "common.h"

TestSuite(reserved, .timeout = 120);

#define LATER "needs a later version"
#define LAST_WORD(s) ((s).reserved[COUNT_OF((s).reserved) - 1])

// Sets the last word of one struct that `spec` holds or points to, and clears it again.
#define ASSERT_REFUSED_WITH(s, field)                                                              \
  (LAST_WORD(s) = 1, assert_refused(spec, field, LATER), LAST_WORD(s) = 0)

Test(reserved, in_a_struct_that_the_spec_holds) {
  mabrrt_problem_spec spec = two_link_manipulator();
  ASSERT_REFUSED_WITH(spec, "");
  ASSERT_REFUSED_WITH(spec.system, "/system");
  ASSERT_REFUSED_WITH(spec.system.body, "/system/body");
  ASSERT_REFUSED_WITH(spec.system.network, "/system");
  ASSERT_REFUSED_WITH(spec.system.arm, "/system");
  ASSERT_REFUSED_WITH(spec.world, "/world");
  ASSERT_REFUSED_WITH(spec.goal, "/goal");
  ASSERT_REFUSED_WITH(spec.cost, "/cost");
  mabrrt_problem_destroy(must_create(spec));
}

Test(reserved, in_an_entry_of_a_list) {
  mabrrt_shape obstacles[2] = {0}, parts[2] = {0}, covers[2] = {0}, carried[2] = {0};
  mabrrt_variable states[2] = {0}, controls[2] = {0};
  mabrrt_region regions[2] = {0};
  mabrrt_link links[2] = {[1] = {.shapes = covers, .shape_count = 2}};
  mabrrt_joint joints[2] = {0};
  mabrrt_joint_limits limits[2] = {0};
  mabrrt_attachment attachments[2] = {[1] = {.shapes = carried, .shape_count = 2}};
  const mabrrt_problem_spec spec = {.system = {.states = states,
                                               .state_count = 2,
                                               .controls = controls,
                                               .control_count = 2,
                                               .body = {.shapes = parts, .shape_count = 2},
                                               .arm = {.links = links,
                                                       .link_count = 2,
                                                       .joints = joints,
                                                       .joint_count = 2,
                                                       .limits = limits,
                                                       .limit_count = 2,
                                                       .attachments = attachments,
                                                       .attachment_count = 2}},
                                    .world = {.obstacles = obstacles, .obstacle_count = 2},
                                    .cost = {.regions = regions, .region_count = 2}};
  ASSERT_REFUSED_WITH(states[1], "/system/states/1");
  ASSERT_REFUSED_WITH(controls[1], "/system/controls/1");
  ASSERT_REFUSED_WITH(parts[1], "/system/body/shapes/1");
  ASSERT_REFUSED_WITH(links[1], "/system/links/1");
  ASSERT_REFUSED_WITH(covers[0], "/system/links/1/shapes/0");
  ASSERT_REFUSED_WITH(joints[1], "/system/joints/1");
  ASSERT_REFUSED_WITH(limits[1], "/system/limits/1");
  ASSERT_REFUSED_WITH(attachments[1], "/system/attachments/1");
  ASSERT_REFUSED_WITH(carried[1], "/system/attachments/1/shapes/1");
  ASSERT_REFUSED_WITH(obstacles[1], "/world/obstacles/1");
  ASSERT_REFUSED_WITH(regions[1].shape, "/cost/regions/1");
}

Test(reserved, a_later_value_of_an_enum) {
  mabrrt_problem_spec spec = two_link_manipulator();
  spec.cost.quadrature = MABRRT_QUADRATURE_ENDPOINTS + 1;
  assert_refused(spec, "/cost/quadrature", LATER);
  spec.system.network.predicts = MABRRT_PREDICTS_NEXT_STATE + 1;
  assert_refused(spec, "/system/predicts", LATER);
  spec.system.integrator = MABRRT_INTEGRATOR_EULER + 1;
  assert_refused(spec, "/system/integrator", LATER);
}

static void assert_later(bool is_accepted, const mabrrt_error *error, const char *field) {
  cr_assert(!is_accepted && strstr(error->message, LATER));
  cr_assert_str_eq(error->field, field);
}

Test(reserved, in_settings) {
  mabrrt_problem *problem = must_create(two_link_manipulator());
  mabrrt_error error;
  mabrrt_job_settings settings = mabrrt_default_job_settings();
  cr_assert(mabrrt_job_validate(problem, &settings, &error));
  LAST_WORD(settings.budget) = 1;
  assert_later(mabrrt_job_validate(problem, &settings, &error), &error, "/budget");
  LAST_WORD(settings.planner) = 1;
  assert_later(mabrrt_job_validate(problem, &settings, &error), &error, "/planner");
  LAST_WORD(settings) = 1;
  assert_later(mabrrt_job_validate(problem, &settings, &error), &error, "");

  const mabrrt_pool_settings pool = {.threads = 1, .reserved = {1}};
  assert_later(mabrrt_pool_create(&pool, &error), &error, "");

  const mabrrt_trajectory still = {.state_size = 2, .states = (double[2]){0}};
  const mabrrt_tolerances tolerances = {.reserved = {1}};
  mabrrt_verdict verdict;
  assert_later(mabrrt_check(problem, &still, &tolerances, &verdict, &error), &error, "/tolerances");
  mabrrt_problem_destroy(problem);
}

Test(reserved, in_a_scene_or_a_query) {
  const mabrrt_problem_spec whole = two_link_manipulator();
  mabrrt_scene_spec spec = {.system = whole.system, .world = whole.world};
  mabrrt_error error;
  mabrrt_scene *scene = mabrrt_scene_create(&spec, &error);
  cr_assert_not_null(scene);
  LAST_WORD(spec) = 1;
  assert_later(mabrrt_scene_create(&spec, &error), &error, "");
  const mabrrt_query query = {.start = whole.start, .goal = whole.goal, .reserved = {1}};
  assert_later(mabrrt_scene_pose(scene, &query, &error), &error, "");
  mabrrt_scene_destroy(scene);
}
