#include "model/arm/surroundings.h"

#include "lanes/signed_distance.h"

void surroundings_find(surroundings *around, const bunch *b, const hull *h, const contacts *c,
                       const shape_set *obstacles) {
  const double reach = b->range.radius + c->padding + h->slack;
  for (size_t i = 0; i < obstacles->node_count && around->count <= MAX_SURROUNDINGS; i++) {
    const bounds_node *node = &obstacles->nodes[i];
    if (node->shape != NO_SHAPE && contacts_exposed(c, h, b, node->shape) &&
        distance_to_shape(&obstacles->shapes[node->shape], 3, b->range.center) <= reach &&
        around->count++ < MAX_SURROUNDINGS) {
      around->leaves[around->count - 1] = *node;
    }
  }
}
