// Descends the manipulator's hierarchy of spheres (sphere_model.h), against the obstacles and
// against itself. A pair is dropped at the first level where
//
//   gap > required gap + sample_radius * rate,
//
// since it then cannot collide at any sample that the lane stands for.
//
// That rate holds in every state and direction, and is seldom reached. So spheres that it leaves
// get a second test, by their actual velocity v. The distance to anything convex lies above its
// tangent, and so with n the direction away from it, the gap shrinks in t samples by at most
//
//   |n . v| t + acceleration t^2 / 2.
//
// Two rigid bodies on different branches both move, as seen from their common ancestor, so their
// rates add up, and so do their accelerations. For v it is enough to see one from the other: what
// the viewer's turning adds is at right angles to n.
//
// The broad phase tests the bounding spheres of rigid bodies and then of groups, with a state in
// each lane. Few states come near any one thing, so the narrow phase takes one state at a time,
// with a group's spheres in the lanes.
//
// Squared distances are compared until two things seem to touch. Only then is their gap measured,
// and that alone decides. If a sphere only covers its solid, or the obstacle is only the box around
// a patch, the decision is left to solid_contacts.h.
#include "validity/manipulator_collision.h"

#include "geometry/shape_walk.h"
#include "geometry/signed_distance.h"
#include "validity/solid_contacts.h"
#include "world/manipulator_in_world.h"

LANES_INLINE uint32_t within(lanes squared, lanes reach) {
  return lanes_flags_at_most(squared, reach * reach);
}

// Records a contact in one lane's state, if any of the spheres that seem to touch does. Returns the
// spheres to report as its cause, or 0 if there is nothing new.
static uint32_t record_contact(collision_query *q, uint32_t lane, uint32_t touching, lanes gaps) {
  const double allowed = -q->rules->collision_tolerance;
  const uint32_t hits = touching & lanes_flags_at_most(gaps, lanes_of(allowed + q->uncertainty));
  const uint32_t certain = touching & lanes_flags_at_most(gaps, lanes_of(allowed - q->uncertainty));
  if (!hits || !collision_query_hit(q, lane, certain != 0)) {
    return 0;
  }
  return certain ? certain : hits;
}

// Tests the solids under some spheres, of which bit 0 is the pair's group's `first`.
static bool test_solids(collision_query *q, const near_pair *pair, uint32_t lane, size_t first,
                        uint32_t spheres, size_t other) {
  first += q->manipulator->sphere_model.groups[pair->group].first;
  bool is_near = false;
  for (; spheres && q->live >> lane & 1; spheres &= spheres - 1) {
    is_near |= LANES_NAME(test_solid)(q, pair, lane, first + lowest_bit(spheres), other);
  }
  return is_near;
}

LANES_INLINE void keep_if_near(collision_query *q, near_pair pair, uint32_t near) {
  pair.near = (uint8_t)near;
  q->near_pairs[q->near_pair_count] = pair;
  q->near_pair_count += near != 0 && q->sample_radius > 0;
  if (q->near_pair_count == MAX_NEAR_PAIRS) {
    q->make_room(q);
  }
}

// Once the work meter has stopped, no lane matters.
LANES_INLINE void spend(collision_query *q) {
  q->live = work_meter_spend(q->rules->meter, q->work) ? 0 : q->live;
  q->work = 0;
}

LANES_INLINE vector3 place_bound(const collision_query *q, const sphere_group *group) {
  return frame_point(&q->bodies[group->body], vector_of(group->bound.center));
}

// How many lanes to give a group's spheres. A fixed number of wide registers saves a branch.
LANES_INLINE size_t lanes_for(const sphere_group *group) {
  return LANES >= GROUP_SIZE / 2 ? GROUP_SIZE : group->count;
}

// A register of a sphere group's spheres, from `first` on, in one lane's state.
LANES_INLINE vector3 place_spheres(const collision_query *q, const sphere_group *group,
                                   size_t first, uint32_t lane) {
  const frame3 body = frame_in_lane(&q->bodies[group->body], lane);
  return frame_point(&body, (vector3){lanes_load(group->x + first), lanes_load(group->y + first),
                                      lanes_load(group->z + first)});
}

