"""Jobs with `experience` heed what executions have shown, in every method and for every robot."""

import math

import numpy as np
import pytest
from arm_samples import crane, kinematics
from harness import BINARY, body_of
from samples import box, only_arms, outcome, point, sphere, unicycle

from bench.race.ground_robot import Trouble, follow


class Robot:
    """A stored problem, whose first plan is followed as a test says."""

    def __init__(self, api, problem, iterations=600):
        self.api, self.problem, self.iterations = api, problem, iterations
        self.id = body_of(api.post("/v1/problems", json=problem), 201)["id"]
        self.first = self.plan(experience=False)
        self.times, self.states = self.steps(self.first)

    def plan(self, **changes):
        budget = {"iterations": self.iterations}
        job = {"problem_id": self.id, "experience": True, "budget": budget, "workers": 1, "seed": 7}
        ended = self.api.plan(job | changes)
        verdict = self.api.check(self.problem, ended["best"])
        assert verdict["valid"] and verdict["cost"] == ended["best"]["cost"]
        return ended

    def steps(self, job):
        steps = body_of(self.api.get(f"/v1/jobs/{job['id']}/solution?format=steps"), 200)
        return steps["step"] * np.arange(len(steps["states"])), np.array(steps["states"])

    def report(self, states, failed=False, job=None, times=None):
        times = self.times[: len(states)] if times is None else times
        body = {"times": list(times), "states": np.asarray(states).tolist(), "failed": failed}
        body["job"] = (job or self.first)["id"]
        return body_of(self.api.post(f"/v1/problems/{self.id}/executions", json=body), 201)

    def stop_half_way(self):
        """Returns the ball that is then blocked."""
        self.report(self.states[: len(self.states) // 2], failed=True)
        regions = body_of(self.api.get(f"/v1/problems/{self.id}/experience"), 200)["regions"]
        (blocked,) = (region for region in regions if region["blocked"])
        return np.array(blocked["center"]), blocked["radius"]

    def nearest_to(self, center, job, axes=2):
        return np.linalg.norm(self.steps(job)[1][:, :axes] - center[:axes], axis=1).min()


def is_safe(job):
    """A plan may give up a little of its room, where that saves more than its risk."""
    return job["best"]["risk"] < 0.05 * job["best"]["cost"]


def long_drive():
    """A turn and then a long way round a wall, so that every method for vehicles has work."""
    world = {"min": [0, 0], "max": [40, 8], "obstacles": [box([30, 3], [0.5, 3])]}
    return unicycle(world=world, start=[1, 3, 1], goal={"state": [39, 3, 0], "tolerance": 0.3})


def parking():
    world = {"min": [0, 0], "max": [5, 5]}
    return unicycle(world=world, start=[1, 2, 0], goal={"state": [4, 3, 0], "tolerance": 0.1})


@pytest.mark.parametrize(
    ("method", "helpers", "problem"),
    [
        ("goal", ["uniform", "cluster", "random"], point()),
        ("frontier", [], point()),
        ("connect", [], point()),
        ("shortcut", ["connect"], point(cost={"type": "length"})),
        ("refine", ["goal", "uniform"], point()),
        ("optimise", [], parking()),
        ("manoeuvre", ["random"], parking()),
        ("route", ["random"], long_drive()),
        ("windows", ["route", "optimise"], long_drive()),
        ("experience", ["optimise"], parking()),
    ],
)
def test_each_method_goes_round_the_place_of_a_stop(api, method, helpers, problem):
    robot = Robot(api, problem, iterations=1500)
    center, radius = robot.stop_half_way()
    assert robot.nearest_to(center, robot.first) < 0.7 * radius

    job = robot.plan(planner=only_arms(method, *helpers))
    assert job["stats"]["arms"][method]["pulls" if method == "experience" else "improvements"] > 0
    assert is_safe(job) and robot.nearest_to(center, job) > 0.8 * radius


@pytest.mark.parametrize(
    ("name", "axes"),
    [("grid-office", 2), ("point-3d", 3), ("quadrotor-window", 3), ("plugin-boat", 2)],
)
def test_each_kind_of_robot_goes_round_it(start_daemon, name, axes):
    api = start_daemon("--plugins", str(BINARY.parent / "plugins"))
    problem = api.example(name)
    problem["world"].pop("obstacles", None)  # so that there is room to go round
    robot = Robot(api, problem, iterations=2500)
    center, radius = robot.stop_half_way()
    job = robot.plan()
    assert is_safe(job) and robot.nearest_to(center, job, axes) > 0.8 * radius


def test_a_robot_in_no_world_avoids_the_states_at_which_it_stopped(api):
    robot = Robot(api, api.example("pendulum-swing-up"), iterations=2000)
    robot.stop_half_way()
    ahead = robot.states[len(robot.states) // 2 + 1]
    job = robot.plan()
    gaps = np.linalg.norm((robot.steps(job)[1] - ahead) * [1, 0.2], axis=1)
    assert is_safe(job) and gaps.min() > 0.1


def test_an_arm_keeps_as_much_more_room_as_it_strayed(api):
    problem = crane(sphere([0.8, 0, 0.3], 0.1)) | {"cost": {"type": "length"}}
    robot = Robot(api, problem)

    def clearance(job):
        answers = kinematics(api, problem, *robot.steps(job)[1].tolist())
        return min(answer["world_gap"]["distance"] for answer in answers)

    # It reaches 3 cm too far, and so meets the ball.
    assert clearance(robot.first) < 0.005
    actual = robot.states + np.array([0, 0.03, 0])
    gaps = [
        answer["world_gap"]["distance"] for answer in kinematics(api, problem, *actual.tolist())
    ]
    robot.report(actual[: np.argmax(np.array(gaps) < 0) + 1], failed=True)

    job = robot.plan()
    assert is_safe(job) and 0.03 < clearance(job) < 0.06


def door(*more):
    """The unicycle has 0.35 to spare in it."""
    walls = [box([3, 0.6], [0.6, 1.2]), box([3, 3.4], [0.6, 3.2]), *more]
    world = {"min": [0, 0], "max": [10, 5], "obstacles": walls}
    return unicycle(world=world, start=[1, 1.5, 0], goal={"state": [9, 1.5, 0], "tolerance": 0.1})


def test_a_robot_in_a_side_wind_gets_through_a_door_that_a_margin_would_close(api):
    problem, wind = door(), Trouble((3, 1.5), 1.3, wind=(0, 0.125))
    robot = Robot(api, problem, iterations=2000)
    job, fates = robot.first, []
    for _ in range(3):
        done = follow(problem, job["best"], wind)
        fates.append(done.failed)
        assert robot.report(done.states, done.failed, job, done.times)["deviation"] > 0.15
        job = robot.plan()
    assert fates[0] and not fates[-1]
    assert job["best"]["cost"] < 1.05 * robot.first["best"]["cost"]


def test_the_only_door_is_taken_with_its_risk_and_other_places_are_still_avoided(api):
    robot = Robot(api, door(), iterations=6000)
    for x in (6, 2.6):
        robot.report(robot.states[robot.states[:, 0] < x], failed=True)
    job = robot.plan()
    assert job["stop_reason"] == "iterations" and job["best"]["risk"] > job["best"]["cost"]
    assert robot.nearest_to(np.array([6.6, 1.5]), job) > 0.5
    scores = [step["cost"] + step["risk"] for step in job["improvements"]]
    assert scores == sorted(set(scores), reverse=True)
    assert outcome(robot.plan(planner={"arms": {"experience": False}})) == outcome(
        robot.plan(planner={"arms": {"experience": False}})
    )


def test_a_robot_that_only_lags_gets_the_same_plan(api):
    robot = Robot(api, parking())
    assert math.isclose(
        robot.report(robot.states, times=2 * robot.times)["deviation"], 0, abs_tol=1e-9
    )
    best = robot.plan(planner={"arms": {"experience": False}})["best"]
    assert best["states"] == robot.first["best"]["states"] and best["risk"] == 0
