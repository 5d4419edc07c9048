<!-- A round finger, told its velocity, and a box that moves only when pushed. Damping stands in for
     the friction of a table. -->
<mujoco model="push_box">
  <option timestep="0.02" gravity="0 0 0"/>
  <size nconmax="20" njmax="100"/>
  <default>
    <joint limited="true" range="-1 1"/>
    <geom solref="0.04 1"/>
    <velocity kv="20" ctrllimited="true" ctrlrange="-0.5 0.5"/>
  </default>
  <worldbody>
    <body name="box">
      <joint name="box_x" type="slide" axis="1 0 0" damping="10"/>
      <joint name="box_y" type="slide" axis="0 1 0" damping="10"/>
      <joint name="box_angle" type="hinge" axis="0 0 1" damping="0.3" limited="false"/>
      <geom type="box" size="0.15 0.15 0.1" mass="1"/>
    </body>
    <body name="finger">
      <joint name="finger_x" type="slide" axis="1 0 0"/>
      <joint name="finger_y" type="slide" axis="0 1 0"/>
      <geom type="sphere" size="0.08" mass="1"/>
    </body>
  </worldbody>
  <actuator>
    <velocity name="vx" joint="finger_x"/>
    <velocity name="vy" joint="finger_y"/>
  </actuator>
</mujoco>
