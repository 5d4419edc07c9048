"""Several goals, of which a solution may end in any."""

import math
from contextlib import closing
from xml.etree import ElementTree

import numpy
import pytest
from arm_samples import crane
from fleet import Nats
from harness import body_of, faults_of
from lessons import Stored, strayed
from moveit_samples import ball, converted, joint_goal, messages
from pytest import approx
from refereed import until_cost
from samples import (
    box,
    changed,
    only_arms,
    outcome,
    point,
    rover,
    seeded,
    sphere,
    swing,
    unicycle,
    until_solved,
)
from test_fleet import becomes_ready


def near(*state, tolerance=0.05):
    return {"state": list(state), "tolerance": tolerance}


def any_of(problem, *goals):
    return problem | {"goal": {"any": list(goals)}}


def holds(goal, state):
    if "state" in goal:
        return math.dist(goal["state"][:2], state[:2]) < goal["tolerance"]
    return all(
        (low is None or low < at) and (high is None or at < high)
        for low, at, high in zip(goal["min"], state, goal["max"], strict=True)
    )


# The first goal is the nearer, but it lies behind a long wall.
DETOUR = any_of(
    point(box([0.25, 0.5], [0.02, 0.9]), cost={"type": "length"}),
    near(0.35, 0.5),
    near(0.1, 0.95),
)
CAR_DETOUR = any_of(
    unicycle(box([2.5, 0.7], [0.1, 1.4]), start=[2, 0.4, 0]),
    near(3, 0.4, 0, tolerance=0.2),
    near(0.6, 0.4, 0, tolerance=0.2),
)


@pytest.mark.parametrize(("problem", "cost"), [(DETOUR, 0.41), (CAR_DETOUR, 2.6)])
def test_the_cheapest_goal_wins_though_another_is_nearer(api, problem, cost):
    job = api.plan(until_cost(problem, cost))
    assert job["cost"] <= cost and job["best"]["goal_index"] == 1
    assert holds(problem["goal"]["any"][1], job["best"]["states"][-1])
    verdict = api.check(problem, job["best"])
    assert verdict["valid"] and verdict["goal_index"] == 1
    assert not api.check(changed(problem, "/goal/any/1/state/0", 0.2), job["best"])["valid"]
    assert outcome(api.plan(until_cost(problem, cost))) == outcome(job)


@pytest.mark.parametrize(
    "planner",
    [
        {"algorithm": "ao-rrt"},
        {"algorithm": "mab-rrt-paper"},
        *(only_arms(kind) for kind in ("frontier", "optimise", "manoeuvre", "uniform")),
    ],
    ids=lambda planner: next(
        (k for k, on in planner.get("arms", {}).items() if on), planner["algorithm"]
    ),
)
def test_every_method_passes_over_a_goal_that_is_walled_in(api, planner):
    walls = [box([1.5, y], [0.8, 0.02]) for y in (0.01, 0.6)]
    walls += [box([x, 0.3], [0.02, 0.6]) for x in (1.1, 1.9)]
    goals = near(1.5, 0.3, 0, tolerance=0.1), near(3.5, 1, 0, tolerance=0.3)
    job = api.plan(until_solved(any_of(unicycle(*walls), *goals), planner=planner))
    assert job["best"]["goal_index"] == 1 and holds(goals[1], job["best"]["states"][-1])


def test_balls_and_boxes_mix_for_typed_equations(api):
    goals = near(0, 0.5, 0.5, tolerance=0.02), rover()["goal"]
    problem = any_of(changed(rover(), "/world/obstacles", [sphere([0.5, 0.5], 0.1)]), *goals)
    job = api.plan(until_solved(problem))
    assert job["best"]["goal_index"] == 1 and holds(goals[1], job["best"]["states"][-1])

    job = api.plan(until_solved(any_of(swing(), near(0, 20), near(-1.5, 0, tolerance=0.2))))
    assert job["best"]["goal_index"] == 1 and job["best"]["integration_error"] < 0.01


def test_a_start_in_any_goal_is_solved_at_once(api):
    job = api.plan(seeded(any_of(point(), near(0.9, 0.5), near(0.1, 0.5))))
    assert (job["stop_reason"], job["cost"], job["best"]["goal_index"]) == ("optimal", 0, 1)


def test_it_is_infeasible_only_if_every_goal_is(api):
    world = point(sphere([0.3, 0.8], 0.1), box([0.5, 0.5], [0.1, 1.2]))
    buried, beyond, sealed = near(0.3, 0.8), near(2, 0.5), near(0.9, 0.5)
    job = api.plan(until_solved(any_of(world, buried, beyond)))
    assert job["stop_reason"] == "infeasible" and "None of the 2 goals" in job["stop_detail"]
    job = api.plan(until_solved(any_of(world, buried, sealed, near(0.9, 0.9))))
    assert job["stop_reason"] == "infeasible" and "No way" in job["stop_detail"]
    job = api.plan(until_solved(any_of(world, buried, beyond, sealed, near(0.1, 0.1))))
    assert job["best"]["goal_index"] == 3


