"""Random occupancy grids, and ground robots to cross them. Lengths are in metres."""

import base64
import math
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from random import Random

import numpy as np
from numpy.typing import NDArray

from .daemon import Json
from .problems import Problem

GOAL_TOLERANCE = 0.25
WALL = 0.2  # its thickness


class FloorPlan:
    """A walled rectangle. `occupied` has the bottom row first."""

    def __init__(self, width: float, height: float, resolution: float) -> None:
        self.width, self.height, self.resolution = width, height, resolution
        self.occupied: NDArray[np.bool_] = np.ones(self.cell_at((width, height)), bool)
        self.paint(WALL, WALL, width - WALL, height - WALL, False)

    def cell_at(self, place: Sequence[float]) -> tuple[int, int]:
        """The row and column of the cell whose bottom left corner is nearest."""
        column, row = (max(round(each / self.resolution), 0) for each in place)
        return row, column

    def paint(self, left: float, bottom: float, right: float, top: float, occupied: bool) -> None:
        low, high = self.cell_at((left, bottom)), self.cell_at((right, top))
        self.occupied[low[0] : high[0], low[1] : high[1]] = occupied

    def paint_around(self, x: float, y: float, width: float, height: float, occupied: bool) -> None:
        self.paint(x - width / 2, y - height / 2, x + width / 2, y + height / 2, occupied)

    def grid(self) -> Json:
        cells = 100 * self.occupied.astype(np.int8)
        packed = base64.b64encode(zlib.compress(cells.tobytes())).decode()
        data = {"dtype": "int8", "shape": cells.shape, "compression": "zlib", "base64": packed}
        return {"resolution": self.resolution, "origin": [0, 0, 0], "data": data}


def walled_cells(columns: int, rows: int, side: float, resolution: float) -> FloorPlan:
    plan = FloorPlan(columns * side, rows * side, resolution)
    for column in range(1, columns):
        plan.paint_around(column * side, plan.height / 2, WALL, plan.height, True)
    for row in range(1, rows):
        plan.paint_around(plan.width / 2, row * side, plan.width, WALL, True)
    return plan


def office(seed: int, columns: int, rows: int, room: float, resolution: float) -> FloorPlan:
    """Square rooms with a desk each, and a door in every wall. A larger one extends a smaller."""
    plan, door = walled_cells(columns, rows, room, resolution), 1.3
    for column, row in product(range(columns), range(rows)):
        random, x, y = Random(f"office {seed} {column} {row}"), column * room, row * room
        up, across = (random.uniform(door, room - door) for _ in range(2))
        if column:
            plan.paint_around(x, y + up, 3 * WALL, door, False)
        if row:
            plan.paint_around(x + across, y, door, 3 * WALL, False)
        desk_x, desk_y = (corner + room * random.uniform(0.45, 0.6) for corner in (x, y))
        plan.paint_around(desk_x, desk_y, *random.choice([(1.6, 0.8), (0.8, 1.6)]), True)
    return plan


def warehouse(seed: int, width: float, height: float, resolution: float) -> FloorPlan:
    """Rows of racks with gaps in them, and pallets that narrow the aisles."""
    plan, random = FloorPlan(width, height, resolution), Random(f"warehouse {seed}")
    depth, aisle, gap, pallet = 1.2, 2.4, 2.0, 0.9
    for y in np.arange(3, height - 3 - depth, depth + aisle).tolist():
        x = random.choice([0.0, 3.0])
        while x < width - 3:
            end = min(x + random.uniform(6, 16), width - 3)
            plan.paint(x, y, end, y + depth, True)
            plan.paint_around(random.uniform(x, end), y + depth + pallet / 2, pallet, pallet, True)
            x = end + gap
    return plan


def forest(seed: int, side: float, resolution: float) -> FloorPlan:
    """Round trunks, one to 5 square metres, with a clearing in two opposite corners."""
    plan, random = FloorPlan(side, side, resolution), Random(f"forest {seed}")
    ys, xs = (np.indices(plan.occupied.shape) + 0.5) * resolution
    for _ in range(round(side**2 / 5)):
        x, y, radius = random.uniform(0, side), random.uniform(0, side), random.uniform(0.15, 0.5)
        if 6 < x + y < 2 * side - 6:
            plan.occupied |= (xs - x) ** 2 + (ys - y) ** 2 < radius**2
    return plan


