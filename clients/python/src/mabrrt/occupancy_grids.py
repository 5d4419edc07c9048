"""ROS's OccupancyGrid and Nav2's Costmap, as a grid and a cost map."""

import base64
import math
import os
from collections.abc import Mapping
from typing import Any, Literal, NamedTuple, NoReturn

import numpy as np
from numpy.typing import NDArray

from .aliases import Json
from .arrays import pack
from .errors import Fault, InvalidInput
from .files.documents import parse_document
from .files.ros_map import FREE, OCCUPIED, UNKNOWN, walled_if_turned
from .files.text import blame, name_of, read_text
from .plan_warnings import PlanWarning, issue

# Nav2's costs. In an OccupancyGrid it publishes 1 to 252 as 1 to 98, and these as 99, 100 and -1.
_HIGHEST_COST, _INSCRIBED, _LETHAL, _NO_INFORMATION = 252, 253, 254, 255

_LIKELY = 65  # per cent, from which ROS's map saver draws a wall
_MOST_TILT = 1e-3  # radians

_Bytes = NDArray[np.uint8]


class Maps(NamedTuple):
    grid: Json  # for `world.grid`
    cost_map: Json  # for the `map` of a `reward_field` cost


def load_occupancy_grid(
    message: Any,
    *,
    unknown: Literal["occupied", "free"] = "occupied",
    lethal: int | None = None,
    cost_penalty: float = 2,
    packed: bool = True,
) -> Maps:
    """Reads a nav_msgs/OccupancyGrid or a nav2_msgs/Costmap: an object, a dict or a YAML file.

    Only lethal cells are obstacles. Inflation goes into the cost map, where a metre at the highest
    cost counts as 1 + `cost_penalty` metres of free space, as in Nav2's Smac planners. For a map of
    probabilities, `lethal` is the least that is an obstacle; by default 100, as in Nav2.

    Unless `packed`, the cells stay NumPy arrays, which is quicker for a `Replanner`.
    """
    if isinstance(message, str | os.PathLike):
        with blame(name_of(message)):
            fields = parse_document(read_text(message))
            return load_occupancy_grid(
                fields, unknown=unknown, lethal=lethal, cost_penalty=cost_penalty, packed=packed
            )
    if unknown not in ("occupied", "free"):
        _refuse("unknown", f'must be "occupied" or "free", not {unknown!r}')
    if not 0 <= cost_penalty < math.inf:
        _refuse("cost_penalty", "must be a number from 0 up")

    is_costmap = _member(message, "metadata") is not None
    if not is_costmap and _member(message, "info") is None:
        raise InvalidInput("this is no OccupancyGrid, which has info, nor a Costmap, with metadata")
    info = "/metadata" if is_costmap else "/info"
    sides = ("size_y", "size_x") if is_costmap else ("height", "width")
    values = _cells(message, *(_count(message, f"{info}/{side}") for side in sides))
    costs = _costs(values, is_costmap, lethal)
    resolution = _resolution(message, f"{info}/resolution")
    origin = _origin(message, f"{info}/origin")
    frame: Json = {"resolution": resolution, "origin": origin}

    occupancies = np.full(_NO_INFORMATION + 1, FREE, np.int8)
    occupancies[[_LETHAL, _NO_INFORMATION]] = OCCUPIED, UNKNOWN
    cells = occupancies[costs]
    if unknown == "free":  # and so is all that lies outside
        cells, origin = walled_if_turned(cells, resolution, origin)
    keep = pack if packed else np.asarray
    grid = frame | {"origin": origin, "unknown": unknown, "data": keep(cells)}

    shares = np.minimum(np.arange(_NO_INFORMATION + 1) / _HIGHEST_COST, 1)
    rewards = (1 - shares) * cost_penalty / (1 + cost_penalty)
    return Maps(grid, frame | {"rewards": keep(rewards.astype(np.float32)[costs])})


# ---- What the values mean ------------------------------------------------------------------------


