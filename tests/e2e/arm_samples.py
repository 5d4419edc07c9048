"""A small arm that has every kind of joint, and whose kinematics can be done by hand."""

from typing import Any

from harness import Daemon, Json, body_of

# It swings about z at a height of 0.3, reaches out, and spins its hand. At a reach of r, the slider
# is 0.4 + r from the axis, the hand 0.5 + r, and the tip and the fingers 0.6 + r.
CRANE = """<?xml version="1.0"?>
<robot name="crane">
  <link name="base">
    <collision><origin xyz="0 0 .1"/><geometry><box size=".1 .1 .2"/></geometry></collision>
  </link>
  <link name="boom">
    <inertial><mass value="3"/><inertia ixx=".1" iyy=".2" izz=".3"/></inertial>
    <collision>
      <origin xyz="0.2  0 0" rpy="0 1.5707963267948966 0"/>
      <geometry><cylinder radius="0.03" length="0.4"/></geometry>
    </collision>
  </link>
  <link name="slider">
    <inertial><mass value="2"/></inertial>
    <collision><geometry><sphere radius="3E-2"/></geometry></collision>
  </link>
  <link name="hand">
    <inertial><mass value="0"/><inertia ixx=".05"/></inertial>
    <collision><geometry><sphere radius="0.02"/></geometry></collision>
  </link>
  <link name="tip"/>
  <link name="left"><collision><geometry><sphere radius="0.005"/></geometry></collision></link>
  <link name="right"><collision><geometry><sphere radius="0.005"/></geometry></collision></link>
  <joint name="swing" type="revolute">
    <parent link="base"/><child link="boom"/><origin xyz="0 0 0.3"/><axis xyz="0 0 2"/>
    <!-- <limit lower="0" upper="0" velocity="0"/> -->
    <limit lower="-2" upper="2" velocity="1"/>
  </joint>
  <joint name="reach" type="prismatic">
    <parent link="boom"/><child link="slider"/><origin xyz="0.4 0 0"/>
    <limit upper="0.5" velocity="0.5"/>
  </joint>
  <joint name="spin" type="continuous">
    <parent link="slider"/><child link="hand"/><origin xyz="0.1 0 0"/><limit velocity="2"/>
  </joint>
  <joint name="flange" type="fixed">
    <parent link="hand"/><child link="tip"/><origin xyz="0.1 0 0"/>
    <axis xyz="0 0 0"/><mimic joint="spin"/>
  </joint>
  <joint name="grip" type="prismatic">
    <parent link="tip"/><child link="left"/><axis xyz="0 1 0"/><limit upper="0.1"/>
  </joint>
  <joint name="grip_too" type="prismatic">
    <parent link="tip"/><child link="right"/><axis xyz="0 1 0"/><limit upper="0.1"/>
    <mimic joint="grip" multiplier="-2" offset="-0.01"/>
  </joint>
  <transmission name="gears"><joint name="swing"/></transmission>
  <gazebo><plugin filename="$(find crane)/plugin.so"/></gazebo>
</robot>
"""


def crane(*obstacles: Json, **changes: Any) -> Json:
    """It swings by 2 radians, with `changes` to the system."""
    return {
        "system": {"type": "arm", "urdf": CRANE, "tip": "tip"} | changes,
        "world": {"obstacles": list(obstacles)},
        "start": [-1, 0.3, 0],
        "goal": {"state": [1, 0.3, 0], "tolerance": 0.2},
    }


def accelerating_crane(*obstacles: Json, **changes: Any) -> Json:
    limits = {"swing": 2, "reach": 1, "spin": 4}
    system = {"limits": {joint: {"acceleration": most} for joint, most in limits.items()}}
    return crane(*obstacles, **system | {"dynamics": "acceleration"} | changes)


def edited(old: str, new: str, urdf: str = CRANE) -> str:
    assert old in urdf
    return urdf.replace(old, new)


def kinematics(api: Daemon, problem: Json, *states: list[float]) -> list[Json]:
    reply = api.post("/v1/kinematics", json={"problem": problem, "states": states})
    answers: list[Json] = body_of(reply, 200)["states"]
    return answers
