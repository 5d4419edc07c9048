// Putting a manipulator among the obstacles, and naming what it collides with.
#ifndef WORLD_MANIPULATOR_IN_WORLD_H
#define WORLD_MANIPULATOR_IN_WORLD_H

#include "robots/manipulator/manipulator.h"
#include "world/world.h"

// An exemption from a mesh or a cloud holds for all its patches.
void manipulator_exempt_patches(manipulator_model *manipulator, const world *environment);

// Lists the obstacles near each rigid body. Call it again if the collision filter changes.
void manipulator_enter_world(manipulator_model *manipulator, const world *environment);

// The same for a shallow copy of one that has entered a world, to which a patch now adds obstacles.
void manipulator_enter_patched_world(manipulator_model *copy, const world *environment);

// These refuse an exemption from an obstacle that does not exist; and a collision of the links that
// never move, which are not tested again. Error paths are relative to the problem.
bool manipulator_check_exemptions(const world *environment, const mabrrt_arm_spec *spec,
                                  mabrrt_error *error);
bool manipulator_check_base(const manipulator_model *manipulator, const world *environment,
                            work_meter *w, mabrrt_error *error);

// The cause of a collision: a link, and the obstacle or the other link that it meets.
static inline size_t manipulator_cause(size_t link, bool is_self, size_t other) {
  return (2 * other + is_self) * MABRRT_MAX_LINKS + link;
}

// Ends a sentence about the robot: "collides with ...".
void manipulator_describe_collision(const manipulator_model *manipulator, const world *environment,
                                    size_t cause, char *text, size_t size);

#endif
