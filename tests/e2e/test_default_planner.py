"""The default planner on problems whose optima are known, and on random ones."""

import math
import random
from itertools import combinations, pairwise

import pytest
from arm_samples import crane
from harness import WAIT
from samples import (
    ARM_KINDS,
    TREE_ARMS,
    box,
    changed,
    only_arms,
    outcome,
    point,
    seeded,
    sphere,
    unicycle,
)

LENGTH = {"type": "length"}


def expression(text):
    return {"type": "expression", "expression": text}


def variable(name, low=None, high=None, **more):
    bounds = {"min": low, "max": high}
    return {"name": name} | {side: at for side, at in bounds.items() if at is not None} | more


def sledge(metre=1, second=1, origin=0, **changes):
    """From rest to rest one metre on, at up to 1 m/s^2, with `changes` to the system."""
    push = metre / second**2
    system = {
        "type": "equations",
        "step": 0.02 * second,
        "states": [variable("x", weight=1 / metre), variable("v", weight=second / metre)],
        "controls": [variable("u", -push, push)],
        "derivatives": {"x": "v", "v": "u"},
    }
    goal = {"state": [origin + metre, 0], "tolerance": 0.02}
    return {"system": system | changes, "start": [origin, 0], "goal": goal}


def hurdle(metre=1, origin=0, **changes):
    """A point's shortest way over a wall, with `changes` to the system."""

    def at(x, y):
        return [origin + x * metre, origin + y * metre]

    control = {"min": [-metre] * 2, "max": [metre] * 2}
    wall = box(at(0.5, 0.4), [0.02 * metre, 0.8 * metre])
    return {
        "system": {"type": "single_integrator", "step": 0.02, "control": control} | changes,
        "world": {"min": at(0, 0), "max": at(1, 1), "obstacles": [wall]},
        "start": at(0.1, 0.5),
        "goal": {"state": at(0.9, 0.5), "tolerance": 0.05 * metre},
        "cost": LENGTH,
    }


# The optima. The sledge's goal is wide enough to save one step of its two seconds.
SLEDGE = 1.98
HURDLE = 2 * math.hypot(0.39, 0.3) + 0.02 - 0.05


def assert_reaches(api, problem, optimum, margin, iterations=100_000, seeds=(1, 2), **changes):
    """The budget is ample, since a job ends as soon as it is within the margin."""
    budget = {"iterations": iterations, "target_cost": optimum * (1 + margin)}
    for seed in seeds:
        job = api.plan(seeded(problem, budget=budget, seed=seed, **changes))
        assert job["stop_reason"] == "target_cost", f"seed {seed}: {job['cost']}, not {optimum}"
        assert job["cost"] >= 0.97 * optimum
        assert api.check(problem, job["best"])["valid"]


# ---- Each kind of arm ----


@pytest.mark.parametrize(
    ("arms", "problem", "optimum", "margin"),
    [
        (["frontier"], hurdle(), HURDLE, 0.05),
        (["frontier"], sledge(), SLEDGE, 0.15),
        (["optimise"], sledge(), SLEDGE, 0.011),
        (["optimise"], hurdle(), HURDLE, 0.1),
        (["connect"], hurdle(), HURDLE, 0.1),
        (["connect", "shortcut"], hurdle(), HURDLE, 0.002),
        ([*TREE_ARMS, "shortcut"], hurdle(), HURDLE, 0.002),
        ([*TREE_ARMS, "refine"], sledge(), SLEDGE, 0.04),
    ],
    ids=lambda value: value[-1] if isinstance(value, list) else "",
)
def test_an_arm_comes_near_the_optimum_without_the_others(api, arms, problem, optimum, margin):
    assert_reaches(api, problem, optimum, margin, planner=only_arms(*arms))


def test_any_choice_of_arms_plans_or_is_refused(api):
    kinds = ["uniform", *(kind for kind in ARM_KINDS if kind not in TREE_ARMS)]
    for arms in (*combinations(kinds, 1), *combinations(kinds, 2), *combinations(kinds, 3)):
        job = seeded(hurdle(), 30, planner=only_arms(*arms))
        followers = {"refine", "shortcut", "experience", "mend"}
        if set(arms) <= followers | {"manoeuvre", "route", "windows", "parabolic"}:
            assert "first solution" in api.post("/v1/jobs", json=job).json()["detail"]
        else:
            assert api.plan(job)["stop_reason"] == "iterations", arms


@pytest.mark.parametrize("arm", ["connect", "optimise"])
def test_a_budget_of_steps_ends_a_search_that_only_grows_routes(api, arm):
    backing = {"type": "unicycle1_v0", "control": {"min": [-0.5, -1e-6], "max": [0, 1e-6]}}
    pinhole = point(box([0.5, 0.4], [0.1, 1.2 - 1e-9]))
    problem = pinhole if arm == "connect" else unicycle(system=backing)
    budget = {"steps": 1000, "iterations": 20_000}
    assert (
        api.plan(seeded(problem, budget=budget, planner=only_arms(arm)))["stop_reason"] == "steps"
    )