def _costs(values: _Bytes, is_costmap: bool, lethal: int | None) -> _Bytes:
    """On Nav2's scale, which some nodes copy into an OccupancyGrid as it is."""
    present = np.flatnonzero(np.bincount(values.ravel()))
    beyond = present[(present > OCCUPIED) & (present < _NO_INFORMATION)]
    if is_costmap or (beyond >= _INSCRIBED).any():
        if lethal is not None:
            _refuse("lethal", "is for values from 0 to 100; of Nav2's costs, 254 is lethal")
        return values
    if beyond.size:
        detail = f"has {beyond[-1]}, above an OccupancyGrid's 100, but not Nav2's 253 or 254"
        _refuse("/data", detail)
    if lethal is not None and lethal not in range(1, OCCUPIED + 1):
        _refuse("lethal", "must be a whole number from 1 to 100")
    has_likely_walls = ((present >= _LIKELY) & (present < OCCUPIED)).any()
    if lethal is None and has_likely_walls and not _looks_inflated(values.view(np.int8)):
        detail = (
            f"Only cells of 100 are obstacles, but those from {_LIKELY} to 99 do not look like "
            f"inflation. If they are probabilities, give lethal={_LIKELY}; if not, lethal=100."
        )
        issue([PlanWarning("scene_unclear", detail, "/data")])

    costs = np.full(_NO_INFORMATION + 1, _NO_INFORMATION, np.uint8)
    costs[:OCCUPIED] = [FREE, *np.rint(np.linspace(1, _HIGHEST_COST, 98)), _INSCRIBED]
    costs[int(lethal or OCCUPIED) : OCCUPIED + 1] = _LETHAL
    return costs[values]


def _looks_inflated(cells: NDArray[np.int8]) -> bool:
    """Nav2 rings a costmap's walls with 99, though not its keep-out zones. As in the daemon."""
    first, second = cells.ravel()[:-1], cells.ravel()[1:]
    is_edge = (first == OCCUPIED) != (second == OCCUPIED)
    beside = np.minimum(first[is_edge], second[is_edge])
    return bool(np.count_nonzero(beside == OCCUPIED - 1) > np.count_nonzero(beside >= FREE) // 4)


# ---- The message's fields ------------------------------------------------------------------------


def _refuse(field: str, detail: str) -> NoReturn:
    raise InvalidInput([Fault(field, detail)]) from None


def _member(message: Any, pointer: str) -> Any:
    """None if there is none."""
    for key in pointer.strip("/").split("/"):
        message = message.get(key) if isinstance(message, Mapping) else getattr(message, key, None)
    return message


def _number(message: Any, pointer: str, default: float | None = None) -> float:
    value = _member(message, pointer)
    if value is None and default is not None:
        return default
    try:
        if math.isfinite(number := float(value)):
            return number
    except (TypeError, ValueError, OverflowError):
        pass
    _refuse(pointer, "is required" if value is None else f"must be a number, not {value!r}")


def _count(message: Any, pointer: str) -> int:
    count = _number(message, pointer)
    if count < 1 or not count.is_integer():
        _refuse(pointer, f"must be a whole number above 0, not {count:g}")
    return int(count)


def _resolution(message: Any, pointer: str) -> float:
    """The message's single precision turns 0.05 into 0.0500000007, which this undoes."""
    resolution = _number(message, pointer)
    if not 0 < resolution <= float(np.finfo(np.float32).max):
        _refuse(pointer, "must be above 0, and fit single precision")
    single = np.float32(resolution)
    return float(str(single)) if float(single) == resolution else resolution


def _origin(message: Any, pointer: str) -> list[float]:
    """A quaternion that was never set is all zeros in ROS 1, and turns nothing."""
    place = [_number(message, f"{pointer}/position/{axis}") for axis in "xy"]
    pointer += "/orientation"
    if _member(message, pointer) is None:
        return [*place, 0]
    x, y, z, w = (
        _number(message, f"{pointer}/{axis}", 0 if axis != "w" else None) for axis in "xyzw"
    )
    if math.hypot(x, y) > _MOST_TILT / 2 * math.hypot(z, w):
        _refuse(pointer, "tilts the map; it may only turn it about z")
    return [*place, math.remainder(2 * math.atan2(z, w), math.tau)]


def _cells(message: Any, rows: int, columns: int) -> _Bytes:
    """As unsigned bytes, so that -1 is 255."""
    data = _member(message, "data")
    try:
        if isinstance(data, str):  # as rosbridge sends bytes
            data = base64.b64decode(data, validate=True)
        values = np.frombuffer(data, np.uint8) if isinstance(data, bytes) else np.asarray(data)
    except ValueError:
        _refuse("/data", "must be a list of numbers, or bytes")
    if values.size and values.dtype.kind == "U" and values.flat[-1] == "...":
        _refuse("/data", "is cut short; give `ros2 topic echo` the option --full-length")
    if values.dtype.kind not in "iuf":
        _refuse("/data", "must be a list of numbers, or bytes")
    if values.shape not in ((rows * columns,), (rows, columns)):
        found = " x ".join(map(str, values.shape))
        _refuse("/data", f"has {found} cells, but needs {rows} rows of {columns}")
    if values.itemsize > 1:
        is_byte = (values >= -128) & (values <= _NO_INFORMATION) & (values == np.rint(values))
        if not is_byte.all():
            index = int(np.argmin(is_byte))
            _refuse(f"/data/{index}", f"is {values.flat[index]}, which is no cell's value")
        values = values.astype(np.int16)
    return values.astype(np.uint8).reshape(rows, columns)
