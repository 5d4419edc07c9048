// Which of a manipulator's joints are planned: by `root` and `tip`, by `group`, or by `joints`.
#ifndef SERVER_IMPORT_ROS_PROBLEM_CHAIN_H
#define SERVER_IMPORT_ROS_PROBLEM_CHAIN_H

#include "import/ros/srdf.h"
#include "import/ros/urdf_chain.h"

// These return false after a fault.
bool problem_read_chain(struct field system, const struct urdf *urdf, struct srdf srdf,
                        struct urdf_chain *chain);

// `name` is the field that names the group.
bool problem_read_group(struct field name, const struct urdf *urdf, struct srdf srdf,
                        struct urdf_chain *chain);

// Makes a system say which joints are planned, without the help of its SRDF.
void problem_write_chain(json_t *system, const struct urdf *urdf, const struct urdf_chain *chain);

#endif
