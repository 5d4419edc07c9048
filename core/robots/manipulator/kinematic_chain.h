// A manipulator as a serial chain of rigid bodies.
//
// Links that move as one are merged into a rigid body. Body 0 stands still, and its frame is the
// world's. Planned joint j moves body j + 1, about or along the z axis of that body's frame.
#ifndef ROBOTS_MANIPULATOR_KINEMATIC_CHAIN_H
#define ROBOTS_MANIPULATOR_KINEMATIC_CHAIN_H

#include "geometry/transform.h"
#include "robots/manipulator/name_list.h"

#define MAX_RIGID_BODIES (MABRRT_MAX_DIMENSIONS + 1)

typedef struct {
  transform origin;  // of the body that it moves, at a position of 0, in the previous body's frame
  bool is_prismatic, is_continuous;
  double min, max, speed;
  double soft_min, soft_max;  // the part of that range in which plans stay
} chain_joint;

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
  body_mass masses[MAX_RIGID_BODIES];
  transform tool;  // in the last rigid body's frame
  double carried_mass;

  size_t link_count, root, tip;  // attachments count as links
  chain_link links[MABRRT_MAX_LINKS];

  char *link_names[MABRRT_MAX_LINKS];
  char *joint_names[MABRRT_MAX_DIMENSIONS], *speed_names[MABRRT_MAX_DIMENSIONS];
} kinematic_chain;

// Takes a zeroed chain. Error paths are relative to the system. Free it even if this fails.
bool kinematic_chain_init(kinematic_chain *chain, const mabrrt_arm_spec *spec, mabrrt_error *error);
void kinematic_chain_free(kinematic_chain *chain);

name_list chain_link_names(const kinematic_chain *chain);

#endif
