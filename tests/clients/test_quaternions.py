"""A simulator's quaternions, of which q and -q are the same attitude."""

import mabrrt
import mujoco
import numpy as np
import pytest

WORK = {"solutions": 1, "steps": 200_000, "seed": 1, "workers": 1}
TURNED = np.array([0.8, 0, 0.6, 0])  # w, x, y, z

SATELLITE = """
<mujoco>
  <option timestep="0.1" gravity="0 0 0"/>
  <worldbody><body><freejoint name="craft"/><geom size="0.5" mass="5"/></body></worldbody>
  <actuator><motor joint="craft" gear="0 0 0 0 1 0" ctrlrange="-1 1"/></actuator>
</mujoco>
"""
CONTROLS = [{"name": "rate", "min": -1, "max": 1}]


def parts(letters="wxyz", **more):
    return [{"name": f"q{letter}", "quaternion": True, **more} for letter in letters]


def pitch(states, controls):
    """By Euler's method, which lengthens the quaternion."""
    w, x, y, z = states.T
    return states + 0.05 * controls * np.stack([-y, -z, w, x], axis=1)


def turning(states, goal=TURNED, **more):
    system = mabrrt.Simulator(pitch, step=0.1, states=states, controls=CONTROLS, **more)
    return {"system": system, "start": [1, 0, 0, 0], "goal": {"state": goal, "tolerance": 0.05}}


def satellite(**options):
    model = mujoco.MjModel.from_xml_string(SATELLITE)
    return mabrrt.Simulator.from_mujoco(model, step=0.1, **options)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_ball_is_reached_the_short_way_round_with_a_length_of_1(sign):
    result = mabrrt.plan(turning(parts(), sign * TURNED), iterations=200, seed=1, workers=1)
    assert result.duration < 1.5
    assert result.states[-1] == pytest.approx(TURNED, abs=0.05)
    assert np.linalg.norm(result.states, axis=1) == pytest.approx(1, abs=1e-12)


def test_mujocos_box_goal_controller_and_ros_path_take_either_sign():
    system = satellite(body={"position": ["craft_x", "craft_y", "craft_z"]})
    goal = system.goal(craft_qw=(-0.85, -0.75), craft_qy=(None, -0.55), craft_qz=(None, 0.1))
    world = {"min": [-1] * 3, "max": [1] * 3}
    problem = {"system": system, "world": world, "start": system.state(), "goal": goal}
    result = mabrrt.plan(problem, **WORK)
    assert result.states[:, 3].min() > 0.7

    controller, state = result.controller(), result.states[-1]
    mirrored = state * np.repeat([1, -1, 1], [3, 4, 6])
    assert controller(result.duration - 0.1, mirrored) == controller(result.duration - 0.1, state)
    shown = result.ros_path()["poses"][-1]["pose"]["orientation"]
    assert [shown[letter] for letter in "wxyz"] == pytest.approx(state[3:7])


def test_a_goal_that_is_the_same_for_both_signs_is_one_box():
    assert satellite().goal(craft_x=(1, 2), craft_qy=(-0.1, 0.1)).keys() == {"min", "max"}


@pytest.mark.parametrize(
    ("states", "more", "message"),
    [
        ([{"name": "w"}, *parts("xyz")], {}, "states/1/quaternion.*not 3"),
        ([*parts("w"), {"name": "x"}, *parts("yz")], {}, "states/0/quaternion.*not 1"),
        (parts(angle=True), {}, "no angle"),
        (parts("wx") + parts("yz", weight=2), {}, "one weight"),
        (parts(), {"body": {"position": ["qx", "qy"]}}, "part of a quaternion"),
    ],
)
def test_what_is_no_quaternion_is_refused(states, more, message):
    with pytest.raises(mabrrt.InvalidInput, match=message):
        mabrrt.plan(turning(states, **more), **WORK)


def test_equations_take_none():
    system = {"type": "equations", "states": parts(), "controls": CONTROLS}
    system["derivatives"] = {state["name"]: "rate" for state in parts()}
    with pytest.raises(mabrrt.InvalidInput, match="only for a simulator"):
        mabrrt.plan(turning(parts()) | {"system": system}, **WORK)
