"""NumPy arrays in JSON."""

import array
import base64
import json
import math
import zlib
from collections import deque
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from .aliases import Json
from .errors import Fault, InvalidInput

# The fields in which the daemon takes a packed array, by the key that holds them.
_PACKED_FIELDS = {
    "grid": ("data", "image"),
    "map": ("data", "rewards"),
    "cells": ("data",),
    "cost_cells": ("data", "rewards"),
    "layers": ("weights",),
    "clouds": ("points",),
}


def as_array(values: Any, dtype: DTypeLike | None = None) -> NDArray[Any]:
    """As `np.asarray`, but also of PyTorch's tensors that need a gradient, or are on a GPU."""
    return np.asarray(_without_tensors(values), dtype)


def _without_tensors(values: Any) -> Any:
    if isinstance(values, list | tuple):
        return [_without_tensors(each) for each in values]
    if not hasattr(values, "detach"):
        return values
    if "bfloat16" in str(values.dtype):  # which NumPy lacks
        values = values.float()
    return values.numpy(force=True)


def pack(values: NDArray[Any]) -> Json:
    content = values.astype(values.dtype.newbyteorder("<")).tobytes()
    return {
        "dtype": values.dtype.name,
        "shape": list(values.shape),
        "compression": "zlib",
        "base64": base64.b64encode(zlib.compress(content)).decode(),
    }


def unpack(values: Any) -> NDArray[Any]:
    """From an array that is packed or listed. A null becomes NaN."""
    if not isinstance(values, Mapping):
        listed = np.asarray(values)
        return listed.astype(float) if listed.dtype == object else listed
    content = base64.b64decode(values["base64"])
    if values.get("compression") == "zlib":
        content = zlib.decompress(content)
    dtype = np.dtype(values["dtype"]).newbyteorder("<")
    return np.frombuffer(content, dtype).reshape(values["shape"])


def pack_coordinates(values: NDArray[Any]) -> Json:
    """In single precision, if that loses nothing."""
    with np.errstate(over="ignore"):
        single = values.astype(np.float32)
    return pack(single if np.array_equal(single, values) else values)


def to_json(document: Mapping[str, Any]) -> bytes:
    """Takes whatever NumPy takes for an array, and names the field that JSON cannot hold."""
    faults: list[Fault] = []
    try:
        plain = _plain(document, (), faults)
    except RecursionError:
        raise InvalidInput("the document holds itself, or is nested too deeply") from None
    if faults:
        raise InvalidInput(faults[:50])
    return json.dumps(plain, separators=(",", ":")).encode()


def _plain(value: Any, path: tuple[str | int, ...], faults: list[Fault]) -> Any:
    if isinstance(value, array.array) or hasattr(value, "__array__"):
        value = as_array(value)
    if isinstance(value, np.ndarray) and _may_pack(path) and value.dtype.kind in "biuf":
        return pack(value)
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, Mapping):
        value = _with_packed_mesh(value)
        return {str(key): _plain(item, (*path, str(key)), faults) for key, item in value.items()}
    if isinstance(value, list | tuple | range | deque | Iterator):
        return [_plain(item, (*path, index), faults) for index, item in enumerate(value)]
    if isinstance(value, float) and not math.isfinite(value):
        faults.append(Fault(_pointer(path), f"is {value}; for no bound or no value, give None"))
    elif not isinstance(value, str | int | float | None):
        faults.append(Fault(_pointer(path), f"is a {type(value).__name__}, which JSON cannot hold"))
    return value


def _with_packed_mesh(members: Mapping[Any, Any]) -> Mapping[Any, Any]:
    """Only a mesh has `faces`. A polygon's `vertices` must stay a list."""
    arrays = {key: members.get(key) for key in ("vertices", "faces")} if "faces" in members else {}
    packed = {
        key: pack(value)
        for key, value in arrays.items()
        if isinstance(value, np.ndarray) and value.dtype.kind in "iuf"
    }
    return {**members, **packed} if packed else members


def _may_pack(path: tuple[str | int, ...]) -> bool:
    keys = [key for key in path if isinstance(key, str)]
    return len(keys) >= 2 and path[-1] in _PACKED_FIELDS.get(keys[-2], ())


def _pointer(path: tuple[str | int, ...]) -> str:
    return "".join("/" + str(key).replace("~", "~0").replace("/", "~1") for key in path)
