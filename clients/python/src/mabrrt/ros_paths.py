"""A trajectory as ROS's nav_msgs/Path."""

import math
from typing import Any, Literal

import numpy as np

from .aliases import Array, Json
from .errors import Error, Fault, InvalidInput
from .splines import SECOND
from .steps import Steps


def ros_path(
    steps: Steps, frame_id: str, start_time: float | None, rate: float | None, ros: Literal[1, 2]
) -> Json:
    keys = time_fields(ros)
    if start_time is not None and not 0 <= start_time < math.inf:
        raise InvalidInput([Fault("start_time", "must be a number of seconds from 0 up")])

    def header(time: float) -> Json:
        stamp = 0 if start_time is None else round(start_time * SECOND) + round(time * SECOND)
        fields = {"stamp": dict(zip(keys, divmod(stamp, SECOND), strict=True))}
        return ({"seq": 0} if ros == 1 else {}) | fields | {"frame_id": frame_id}

    times, states, _ = steps.sample(steps.times_at(rate))
    positions, orientations = _poses(steps, states)
    poses = [
        {"header": header(time), "pose": {"position": _named(at), "orientation": _named(turn)}}
        for time, at, turn in zip(times.tolist(), positions, orientations, strict=True)
    ]
    return {"header": header(0), "poses": poses}


def time_fields(ros: Any) -> tuple[str, str]:
    if ros not in (1, 2):
        raise InvalidInput([Fault("ros", f"must be the number 1 or 2, not {ros!r}")])
    return ("secs", "nsecs") if ros == 1 else ("sec", "nanosec")


def _named(vector: Array) -> Json:
    return dict(zip("xyzw", vector.tolist(), strict=False))


def _poses(steps: Steps, states: Array) -> tuple[Array, Array]:
    """Each state's position in space, and its quaternion."""
    if steps.body is None:
        raise Error("this daemon is too old to say which states place the robot")
    position = steps.body["position"]
    if not 1 <= len(position) <= 3:
        raise InvalidInput(
            "a Path needs a robot with a position in at most 3 dimensions; "
            "give the system a `body`, or use joint_trajectory"
        )
    positions = np.pad(states[:, position], [(0, 0), (0, 3 - len(position))])
    if attitude := _attitude_after(steps, position[-1]):
        attitudes = states[:, attitude]
        return positions, attitudes / np.linalg.norm(attitudes, axis=1, keepdims=True)
    angles = [
        np.zeros(len(states)) if steps.body[name] is None else states[:, steps.body[name]]
        for name in ("heading", "pitch", "roll")
    ]
    return positions, _quaternions(np.array(angles))


def _attitude_after(steps: Steps, component: int) -> list[int]:
    """The x, y, z and w of a quaternion that comes next, by the last letters of their names."""
    if component + 1 not in steps.quaternions:
        return []
    parts = {steps.state_names[i][-1]: i for i in range(component + 1, component + 5)}
    return [parts[letter] for letter in "xyzw"] if parts.keys() == set("xyzw") else []


def _quaternions(angles: Array) -> Array:
    """From a row of turns about z, one about y, and one about x."""
    (cz, cy, cx), (sz, sy, sx) = np.cos(angles / 2), np.sin(angles / 2)
    x, y = cz * cy * sx - sz * sy * cx, cz * sy * cx + sz * cy * sx
    z, w = sz * cy * cx - cz * sy * sx, cz * cy * cx + sz * sy * sx
    return np.column_stack([x, y, z, w])
