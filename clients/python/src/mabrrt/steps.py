"""A trajectory at every integration step, and at the times between."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .aliases import Array, Json
from .arrays import as_array, unpack
from .errors import Fault, InvalidInput

_ROUNDING = 1e-9  # of a step: a time this near to one is at it
_MOST_SAMPLES = 10_000_000


class Samples(NamedTuple):
    """A row for each time. A control is the one that is held from then on, or else the last."""

    times: Array
    states: Array
    controls: Array


@dataclass(frozen=True, eq=False)
class Steps:
    step: float
    states: Array  # N + 1 rows
    controls: Array  # N rows
    state_names: list[str]
    control_names: list[str]
    angles: list[int]  # components of the state
    quaternions: list[int]  # the first component of each
    start: Array  # as the problem gave it, with angles not wrapped
    accelerates: bool = False  # a robot arm's positions and speeds, under its accelerations
    body: Json | None = None  # the components that place the robot; an old daemon does not say

    @staticmethod
    def from_reply(reply: Json) -> Steps:
        return Steps(
            reply["step"],
            unpack(reply["states"]).astype(float),
            unpack(reply["controls"]).astype(float).reshape(-1, len(reply["control_names"])),
            reply["state_names"],
            reply["control_names"],
            reply["angles"],
            reply["quaternions"],
            np.array(reply["start"], float),
            reply.get("dynamics") == "acceleration",
            reply.get("body"),
        )

    @property
    def times(self) -> Array:
        return np.arange(len(self.states), dtype=np.float64) * self.step

    @property
    def joint_names(self) -> list[str]:
        """The states that a ROS controller may follow."""
        return self.state_names[: len(self.control_names) if self.accelerates else None]

    def times_at(self, rate: float | None) -> Array:
        """From 0 at that many a second, and then the end. With no rate, those of the steps."""
        if rate is None:
            return self.times
        if not 0 < rate < math.inf:
            raise InvalidInput([Fault("rate", "must be a number above 0")])
        end = len(self.controls) * self.step
        if end * rate > _MOST_SAMPLES:
            raise InvalidInput([Fault("rate", f"would give more than {_MOST_SAMPLES:,} samples")])
        count = math.ceil(end * rate - _ROUNDING)
        return np.append(np.arange(count) / rate, end)

    def sample(self, times: ArrayLike, unwrap: bool = False) -> Samples:
        """Straight between steps, but for an arm that accelerates, which keeps to its parabolas."""
        given = as_array(times, np.float64)
        before, share = self._locate(given)
        after = np.minimum(before + 1, len(self.controls))
        knots = self.unwrapped() if unwrap else self.states

        change = knots[after] - knots[before]
        change[..., self.angles] = _wrap(change[..., self.angles])
        states = knots[before] + share[..., None] * change
        if self.accelerates:
            joints = len(self.control_names)
            sag = self.step / 2 * share * (1 - share)
            states[..., :joints] -= sag[..., None] * change[..., joints:]
        if not unwrap:
            states[..., self.angles] = _wrap(states[..., self.angles])
        for first in self.quaternions:
            part = slice(first, first + 4)
            states[..., part] = _slerp(knots[before, part], knots[after, part], share[..., None])

        # A start that is in the goal has no control at all.
        held = self.controls if len(self.controls) else np.zeros((1, len(self.control_names)))
        return Samples(given, states, held[np.minimum(before, len(held) - 1)].copy())

    def predict(self, state: ArrayLike, since: float, until: float) -> Array:
        """`state`, changed as the trajectory's own changes between two times."""
        predicted = as_array(state, np.float64).copy()
        if predicted.shape != self.states.shape[1:]:
            raise InvalidInput([Fault("state", f"must have {self.states.shape[1]} numbers")])
        before, after = self.sample([since, until], unwrap=True).states
        for first in self.quaternions:  # q and -q are the same attitude
            part = slice(first, first + 4)
            for planned in before[part], after[part]:
                planned *= math.copysign(1, planned @ predicted[part])
        predicted += after - before
        for first in self.quaternions:
            predicted[first : first + 4] /= np.linalg.norm(predicted[first : first + 4])
        return predicted

    def deviation(self, reference: Array, state: Array) -> Array:
        """`state` less `reference`, with angles and quaternions going the short way round."""
        error = state - reference
        error[self.angles] = _wrap(error[self.angles])
        for first in self.quaternions:
            part = slice(first, first + 4)
            length = math.copysign(math.hypot(*state[part]) or 1, state[part] @ reference[part])
            error[part] = state[part] / length - reference[part]
        return error

    def unwrapped(self) -> Array:
        """With angles that run on from the start's, and do not jump."""
        states = self.states.copy()
        angles = np.unwrap(states[:, self.angles], axis=0)
        turns = np.rint((self.start[self.angles] - angles[0]) / math.tau)
        states[:, self.angles] = angles + math.tau * turns
        return states

    def _locate(self, times: Array) -> tuple[NDArray[np.intp], Array]:
        """The step that each time is in, and how far. Times beyond an end are at that end."""
        if np.isnan(times).any():
            raise InvalidInput([Fault("times", "must not be NaN")])
        places = np.clip(times / self.step, 0, len(self.controls))
        before = np.floor(places + _ROUNDING).astype(np.intp)
        return before, np.where(places - before > _ROUNDING, places - before, 0)


def _wrap(angles: Array) -> Array:
    """Leaves those from -pi to pi exactly as they are."""
    return np.asarray(angles - math.tau * np.rint(angles / math.tau))


def _slerp(first: Array, second: Array, share: Array) -> Array:
    """Turns at an even rate, the short way round."""
    cosine = np.sum(first * second, axis=-1, keepdims=True)
    second = np.where(cosine < 0, -second, second)
    arc = np.arccos(np.minimum(np.abs(cosine), 1)) / math.pi

    def weight(part: Array) -> Array:  # sin(part * angle) / sin(angle), also where the angle is 0
        return np.asarray(part * np.sinc(part * arc) / np.sinc(arc))

    return np.asarray(weight(1 - share) * first + weight(share) * second)
