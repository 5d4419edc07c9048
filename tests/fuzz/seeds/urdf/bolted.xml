<robot version="1.1">
  <link name="base"><collision><geometry><capsule radius="0.1" length="0.2"/></geometry></collision></link>
  <link name="hub"><collision><geometry><sphere radius="0.1"/></geometry></collision></link>
  <link name="hand"><collision><geometry><box size="0.4 0.1 0.1"/></geometry></collision></link>
  <joint name="swing" type="revolute">
    <parent link="base"/><child link="hub"/><limit lower="-2" upper="2" velocity="1" jerk="9"/>
    <safety_controller soft_lower_limit="-1" soft_upper_limit="1"/>
  </joint>
  <joint name="bolt" type="fixed">
    <parent link="hub"/><child link="hand"/><origin xyz="0.2 0 0" quat_xyzw="1 0 0 1"/>
  </joint>
</robot>