// The velocities of points of a rigid body, as seen from an earlier one, in one lane's state.
LANES_INLINE vector3 velocity_of(const collision_query *q, size_t body, size_t earlier,
                                 uint32_t lane, vector3 points) {
  const twist *a = &q->twists[body], *b = &q->twists[earlier];
  const vector3 linear =
      vector_minus(vector_in_lane(&a->linear, lane), vector_in_lane(&b->linear, lane));
  const vector3 angular =
      vector_minus(vector_in_lane(&a->angular, lane), vector_in_lane(&b->angular, lane));
  return vector_plus(linear, vector_cross(angular, points));
}

// The same with a state in each lane.
LANES_INLINE vector3 velocity_in_lanes(const collision_query *q, size_t body, size_t earlier,
                                       vector3 point) {
  const twist *a = &q->twists[body], *b = &q->twists[earlier];
  return vector_plus(vector_minus(a->linear, b->linear),
                     vector_cross(vector_minus(a->angular, b->angular), point));
}

// The second test above, for centres that are `away` from the nearest point of something convex and
// touch it at `radii`. Both sides are multiplied by the distance, which may be 0.
LANES_INLINE lane_mask may_close(const collision_query *q, const near_pair *pair, vector3 away,
                                 vector3 velocity, lanes radii) {
  const double t = q->sample_radius;
  const lanes squared = vector_dot(away, away);
  return squared - t * lanes_abs(vector_dot(away, velocity)) <=
         lanes_sqrt(squared) * (radii + pair->acceleration * t * t / 2);
}

// ---- Against an obstacle ------------------------------------------------------------------------

LANES_INLINE vector3 in_own_axes(const shape *s, vector3 v) {
  if (!s->rotated) {
    return v;
  }
  return (vector3){vector_dot(v, vector_of(s->axes[0])), vector_dot(v, vector_of(s->axes[1])),
                   vector_dot(v, vector_of(s->axes[2]))};
}

LANES_INLINE lanes beyond(lanes distance, double limit) {
  return lanes_max(distance - limit, lanes_of(0));
}

// The square of the distance to a box or a cylinder, which is 0 inside; or to a sphere's centre.
LANES_INLINE lanes squared_distance(const shape *s, mabrrt_shape_type type, vector3 point) {
  vector3 v = vector_minus(point, vector_of(s->center));
  switch (type) {
  case MABRRT_SHAPE_SPHERE:
    return vector_dot(v, v);
  case MABRRT_SHAPE_BOX:
  case MABRRT_SHAPE_MESH:
    v = in_own_axes(s, v);
    v = (vector3){beyond(lanes_abs(v.x), s->half[0]), beyond(lanes_abs(v.y), s->half[1]),
                  beyond(lanes_abs(v.z), s->half[2])};
    return vector_dot(v, v);
  case MABRRT_SHAPE_CYLINDER: {
    v = in_own_axes(s, v);
    const lanes across = beyond(lanes_sqrt(lanes_fma(v.x, v.x, v.y * v.y)), s->radius);
    const lanes along = beyond(lanes_abs(v.z), s->half[2]);
    return lanes_fma(across, across, along * along);
  }
  case MABRRT_SHAPE_POLYGON:  // only in a plane
    break;
  }
  __builtin_unreachable();
}

LANES_INLINE lanes outside(lanes coordinate, double limit) {
  return coordinate - lanes_max(lanes_min(coordinate, lanes_of(limit)), lanes_of(-limit));
}

