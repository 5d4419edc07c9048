name: accelerating-arm
system:
  type: arm
  dynamics: acceleration
  limit_effort: true
  urdf: |
    <robot name="lever">
      <link name="base"/>
      <link name="arm">
        <inertial><origin xyz="0.3 0 0"/><mass value="1"/></inertial>
        <collision><origin xyz="0.5 0 0"/><geometry><sphere radius="0.05"/></geometry></collision>
      </link>
      <joint name="lift" type="continuous">
        <parent link="base"/><child link="arm"/><axis xyz="0 1 0"/>
        <limit velocity="2" acceleration="5" deceleration="4" effort="9"/>
      </joint>
    </robot>
  tip: arm
  limits: {lift: {acceleration: 3, effort: 12}}
  attachments: [{name: can, link: arm, mass: 1, shapes: [{type: cylinder, radius: 0.1, height: 0.1}]}]
start: [0, -1]
goal: {state: [1], tolerance: 0.01}
