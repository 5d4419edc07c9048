// The cost of the paper's scenarios: the integral of (1 - reward(p)) |dp| along the line through
// the robot's positions p. The reward is that of the last region that covers a place, or else the
// map's, or else the background's. It is constant between surfaces, so the integral is an exact
// sum.
#include "costs/reward_field.h"

#include "geometry/segments.h"
#include "geometry/shape_walk.h"
#include "support/error.h"

#include <stdlib.h>

// One of the `regions`' shapes. A concave region is several.
typedef struct {
  size_t region;  // as the user numbers them
  double reward;
} layer;

typedef struct {
  double background;
  reward_map map;  // has no rewards if there is none
  shape_set regions;
  layer *layers;
  bool borrows_regions;
} reward_field;

static void release(cost *c) {
  reward_field *f = c->model;
  if (f) {
    reward_map_free(&f->map);
    if (!f->borrows_regions) {
      shape_set_free(&f->regions);
      free(f->layers);
    }
    free(f);
  }
}

static bool configure(cost *c, const mabrrt_scene_spec *problem, const robot *r,
                      mabrrt_error *error) {
  const mabrrt_cost_spec *spec = &problem->cost;
  if (r->position_size == 0) {
    return error_invalid(error, "/cost/type",
                         "a reward field lies over the robot's position, and this system has none");
  }
  reward_field *f = c->model = calloc(1, sizeof *f);
  if (!f) {
    return error_no_resources(error, "memory");
  }
  if (!require_range(spec->background, 0, 1, "/cost/background", error)) {
    return false;
  }
  f->background = spec->background;
  c->ends_only = spec->quadrature == MABRRT_QUADRATURE_ENDPOINTS;

  if (map_is_given(&spec->map) && !reward_map_init(&f->map, spec, r->position_size, error)) {
    return error_within(error, "/cost/map");
  }
  const mabrrt_shape *first = spec->region_count ? &spec->regions[0].shape : NULL;
  const shape_specs regions = {first, sizeof *spec->regions, .count = spec->region_count};
  if (!shape_set_init(&f->regions, regions, r->position_size, error)) {
    return error_within(error, "/cost/regions");
  }
  f->layers = calloc(f->regions.count + 1, sizeof *f->layers);
  if (!f->layers) {
    return error_no_resources(error, "memory");
  }
  for (size_t i = 0; i < f->regions.count; i++) {
    const size_t region = shape_set_source(&f->regions, i);
    f->layers[i] = (layer){region, spec->regions[region].reward};
    if (!require_range(f->layers[i].reward, 0, 1, "/reward", error)) {
      return error_within(error, "/cost/regions/%zu", region);
    }
  }
  c->model_bytes = sizeof *f + f->map.bytes + f->regions.bytes + f->regions.count * sizeof(layer);
  return true;
}

const reward_map *reward_field_map(const cost *c) {
  const reward_field *f = c->model;
  return c->type == &cost_reward_field && f->map.rewards ? &f->map : NULL;
}

bool reward_field_patch(cost *copy, const mabrrt_map_window *windows, size_t count,
                        mabrrt_error *error) {
  const reward_map *base = reward_field_map(copy);
  if (!base) {
    return error_invalid(error, "", "needs a cost with a map, and this one has none");
  }
  reward_field *f = malloc(sizeof *f);
  if (!f) {
    return error_no_resources(error, "memory");
  }
  *f = *(const reward_field *)copy->model;
  f->borrows_regions = true;
  copy->model = f;
  const bool is_patched = reward_map_patch(&f->map, base, windows, count, error);
  copy->model_bytes = sizeof *f + f->map.bytes;
  return is_patched;
}

static bool covers(const reward_field *f, size_t index, size_t other) {
  return other == NO_SHAPE || f->layers[index].region > f->layers[other].region;
}

static double reward_of(const reward_field *f, size_t index) {
  return index == NO_SHAPE ? f->background : f->layers[index].reward;
}

