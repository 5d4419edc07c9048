"""A warm start follows the robot: it is cut where the robot is, and mended where it is broken."""

import numpy
import pytest
from harness import faults_of
from samples import (
    box,
    changed,
    outcome,
    point,
    pulls,
    seeded,
    sphere,
    unicycle,
    until_solved,
    warned,
)


def accelerated(arm):
    limits = {f"iiwa_joint_{joint}": {"acceleration": 4} for joint in range(1, 8)}
    return arm | {"system": arm["system"] | {"dynamics": "acceleration", "limits": limits}}


def aisle(system, size, **changes):
    """Two bends in 20 m, with a margin."""
    walls = [box([6, 1], [1, 4]), box([12, 5], [1, 4])]
    rest = [0] * (size - 2)
    return {
        "system": system,
        "world": {"min": [0, 0], "max": [18, 6], "obstacles": walls, "margin": 0.05},
        "start": [1, 1, *rest],
        "goal": {"state": [17, 5, *rest], "tolerance": 0.3},
    } | changes


FAST = {"max_vel": 1, "min_angular_vel": -1, "max_angular_vel": 1}
CART = {"wheelbase": 0.45, "min_vel": 0, "max_vel": 1, "size": [0.7, 0.45]}
ROBOTS = {
    "point": lambda api: aisle({"type": "single_integrator", "step": 0.1}, 2),
    "unicycle": lambda api: aisle({"type": "unicycle1_v0", "parameters": FAST}, 3),
    "second order": lambda api: aisle({"type": "unicycle2_v0", "parameters": FAST}, 5),
    "car": lambda api: aisle({"type": "bicycle", "parameters": CART}, 3),
    "network": lambda api: api.example("learned-car"),
    "pendulum": lambda api: api.example("pendulum-swing-up"),
    "quadrotor": lambda api: api.example("quadrotor-window"),
    "arm": lambda api: api.example("iiwa-crates"),
    "accelerated arm": lambda api: accelerated(api.example("iiwa-crates")),
}


def improved(problem):
    is_slow = problem["system"].get("dynamics") == "acceleration"
    return seeded(problem, 100 if is_slow else 600)


def states_of(api, job):
    """At every step."""
    return numpy.array(api.get(f"/v1/jobs/{job['id']}/solution?format=steps").json()["states"])


def steps_of(job):
    return round(job["best"]["duration"] / job["best"]["step"])


def finders(job):
    return {kind for kind, arm in job["stats"]["arms"].items() if arm["improvements"]}


def measured(states, step, random):
    """Off by about a tenth of what each component changes in a step."""
    rates = numpy.percentile(numpy.abs(numpy.diff(states, axis=0)), 80, axis=0)
    return (states[step] + random.normal(0, 0.1, len(rates)) * rates).tolist()


def straying(states, route):
    """The farthest that any of the states' positions is from those of a route."""
    apart = states[:, None, :2] - route[None, :, :2]
    return numpy.linalg.norm(apart, axis=2).min(axis=1).max()


@pytest.fixture(scope="module", params=ROBOTS)
def earlier(api, request):
    problem = ROBOTS[request.param](api)
    job = api.plan(improved(problem))
    return problem, job, states_of(api, job)


# ---- Every kind of robot ----


