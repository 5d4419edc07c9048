"""What the referee knows of a robot."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.spatial.transform import Rotation

from .common import Array, Json
from .solids import Part, carry, turn

Rates = Callable[[Array, Array], Sequence[float] | Array]  # of a state and a control
Advance = Callable[[Array, Array, float], Array]  # the same and a step, to the next state
Body = Callable[[Array], list[Part]]  # placed at each of some states


@dataclass
class Variable:
    name: str
    min: float = -math.inf
    max: float = math.inf
    angle: bool = False
    weight: float = 1


@dataclass
class Robot:
    states: list[Variable]
    controls: list[Variable]
    advance: Advance
    terms: list[list[int]] | None = None  # the distance sums a norm of each; by default one of all
    position: list[int] = field(default_factory=list)
    body: Body | None = None
    constraints: list[Callable[[Array], float]] = field(default_factory=list)  # kept if at most 0
    constants: Json = field(default_factory=dict)  # for a cost's formula

    # For an arm.
    tip: Callable[[Array], Array] | None = None
    kept_apart: list[tuple[int, int]] = field(default_factory=list)  # parts of its body
    padding: float = 0

    @cached_property
    def is_angle(self) -> Array:
        return np.array([state.angle for state in self.states])

    def wrapped(self, states: Array) -> Array:
        return np.where(self.is_angle, (states + math.pi) % math.tau - math.pi, states)

    def distance(self, first: Array, second: Array) -> Array:
        apart = self.wrapped(second - first) * [state.weight for state in self.states]
        terms = self.terms or [list(range(len(self.states)))]
        return np.asarray(sum(np.linalg.norm(apart[..., term], axis=-1) for term in terms))


def euler(rates: Rates) -> Advance:
    return lambda state, control, step: state + step * np.array(rates(state, control))


def runge_kutta(rates: Rates) -> Advance:
    def advance(state: Array, control: Array, step: float) -> Array:
        slopes = [np.array(rates(state, control))]
        for share in (0.5, 0.5, 1):
            slopes.append(np.array(rates(state + share * step * slopes[-1], control)))
        return np.asarray(state + step * np.dot([1, 2, 2, 1], slopes) / 6)

    return advance


def rigid(shapes: list[Json], position: list[int], angles: Sequence[int] = ()) -> Body:
    """`angles` are the components for heading, pitch and roll, or the first of those."""

    def place(states: Array) -> list[Part]:
        turns = np.zeros((len(states), 3))
        turns[:, : len(angles)] = states[:, list(angles)]
        is_flat = len(position) == 2
        axes = turn(turns[:, 0]) if is_flat else Rotation.from_euler("ZYX", turns).as_matrix()
        return [carry(shape, states[:, position], axes) for shape in shapes]

    return place