def test_a_budget_of_solutions_is_reached_long_after_the_optimum(api):
    job = api.plan(seeded(sledge(), budget={"solutions": 40, "iterations": 80_000}))
    assert job["stop_reason"] == "solutions"


# ---- Unusual problems ----


@pytest.mark.parametrize(
    ("metre", "second", "origin"), [(1e6, 1, 0), (1e-9, 1, 0), (1, 1e-6, 0), (1, 1, 1e7)]
)
def test_other_units_and_far_origins_do_as_well(api, metre, second, origin):
    assert_reaches(api, sledge(metre, second, origin), SLEDGE * second, 0.011, 5000, seeds=[1])
    assert_reaches(api, hurdle(metre, origin), HURDLE * metre, 0.002, 5000, seeds=[1])


def into(problem, low, high):
    return problem | {"goal": {"min": low, "max": high}}


def exactly(problem, tolerance=0.002):
    return changed(problem, "/goal/tolerance", tolerance)


def cube(size):
    """The shortest way between opposite corners, round a ball of radius 0.3."""
    problem = {
        "system": {"type": "single_integrator"},
        "world": {"min": [0] * size, "max": [1] * size, "obstacles": [sphere([0.5] * size, 0.3)]},
        "start": [0] * size,
        "goal": {"state": [1] * size, "tolerance": 0.05},
        "cost": LENGTH,
    }
    half = math.sqrt(size) / 2
    return problem, 2 * math.sqrt(half**2 - 0.3**2) + 0.6 * math.asin(0.3 / half) - 0.05


def sledge_with_force(force, *controls):
    problem = sledge(derivatives={"x": "v", "v": force})
    return changed(problem, "/system/controls", list(controls)) if controls else problem


WHEEL = {
    "system": {
        "type": "equations",
        "step": 0.01,
        "states": [variable("a", angle=True)],
        "controls": [variable("u", 0.5, 1)],
        "derivatives": {"a": "u"},
    },
    "start": [0],
}

# With effort, a move of T seconds costs at least T + 12 / T^3. At half speed it takes 2.5 seconds.
KNOWN = {
    "effort": (exactly(sledge()) | {"cost": expression("1 + u^2")}, 4 / 3 * math.sqrt(6), 0.01),
    "tiny goal": (exactly(sledge(), 1e-8), 2, 0.011),
    "one-sided goal": (into(sledge(), [1, None], [None, None]), math.sqrt(2), 0.02),
    "10,000 steps": (exactly(sledge(step=2e-4)), 2, 0.01),
    "pinned control": (
        sledge_with_force("2 * w * u", variable("u", -1, 1), variable("w", 0.5, 0.5)),
        SLEDGE,
        0.011,
    ),
    "controls far from 0": (sledge_with_force("u - 10", variable("u", 9, 11)), SLEDGE, 0.011),
    "relay": (sledge_with_force("if(abs(u) > 0.5, sign(u), 0)"), SLEDGE, 0.08),
    "speed limit": (sledge(constraints=["v <= 0.5"]), 2.46, 0.02),
    "NaN above a speed": (sledge_with_force("u + 0 * sqrt(0.5 - v)"), 2.46, 0.1),
    "one-way wheel": (into(WHEEL, [-0.2], [-0.1]), math.tau - 0.2, 0.01),
    "32 dimensions": (*cube(32), 0.005),
    "start at a wall": (
        hurdle() | {"start": [0.49 - 1e-12, 0.5]},
        0.3 + 0.02 + math.hypot(0.39, 0.3) - 0.05,
        0.005,
    ),
    "joint across pi": (
        into(crane(), [None, None, -3], [None, None, -2.9]) | {"start": [0, 0, 3], "cost": LENGTH},
        math.tau - 6,
        0.01,
    ),
    "free motion": (sledge() | {"cost": expression("0")}, 0, 0),
}


@pytest.mark.parametrize("name", KNOWN)
def test_it_comes_near_a_known_optimum(api, name):
    assert_reaches(api, *KNOWN[name])


def sledge_within(*bounds):
    return sledge(states=[variable(name, *pair) for name, pair in zip("xv", bounds, strict=True)])


def sledge_with_a_deadline():
    """It must arrive after 3 seconds, which takes an effort of 12 / 3^3."""
    clocked = sledge(
        states=[variable("x"), variable("v"), variable("t")],
        derivatives={"x": "v", "v": "u", "t": 1},
    )
    clocked |= {"start": [0, 0, 0], "cost": expression("u^2")}
    return into(clocked, [0.999, -0.001, 2.9], [1.001, 0.001, 3.01])


# Traps for the optimiser's margins, its units and its logarithm of the cost.
AWKWARD = {
    "start and goal on bounds": (sledge_within((0, 1), (0, 0.5)), 2.46, 0.02),
    "huge state bounds": (sledge_within((-1e6, 1e6), (-1e6, 1e6)), SLEDGE, 0.011),
    "huge control bounds": (
        exactly(sledge_with_force("u", variable("u", -1e3, 1e3))) | {"cost": expression("1 + u^2")},
        4 / 3 * math.sqrt(6),
        0.02,
    ),
    "effort alone": (sledge_with_a_deadline(), 12 / 27, 0.05),
}


