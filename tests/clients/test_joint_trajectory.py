"""What ROS's joint_trajectory_controller makes of `joint_trajectory()`."""

import math
from itertools import pairwise
from pathlib import Path

import mabrrt
import numpy as np
import pytest
import yaml
from numpy.testing import assert_allclose, assert_array_equal
from problems import QUICK, TURRET
from scipy.interpolate import BPoly, make_interp_spline

LIMITS = np.array([1, 0.5])

# The slide has to draw in to pass the post, while the turret crosses pi.
POST = {"type": "sphere", "center": [-0.95, 0, 0], "radius": 0.2}
DETOUR = TURRET | {
    "world": {"obstacles": [POST]},
    "start": [2.5, 0.8],
    "goal": {"state": [-2.5, 0.8], "tolerance": 0.01},
}


def nanoseconds(point: dict) -> int:
    whole, part = point["time_from_start"].values()
    assert type(whole) is type(part) is int and 0 <= part < 10**9
    return whole * 10**9 + part


def follow(points: list[dict]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Times, positions and velocities, 24 times in each span, however short.

    A span is the polynomial that meets the fields which both of its ends have: a line, a cubic or
    a quintic. The controller refuses times that do not rise, and a last point that moves.
    """
    assert not any(points[-1]["velocities"])
    rows = []
    for ends in pairwise(points):
        begin, end = map(nanoseconds, ends)
        assert begin < end
        fields = [k for k in ("velocities", "accelerations") if all(p.get(k) for p in ends)]
        origin = np.array(ends[0]["positions"])
        known = [[p["positions"] - origin, *(p[k] for k in fields)] for p in ends]
        span = BPoly.from_derivatives([0, (end - begin) / 1e9], np.array(known))
        since = np.linspace(*span.x, 24)
        rows.append((begin / 1e9 + since, origin + span(since), span(since, 1)))
    return tuple(map(np.concatenate, zip(*rows, strict=True)))


def assert_follows_the_plan(result: mabrrt.Result, message: dict) -> None:
    columns = [result.state_names.index(name) for name in message["joint_names"]]
    times, positions, velocities = follow(message["points"])
    planned = result.sample(times, unwrap=True).states[:, columns]
    assert (np.abs(velocities) / LIMITS[columns]).max() <= 1 + 1e-7
    assert_allclose(positions, planned, rtol=0, atol=2e-7)
    assert_allclose(positions[[0, -1]], planned[[0, -1]], rtol=0, atol=1e-9)
    assert times[0] == 0 and times[-1] == pytest.approx(result.duration, abs=1e-6)


@pytest.mark.parametrize("velocities", [True, False])
@pytest.mark.parametrize("step", [0.05, 1 / 30])
@pytest.mark.parametrize("algorithm", ["mab-rrt", "ao-rrt"])
def test_the_controller_keeps_to_the_path_and_the_limits(client, algorithm, step, velocities):
    problem = DETOUR | {"system": DETOUR["system"] | {"step": step}}
    result = client.plan(problem, algorithm=algorithm, goal_tolerance=0.1, **QUICK)
    assert len(np.unique(result.controls.round(3), axis=0)) > 1

    # The last two fall just before and just after every step.
    for rate in None, 0.1, 3, 125, (1 + 1e-8) / step, (1 - 1e-7) / step:
        message = result.joint_trajectory(rate=rate, velocities=velocities)
        assert {len(point["velocities"]) for point in message["points"]} == {2 * velocities}
        assert_follows_the_plan(result, message)
    assert_follows_the_plan(
        result, result.joint_trajectory(rate=1, joints="slide", ros=1, velocities=velocities)
    )


def test_a_saved_message_is_as_safe(client):
    result = client.plan(DETOUR, **QUICK)
    for format in "ros2", "ros1":
        result.save("path.yaml", format=format, rate=2)
        assert_follows_the_plan(result, yaml.safe_load(Path("path.yaml").read_text()))


def test_a_robot_waits_at_the_start_for_a_message_that_is_stamped_ahead(client):
    first = client.plan(DETOUR, **QUICK).joint_trajectory()["points"][0]
    assert (first["positions"], first["velocities"]) == (DETOUR["start"], [0, 0])


def test_ticks_that_fall_on_the_steps_meet_no_acceleration(client):
    result = client.plan(DETOUR, **QUICK)
    points = result.joint_trajectory()["points"]
    ticks = np.searchsorted([nanoseconds(point) for point in points], result.times * 1e9 + 50) - 1
    assert len(points) > len(ticks) + 4
    for tick in ticks:
        assert_allclose(points[tick]["velocities"], points[tick + 1]["velocities"], atol=1e-9)


def test_only_corners_add_points(client):
    result = client.plan(DETOUR, **QUICK)
    speeds = np.array([[0, 0], *result.controls, [0, 0]])
    corners = result.times[np.abs(np.diff(speeds, axis=0)).max(axis=1) > 1e-12]

    def times(**options) -> np.ndarray:
        return np.array(
            [nanoseconds(p) / 1e9 for p in result.joint_trajectory(**options)["points"]]
        )

    assert_allclose(times(velocities=False), result.times, atol=1e-6)
    assert len(times()) == len(result.times) + 2 * len(corners)
    assert_allclose(times(rate=0.01, velocities=False), corners, atol=1e-6)
    assert np.diff(times(rate=70)).max() == pytest.approx(1 / 70, abs=1e-6)


def test_angles_run_on_from_the_robots_own(client):
    start = 2.5 + 2 * math.tau
    result = client.plan(TURRET, start=[start, 0.2], **QUICK)
    message = result.joint_trajectory()
    ends = [message["points"][i]["positions"] for i in (0, -1)]
    assert message["joint_names"] == ["turn", "slide"]
    assert_allclose(ends, [[start, 0.2], [start + math.tau - 5, 0.6]], atol=0.01)
    assert_follows_the_plan(result, message)


def test_the_fields_are_those_of_each_version_of_ros(client):
    result = client.plan(TURRET, **QUICK)
    for ros, half in (2, {"sec": 0, "nanosec": 5 * 10**8}), (1, {"secs": 0, "nsecs": 5 * 10**8}):
        points = result.joint_trajectory(rate=2, joints=["slide"], ros=ros)["points"]
        (point,) = (each for each in points if each["time_from_start"] == half)
        assert list(point) == ["positions", "velocities", "time_from_start"]
        assert_allclose(point["positions"], result.sample(0.5).states[1:], atol=1e-6)
        assert_allclose(point["velocities"], result.sample(0.5 - 1e-6).controls[1:], atol=1e-9)
    with pytest.raises(mabrrt.InvalidInput, match='"elbow" is none of turn, slide'):
        result.joint_trajectory(joints=["elbow"])


@pytest.mark.parametrize("rate", [None, 10])
def test_a_start_in_the_goal_is_one_point_at_rest(client, rate):
    result = client.plan(TURRET, start=TURRET["goal"]["state"], **QUICK)
    (point,) = result.joint_trajectory(rate=rate)["points"]
    assert_array_equal([point["positions"], point["velocities"]], [result.states[0], [0, 0]])


def crawl(step: float) -> dict:
    """Ten steps along a line."""
    system = {
        "type": "equations",
        "step": step,
        "max_duration": step,
        "states": [{"name": "x", "min": 0, "max": 20}],
        "controls": [{"name": "u", "min": 0.9 / step, "max": 1 / step}],
        "derivatives": {"x": "u"},
    }
    return {"system": system, "start": [1], "goal": {"min": [10], "max": [12]}}


def test_steps_shorter_than_a_nanosecond_are_slowed_until_their_times_rise(client):
    _, positions, velocities = follow(
        client.plan(crawl(1e-10), **QUICK).joint_trajectory()["points"]
    )
    assert positions[-1] >= 10 and velocities.min() > -1 and velocities.max() <= 1e10


def test_a_time_that_a_message_cannot_hold_is_refused(client):
    with pytest.raises(mabrrt.InvalidInput, match="longer than a ROS message"):
        client.plan(crawl(5e8), **QUICK).joint_trajectory()


# ---- Under `acceleration` ----

ACCELERATIONS = np.array([2, 1.5])
ACCELERATING = DETOUR["system"] | {
    "dynamics": "acceleration",
    "limits": {"turn": {"acceleration": 2}, "slide": {"acceleration": 1.5}},
}


@pytest.mark.parametrize("rate", [None, 7, 1000])
@pytest.mark.parametrize("step", [0.05, 1 / 30])
def test_the_controllers_quintics_are_the_plans_parabolas(client, step, rate):
    problem = DETOUR | {"system": ACCELERATING | {"step": step}, "start": [2.5, 0.8, -0.3, 0.1]}
    result = client.plan(problem, iterations=10, workers=1, seed=1)
    message = result.joint_trajectory(rate=rate)
    points = message["points"]
    assert message["joint_names"] == ["turn", "slide"]
    assert_allclose(points[0]["positions"] + points[0]["velocities"], problem["start"], atol=1e-7)
    assert_follows_the_plan(result, message)

    # The plan's own motion, from its controls alone.
    pieces = np.diff(result.times)[:, None] * result.controls
    speeds = problem["start"][2:] + np.cumsum([0 * pieces[0], *pieces], axis=0)
    planned = make_interp_spline(result.times, speeds, k=1)
    times, positions, velocities = follow(points)
    assert_allclose(positions, problem["start"][:2] + planned.antiderivative()(times), atol=2e-7)
    assert_allclose(velocities, planned(times), atol=1e-4)

    fields = [[p[k] for k in ("positions", "velocities", "accelerations")] for p in points]
    for ends, stamps in zip(pairwise(fields), pairwise(map(nanoseconds, points)), strict=True):
        known = np.array(ends)
        known[:, 0] -= ends[0][0]
        span = BPoly.from_derivatives([0, (stamps[1] - stamps[0]) / 1e9], known)
        assert (np.abs(span(np.linspace(*span.x, 9), 2)) <= ACCELERATIONS + 1e-5).all()
