"""Starts from noisy sensors: just past a limit, or too near to something to turn away in time."""

import math
import re

import numpy as np
import pytest
import shapely
from harness import BINARY, faults_of
from refereed import elbow
from samples import box, changed, point, swing, unicycle, until_solved, warned

ADJUSTED = {"start_adjusted": "/start"}
ANYWHERE_AHEAD = {"min": [3, None], "max": [None, None]}


def vehicle(name, start, *obstacles, **parameters):
    """It has to get past x = 3."""
    goal = {side: xy + [None] * (len(start) - 2) for side, xy in ANYWHERE_AHEAD.items()}
    system = {"type": name, "parameters": parameters}
    return unicycle(*obstacles, system=system, start=start, goal=goal)


def puck(start):
    """The norm of its velocity is at most 1."""
    system = {
        "type": "equations",
        "step": 0.05,
        "states": [{"name": name} for name in ("x", "y", "vx", "vy")],
        "controls": [{"name": name, "min": -2, "max": 2} for name in ("ax", "ay")],
        "derivatives": {"x": "vx", "y": "vy", "vx": "ax", "vy": "ay"},
        "constraints": ["vx^2 + vy^2 <= 1"],
        "body": {"position": ["x", "y"]},
    }
    return vehicle("", start) | {"system": system}


def accelerating_elbow(start):
    problem = changed(elbow(start=start), "/system/dynamics", "acceleration")
    limits = {joint: {"acceleration": 2} for joint in ("shoulder", "elbow")}
    return changed(problem, "/system/limits", limits)


# By name: a problem whose start is so far past a limit, and how far a state is past that limit.
CASES = {
    "speed": (lambda by: vehicle("unicycle2_v0", [0.5, 1, 0, 0.5 + by, 0]), lambda s: s[3] - 0.5),
    "body": (lambda by: unicycle(start=[-by, 1, 0]), lambda s: -s[0]),
    "point": (lambda by: point(start=[0.1, 1 + by]), lambda s: s[1] - 1),
    "formulas": (lambda by: swing() | {"start": [0, 9 + 5 * by]}, lambda s: s[1] - 9),
    "norm": (
        lambda by: puck([0.5, 0.5, 0.8 * (1 + by), 0.6 * (1 + by)]),
        lambda s: math.hypot(*s[2:]) - 1,
    ),
    "trailer": (
        lambda by: vehicle("car1_v0", [1, 1, 0, math.pi / 4 + by]),
        lambda s: s[3] - s[2] - math.pi / 4,
    ),
    "joint": (lambda by: elbow(start=[-2 - by, 0]), lambda s: -2 - s[0]),
    "joint-speed": (lambda by: accelerating_elbow([-1, 0, 1 + by, 0]), lambda s: s[2] - 1),
}


@pytest.mark.parametrize("case", CASES)
def test_a_start_just_past_a_limit_is_planned_from_it(api, case):
    past, excess = CASES[case]
    problem = past(0.01)
    job = api.plan(until_solved(problem))
    first = job["best"]["states"][0]
    assert warned(job) == ADJUSTED
    assert -1e-3 < excess(first) <= 0
    assert first == pytest.approx(problem["start"], abs=0.051)
    assert api.check(problem, job["best"])["valid"]
    steps = api.get(f"/v1/jobs/{job['id']}/solution", params={"format": "steps"}).json()
    assert steps["start"] == steps["states"][0] == first


@pytest.mark.parametrize("case", CASES)
def test_one_within_it_stays_and_one_far_past_is_told_the_tolerance(api, case):
    past, _ = CASES[case]
    job = api.plan(until_solved(past(-0.01)))
    assert (job["warnings"], job["best"]["states"][0]) == ([], past(-0.01)["start"])
    assert "tolerance of" in faults_of(api.post("/v1/jobs", json=past(0.5)))["/start"]


def test_the_stated_tolerance_is_the_true_one(api):
    past, _ = CASES["speed"]
    refusal = faults_of(api.post("/v1/jobs", json=past(0.2)))["/start"]
    tolerance = float(refusal.split("tolerance of ")[1])
    assert warned(api.plan(until_solved(past(0.99 * tolerance)))) == ADJUSTED
    assert "/start" in faults_of(api.post("/v1/jobs", json=past(1.01 * tolerance)))


def test_networks_and_plug_ins_are_adjusted_too(start_daemon):
    daemon = start_daemon("--plugins", str(BINARY.parent / "plugins"))
    for name in ("learned-car", "plugin-boat"):
        problem = daemon.example(name)
        problem["start"][0] = problem["world"]["min"][0] - 0.01
        job = daemon.plan(until_solved(problem, budget={"iterations": 1}))
        assert warned(job)["start_adjusted"] == "/start"


@pytest.mark.parametrize("height", [0.02, 0.035], ids=["in the goal", "a step from it"])
def test_a_start_that_lands_before_it_crosses_a_bound_stays(api, height):
    landed = {"min": [None] * 4, "max": [None, 0.025, None, None]}
    problem = puck([0.5, height, 0, -0.4]) | {"goal": landed}
    job = api.plan(until_solved(problem))
    assert (job["warnings"], job["best"]["states"][0]) == ([], problem["start"])


