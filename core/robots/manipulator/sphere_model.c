#include "robots/manipulator/sphere_model.h"

#include "maths/median_split.h"
#include "support/error.h"

#include <stdlib.h>
#include <string.h>

// Steps towards the smallest enclosing sphere. Any number gives one that encloses; more make it
// tighter, and the loading slower.
#define ENCLOSING_ROUNDS 32

// Each joint adds this share of the lengths that it acts on to the model's `slack`. It is far above
// the rounding of the kinematics, and far below any useful resolution.
#define RELATIVE_SLACK 1e-9

static double padded_radius(const kinematic_chain *chain, const link_sphere *sphere) {
  return sphere->radius + chain->links[sphere->link].padding;
}

// Nearly the smallest sphere around them. In round k its centre goes 1 / (k + 2) of the way to the
// farthest (after Badoiu and Clarkson, "Smaller core-sets for balls", 2003, which is for points).
static bounding_sphere enclosing_sphere(const kinematic_chain *chain, const link_sphere *spheres,
                                        size_t count) {
  bounding_sphere trial, best = {.radius = INFINITY};
  copy_numbers(trial.center, spheres[0].center, 3);
  for (int round = 0; round < ENCLOSING_ROUNDS; round++) {
    const link_sphere *farthest = spheres;
    trial.radius = 0;
    for (size_t i = 0; i < count; i++) {
      const double reach =
          distance3(trial.center, spheres[i].center) + padded_radius(chain, &spheres[i]);
      farthest = reach > trial.radius ? &spheres[i] : farthest;
      trial.radius = greater(trial.radius, reach);
    }
    best = trial.radius < best.radius ? trial : best;
    for (size_t axis = 0; axis < 3; axis++) {
      trial.center[axis] += (farthest->center[axis] - trial.center[axis]) / (round + 2);
    }
  }
  return best;
}

// Raises the Lipschitz bounds to cover the points of a rigid body within `radius` of one, and
// returns a sphere in the world that holds them in every state.
//
// It goes from the point's own joint back to the first, with a sphere around every place where the
// joints so far can put the point. A revolute joint swings that sphere about z, so the new one is
// centred on the axis and is larger by the old centre's distance from it. Its radius then bounds
// the point's distance from the axis.
static bounding_sphere include_lipschitz(const kinematic_chain *chain, size_t body,
                                         const double *point, double radius, double *lipschitz) {
  bounding_sphere places = {{point[0], point[1], point[2]}, radius};
  for (size_t b = body; b > 0; b = chain->bodies[b].parent) {
    const chain_body *joint = &chain->bodies[b];
    double *center = places.center;
    if (joint->is_prismatic) {
      center[2] += (joint->min + joint->max) / 2;
      places.radius += (joint->max - joint->min) / 2;
    } else {
      places.radius += sqrt(center[0] * center[0] + center[1] * center[1]);
      center[0] = center[1] = 0;
    }
    lipschitz[b] = greater(lipschitz[b], joint->is_prismatic ? 1 : places.radius);
    transform_point(&joint->origin, center, center);
  }
  return places;
}

bounding_sphere sphere_model_range_of_point(const kinematic_chain *chain, size_t body,
                                            const double *point) {
  return include_lipschitz(chain, body, point, 0, (double[MAX_RIGID_BODIES]){0});
}

static double center_of(const void *spheres, uint32_t item, size_t axis) {
  return ((const link_sphere *)spheres)[item].center[axis];
}

// Orders the spheres so that the first half lies to one side along their widest axis.
static void halve(link_sphere *spheres, size_t count) {
  ranked order[MABRRT_MAX_ARM_SPHERES];
  link_sphere before[MABRRT_MAX_ARM_SPHERES];
  for (uint32_t i = 0; i < count; i++) {
    before[i] = spheres[i];
    order[i].item = i;
  }
  median_split((point_source){center_of, before, .axes = 3}, order, count, count / 2);
  for (size_t i = 0; i < count; i++) {
    spheres[i] = before[order[i].item];
  }
}

