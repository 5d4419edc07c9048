"""Whichever method meets a motion that is not finite counts it, and the job says where it arose."""

import pytest
from samples import ARM_KINDS, changed, only_arms, point, rover, seeded, warned

# These cannot run alone, so that a count would not show whose it is.
FOLLOWERS = ("cluster", "refine", "shortcut", "route", "windows", "experience", "mend")
# These do not suit the rover, which neither steers nor has a heading.
UNSUITED = ("connect", "manoeuvre", "parabolic")
LONERS = [kind for kind in ARM_KINDS if kind not in (*FOLLOWERS, *UNSUITED)]


def non_finite(job):
    return sum(job["stats"][key]["non_finite"] for key in ("extensions", "rejected_candidates"))


def faulty_rover(planner):
    """Its fastest controls give NaN."""
    problem = changed(rover(), "/system/derivatives/east", "u + 0.01 * sqrt(0.5 - u)")
    return seeded(problem, 1000, planner=planner)


@pytest.mark.parametrize("kind", LONERS)
def test_each_arm_counts_dynamics_that_are_not_finite(api, kind):
    job = api.plan(faulty_rover(only_arms(kind)))
    assert non_finite(job) > 0
    assert warned(job) == {"not_finite": "/system/derivatives/east"}


@pytest.mark.parametrize("algorithm", ["mab-rrt-paper", "ao-rrt"])
def test_the_other_algorithms_count_them_too(api, algorithm):
    job = api.plan(faulty_rover({"algorithm": algorithm}))
    assert non_finite(job) > 0
    assert warned(job) == {"not_finite": "/system/derivatives/east"}


def test_the_arm_that_steers_counts_a_cost_that_is_not_finite(api):
    cost = {"type": "expression", "expression": "1 + sqrt(hypot(x - 0.5, y - 0.5) - 0.2)"}
    job = api.plan(seeded(point(cost=cost), 1000, planner=only_arms("connect")))
    assert non_finite(job) > 0
    assert warned(job) == {"not_finite": "/cost/expression"}
