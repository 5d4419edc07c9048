#include "screen/screen_model.h"

#include "geometry/signed_distance.h"

#include <float.h>
#include <stdlib.h>

// Up to so many nodes are quicker to go through than to put another level above.
enum {
  MOST_TOP_NODES = 4
};

// The roundings that add up in a gap, each of the size of the largest coordinate.
static const double ROUNDINGS = 8;

static const double NO_SHIFT[3] = {0};

static screen_ball ball_of(const double *center, double radius, const double *shift) {
  return (screen_ball){
      {(float)(center[0] - shift[0]), (float)(center[1] - shift[1]), (float)(center[2] - shift[2])},
      (float)radius};
}

static screen_transform transform_in_singles(const transform *t, const double *shift) {
  screen_transform single;
  for (size_t i = 0; i < 3; i++) {
    single.origin[i] = (float)(t->origin[i] - shift[i]);
    for (size_t k = 0; k < 3; k++) {
      single.axes[i][k] = (float)t->axes[i][k];
    }
  }
  return single;
}

// ---- The robot ----------------------------------------------------------------------------------

static void copy_body(screen_model *m, const sphere_model *spheres, size_t body,
                      const double *shift) {
  const body_bounds *bounds = &spheres->bodies[body];
  m->bodies[body] = ball_of(bounds->bound.center, bounds->bound.radius, shift);
  for (size_t b = 1; b <= body; b++) {
    m->lipschitz[body][b] = (float)bounds->lipschitz[b];
  }
  for (size_t n = bounds->first; n < bounds->end; n++) {
    const sphere_group *group = &spheres->groups[n];
    m->groups[n] = ball_of(group->bound.center, group->bound.radius, shift);
    for (size_t i = group->first; i < group->first + group->count; i++) {
      m->spheres[i] = ball_of(spheres->spheres[i].center, spheres->spheres[i].radius, shift);
      const link_sphere *own = &spheres->spheres[i];
      m->protrusions[i] =
          own->inner_radius > 0 ? (float)(own->radius - own->inner_radius) : INFINITY;
      m->padded_spheres[i] = m->spheres[i];
      m->padded_spheres[i].radius = (float)group->padded_radii[i - group->first];
    }
  }
}

static void measure_radii(screen_model *m, const manipulator_model *manipulator) {
  const sphere_model *model = &manipulator->sphere_model;
  double count = 0;
  for (const link_sphere *s = model->spheres; s < model->spheres + model->sphere_count; s++) {
    if (manipulator->chain.links[s->link].body > 0) {
      m->least_radius = count > 0 ? lesser(m->least_radius, s->radius) : s->radius;
      m->mean_radius += (s->radius - m->mean_radius) / ++count;
    }
  }
}

// Only the fixed body and the joints on it are in the world's frame.
static void copy_robot(screen_model *m, const manipulator_model *manipulator,
                       bounding_sphere range) {
  const kinematic_chain *chain = &manipulator->chain;
  double size = range.radius;
  for (size_t j = 0; j < chain->joint_count; j++) {
    const chain_joint *joint = &chain->joints[j];
    const double farthest =
        joint->is_continuous ? 2 * M_PI : greater(fabs(joint->min), fabs(joint->max));
    size = greater(size, farthest * manipulator->sphere_model.lipschitz[j]);
  }
  m->rounding = ROUNDINGS * FLT_EPSILON * size;
  for (size_t body = 0; body < chain->body_count; body++) {
    const chain_body *own = &chain->bodies[body];
    m->origins[body] =
        transform_in_singles(&own->origin, own->parent == 0 ? range.center : NO_SHIFT);
    m->multipliers[body] = (float)own->multiplier;
    copy_body(m, &manipulator->sphere_model, body, body == 0 ? range.center : NO_SHIFT);
  }
}

// ---- The obstacles ------------------------------------------------------------------------------

static bool is_in_range(const shape_set *obstacles, const bounds_node *node,
                        bounding_sphere range) {
  return node->shape != NO_SHAPE &&
         distance_to_outline(&obstacles->shapes[node->shape], range.center) <= range.radius;
}

static screen_obstacle obstacle_of(const world *environment, size_t index, const double *shift) {
  const shape *s = shape_at(&environment->obstacles, index);
  screen_obstacle o = {
      .is_wall = index >= environment->first_wall, .is_patch = s->tree, .shape = s};
  o.index = (uint32_t)(o.is_wall ? index - environment->first_wall : index);
  for (size_t axis = 0; axis < 3; axis++) {
    o.half[axis] = (float)s->half[axis];
  }
  transform frame = shape_frame(s);
  subtract3(frame.origin, shift, frame.origin);
  frame = transform_invert(frame);
  o.from_world = transform_in_singles(&frame, NO_SHIFT);
  switch (s->type) {
  case MABRRT_SHAPE_SPHERE:
    o.half[0] = o.half[1] = o.half[2] = 0;
    o.rounding = (float)s->radius;
    break;
  case MABRRT_SHAPE_CYLINDER:
    o.half[0] = o.half[1] = (float)s->radius;
    o.is_cylinder = true;
    break;
  case MABRRT_SHAPE_BOX:
  case MABRRT_SHAPE_MESH:
  case MABRRT_SHAPE_POLYGON:  // only in a plane
    break;
  }
  return o;
}

