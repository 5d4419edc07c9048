"""Points from which ROS's joint_trajectory_controller makes the planned motion, and no other.

It joins two points by a straight line if they have no velocities, and by a cubic if they do. A
plan's velocity jumps at its corners, which one point with one velocity cannot say. So a corner
gets two more, a moment apart: one on the way in, and one as far along the way out. The cubic
between those is a parabola, whose velocity goes evenly from one to the other and so stays within
the limits that both keep. All other cubics are straight.

The start and the end are corners too. The controller refuses a last point that moves, and would
take a run-up to a first one that does.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .aliases import Array
from .errors import InvalidInput
from .steps import Steps

# Times are in whole nanoseconds.
Stamps = NDArray[np.int64]
SECOND = 10**9
_LONGEST = (2**31 - 1) * SECOND

# A turn takes this long, and starts this long after its corner's time, so that a controller whose
# ticks fall on the steps never meets its acceleration. In a shorter one, the rounding of positions
# would show as speed.
_TURN = 100
_CORNER = 3 * _TURN  # from a corner's time until the next point may come


class Points(NamedTuple):
    stamps: Stamps
    fields: dict[str, Array]  # by the message's names, with a row for each stamp


def step_in_nanoseconds(steps: Steps) -> int:
    """Rounded up, which never makes a joint faster."""
    step = max(math.ceil(steps.step * SECOND * (1 - 1e-15)), _CORNER)
    if max(len(steps.controls), 1) * step > _LONGEST:
        raise InvalidInput("this trajectory lasts longer than a ROS message can say")
    return step


def spline_points(
    steps: Steps, columns: list[int], rate: float | None, with_velocities: bool
) -> Points:
    step, count = step_in_nanoseconds(steps), len(steps.controls)

    # Row i of `moves` leads to row i of `knots`. The first and the last are at rest.
    knots = steps.unwrapped()[:, columns]
    moves = np.diff(knots, axis=0, prepend=knots[:1], append=knots[-1:])
    corners = _corners(knots, moves) * step

    if rate is None:
        stamps = np.arange(count + 1) * step
    else:
        stamps = np.rint(steps.times_at(rate)[:-1] * SECOND).astype(np.int64)
        stamps = np.union1d(_clear_of(corners, stamps), [*corners, count * step])

    # The middle of each turn is its corner, so the whole motion is late by that much.
    delay = 0
    if with_velocities:
        stamps = np.union1d(stamps, np.concatenate([corners + _TURN, corners + 2 * _TURN]))
        delay = 3 * _TURN // 2

    before, since = np.divmod(stamps - delay, step)
    positions = knots[np.maximum(before, 0)] + moves[before + 1] * (since / step)[:, None]
    velocities = moves[before + 1] * (SECOND / step)
    velocities = velocities if with_velocities else velocities[:, :0]
    return Points(stamps, {"positions": positions, "velocities": velocities})


def _corners(knots: Array, moves: Array) -> NDArray[np.intp]:
    """The knots at which a velocity changes by more than rounding explains."""
    rounding = 16 * np.spacing(np.abs(knots).max(axis=0))
    return np.flatnonzero((np.abs(np.diff(moves, axis=0)) > rounding).any(axis=1))


def _clear_of(corners: Stamps, stamps: Stamps) -> Stamps:
    """Those that would not crowd a corner's own points."""
    begun = np.searchsorted(corners - _TURN, stamps)
    ended = np.searchsorted(corners + _CORNER, stamps, side="right")
    return np.compress(begun == ended, stamps)