static void add_groups(sphere_model *model, const kinematic_chain *chain, size_t body, size_t first,
                       size_t count) {
  link_sphere *spheres = model->spheres + first;
  if (count > GROUP_SIZE) {
    halve(spheres, count);
    add_groups(model, chain, body, first, count / 2);
    add_groups(model, chain, body, first + count / 2, count - count / 2);
  } else if (count > 0) {
    sphere_group *group = &model->groups[model->group_count++];
    *group = (sphere_group){.bound = enclosing_sphere(chain, spheres, count), body, first, count};
    for (size_t i = 0; i < count; i++) {
      group->x[i] = spheres[i].center[0];
      group->y[i] = spheres[i].center[1];
      group->z[i] = spheres[i].center[2];
      group->radii[i] = spheres[i].radius;
      group->padded_radii[i] = padded_radius(chain, &spheres[i]);

      // A sphere may turn as it likes, but a solid under it may not.
      const bool is_cover = !solid_is_sphere(&model->solids.items[spheres[i].solid]);
      group->covers |= (uint32_t)is_cover << i;
      include_lipschitz(chain, body, spheres[i].center, is_cover ? spheres[i].radius : 0,
                        group->lipschitz);
    }
  }
}

static size_t count_groups(size_t spheres) {
  return spheres > GROUP_SIZE ? count_groups(spheres / 2) + count_groups(spheres - spheres / 2)
                              : spheres > 0;
}

static void add_body(sphere_model *model, const kinematic_chain *chain, size_t body, size_t first,
                     size_t count) {
  body_bounds *bounds = &model->bodies[body];
  bounds->first = model->group_count;
  add_groups(model, chain, body, first, count);
  bounds->end = model->group_count;
  if (bounds->end == bounds->first) {
    return;
  }
  bounds->bound = count <= GROUP_SIZE ? model->groups[bounds->first].bound
                                      : enclosing_sphere(chain, model->spheres + first, count);
  bounds->range = sphere_model_range_of_point(chain, body, bounds->bound.center);
  bounds->range.radius += bounds->bound.radius;
  for (size_t b = 1; b <= body; b++) {
    for (size_t n = bounds->first; n < bounds->end; n++) {
      bounds->lipschitz[b] = greater(bounds->lipschitz[b], model->groups[n].lipschitz[b]);
    }
  }
}

// Adds the joint of one rigid body to the bounds of the whole model.
static void add_joint(sphere_model *model, const kinematic_chain *chain, size_t body) {
  const chain_body *joint = &chain->bodies[body];
  double most = 0;
  for (size_t carried = body; carried < chain->body_count; carried++) {
    most = greater(most, model->bodies[carried].lipschitz[body]);
  }
  most *= fabs(joint->multiplier);
  model->lipschitz[joint->driver] += most;
  const double *origin = joint->origin.origin;
  model->slack += RELATIVE_SLACK * (1 + most + sqrt(dot3(origin, origin)));
}

bool sphere_model_init(sphere_model *model, const kinematic_chain *chain,
                       const mabrrt_arm_spec *spec, const sphere_model *earlier,
                       mabrrt_error *error) {
  if (!link_solids_init(&model->solids, chain, spec, earlier ? &earlier->solids : NULL, error)) {
    return false;
  }

  // Cover the solids. Only then is the room known that the spheres need.
  link_sphere spheres[MABRRT_MAX_ARM_SPHERES];
  const size_t count = link_solids_cover(&model->solids, spheres);
  size_t firsts[MAX_RIGID_BODIES + 1] = {0}, groups = 0;
  for (size_t body = 0, end = 0; body < chain->body_count; body++) {
    while (end < count && chain->links[spheres[end].link].body == body) {
      end++;
    }
    firsts[body + 1] = end;
    groups += count_groups(end - firsts[body]);
  }
  model->spheres = malloc((count + 1) * sizeof *model->spheres);
  model->groups = malloc((groups + 1) * sizeof *model->groups);
  if (!model->spheres || !model->groups) {
    return error_no_resources(error, "memory");
  }
  memcpy(model->spheres, spheres, count * sizeof *spheres);
  model->sphere_count = count;

  for (size_t body = 0; body < chain->body_count; body++) {
    add_body(model, chain, body, firsts[body], firsts[body + 1] - firsts[body]);
  }
  for (size_t body = 1; body < chain->body_count; body++) {
    add_joint(model, chain, body);
  }
  return true;
}

void sphere_model_free(sphere_model *model) {
  link_solids_free(&model->solids);
  free(model->spheres);
  free(model->groups);
}

bounding_sphere sphere_model_range(const sphere_model *model, const kinematic_chain *chain) {
  bounding_sphere all = {.radius = model->slack};
  copy_numbers(all.center, chain->bodies[1].origin.origin, 3);
  for (size_t body = 1; body < chain->body_count; body++) {
    const bounding_sphere *own = &model->bodies[body].range;
    if (model->bodies[body].end > model->bodies[body].first) {
      all.radius = greater(all.radius, distance3(all.center, own->center) + own->radius);
    }
  }
  return all;
}
