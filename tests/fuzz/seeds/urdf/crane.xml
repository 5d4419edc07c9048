<?xml version="1.0"?>
<robot name="crane">
  <link name="base">
    <collision><origin xyz="0 0 .1"/><geometry><box size=".1 .1 .2"/></geometry></collision>
  </link>
  <link name="boom">
    <inertial><origin xyz=".2 0 0"/><mass value="3"/><inertia ixx=".1" iyy=".2" izz=".3"/></inertial>
    <collision>
      <origin xyz="0.2 0 0" rpy="0 1.57 0"/>
      <geometry><cylinder radius="0.03" length="0.4"/></geometry>
    </collision>
  </link>
  <link name="slider"/>
  <link name="left"><collision><geometry><sphere radius="0.005"/></geometry></collision></link>
  <link name="right"/>
  <link name="hand"><collision><geometry><sphere radius="0.02"/></geometry></collision></link>
  <joint name="swing" type="revolute">
    <parent link="base"/><child link="boom"/><origin xyz="0 0 0.3"/><axis xyz="0 0 2"/>
    <limit lower="-2" upper="2" velocity="1"/>
  </joint>
  <joint name="reach" type="prismatic">
    <parent link="boom"/><child link="slider"/><origin xyz="0.4 0 0"/>
    <limit upper="0.5" velocity="0.5"/>
  </joint>
  <joint name="spin" type="continuous">
    <parent link="slider"/><child link="hand"/><origin xyz="0.1 0 0"/><limit velocity="2"/>
  </joint>
  <joint name="grip" type="prismatic">
    <parent link="hand"/><child link="left"/><axis xyz="0 1 0"/><limit upper="0.1"/>
  </joint>
  <joint name="grip_too" type="prismatic">
    <parent link="hand"/><child link="right"/><mimic joint="grip" multiplier="-2" offset="-0.01"/>
  </joint>
</robot>
