"""Problems and parts of requests, each as large as one of the documented limits allows.

Every problem is easy to solve, so that the time goes into reading, building and drawing it.
"""

import base64
import gzip
import json
import math
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy
from numpy.typing import NDArray

Json = dict[str, Any]
Array = NDArray[Any]

EXAMPLES = Path(__file__).resolve().parents[2] / "api/examples"

# The limits of docs/daemon.md, maps.md, meshes.md and networks.md.
MAP_CELLS = 33_554_432
BODY_BYTES = 24 * 2**20
LISTED_VALUES = 1_000_000
SHAPES = 100_000
MESH_FACES = 500_000
CLOUDS, CLOUD_POINTS = 1_000, 1_000_000
WEIGHTS = 500_000
PATCH_SHAPES, PATCH_WINDOWS = 10_000, 1_024
EXPORTED_NUMBERS = 1_000_000
CLEARANCE_STATES, KINEMATICS_STATES, EXECUTION_STATES = 100_000, 1_000, 100_000

TREE_ITERATIONS = 100_000

# A number in each scene that hardly matters. Another one makes a scene that must be built anew.
MARK = 1.2345e-07


def encode(value: Any) -> bytes:
    return json.dumps(value, separators=(",", ":")).encode()


@dataclass(frozen=True)
class Subject:
    """A problem that is encoded once, and varied without being encoded again."""

    text: bytes

    def variant(self, index: int) -> bytes:
        return self.text.replace(encode(MARK), encode(MARK * (1 + index)), 1)


def packed(array: Array, compress: bool = True) -> Json:
    content = zlib.compress(array.tobytes(), 1) if compress else array.tobytes()
    text = base64.b64encode(content).decode()
    fields = {"dtype": array.dtype.name, "shape": array.shape, "base64": text}
    return fields | ({"compression": "zlib"} if compress else {})


def point(dimensions: int = 2, **world: Any) -> Json:
    """A point that moves along the foot of the unit square or cube. Clutter is above 0.25."""
    rest = [0.1] * (dimensions - 1)
    return {
        "system": {"type": "single_integrator", "step": 0.02, "max_duration": 0.2},
        "world": {"margin": MARK, "min": [0] * dimensions, "max": [1] * dimensions} | world,
        "start": [0.1, *rest],
        "goal": {"state": [0.9, *rest], "tolerance": 0.05},
    }


def example(name: str) -> Json:
    problem: Json = json.loads((EXAMPLES / f"{name}.json").read_text())
    problem["world"]["margin"] = MARK
    return problem


def lattice(count: int, dimensions: int) -> Array:
    """Points that fill the clutter's room evenly."""
    side = math.ceil(count ** (1 / dimensions))
    indices = numpy.unravel_index(numpy.arange(count), (side,) * dimensions)
    points: Array = 0.3 + 0.65 * numpy.transpose(indices) / side
    return points


def discs(count: int, **fields: Any) -> list[Json]:
    centers = lattice(count, 2).round(5).tolist()
    return [{"type": "sphere", "center": center, "radius": 0.0005} | fields for center in centers]


