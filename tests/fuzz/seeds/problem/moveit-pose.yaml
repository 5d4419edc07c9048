name: moveit-pose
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
  tip: hand
moveit:
  scene: "world: {collision_objects: []}"
  request:
    start_state: {joint_state: {name: [swing, reach], position: [0, 0]}}
    goal_constraints:
      - position_constraints:
          - link_name: hand
            target_point_offset: [0.1, 0, 0]
            constraint_region:
              primitives: [{type: box, dimensions: [0.2, 0.1, 0.3]}]
              primitive_poses: [{position: [0, 0.7, 0]}]
        orientation_constraints:
          - {link_name: hand, orientation: [0, 0, 1, 1], absolute_z_axis_tolerance: 0.2}
