"""A carried part that rests on a table at the start or in the goal. Pinocchio places it."""

import itertools
import math

import numpy
import pytest
from harness import faults_of
from samples import box, changed, seeded, until_solved, warned
from test_link_goals import DOWN, IIWA, IIWA_JOINTS, place

PICK, PUT = ([swing, 0.6, 0, -1.4, 0, math.pi - 2, swing] for swing in (-0.7, 0.7))
CORNERS = numpy.array(list(itertools.product((-0.03, 0.03), (-0.03, 0.03), (0.02, 0.12))))


def corners_at(states):
    positions, turns = place(IIWA, IIWA_JOINTS, "iiwa_link_ee", states)
    return numpy.stack([positions + turns.apply(corner) for corner in CORNERS], axis=1)


BOTTOM = corners_at([PICK])[0, :, 2].min()


def on_a_table(depth=0.0, as_mesh=False, **changes):
    """The part is so deep in a table that reaches under all of its way."""
    part = {
        "name": "part",
        "link": "iiwa_link_ee",
        "shapes": [box([0, 0, 0.07], [0.06, 0.06, 0.1])],
    }
    top = BOTTOM + depth
    table = box([0.9, 0, top - 0.01], [1.2, 2, 0.02])
    if as_mesh:
        vertices = [[0.3, -1, top], [1.5, -1, top], [1.5, 1, top], [0.3, 1, top]]
        table = {"type": "mesh", "vertices": vertices, "faces": [[0, 1, 2], [0, 2, 3]]}
    return {
        "system": {"type": "arm", "model": "iiwa7", "attachments": [part]},
        "world": {"obstacles": [table]},
        "start": PICK,
        "goal": {"state": PUT, "tolerance": 0.001},
    } | changes


def heights(best):
    """Of the part's lowest corner above where it began, and how far it is from both ends."""
    states, controls = numpy.array(best["states"][:-1]), numpy.array(best["controls"])
    times = (numpy.linspace(0, 1, 30) ** 2)[:, None, None] * numpy.array(best["durations"])[:, None]
    if states.shape[1] == 7:
        positions = states + times * controls
    else:
        positions = states[:, :7] + times * states[:, 7:] + times**2 / 2 * controls
    corners = corners_at(numpy.vstack(positions))
    ends = corners_at([PICK, PUT]).mean(axis=1)
    apart = numpy.linalg.norm(corners.mean(axis=1)[:, None] - ends, axis=2).min(axis=1)
    return corners[..., 2].min(axis=1) - BOTTOM, apart


@pytest.mark.parametrize(
    ("depth", "as_mesh", "margin"), [(0, False, 0), (0.003, False, 0.01), (0.001, True, 0)]
)
def test_a_part_is_lifted_and_set_down_but_never_pressed_in(api, depth, as_mesh, margin):
    problem = changed(on_a_table(depth, as_mesh), "/world/margin", margin)
    for job in api.plan(until_solved(problem)), api.plan(seeded(problem, 60)):
        assert warned(job) == {"start_in_contact": "/start", "goal_in_contact": "/goal"}
        assert job["stats"]["iterations"] <= 60 and api.check(problem, job["best"])["valid"]
        height, apart = heights(job["best"])
        assert height.min() > -1.1e-6 and height[apart > 0.09].min() > depth + margin


@pytest.mark.parametrize(
    ("padding", "margin", "at_start"), [(0, 0.02, "start_in_margin"), (0.01, 0, "start_in_contact")]
)
def test_a_part_that_hovers_over_its_table_rests_on_it_too(api, padding, margin, at_start):
    problem = changed(on_a_table(-0.002), "/world/margin", margin)
    problem["system"]["padding"] = padding
    job = api.plan(seeded(problem, 60))
    assert warned(job) == {at_start: "/start", "goal_in_contact": "/goal"}
    height, apart = heights(job["best"])
    assert height.min() > -1e-4 and height[apart > 0.25].min() > padding + margin - 0.002


@pytest.mark.parametrize(("height", "margin"), [(0.002, 0.001), (0.005, 0.02)])
def test_but_not_if_it_has_room_or_hovers_high(api, height, margin):
    problem = changed(on_a_table(-height), "/world/margin", margin)
    assert not {"start_in_contact", "goal_in_contact"} & set(warned(api.plan(seeded(problem, 1))))


@pytest.mark.large
def test_a_pose_sets_it_down_under_acceleration(api):
    [position], [turn] = place(IIWA, IIWA_JOINTS, "iiwa_link_ee", [PUT])
    goal = {"position": position.tolist(), "tolerance": 0.001}
    goal |= {"orientation": turn.as_quat().tolist(), "orientation_tolerance": 0.01}
    problem = on_a_table(goal=goal)
    problem["system"]["dynamics"] = "acceleration"
    problem["system"]["limits"] = {joint: {"acceleration": 5} for joint in IIWA_JOINTS}
    problem["system"]["orientation_constraints"] = [
        {"orientation": DOWN, "tolerance": [0.2, 0.2, 4]}
    ]
    job = api.plan(seeded(problem, 30))
    assert heights(job["best"])[0].min() > -1.1e-6 and "goal_in_contact" in warned(job)


@pytest.mark.parametrize("change", [[0, 1e-4, 0, 0, 0, 0, 0], [0.1, 0, 0, 0, 0, 0, 0]], ids=str)
def test_the_check_refuses_to_press_it_in_or_to_drag_it_away(api, change):
    end = numpy.add(PICK, change).tolist()
    problem = on_a_table(goal={"state": end, "tolerance": 0.5})
    motion = {"states": [PICK, end], "controls": [(numpy.array(change) / 0.1).tolist()]}
    verdict = api.check(changed(problem, "/system/step", 0.1), motion | {"durations": [0.1]})
    assert verdict["violation"]["type"] == "collision" and "part" in verdict["violation"]["detail"]


def test_a_part_that_is_deep_in_its_table_is_refused(api):
    assert "part" in faults_of(api.post("/v1/jobs", json=on_a_table(0.006)))["/start"]
