"""Long routes, judged against lengths that are known in closed form."""

import math

import numpy
import pytest
from samples import box, changed, packed, until_solved

LANES, LANE_WIDTH, LANE_LENGTH, WALL = 6, 2.0, 20.0, 0.1
RESOLUTION = 0.05

BUILT_IN_CART = {
    "type": "bicycle",
    "parameters": {"wheelbase": 0.45, "min_vel": -0.5, "max_vel": 1, "size": [0.7, 0.45]},
}
TYPED_CART = {
    "type": "equations",
    "step": 0.1,
    "states": [{"name": "x"}, {"name": "y"}, {"name": "theta", "angle": True}],
    "controls": [{"name": "v", "min": -0.5, "max": 1}, {"name": "s", "min": -0.6, "max": 0.6}],
    "derivatives": {"x": "v * cos(theta)", "y": "v * sin(theta)", "theta": "v * tan(s) / 0.45"},
    "body": {"position": ["x", "y"], "heading": "theta", "shapes": [box([0.225, 0], [0.7, 0.45])]},
}


def serpentine(system, lanes=LANES):
    """Lanes side by side, each of which opens into the next at its far end."""
    cells = numpy.zeros((round(lanes * LANE_WIDTH / RESOLUTION), round(LANE_LENGTH / RESOLUTION)))
    opening, thickness = round(LANE_WIDTH / RESOLUTION), round(WALL / RESOLUTION)
    for lane in range(1, lanes):
        columns = slice(None, -opening) if lane % 2 else slice(opening, None)
        cells[lane * opening : lane * opening + thickness, columns] = 100
    return {
        "system": system,
        "world": {"grid": {"resolution": RESOLUTION, "data": packed(cells, "int8", True)}},
        "start": [1, 1, 0],
        "goal": {"state": [1, lanes * LANE_WIDTH - 1, math.pi], "tolerance": 0.2},
    }


def shortest(lanes=LANES):
    """The way of a point, which no body can match."""
    wall = LANE_LENGTH - 2 * LANE_WIDTH
    return 2 * math.hypot(wall + 1, 1) + (lanes - 2) * math.hypot(wall, LANE_WIDTH - WALL)


@pytest.mark.parametrize("system", [BUILT_IN_CART, TYPED_CART], ids=["built-in", "typed"])
def test_a_cart_is_soon_near_the_shortest_way(api, system):
    problem = serpentine(system)
    budget = {"iterations": 4000, "target_cost": 1.08 * shortest()}
    job = api.plan(until_solved(problem, budget=budget))
    assert job["improvements"][0]["cost"] < 1.25 * shortest()
    assert job["improvements"][0]["steps"] < 200_000
    assert job["stop_reason"] == "target_cost"
    assert api.check(problem, job["best"])["valid"]


def test_the_work_grows_no_faster_than_the_route(api):
    def steps(lanes):
        jobs = [until_solved(serpentine(BUILT_IN_CART, lanes), seed=seed) for seed in (1, 2, 3)]
        return min(api.plan(job)["improvements"][0]["steps"] for job in jobs)

    assert steps(16) < 1.3 * 4 * steps(4)


def test_a_gap_that_is_too_sharp_for_the_robot_is_given_up_for_a_longer_way(api):
    """A ball can pass a bend in a corridor 1 m wide, but a body 3 m long cannot."""
    bend = [box([9, 10.5], [8, 7]), box([14.5, 7], [1, 14]), box([9.5, 3], [9, 6])]
    problem = {
        "system": {"type": "unicycle1_v0", "parameters": {"size": [3, 0.3]}},
        "world": {"min": [0, 0], "max": [30, 50], "obstacles": [*bend, box([5.5, 29], [1, 30])]},
        "start": [2, 6.5, 0],
        "goal": {"state": [13.5, 16, math.pi / 2], "tolerance": 0.3},
    }
    job = api.plan(until_solved(problem))
    assert max(state[1] for state in job["best"]["states"]) > 44
    assert (
        job["stats"]["arms"]["route"]["improvements"]
        + job["stats"]["arms"]["windows"]["improvements"]
        == 1
    )


def test_a_point_that_steers_gets_through_many_lanes(api):
    problem = serpentine({"type": "single_integrator"}, 30) | {"start": [1, 1]}
    job = api.plan(until_solved(changed(problem, "/goal/state", [1, 59])))
    assert job["stats"]["arms"]["route"]["improvements"] == 1


def test_windows_improve_a_long_route(api):
    job = api.plan(until_solved(serpentine(BUILT_IN_CART), budget={"iterations": 1500}))
    assert job["stats"]["arms"]["windows"]["improvements"] > 0
