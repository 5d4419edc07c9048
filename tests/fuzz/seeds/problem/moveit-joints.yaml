name: moveit-joints
system:
  type: arm
  urdf: |
    <robot>
    <link name="base"><collision><geometry><sphere radius=".1"/></geometry></collision></link>
    <link name="boom"><inertial><mass value="1"/><inertia ixx="1" iyy="1" izz="1"/></inertial></link>
    <link name="hand"><collision><geometry><sphere radius=".1"/></geometry></collision></link>
    <link name="finger"/>
    <joint name="swing" type="continuous"><parent link="base"/><child link="boom"/>
    <axis xyz="0 0 1"/><limit velocity="1"/></joint>
    <joint name="reach" type="prismatic"><parent link="boom"/><child link="hand"/>
    <origin xyz=".5 0 0"/><limit upper="1" velocity="1"/></joint>
    <joint name="grip" type="prismatic"><parent link="hand"/><child link="finger"/>
    <limit upper=".1"/></joint>
    </robot>
  srdf: <robot><group name="arm"><chain base_link="base" tip_link="hand"/></group></robot>
moveit:
  scene:
    fixed_frame_transforms: [{child_frame_id: map}]
    link_padding: [{padding: 0.01}, {link_name: hand, padding: 0.02}]
    link_scale: [{scale: 1}]
    world:
      octomap: {octomap: {data: []}}
      collision_objects:
        - id: post
          header: {frame_id: map}
          meshes: []
          pose: {position: {x: 0, y: 1, z: 0}, orientation: [0, 0, 1, 1]}
          primitives: [{type: cylinder, dimensions: [0.6, 0.1]}, {type: 1, dimensions: [1, 1, 1]}]
          primitive_poses: [{position: [0, 0, 0.3]}, {position: [2, 0, 0]}]
        - id: stand
          header: {frame_id: base}
          primitives: [{type: sphere, dimensions: [0.1]}]
          primitive_poses: [{position: [0, 0, 0]}]
    robot_state:
      multi_dof_joint_state: {transforms: [{translation: [0, 0, 1], rotation: [0, 0, 0, 1]}]}
      attached_collision_objects:
        - link_name: hand
          touch_links: [boom]
          weight: 2
          object: {id: cup, primitives: [{type: 2, dimensions: [0.1]}], pose: {}}
    allowed_collision_matrix:
      entry_names: [stand, base, hand]
      entry_values: [[false, true, false], [true, false, true], {enabled: [0, 1, 0]}]
      default_entry_values: [false]
  request:
    group_name: arm
    max_velocity_scaling_factor: 0.5
    path_constraints: {joint_constraints: []}
    start_state: {joint_state: {name: [grip, swing, reach], position: [0.02, -1, 0.3]}}
    goal_constraints:
      - joint_constraints:
          - {joint_name: reach, position: 0.3, tolerance_above: 0}
          - {joint_name: swing, position: 1}
