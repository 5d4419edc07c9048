name: moveit-diff
system:
  type: arm
  urdf: |
    <robot version="1.1">
    <link name="base"><collision><geometry><sphere radius=".1"/></geometry></collision></link>
    <link name="boom"/><link name="wrist"/>
    <link name="hand"><collision><geometry><capsule radius=".1" length=".1"/></geometry></collision></link>
    <joint name="swing" type="revolute"><parent link="base"/><child link="boom"/><axis xyz="0 0 1"/>
    <limit lower="-2" upper="2" velocity="1"/><safety_controller soft_upper_limit="1.5"/></joint>
    <joint name="tilt" type="continuous"><parent link="boom"/><child link="wrist"/></joint>
    <joint name="reach" type="prismatic"><parent link="wrist"/><child link="hand"/>
    <origin xyz=".5 0 0" quat_xyzw="1 0 0 1"/><limit upper="1" velocity="1"/></joint>
    </robot>
  srdf: |
    <robot><group name="arm"><group name="slide"/><joint name="swing"/></group>
    <group name="slide"><link name="hand"/></group></robot>
  enabled_pairs: [[base, hand]]
  group: arm
warnings: [{code: start_moving, detail: It moves., pointer: /start}]
moveit:
  joint_limits:
    default_velocity_scaling_factor: 0.5
    joint_limits: {swing: {has_velocity_limits: true, max_velocity: 2, min_position: -1.5, max_jerk: 1}}
  scene:
    is_diff: true
    fixed_frame_transforms:
      - {header: {frame_id: cell}, child_frame_id: base, transform: {translation: [0, 0, 3]}}
    robot_state:
      joint_state: {name: [swing, tilt, reach], position: [0, 0.1, 0.2], velocity: [1, 0, 0]}
      attached_collision_objects:
        - link_name: hand
          object: {id: pen, header: {frame_id: boom}, pose: {position: [1, 0, 0]},
                   primitives: [{type: 2, dimensions: [0.1]}], subframe_names: [nib], subframe_poses: [{}]}
    world:
      collision_objects:
        - {id: bin, header: {frame_id: cell}, pose: {}, operation: "\0", primitives: [{type: 2, dimensions: [0.1]}],
           subframe_names: [slot], subframe_poses: [{position: [0, 1, -2]}]}
        - {id: bin, header: {frame_id: bin}, pose: {}, operation: 2, primitives: [{type: 2, dimensions: [0.2]}]}
        - {id: bin, pose: {position: [0, 0, 2]}, operation: move}
        - {id: crate, operation: 1}
    allowed_collision_matrix:
      {entry_names: [base, bin], entry_values: [[0, 1], [1, 0]], default_entry_names: [pen], default_entry_values: [1]}
  request:
    max_cartesian_speed: 1
    start_state:
      is_diff: true
      attached_collision_objects: [{object: {id: cup, operation: 1}}]
    goal_constraints:
      - position_constraints:
          - header: {frame_id: bin/slot}
            link_name: pen/nib
            constraint_region: {primitives: [{type: 1, dimensions: [0.1, 0.2, 0.3]}], primitive_poses: [{}]}
        orientation_constraints: [{link_name: hand, orientation: [0, 0, 1, 1], absolute_z_axis_tolerance: 4}]
