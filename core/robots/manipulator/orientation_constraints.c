#include "robots/manipulator/orientation_constraints.h"

#include "maths/elementary.h"
#include "support/error.h"
#include "support/reserved.h"

static void raise_turn_rates(orientation_constraints *list, const kinematic_chain *chain,
                             size_t carrier) {
  double rates[MABRRT_MAX_DIMENSIONS] = {0};
  for (size_t b = carrier; b > 0; b = chain->bodies[b].parent) {
    const chain_body *body = &chain->bodies[b];
    rates[body->driver] += body->is_prismatic ? 0 : fabs(body->multiplier);
  }
  for (size_t j = 0; j < chain->joint_count; j++) {
    list->turn_rates[j] = greater(list->turn_rates[j], rates[j]);
  }
}

static bool add(orientation_constraints *list, const kinematic_chain *chain,
                const mabrrt_orientation_constraint *spec, mabrrt_error *error) {
  orientation_constraint *c = &list->items[list->count++];
  if (!REQUIRE_KNOWN_FIELDS(spec, "", error) ||
      !carried_frame_init(&c->frame, chain, spec->link, &spec->tool, "", error) ||
      !orientation_region_init(&c->region, spec->orientation, spec->tolerance,
                               spec->axis_tolerances, "/tolerance", error)) {
    return false;
  }
  for (size_t axis = 0; axis < 3; axis++) {
    const double most = lesser(
        c->region.limits_each_axis ? c->region.axis_tolerances[axis] : c->region.tolerance, M_PI);
    c->sines[axis] = portable_sin(most);
    c->cosines[axis] = portable_cos(most);
    list->tightest = lesser(list->tightest, most);
  }
  raise_turn_rates(list, chain, c->frame.body);
  return true;
}

bool orientation_constraints_init(orientation_constraints *list, const kinematic_chain *chain,
                                  const mabrrt_arm_spec *spec, mabrrt_error *error) {
  const size_t count = spec->orientation_constraint_count;
  if (count > MABRRT_MAX_TARGETS || (count > 0 && !spec->orientation_constraints)) {
    return error_invalid(error, "/orientation_constraints", "must list at most %d",
                         MABRRT_MAX_TARGETS);
  }
  list->tightest = M_PI;
  for (size_t i = 0; i < count; i++) {
    if (!add(list, chain, &spec->orientation_constraints[i], error)) {
      return error_within(error, "/orientation_constraints/%zu", i);
    }
  }
  return true;
}