// The way that `squared_distance` measures, towards the point and in the shape's own axes.
LANES_INLINE vector3 away_from(const shape *s, mabrrt_shape_type type, vector3 point) {
  const vector3 v = in_own_axes(s, vector_minus(point, vector_of(s->center)));
  switch (type) {
  case MABRRT_SHAPE_SPHERE:
    return v;
  case MABRRT_SHAPE_BOX:
  case MABRRT_SHAPE_MESH:
    return (vector3){outside(v.x, s->half[0]), outside(v.y, s->half[1]), outside(v.z, s->half[2])};
  case MABRRT_SHAPE_CYLINDER: {
    const lanes across = lanes_sqrt(lanes_fma(v.x, v.x, v.y * v.y));
    const lanes share = 1 - s->radius / lanes_max(across, lanes_of(s->radius));
    return (vector3){v.x * share, v.y * share, outside(v.z, s->half[2])};
  }
  case MABRRT_SHAPE_POLYGON:  // only in a plane
    break;
  }
  __builtin_unreachable();
}

LANES_INLINE double padding_from(const collision_query *q, size_t obstacle) {
  return obstacle < q->manipulator->collision_filter.first_wall ? q->padding : q->extra_clearance;
}

LANES_INLINE const double *radii_against(const collision_query *q, const sphere_group *group,
                                         size_t obstacle) {
  return obstacle < q->manipulator->collision_filter.first_wall ? group->padded_radii
                                                                : group->radii;
}

static void measure_obstacle_gaps(collision_query *q, const near_pair *pair, uint32_t lane,
                                  size_t first, uint32_t touching) {
  const sphere_group *group = &q->manipulator->sphere_model.groups[pair->group];
  const vector3 c = place_spheres(q, group, first, lane);
  const lanes distances =
      distance_to_shape(shape_at(q->obstacles, pair->other), 3, (const lanes[]){c.x, c.y, c.z});
  const lanes radii = lanes_load(radii_against(q, group, pair->other) + first);
  const uint32_t hits =
      record_contact(q, lane, touching, distances - (radii + padding_from(q, pair->other)));
  if (hits) {
    const size_t link =
        q->manipulator->sphere_model.spheres[group->first + first + lowest_bit(hits)].link;
    q->cause = manipulator_cause(link, false, pair->other);
  }
}

// The lanes in which a ball is within `reach` of an obstacle, padding aside.
LANES_INLINE uint32_t near_obstacle(const collision_query *q, const shape *s, vector3 center,
                                    double reach) {
  reach += q->touch + (s->type == MABRRT_SHAPE_SPHERE ? s->radius : 0);
  return within(squared_distance(s, s->type, center), lanes_of(reach)) & q->live;
}

// The narrow phase against an obstacle, for the states in `left`. `type` is the obstacle's, and
// must be a constant, so that each type gets a loop of its own.
LANES_INLINE void test_spheres(collision_query *q, const near_pair *pair, uint32_t left,
                               mabrrt_shape_type type) {
  const shape *obstacle = shape_at(q->obstacles, pair->other);
  const sphere_group *group = &q->manipulator->sphere_model.groups[pair->group];
  const double touch = padding_from(q, pair->other) + 2 * q->manipulator->sphere_model.slack +
                       (type == MABRRT_SHAPE_SPHERE ? obstacle->radius : 0);
  const double margin = touch + q->sample_radius * pair->rate;
  if (left && q->sample_radius > 0) {
    const vector3 bound = place_bound(q, group);
    const vector3 velocity = in_own_axes(obstacle, velocity_in_lanes(q, group->body, 0, bound));
    left &= lanes_flags(may_close(q, pair, away_from(obstacle, type, bound), velocity,
                                  lanes_of(group->bound.radius + touch)));
  }
  uint32_t near = 0;
  for (; (left &= q->live); left &= left - 1) {
    const uint32_t lane = lowest_bit(left);
    for (size_t first = 0; first < lanes_for(group); first += LANES) {
      const uint32_t members = (uint32_t)pair->members >> first;
      const vector3 centers = place_spheres(q, group, first, lane);
      const lanes squared = squared_distance(obstacle, type, centers);
      const lanes radii = lanes_load(radii_against(q, group, pair->other) + first);
      const uint32_t close = within(squared, radii + margin) & members;
      if (!close) {
        continue;
      }
      uint32_t closing = 0;
      if (q->sample_radius > 0) {
        const vector3 velocity =
            in_own_axes(obstacle, velocity_of(q, group->body, 0, lane, centers));
        closing = close & lanes_flags(may_close(q, pair, away_from(obstacle, type, centers),
                                                velocity, radii + touch));
      }
      const uint32_t touching = within(squared, radii + touch) & members;
      const uint32_t covers = (obstacle->tree ? UINT8_MAX : group->covers) >> first;
      near |= (uint32_t)((closing & ~covers) != 0) << lane;
      if (touching & ~covers) {
        measure_obstacle_gaps(q, pair, lane, first, touching & ~covers);
      }
      if ((closing | touching) & covers) {
        near |=
            (uint32_t)test_solids(q, pair, lane, first, (closing | touching) & covers, pair->other)
            << lane;
      }
    }
    q->work += GROUP_SIZE;
  }
  keep_if_near(q, *pair, near);
}

