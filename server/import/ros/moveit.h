// A problem whose `moveit` holds a planning scene, a motion plan request or a joint_limits.yaml.
#ifndef SERVER_IMPORT_ROS_MOVEIT_H
#define SERVER_IMPORT_ROS_MOVEIT_H

#include "syntax/field.h"

bool moveit_is_problem(struct field document);

// "scene" or "request" if the document is itself one of MoveIt's messages, and otherwise NULL.
const char *moveit_message_kind(struct field document);

// The same problem with no `moveit`. What the document says itself is carried over unchecked, for
// `problem_read` to judge. What is not honoured is listed in its `warnings`. NULL after a fault.
json_t *moveit_convert_problem(struct field document);

// The field of `document` that became the one at `pointer` in the converted problem.
struct field moveit_trace(struct field document, const char *pointer);

#endif
