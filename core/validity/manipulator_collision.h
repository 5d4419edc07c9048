// Tests one register of a manipulator's states for collisions. For states that sample a motion, it
// also lists the pairs that could collide between the samples.
#ifndef VALIDITY_MANIPULATOR_COLLISION_H
#define VALIDITY_MANIPULATOR_COLLISION_H

#include "robots/manipulator/frames.h"
#include "robots/manipulator/manipulator.h"
#include "validity/faults.h"

// A sphere group that may meet an obstacle, or an earlier sphere group.
typedef struct {
  uint64_t members;     // a bit for each sphere that must not; or as in a `group_pair`
  double rate;          // the most that any of their gaps changes from one sample to the next, m
  double acceleration;  // the most that a sphere's velocity changes in that time
  double viewer_turn;   // the most that the earlier group turns in it
  uint32_t other;       // the obstacle, or the earlier group
  uint16_t group;
  uint8_t rows;  // as in a `group_pair`; 0 for an obstacle
  uint8_t near;  // the lanes in which a gap could close within `sample_radius`
} near_pair;

// How a rigid body moves in a sample: a point p of it, by `linear` + `angular` x p.
typedef struct {
  vector3 linear, angular;
} twist;

// What the exact test has found for a solid and one other thing, in some lanes.
typedef struct {
  uint32_t solid, other;
  uint8_t clear, near;
  double stray;  // from the sweep, up to which the lanes are clear
} solid_verdict;

// The latest so many are kept. It changes only the speed.
#define SOLID_VERDICTS 16

// A full list is refined and emptied, so this changes no verdict. Each level of the sweep's
// recursion has one list on the stack.
#define MAX_NEAR_PAIRS 128

// Distances are in metres. Sets of lanes are bits.
typedef struct collision_query {
  const validity_rules *rules;
  const manipulator_model *manipulator;
  const shape_set *obstacles;
  double extra_clearance;    // the least gap to a wall, and what is added to every other
  double padding;            // the least gap to an obstacle
  double self_padding;       // and to another sphere
  double touch, self_touch;  // the same with room for rounding: two things this near seem to touch
  uint32_t live;             // the lanes that still matter

  // For a motion.
  bool in_order;         // the lanes follow it, so a contact makes the later ones needless too
  double sample_radius;  // the samples to either side that each lane stands for
  double uncertainty;    // a gap this much too wide still counts as a contact
  void (*make_room)(struct collision_query *q);  // empties a full list of near pairs

  // The results.
  uint32_t hit, certain;  // the lanes with a contact, and with one deeper than the uncertainty
  size_t cause;           // of the last contact found
  size_t work;            // in units of the work meter
  size_t verdict_count, near_pair_count;
  solid_verdict verdicts[SOLID_VERDICTS];
  near_pair near_pairs[MAX_NEAR_PAIRS];  // kept only if `sample_radius` is above 0
  frame3 bodies[MAX_RIGID_BODIES];
  twist twists[MAX_RIGID_BODIES];  // only if `sample_radius` is above 0
} collision_query;

// Places the manipulator in each lane's state. For a motion, the caller then sets those fields.
LANES_INLINE void collision_query_start(collision_query *q, const validity_rules *rules,
                                        batch states, uint32_t live) {
  q->rules = rules;
  q->manipulator = rules->robot->manipulator;
  q->obstacles = &rules->world->obstacles;
  const clearance_rule rule = validity_clearance(rules);
  q->extra_clearance = rule.extra_clearance;
  q->padding = q->manipulator->collision_filter.padding + rule.distance + rule.extra_clearance;
  q->self_padding = q->manipulator->collision_filter.self_padding + rule.extra_clearance;
  q->touch = q->padding + 2 * q->manipulator->sphere_model.slack;
  q->self_touch = q->manipulator->collision_filter.self_touch + rule.extra_clearance;
  q->live = live;
  q->in_order = false;
  q->sample_radius = q->uncertainty = 0;
  q->hit = q->certain = 0;
  q->work = q->verdict_count = q->near_pair_count = 0;
  LANES_NAME(place_bodies)(&q->manipulator->chain, states, q->bodies);
}

// Makes each lane stand for the samples around it, between which the joints move by `change`.
LANES_INLINE void collision_query_move(collision_query *q, const double *change,
                                       double sample_radius) {
  const kinematic_chain *chain = &q->manipulator->chain;
  q->sample_radius = sample_radius;
  q->twists[0] = (twist){0};
  for (size_t b = 1; sample_radius > 0 && b < chain->body_count; b++) {
    const chain_body *body = &chain->bodies[b];
    const vector3 along =
        vector_times(q->bodies[b].z, lanes_of(change[body->driver] * body->multiplier));
    twist t = q->twists[body->parent];
    if (body->is_prismatic) {
      t.linear = vector_plus(t.linear, along);
    } else {
      t.linear = vector_plus(t.linear, vector_cross(q->bodies[b].origin, along));
      t.angular = vector_plus(t.angular, along);
    }
    q->twists[b] = t;
  }
}

// Records a contact in one lane's state. Returns whether it is to be reported as the cause.
LANES_INLINE bool collision_query_hit(collision_query *q, uint32_t lane, bool is_certain) {
  if (q->certain >> lane & 1) {
    return false;
  }
  q->hit |= 1U << lane;
  q->certain |= (uint32_t)is_certain << lane;
  q->live &= q->in_order ? (2U << lane) - 1 : ~(1U << lane);
  return true;
}

// Tests every pair. `speeds` is how far each joint moves from one sample to the next, or NULL if
// there is no motion.
void LANES_NAME(collision_query_all)(collision_query *q, const double *speeds);

// Tests only the pairs that an earlier query found near in some of `earlier_lanes`.
void LANES_NAME(collision_query_near_pairs)(collision_query *q, const collision_query *earlier,
                                            uint32_t earlier_lanes);

#endif
