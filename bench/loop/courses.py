"""The maps and robots to drive, the crates that appear, and what is judged from the map alone."""

import base64
import functools
import math
import zlib
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy import ndimage

from ..common.daemon import Json
from ..common.floor_plans import GOAL_TOLERANCE, warehouse
from ..common.generators import box
from ..common.problems import data_file, read_problem
from .robots import Array, Robot

MARGIN = 0.05
NAV2_MAPS, OWN_MAP = ("depot", "warehouse"), "racks"

_DRIVE = {"min_vel": -0.3, "max_vel": 1, "min_angular_vel": -1, "max_angular_vel": 1}
_DRIVE_SIZE = {"size": [0.6, 0.45]}
_MOTORS = {"max_acc_abs": 0.5, "max_angular_acc": 1.5}
_CART = {"wheelbase": 0.45, "min_vel": -0.5, "max_vel": 1, "size": [0.7, 0.45]}
ROBOTS = {
    "diff": Robot({"type": "unicycle1_v0", "parameters": _DRIVE | _DRIVE_SIZE}),
    "diff2": Robot({"type": "unicycle2_v0", "parameters": _DRIVE | _DRIVE_SIZE | _MOTORS}),
    "cart": Robot({"type": "bicycle", "parameters": _CART}),
    "forward": Robot({"type": "bicycle", "parameters": _CART | {"min_vel": 0}}),
}


@dataclass(frozen=True)
class Crate:
    """A square of cells, which the planner is told of as those or as a box."""

    row: int
    column: int
    side: int
    is_cells: bool

    def cells(self) -> Json:
        return {"row": self.row, "column": self.column, "data": [[100] * self.side] * self.side}


class Floor:
    """A grid that is not turned, and the route to drive on it. Unknown cells are walls."""

    def __init__(self, grid: Json, start: list[float], goal: list[float]) -> None:
        self.grid, self.start, self.goal = grid, start, goal
        self.resolution: float = grid["resolution"]
        self._origin = np.array(grid["origin"][:2])
        content = zlib.decompress(base64.b64decode(grid["data"]["base64"]))
        self._is_wall = np.frombuffer(content, np.int8).reshape(grid["data"]["shape"]) != 0
        is_free = np.pad(~self._is_wall, 1)
        self._room = ndimage.distance_transform_edt(is_free)[1:-1, 1:-1] * self.resolution

    def crate_at(self, place: Array, side: float, is_cells: bool) -> Crate | None:
        """None if it would stick out of the grid."""
        count = round(side / self.resolution)
        row, column = self._cell_at(place - side / 2)
        rows, columns = self._is_wall.shape
        fits = 0 <= row <= rows - count and 0 <= column <= columns - count
        return Crate(row, column, count, is_cells) if fits else None

    def shape_of(self, crate: Crate) -> Json:
        center = self._place_of(crate.row + crate.side / 2, crate.column + crate.side / 2)
        return box(center.tolist(), [crate.side * self.resolution] * 2)

    def outline_of(self, crate: Crate) -> shapely.Polygon:
        far = self._place_of(crate.row + crate.side, crate.column + crate.side)
        return shapely.box(*self._place_of(crate.row, crate.column), *far)

    @functools.cached_property
    def walls(self) -> shapely.STRtree:
        """A box for each run of wall cells in a row, and the same for a ring around the grid."""
        is_wall = np.pad(np.pad(self._is_wall, 1, constant_values=True), [(0, 0), (1, 1)])
        rows, columns = np.nonzero(np.diff(is_wall, axis=1))
        low = self._place_of(rows[::2] - 1, columns[::2] - 1)
        high = self._place_of(rows[::2], columns[1::2] - 1)
        return shapely.STRtree(shapely.box(*low.T, *high.T))

    def has_way(self, crates: list[Crate], ends: Array, radius: float, detour: float) -> bool:
        """For a disc, from near one end to near the other, within `detour` of the box they span."""
        reach = math.ceil(radius / self.resolution) + 1
        fits = self._room >= reach * self.resolution
        for crate in crates:
            fits[_around(crate.row, crate.column, reach, crate.side)] = False
        cells = np.array([self._cell_at(end) for end in ends])
        slack = int(min(detour / self.resolution, max(fits.shape)))
        low, high = np.maximum(cells.min(axis=0) - slack, 0), cells.max(axis=0) + slack + 1
        regions, _ = ndimage.label(fits[low[0] : high[0], low[1] : high[1]])
        first, last = (regions[_around(row, column, reach // 2)] for row, column in cells - low)
        return bool(np.intersect1d(first, last).any())

    def _cell_at(self, place: Array) -> tuple[int, int]:
        column, row = (place - self._origin) // self.resolution
        return int(row), int(column)

    def _place_of(self, row: float | NDArray[np.intp], column: float | NDArray[np.intp]) -> Array:
        return np.asarray(self._origin + self.resolution * np.array([column, row]).T)


def _around(row: int, column: int, reach: int, side: int = 1) -> tuple[slice, ...]:
    return tuple(slice(max(first - reach, 0), first + side + reach) for first in (row, column))


@functools.cache
def floor_of(name: str) -> Floor:
    if name == OWN_MAP:
        return Floor(warehouse(1, 16, 11, 0.05).grid(), [1.2, 1.2, 0], [14.5, 9.5, 0])
    query = read_problem(data_file(f"ground/queries/{name}-diff.json")).document
    return Floor(query["world"]["grid"], query["start"], query["goal"]["state"])


@dataclass(frozen=True)
class Course:
    map_name: str
    robot_name: str

    def __str__(self) -> str:
        return f"{self.map_name}-{self.robot_name}"

    @property
    def floor(self) -> Floor:
        return floor_of(self.map_name)

    @property
    def robot(self) -> Robot:
        return ROBOTS[self.robot_name]

    def problem(self) -> Json:
        at_rest = [0, 0] if self.robot.system["type"] == "unicycle2_v0" else []
        return {
            "name": str(self),
            "system": self.robot.system,
            "world": {"grid": self.floor.grid, "margin": MARGIN},
            "start": self.floor.start + at_rest,
            "goal": {"state": self.floor.goal + at_rest, "tolerance": GOAL_TOLERANCE},
        }
