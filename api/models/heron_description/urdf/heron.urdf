<?xml version="1.0"?>
<!-- Heron, a made-up arm. scripts/heron_meshes.py writes its meshes. -->
<robot name="heron">
  <link name="base">
    <inertial>
      <origin xyz="0 0 0.05"/>
      <mass value="8"/>
      <inertia ixx="0.04" iyy="0.04" izz="0.02" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision><geometry>
      <mesh filename="package://heron_description/meshes/base.stl" scale="0.001 0.001 0.001"/>
    </geometry></collision>
  </link>
  <link name="turret">
    <inertial>
      <origin xyz="0 0 0.1"/>
      <mass value="5"/>
      <inertia ixx="0.025" iyy="0.025" izz="0.0125" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision><geometry>
      <mesh filename="package://heron_description/meshes/turret.stl" scale="0.001 0.001 0.001"/>
    </geometry></collision>
  </link>
  <link name="upper_arm">
    <inertial>
      <origin xyz="0 0.1 0.19"/>
      <mass value="4"/>
      <inertia ixx="0.07" iyy="0.07" izz="0.035" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision><geometry>
      <mesh filename="package://heron_description/meshes/upper_arm.dae"/>
    </geometry></collision>
  </link>
  <link name="forearm">
    <inertial>
      <origin xyz="0 0 0.07"/>
      <mass value="2.5"/>
      <inertia ixx="0.012" iyy="0.012" izz="0.006" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision><geometry>
      <mesh filename="package://heron_description/meshes/forearm.obj"/>
    </geometry></collision>
  </link>
  <link name="fork">
    <inertial>
      <origin xyz="0 0 0.07"/>
      <mass value="1.2"/>
      <inertia ixx="0.003" iyy="0.003" izz="0.0015" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision><geometry>
      <mesh filename="package://heron_description/meshes/fork.obj"/>
    </geometry></collision>
  </link>
  <link name="knuckle">
    <inertial>
      <origin xyz="0 0 0.02"/>
      <mass value="0.4"/>
      <inertia ixx="0.0003" iyy="0.0003" izz="0.00015" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision><geometry>
      <mesh filename="package://heron_description/meshes/knuckle.stl" scale="0.001 0.001 0.001"/>
    </geometry></collision>
  </link>
  <link name="palm">
    <inertial>
      <origin xyz="0 0 0.02"/>
      <mass value="0.4"/>
      <inertia ixx="0.0003" iyy="0.0003" izz="0.00015" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision><geometry>
      <mesh filename="package://heron_description/meshes/palm.stl" scale="0.001 0.001 0.001"/>
    </geometry></collision>
  </link>
  <link name="left_finger">
    <collision><geometry>
      <mesh filename="package://heron_description/meshes/finger.stl" scale="0.001 0.001 0.001"/>
    </geometry></collision>
  </link>
  <link name="right_finger">
    <collision><geometry>
      <mesh filename="package://heron_description/meshes/finger.stl" scale="0.001 -0.001 0.001"/>
    </geometry></collision>
  </link>
  <link name="tool"/>

  <joint name="swing" type="revolute">
    <parent link="base"/><child link="turret"/><origin xyz="0 0 0.12"/><axis xyz="0 0 1"/>
    <limit lower="-3" upper="3" velocity="2" effort="150"/>
  </joint>
  <joint name="shoulder" type="revolute">
    <parent link="turret"/><child link="upper_arm"/><origin xyz="0 0 0.13"/><axis xyz="0 1 0"/>
    <limit lower="-2" upper="2" velocity="2" effort="150"/>
  </joint>
  <joint name="elbow" type="revolute">
    <parent link="upper_arm"/><child link="forearm"/><origin xyz="0 0 0.42"/><axis xyz="0 1 0"/>
    <limit lower="-2.6" upper="2.6" velocity="2.5" effort="80"/>
  </joint>
  <joint name="roll" type="revolute">
    <parent link="forearm"/><child link="fork"/><origin xyz="0 0 0.2"/><axis xyz="0 0 1"/>
    <limit lower="-3" upper="3" velocity="3" effort="20"/>
  </joint>
  <joint name="pitch" type="revolute">
    <parent link="fork"/><child link="knuckle"/><origin xyz="0 0 0.16"/><axis xyz="0 1 0"/>
    <limit lower="-2" upper="2" velocity="3" effort="20"/>
  </joint>
  <joint name="twist" type="revolute">
    <parent link="knuckle"/><child link="palm"/><origin xyz="0 0 0.06"/><axis xyz="0 0 1"/>
    <limit lower="-3" upper="3" velocity="4" effort="10"/>
  </joint>
  <joint name="left_grip" type="fixed">
    <parent link="palm"/><child link="left_finger"/><origin xyz="0 0 0.04"/>
  </joint>
  <joint name="right_grip" type="fixed">
    <parent link="palm"/><child link="right_finger"/><origin xyz="0 0 0.04"/>
  </joint>
  <joint name="tool_point" type="fixed">
    <parent link="palm"/><child link="tool"/><origin xyz="0 0 0.09"/>
  </joint>
</robot>
