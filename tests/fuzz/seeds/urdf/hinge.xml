<robot>
  <link name="base"><collision><geometry><sphere radius="0.1"/></geometry></collision></link>
  <link name="hand"><collision><geometry><sphere radius="0.1"/></geometry></collision></link>
  <joint name="swing" type="continuous">
    <parent link="base"/><child link="hand"/><limit velocity="1"/>
  </joint>
</robot>
<robot><disable_collisions link1="base" link2="hand"/></robot>
