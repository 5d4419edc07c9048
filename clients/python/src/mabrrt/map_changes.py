"""A map that keeps changing, as rectangles of cells that differ from the stored one's."""

import zlib
from collections.abc import Iterator, Mapping
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from .aliases import Json
from .arrays import pack, unpack
from .errors import Fault, InvalidInput
from .files.ros_map import OCCUPIED, walled_if_turned

_Cells = NDArray[Any]

_CELL_FIELDS = "data", "rewards", "image"
_GAP = 8  # unchanged rows or columns that are worth a second rectangle

# A patch is sent again in every cycle. Beyond these, it is cheaper to store the map anew, once.
_MOST_RECTANGLES = 256
_MOST_CELLS = 100_000


class ChangingMap:
    """A problem's grid or its cost map. `name` is the option that changes it."""

    def __init__(self, name: str, stored: Json | None) -> None:
        self.latest = stored
        self.rectangles: list[Json] | None = []  # None if `latest` has to be stored
        self._name = name
        self._stored = stored

    def mark_stored(self) -> None:
        self._stored, self.rectangles = self.latest, []

    def change(self, new: Any) -> None:
        """Takes a whole map, or only its cells."""
        latest = self._completed(new)
        self.latest, self.rectangles = latest, None
        if not self._stored:
            return
        field = _cell_field(self._stored)
        if field == "image" or field not in latest:
            return
        if not isinstance(self._stored[field], np.ndarray):
            self._stored = self._stored | {field: self._cells(self._stored[field], field)}
        self.latest = _with_wall_of(self._stored, latest)
        if _is_same_frame(self._stored, self.latest, field):
            self.rectangles = _differences(self._stored[field], self.latest[field], field)

    def _completed(self, new: Any) -> Json:
        """With the settings that it leaves out as they were, and with its own copy of the cells."""
        old = self.latest or {}
        settings = {key: old[key] for key in old.keys() - {*_CELL_FIELDS, "negate"}}
        if not isinstance(new, Mapping) or "base64" in new:
            field = "rewards" if _cell_field(old) == "rewards" else "data"
            return settings | {field: self._fitted(self._cells(new, field))}
        if not (field := _cell_field(new)):
            self._refuse("has no cells")
        own = {key: value for key, value in new.items() if value is not None}
        return settings | own | {field: self._cells(new[field], field)}

    def _fitted(self, cells: _Cells) -> _Cells:
        """Bare cells must fill the last map, or all of a turned grid but its wall."""
        if not self.latest:
            self._refuse("needs a resolution and an origin, since the problem has no such map")
        old = self.latest[_cell_field(self.latest)]
        shape = tuple(old["shape"]) if isinstance(old, Mapping) else np.shape(old)
        if self._name == "grid" and _is_turned(self.latest) and _walled_shape(cells) == shape:
            return np.pad(cells, 1, constant_values=OCCUPIED)
        if cells.shape != shape:
            self._refuse(f"has the shape {cells.shape}, but the map's is {shape}")
        return cells

    def _cells(self, values: Any, field: str) -> _Cells:
        try:
            cells = unpack(values)
        except (KeyError, TypeError, ValueError, zlib.error) as error:
            self._refuse(f"has cells that cannot be read: {error}")
        if cells.ndim != 2 or cells.dtype.kind not in "biuf":
            self._refuse("must have rows of numbers as its cells")
        return (
            cells * np.int8(OCCUPIED) if cells.dtype == bool and field == "data" else cells.copy()
        )

    def _refuse(self, detail: str) -> NoReturn:
        raise InvalidInput([Fault(self._name, detail)]) from None


def _cell_field(document: Mapping[str, Any]) -> str:
    return next((field for field in _CELL_FIELDS if document.get(field) is not None), "")


def _is_turned(document: Json) -> bool:
    origin = document.get("origin", [])
    return np.shape(origin) == (3,) and bool(origin[2] != 0)


def _walled_shape(cells: _Cells) -> tuple[int, ...]:
    return tuple(side + 2 for side in cells.shape)


def _with_wall_of(stored: Json, new: Json) -> Json:
    """A turned grid from a file has a wall around it, which the same from a message may lack."""
    if "data" in new and _is_turned(new) and _walled_shape(new["data"]) == stored["data"].shape:
        cells, origin = walled_if_turned(new["data"], new["resolution"], new["origin"])
        walled = new | {"data": cells, "origin": origin}
        return walled if _is_same_frame(stored, walled, "data") else new
    return new


def _is_same_frame(stored: Json, new: Json, field: str) -> bool:
    stored = {"unknown": "occupied", "origin": [0, 0, 0]} | stored

    def is_same(key: str) -> bool:
        if key == field:
            return bool(new[key].shape == stored[key].shape)
        return key in stored and np.array_equal(new[key], stored[key])

    return all(map(is_same, new))


def _differences(stored: _Cells, new: _Cells, field: str) -> list[Json] | None:
    """None if they cannot go as a patch."""
    is_changed = stored != new
    if new.dtype.kind == "f":
        is_changed &= ~(np.isnan(stored) & np.isnan(new))
    found, cell_count = [], 0
    for rows, columns in _rectangles(is_changed):
        found.append((rows, columns))
        cell_count += new[rows, columns].size
        if len(found) > _MOST_RECTANGLES or cell_count > _MOST_CELLS:
            return None
        if field == "data" and 0 < new[rows, columns].max() <= 1:
            return None  # The daemon would take it for a mask, and refuse it.
    return [
        {"row": rows.start, "column": columns.start, field: pack(new[rows, columns])}
        for rows, columns in found
    ]


def _rectangles(is_changed: NDArray[np.bool_]) -> Iterator[tuple[slice, slice]]:
    """Cuts along the wide gaps between rows, then between columns, then between rows again."""
    for band in _runs(is_changed.any(axis=1)):
        for columns in _runs(is_changed[band].any(axis=0)):
            for rows in _runs(is_changed[band, columns].any(axis=1)):
                yield slice(band.start + rows.start, band.start + rows.stop), columns


def _runs(is_set: Any) -> Iterator[slice]:
    places = np.flatnonzero(is_set)
    for run in np.split(places, np.flatnonzero(np.diff(places) > _GAP) + 1):
        if run.size:
            yield slice(int(run[0]), int(run[-1]) + 1)
