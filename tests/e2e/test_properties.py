"""Whatever the problem, a result keeps its promises, as judged by code that is not the daemon's.

MABRRT_PROPERTY_CASES=300 runs that many cases of each test, where the default is a few. The further
ones also use two workers.
"""

import json
import os
from contextlib import contextmanager
from itertools import pairwise
from random import Random

import numpy
import pytest
from harness import WAIT, body_of
from samples import ARM_KINDS, box, changed, only_arms, point, sphere, unicycle

from tests.properties.random_problems import KINDS, has_a_fair_start, random_problem
from tests.properties.referee import BrokenPromise, Referee

FEW = 4
CASES = int(os.environ.get("MABRRT_PROPERTY_CASES", FEW))
ALGORITHMS = ["mab-rrt", "mab-rrt-paper", "ao-rrt"]

pytestmark = pytest.mark.timeout(300 + 10 * CASES)


def random_job(kind, algorithm, case):
    draw = Random(f"{kind} {algorithm} {case}")
    planner = {"algorithm": algorithm, "candidates": draw.choice([5, 16, 37])}
    if algorithm != "ao-rrt":
        planner["bandit"] = draw.choice(["kf-manb", "ucb1", "thompson", "fixed"])
    if algorithm == "mab-rrt" and draw.random() < 0.5:
        planner |= only_arms("uniform", "goal", *draw.sample(ARM_KINDS, 4))
    return {
        "problem": random_problem(draw, kind),
        "planner": planner | {"max_transitions": 200},
        "budget": {"iterations": 1500, "steps": 400_000},
        "workers": 1 if case < FEW else draw.choice([1, 2]),
        "seed": case,
    }


@contextmanager
def reporting(request):
    """Adds the request to any failure, ready to post."""
    try:
        yield
    except AssertionError as failure:
        failure.add_note(json.dumps(request))
        raise


def post(api, path, request):
    """Not held to the OpenAPI file, which would take longer than all the rest."""
    return body_of(api.client.post(path, json=request, headers=WAIT), 200)


def plan_and_judge(api, request):
    referee = Referee(request["problem"])
    with reporting(request):
        job = post(api, "/v1/jobs", request)
        assert job["stop_reason"] in ("iterations", "steps")
        if job["solved"]:
            referee.judge_solution(job["best"])
            costs = [each["cost"] for each in job["improvements"]]
            assert all(later < sooner for sooner, later in pairwise(costs))
            assert costs[-1] == job["cost"] == job["best"]["cost"]
        else:
            referee.judge_miss(job["nearest_miss"])
    return job


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("kind", KINDS)
def test_a_result_keeps_its_promises(api, kind, algorithm):
    jobs = [plan_and_judge(api, random_job(kind, algorithm, case)) for case in range(CASES)]
    solved = sum(job["solved"] for job in jobs)
    print(f"{kind}, {algorithm}: {solved} of {CASES} solved")
    assert solved >= CASES / 2


def blocked(problem, best):
    """The problem with a small obstacle on that solution, or None if it has no world."""
    robot = Referee(problem).robot
    middle = numpy.array([best["states"][len(best["states"]) // 2]])
    if robot.body:
        center, radius = robot.body(middle)[-1].center[0], 0.02
    elif robot.position:
        world = problem["world"]
        center, radius = middle[0, robot.position], (world["max"][0] - world["min"][0]) / 100
    else:
        return None
    obstacles = [*problem["world"]["obstacles"], sphere(center.tolist(), radius)]
    return changed(problem, "/world/obstacles", obstacles)


@pytest.mark.parametrize("kind", KINDS)
def test_a_solution_that_is_then_blocked_fails_a_check_and_is_a_safe_warm_start(api, kind):
    tried = 0
    for case in range(CASES // 2):
        request = random_job(kind, "mab-rrt", case)
        best = post(api, "/v1/jobs", request)["best"]
        problem = best and blocked(request["problem"], best)
        if not problem or not has_a_fair_start(problem):
            continue
        tried += 1
        with reporting(request):
            verdict = post(api, "/v1/check", {"problem": problem, "trajectory": best})
            assert not verdict["valid"]
            assert verdict["violation"]["type"] == objection(problem, best) == "collision"
        plan_and_judge(api, request | {"problem": problem, "warm_start": best})
    assert tried >= CASES / 6


# ---- The referee itself ----


def objection(problem, trajectory):
    try:
        Referee(problem).judge_solution(trajectory)
    except BrokenPromise as broken:
        return broken.kind
    return None


def straight(start, end, control, duration, step):
    edge = {"states": [start, end], "controls": [control], "durations": [duration]}
    return edge | {"step": step, "duration": duration, "cost": duration}


def walk():
    """In steps that end at x = 0.15, 0.2 and so on."""
    problem = changed(point(), "/system/control", {"min": [-1, -1], "max": [1, 1]})
    return problem, straight([0.1, 0.5], [0.9, 0.5], [1, 0], 0.8, 0.05)


def drive():
    """In steps that end at x = 1.5, 2.5 and 3.5, with the body's side at y = 1.125."""
    limits = {"min_vel": 0, "max_vel": 10, "min_angular_vel": -1, "max_angular_vel": 1}
    problem = changed(unicycle(), "/system/parameters", limits | {"size": [0.5, 0.25]})
    return problem, straight([0.5, 1, 0], [3.5, 1, 0], [10, 0], 0.3, 0.1)


@pytest.mark.parametrize(
    ("sample", "pointer", "value", "broken"),
    [
        (walk, "/problem/start/1", 0.500001, "start"),
        (walk, "/trajectory/durations/0", 0.81, "duration"),
        (walk, "/problem/system/control/max/0", 0.999999, "control_bounds"),
        (walk, "/trajectory/states/1/1", 0.500001, "dynamics"),
        (walk, "/problem/world/max/0", 0.899999, "state_bounds"),
        (walk, "/problem/world/obstacles", [box([0.52, 0.5], [1e-6, 1])], "collision"),
        (walk, "/problem/world/obstacles", [sphere([0.52, 0.6], 0.100001)], "collision"),
        (walk, "/problem/world/obstacles", [sphere([0.52, 0.6], 0.099999)], None),
        (walk, "/problem/goal/state/0", 0.950001, "goal"),
        (walk, "/trajectory/cost", 0.800001, "cost"),
        (drive, "/problem/world/obstacles", [box([1.5, 1.225], [0.1, 0.200001])], "collision"),
        (drive, "/problem/world/obstacles", [box([1.5, 1.225], [0.1, 0.199999])], None),
        (drive, "/problem/world/obstacles", [box([2, 1], [1e-6, 2])], "collision"),
    ],
)
def test_the_referee_names_a_broken_promise(sample, pointer, value, broken):
    problem, trajectory = sample()
    case = {"problem": problem | {"cost": {"type": "duration"}}, "trajectory": trajectory}
    assert objection(**changed(case, pointer, value)) == broken
