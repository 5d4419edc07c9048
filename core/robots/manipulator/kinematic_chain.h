// A manipulator as a tree of rigid bodies.
//
// Links that move as one are merged into a rigid body. Body 0 stands still, and its frame is the
// world's. Every other hangs from an earlier one, and moves about or along the z axis of its own
// frame. A planned joint, which is a component of the state, drives its own body and those of the
// joints that mimic it. So there may be more moving bodies than planned joints, in any order.
#ifndef ROBOTS_MANIPULATOR_KINEMATIC_CHAIN_H
#define ROBOTS_MANIPULATOR_KINEMATIC_CHAIN_H

#include "geometry/transform.h"
#include "robots/manipulator/name_list.h"

#define MAX_RIGID_BODIES (MABRRT_MAX_DIMENSIONS + 1)

// A planned joint. Its limits are those that its mimic joints leave it.
typedef struct {
  bool is_continuous;
  double min, max, speed, acceleration, effort;
  double soft_min, soft_max;  // the part of that range in which plans stay
} chain_joint;

// Bit b is for rigid body b.
typedef uint64_t body_set;

// How a rigid body hangs from its parent. Its position is `multiplier` times that of its `driver`.
typedef struct {
  transform origin;  // at a position of 0, in the parent's frame; a mimic joint's offset is in it
  size_t parent, driver;  // a rigid body, and a planned joint
  double multiplier;
  bool is_prismatic;
  double min, max;   // of its position
  body_set lineage;  // itself and all its ancestors
} chain_body;

// About the origin of a rigid body's frame, in its axes.
typedef struct {
  double mass, moment[3];  // the moment is the mass times its centre
  double inertia[3][3];
} body_mass;

typedef struct {
  size_t body;
  transform frame;  // in the rigid body's
  double padding;   // its own, beyond the arm's
} chain_link;

typedef struct kinematic_chain {
  size_t joint_count;
  chain_joint joints[MABRRT_MAX_DIMENSIONS];
  size_t body_count;  // the fixed one included
  chain_body bodies[MAX_RIGID_BODIES];
  body_mass masses[MAX_RIGID_BODIES];
  body_mass loaded_masses[MAX_RIGID_BODIES];  // with the attachments
  size_t tip_body;                            // 0 if there is no tip
  transform tool;                             // in that body's frame
  double carried_mass;

  size_t link_count, root, tip;
  size_t first_attachment;  // they count as links, and come last
  chain_link links[MABRRT_MAX_LINKS];
  size_t other_tip_count, other_tips[MABRRT_MAX_DIMENSIONS];  // as in `mabrrt_arm_info`

  char *link_names[MABRRT_MAX_LINKS];

  // The planned joints' names, then those of their speeds, and then of their accelerations.
  char *joint_names[3 * MABRRT_MAX_DIMENSIONS];
} kinematic_chain;

// Takes a zeroed chain. Error paths are relative to the system. Free it even if this fails.
bool kinematic_chain_init(kinematic_chain *chain, const mabrrt_arm_spec *spec, mabrrt_error *error);
void kinematic_chain_free(kinematic_chain *chain);

name_list chain_link_names(const kinematic_chain *chain);

// For what needs a tip. `field` is its path.
bool chain_require_tip(const kinematic_chain *chain, const char *field, mabrrt_error *error);

// Of a set that is not empty, the body nearest the root.
static inline size_t body_set_first(body_set bodies) {
  return (size_t)__builtin_ctzll(bodies);
}

// The last rigid body that carries both, which may be one of them.
static inline size_t chain_common_ancestor(const kinematic_chain *chain, size_t a, size_t b) {
  return 63 - (size_t)__builtin_clzll(chain->bodies[a].lineage & chain->bodies[b].lineage);
}

// The bodies whose joints move `body`, but not `other`.
static inline body_set chain_branch(const kinematic_chain *chain, size_t body, size_t other) {
  return chain->bodies[body].lineage & ~chain->bodies[other].lineage;
}

#endif