// In the lanes where the sphere group's bound is near.
static void test_obstacle(collision_query *q, const near_pair *pair, uint32_t left) {
  switch (shape_at(q->obstacles, pair->other)->type) {
  case MABRRT_SHAPE_BOX:
  case MABRRT_SHAPE_MESH:
    test_spheres(q, pair, left, MABRRT_SHAPE_BOX);
    return;
  case MABRRT_SHAPE_SPHERE:
    test_spheres(q, pair, left, MABRRT_SHAPE_SPHERE);
    return;
  case MABRRT_SHAPE_CYLINDER:
    test_spheres(q, pair, left, MABRRT_SHAPE_CYLINDER);
    return;
  case MABRRT_SHAPE_POLYGON:  // only in a plane
    break;
  }
  __builtin_unreachable();
}

// ---- Against itself -----------------------------------------------------------------------------

LANES_INLINE lanes squared_apart(vector3 a, vector3 b) {
  const vector3 apart = vector_minus(a, b);
  return vector_dot(apart, apart);
}

// The narrow phase between two groups, in one lane's state: the earlier group's spheres in `rows`
// against all of the later one's. Returns whether any are near.
static bool test_rows(collision_query *q, const near_pair *pair, uint32_t rows, uint32_t lane) {
  const sphere_model *model = &q->manipulator->sphere_model;
  const sphere_group *later = &model->groups[pair->group], *earlier = &model->groups[pair->other];
  const double touch = 4 * model->slack, margin = touch + q->sample_radius * pair->rate;
  const frame3 body = frame_in_lane(&q->bodies[earlier->body], lane);
  vector3 centers[GROUP_SIZE / LANES];
  for (size_t first = 0; first < lanes_for(later); first += LANES) {
    centers[first / LANES] = place_spheres(q, later, first, lane);
  }

  uint32_t near = 0;
  for (; rows; rows &= rows - 1) {
    const size_t k = lowest_bit(rows);
    const vector3 other = frame_point(&body, vector_of(model->spheres[earlier->first + k].center));
    for (size_t first = 0; first < lanes_for(later); first += LANES) {
      const uint32_t members = (uint32_t)(pair->members >> (GROUP_SIZE * k + first));
      const lanes squared = squared_apart(centers[first / LANES], other);
      const lanes radii = lanes_load(later->radii + first) + (earlier->radii[k] + q->self_padding);
      const uint32_t close = within(squared, radii + margin) & members;
      if (!close) {
        continue;
      }
      const uint32_t covers = (earlier->covers >> k & 1 ? UINT8_MAX : later->covers) >> first;
      uint32_t closing = 0;
      if (q->sample_radius > 0 && !near) {
        const vector3 own = centers[first / LANES];
        closing =
            close & lanes_flags(may_close(q, pair, vector_minus(own, other),
                                          velocity_of(q, later->body, earlier->body, lane, own),
                                          radii + touch));
      }
      const uint32_t touching = within(squared, radii + touch) & members;
      near |= closing & ~covers;
      if ((closing | touching) & covers) {
        near |=
            test_solids(q, pair, lane, first, (closing | touching) & covers, earlier->first + k);
      }
      const uint32_t hits = touching & ~covers ? record_contact(q, lane, touching & ~covers,
                                                                lanes_sqrt(squared) - radii)
                                               : 0;
      if (hits) {
        q->cause = manipulator_cause(model->spheres[later->first + first + lowest_bit(hits)].link,
                                     true, model->spheres[earlier->first + k].link);
        return true;
      }
    }
  }
  return near;
}