static void clear_node(screen_node *node) {
  for (size_t axis = 0; axis < 3; axis++) {
    for (size_t i = 0; i < SCREEN_WIDTH; i++) {
      node->low[axis][i] = INFINITY;
      node->high[axis][i] = -INFINITY;
    }
  }
}

// Widens the box over an obstacle at each level.
static void include_box(screen_tree *tree, size_t obstacle, const bounds_node *box,
                        const double *shift) {
  for (size_t level = 0, at = obstacle; level <= tree->top_level; level++, at /= SCREEN_WIDTH) {
    screen_node *node = &tree->levels[level][at / SCREEN_WIDTH];
    for (size_t axis = 0; axis < 3; axis++) {
      float *low = &node->low[axis][at % SCREEN_WIDTH],
            *high = &node->high[axis][at % SCREEN_WIDTH];
      *low = (float)lesser(*low, box->low[axis] - shift[axis]);
      *high = (float)greater(*high, box->high[axis] - shift[axis]);
    }
  }
}

// The sizes of a tree over those shapes of a set that are in range.
typedef struct {
  size_t obstacles, counts[MAX_SCREEN_LEVELS], levels, bytes;
} tree_plan;

static tree_plan plan_tree(const shape_set *set, bounding_sphere range) {
  tree_plan plan = {0};
  for (size_t i = 0; i < set->node_count; i++) {
    plan.obstacles += is_in_range(set, &set->nodes[i], range);
  }
  plan.bytes = plan.obstacles * sizeof(screen_obstacle);
  for (size_t boxes = plan.obstacles; plan.levels == 0 || boxes > MOST_TOP_NODES; plan.levels++) {
    boxes = plan.counts[plan.levels] = round_up(boxes, SCREEN_WIDTH) / SCREEN_WIDTH;
    plan.bytes += boxes * sizeof(screen_node);
  }
  return plan;
}

static screen_tree lay_out_tree(const tree_plan *plan, void *room) {
  screen_tree tree = {.top_level = plan->levels - 1, .top_count = plan->counts[plan->levels - 1]};
  screen_node *node = room;
  for (size_t level = 0; level < plan->levels; level++) {
    tree.levels[level] = node;
    for (size_t i = 0; i < plan->counts[level]; i++) {
      clear_node(node++);
    }
  }
  tree.obstacles = (screen_obstacle *)node;
  return tree;
}

// They keep the order of the set's own tree, in which neighbours are near each other. The set's
// first shape has the index `first` in the world.
static void copy_obstacles(screen_model *m, screen_tree *tree, const world *environment,
                           const shape_set *set, size_t first, bounding_sphere range) {
  size_t count = 0;
  for (size_t at = 0; at < set->node_count; at++) {
    const bounds_node *node = &set->nodes[at];
    if (is_in_range(set, node, range)) {
      include_box(tree, count, node, range.center);
      tree->obstacles[count++] = obstacle_of(environment, first + node->shape, range.center);
      const double away = distance3(set->shapes[node->shape].center, range.center);
      m->rounding = greater(m->rounding, ROUNDINGS * FLT_EPSILON * away);
    }
  }
}

// ---- The whole ----------------------------------------------------------------------------------

static bounding_sphere range_of(const manipulator_model *manipulator, const world *environment) {
  bounding_sphere range = sphere_model_range(&manipulator->sphere_model, &manipulator->chain);
  range.radius += manipulator->collision_filter.padding + environment->margin +
                  2 * environment->collision_resolution;
  return range;
}

screen_model *screen_model_create(const manipulator_model *manipulator, const world *environment) {
  const sphere_model *spheres = &manipulator->sphere_model;
  const bounding_sphere range = range_of(manipulator, environment);
  const tree_plan plan = plan_tree(&environment->obstacles, range);

  // Lay the arrays out after the model.
  const size_t bytes = sizeof(screen_model) + plan.bytes +
                       (spheres->group_count + 2 * spheres->sphere_count) * sizeof(screen_ball) +
                       spheres->sphere_count * sizeof(float);
  screen_model *m = calloc(1, bytes);
  if (!m) {
    return NULL;
  }
  m->tree = lay_out_tree(&plan, m + 1);
  m->groups = (screen_ball *)(m->tree.obstacles + plan.obstacles);
  m->spheres = m->groups + spheres->group_count;
  m->padded_spheres = m->spheres + spheres->sphere_count;
  m->protrusions = (float *)(m->padded_spheres + spheres->sphere_count);
  copy_numbers(m->origin, range.center, 3);
  m->bytes = bytes;

  copy_robot(m, manipulator, range);
  measure_radii(m, manipulator);
  copy_obstacles(m, &m->tree, environment, &environment->obstacles, 0, range);
  return m;
}

screen_model *screen_model_extend(const screen_model *base, const manipulator_model *manipulator,
                                  const world *environment) {
  const shape_set *set = &environment->obstacles;
  const bounding_sphere range = range_of(manipulator, environment);
  const tree_plan plan = plan_tree(set->added, range);
  screen_model *m = calloc(1, sizeof *m + plan.bytes);
  if (!m) {
    return NULL;
  }
  *m = *base;
  m->bytes += sizeof *m + plan.bytes;
  m->added = lay_out_tree(&plan, m + 1);
  copy_obstacles(m, &m->added, environment, set->added, set->added_at, range);
  return m;
}
