#include "cars.h"
#include "fields.h"

TestSuite(heading, .fini = clear_workbench, .timeout = 60);

static heading measure(mabrrt_problem_spec spec) {
  SET_UP_FIELD(spec, (void)0);
  return heading_measure(&field.ball);
}

static void assert_faces(const heading *h, double angle, double x, double y) {
  double direction[2];
  heading_direction(h, AT(0, 0, angle, 0, 0), direction);
  assert_near(direction[0], x, 1e-9);
  assert_near(direction[1], y, 1e-9);
}

Test(heading, a_robot_with_inertia_faces_the_way_in_which_it_is_faster) {
  const heading h = measure(lopsided_zigzag(0));
  cr_assert(h.exists && h.component == 2 && !h.is_two_way);
  assert_faces(&h, 1, cos(1), sin(1));
}

Test(heading, a_car_may_be_as_fast_backwards) {
  cr_assert(measure(bicycle_to(AT(30, 0, 2), true)).is_two_way);
  const heading h = measure(bicycle_to(AT(30, 0, 2), false));
  cr_assert(h.exists && !h.is_two_way);
  assert_faces(&h, -2, cos(-2), sin(-2));
}

Test(heading, it_may_be_a_compass_bearing) {
  mabrrt_problem_spec spec = actuated_car_to(AT(30, 0, 2, 0, 0), "max(a, 0)");
  const mabrrt_formula compass[] = {{"v", "max(a, 0)"},
                                    {"x", "v*sin(theta)"},
                                    {"y", "v*cos(theta)"},
                                    {"theta", "v*tan(steering)/2.7"},
                                    {"steering", "rate"}};
  spec.system.derivatives = compass;
  const heading h = measure(spec);
  cr_assert(h.exists);
  assert_faces(&h, 0.3, sin(0.3), cos(0.3));
}

Test(heading, a_point_has_none) {
  cr_assert_not(measure(open_square()).exists);
}
