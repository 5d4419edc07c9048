"""Among plans of about the same cost, a smooth one is returned."""

import math

import pytest
from samples import seeded

from bench.race.assessment import assess


def in_a_car_park(goal):
    return {
        "system": {"type": "bicycle"},
        "world": {"min": [-15, -15], "max": [25, 15]},
        "start": [0, 0, 0],
        "goal": {"state": goal, "tolerance": 0.15},
    }


@pytest.mark.parametrize(
    ("goal", "cusps", "swerves"),
    [([0, 1, math.pi], 2, 2), ([15, 0, 0], 0, 1), ([15, 4, 0], 0, 2)],
    ids=["turning-round", "straight-on", "changing-lane"],
)
def test_a_car_changes_gear_and_swerves_no_more_than_it_must(api, goal, cusps, swerves):
    problem = in_a_car_park(goal)
    plan = assess(problem, api.plan(seeded(problem, 10_000)))
    assert plan["broken"] is None
    assert plan["cusps"] <= cusps
    assert plan["swerves"] <= swerves