// In each lane, a whole number with a bit for each earlier sphere that is near the later bound.
LANES_INLINE lanes find_rows(const collision_query *q, const near_pair *pair, vector3 bound) {
  const sphere_model *model = &q->manipulator->sphere_model;
  const sphere_group *earlier = &model->groups[pair->other];
  const frame3 *body = &q->bodies[earlier->body];
  const vector3 seen = frame_components(body, vector_minus(bound, body->origin));
  const sphere_group *later = &model->groups[pair->group];
  const vector3 velocity =
      q->sample_radius > 0
          ? frame_components(body, velocity_in_lanes(q, later->body, earlier->body, bound))
          : (vector3){0};
  const double reach = later->bound.radius + q->self_touch;
  lanes rows = lanes_of(0);
  for (uint32_t left = pair->rows; left; left &= left - 1) {
    const uint32_t k = lowest_bit(left);
    const link_sphere *sphere = &model->spheres[earlier->first + k];
    const lane_mask near = may_close(q, pair, vector_minus(seen, vector_of(sphere->center)),
                                     velocity, lanes_of(sphere->radius + reach));
    rows += lanes_select(near, lanes_of(1 << k), lanes_of(0));
  }
  return rows;
}

// In the lanes where the two bounds may be near. `bound` is the centre of the later one.
static void test_pair(collision_query *q, const near_pair *pair, const vector3 *bound,
                      uint32_t left) {
  if (!left) {
    return;
  }
  const lanes rows = find_rows(q, pair, *bound);
  q->work += GROUP_SIZE;
  uint32_t near = 0;
  for (left &= lanes_flags(rows > 0); (left &= q->live); left &= left - 1) {
    const uint32_t lane = lowest_bit(left);
    near |= (uint32_t)test_rows(q, pair, (uint32_t)lanes_get(rows, lane), lane) << lane;
    q->work += (size_t)2 * GROUP_SIZE;
  }
  keep_if_near(q, *pair, near);
}

// ---- Everything ---------------------------------------------------------------------------------

// What one pass over everything works from.
typedef struct {
  vector3 bodies[MAX_RIGID_BODIES], groups[MAX_GROUPS];  // the centres of their bounds
  bool moves;
  double speeds[MAX_RIGID_BODIES];  // of each rigid body's joint; set only if it moves

  // How far each rigid body can move within the sample radius, as seen from each in its lineage.
  double margins[MAX_RIGID_BODIES][MAX_RIGID_BODIES];
} broad_phase;

// The most that a sphere group moves in a sample, that its velocity changes, and that it turns.
typedef struct {
  double rate, acceleration, turn;
} motion_bound;

// As seen from its common ancestor with another rigid body. The part of the velocity that is due to
// a joint is turned by each joint up to that one, and the lever that it has is moved by each joint
// after it. A sliding joint turns nothing, but is counted as if it did.
LANES_INLINE motion_bound bound_motion(const collision_query *q, const broad_phase *all,
                                       const sphere_group *group, size_t other) {
  motion_bound most = {0};
  body_set left = all->moves ? chain_branch(&q->manipulator->chain, group->body, other) : 0;
  for (; left; left &= left - 1) {
    const size_t b = body_set_first(left);
    const double rate = all->speeds[b] * group->lipschitz[b];
    most.rate += rate;
    most.acceleration += rate * (2 * most.turn + all->speeds[b]);
    most.turn += all->speeds[b];
  }
  return most;
}

