#include "world/clearance.h"

#include "geometry/separation.h"
#include "robots/rigid_body.h"
#include "world/manipulator_gaps.h"

// What a distance is measured from: a part at a pose. A point is a sphere of no radius.
typedef struct {
  const body_part *part;
  const double *pose;
  double reach[BOUNDS_AXES];
  size_t shape_count;  // that count: with the walls, or without
} subject;

// Between the subject's bounding box and a node's. No shape under the node is nearer, or deeper.
LANES_INLINE double distance_to_bounds(const subject *from, const shape_set *set, size_t index) {
  const bounds_node *node = &set->nodes[index];
  double squares = 0, farthest = -INFINITY;
  UNROLLED for (size_t i = 0; i < BOUNDS_AXES; i++) {
    if (i < set->axes) {
      const double beyond =
          greater(node->low[i] - from->pose[i], from->pose[i] - node->high[i]) - from->reach[i];
      const double outside = (beyond + fabs(beyond)) / 2;  // max(beyond, 0), without a branch
      squares += outside * outside;
      farthest = greater(farthest, beyond);
    }
  }
  return sqrt(squares) + (farthest - fabs(farthest)) / 2;
}

// The distance to the shapes under a node, or `least` if that is less. `bound` is the node's own.
static double least_under(const subject *from, const shape_set *set, size_t index, double bound,
                          double least, work_meter *w) {
  if (bound >= least || work_meter_spend(w, 4 * set->nodes[index].work)) {
    return least;
  }
  if (set->nodes[index].shape != NO_SHAPE) {
    const size_t i = set->nodes[index].shape;
    if (i >= from->shape_count) {
      return least;
    }
    const double distance = part_distance(from->part, from->pose, set->dimensions, &set->shapes[i]);
    return lesser(greater(distance, bound), least);
  }
  const size_t children[2] = {index + 1, set->nodes[index + 1].after};
  const double bounds[2] = {distance_to_bounds(from, set, children[0]),
                            distance_to_bounds(from, set, children[1])};
  const size_t nearer = bounds[1] < bounds[0], farther = 1 - nearer;
  least = least_under(from, set, children[nearer], bounds[nearer], least, w);
  return least_under(from, set, children[farther], bounds[farther], least, w);
}

static double distance_to_obstacles(const world *environment, size_t count, const body_part *part,
                                    const double *pose, double least, work_meter *w) {
  const shape_set *set = &environment->obstacles;
  if (count == 0) {
    return least;
  }
  subject from = {.part = part, .pose = pose, .shape_count = count};
  part_reach(part, pose, set->dimensions, from.reach);
  if (shape_set_is_overlay(set)) {
    least = least_under(&from, set->added, 0, distance_to_bounds(&from, set->added, 0), least, w);
    from.shape_count -= set->added->count;
    if (from.shape_count == 0) {
      return least;
    }
  }
  return least_under(&from, set, 0, distance_to_bounds(&from, set, 0), least, w);
}

static double distance_from_point(const world *environment, size_t count, const double *point,
                                  work_meter *w) {
  double least = environment->grid ? grid_distance(environment->grid, point, w) : INFINITY;
  return distance_to_obstacles(environment, count, &POINT_PART, point, least, w);
}

double clearance_of_point(const world *environment, const double *point, work_meter *w) {
  return distance_from_point(environment, environment->obstacles.count, point, w);
}

// Under a limit few nodes are near, and a plain walk is quicker than sorting them.
LANES_INLINE double least_within(const shape_set *set, size_t dimensions, const double *point,
                                 double least, work_meter *w) {
  size_t work = 0;
  for (size_t index = 0; index < set->node_count && least > 0;) {
    const bounds_node *node = &set->nodes[index];
    double beyond = greater(node->low[0] - point[0], point[0] - node->high[0]);
    UNROLLED for (size_t i = 1; i < BOUNDS_AXES; i++) {
      if (i < dimensions) {
        beyond = greater(greater(node->low[i] - point[i], point[i] - node->high[i]), beyond);
      }
    }
    work++;
    index = beyond < least ? index + 1 : node->after;
    if (beyond < least && node->shape != NO_SHAPE) {
      least = lesser(distance_to_shape(&set->shapes[node->shape], dimensions, point), least);
      work += node->work;
    }
  }
  work_meter_spend(w, work);
  return least;
}

double clearance_within(const world *environment, const double *point, double limit,
                        work_meter *w) {
  const shape_set *set = &environment->obstacles;
  double least =
      environment->grid ? grid_distance_within(environment->grid, point, limit, w) : limit;
  if (shape_set_is_overlay(set)) {
    least = least_within(set->added, set->dimensions, point, least, w);
  }
  return set->dimensions == 2   ? least_within(set, 2, point, least, w)
         : set->dimensions == 3 ? least_within(set, 3, point, least, w)
                                : least_within(set, set->dimensions, point, least, w);
}

// From the grid and the first `count` shapes, for any robot but a manipulator.
static double distance_from_body(const world *environment, size_t count, const robot *r,
                                 const double *state, double least, work_meter *w) {
  if (r->part_count == 0) {
    double point[MABRRT_MAX_DIMENSIONS] = {0};
    robot_position(r, state, point);
    return lesser(distance_from_point(environment, count, point, w), least);
  }
  double poses[MABRRT_MAX_BODY_PARTS * SPACE_POSE_SIZE];
  const double limit = least;
  robot_place_parts(r, ISA_SCALAR, batch_of_one(state), batch_of_one(poses));
  for (size_t i = 0; i < r->part_count; i++) {
    const double *pose = poses + i * (r->world_size == 2 ? POSE_SIZE : SPACE_POSE_SIZE);
    if (environment->grid) {
      least = lesser(grid_part_distance(environment->grid, &r->parts[i], pose, limit, w), least);
    }
    least = distance_to_obstacles(environment, count, &r->parts[i], pose, least, w);
  }
  return least;
}

static double distance_from_links(const world *environment, const manipulator_model *manipulator,
                                  size_t first_body, const double *state, double limit,
                                  work_meter *w) {
  transform bodies[MAX_RIGID_BODIES];
  manipulator_place(manipulator, state, bodies);
  return gap_to_world(manipulator, environment, bodies, first_body, MAX_RIGID_BODIES, limit, w)
      .distance;
}

double clearance_of_robot(const world *environment, const robot *r, const double *state,
                          work_meter *w) {
  return r->manipulator
             ? distance_from_links(environment, r->manipulator, 0, state, INFINITY, w)
             : distance_from_body(environment, environment->first_wall, r, state, INFINITY, w);
}

double clearance_under_margin(const world *environment, const robot *r, const double *state,
                              double limit, work_meter *w) {
  return r->manipulator
             ? distance_from_links(environment, r->manipulator, 1, state, limit, w)
             : distance_from_body(environment, environment->obstacles.count, r, state, limit, w);
}