def cells(rows: int, columns: int, value: int) -> Array:
    data = numpy.zeros((rows, columns), numpy.int8)
    data[rows // 2 :: 16, ::16] = value
    return data


def square_map(count: int, value: int, compress: bool = True) -> Json:
    side = math.isqrt(count)
    return {"resolution": 1 / side, "data": packed(cells(side, side, value), compress)}


def listed_map(count: int) -> Json:
    side = math.isqrt(count) - 1
    return {"resolution": 1 / side, "data": cells(side, side, 100).tolist()}


def mesh(faces: int) -> Json:
    """Separate triangles, since those have the most vertices."""
    corners = lattice(faces, 3)[:, None, :] + 0.004 * numpy.eye(3)
    vertices = corners.reshape(-1, 3).astype(numpy.float32)
    indices = numpy.arange(3 * faces, dtype=numpy.int32).reshape(-1, 3)
    return {"type": "mesh", "vertices": packed(vertices), "faces": packed(indices)}


def clouds(count: int, points: int) -> list[Json]:
    parts = numpy.array_split(lattice(points, 3).astype(numpy.float32), count)
    return [{"points": packed(part), "radius": 0.002} for part in parts]


def network(weights: int) -> Json:
    """The point again: wide layers disturb a little what a skip connection passes on."""
    width = math.isqrt(weights + 8) - 4
    random = numpy.random.default_rng(1)
    first, second, last = (
        random.normal(0, 1 / width, shape) for shape in ((width, 4), (width, width), (2, width))
    )
    passed_on = [[0, 0, 1, 0], [0, 0, 0, 1]]
    system = {
        "type": "network",
        "step": 0.1,
        "max_duration": 0.5,
        "states": [{"name": name} for name in "xy"],
        "controls": [{"name": name, "min": -1, "max": 1} for name in "uv"],
        "body": {"position": ["x", "y"]},
        "layers": [
            {"weights": packed(first), "activation": "gelu"},
            {"weights": packed(second), "activation": "tanh"},
            {"weights": packed(numpy.hstack([last, passed_on])), "from": [1, "inputs"]},
        ],
    }
    return point() | {"system": system, "goal": {"state": [0.5, 0.1], "tolerance": 0.15}}


def laden_arm(faces: int) -> Json:
    """The iiwa turns its base a little, and holds a mesh."""
    load = {"name": "load", "link": "iiwa_link_ee", "shapes": [mesh(faces) | {"scale": 0.2}]}
    return {
        "system": {"type": "arm", "model": "iiwa7", "attachments": [load]},
        "world": {
            "margin": MARK,
            "obstacles": [{"type": "sphere", "center": [1, 1, 1], "radius": 0.1}],
        },
        "start": [0] * 7,
        "goal": {"state": [0.3] + [0] * 6, "tolerance": 0.05},
    }


def long_route(numbers: int) -> Json:
    """A row of its export has 5 numbers, and no way to the goal takes over 0.9 s."""
    problem = point()
    step = 5 * 0.9 / numbers
    control = {"min": [0.9, -0.01], "max": [1, 0.01]}
    problem["system"] |= {"step": step, "max_duration": min(0.2, 1000 * step), "control": control}
    return problem


class Bodies:
    """`share` is the part of each limit that is used, from 0 to 1."""

    def __init__(self, share: float) -> None:
        def most(limit: int) -> int:
            return max(1, int(limit * share))

        def reward_field(**fields: Any) -> Json:
            return {"cost": {"type": "reward_field", "background": 0.5} | fields}

        grid, costs = square_map(most(MAP_CELLS), 100), square_map(most(MAP_CELLS), 50)
        problems = {
            "grid": point(grid=grid),
            "cost map": point() | reward_field(map=costs),
            "both maps": point(grid=grid) | reward_field(map=costs),
            "full body": point(grid=square_map(most(BODY_BYTES) * 74 // 100, 100, compress=False)),
            "listed grid": point(grid=listed_map(most(LISTED_VALUES))),
            "obstacles": point(obstacles=discs(most(SHAPES))),
            "regions": point() | reward_field(regions=discs(most(SHAPES), reward=0.9)),
            "mesh": point(3, obstacles=[mesh(most(MESH_FACES))]),
            "clouds": point(3, clouds=clouds(most(CLOUDS), most(CLOUD_POINTS))),
            "network": network(most(WEIGHTS)),
            "laden arm": laden_arm(most(MESH_FACES)),
            "long route": long_route(most(EXPORTED_NUMBERS)),
            "plug-in": example("plugin-boat"),
            "small": point(),
        }
        self.subjects = {name: Subject(encode(problem)) for name, problem in problems.items()}
        self.gzipped = gzip.compress(self.subjects["full body"].text, 1)

        side = math.isqrt(most(MAP_CELLS))
        self.patches = {
            "obstacles": encode({"obstacles": discs(most(PATCH_SHAPES))}),
            "cells": encode({"cells": windows(side, most(PATCH_WINDOWS))}),
            "cost cells": encode({"cost_cells": windows(side, most(PATCH_WINDOWS))}),
        }
        self.clearance_states = encode(packed(lattice(most(CLEARANCE_STATES), 2)))
        self.kinematics_states = encode(lattice(most(KINEMATICS_STATES), 7).tolist())
        self.execution_states = max(20, most(EXECUTION_STATES))
        self.tree_size = most(TREE_ITERATIONS)


def windows(side: int, count: int) -> list[Json]:
    """Free squares that cover a square map."""
    across = math.isqrt(count)
    width = side // across
    data = packed(numpy.zeros((width, width), numpy.int8))
    corners = range(0, across * width, width)
    return [{"row": row, "column": column, "data": data} for row in corners for column in corners]
