"""Cars and carts on other people's maps touch nothing, by a referee that is not the daemon."""

import json

import numpy
import pytest
from samples import seeded

from bench.race.assessment import assess, swings


@pytest.mark.parametrize(
    "name",
    [
        "parking/case-01-bicycle",
        "parking/case-03-equations",
        "parking/case-15-bicycle",
        "queries/depot-cart",
        "queries/depot-diff2",
    ],
)
def test_a_plan_is_free_along_its_true_motion(api, data_file, name):
    problem = json.loads(data_file(f"ground/{name}.json").read_text())
    job = api.plan(seeded(problem, 5000))
    assert job["solved"]
    plan = assess(problem, job)
    assert plan["broken"] is None
    assert plan["clearance"] > 0


def test_only_a_swing_from_one_side_to_the_other_counts():
    assert swings(numpy.array([1, 0, 1, -0.4, 1, 0, -1, -1, 0.6, 0]), -0.5, 0.5) == 2
    assert swings(numpy.zeros(3), -0.5, 0.5) == 0
