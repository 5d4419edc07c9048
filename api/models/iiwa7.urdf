<?xml version="1.0"?>
<!-- The KUKA LBR iiwa 7 R800. Masses and inertias are the community's estimates, as in iiwa_stack.
     The spheres follow the arm's rough shape, and are not fitted to the maker's drawings. -->
<robot name="iiwa7">
  <link name="iiwa_link_0">
    <inertial>
      <origin xyz="-0.1 0 0.07"/>
      <mass value="5"/>
      <inertia ixx="0.05" ixy="0" ixz="0" iyy="0.06" iyz="0" izz="0.03"/>
    </inertial>
    <collision><origin xyz="0 0 0.04"/><geometry><sphere radius="0.125"/></geometry></collision>
    <collision><origin xyz="0 0 0.11"/><geometry><sphere radius="0.1"/></geometry></collision>
  </link>

  <joint name="iiwa_joint_1" type="revolute">
    <parent link="iiwa_link_0"/>
    <child link="iiwa_link_1"/>
    <origin xyz="0 0 0.15" rpy="0 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.967060" upper="2.967060" velocity="1.710423" effort="176"/>
  </joint>
  <link name="iiwa_link_1">
    <inertial>
      <origin xyz="0 -0.03 0.12"/>
      <mass value="3.4525"/>
      <inertia ixx="0.02183" ixy="0" ixz="0" iyy="0.007703" iyz="-0.003887" izz="0.02083"/>
    </inertial>
    <collision><origin xyz="0 0 0.02"/><geometry><sphere radius="0.085"/></geometry></collision>
    <collision><origin xyz="0 -0.015 0.08"/><geometry><sphere radius="0.085"/></geometry></collision>
    <collision><origin xyz="0 -0.035 0.135"/><geometry><sphere radius="0.08"/></geometry></collision>
    <collision><origin xyz="0 -0.04 0.19"/><geometry><sphere radius="0.08"/></geometry></collision>
  </link>

  <joint name="iiwa_joint_2" type="revolute">
    <parent link="iiwa_link_1"/>
    <child link="iiwa_link_2"/>
    <origin xyz="0 0 0.19" rpy="1.5707963267948966 0 3.141592653589793"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.094395" upper="2.094395" velocity="1.710423" effort="176"/>
  </joint>
  <link name="iiwa_link_2">
    <inertial>
      <origin xyz="0.0003 0.059 0.042"/>
      <mass value="3.4821"/>
      <inertia ixx="0.02076" ixy="0" ixz="-0.003626" iyy="0.02179" iyz="0" izz="0.00779"/>
    </inertial>
    <collision><origin xyz="0 0 0.04"/><geometry><sphere radius="0.08"/></geometry></collision>
    <collision><origin xyz="0 0.055 0.035"/><geometry><sphere radius="0.08"/></geometry></collision>
    <collision><origin xyz="0 0.11 0.015"/><geometry><sphere radius="0.08"/></geometry></collision>
    <collision><origin xyz="0 0.17 0"/><geometry><sphere radius="0.08"/></geometry></collision>
  </link>

  <joint name="iiwa_joint_3" type="revolute">
    <parent link="iiwa_link_2"/>
    <child link="iiwa_link_3"/>
    <origin xyz="0 0.21 0" rpy="1.5707963267948966 0 3.141592653589793"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.967060" upper="2.967060" velocity="1.745329" effort="110"/>
  </joint>
  <link name="iiwa_link_3">
    <inertial>
      <origin xyz="0 0.03 0.13"/>
      <mass value="4.05623"/>
      <inertia ixx="0.03204" ixy="0" ixz="0" iyy="0.00972" iyz="0.006227" izz="0.03042"/>
    </inertial>
    <collision><origin xyz="0 0 0.02"/><geometry><sphere radius="0.08"/></geometry></collision>
    <collision><origin xyz="0 0.015 0.08"/><geometry><sphere radius="0.08"/></geometry></collision>
    <collision><origin xyz="0 0.035 0.135"/><geometry><sphere radius="0.075"/></geometry></collision>
    <collision><origin xyz="0 0.04 0.19"/><geometry><sphere radius="0.075"/></geometry></collision>
  </link>

  <joint name="iiwa_joint_4" type="revolute">
    <parent link="iiwa_link_3"/>
    <child link="iiwa_link_4"/>
    <origin xyz="0 0 0.19" rpy="1.5707963267948966 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.094395" upper="2.094395" velocity="2.268928" effort="110"/>
  </joint>
  <link name="iiwa_link_4">
    <inertial>
      <origin xyz="0 0.067 0.034"/>
      <mass value="3.4822"/>
      <inertia ixx="0.02178" ixy="0" ixz="0" iyy="0.02075" iyz="-0.003625" izz="0.007785"/>
    </inertial>
    <collision><origin xyz="0 0 0.04"/><geometry><sphere radius="0.075"/></geometry></collision>
    <collision><origin xyz="0 0.055 0.035"/><geometry><sphere radius="0.075"/></geometry></collision>
    <collision><origin xyz="0 0.11 0.015"/><geometry><sphere radius="0.075"/></geometry></collision>
    <collision><origin xyz="0 0.17 0"/><geometry><sphere radius="0.075"/></geometry></collision>
  </link>

  <joint name="iiwa_joint_5" type="revolute">
    <parent link="iiwa_link_4"/>
    <child link="iiwa_link_5"/>
    <origin xyz="0 0.21 0" rpy="-1.5707963267948966 3.141592653589793 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.967060" upper="2.967060" velocity="2.443461" effort="110"/>
  </joint>
  <link name="iiwa_link_5">
    <inertial>
      <origin xyz="0.0001 0.021 0.076"/>
      <mass value="2.1633"/>
      <inertia ixx="0.01287" ixy="0" ixz="0" iyy="0.005708" iyz="-0.003946" izz="0.01112"/>
    </inertial>
    <collision><origin xyz="0 0 0.02"/><geometry><sphere radius="0.075"/></geometry></collision>
    <collision><origin xyz="0 0.025 0.075"/><geometry><sphere radius="0.07"/></geometry></collision>
    <collision><origin xyz="0 0.055 0.13"/><geometry><sphere radius="0.06"/></geometry></collision>
    <collision><origin xyz="0 0.06 0.19"/><geometry><sphere radius="0.06"/></geometry></collision>
  </link>

  <joint name="iiwa_joint_6" type="revolute">
    <parent link="iiwa_link_5"/>
    <child link="iiwa_link_6"/>
    <origin xyz="0 0.0607 0.19" rpy="1.5707963267948966 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.094395" upper="2.094395" velocity="3.141593" effort="40"/>
  </joint>
  <link name="iiwa_link_6">
    <inertial>
      <origin xyz="0 0.0006 0.0004"/>
      <mass value="2.3466"/>
      <inertia ixx="0.006509" ixy="0" ixz="0" iyy="0.006259" iyz="0.00031891" izz="0.004527"/>
    </inertial>
    <collision><origin xyz="0 0 0.06"/><geometry><sphere radius="0.08"/></geometry></collision>
    <collision><origin xyz="0 0.04 0.06"/><geometry><sphere radius="0.07"/></geometry></collision>
  </link>

  <joint name="iiwa_joint_7" type="revolute">
    <parent link="iiwa_link_6"/>
    <child link="iiwa_link_7"/>
    <origin xyz="0 0.081 0.0607" rpy="-1.5707963267948966 3.141592653589793 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-3.054326" upper="3.054326" velocity="3.141593" effort="40"/>
  </joint>
  <link name="iiwa_link_7">
    <inertial>
      <origin xyz="0 0 0.02"/>
      <mass value="3.129"/>
      <inertia ixx="0.01464" ixy="0.0005912" ixz="0" iyy="0.01465" iyz="0" izz="0.002872"/>
    </inertial>
    <collision><origin xyz="0 0 0.01"/><geometry><sphere radius="0.06"/></geometry></collision>
  </link>

  <joint name="iiwa_joint_ee" type="fixed">
    <parent link="iiwa_link_7"/>
    <child link="iiwa_link_ee"/>
    <origin xyz="0 0 0.045"/>
  </joint>
  <link name="iiwa_link_ee"/>
</robot>