def test_an_arm_takes_the_one_free_grasp_of_many(api):
    angles = numpy.linspace(-0.6, 1.8, 40)
    places = [[0.9 * math.cos(a), 0.9 * math.sin(a), 0.3] for a in angles]
    hands = [sphere([8 / 9 * x, 8 / 9 * y, z + 0.03], 0.02) for x, y, z in places]
    problem = crane(*hands[:30], *hands[32:39])
    goals = [{"position": place, "tolerance": 0.002} for place in places[:39]]
    job = api.plan(until_solved(any_of(problem, *goals)))
    assert job["best"]["goal_index"] in (30, 31)


def test_moveits_goal_constraints_are_alternatives(api):
    goals = [joint_goal(swing=swing, reach=0.3, spin=0) for swing in (0, -1.9)]
    problem = messages(ball("post", [0.8, 0, 0.3], 0.05), goal_constraints=goals)
    assert [goal["state"][0] for goal in converted(api, problem)["goal"]["any"]] == [0, -1.9]
    job = api.plan(until_solved(problem))
    assert job["best"]["goal_index"] == 1 and job["warnings"] == []
    assert job["best"]["states"][-1][0] == approx(-1.9, abs=0.001)


def test_the_index_outlives_a_restart(start_daemon, tmp_path):
    api = start_daemon("--data", tmp_path)
    job = api.plan(until_cost(DETOUR, 0.41))
    api.stop()
    api = start_daemon("--data", tmp_path)
    assert api.get(f"/v1/jobs/{job['id']}").json()["best"] == job["best"]
    assert api.get(f"/v1/jobs/{job['id']}/solution?format=steps").json()["goal_index"] == 1


def test_a_fleet_finds_the_same(api, start_daemon, tmp_path):
    with closing(Nats(tmp_path / "nats")) as nats:
        node, worker = (start_daemon("--nats", nats.url, "--role", r) for r in ("api", "worker"))
        assert becomes_ready(node) and becomes_ready(worker)
        job = seeded(DETOUR, 1000)
        best = node.plan(job)["best"]
        assert best["goal_index"] == 1 and best == api.plan(job)["best"]


def test_warm_starts_experience_and_executions_serve_several_goals(api):
    stored = Stored(api, DETOUR)
    first = stored.plan(budget={"target_cost": 0.41, "iterations": 10_000})
    warm = stored.plan(warm_start=first["best"], budget={"iterations": 1})
    assert warm["cost"] <= first["cost"] and warm["best"]["goal_index"] == 1
    stored.report(strayed(first, 0.01))
    later = stored.plan(experience=True, start=[0.1, 0.52], budget={"iterations": 3000})
    assert later["experience"]["motions"] > 0 and later["experience"]["executions"] == 1
    assert later["best"]["goal_index"] == 1 and later["cost"] < 0.45


def test_every_goal_is_drawn(api):
    problem = any_of(point(), near(0.9, 0.5), {"min": [0.4, 0.8], "max": [0.6, None]})
    scene = body_of(api.post("/v1/scene", json={"problem": problem}), 200)
    disc, square = scene["primitives"]["goals"]
    assert disc == approx([None, 0.05, 0.05, 0, 0.9, 0.5, 0])
    assert square == approx([0, 0.1, 0.1, 0, 0.5, 0.9, 0])
    job = api.plan(until_solved(problem))
    picture = ElementTree.fromstring(api.get(f"/v1/jobs/{job['id']}/plot.svg").text)
    assert len(picture.findall(".//*[@id='goal']/*")) == 2


def test_the_option_sets_each_tolerance(api):
    job = api.plan(seeded(any_of(point(), near(0.9, 0.9), near(0.4, 0.5))), goal_tolerance=0.31)
    assert job["cost"] == 0 and job["best"]["goal_index"] == 1


@pytest.mark.parametrize(
    ("goal", "pointer"),
    [
        ({"any": []}, "/goal/any"),
        ({"any": [near(0.9, 0.5)] * 257}, "/goal/any"),
        ({"any": [near(0.9, 0.5), near(1)]}, "/goal/any/1/state"),
        ({"any": [{"any": [near(0.9, 0.5)]}]}, "/goal/any/0/any"),
        ({"any": [near(0.9, 0.5)], "tolerance": 1}, "/goal/tolerance"),
        ({"any": [None]}, "/goal/any/0"),
    ],
)
def test_a_senseless_list_is_named(api, goal, pointer):
    assert list(faults_of(api.post("/v1/jobs", json=point(goal=goal)))) == [pointer]
