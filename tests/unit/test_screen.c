#include "../support/sample_manipulators.h"
#include "planners/geometric/shortcutter.h"
#include "planners/geometric/sliding.h"
#include "planners/geometric/tightening.h"
#include "search/screened_paths.h"
#include "workbench.h"

TestSuite(screen, .fini = clear_workbench, .timeout = 60);

static void set_up(mabrrt_problem_spec spec) {
  SET_UP_WORKBENCH(spec, (void)0);
  cr_assert(sim.has_screen);
}

static double least_gap(const double *state) {
  return lesser(mabrrt_problem_world_gap(problem, state).distance,
                mabrrt_problem_self_gap(problem, state).distance);
}

static void draw_free_state(rng *random, double *state) {
  do {
    draw_state(&problem->robot, random, state);
  } while (!line_seems_free(&sim, state, state));
}

// The crooked manipulator among so many small spheres that their tree has several levels.
static mabrrt_problem_spec in_dust(void) {
  static double centers[600][3];
  static mabrrt_shape dust[COUNT_OF(centers)];
  rng random = rng_create(3, 0);
  for (size_t i = 0; i < COUNT_OF(dust); i++) {
    for (size_t axis = 0; axis < 3; axis++) {
      centers[i][axis] = rng_between(&random, 0.3, 0.6);
    }
    dust[i] = (mabrrt_shape){MABRRT_SHAPE_SPHERE, {centers[i], 3}, .radius = 0.002};
  }
  mabrrt_problem_spec spec = crooked_manipulator();
  spec.world = (mabrrt_world_spec){.obstacles = dust, .obstacle_count = COUNT_OF(dust)};
  return spec;
}

// The two links, outstretched, have to pass a post that the far sphere would hit.
static mabrrt_problem_spec with_post(void) {
  static const double center[] = {2, 0, 0}, start[] = {-0.5, 0}, end[] = {0.5, 0};
  static const mabrrt_shape post = {MABRRT_SHAPE_SPHERE, {center, 3}, .radius = 0.05};
  mabrrt_problem_spec spec = two_link_manipulator();
  spec.world = (mabrrt_world_spec){.obstacles = &post, .obstacle_count = 1};
  spec.start = (mabrrt_vector){start, 2};
  spec.goal = (mabrrt_goal_spec){.state = {end, 2}, .tolerance = 1e-3};
  spec.cost = (mabrrt_cost_spec){.type = "length"};
  return spec;
}

Test(screen, a_state_is_in_contact_just_within_a_quarter_more_extra_clearance) {
  for (int variant = 0; variant < 4; variant++) {
    mabrrt_problem_spec spec = variant == 2   ? in_dust()
                               : variant == 3 ? branched_manipulator()
                                              : crooked_manipulator();
    spec.system.arm.padding = variant == 1 ? 0.03 : 0;
    spec.system.arm.self_padding = variant == 1 ? 0.01 : 0;
    set_up(spec);
    rng random = rng_create(1, 0);
    size_t contacts = 0;
    for (int round = 0; round < 2000; round++) {
      double state[MABRRT_MAX_DIMENSIONS];
      draw_state(&problem->robot, &random, state);
      const double spare = least_gap(state) - 1.25 * problem->world.clearance.extra_clearance;
      const bool passes = screen_passes(&sim.screen, state, state, NULL, &unlimited);
      cr_assert(passes == (spare > 0) || fabs(spare) < 1e-5, "%g to spare", spare);
      contacts += !passes;
    }
    cr_assert(contacts > 50 && contacts < 1900, "%zu", contacts);
  }
}

static void compare_close_looks(mabrrt_problem_spec spec) {
  set_up(spec);
  rng random = rng_create(2, 0);
  size_t blocked = 0, disagreements = 0;
  for (int round = 0; round < 1000; round++) {
    double from[MABRRT_MAX_DIMENSIONS], to[MABRRT_MAX_DIMENSIONS];
    draw_free_state(&random, from);
    draw_free_state(&random, to);
    const bool is_free = line_free_share(&sim, from, to) == 1;
    blocked += !is_free;
    disagreements += is_free != line_seems_free(&sim, from, to);
  }
  cr_assert(blocked > 200 && blocked < 900, "%zu", blocked);
  cr_assert_leq(disagreements, 5);
}

Test(screen, a_close_look_nearly_always_agrees_with_the_exact_test) {
  compare_close_looks(crooked_manipulator());
  compare_close_looks(branched_manipulator());
  compare_close_looks(with_meshes(crooked_manipulator()));
}

Test(screen, every_instruction_set_gives_the_same_bits_for_the_same_work) {
  set_up(with_meshes(crooked_manipulator()));
  rng random = rng_create(4, 0);
  for (int round = 0; round < 300; round++) {
    double from[MABRRT_MAX_DIMENSIONS], to[MABRRT_MAX_DIMENSIONS],
        results[ISA_COUNT][3 + MABRRT_MAX_DIMENSIONS] = {0};
    draw_free_state(&random, from);
    draw_state(&problem->robot, &random, to);
    const instruction_set sets[] = {ISA_SCALAR, isa_for_one(), widest()};
    for (size_t i = 0; i < COUNT_OF(sets); i++) {
      screen own = sim.screen;
      own.isa = sets[i];
      work_meter w = {0};
      results[i][0] = screen_glance(&own, from, to, results[i] + 3, &w);
      results[i][1] = screen_passes(&own, from, to, NULL, &w);
      results[i][2] = (double)work_meter_total(&w);
      cr_assert_arr_eq(results[i], results[0], sizeof results[0]);
    }
  }
}

