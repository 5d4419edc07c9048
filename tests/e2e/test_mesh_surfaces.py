"""A mesh has no thickness and no inside. Nothing may slip through it for that."""

import itertools

import pytest
from harness import body_of
from mesh_samples import cuboid, joined, mesh, slide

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


def cup(half, side):
    """A cube that lacks a side."""
    cube = cuboid([-half] * 3, [half] * 3)
    del cube["faces"][2 * side : 2 * side + 2]
    return mesh(cube)


@pytest.mark.parametrize("side", range(6))
def test_a_start_in_an_open_mesh_is_not_warned_of(api, side):
    assert api.plan(point_among(cup(0.5, side), [0, 0, 0], [0.2, 0, 0]), **BUDGET)["warnings"] == []


@pytest.mark.parametrize("side", [0, 1, 4, 5])
@pytest.mark.parametrize("goal", [{"position": [0, 0, 0]}, {"state": [0, 0]}], ids=["tip", "state"])
def test_an_open_link_is_put_over_a_peg(api, goal, side):
    peg = {"type": "sphere", "center": [0, 0, 0], "radius": 0.02}
    problem = slide(cup(0.1, side), obstacles=[peg]) | {"goal": goal | {"tolerance": 0.001}}
    assert api.plan(problem, **BUDGET | {"steps": 200_000})["solved"]