// Sets `speeds` and `margins`.
LANES_INLINE void bound_travel(const collision_query *q, broad_phase *all, const double *speeds) {
  const kinematic_chain *chain = &q->manipulator->chain;
  all->margins[0][0] = 0;
  for (size_t body = 1; body < chain->body_count; body++) {
    const double *lipschitz = q->manipulator->sphere_model.bodies[body].lipschitz;
    all->speeds[body] = speeds[chain->bodies[body].driver] * fabs(chain->bodies[body].multiplier);
    double rate = all->margins[body][body] = 0;
    for (size_t b = body; b > 0;) {
      rate += all->speeds[b] * lipschitz[b];
      b = chain->bodies[b].parent;
      all->margins[body][b] = q->sample_radius * rate;
    }
  }
}

// `near_body` is the lanes in which the rigid body's bound is near.
LANES_INLINE void test_body_and_obstacle(collision_query *q, const broad_phase *all,
                                         const body_bounds *body, size_t obstacle,
                                         uint32_t near_body) {
  const sphere_model *model = &q->manipulator->sphere_model;
  for (size_t n = body->first; n < body->end; n++) {
    const sphere_group *group = &model->groups[n];
    const motion_bound most = bound_motion(q, all, group, 0);
    const uint32_t near = body->end - body->first == 1
                              ? near_body
                              : near_obstacle(q, shape_at(q->obstacles, obstacle), all->groups[n],
                                              group->bound.radius + q->sample_radius * most.rate);
    if (near) {
      const uint64_t members =
          collision_filter_exposed(&q->manipulator->collision_filter, model, group, obstacle);
      test_obstacle(q,
                    &(near_pair){members, most.rate, most.acceleration, 0, (uint32_t)obstacle,
                                 .group = (uint16_t)n},
                    near);
    }
  }
  q->work += 4 * (body->end - body->first);
}

LANES_INLINE void test_bodies(collision_query *q, const broad_phase *all, const body_pair *bodies,
                              double margin) {
  const group_pair *pairs = q->manipulator->collision_filter.group_pairs;
  for (const group_pair *pair = pairs + bodies->first; pair < pairs + bodies->end; pair++) {
    const vector3 *bound = &all->groups[pair->later];
    const uint32_t near =
        within(squared_apart(*bound, all->groups[pair->earlier]), lanes_of(pair->reach + margin));
    if (near & q->live) {
      const sphere_group *groups = q->manipulator->sphere_model.groups;
      const motion_bound a = bound_motion(q, all, &groups[pair->later], bodies->ancestor);
      const motion_bound b = bound_motion(q, all, &groups[pair->earlier], bodies->ancestor);
      test_pair(q,
                &(near_pair){pair->members, a.rate + b.rate, a.acceleration + b.acceleration,
                             b.turn, pair->earlier, pair->later, .rows = pair->rows},
                bound, near);
    }
  }
  q->work += bodies->end - bodies->first;
}

// Bit i tells whether the box of listed obstacle i meets that around any lane's ball.
LANES_INLINE uint32_t find_near_boxes(const nearby_obstacles *nearby, vector3 center, lanes reach) {
  const vector3 extent = {reach, reach, reach};
  const vector3 low = vector_minus(center, extent), high = vector_plus(center, extent);
  uint32_t near = 0;
  for (size_t i = nearby->count; i-- > 0;) {
    const double *box_low = nearby->leaves[i]->low, *box_high = nearby->leaves[i]->high;
    const lane_mask meets = (low.x <= box_high[0]) & (high.x >= box_low[0]) &
                            (low.y <= box_high[1]) & (high.y >= box_low[1]) &
                            (low.z <= box_high[2]) & (high.z >= box_low[2]);
    near = 2 * near + lanes_any(meets);
  }
  return near;
}

