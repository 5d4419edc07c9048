#include "robots/manipulator/collision_filter.h"

#include "geometry/shape_set.h"
#include "support/error.h"

#include <stdlib.h>
#include <string.h>

enum {
  EXEMPTION_BYTES = MAX_OVERLAID_SHAPES / 8 + 1,
  // Steps of conservative advancement. A pair that needs more is kept, which costs only time.
  MAX_ADVANCES = 24,
};

// ---- What the user allows -----------------------------------------------------------------------

static bool disable_pair(collision_filter *filter, const kinematic_chain *chain,
                         const mabrrt_link_pair *pair, mabrrt_error *error) {
  const size_t second = name_list_find(chain_link_names(chain), pair->second, "/1", error);
  const size_t first = name_list_find(chain_link_names(chain), pair->first, "/0", error);
  if (first == NOT_FOUND || second == NOT_FOUND) {
    return false;
  }
  filter->disabled[first][second / 8] |= (uint8_t)(1 << second % 8);
  filter->disabled[second][first / 8] |= (uint8_t)(1 << first % 8);
  return true;
}

// Obstacles that do not exist are refused later, once the world is known.
static bool exempt(collision_filter *filter, const kinematic_chain *chain,
                   const mabrrt_exemption *spec, mabrrt_error *error) {
  const size_t link = name_list_find(chain_link_names(chain), spec->link, "/link", error);
  if (link == NOT_FOUND) {
    return false;
  }
  filter->has_exemptions = true;
  filter->exempt[link] |= spec->obstacle_count == 0;
  if (spec->obstacle_count > 0 && !filter->exempt_from[link]) {
    filter->exempt_from[link] = calloc(EXEMPTION_BYTES, 1);
    filter->bytes += EXEMPTION_BYTES;
    if (!filter->exempt_from[link]) {
      return error_no_resources(error, "memory");
    }
  }
  for (size_t i = 0; i < spec->obstacle_count; i++) {
    const size_t obstacle = min_size(spec->obstacles[i], MABRRT_MAX_SHAPES);
    filter->exempt_from[link][obstacle / 8] |= (uint8_t)(1 << obstacle % 8);
  }
  return true;
}

bool collision_filter_exempt_copy(collision_filter *copy, const collision_filter *original,
                                  size_t link, size_t obstacle) {
  const uint8_t *shared = original->exempt_from[link];
  if (copy->exempt_from[link] == shared) {
    if (!(copy->exempt_from[link] = calloc(EXEMPTION_BYTES, 1))) {
      return false;
    }
    for (size_t i = 0; shared && i < EXEMPTION_BYTES; i++) {
      copy->exempt_from[link][i] = shared[i];
    }
  }
  copy->exempt_from[link][obstacle / 8] |= (uint8_t)(1 << obstacle % 8);
  copy->has_exemptions = true;
  return true;
}

void collision_filter_free_copy(collision_filter *copy, const collision_filter *original) {
  for (size_t link = 0; link < MABRRT_MAX_LINKS; link++) {
    if (copy->exempt_from[link] != original->exempt_from[link]) {
      free(copy->exempt_from[link]);
    }
  }
}

void collision_filter_copy_exemptions(collision_filter *filter, size_t from, size_t to) {
  for (size_t link = 0; link < MABRRT_MAX_LINKS; link++) {
    uint8_t *bits = filter->exempt_from[link];
    if (bits) {
      bits[to / 8] |= (uint8_t)((bits[from / 8] >> from % 8 & 1) << to % 8);
    }
  }
}

// ---- What the joints allow ----------------------------------------------------------------------

// From a point before a revolute joint to the circle that one just after it can go round.
static double distance_to_circle(const chain_body *joint, const double *before,
                                 const double *after) {
  double local[3];
  for (size_t axis = 0; axis < 3; axis++) {
    local[axis] = dot3(joint->origin.axes[axis], before) -
                  dot3(joint->origin.axes[axis], joint->origin.origin);
  }
  const double across = sqrt(local[0] * local[0] + local[1] * local[1]) -
                        sqrt(after[0] * after[0] + after[1] * after[1]);
  return sqrt(across * across + (local[2] - after[2]) * (local[2] - after[2]));
}

