"""Where IPOPT starts from."""

from dataclasses import dataclass

import numpy as np

from tests.properties.common import Array

from ...common.daemon import Json
from .model import Model


@dataclass(frozen=True)
class Guess:
    """A row for each knot, and for each interval between two."""

    states: Array
    controls: Array
    duration: float


def straight_line(model: Model, duration: float, intervals: int) -> Guess:
    """To the nearest state of the goal, with every control in the middle of its range."""
    end = model.start.clip(*model.goal_box(model.start))
    middle = [(control.min + control.max) / 2 for control in model.robot.controls]
    states = np.linspace(model.start, end, intervals + 1)
    return Guess(states, np.tile(middle, (intervals, 1)), duration)


def along(model: Model, trajectory: Json, intervals: int) -> Guess:
    """One of the daemon's trajectories, at evenly spaced knots, with its angles unwrapped."""
    advance, step = model.integrator(1), trajectory["step"]
    states, controls = [model.start], []
    for control, duration in zip(trajectory["controls"], trajectory["durations"], strict=True):
        for _ in range(round(duration / step)):
            state, _ = advance(states[-1], [*control, *[0] * model.slack_count], step)
            states.append(state.full().ravel())
            controls.append(control)

    def at_knots(rows: Array) -> Array:
        knots, steps = np.linspace(0, len(rows) - 1, intervals + 1), np.arange(len(rows))
        return np.column_stack([np.interp(knots, steps, column) for column in rows.T])

    # Each interval gets the mean of its controls, so that no short burn is lost.
    integrals = at_knots(np.cumsum([np.zeros(len(controls[0])), *controls], axis=0))
    means = np.diff(integrals, axis=0) * intervals / len(controls)
    return Guess(at_knots(np.array(states)), means, trajectory["duration"])
