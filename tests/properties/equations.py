"""Typed equations. Their precedence is Python's, so Python reads them."""

import math
from collections.abc import Callable
from typing import Any

from .common import Array, Json
from .robot import Robot, Variable, euler, rigid, runge_kutta

FUNCTIONS: Json = {
    **vars(math),
    "clamp": lambda value, low, high: min(max(value, low), high),
    "choose": lambda condition, first, second: first if condition else second,
}


def formula(text: str, variables: list[Variable], constants: Json) -> Callable[..., Any]:
    """A function of the variables' values. The text must be the test's own."""
    arguments = ", ".join(variable.name for variable in variables)
    python = text.replace("^", "**").replace("if(", "choose(")
    function: Callable[..., Any] = eval(f"lambda {arguments}: {python}", FUNCTIONS | constants)
    return function


def read_equations(system: Json) -> Robot:
    states = [Variable(**each) for each in system["states"]]
    controls = [Variable(**each) for each in system["controls"]]
    names, constants = [state.name for state in states], system.get("parameters", {})

    listed = ", ".join(system["derivatives"][name] for name in names)
    rates = formula(f"[{listed}]", states + controls, constants)
    integrator = {"euler": euler, "rk4": runge_kutta}[system.get("integrator", "rk4")]

    def excess_of(constraint: str) -> Callable[[Array], float]:
        lesser, greater = constraint.split("<=")
        excess = formula(f"({lesser}) - ({greater})", states, constants)
        return lambda state: excess(*state)

    body = system.get("body", {})
    position = [names.index(name) for name in body.get("position", [])]
    angles = [names.index(body[role]) for role in ("heading", "pitch", "roll") if role in body]
    return Robot(
        states,
        controls,
        integrator(lambda state, control: rates(*state.tolist(), *control.tolist())),
        position=position,
        body=rigid(body["shapes"], position, angles) if body.get("shapes") else None,
        constraints=[excess_of(each) for each in system.get("constraints", [])],
        constants=constants,
    )
