name: moveit-groups
system:
  type: arm
  dynamics: acceleration
  urdf: |
    <robot>
    <link name="base"/><link name="boom"/>
    <link name="hand"><collision><geometry><sphere radius=".1"/></geometry></collision></link>
    <joint name="swing" type="revolute"><parent link="base"/><child link="boom"/>
    <axis xyz="0 0 1"/><limit lower="-3" upper="3" velocity="1"/></joint>
    <joint name="reach" type="prismatic"><parent link="boom"/><child link="hand"/>
    <origin xyz=".5 0 0"/><limit upper="1" velocity="1"/></joint>
    </robot>
  srdf: |
    <robot><virtual_joint name="foot" type="fixed" parent_frame="map" child_link="base"/>
    <group name="arm"><joint name="foot"/><joint name="swing"/><group name="slide"/></group>
    <group name="slide"><link name="hand"/><group name="arm"/></group></robot>
moveit:
  joint_limits:
    default_acceleration_scaling_factor: 0.5
    joint_limits:
      swing: {has_acceleration_limits: true, max_acceleration: 2, has_jerk_limits: true, max_jerk: 9,
              has_position_limits: true, min_position: -2, max_position: 2, angle_wraparound: false}
      reach: {max_acceleration: 1, has_deceleration_limits: true, max_deceleration: -0.5,
              has_effort_limits: true, max_effort: 20}
  scene:
    robot_model_name: crane
    world:
      collision_objects:
        - {id: floor, operation: add, planes: [], primitives: [{type: box, dimensions: [1, 1, 1]}],
           primitive_poses: [{position: [0, 0, -2]}]}
        - id: floor
          operation: append
          primitives: [{type: sphere, dimensions: [0.1]}]
          primitive_poses: [{position: [0, 3, 0]}]
        - {id: gone, operation: remove}
  request:
    group_name: arm
    max_acceleration_scaling_factor: 0.5
    allowed_planning_time: 5
    workspace_parameters: {min_corner: [-2, -2, -2], max_corner: [2, 2, 2]}
    start_state: {joint_state: {name: [swing, reach], position: [0, 0.2], velocity: [0.1, 0]}}
    path_constraints:
      orientation_constraints:
        - {link_name: hand, orientation: [0, 0, 0, 1], parameterization: 1,
           absolute_x_axis_tolerance: 0.5, absolute_y_axis_tolerance: 0.5, absolute_z_axis_tolerance: 3}
    goal_constraints:
      - joint_constraints:
          - {joint_name: swing, position: 1, tolerance_above: 0.1, tolerance_below: 0.2}
          - {joint_name: reach, position: 0.5}
      - position_constraints:
          - link_name: hand
            constraint_region:
              primitives: [{type: sphere, dimensions: [0.1]}]
              primitive_poses: [{position: [0, 0.7, 0]}]