// `reach` is the radius of the rigid body's bound, with its margin.
LANES_INLINE void test_nearby_obstacles(collision_query *q, const broad_phase *all, size_t body,
                                        double reach) {
  const vector3 center = all->bodies[body];
  const nearby_obstacles *nearby = &q->manipulator->nearby_obstacles[body];
  const bool is_listed = nearby->count <= MAX_NEARBY_OBSTACLES && LANES > 1;
  const lanes extent = lanes_of(reach + q->touch);
  uint32_t boxes = 0;
  shape_walk walk;
  if (is_listed) {
    boxes = find_near_boxes(nearby, center, extent);
  } else {
    shape_walk_around(&walk, 3, (const lanes[]){center.x, center.y, center.z},
                      (const lanes[]){extent, extent, extent}, lanes_from_flags(q->live));
  }
  for (; q->live; boxes &= boxes - 1) {
    const size_t i = !is_listed ? shape_walk_next(&walk, q->obstacles, q->rules->meter)
                     : boxes    ? nearby->shapes[lowest_bit(boxes)]
                                : NO_SHAPE;
    if (i == NO_SHAPE) {
      return;
    }
    const uint32_t near = near_obstacle(q, shape_at(q->obstacles, i), center, reach);
    if (near) {
      test_body_and_obstacle(q, all, &q->manipulator->sphere_model.bodies[body], i, near);
      spend(q);
    }
  }
}

void LANES_NAME(collision_query_all)(collision_query *q, const double *speeds) {
  const manipulator_model *manipulator = q->manipulator;
  const collision_filter *c = &manipulator->collision_filter;
  const size_t last = manipulator->chain.body_count - 1;
  broad_phase all;
  all.moves = speeds != NULL;
  if (speeds) {
    bound_travel(q, &all, speeds);
  }

  // Place the bounding spheres.
  for (size_t body = 0; body <= last; body++) {
    const body_bounds *bounds = &manipulator->sphere_model.bodies[body];
    const frame3 *frame = &q->bodies[body];
    const vector3 center = all.bodies[body] = frame_point(frame, vector_of(bounds->bound.center));
    for (size_t n = bounds->first; n < bounds->end; n++) {
      all.groups[n] =
          bounds->end - bounds->first == 1
              ? center
              : frame_point(frame, vector_of(manipulator->sphere_model.groups[n].bound.center));
    }
  }

  // Test each rigid body against the obstacles, and then against the earlier ones. The far end
  // collides most often, so it goes first.
  for (size_t body = last; body > 0 && q->live; body--) {
    const body_bounds *bounds = &manipulator->sphere_model.bodies[body];
    const double *margins = all.margins[body];
    if (manipulator->nearby_obstacles[body].count > 0) {
      test_nearby_obstacles(q, &all, body, bounds->bound.radius + (speeds ? margins[0] : 0));
    }
    for (size_t i = c->first_body_pair[body]; i < c->first_body_pair[body + 1]; i++) {
      const body_pair *pair = &c->body_pairs[i];
      const double margin =
          q->extra_clearance +
          (speeds ? margins[pair->ancestor] + all.margins[pair->earlier][pair->ancestor] : 0);
      const lanes reach = lanes_of(pair->reach + margin);
      if (within(squared_apart(all.bodies[body], all.bodies[pair->earlier]), reach) & q->live) {
        test_bodies(q, &all, pair, margin);
      }
    }
  }
  q->work += 32 * last + c->first_body_pair[last + 1];
  spend(q);
}

void LANES_NAME(collision_query_near_pairs)(collision_query *q, const collision_query *earlier,
                                            uint32_t earlier_lanes) {
  for (size_t i = 0; i < earlier->near_pair_count; i++) {
    const near_pair *pair = &earlier->near_pairs[i];
    if (!(pair->near & earlier_lanes)) {
      continue;
    }
    const sphere_group *groups = q->manipulator->sphere_model.groups, *group = &groups[pair->group];
    const vector3 bound = place_bound(q, group);
    const double reach = group->bound.radius + q->sample_radius * pair->rate;
    if (pair->rows) {
      const sphere_group *other = &groups[pair->other];
      const lanes apart = lanes_of(reach + other->bound.radius + q->self_touch);
      test_pair(q, pair, &bound, within(squared_apart(bound, place_bound(q, other)), apart));
    } else {
      test_obstacle(q, pair, near_obstacle(q, shape_at(q->obstacles, pair->other), bound, reach));
    }
  }
  q->work += 16 * (q->manipulator->chain.body_count - 1) + earlier->near_pair_count;
  spend(q);
}
