"""Problems of optimal control, typed as a user would: natural units, no weights and no step."""

import math
from collections.abc import Mapping, Sequence

from ..common.daemon import Json
from ..common.problems import Problem

Range = tuple[float | None, float | None]

FREE: Range = (None, None)
ANGLE = {"angle": True}


def between(low: float, high: float) -> Json:
    return {"min": low, "max": high}


def near(value: float, tolerance: float) -> Range:
    return value - tolerance, value + tolerance


def typed(
    name: str,
    states: Mapping[str, tuple[Json, str, float, Range]],
    controls: Mapping[str, Sequence[float]],
    cost: str = "",
    **more: Json,
) -> Problem:
    """Each state has its limits, its derivative, its start and its range in the goal."""
    limits, derivatives, start, goal = zip(*states.values(), strict=True)
    system = {
        "type": "equations",
        "states": [{"name": state, **own} for state, own in zip(states, limits, strict=True)],
        "controls": [{"name": control, **between(*own)} for control, own in controls.items()],
        "derivatives": dict(zip(states, derivatives, strict=True)),
        **more,
    }
    document = {
        "system": system,
        "start": list(start),
        "goal": {"min": [low for low, _ in goal], "max": [high for _, high in goal]},
        "cost": {"type": "expression", "expression": cost} if cost else {"type": "duration"},
    }
    return Problem(name, document)


def weak_pendulum() -> Problem:
    """Its torque is a twentieth of what holds it level, so it needs about a dozen swings."""
    states = {
        "theta": (ANGLE, "omega", 0, near(math.pi, 0.05)),
        "omega": ({}, "u - 9.81 * sin(theta)", 0, near(0, 0.1)),
    }
    return typed("weak-pendulum", states, {"u": (-0.5, 0.5)})


def cart_pole() -> Problem:
    """A swing-up in least time. The pole is a point mass, and hangs at an angle of 0."""
    states = {
        "x": (between(-2, 2), "v", 0, near(0, 0.05)),
        "theta": (ANGLE, "omega", 0, near(math.pi, 0.05)),
        "v": ({}, "a", 0, near(0, 0.1)),
        "omega": ({}, "-(a * cos(theta) + g * sin(theta)) / l", 0, near(0, 0.1)),
    }
    acceleration = "(f + m * sin(theta) * (l * omega^2 + g * cos(theta))) / (M + m * sin(theta)^2)"
    parameters = {"M": 1, "m": 0.3, "l": 0.5, "g": 9.81}
    return typed(
        "cart-pole",
        states,
        {"f": (-10, 10)},
        parameters=parameters,
        definitions={"a": acceleration},
    )


def double_pendulum_on_cart() -> Problem:
    """Two equal point masses, upright at angles of 0. The control is the cart's acceleration."""
    states = {
        "x": (between(-1.5, 1.5), "v", 0, near(0, 0.1)),
        "p": (ANGLE, "dp", math.pi, near(0, 0.05)),
        "q": (ANGLE, "dq", math.pi, near(0, 0.05)),
        "v": ({}, "a", 0, near(0, 0.2)),
        "dp": ({}, "(inner - c * outer) / (l * (2 - c^2))", 0, near(0, 0.2)),
        "dq": ({}, "(2 * outer - c * inner) / (l * (2 - c^2))", 0, near(0, 0.2)),
    }
    definitions = {
        "c": "cos(p - q)",
        "inner": "2 * (g * sin(p) - a * cos(p)) - l * dq^2 * sin(p - q)",
        "outer": "g * sin(q) - a * cos(q) + l * dp^2 * sin(p - q)",
    }
    parameters = {"l": 0.5, "g": 9.81}
    return typed(
        "double-pendulum-on-cart",
        states,
        {"a": (-20, 20)},
        parameters=parameters,
        definitions=definitions,
    )


def least_fuel_oscillator() -> Problem:
    """Stops a mass on a spring within four periods, by short burns at its greatest speed."""
    states = {
        "x": ({}, "v", 3, near(0, 0.02)),
        "v": ({}, "u - x", 0, near(0, 0.02)),
        "t": (between(0, 25), "1", 0, FREE),
    }
    return typed("least-fuel-oscillator", states, {"u": (-0.5, 0.5)}, "abs(u)")


def least_fuel_landing() -> Problem:
    """A lander with a steerable engine comes down on the Moon, in SI units. The cost is in kg."""
    states = {
        "x": ({}, "u", -2000, near(0, 5)),
        "h": ({"min": 0}, "w", 1500, (0, 2)),
        "u": ({}, "thrust * sin(tilt) / m", 60, near(0, 0.5)),
        "w": ({}, "thrust * cos(tilt) / m - 1.62", -20, (-1, 0)),
        "m": (between(1000, 1500), "-thrust / 3000", 1500, FREE),
    }
    controls = {"thrust": (0, 6000), "tilt": (-1.2, 1.2)}
    return typed("least-fuel-landing", states, controls, "thrust / 3000")


def shuttle_reentry() -> Problem:
    """In feet and slugs, after Betts, "Practical Methods for Optimal Control and Estimation Using
    Nonlinear Programming", 2010. He seeks the greatest latitude; this is the least time to 30°.
    """
    degree = math.pi / 180
    steep = between(-89 * degree, 89 * degree)
    climb = "lift * cos(bank) / v + cos(gamma) * (v / r - g / v)"
    turn = "lift * sin(bank) / (v * cos(gamma)) + v / r * cos(gamma) * sin(psi) * tan(latitude)"
    states = {
        "h": ({"min": 0}, "v * sin(gamma)", 260_000, near(80_000, 500)),
        "longitude": ({}, "v / r * cos(gamma) * sin(psi) / cos(latitude)", 0, FREE),
        "latitude": (steep, "v / r * cos(gamma) * cos(psi)", 0, (30 * degree, None)),
        "v": ({"min": 1}, "-drag - g * sin(gamma)", 25_600, near(2500, 25)),
        "gamma": (steep, climb, -degree, near(-5 * degree, 0.5 * degree)),
        "psi": ({}, turn, 90 * degree, FREE),
    }
    controls = {"alpha": (-90 * degree, 90 * degree), "bank": (-89 * degree, degree)}
    definitions = {
        "r": "20902900 + h",
        "g": "0.14076539e17 / r^2",
        "deg": "alpha * 180 / pi",
        "pressure": "0.5 * 0.002378 * exp(-h / 23800) * v^2",
        "lift": "pressure * area / mass * (-0.20704 + 0.029244 * deg)",
        "drag": "pressure * area / mass * (0.07854 - 0.61592e-2 * deg + 0.621408e-3 * deg^2)",
    }
    parameters = {"area": 2690, "mass": 203_000 / 32.174}
    return typed(
        "shuttle-reentry", states, controls, parameters=parameters, definitions=definitions
    )


def textbook_problems() -> list[Problem]:
    swing_ups = [weak_pendulum(), cart_pole(), double_pendulum_on_cart()]
    return [*swing_ups, least_fuel_oscillator(), least_fuel_landing(), shuttle_reentry()]
