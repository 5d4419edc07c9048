"""Random problems of each kind that the store keeps in its own way, and patches for them."""

import base64
import zlib
from random import Random

from .link import Json

GRID_ROWS, GRID_COLUMNS = 40, 80

# Of a pyramid.
FACES = [[0, 2, 1], [0, 3, 2], [0, 1, 4], [1, 2, 4], [2, 3, 4], [3, 0, 4]]

GANTRY = """<robot name="gantry"><link name="frame"/><link name="sled"/>
  <link name="load"><collision><geometry><mesh filename="load.stl"/></geometry></collision></link>
  <joint name="x" type="prismatic"><parent link="frame"/><child link="sled"/><axis xyz="1 0 0"/>
    <limit lower="0" upper="4" velocity="1" effort="1"/></joint>
  <joint name="y" type="prismatic"><parent link="sled"/><child link="load"/><axis xyz="0 1 0"/>
    <limit lower="0" upper="2" velocity="1" effort="1"/></joint></robot>"""


def random_problem(random: Random, name: str) -> Json:
    """A robot that passes some obstacles on its way to the right."""
    scene = random.choice([among_discs, among_discs, on_a_grid, among_meshes])(random)
    heading = [0] if scene["system"]["type"] == "unicycle1_v0" else []
    goal = {"state": [3.5, 1, *heading], "tolerance": 0.3}
    return {"name": name, **scene, "start": [0.5, 1, *heading], "goal": goal}


def among_discs(random: Random) -> Json:
    discs = [
        {"type": "sphere", "center": [x, random.uniform(0.5, 1.5)], "radius": 0.2}
        for x in (1.4, 2, 2.6)
    ]
    return {
        "system": {"type": random.choice(["single_integrator", "unicycle1_v0"])},
        "world": {"min": [0, 0], "max": [4, 2], "obstacles": discs},
    }


def on_a_grid(random: Random) -> Json:
    """One of a few, so that jobs and problems share a scene, which comes and goes with them."""
    cells = bytearray(GRID_ROWS * GRID_COLUMNS)
    lowest = random.randrange(8, 20)
    for row in range(lowest, lowest + 12):
        cells[row * GRID_COLUMNS + 40] = 100
    data = {
        "dtype": "int8",
        "shape": [GRID_ROWS, GRID_COLUMNS],
        "compression": "zlib",
        "base64": base64.b64encode(zlib.compress(cells)).decode(),
    }
    return {
        "system": {"type": "single_integrator"},
        "world": {"grid": {"resolution": 0.05, "data": data}},
    }


def pyramid(size: float) -> Json:
    base = [[x * size, y * size, -size] for x, y in [(-1, -1), (1, -1), (1, 1), (-1, 1)]]
    return {"vertices": [*base, [0, 0, size]], "faces": FACES}


def among_meshes(random: Random) -> Json:
    """A manipulator whose link is a mesh, between a mesh and a cloud."""
    obstacle = {"type": "mesh", "center": [1.6, random.uniform(0.5, 1.5), 0]} | pyramid(0.2)
    cloud = {"points": [[2.5, random.uniform(0.8, 1.2), 0] for _ in range(5)], "radius": 0.05}
    meshes = {"load.stl": pyramid(0.05)}
    return {
        "system": {"type": "arm", "urdf": GANTRY, "tip": "load", "meshes": meshes},
        "world": {"obstacles": [obstacle], "clouds": [cloud]},
    }


def random_patch(random: Random, problem: Json) -> Json:
    height = [0] if problem["system"]["type"] == "arm" else []
    post = {"type": "sphere", "center": [1, random.uniform(0.8, 1.2), *height], "radius": 0.1}
    window = {"row": random.randrange(15, 22), "column": 55, "data": [[100, 100]] * 3}
    return {"obstacles": [post]} | ({"cells": [window]} if "grid" in problem["world"] else {})
