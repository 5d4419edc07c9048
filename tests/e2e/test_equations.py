"""Robots and costs that are typed as formulas, judged by arithmetic of the test's own."""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any

import numpy as np
import pytest
from harness import Daemon, Json, body_of
from samples import PAPER, outcome, seeded, unicycle, until_solved

Rates = Callable[[np.ndarray, list[float]], list[float]]


def slider(derivative: str = "u", **changes: Any) -> Json:
    """One state, to be taken from 1 to 2."""
    system = {
        "type": "equations",
        "step": 0.1,
        "max_duration": 1,
        "states": [{"name": "x", "min": -3, "max": 3}],
        "controls": [{"name": "u", "min": -1, "max": 1}],
        "derivatives": {"x": derivative},
    }
    return {"system": system | changes, "start": [1], "goal": {"state": [2], "tolerance": 0.05}}


def replay(best: Json, rates: Rates) -> Iterator[tuple[np.ndarray, list[float]]]:
    """Each step's state and control under RK4, which must lead through the stored states."""
    h = best["step"]
    edges = zip(pairwise(best["states"]), best["controls"], best["durations"], strict=True)
    for (first, last), control, duration in edges:
        state = np.array(first, dtype=float)
        for _ in range(round(duration / h)):
            yield state, control
            k1 = np.array(rates(state, control))
            k2 = np.array(rates(state + h / 2 * k1, control))
            k3 = np.array(rates(state + h / 2 * k2, control))
            k4 = np.array(rates(state + h * k3, control))
            state = state + h / 6 * (k1 + 2 * k2 + 2 * k3 + k4)
        assert max(abs(math.remainder(gap, math.tau)) for gap in state - last) < 1e-10


def test_the_pendulum_swings_up(api: Daemon) -> None:
    problem = api.example("pendulum-swing-up")
    best = api.plan(until_solved(problem))["best"]
    steps = replay(best, lambda s, u: [s[1], u[0] - 0.1 * s[1] - 9.81 * math.sin(s[0])])
    speeds = [state[1] for state, _ in steps]
    assert min(speeds) < -1 and max(speeds) > 1, "it has to swing both ways"
    assert abs(best["states"][-1][0]) > 3
    assert api.check(problem, best)["valid"]


def test_the_car_keeps_its_grip_and_pays_its_cost(api: Daemon) -> None:
    def rates(state: np.ndarray, control: list[float]) -> list[float]:
        _, _, heading, speed, steering = state
        velocity = [speed * math.cos(heading), speed * math.sin(heading)]
        turn = speed * math.tan(steering) / 0.6
        return [*velocity, turn, control[0] - 0.1 * speed**2, control[1]]

    problem = api.example("car-with-grip-limit")
    problem["system"]["parameters"]["grip"] = 1.5
    best = api.plan(until_solved(problem))["best"]
    steps = [(u[0], s[3] * rates(s, u)[2]) for s, u in replay(best, rates)]
    assert max(abs(sideways) for _, sideways in steps) <= 1.5
    expected = sum(1 + 0.1 * (throttle**2 + sideways**2) for throttle, sideways in steps)
    assert best["cost"] == pytest.approx(expected * best["step"], rel=1e-9)

    problem["system"]["parameters"]["grip"] = 0.1
    assert "abs(sideways) <= grip" in api.check(problem, best)["violation"]["detail"]


def test_every_instruction_set_plans_alike(
    api: Daemon, start_daemon: Callable[..., Daemon]
) -> None:
    job = seeded(api.example("car-with-grip-limit"), iterations=100)
    assert outcome(api.plan(job)) == outcome(start_daemon("--simd", "scalar").plan(job))


def test_a_rollout_that_leaves_its_domain_is_counted(api: Daemon) -> None:
    stuck = slider("u + 0 * sqrt(1 - x) + 0 * sqrt(x - 1)")
    assert not api.plan(seeded(stuck))["solved"]
    job = api.plan(seeded(stuck, planner=PAPER))
    assert job["stats"]["extensions"]["non_finite"] == job["stats"]["iterations"]
    assert api.plan(until_solved(slider("if(u > 0, sqrt(u), -sqrt(-u))")))["solved"]


@pytest.mark.parametrize("more", [{}, {"reward": "y < 0.5"}])
def test_a_cost_steers_a_built_in_robot(api: Daemon, more: Json) -> None:
    cost = {"type": "expression", "expression": "if(y < 0.5, 0.1, 1)"} | more
    best = api.plan(seeded(unicycle(cost=cost), iterations=4000))["best"]
    assert min(y for _, y, _ in best["states"]) < 0.5
    assert best["cost"] < 5.4, "that is the least that the straight way costs"


def test_no_solution_has_a_negative_cost(api: Daemon) -> None:
    problem = slider() | {"cost": {"type": "expression", "expression": "u"}}
    job = api.plan(seeded(problem))
    assert min(control for (control,) in job["best"]["controls"]) >= 0
    assert job["best"]["cost"] == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize(
    ("problem", "pointer", "column", "phrase"),
    [
        (slider("u * sine(x)"), "/system/derivatives/x", 5, 'did you mean "sin"?'),
        (slider("u * θ"), "/system/derivatives/x", 5, "only ASCII"),
        (slider("(" * 500), "/system/derivatives/x", 102, "nested"),
        (slider(definitions={"a": "b", "b": "2 * a"}), "/system/definitions/b", 5, "b -> a -> b"),
        (slider(constraints=["x < 1 + u"]), "/system/constraints/0", 9, "state alone"),
        (
            slider() | {"cost": {"type": "expression", "expression": "u^"}},
            "/cost/expression",
            3,
            "ends",
        ),
    ],
)
def test_a_mistake_is_pointed_at(
    api: Daemon, problem: Json, pointer: str, column: int, phrase: str
) -> None:
    (fault,) = body_of(api.post("/v1/jobs", json=problem), 422)["errors"]
    assert (fault["pointer"], fault["column"]) == (pointer, column)
    assert phrase in fault["detail"]
