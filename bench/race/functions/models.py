"""Each model twice: as equations, and as a user would write it in NumPy."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...common.problems import Problem, example
from ..textbook import ANGLE, between, cart_pole, near, typed

Rows = NDArray[Any]
Function = Callable[[Rows, Rows], Rows]

STEP = 0.05


@dataclass(frozen=True)
class Model:
    problem: Problem
    derivatives: Function
    cost: Function | None = None

    def advance(self, states: Rows, controls: Rows) -> Rows:
        """One step of RK4, as equations take."""
        first = self.derivatives(states, controls)
        second = self.derivatives(states + STEP / 2 * first, controls)
        third = self.derivatives(states + STEP / 2 * second, controls)
        fourth = self.derivatives(states + STEP * third, controls)
        after: Rows = states + STEP / 6 * (first + 2 * second + 2 * third + fourth)
        return after


def at_our_step(problem: Problem, name: str) -> Problem:
    system = problem.document["system"] | {"step": STEP}
    return Problem(name, problem.document | {"system": system})


def swing(states: Rows, controls: Rows) -> Rows:
    _, theta, v, omega = states.T
    sin, cos = np.sin(theta), np.cos(theta)
    a = (controls[:, 0] + 0.3 * sin * (0.5 * omega**2 + 9.81 * cos)) / (1 + 0.3 * sin**2)
    return np.stack([v, omega, a, -(a * cos + 9.81 * sin) / 0.5], axis=1)


def car() -> Problem:
    """It drives round two posts, and stops facing the other way."""
    states = {
        "x": ({}, "v * cos(heading)", 1, near(9, 0.2)),
        "y": ({}, "v * sin(heading)", 1, near(5, 0.2)),
        "heading": (ANGLE, "v * tan(steering) / 0.6", 0, near(math.pi / 2, 0.2)),
        "v": (between(-1, 2), "a", 0, near(0, 0.2)),
    }
    controls = {"a": (-1, 1), "steering": (-0.5, 0.5)}
    box = {"type": "box", "center": [0.3, 0], "size": [0.9, 0.45]}
    body = {"position": ["x", "y"], "heading": "heading", "shapes": [box]}
    posts = [{"type": "sphere", "center": at, "radius": 1} for at in ([4, 2], [7, 4])]
    world = {"min": [0, 0], "max": [10, 7], "obstacles": posts}
    return Problem("car", typed("car", states, controls, body=body).document | {"world": world})


def drive(states: Rows, controls: Rows) -> Rows:
    _, _, heading, v = states.T
    a, steering = controls.T
    turn_rate = v * np.tan(steering) / 0.6
    return np.stack([v * np.cos(heading), v * np.sin(heading), turn_rate, a], axis=1)


def weave(states: Rows, controls: Rows) -> Rows:
    _, _, heading, v, steering = states.T
    throttle, steering_rate = controls.T
    rates = v * np.cos(heading), v * np.sin(heading), v * np.tan(steering) / 0.6
    return np.stack([*rates, throttle - 0.1 * v**2, steering_rate], axis=1)


def hard_driving(states: Rows, controls: Rows) -> Rows:
    sideways = states[:, 3] ** 2 * np.tan(states[:, 4]) / 0.6
    rates: Rows = 1 + 0.1 * (controls[:, 0] ** 2 + sideways**2)
    return rates


def models() -> dict[str, Model]:
    listed = [
        Model(at_our_step(cart_pole(), "cart-pole"), swing),
        Model(at_our_step(car(), "car"), drive),
        Model(at_our_step(example("car-with-grip-limit"), "car-with-cost"), weave, hard_driving),
    ]
    return {model.problem.name: model for model in listed}