// Whether two points stay over `least` apart, whatever the two revolute joints between them do. The
// second joint is covered by its circle, and the first by conservative advancement: if the point is
// L from its axis, a gap g cannot close within a turn of g / L, so the angle advances by that.
static bool stay_apart_across_two(const chain_body *first, const chain_body *second,
                                  const transform *to_least_angle, const double *before,
                                  const double *after, double least) {
  double p[3];
  transform_point(to_least_angle, before, p);
  const double lipschitz = sqrt(p[0] * p[0] + p[1] * p[1]);
  double left = first->max - first->min;
  for (int advance = 0; advance < MAX_ADVANCES; advance++) {
    const double gap = distance_to_circle(second, p, after) - least;
    if (gap <= 0 || gap > lipschitz * left) {
      return gap > 0;
    }

    // A turn of 2 atan(t) needs no sine. It is less than 2 t, and more than 2 t / (1 + t^2 / 3).
    const double t = lesser(gap / lipschitz / 2, 1), scale = 1 / (1 + t * t);
    const double cosine = (1 - t * t) * scale, sine = 2 * t * scale, x = p[0];
    p[0] = cosine * x + sine * p[1];
    p[1] = cosine * p[1] - sine * x;
    left -= 2 * t / (1 + t * t / 3);
  }
  return false;
}

// Whether the joints provably keep two spheres apart. Those of neighbouring rigid bodies are always
// close, so they would be tested most, though many cannot touch.
static bool never_meet(const collision_filter *filter, const kinematic_chain *chain,
                       const sphere_model *model, const transform *to_least_angle,
                       const link_sphere *earlier, const link_sphere *later) {
  const size_t body = chain->links[earlier->link].body;
  const chain_body *last = &chain->bodies[chain->links[later->link].body];
  const chain_body *before = &chain->bodies[last->parent];
  const double least = earlier->radius + later->radius + filter->self_padding + model->slack;
  if (last->is_prismatic) {
    return false;
  }
  if (last->parent == body) {
    return distance_to_circle(last, earlier->center, later->center) > least;
  }
  return before->parent == body && !before->is_prismatic &&
         stay_apart_across_two(before, last, to_least_angle, earlier->center, later->center, least);
}

static group_pair pair_up(const collision_filter *filter, const kinematic_chain *chain,
                          const sphere_model *model, const transform *to_least_angle,
                          const sphere_group *earlier, const sphere_group *later) {
  group_pair pair = {.earlier = (uint16_t)(earlier - model->groups),
                     .later = (uint16_t)(later - model->groups),
                     .reach = earlier->bound.radius + later->bound.radius + filter->self_touch};
  for (size_t i = 0; i < later->count; i++) {
    for (size_t k = 0; k < earlier->count; k++) {
      const link_sphere *a = &model->spheres[earlier->first + k];
      const link_sphere *b = &model->spheres[later->first + i];
      if (!collision_filter_disables(filter, a->link, b->link) &&
          !never_meet(filter, chain, model, to_least_angle, a, b)) {
        pair.members |= UINT64_C(1) << (GROUP_SIZE * k + i);
        pair.rows |= (uint8_t)(1 << k);
      }
    }
  }
  return pair;
}

// Adds two rigid bodies' pairs of sphere groups after the first `count`, and returns the new count.
static uint32_t add_group_pairs(collision_filter *filter, const kinematic_chain *chain,
                                const sphere_model *model, const body_bounds *earlier,
                                const body_bounds *later, uint32_t count) {
  // Into the frame of the later body's parent from the one before, with its joint at its least.
  const chain_body *joint = &chain->bodies[chain->bodies[later - model->bodies].parent];
  const transform to_least_angle =
      transform_invert(transform_compose(joint->origin, transform_of_joint(false, joint->min)));
  for (size_t i = later->first; i < later->end; i++) {
    for (size_t k = earlier->first; k < earlier->end; k++) {
      filter->group_pairs[count] =
          pair_up(filter, chain, model, &to_least_angle, &model->groups[k], &model->groups[i]);
      count += filter->group_pairs[count].members != 0;
    }
  }
  return count;
}

