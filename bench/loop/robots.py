"""True ground robots, which move by this file's own integration and share no code with mabrrt."""

import math
from dataclasses import dataclass
from random import Random

import numpy as np
import shapely
from numpy.typing import NDArray

from ..common.daemon import Json

Array = NDArray[np.float64]
State = list[float]

TICK = 0.01  # seconds of one integration step; the planner's are ten times as long
NOISE = 0.01  # the standard deviation of each measurement, in m, rad, m/s and rad/s


@dataclass(frozen=True)
class Robot:
    """A `unicycle1_v0`, a `unicycle2_v0` or a `bicycle`, whose parameters are all spelled out."""

    system: Json

    @property
    def half_diagonal(self) -> float:
        return math.hypot(*self._parameters["size"]) / 2

    @property
    def can_reverse(self) -> bool:
        return bool(self._parameters["min_vel"] < 0)

    @property
    def _parameters(self) -> Json:
        parameters: Json = self.system["parameters"]
        return parameters

    def advance(self, state: State, control: State | None) -> State:
        """By one tick of the midpoint rule. With no control it brakes."""
        x, y, heading, *rates = state
        if rates:
            new_rates = self._accelerate(rates, control)
            speed, turn = ((old + new) / 2 for old, new in zip(rates, new_rates, strict=True))
            rates = new_rates
        else:
            speed, turn = control or (0, 0)
            if wheelbase := self._parameters.get("wheelbase"):
                turn = speed * math.tan(turn) / wheelbase
        way, midway = speed * TICK, heading + turn * TICK / 2
        x, y = x + way * math.cos(midway), y + way * math.sin(midway)
        return [x, y, math.remainder(heading + turn * TICK, math.tau), *rates]

    def _accelerate(self, rates: State, control: State | None) -> State:
        """Its motors saturate at the top speeds."""
        limits = self._parameters
        if control is None:
            most = limits["max_acc_abs"], limits["max_angular_acc"]
            control = [clamp(-rate / TICK, -a, a) for rate, a in zip(rates, most, strict=True)]
        return [
            clamp(rate + change * TICK, limits[f"min_{name}"], limits[f"max_{name}"])
            for rate, change, name in zip(rates, control, ("vel", "angular_vel"), strict=True)
        ]

    def outlines(self, states: Array) -> NDArray[np.object_]:
        """A polygon for each state. A bicycle's state is that of its rear axle."""
        corners = np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j]) / 2
        length, width = self._parameters["size"]
        ahead = self._parameters.get("wheelbase", 0) / 2
        body = ahead + length * corners.real + 1j * width * corners.imag
        placed = states[:, [0]] + 1j * states[:, [1]] + np.exp(1j * states[:, [2]]) * body
        return np.asarray(shapely.polygons(np.stack([placed.real, placed.imag], axis=-1)))


def clamp(value: float, low: float, high: float) -> float:
    return max(low, min(value, high))


def measure(state: State, random: Random) -> State:
    return [value + random.gauss(0, NOISE) for value in state]
