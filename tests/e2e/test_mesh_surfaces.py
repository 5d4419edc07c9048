"""A mesh has no thickness and no inside. Nothing may slip through it for that."""

import itertools

import pytest
from harness import body_of
from mesh_samples import cuboid, joined, mesh

BUDGET = {"steps": 2_000_000, "solutions": 2, "workers": 1, "seed": 1}


def point_among(obstacle, start, goal, **world):
    return {
        "system": {"type": "single_integrator"},
        "world": {"min": [-1, -1, -1], "max": [1, 1, 1], "obstacles": [obstacle]} | world,
        "start": start,
        "goal": {"state": goal, "tolerance": 0.01},
    }


def wall_with_window():
    """In the plane x = 0. The window is from 0.5 to 0.7 along both other axes."""
    panels = [([-2, -2], [0.5, 2]), ([0.7, -2], [2, 2]), ([0, -2], [1, 0.5]), ([0, 0.7], [1, 2])]
    return mesh(joined(*(cuboid([0, *low], [0, *high]) for low, high in panels)))


@pytest.mark.parametrize("margin", [0, 0.02])
def test_a_point_goes_through_the_window_of_a_flat_wall(api, margin):
    job = api.plan(
        point_among(wall_with_window(), [-0.5, 0, 0], [0.5, 0, 0], margin=margin), **BUDGET
    )
    states = job["best"]["states"]
    crossings = [
        [a[axis] + (b[axis] - a[axis]) * a[0] / (a[0] - b[0]) for axis in (1, 2)]
        for a, b in itertools.pairwise(states)
        if (a[0] < 0) != (b[0] < 0)
    ]
    assert crossings and job["warnings"] == []
    assert all(0.5 + margin < each < 0.7 - margin for place in crossings for each in place)


def test_no_tolerance_lets_a_point_through_a_surface(api):
    problem = point_among(wall_with_window(), [-0.5, 0, 0], [0.5, 0, 0])
    straight = api.plan(problem | {"world": problem["world"] | {"obstacles": []}}, **BUDGET)["best"]
    request = {"problem": problem, "trajectory": straight, "tolerances": {"collision": 0.05}}
    assert body_of(api.post("/v1/check", json=request), 200)["violation"]["type"] == "collision"


def test_a_goal_that_a_surface_cuts_in_two_is_not_ruled_out(api):
    problem = point_among(wall_with_window(), [-0.5, 0, 0], [0, 0, 0])
    assert api.plan(problem, **BUDGET)["solved"]


@pytest.mark.parametrize(
    ("start", "codes"), [([0, 0, 0.1], ["start_inside_mesh"]), ([0, 0, 0.8], [])]
)
def test_a_start_inside_a_closed_mesh_is_warned_of(api, start, codes):
    crate = mesh(cuboid([-0.5] * 3, [0.5] * 3))
    job = api.plan(point_among(crate, start, [0.2, 0, start[2]]), **BUDGET)
    assert job["solved"]
    assert [each["code"] for each in job["warnings"]] == codes
    assert all(each["pointer"].endswith("/world/obstacles/0") for each in job["warnings"])
