// A problem's goal, and a manipulator's orientation constraints, which are stated like one.
#ifndef SERVER_IMPORT_PROBLEM_GOAL_H
#define SERVER_IMPORT_PROBLEM_GOAL_H

#include "mabrrt.h"
#include "syntax/field.h"

void problem_read_goal(struct field goal, struct arena *arena, mabrrt_goal_spec *spec);

void problem_read_orientation_constraints(struct field list, struct arena *arena,
                                          mabrrt_arm_spec *spec);

// A `position` and an `orientation`, each optional. Returns whether it is there.
bool problem_read_pose(struct field field, mabrrt_pose *pose);

#endif