// The mean reward along a segment, taken piece by piece between the surfaces that it crosses. A
// segment of no length gives the reward at its place.
static double mean_reward(const reward_field *f, const double *from, const double *to,
                          work_meter *w) {
  const shape_set *regions = &f->regions;
  double sum = 0, at = 0;
  while (at < 1 && !w->stopped) {
    size_t top = NO_SHAPE;
    double until = 1;
    shape_walk walk;
    shape_walk_along(&walk, regions->dimensions, from, to, true);
    for (size_t i; (i = shape_walk_next_plain(&walk, regions, w)) != NO_SHAPE;) {
      segment_span inside = clip_to_shape(&regions->shapes[i], regions->dimensions, from, to, 0);
      if (inside.leave > greater(inside.enter, at) && covers(f, i, top)) {
        top = inside.enter <= at ? i : top;
        until = lesser(until, inside.enter <= at ? inside.leave : inside.enter);
      }
    }
    sum += top == NO_SHAPE && f->map.rewards ? reward_map_integral(&f->map, from, to, at, until, w)
                                             : (until - at) * reward_of(f, top);
    at = until;
  }
  return sum;
}

// Most edges see one reward all the way. Returns it, or NaN if that is not certain.
static double even_reward(const reward_field *f, const robot *r, batch path, size_t steps,
                          work_meter *w) {
  const shape_set *regions = &f->regions;
  double low[MABRRT_MAX_DIMENSIONS] = {0}, high[MABRRT_MAX_DIMENSIONS] = {0};
  for (size_t axis = 0; axis < regions->dimensions; axis++) {
    const double *row = batch_row(path, r->position[axis]);
    double least = row[0], greatest = row[0];
    for (size_t i = 1; i <= steps; i++) {
      least = lesser(least, row[i]);
      greatest = greater(greatest, row[i]);
    }
    low[axis] = least;
    high[axis] = greatest;
  }

  size_t top = NO_SHAPE;
  shape_walk walk;
  shape_walk_along(&walk, regions->dimensions, low, high, true);
  for (size_t i; (i = shape_walk_next_plain(&walk, regions, w)) != NO_SHAPE;) {
    top = covers(f, i, top) ? i : top;
  }
  for (size_t axis = 0; top != NO_SHAPE && axis < regions->dimensions; axis++) {
    const shape *s = &regions->shapes[top];
    if (s->type != MABRRT_SHAPE_BOX || s->rotated || low[axis] < s->center[axis] - s->half[axis] ||
        high[axis] > s->center[axis] + s->half[axis]) {
      return NAN;
    }
  }
  return top == NO_SHAPE && f->map.rewards ? NAN : reward_of(f, top);
}

static inline void add_step(cost_sum *total, const robot *r, batch step, double reward) {
  double squared = 0;
  for (size_t axis = 0; axis < r->position_size; axis++) {
    const double *row = batch_row(step, r->position[axis]);
    squared += (row[1] - row[0]) * (row[1] - row[0]);
  }
  total->extra += sqrt(squared);
  total->cost += sqrt(squared) * greater(1 - reward, 0);
}

static cost_sum measure_unevenly(const cost *c, const robot *r, const motion *m, work_meter *w) {
  const reward_field *f = c->model;
  double from[MABRRT_MAX_DIMENSIONS] = {0}, to[MABRRT_MAX_DIMENSIONS] = {0};
  cost_sum total = {0};
  for (size_t i = 0; i < m->steps; i++) {
    for (size_t axis = 0; axis < r->position_size; axis++) {
      from[axis] = batch_row(m->path, r->position[axis])[i];
      to[axis] = batch_row(m->path, r->position[axis])[i + 1];
    }
    add_step(&total, r, batch_from(m->path, i),
             c->ends_only ? (mean_reward(f, from, from, w) + mean_reward(f, to, to, w)) / 2
                          : mean_reward(f, from, to, w));
  }
  return total;
}

static cost_sum measure(const cost *c, const robot *r, const motion *m, work_meter *w) {
  double even = even_reward(c->model, r, m->path, m->steps, w);
  if (isnan(even)) {
    return measure_unevenly(c, r, m, w);
  }
  cost_sum total = {0};
  for (size_t i = 0; i < m->steps; i++) {
    add_step(&total, r, batch_from(m->path, i), even);
  }
  return total;
}

// The mean of the field along the edge.
static double reward(const cost *c, const robot *r, cost_sum edge, double displacement) {
  (void)c, (void)r, (void)displacement;
  return edge.extra > 0 ? 1 - edge.cost / edge.extra : 0;
}

const cost_type cost_reward_field = {.name = "reward_field",
                                     .follows_lines = true,
                                     .configure = configure,
                                     .release = release,
                                     .measure = measure,
                                     .reward = reward};