static bool list_pairs(collision_filter *filter, const kinematic_chain *chain,
                       const sphere_model *model, mabrrt_error *error) {
  const size_t most = model->group_count * model->group_count / 2 + 1;
  filter->group_pairs = calloc(most, sizeof *filter->group_pairs);
  filter->bytes += most * sizeof *filter->group_pairs;
  if (!filter->group_pairs) {
    return error_no_resources(error, "memory");
  }
  size_t count = 0;
  for (uint32_t later = 0, first = 0; later < chain->body_count; later++) {
    for (uint32_t earlier = 0; earlier < later; earlier++) {
      const body_bounds *a = &model->bodies[earlier], *b = &model->bodies[later];
      const uint32_t end = add_group_pairs(filter, chain, model, a, b, first);
      if (end > first) {
        const uint32_t ancestor = (uint32_t)chain_common_ancestor(chain, earlier, later);
        filter->body_pairs[count++] = (body_pair){
            earlier, ancestor, first, end, a->bound.radius + b->bound.radius + filter->self_touch};
      }
      first = end;
    }
    filter->first_body_pair[later + 1] = count;
  }
  return true;
}

bool collision_filter_init(collision_filter *filter, const kinematic_chain *chain,
                           const sphere_model *model, const mabrrt_arm_spec *spec,
                           mabrrt_error *error) {
  filter->padding = spec->padding;
  filter->self_padding = spec->self_padding;
  filter->self_touch = filter->self_padding + 4 * model->slack;
  for (size_t i = 0; i < spec->disabled_pair_count; i++) {
    if (!disable_pair(filter, chain, &spec->disabled_pairs[i], error)) {
      return error_within(error, "/disabled_pairs/%zu", i);
    }
  }
  for (size_t i = 0; i < spec->exemption_count; i++) {
    if (!exempt(filter, chain, &spec->exemptions[i], error)) {
      return error_within(error, "/exemptions/%zu", i);
    }
  }
  return require_range(filter->padding, 0, LARGEST_NUMBER, "/padding", error) &&
         require_range(filter->self_padding, 0, LARGEST_NUMBER, "/self_padding", error) &&
         list_pairs(filter, chain, model, error);
}

// NULL if there is no memory.
static uint8_t *extend_exemptions(const uint8_t *bits, size_t first, const size_t *like,
                                  size_t count) {
  uint8_t *longer = calloc(EXEMPTION_BYTES + count / 8 + 1, 1);
  if (longer) {
    memcpy(longer, bits, EXEMPTION_BYTES);
    for (size_t i = 0, at = first; i < count; i++, at++) {
      const bool is_exempt = like[i] < first && bits[like[i] / 8] >> like[i] % 8 & 1;
      longer[at / 8] |= (uint8_t)(is_exempt << at % 8);
    }
  }
  return longer;
}

bool collision_filter_derive(collision_filter *copy, const kinematic_chain *chain,
                             const sphere_model *model, double self_padding, const size_t *like,
                             size_t count) {
  bool has_memory = true;
  for (size_t link = 0; link < MABRRT_MAX_LINKS; link++) {
    if (copy->exempt_from[link]) {
      copy->exempt_from[link] =
          extend_exemptions(copy->exempt_from[link], copy->first_wall, like, count);
      has_memory = has_memory && copy->exempt_from[link];
    }
  }
  copy->first_wall += count;
  copy->self_padding += self_padding;
  copy->self_touch += self_padding;
  return list_pairs(copy, chain, model, NULL) && has_memory;
}

void collision_filter_free(collision_filter *filter) {
  for (size_t link = 0; link < MABRRT_MAX_LINKS; link++) {
    free(filter->exempt_from[link]);
  }
  free(filter->group_pairs);
}