@pytest.mark.parametrize("name", AWKWARD)
def test_the_optimiser_is_not_put_off(api, name):
    assert_reaches(api, *AWKWARD[name], 30_000, planner=only_arms("optimise"))


def test_a_solution_may_have_very_many_controls(api):
    budget = {"iterations": 500, "target_cost": 1.05 * HURDLE}
    request = seeded(hurdle(step=5e-5, max_duration=5e-5), budget=budget)
    # Holding so long a reply to the schema would take seconds.
    job = api.client.post("/v1/jobs", json=request, headers=WAIT).json()
    assert job["stop_reason"] == "target_cost"
    assert len(job["best"]["controls"]) > 14_000


def test_two_workers_come_near_it_too(api):
    assert_reaches(api, sledge(), SLEDGE, 0.011, workers=2)
    assert_reaches(api, hurdle(), HURDLE, 0.002, workers=2)


# ---- Warm starts ----


def test_a_warm_start_saves_most_of_the_steps_after_the_start_has_moved(api):
    walls = [box([0.2 + 0.15 * i, i % 2], [0.02, 1.8]) for i in range(5)]
    slalom = point(*walls, cost=LENGTH)
    earlier = api.plan(seeded(slalom, 5000))
    moved = slalom | {"start": [0.08, 0.45]}
    budget = {"iterations": 100_000, "target_cost": 1.03 * earlier["cost"]}

    def steps(**changes):
        jobs = [api.plan(seeded(moved, budget=budget, seed=seed, **changes)) for seed in range(3)]
        assert {job["stop_reason"] for job in jobs} == {"target_cost"}
        return sum(job["stats"]["steps"] for job in jobs)

    assert steps(warm_start=earlier["id"]) < steps() / 2


# ---- Random problems ----


def random_problem(seed):
    """A point, a unicycle or a typed hovercraft, among clutter that leaves its start free."""
    draw = random.Random(seed)

    def shape():
        center = [draw.uniform(1.5, 2.5), draw.uniform(0, 2)]
        size = [draw.uniform(0.001, 0.8) for _ in range(2)]
        turned = box(center, size, orientation=draw.uniform(0, math.pi))
        return draw.choice([turned, sphere(center, size[0] / 2)])

    step = draw.choice([0.02, 0.1, 0.3])
    hovercraft = {
        "type": "equations",
        "states": [variable("x"), variable("y"), variable("p", -1, 1), variable("q", -1, 1)],
        "controls": [variable("u", -1, draw.uniform(0.2, 2)), variable("w", -1, 1)],
        "derivatives": {"x": "p", "y": "q", "p": "u - p * abs(p)", "q": "w + 0.3 * sin(3 * x)"},
        "body": {"position": ["x", "y"], "shapes": [{"type": "sphere", "radius": 0.1}]},
    }
    systems = [{"type": "single_integrator"}, {"type": "unicycle1_v0"}, hovercraft]
    rest = [0] * (seed % 3)
    free = [None] * len(rest)
    goals = [
        {"state": [3.5, draw.uniform(0, 2), *rest], "tolerance": draw.uniform(0.03, 0.3)},
        {"min": [3.5, None, *free], "max": [None, draw.uniform(0.3, 2), *free]},
    ]
    regions = [shape() | {"reward": draw.random()} for _ in range(3)]
    field = {"type": "reward_field", "regions": regions}
    costs = [{"type": "duration"}, LENGTH, field, field | {"quadrature": "endpoints"}]
    return unicycle(
        *(shape() for _ in range(draw.randrange(4))),
        system=systems[seed % 3] | {"step": step, "max_duration": step * draw.choice([1, 5, 30])},
        start=[0.5, draw.uniform(0, 2), *rest],
        goal=draw.choice(goals),
        cost=costs[seed % 4],
    )


def test_on_random_problems_results_are_valid_and_repeat_on_any_instruction_set(api, start_daemon):
    scalar = start_daemon("--simd", "scalar")
    solved = 0
    for seed in range(12):
        problem = random_problem(seed)
        request = seeded(problem, 300, seed=seed)
        running = scalar.submit(request)
        job = api.plan(request)
        assert job["stop_reason"] == "iterations", seed
        assert outcome(scalar.wait(running)) == outcome(job), seed
        if job["solved"]:
            solved += 1
            verdict = api.check(problem, job["best"])
            costs = [each["cost"] for each in job["improvements"]]
            assert verdict["valid"] and verdict["cost"] == job["cost"] == costs[-1], seed
            assert all(later < sooner for sooner, later in pairwise(costs)), seed
    assert solved >= 9


@pytest.mark.parametrize("iterations", [1, 10])
def test_a_robot_that_cannot_move_has_its_start_as_the_nearest_miss(api, iterations):
    doomed = point(box([0.2, 0.5], [0.19, 1]))
    doomed["system"] |= {"step": 0.1, "control": {"min": [0.5, -0.1], "max": [1, 0.1]}}
    miss = api.plan(seeded(doomed, iterations))["nearest_miss"]
    assert miss["trajectory"]["states"] == [doomed["start"]]
