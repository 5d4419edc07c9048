// Outlines, families and their records, on routes that bow to one side of a square.
#include "search/route_archive.h"
#include "workbench.h"

enum {
  CAPACITY = 12,
};

static route_archive archive;
static route_grouping grouping;
static polyline line;
static control_path path;

static void set_up(void) {
  SET_UP_WORKBENCH(open_square(), route_archive_reserve(&archive, &memory, &sim, CAPACITY),
                   route_grouping_reserve(&grouping, &memory, widest(), CAPACITY),
                   polyline_reserve(&line, &memory, &problem->robot, 8),
                   control_path_reserve(&path, &memory, &problem->robot, 64));
}

TestSuite(route_archive, .init = set_up, .fini = clear_workbench, .timeout = 60);

static void bow_to(double y) {
  line.count = 0;
  polyline_add(&line, (double[]){0.1, 0.5});
  polyline_add(&line, (double[]){0.5, y});
  polyline_add(&line, (double[]){0.9, 0.5});
}

static archived_route *add_line(double y) {
  bow_to(y);
  return route_archive_add_guess(&archive, &line);
}

// Its first leg takes `slowness` times as long as its second.
static archived_route *add_solution(double y, size_t slowness) {
  const double still[] = {0, 0};
  bow_to(y);
  control_path_begin(&path, polyline_at(&line, 0));
  control_path_append(&path, still, 8 * slowness, polyline_at(&line, 1),
                      (edge_score){.cost = 8 * (double)slowness});
  control_path_append(&path, still, 8, polyline_at(&line, 2), (edge_score){.cost = 8});
  return route_archive_add_solution(&archive, &path);
}

static route_family family_of(const archived_route *route) {
  route_archive_tally(&archive);
  return *route_archive_family(&archive, route);
}

static void regroup(void) {
  route_archive_prepare_grouping(&archive, &grouping);
  route_grouping_run(&grouping);
  route_archive_regroup(&archive, &grouping);
}

Test(route_archive, a_route_joins_those_that_go_its_way_at_any_pace) {
  const archived_route *upper = add_line(0.8), *lower = add_line(0.2);
  cr_assert_neq(upper->family, lower->family);
  cr_assert_eq(add_solution(0.8, 3)->family, upper->family);
  cr_assert_eq(add_line(0.205)->family, lower->family);
  assert_near(upper->outline.length, problem->robot.metric.weights[0], 1e-12);
}

Test(route_archive, hdbscan_joins_families_and_their_records_last) {
  // The neighbours in each bunch are too far apart to be joined at once.
  archived_route *upper[3], *lower[3];
  for (size_t i = 0; i < 3; i++) {
    upper[i] = add_line(0.7 + 0.035 * (double)i);
    lower[i] = add_line(0.3 - 0.035 * (double)i);
    upper[i]->pulls = i + 1;
  }
  const archived_route *alone = add_line(0.5);
  const uint64_t oldest = upper[0]->family;
  cr_assert_eq(family_of(upper[0]).members, 1);

  for (int clustering = 0; clustering < 2; clustering++) {
    regroup();
    cr_assert_eq(family_of(upper[2]).id, oldest);
    cr_assert_eq(family_of(upper[2]).pulls, 6);
    cr_assert_eq(family_of(lower[1]).members, 3);
    cr_assert_eq(family_of(lower[1]).pulls, 0);
    cr_assert_eq(family_of(alone).members, 1);
  }
}

Test(route_archive, routes_may_come_and_go_while_they_are_grouped) {
  for (size_t i = 0; i < CAPACITY; i++) {
    add_line(0.7);
  }
  route_archive_prepare_grouping(&archive, &grouping);
  const archived_route *late = add_line(0.3);
  route_grouping_run(&grouping);
  route_archive_regroup(&archive, &grouping);
  cr_assert_eq(family_of(late).members, 1);
  cr_assert_eq(archive.family_count, 2);
}

Test(route_archive, a_full_archive_keeps_the_best_of_each_family_and_all_its_evidence) {
  const archived_route *best = add_solution(0.6, 1), *other = add_solution(0.2, 2);
  const uint64_t serials[] = {best->serial, other->serial};
  for (size_t i = 0; i < 100; i++) {
    add_solution(0.6, 2)->pulls = 1;
  }
  cr_assert_eq(archive.count, CAPACITY);
  cr_assert(best->serial == serials[0] && other->serial == serials[1]);
  cr_assert_eq(family_of(best).pulls, 100);
}

Test(route_archive, distinct_families_with_a_cheap_motion_are_shown_cheapest_first) {
  add_solution(0.2, 2)->pulls = 2;
  add_solution(0.4, 3);   // too costly
  add_solution(0.76, 2);  // too like a cheaper one
  add_line(0.5);
  add_solution(0.8, 2);
  add_solution(0.8, 1);
  mabrrt_families *shown = route_archive_export(&archive);
  cr_assert_eq(shown->count, 2);
  assert_near(shown->costs[0], 16 * problem->cost.unit, 0);
  assert_near(shown->costs[1], 24 * problem->cost.unit, 0);
  cr_assert(shown->route_counts[0] == 2 && shown->pulls[0] == 0 && shown->pulls[1] == 2);
  const double *middle = shown->states + shown->point_count / 2 * shown->state_size;
  assert_near(middle[0], 0.5, 1e-12);
  assert_near(middle[1], 0.8, 1e-12);
  mabrrt_families_destroy(shown);
}
