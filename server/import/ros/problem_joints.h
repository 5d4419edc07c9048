// A manipulator's joints: their limits, and where those that are not planned are held.
#ifndef SERVER_IMPORT_ROS_PROBLEM_JOINTS_H
#define SERVER_IMPORT_ROS_PROBLEM_JOINTS_H

#include "import/ros/urdf_chain.h"

// A mimic joint that `held_joints` places follows its leader no more. Call this before the chain is
// read.
void problem_release_held_mimics(json_t *system, struct urdf *urdf);

// Reads `limits` and `held_joints`. The chain is NULL after a fault.
void problem_read_joints(struct field system, const struct urdf *urdf,
                         const struct urdf_chain *chain, struct arena *scratch,
                         mabrrt_arm_spec *spec);

struct joint_range {
  double min, max;  // infinite for a continuous joint
};

// The URDF's hard limits, or those of the system's `limits` in their place.
struct joint_range problem_joint_range(json_t *system, const mabrrt_joint *joint);

// Where the library holds a joint that the request does not place.
double problem_resting_position(json_t *system, const mabrrt_joint *joint);

// The same for a planned joint, within the range that its mimic joints leave it.
double problem_resting_leader(json_t *system, const struct urdf *urdf, int leader);

#endif
