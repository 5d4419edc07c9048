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

void nearby_obstacles_find(nearby_obstacles *nearby, const body_bounds *body,
                           const sphere_model *model, const collision_filter *filter,
                           const shape_set *obstacles, double margin) {
  const double reach = body->range.radius + filter->padding + margin + model->slack;
  for (size_t i = 0; i < obstacles->node_count && nearby->count <= MAX_NEARBY_OBSTACLES; i++) {
    const bounds_node *node = &obstacles->nodes[i];
    if (node->shape == NO_SHAPE ||
        distance_to_outline(&obstacles->shapes[node->shape], body->range.center) > reach ||
        !is_exposed(body, model, filter, node->shape)) {
      continue;
    }
    if (nearby->count < MAX_NEARBY_OBSTACLES) {
      nearby->nodes[nearby->count] = (uint32_t)i;
    }
    nearby->count++;
  }
}
