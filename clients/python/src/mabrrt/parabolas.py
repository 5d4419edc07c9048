"""The points of splines.py, for a robot arm under `acceleration`.

ROS's controller joins two points that have accelerations by a quintic, which is the plan's own
parabola if both lie on it. But the plan's acceleration jumps at its corners, which one point
cannot say. So a corner gets two, a moment to either side, and between them the acceleration goes
evenly from one value to the other.

That motion is the plan's mean over a sliding window of that length, w. A mean keeps the limits on
position, speed and acceleration. On a parabola it differs only in position, by a w^2 / 24: some
nanoradians. All positions are shifted so that the first is the start.
"""

from __future__ import annotations

import numpy as np

from .splines import SECOND, Points, step_in_nanoseconds
from .steps import Steps

# Half of that window, in nanoseconds. In a much shorter one, the rounding of positions would show
# as acceleration.
_HALF_WINDOW = 25_000

# A change in acceleration, and a last speed, that are only rounding. The controller refuses a last
# point that moves at all.
_ROUNDING = 1e-9


def parabola_points(
    steps: Steps, columns: list[int], rate: float | None, with_velocities: bool
) -> Points:
    step, count = step_in_nanoseconds(steps), len(steps.controls)
    slowing = steps.step * SECOND / step
    half = min(_HALF_WINDOW, step // 4) if with_velocities else 0
    knots = steps.unwrapped()
    speeds = slowing * knots[:, len(steps.control_names) :][:, columns]
    speeds[-1, np.abs(speeds[-1]) < _ROUNDING] = 0
    held = slowing**2 * steps.controls[:, columns] if count else np.zeros_like(speeds)

    # Put each corner's points in place of any others in its window.
    corners = step * (1 + np.flatnonzero((np.abs(np.diff(held, axis=0)) > _ROUNDING).any(axis=1)))
    if rate is None:
        stamps = np.arange(count) * step
    else:
        stamps = np.rint(steps.times_at(rate)[:-1] * SECOND).astype(np.int64)
    stamps = np.union1d(stamps, [count * step])
    begun = np.searchsorted(corners - 2 * half, stamps)
    ended = np.searchsorted(corners + 2 * half, stamps, side="right")
    stamps = np.union1d(stamps[begun == ended], corners - half)
    stamps = np.union1d(stamps, corners + half)

    # Go from the nearest knot, so that both points of a corner are rounded alike.
    nearest = (stamps + step // 2) // step
    since = ((stamps - nearest * step) / SECOND)[:, None]
    accelerations = held[np.minimum(stamps // step, len(held) - 1)]
    shift = since * (speeds[nearest] + since / 2 * accelerations)
    shift += (accelerations - held[0]) * (half / SECOND) ** 2 / 6
    fields = {
        "positions": knots[nearest][:, columns] + shift,
        "velocities": speeds[nearest] + since * accelerations,
        "accelerations": accelerations,
    }
    if not with_velocities:
        fields |= {name: accelerations[:, :0] for name in ("velocities", "accelerations")}
    return Points(stamps, fields)
