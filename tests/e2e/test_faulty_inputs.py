"""The inputs in the test data's `faults` that once got wrong answers get the right ones."""

import json

import numpy
import pytest
from arm_samples import kinematics
from harness import body_of
from pytest import approx
from refereed import judged, until_cost
from samples import seeded, until_solved, warned

from bench.race.assessment import assess


@pytest.fixture
def load(data_file):
    return lambda name, folder="faults/answers": json.loads(
        data_file(f"{folder}/{name}.json").read_text()
    )


@pytest.mark.parametrize(
    ("name", "least", "most"),
    [
        ("car-close-behind", 5, 6.5),
        ("pendulum-default-step", 10, 11.6),
        ("reverse-only-car", 5.4, 5.7),
        ("thin-constraint", 5.5, 5.9),
        ("tyres-from-rest", 4.9, 5.3),
    ],
)
def test_the_real_robot_arrives_unharmed_and_in_good_time(api, load, name, least, most):
    job = judged(api, until_cost(load(name), most))
    assert least <= job["cost"] <= most
    assert "inaccurate_step" not in warned(job)


def test_an_orbit_in_metres_takes_as_long_as_in_its_own_units(api, load):
    time_unit = (1.496e11**3 / 1.32712e20) ** 0.5
    own = api.plan(until_cost(load("orbit-raising", "dynamics"), 3.36))
    metric = api.plan(until_cost(load("orbit-in-si-units"), 3.36 * time_unit))
    assert [own["cost"], metric["cost"] / time_unit] == approx([3.32, 3.32], abs=0.05)


def test_weights_do_not_change_what_docking_costs(api, load):
    problems = load("cw-docking", "dynamics"), load("docking-with-weights")
    plain, weighted = (api.plan(until_cost(each, 0.9)) for each in problems)
    assert plain["stop_reason"] == weighted["stop_reason"] == "target_cost"


def test_a_short_hop_in_a_large_world_is_short(api, load):
    job = api.plan(until_cost(load("short-hop", "faults/reports"), 0.39))
    assert job["cost"] == approx(0.385, abs=0.006)


def test_an_arm_folds_to_stay_in_its_world(api, load):
    problem = load("arm-world-bounds", "faults/reports")
    job = api.plan(until_cost(problem, 3.2))
    assert 3 <= job["cost"] <= 3.2
    steps = body_of(api.get(f"/v1/jobs/{job['id']}/solution?format=steps"), 200)
    shoulder, elbow = numpy.transpose(steps["states"])
    hand = 0.5 * numpy.cos(shoulder) + 0.4 * numpy.cos(shoulder + elbow)
    assert hand.max() + 0.03 <= problem["world"]["max"][0]


def test_a_car_turns_round_with_two_changes_of_gear(api, load):
    problem = load("needless-gear-changes")
    job = api.plan(seeded(problem, 10_000))
    assert job["cost"] < 4.35
    assert assess(problem, job)["cusps"] <= 2


def test_a_goal_on_a_joints_limit_is_reached(api, load):
    assert api.plan(seeded(load("goal-on-joint-limit"), 300))["solved"]


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("goal-occupied", "/world/obstacles/1"),
        ("arm-goal-in-collision", "/world/obstacles/0"),
        ("goal-past-bound", "/system/states/3/max"),
        ("no-way-through", "No way"),
        ("body-leaves-map", "No way"),
    ],
)
def test_what_is_impossible_is_called_so_with_its_reason(api, load, name, cause):
    job = api.plan(seeded(load(name), 30_000))
    assert (job["stop_reason"], job["solved"]) == ("infeasible", False)
    assert cause in job["stop_detail"]


@pytest.mark.parametrize(
    ("name", "code", "pointer"),
    [
        ("pendulum-coarse-step", "inaccurate_step", "/system/step"),
        ("dynamics-not-finite", "not_finite", "/system/derivatives/heading"),
        ("negative-cost", "negative_cost", "/cost/expression"),
    ],
)
def test_a_mistake_is_warned_of_at_its_place(api, load, name, code, pointer):
    assert warned(api.plan(seeded(load(name), 3000))) == {code: pointer}


# ---- MoveIt's messages ----


@pytest.mark.parametrize(
    ("name", "least", "most", "codes"),
    [
        ("moveit/speed-scaling", 19.9, 20.5, []),
        ("moveit/srdf-defaults", 1.99, 2.05, []),
        ("moveit/group-of-joints", 1.99, 2.05, []),
        ("moveit/start-past-limit", 0.7, 0.8, ["soft_limit_passed", "start_adjusted"]),
        ("reports/bolted-links", 0.99, 1.03, ["pairs_inferred"]),
        ("reports/link-padding", 0.99, 1.03, []),
        ("reports/goal-frame", 0.6, 0.68, []),
        ("reports/goal-region", 0.4, 0.5, []),
        ("arms/free-yaw", 0.1, 5, []),
    ],
)
def test_an_arm_that_was_misread_or_refused_is_planned_for(api, load, name, least, most, codes):
    job = api.plan(until_cost(load(name, "faults"), most))
    assert least <= job["cost"] <= most
    assert list(warned(job)) == codes


@pytest.mark.parametrize(
    ("name", "link", "depth"),
    [
        ("joints-from-scene", "finger", 0.12),
        ("start-is-current", "finger", 0.12),
        ("attachment-diff", "tool", 0.15),
        ("world-frame", "hand", 0.15),
        ("object-moved", "hand", 0.15),
    ],
)
def test_an_arm_goes_round_what_its_scene_puts_in_the_way(api, load, name, link, depth):
    problem = load(name, "faults/moveit")
    gap = kinematics(api, problem, [0, 0])[0]["world_gap"]
    assert (gap["link"], gap["distance"]) == (link, approx(-depth))
    assert api.plan(until_solved(problem))["solved"]


@pytest.mark.parametrize(
    ("name", "cause"), [("matrix-wins", "collides with itself"), ("soft-limits", "the bound 2")]
)
def test_a_goal_that_moveit_forbids_is_infeasible(api, load, name, cause):
    assert cause in api.plan(seeded(load(name, "faults/moveit")))["stop_detail"]