def maze(seed: int, columns: int, rows: int, corridor: float, resolution: float) -> FloorPlan:
    """Dug by a depth-first search, so that one way joins any two cells."""
    plan, random = walled_cells(columns, rows, corridor, resolution), Random(f"maze {seed}")
    unvisited, trail = set(product(range(columns), range(rows))) - {(0, 0)}, [(0, 0)]
    while trail:
        column, row = trail[-1]
        around = [(column + 1, row), (column - 1, row), (column, row + 1), (column, row - 1)]
        if not (choices := [cell for cell in around if cell in unvisited]):
            trail.pop()
            continue
        trail.append(random.choice(choices))
        unvisited.remove(trail[-1])
        low, high = sorted(trail[-2:])
        left, bottom = (each * corridor + WALL / 2 for each in low)
        right, top = ((each + 1) * corridor - WALL / 2 for each in high)
        plan.paint(left, bottom, right, top, False)
    return plan


@dataclass(frozen=True)
class Vehicle:
    system: Json
    top_speed: float
    inner_radius: float  # of the largest disc that its body holds around its position
    state_size: int = 3


def typed_car(wheelbase: float, speeds: tuple[float, float], steering: float) -> Json:
    """The built-in `bicycle` as equations, with no shapes."""
    return {
        "type": "equations",
        "states": [{"name": "x"}, {"name": "y"}, {"name": "theta", "angle": True}],
        "controls": [
            {"name": "v", "min": speeds[0], "max": speeds[1]},
            {"name": "steering", "min": -steering, "max": steering},
        ],
        "derivatives": {
            "x": "v * cos(theta)",
            "y": "v * sin(theta)",
            "theta": f"v * tan(steering) / {wheelbase}",
        },
        "body": {"position": ["x", "y"], "heading": "theta"},
    }


def with_shape(system: Json, shape: Json) -> Json:
    return system | {"body": system["body"] | {"shapes": [shape]}}


DRIVE = {"min_vel": -0.4, "max_vel": 1.2, "min_angular_vel": -1.5, "max_angular_vel": 1.5}
TYPED_DRIVE = {
    "type": "equations",
    "states": [
        *({"name": "x"}, {"name": "y"}, {"name": "theta", "angle": True}),
        {"name": "v", "min": -0.2, "max": 0.8},
    ],
    "controls": [{"name": "a", "min": -0.6, "max": 0.6}, {"name": "omega", "min": -1, "max": 1}],
    "derivatives": {"x": "v * cos(theta)", "y": "v * sin(theta)", "theta": "omega", "v": "a"},
    "body": {"position": ["x", "y"], "shapes": [{"type": "sphere", "radius": 0.25}]},
}
CART = {"wheelbase": 0.4, "min_vel": -0.5, "max_vel": 1.5, "size": [0.7, 0.4]}
CART_BOX = {"type": "box", "center": [0.15, 0], "size": [0.7, 0.4]}

VEHICLES = {
    "diff": Vehicle({"type": "unicycle1_v0", "parameters": DRIVE | {"size": [0.5, 0.4]}}, 1.2, 0.2),
    "diff2": Vehicle(
        {
            "type": "unicycle2_v0",
            "parameters": DRIVE | {"size": [0.5, 0.4], "max_acc_abs": 0.8, "max_angular_acc": 2},
        },
        1.2,
        0.2,
        state_size=5,
    ),
    "cart": Vehicle({"type": "bicycle", "parameters": CART}, 1.5, 0.15),
    "typed-cart": Vehicle(with_shape(typed_car(0.4, (-0.5, 1), 0.65), CART_BOX), 1, 0.2),
    "typed-diff": Vehicle(TYPED_DRIVE, 0.8, 0.25, state_size=4),
}


@dataclass(frozen=True)
class Route:
    """From rest to rest, facing along x at both ends."""

    name: str
    plan: FloorPlan
    vehicle: Vehicle
    start: tuple[float, float]
    goal: tuple[float, float]

    def problem(self) -> Problem:
        rest = [0] * (self.vehicle.state_size - 2)
        document = {
            "system": self.vehicle.system,
            "world": {"grid": self.plan.grid()},
            "start": [*self.start, *rest],
            "goal": {"state": [*self.goal, *rest], "tolerance": GOAL_TOLERANCE},
        }
        return Problem(self.name, document)

    def distance(self) -> float:
        return math.dist(self.start, self.goal)


def across(map_name: str, plan: FloorPlan, vehicle: str) -> Route:
    """From one corner to the opposite one."""
    inset = 1.2
    ends = (inset, inset), (plan.width - inset, plan.height - inset)
    return Route(f"{map_name}-{vehicle}", plan, VEHICLES[vehicle], *ends)