def test_the_rest_of_a_plan_that_was_driven_exactly_is_taken_as_it_is(api, earlier):
    problem, job, states = earlier
    for driven in (1, len(states) // 2, len(states) - 3):
        moved = problem | {"start": states[driven].tolist()}
        again = api.plan(until_solved(moved, warm_start=job["id"]))
        assert again["improvements"][0]["iterations"] == 0
        assert steps_of(again) <= steps_of(job) - driven
        assert numpy.allclose(states_of(api, again)[-1], states[driven + steps_of(again)])


def test_a_measured_start_rejoins_the_plan(api, earlier):
    problem, job, states = earlier
    driven = len(states) // 4
    moved = problem | {"start": measured(states, driven, numpy.random.default_rng(1))}
    again = api.plan(until_solved(moved, warm_start=job["id"], hysteresis=0.05))
    assert finders(again) == {"mend"}
    assert steps_of(again) <= 1.03 * (steps_of(job) - driven) + 3
    assert api.check(moved, again["best"])["valid"]


@pytest.mark.parametrize("robot", ["point", "unicycle", "second order", "car"])
def test_the_plans_of_a_loop_do_not_grow_slower(api, robot):
    problem = ROBOTS[robot](api)
    first = last = api.plan(improved(problem))
    random, driven, stride = numpy.random.default_rng(2), 0, 4
    whole = states_of(api, first)
    while steps_of(last) > 4 * stride:
        error = numpy.array(measured(whole, 0, random)) - whole[0]
        moved = problem | {"start": (states_of(api, last)[stride] + error).tolist()}
        last = api.plan(until_solved(moved, warm_start=last["id"], hysteresis=0.05))
        driven += stride
        assert finders(last) <= {"mend", "refine"}
    assert driven + steps_of(last) <= 1.03 * steps_of(first) + 2


# ---- What is mended, and what is left ----


@pytest.fixture(scope="module", params=["point", "unicycle", "second order", "car"])
def in_aisle(api, request):
    problem = ROBOTS[request.param](api)
    job = api.plan(improved(problem))
    return problem, job, states_of(api, job)


def test_only_the_stretch_at_a_new_obstacle_changes(api, in_aisle):
    problem, job, states = in_aisle
    post = box(states[len(states) * 4 // 5, :2].tolist(), [0.6, 0.6])
    blocked = changed(problem, "/world/obstacles", [*problem["world"]["obstacles"], post])
    assert not api.check(blocked, job["best"])["valid"]
    again = api.plan(until_solved(blocked, warm_start=job["id"]))
    assert finders(again) == {"mend"}
    assert api.check(blocked, again["best"])["valid"]
    assert straying(states_of(api, again)[: len(states) // 2], states) < 1e-6
    assert steps_of(again) < steps_of(job) + 25


def test_a_goal_that_has_moved_a_little_is_reached_the_same_way(api, in_aisle):
    problem, job, states = in_aisle
    moved = changed(changed(problem, "/goal/state/0", 17.3), "/goal/state/1", 4.7)
    again = api.plan(until_solved(moved, warm_start=job["id"]))
    assert finders(again) == {"mend"}
    assert steps_of(again) <= steps_of(job) + 8
    assert straying(states_of(api, again)[: len(states) // 3], states) < 1e-6


def test_starts_within_the_margin_are_mended_on_their_way_past_a_corner(api):
    problem = ROBOTS["unicycle"](api)
    job = api.plan(improved(problem))
    states = states_of(api, job)
    beside = numpy.linalg.norm(states[:, :2] - [5.5, 3], axis=1).argmin()
    in_margin = 0
    for step in range(beside - 2, beside + 4):
        for depth, turn in ((0.01, 0.02), (0.02, 0), (0.03, -0.02)):
            moved = problem | {"start": (states[step] + [0, -depth, turn]).tolist()}
            again = api.plan(until_solved(moved, warm_start=job["id"], hysteresis=0.05))
            assert finders(again) == {"mend"}
            in_margin += "start_in_margin" in warned(again)
    assert in_margin >= 9


def test_a_way_that_is_closed_leaves_the_other_methods_their_turn(api):
    wall = [box([2, 0.2], [0.3, 1]), box([2, 2], [0.3, 1.2])]
    problem = changed(unicycle(*wall), "/world/max", [4, 4])
    job = api.plan(seeded(problem))
    closed = changed(problem, "/world/obstacles", [*wall, box([2, 1], [0.3, 1])])
    again = api.plan(until_solved(closed, warm_start=job["id"], hysteresis=0.5))
    assert states_of(api, again)[:, 1].max() > 2.6


def test_a_plan_that_doubles_back_is_joined_on_its_way_out(api):
    there_and_back = {
        "states": [[0.1, 0.5], [0.5, 0.5], [0.1, 0.502], [0.1, 0.9]],
        "controls": [[1, 0], [-1, 0.005], [0, 0.995]],
        "durations": [0.4, 0.4, 0.4],
    }
    goal = {"state": [0.1, 0.9], "tolerance": 0.02}

    def seconds_from(start):
        job = until_solved(point(start=start, goal=goal), warm_start=there_and_back)
        return api.plan(job)["improvements"][0]["cost"]

    assert seconds_from([0.3, 0.49]) == pytest.approx(1)
    assert seconds_from([0.3, 0.501]) == pytest.approx(0.6)


def test_only_a_job_with_a_warm_start_mends(api):
    problem = unicycle(sphere([2, 1], 0.3))
    job = api.plan(seeded(problem))
    assert pulls(job)["mend"] == 0
    assert outcome(api.plan(seeded(problem, hysteresis=0.5)))["best"] == outcome(job)["best"]


# ---- Hysteresis ----


def two_ways(system, size):
    """The way over the block is about a sixth longer than that under it."""
    problem = aisle(system, size)
    problem["world"]["obstacles"] = [box([6, 2.9], [4, 3.6])]
    problem["goal"]["state"][:2] = [11, 1]
    return problem


def goes_over(api, job):
    return states_of(api, job)[:, 1].max() > 4.7


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize(
    "system, size", [({"type": "integrator2_2d_v0"}, 4), ({"type": "single_integrator"}, 2)]
)
def test_another_route_must_be_cheaper_by_the_share(api, system, size, workers):
    problem = two_ways(system, size) | {"cost": {"type": "length"}}
    shut = changed(problem, "/world/obstacles/0", box([6, 1.35], [4, 6.7]))
    over = api.plan(improved(shut))
    under = api.plan(improved(problem))
    saving = 1 - under["cost"] / over["cost"]
    assert goes_over(api, over) and not goes_over(api, under) and 0.1 < saving < 0.4

    def again(share):
        moved = changed(problem, "/start/0", 1.01)
        job = seeded(moved, 1500, warm_start=over["id"], hysteresis=share, workers=workers)
        return api.plan(job)

    kept = again(saving + 0.05)
    assert goes_over(api, kept) and kept["hysteresis"] == saving + 0.05
    assert not goes_over(api, again(saving - 0.05))
    assert not goes_over(api, again(0))


def test_the_kept_route_is_still_improved(api):
    problem = ROBOTS["unicycle"](api)
    slow = api.plan(improved(changed(problem, "/system/parameters/max_vel", 0.8)))
    again = api.plan(seeded(problem, 1000, warm_start=slow["id"], hysteresis=0.9))
    assert again["cost"] < 0.85 * slow["cost"]


def test_a_loops_plan_keeps_leeway_beyond_the_margin(api):
    problem = ROBOTS["car"](api)
    job = api.plan(improved(problem))
    start = measured(states_of(api, job), 25, numpy.random.default_rng(3))
    wider = changed(problem | {"start": start}, "/world/margin", 0.07)

    def fault_time(share):
        moved = problem | {"start": start}
        again = api.plan(until_solved(moved, warm_start=job["id"], hysteresis=share))
        return api.check(wider, again["best"])["violation"]["time"]

    assert fault_time(0) < 4.5 < fault_time(0.05), "the first corner, and then the second"


@pytest.mark.parametrize("share", [-0.1, 1.5, "much"])
def test_hysteresis_is_a_share(api, share):
    assert list(faults_of(api.post("/v1/jobs", json=seeded(point(), hysteresis=share)))) == [
        "/hysteresis"
    ]
