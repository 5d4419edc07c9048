#include "import/ros/moveit_request.h"

#include "base/suggest.h"
#include "import/ros/moveit_goal.h"
#include "import/ros/moveit_pose_constraints.h"
#include "syntax/json_syntax.h"

static void refuse_constraints(struct field object) {
  const char *kind;
  json_t *list;
  json_object_foreach(object.value, kind, list) {
    if (json_is_array(list)) {
      moveit_refuse_any(field_member(object, kind),
                        "constraints at single points of the path are not supported");
    }
  }
}

static void convert_path_constraints(struct moveit *moveit, struct field constraints) {
  if (!moveit_object(constraints, NAMES("name", "joint_constraints", "position_constraints",
                                        "orientation_constraints", "visibility_constraints"))) {
    return;
  }
  moveit_keep_joint_ranges(moveit, field_member(constraints, "joint_constraints"));
  moveit_keep_orientations(moveit, field_member(constraints, "orientation_constraints"));
  for (const char *const *kind = NAMES("position_constraints", "visibility_constraints"); *kind;
       kind++) {
    moveit_refuse_any(field_member(constraints, *kind), "these are not supported along the path");
  }
}

// Most choices of planner only change how a path is sought. These say what path it is to be.
static void warn_of_given_paths(struct field request) {
  struct field planner = field_member(request, "planner_id");
  const char *name = json_string_value(planner.value);
  if (name && name_index(name, NAMES("LIN", "CIRC", "POLYLINE")) >= 0) {
    field_warn(planner, WARNING_FIELD_IGNORED,
               "The planner_id %s is ignored. The tip may take any way to the goal.", name);
  }
  struct field references = field_member(request, "reference_trajectories");
  if (json_array_size(references.value) > 0) {
    field_warn(references, WARNING_FIELD_IGNORED,
               "The reference_trajectories are ignored. A job takes one as its warm_start.");
  }
}

void moveit_convert_request(struct moveit *moveit) {
  struct field request = moveit->request;
  if (!moveit_object(request,
                     NAMES("workspace_parameters", "start_state", "goal_constraints",
                           "path_constraints", "trajectory_constraints", "reference_trajectories",
                           "pipeline_id", "planner_id", "group_name", "num_planning_attempts",
                           "allowed_planning_time", "max_velocity_scaling_factor",
                           "max_acceleration_scaling_factor", "cartesian_speed_limited_link",
                           "cartesian_speed_end_effector_link", "max_cartesian_speed",
                           "smoothness_level"))) {
    return;
  }
  if (!moveit_is_given(moveit->problem, "goal")) {
    json_put(moveit->problem, "goal",
             moveit_convert_goal(moveit, field_member(request, "goal_constraints")));
  }
  convert_path_constraints(moveit, field_member(request, "path_constraints"));
  refuse_constraints(field_member(request, "trajectory_constraints"));
  warn_of_given_paths(request);
}
