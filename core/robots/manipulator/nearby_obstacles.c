#include "robots/manipulator/nearby_obstacles.h"

#include "geometry/signed_distance.h"

static bool is_exposed(const body_bounds *body, const sphere_model *model,
                       const collision_filter *filter, size_t obstacle) {
  for (size_t n = body->first; n < body->end; n++) {
    if (collision_filter_exposed(filter, model, &model->groups[n], obstacle)) {
      return true;
    }
  }
  return false;
}

// Lists those in one `layer` of the obstacles: the set itself, or what it adds.
static void add_layer(nearby_obstacles *nearby, const body_bounds *body, const sphere_model *model,
                      const collision_filter *filter, const shape_set *obstacles,
                      const shape_set *layer, double margin) {
  const double reach = body->range.radius + filter->padding + margin + model->slack;
  for (size_t i = 0; i < layer->node_count && nearby->count <= MAX_NEARBY_OBSTACLES; i++) {
    const bounds_node *node = &layer->nodes[i];
    if (node->shape == NO_SHAPE ||
        distance_to_outline(&layer->shapes[node->shape], body->range.center) > reach) {
      continue;
    }
    const size_t index = layer == obstacles ? shape_set_shifted(obstacles, node->shape)
                                            : obstacles->added_at + node->shape;
    if (!is_exposed(body, model, filter, index)) {
      continue;
    }
    if (nearby->count < MAX_NEARBY_OBSTACLES) {
      nearby->leaves[nearby->count] = node;
      nearby->shapes[nearby->count] = (uint32_t)index;
    }
    nearby->count++;
  }
}

void nearby_obstacles_find(nearby_obstacles *nearby, const body_bounds *body,
                           const sphere_model *model, const collision_filter *filter,
                           const shape_set *obstacles, double margin) {
  for (const shape_set *layer = obstacles; layer; layer = layer->added) {
    add_layer(nearby, body, model, filter, obstacles, layer, margin);
  }
}

void nearby_obstacles_extend(nearby_obstacles *nearby, const body_bounds *body,
                             const sphere_model *model, const collision_filter *filter,
                             const shape_set *obstacles, double margin) {
  for (size_t i = 0; i < min_size(nearby->count, MAX_NEARBY_OBSTACLES); i++) {
    nearby->shapes[i] = (uint32_t)shape_set_shifted(obstacles, nearby->shapes[i]);
  }
  add_layer(nearby, body, model, filter, obstacles, obstacles->added, margin);
}