static void follow_gradients(mabrrt_problem_spec spec) {
  set_up(spec);
  rng random = rng_create(5, 0);
  size_t contacts = 0, widened = 0;
  while (contacts < 300) {
    double from[MABRRT_MAX_DIMENSIONS] = {0}, to[MABRRT_MAX_DIMENSIONS],
           gradient[MABRRT_MAX_DIMENSIONS];
    draw_free_state(&random, from);
    draw_state(&problem->robot, &random, to);
    const double share = line_glance(&sim, from, to, gradient);
    if (share > 0 && share < 1) {
      metric_between(&problem->robot.metric, from, to, share, from);
      for (size_t j = 0; j < problem->robot.state_size; j++) {
        to[j] = from[j] + 1e-3 * gradient[j];
      }
      contacts++;
      widened += least_gap(to) > least_gap(from);
    }
  }
  cr_assert_gt(widened, 240);  // another gap may be the least
}

Test(screen, the_gradient_of_a_contact_leads_away_from_it) {
  follow_gradients(crooked_manipulator());
  follow_gradients(branched_manipulator());
}

Test(screen, it_is_not_used_where_single_precision_is_too_coarse) {
  mabrrt_problem_spec spec = with_post();
  spec.world.collision_resolution = 1e-5;
  spec.system.step = 1e-4;
  SET_UP_WORKBENCH(spec, (void)0);
  cr_assert_not(sim.has_screen);

  // But a robot may stand far from the origin.
  spec = with_post();
  const mabrrt_shape post = {MABRRT_SHAPE_SPHERE, {AT(1e5 + 2, 0, 0), 3}, .radius = 0.05};
  spec.world.obstacles = &post;
  spec.system.arm.mount.position[0] = 1e5;
  set_up(spec);
  cr_assert(line_seems_free(&sim, AT(-0.5, 0), AT(-0.0765, 0)));
  cr_assert_not(line_seems_free(&sim, AT(-0.5, 0), AT(-0.0750, 0)));
}

Test(screen, a_blocked_line_slides_round_and_its_needless_corners_can_be_dropped) {
  shortcutter cutter;
  SET_UP_WORKBENCH(with_post(), shortcutter_reserve(&cutter, &memory, &sim, 32));
  const double from[] = {-0.55, 0.2}, to[] = {0.05, 0.8};
  slide_path path;
  cr_assert_lt(line_free_share(&sim, from, to), 1);
  cr_assert(slide_towards(&sim, from, to, 1, true, &path));
  cr_assert_arr_eq(path.points[path.count - 1], to, sizeof to);
  cr_assert_not(slide_towards(&sim, from, to, 1, false, &path));
  cr_assert_gt(path.count, 0);

  const double corners[][2] = {{-0.5, 0}, {-0.7, 0.7}, {-0.8, 1.5}, {0.1, 1.6}, {0.5, 0}};
  for (size_t i = 0; i < COUNT_OF(corners); i++) {
    polyline_add(&cutter.line, corners[i]);
    cutter.cost += cutter.costs[i] = i > 0 ? line_cost(&sim, corners[i - 1], corners[i]) : 0;
  }
  shortcutter_drop_corners(&cutter);
  cr_assert_eq(cutter.line.count, 3);
  cr_assert_arr_eq(polyline_at(&cutter.line, 1), corners[2], sizeof corners[2]);
}

// Pulls a chain of three lines as far as it goes, and returns its length.
static double pull_taut(bool avoids_contacts) {
  double points[4][2] = {{-0.5, 0}, {-0.8, 1.5}, {0.1, 1.6}, {0.5, 0}}, moved[4][2], length = 0;
  for (int round = 0; round < 40; round++) {
    tightening t;
    tightening_begin(&t, &sim, points[0], 2, 0.3);
    memcpy(moved, points, sizeof points);
    screen_contact contact;
    size_t line;
    do {
      tightening_place(&t, moved[1]);
      for (line = 0; line < 3 && line_find_contact(&sim, moved[line], moved[line + 1], &contact);) {
        line++;
      }
    } while (line < 3 && avoids_contacts && tightening_avoid(&t, line, &contact));
    if (line == 3) {
      memcpy(points, moved, sizeof points);
    }
  }
  for (size_t line = 0; line < 3; line++) {
    cr_assert_eq(line_free_share(&sim, points[line], points[line + 1]), 1);
    length += line_cost(&sim, points[line], points[line + 1]);
  }
  return length;
}

Test(screen, a_chain_that_is_pulled_taut_slips_along_what_it_meets) {
  set_up(with_post());
  const double slipping = pull_taut(true), catching = pull_taut(false);
  cr_assert_lt(slipping, 0.9 * catching, "%g and %g", slipping, catching);
}

// A screen that sees nothing passes the straight line through the post.
Test(screen, a_path_that_the_replay_refuses_is_dropped_and_a_sound_one_is_found) {
  static search s;
  const mabrrt_planner planner = mabrrt_default_planner(MABRRT_ALGORITHM_MAB_RRT);
  problem = must_create(with_post());
  RESERVE(&memory, search_reserve(&s, &memory, problem, &planner, widest(), 4096));
  search_start(&s, rng_create(1, 0), &unlimited);
  s.sim.screen.rules.padding = -1;
  stats_slot slot;
  search_iterate(&s, &slot);
  cr_assert(s.sim.doubts_screen && s.incumbent.bound == INFINITY);
  for (int i = 0; i < 200; i++) {
    if (search_iterate(&s, &slot) != SEARCH_GOES_ON) {
      search_restart(&s);
    }
    if (incumbent_has_path(&s.incumbent)) {
      assert_replays(&s.incumbent.best);
    }
  }
  cr_assert(s.incumbent.bound > 1 && s.incumbent.bound < 2.5, "%g", s.incumbent.bound);
}