def test_a_quaternion_is_scaled(api):
    world = {"min": [-1] * 3, "max": [1] * 3}
    goal = {"min": [-0.5] + [None] * 12, "max": [None] * 13}
    problem = {"system": {"type": "quad3d_v0"}, "world": world, "goal": goal}
    job = api.plan(until_solved(problem | {"start": [0] * 6 + [1.01] + [0] * 6}))
    assert (warned(job), job["best"]["states"][0][6]) == (ADJUSTED, 1)


@pytest.mark.parametrize(
    "problem",
    [
        vehicle("unicycle2_v0", [0.5, 2.001, 0.02, 0.5, 0]),
        vehicle("unicycle1_v1", [0.5, 2, 0.05]),
        accelerating_elbow([-2.001, 0, -0.02, 0]),
    ],
    ids=["momentum", "forward-only", "joint"],
)
def test_a_start_that_must_cross_a_bound_is_moved_back(api, problem):
    job = api.plan(until_solved(problem))
    assert warned(job) == ADJUSTED
    assert job["best"]["states"][0] == pytest.approx(problem["start"], abs=0.02)
    assert api.check(problem, job["best"])["valid"]


# ---- The margin ----

MARGIN, WALL = 0.05, shapely.box(0, 0, 2.5, 0.5)
BRISK = {"max_vel": 1, "max_acc_abs": 0.5, "max_angular_acc": 1.5}


def along_the_wall(name, gap, heading, *speeds, **parameters):
    """The nearest corner of a body of 0.5 by 0.25 is so far from the wall."""
    y = 0.5 + gap + 0.25 * abs(math.sin(heading)) + 0.125 * math.cos(heading)
    problem = vehicle(name, [0.5, y, heading, *speeds], box([1.25, 0.25], [2.5, 0.5]), **parameters)
    return changed(problem, "/world/margin", MARGIN)


def gaps_to_the_wall(api, job):
    """At each step and between them."""
    steps = api.get(f"/v1/jobs/{job['id']}/solution", params={"format": "steps"}).json()
    poses = np.array(steps["states"])[:, :3]
    poses[:, 2] = np.unwrap(poses[:, 2])
    times = np.arange(0, len(poses) - 1, 0.1)
    x, y, heading = (np.interp(times, range(len(poses)), column) for column in poses.T)
    outline = np.array([0.25 + 0.125j, -0.25 + 0.125j, -0.25 - 0.125j, 0.25 - 0.125j])
    corners = (x + 1j * y)[:, None] + np.exp(1j * heading)[:, None] * outline
    bodies = shapely.polygons(np.stack([corners.real, corners.imag], -1))
    return shapely.distance(bodies, WALL)


@pytest.mark.parametrize(
    "problem",
    [
        along_the_wall("unicycle2_v0", 0.04, -0.03, 1, 0, **BRISK),
        along_the_wall("unicycle2_v0", 0.052, -0.05, 1, 0, **BRISK),
        along_the_wall("unicycle1_v1", 0.04, -0.5),
        along_the_wall("unicycle1_v1", 0.055, -0.5),
    ],
    ids=["momentum", "momentum-from-outside", "forward-only", "forward-only-from-outside"],
)
def test_a_robot_that_must_come_nearer_keeps_what_its_warning_says(api, problem):
    job = api.plan(until_solved(problem))
    (detail,) = (each["detail"] for each in job["warnings"] if each["code"] == "margin_reduced")
    kept = float(re.findall(r"keeps ([\d.]+)", detail)[0])
    gaps = gaps_to_the_wall(api, job)
    assert 0.005 < kept - 1e-4 < gaps.min() < min(gaps[0], MARGIN)
    assert api.check(problem, job["best"])["valid"]


@pytest.mark.parametrize("gap", [0.04, 0.052])
def test_one_that_need_not_gets_no_allowance(api, gap):
    job = api.plan(until_solved(along_the_wall("unicycle2_v0", gap, 0.03, 1, 0, **BRISK)))
    gaps = gaps_to_the_wall(api, job)
    assert "margin_reduced" not in warned(job)
    assert gaps.min() > min(gap, MARGIN) - 1e-6


def test_nor_does_one_that_arrives_first(api):
    problem = along_the_wall("unicycle1_v1", 0.08, -0.8)
    assert "margin_reduced" in warned(api.plan(until_solved(problem)))
    problem["goal"]["min"][0] = 0.51
    assert api.plan(until_solved(problem))["warnings"] == []


def test_the_margin_holds_again_away_from_the_start(api):
    """The robot could squeeze through a door at the far end with what it keeps near the start."""
    problem = along_the_wall("unicycle2_v0", 0.04, -0.03, 1, 0, **BRISK)
    problem["world"]["max"][0], problem["goal"]["min"][0] = 10, 9
    problem["world"]["obstacles"] += [box([8, y], [0.5, 2]) for y in (-0.17, 2.17)]
    job = api.plan(until_solved(problem, budget={"solutions": 1, "steps": 300_000}))
    assert "margin_reduced" in warned(job) and not job["solved"]
    narrow = changed(problem, "/world/margin", 0.035)
    assert api.plan(until_solved(narrow))["solved"]
