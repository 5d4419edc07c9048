"""Cars that have to end in a tight goal: in the open, and between other cars."""

import math

import pytest
from samples import box, only_arms, seeded, until_solved

WHEELBASE, STEERING, SPEED = 2.7, 0.6, 2
RADIUS = WHEELBASE / math.tan(STEERING)

BICYCLE = {"type": "bicycle", "parameters": {"min_vel": 0, "max_vel": SPEED}}
BODY = {"position": ["x", "y"], "heading": "theta", "shapes": [box([1.35, 0], [4.5, 1.8])]}
POSE = [{"name": "x"}, {"name": "y"}, {"name": "theta", "angle": True}]
MOTION = {"x": "v*cos(theta)", "y": "v*sin(theta)", "theta": f"v*tan(steering)/{WHEELBASE}"}


def between(name, limit):
    return {"name": name, "min": -limit, "max": limit}


AT_ONE_SPEED = {
    "type": "equations",
    "step": 0.1,
    "states": POSE,
    "controls": [between("steering", STEERING)],
    "parameters": {"v": SPEED},
    "derivatives": MOTION,
    "body": BODY,
}


def actuated(acceleration):
    return {
        "type": "equations",
        "step": 0.1,
        "states": [*POSE, between("v", SPEED), between("steering", STEERING)],
        "controls": [between("a", 1), between("rate", 0.5)],
        "derivatives": MOTION | {"v": acceleration, "steering": "rate"},
        "body": BODY,
    }


@pytest.mark.parametrize("system", [BICYCLE, AT_ONE_SPEED], ids=["built in", "equations"])
@pytest.mark.parametrize("half_width", [10, 10_000])
def test_a_goal_just_behind_takes_one_loop_in_any_world(api, system, half_width):
    problem = {
        "system": system,
        "world": {"min": [-half_width] * 2, "max": [half_width] * 2},
        "start": [0, 0, 0],
        "goal": {"state": [-1, 0, 0], "tolerance": 0.02},
    }
    budget = {"iterations": 1000, "target_cost": 1.01 * (math.tau * RADIUS + 1) / SPEED}
    for seed in range(1, 6):
        job = api.plan(seeded(problem, budget=budget, seed=seed))
        assert job["stop_reason"] == "target_cost", f"seed {seed}: {job['cost']}"


def kerbside(system):
    """The space is 0.6 m longer than the car."""
    cars = [box([-11.2, -2.5], [10, 1.8]), box([3.9, -2.5], [10, 1.8])]
    return {
        "system": system,
        "world": {"min": [-20, -5], "max": [15, 6], "obstacles": [*cars, box([0, -4.2], [40, 1])]},
        "start": [0, 0, 0, 0, 0],
        "goal": {"state": [-5, -2.5, 0, 0, 0], "tolerance": 0.05},
    }


@pytest.mark.parametrize("acceleration", ["a", "a - 0.1*v", "a - 0.1*v*abs(v)"])
def test_a_car_with_slow_steering_parks_in_a_tight_space(api, acceleration):
    problem = kerbside(actuated(acceleration))
    budget = {"solutions": 1, "iterations": 10_000}
    job = api.plan(until_solved(problem, budget=budget, planner=only_arms("manoeuvre")))
    assert job["solved"]
    assert api.check(problem, job["best"])["valid"]
