"""A problem's equations, constraints, cost and goal, as CasADi's functions."""

import ast
import math
from collections.abc import Callable
from functools import reduce
from typing import Any

import casadi
import numpy as np

from tests.properties.common import Array
from tests.properties.equations import excess_formula, formula, in_python, read_declared

from ...common.daemon import Json

Symbol = Any  # a CasADi expression, or a number

SAME_NAMES = "sin cos tan asin acos atan atan2 exp log log10 sqrt sinh cosh tanh sign floor ceil"
FUNCTIONS: Json = {
    **{name: getattr(casadi, name) for name in SAME_NAMES.split()},
    "abs": casadi.fabs,
    "pow": casadi.power,
    "choose": casadi.if_else,
    "min": lambda *values: reduce(casadi.fmin, values),
    "max": lambda *values: reduce(casadi.fmax, values),
    # The small term keeps the derivative finite at 0.
    "hypot": lambda *values: casadi.sqrt(sum(value**2 for value in values) + 1e-12),
    "clamp": lambda value, low, high: casadi.fmin(casadi.fmax(value, low), high),
    "mod": lambda value, period: value - period * casadi.floor(value / period),
    "wrap": lambda angle: casadi.atan2(casadi.sin(angle), casadi.cos(angle)),
}


class UnsupportedError(Exception):
    """The problem is no smooth programme of a fixed size."""


class Model:
    """`abs` has no derivative at 0, just where a least-fuel control rests. So, as is usual, each
    `abs(a)` in the cost becomes a further control, a slack, that must be at least `a` and `-a`.
    """

    def __init__(self, problem: Json) -> None:
        system, cost = problem["system"], problem.get("cost", {"type": "duration"})
        if problem.get("world"):
            raise UnsupportedError("it has a world of obstacles")
        if system.get("integrator") == "euler":
            raise UnsupportedError("it is in discrete time")
        if cost["type"] not in ("duration", "expression"):
            raise UnsupportedError(f"its cost is {cost['type']}")
        self.robot = robot = read_declared(system)
        self.start, self.goal = np.array(problem["start"], float), problem["goal"]
        state = casadi.SX.sym("state", len(robot.states))
        control = casadi.SX.sym("control", len(robot.controls))

        def translate(text: str, **functions: Callable[..., Symbol]) -> Symbol:
            names = FUNCTIONS | functions | robot.constants
            function = formula(text, robot.states + robot.controls, names)
            return function(*casadi.vertsplit(state), *casadi.vertsplit(control))

        slacks, magnitudes = [], []

        def slack_for(value: Symbol) -> Symbol:
            slacks.append(casadi.SX.sym("slack"))
            magnitudes.append(value)
            return slacks[-1]

        rates = [translate(system["derivatives"][each.name]) for each in robot.states]
        cost_rate = translate(cost.get("expression", "1"), abs=slack_for)
        excesses = [
            translate(excess_formula(ast.parse(in_python(text, {}), mode="eval").body))
            for text in system.get("constraints", [])
        ]

        def function(inputs: list[Symbol], outputs: list[Symbol]) -> Symbol:
            column = casadi.vertcat(casadi.SX(0, 1), *outputs)
            return casadi.Function("f", inputs, [casadi.cse(column)])

        self.slack_count = len(slacks)
        inputs = [state, casadi.vertcat(control, *slacks)]
        self._rates = function(inputs, [*rates, cost_rate])
        self.operations: int = self._rates.n_instructions()
        self.magnitudes = function([state, control], magnitudes)  # what each slack must cover
        self.excesses = function([state], excesses)  # at most 0 where the constraints hold

    def integrator(self, steps: int) -> Symbol:
        """By RK4. From a state, a control with its slacks and a duration, to a state and a cost."""
        size = len(self.start)
        first, duration = casadi.SX.sym("first", size), casadi.SX.sym("duration")
        control = casadi.SX.sym("control", len(self.robot.controls) + self.slack_count)
        point, step = casadi.vertcat(first, 0), duration / steps
        for _ in range(steps):
            slopes = [self._rates(point[:size], control)]
            for share in (0.5, 0.5, 1):
                slopes.append(self._rates((point + share * step * slopes[-1])[:size], control))
            point = point + step / 6 * (slopes[0] + 2 * slopes[1] + 2 * slopes[2] + slopes[3])
        return casadi.Function("advance", [first, control, duration], [point[:size], point[size]])

    def goal_box(self, near: Array) -> tuple[Array, Array]:
        """The goal's bounds, with angles turned to lie nearest to a state. A ball has no width."""
        low, high = (
            np.array(
                [
                    default if each is None else each
                    for each in self.goal.get("state") or self.goal[side]
                ],
                float,
            )
            for side, default in (("min", -math.inf), ("max", math.inf))
        )
        for i in np.flatnonzero(self.robot.is_angle & np.isfinite(low)):
            arc = (high[i] - low[i]) % math.tau
            low[i] += math.tau * round((near[i] - low[i] - arc / 2) / math.tau)
            high[i] = low[i] + arc
        return low, high
