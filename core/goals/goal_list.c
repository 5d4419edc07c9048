#include "goals/goal_list.h"

#include "support/error.h"
#include "support/reserved.h"

#include <stdlib.h>

static bool has_own_fields(const mabrrt_goal_spec *spec) {
  return goal_spec_places_tip(spec) || spec->state.count > 0 || spec->tolerance != 0 ||
         spec->min.count > 0 || spec->max.count > 0;
}

static bool init_item(goal *g, const mabrrt_goal_spec *spec, const robot *r, const double *start,
                      mabrrt_error *error) {
  if (spec->any_count > 0) {
    return error_invalid(error, "/any", "cannot be inside another; list its goals there");
  }
  return REQUIRE_KNOWN_FIELDS(spec, "", error) && goal_init(g, spec, r, start, error);
}

bool goal_list_init(goal_list *list, const mabrrt_goal_spec *spec, const robot *r,
                    const double *start, mabrrt_error *error) {
  if (has_own_fields(spec)) {
    return error_invalid(error, "", "lists its goals in any, so it can have no other field");
  }
  if (!spec->any || spec->any_count > MABRRT_MAX_GOALS) {
    return error_invalid(error, "/any", "must list 1 to %d goals", MABRRT_MAX_GOALS);
  }
  if (!(list->items = calloc(spec->any_count, sizeof *list->items))) {
    return error_no_resources(error, "memory");
  }
  list->count = spec->any_count;
  for (size_t i = 0; i < list->count; i++) {
    if (!init_item(&list->items[i], &spec->any[i], r, start, error)) {
      return error_within(error, "/any/%zu", i);
    }
  }
  return true;
}

size_t goal_list_find(goal_list list, const robot *r, const double *state) {
  size_t nearest = 0;
  double least = INFINITY;
  for (size_t i = 0; list.count > 1 && i < list.count; i++) {
    if (goal_contains(&list.items[i], r, state)) {
      return i;
    }
    const double distance = goal_distance_in(&r->distance, &list.items[i], r, state);
    nearest = distance < least ? i : nearest;
    least = lesser(least, distance);
  }
  return nearest;
}

size_t goal_list_nearest(goal_list list) {
  size_t found = 0;
  for (size_t i = 1; i < list.count; i++) {
    found = list.items[i].way < list.items[found].way ? i : found;
  }
  return found;
}

size_t goal_list_farthest(goal_list list) {
  size_t found = 0;
  for (size_t i = 1; i < list.count; i++) {
    found = list.items[i].way > list.items[found].way ? i : found;
  }
  return found;
}
