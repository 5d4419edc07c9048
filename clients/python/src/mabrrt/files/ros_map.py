"""The YAML file and the image that ROS's map saver writes."""

import math
from pathlib import Path, PureWindowsPath
from typing import Any, Literal, NoReturn

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ..aliases import File, Json
from ..arrays import pack
from ..errors import Fault, InvalidInput
from .documents import parse_document
from .text import blame, name_of, path_of, read_text

FREE, OCCUPIED, UNKNOWN = 0, 100, -1  # as in ROS's OccupancyGrid
_WHITE = 255
_SAVED_UNKNOWN = 205  # the grey that the map savers write for a cell that was never seen

_Pixels = NDArray[np.float32]
_Cells = NDArray[np.int8]
_Mask = NDArray[np.bool_]


def load_ros_map(file: File, *, unknown: Literal["occupied", "free"] = "occupied") -> Json:
    """A problem's `world.grid`, from a map's YAML file and the image that it names."""
    with blame(name_of(file)):
        refuse_image(file)
        return grid_from(parse_document(read_text(file)) | {"unknown": unknown}, file)


def refuse_image(file: File) -> None:
    if Path(file).suffix.lower() in (".pgm", ".png"):
        raise InvalidInput("an image has no scale; give the map's YAML file, which names it")


def is_ros_map(document: Json) -> bool:
    return "image" in document and "system" not in document


def grid_from(header: Json, file: File) -> Json:
    """`header` is the content of `file`, the map's YAML."""
    resolution = _number(header.get("resolution"), "/resolution")
    if resolution <= 0:
        _refuse("/resolution", "must be above 0")
    origin = _origin(header.get("origin"))
    shades, is_opaque = _read_image(_find_image(header.get("image"), path_of(file)))
    cells = np.flipud(_classify(shades, is_opaque, header))
    cells, origin = walled_if_turned(cells, resolution, origin)
    return {
        "resolution": resolution,
        "origin": origin,
        "unknown": header.get("unknown", "occupied"),
        "data": pack(cells),
    }


def walled_if_turned(
    cells: _Cells, resolution: float, origin: list[float]
) -> tuple[_Cells, list[float]]:
    """The cells and their origin.

    The world's bounds are a box around the grid. Around a turned one that takes in free space,
    through which a path could leave the map.
    """
    x, y, yaw = origin
    if yaw == 0:
        return cells, origin
    x -= resolution * (math.cos(yaw) - math.sin(yaw))
    y -= resolution * (math.sin(yaw) + math.cos(yaw))
    return np.pad(cells, 1, constant_values=OCCUPIED), [x, y, yaw]


def _refuse(field: str, detail: str) -> NoReturn:
    raise InvalidInput([Fault(field, detail)]) from None


def _number(value: Any, field: str) -> float:
    """ROS reads a number in quotes too."""
    if value is None:
        _refuse(field, "is required")
    try:
        if not isinstance(value, bool) and math.isfinite(number := float(value)):
            return number
    except (TypeError, ValueError):
        pass
    _refuse(field, f"must be a number with a decimal point, not {value!r}")


def _origin(origin: Any) -> list[float]:
    if not isinstance(origin, list) or len(origin) != 3:
        _refuse("/origin", "must be [x, y, yaw], with decimal points")
    x, y, yaw = origin
    if str(yaw).lstrip("-") == "nan":  # what ROS 1 saves for a map whose orientation was never set
        yaw = 0
    return [_number(value, f"/origin/{i}") for i, value in enumerate((x, y, yaw))]


def _find_image(name: Any, file: Path) -> Path:
    """The saver writes the path that it was given, which may be another machine's."""
    if not isinstance(name, str) or not name.strip():
        _refuse("/image", "must be the name of the map's image")
    written = PureWindowsPath(name)  # which splits at either kind of slash
    for path in path_of(name), written.as_posix(), written.name:
        if (file.parent / path).is_file():
            return file.parent / path
    _refuse("/image", f"there is no {name}, nor a file of that name beside the map")


def _read_image(path: Path) -> tuple[_Pixels, _Mask]:
    """Each pixel's brightness to the eye (Rec. 601) from 0 to 255, and whether it is opaque."""
    try:
        with Image.open(path) as image:
            if image.mode.startswith("I"):  # 16 bits
                shades = np.rint(np.asarray(image) / 257).astype(np.float32)
                return shades, np.ones(shades.shape, bool)
            pixels = np.asarray(image.convert("RGBA").convert("LA"))
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
        _refuse("/image", f"{path} cannot be read as an image: {error}")
    return pixels[..., 0].astype(np.float32), pixels[..., 1] == _WHITE


def _classify(shades: _Pixels, is_opaque: _Mask, header: Json) -> _Cells:
    """As Nav2's map server does: in single precision, with both thresholds inclusive."""
    free, occupied = _thresholds(header)
    negate = _negate(header.get("negate", 0))
    mode = str(header.get("mode") or "trinary").lower()
    is_known = is_opaque
    if mode == "raw":
        chances = shades / OCCUPIED
        is_known = is_known & (chances <= 1)
    elif mode in ("trinary", "scale"):
        chances = shades / _WHITE if negate else 1 - shades / _WHITE
    else:
        _refuse("/mode", f'must be trinary, scale or raw, not "{mode}"')

    cells = np.full(shades.shape, UNKNOWN, np.int8)
    cells[is_known & (chances >= np.float32(occupied))] = OCCUPIED
    cells[is_known & (chances <= np.float32(free))] = FREE
    # Nav2 saves a free_thresh of 0.25, under which its own grey for unknown would count as free.
    if mode == "trinary" and not negate:
        cells[(shades == _SAVED_UNKNOWN) & (cells == FREE)] = UNKNOWN
    if mode == "raw":  # The daemon knows a saved costmap by the 99s around its walls, and warns.
        cells[cells == OCCUPIED] = np.maximum(shades[cells == OCCUPIED], OCCUPIED - 2)
    return cells


def _thresholds(header: Json) -> tuple[float, float]:
    free = _number(header.get("free_thresh", 0.196), "/free_thresh")
    occupied = _number(header.get("occupied_thresh", 0.65), "/occupied_thresh")
    if not 0 <= occupied <= 1:
        _refuse("/occupied_thresh", "must be from 0 to 1")
    if not 0 <= free <= occupied:
        _refuse("/free_thresh", "must be from 0 to occupied_thresh")
    return free, occupied


def _negate(value: Any) -> bool:
    word = str(value).lower()
    if word in ("1", "1.0", "true", "yes", "on"):
        return True
    if word in ("0", "0.0", "false", "no", "off"):
        return False
    _refuse("/negate", f"must be 0 or 1, not {value!r}")
