"""Files of points."""

import io
import re
from pathlib import Path

import numpy as np

from ..aliases import Array, Json
from ..arrays import pack_coordinates
from ..errors import InvalidInput, require_extra
from .meshes import open_with_trimesh

SUFFIXES = (".pcd", ".ply", ".xyz", ".npy")


def read_cloud(path: Path) -> Json:
    """Its `points`, packed. Those that are not finite are left out, as sensors mark no return."""
    suffix = path.suffix.lower()
    if suffix not in SUFFIXES:
        raise InvalidInput(f"a cloud's file must end in {', '.join(SUFFIXES)}")
    if suffix == ".ply":
        require_extra("mesh", "trimesh")
    read = {".pcd": _read_pcd, ".ply": _read_ply, ".xyz": _read_xyz, ".npy": _read_npy}[suffix]
    content = path.read_bytes()
    try:
        points = read(content).astype(float)
    except Exception as error:  # The libraries fail in many ways.
        raise InvalidInput(f"it is not a sound {suffix} file: {error}") from None
    points = points[np.isfinite(points).all(axis=1)]
    if not len(points):
        raise InvalidInput("it holds no points")
    return {"points": pack_coordinates(points)}


def _read_npy(content: bytes) -> Array:
    points: Array = np.load(io.BytesIO(content))
    if points.ndim < 2 or points.shape[-1] != 3:
        raise ValueError(f"its shape is {points.shape}, and should end in 3")
    return points.reshape(-1, 3)


def _read_ply(content: bytes) -> Array:
    parts = open_with_trimesh(content, ".ply").geometry.values()
    return np.concatenate([np.empty((0, 3)), *(part.vertices for part in parts)])


def _read_xyz(content: bytes) -> Array:
    """Further columns, such as colours, are passed over."""
    return _columns(content.decode("utf-8-sig").replace(",", " "), [0, 1, 2])


def _columns(text: str, columns: list[int]) -> Array:
    lines = [line for line in text.splitlines() if line.partition("#")[0].strip()]
    return np.loadtxt(lines, usecols=columns, ndmin=2) if lines else np.empty((0, 3))


# ---- The Point Cloud Library's format ------------------------------------------------------------


def _read_pcd(content: bytes) -> Array:
    """As in the library, VIEWPOINT says where the sensor was, and moves no point."""
    if not (last := re.search(rb"^DATA[ \t]+(\w+)[ \t\r]*\n", content, re.MULTILINE)):
        raise ValueError("its header has no line DATA")
    lines = content[: last.start()].decode(errors="replace").splitlines()
    header = {words[0]: words[1:] for words in map(str.split, lines) if words}
    if missing := {"FIELDS", "SIZE", "TYPE", "POINTS"} - header.keys():
        raise ValueError(f"its header has no line {min(missing)}")
    names, count, body = header["FIELDS"], int(header["POINTS"][0]), content[last.end() :]
    if not {"x", "y", "z"} <= set(names):
        raise ValueError("its FIELDS must include x, y and z")
    axes = [names.index(axis) for axis in "xyz"]
    repeats = [int(each) for each in header.get("COUNT", ["1"] * len(names))]

    if last[1] == b"ascii":
        points = _columns(body.decode(), [sum(repeats[:axis]) for axis in axes])
        if len(points) != count:
            raise ValueError(f"it has {len(points)} points, but its header says {count}")
        return points

    # Each point's fields lie together. Compressed, each field's values do.
    sizes = [int(size) * repeat for size, repeat in zip(header["SIZE"], repeats, strict=True)]
    is_compressed = last[1] == b"binary_compressed"
    if is_compressed:
        body = _decompress_lzf(body[8 : 8 + int.from_bytes(body[:4], "little")])
    if len(body) < count * sum(sizes):
        raise ValueError("it is cut short")
    columns = []
    for axis in axes:
        dtype = f"<{header['TYPE'][axis].lower()}{header['SIZE'][axis]}"
        offset = sum(sizes[:axis]) * (count if is_compressed else 1)
        stride = sizes[axis] if is_compressed else sum(sizes)
        columns.append(np.ndarray(count, dtype, body, offset, (stride,)))
    return np.stack(columns, axis=1)


def _decompress_lzf(packed: bytes) -> bytes:
    """A control byte below 32 announces plain bytes. Any other repeats some earlier ones."""
    plain, at = bytearray(), 0
    while at < len(packed):
        control = packed[at]
        if control < 32:
            plain += packed[at + 1 : at + control + 2]
            at += control + 2
            continue
        is_long = control >> 5 == 7
        length = (control >> 5) + 2 + (packed[at + 1] if is_long else 0)
        at += 3 if is_long else 2
        distance = ((control & 31) << 8) + packed[at - 1] + 1
        if distance > len(plain):
            raise ValueError("its compressed data is broken")
        start = len(plain) - distance
        plain += (plain[start : start + length] * (length // distance + 1))[:length]
    return bytes(plain)
