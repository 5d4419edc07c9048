#include "common.h"
#include "planners/manoeuvre/range_qp.h"

static const qp_variable LOOSE = {-INFINITY, INFINITY, 0, 1};

Test(range_qp, a_row_that_is_out_of_range_is_weighed_against_the_damping) {
  const qp_rows rows = {2, {{3, 5, 2, {1, 1}}, {-9, 9, 1, {1}}}};
  double d[2];
  range_qp_solve(&rows, (const qp_variable[]){LOOSE, LOOSE}, 2, d);
  assert_near(d[0], 1, 1e-12);
  assert_near(d[1], 1, 1e-12);
}

Test(range_qp, a_variable_on_its_bound_leaves_the_rest_to_the_others) {
  const qp_rows rows = {1, {{3, 3, 2, {1, 1}}}};
  double d[2];
  range_qp_solve(&rows, (const qp_variable[]){{-1, 0.5, 0, 1}, LOOSE}, 2, d);
  assert_near(d[0], 0.5, 1e-12);
  assert_near(d[1], 1.25, 1e-12);
}

Test(range_qp, a_row_that_the_step_would_break_holds_it_back) {
  const qp_rows rows = {1, {{-INFINITY, 2, 1, {1}}}};
  double d;
  range_qp_solve(&rows, &(qp_variable){0, INFINITY, -4, 1}, 1, &d);
  assert_near(d, 3, 1e-12);
}
