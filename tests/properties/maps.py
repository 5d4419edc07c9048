"""Occupancy grids and cost maps, given as nested lists with the bottom row first."""

import numpy as np

from .common import Array, Json
from .solids import Box, Placed, turn


class Map:
    def __init__(self, fields: Json, key: str) -> None:
        self.values = np.array(fields[key], float)
        self.side: float = fields["resolution"]
        self.frame = Placed(np.array(fields["origin"][:2]), turn(fields["origin"][2]))

    def in_cells(self, points: Array) -> Array:
        return self.frame.local(points) / self.side

    def at(self, points: Array) -> Array:
        """NaN outside."""
        column, row = np.moveaxis(np.floor(self.in_cells(points)).astype(int), -1, 0)
        rows, columns = self.values.shape
        is_inside = (row >= 0) & (row < rows) & (column >= 0) & (column < columns)
        return np.where(is_inside, self.values[row % rows, column % columns], np.nan)

    def crossings(self, start: Array, end: Array) -> Array:
        """For each line, the shares of its way at which it meets each border of a row or column."""
        start, end = self.in_cells(start)[..., None], self.in_cells(end)[..., None]
        borders = np.arange(max(self.values.shape) + 1)
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.asarray((borders - start) / (end - start)).reshape(len(start), -1)

    def cell(self, row: int, column: int) -> Box:
        center = self.frame.center + self.frame.axes @ [column + 0.5, row + 0.5] * self.side
        return Box(center, self.frame.axes, np.full(2, self.side / 2))


def occupied_cells(grid: Json) -> list[Box]:
    chances = Map(grid, "data")
    is_free = chances.values <= 65 if grid["unknown"] == "free" else chances.values < 19.6
    if grid["unknown"] == "occupied":
        is_free &= chances.values >= 0
    return [chances.cell(row, column) for row, column in np.argwhere(~is_free)]
