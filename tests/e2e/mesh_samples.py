"""Meshes and clouds, and Heron: the project's own arm of meshes."""

import base64
import itertools
from typing import Any

import mabrrt
import numpy
from contract import REPOSITORY
from harness import Json
from mabrrt.arrays import pack

HERON = REPOSITORY / "api/models/heron_description"
HERON_URDF = HERON / "urdf/heron.urdf"

# Of a cuboid whose corners count in binary, anticlockwise as seen from outside.
SIDES = [[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]]

SLIDE = """<robot name="slide"><link name="frame"/><link name="sled"/><link name="load"/>
  <joint name="x" type="prismatic"><parent link="frame"/><child link="sled"/><axis xyz="1 0 0"/>
    <limit lower="-1" upper="1" velocity="0.5" effort="1"/></joint>
  <joint name="z" type="prismatic"><parent link="sled"/><child link="load"/><axis xyz="0 0 1"/>
    <limit lower="-1" upper="1" velocity="0.5" effort="1"/></joint></robot>"""


def heron(**fields: Any) -> Json:
    """From one bin to another."""
    return mabrrt.load_problem(HERON_URDF, HERON / "bins.yaml", **fields)


def cuboid(low: list[float], high: list[float]) -> Json:
    return {
        "vertices": [list(corner) for corner in itertools.product(*zip(low, high, strict=True))],
        "faces": [face for a, b, c, d in SIDES for face in ([a, b, c], [a, c, d])],
    }


def mesh(triangles: Json, **more: Any) -> Json:
    return {"type": "mesh"} | triangles | more


def joined(*parts: Json) -> Json:
    whole: Json = {"vertices": [], "faces": []}
    for part in parts:
        whole["faces"] += (numpy.array(part["faces"]) + len(whole["vertices"])).tolist()
        whole["vertices"] += part["vertices"]
    return whole


def packed(triangles: Json) -> Json:
    return {key: pack(numpy.array(rows)) for key, rows in triangles.items()}


def corners_of(triangles: Json) -> numpy.ndarray:
    return numpy.array(triangles["vertices"], float)[triangles["faces"]]


def binary_stl(triangles: Json, title: bytes = b"") -> bytes:
    rows = [bytes(12) + each.astype("<f4").tobytes() + bytes(2) for each in corners_of(triangles)]
    return title.ljust(80) + len(rows).to_bytes(4, "little") + b"".join(rows)


def text_stl(triangles: Json) -> bytes:
    lines = ["solid a vertex of a facet"]
    for corners in corners_of(triangles):
        vertices = [f"    vertex {x:e} {y:+g} {z}" for x, y, z in corners]
        lines += ["facet normal 0 0 0", "  outer loop", *vertices, "  endloop", "endfacet"]
    return "\n".join([*lines, "endsolid\n"]).encode()


def stl(content: bytes) -> Json:
    return {"stl": base64.b64encode(content).decode()}


def flyer(*obstacles: Json, **world: Any) -> Json:
    """A point that crosses a room."""
    return {
        "system": {"type": "single_integrator"},
        "world": {"min": [-3] * 3, "max": [3] * 3, "obstacles": list(obstacles)} | world,
        "start": [-2.5, 0, 0],
        "goal": {"state": [2.5, 0, 0], "tolerance": 0.1},
    }


def slide(load: Json, **world: Any) -> Json:
    """It shifts a shape along x and z."""
    return {
        "system": {"type": "arm", "urdf": SLIDE, "tip": "load", "link_shapes": {"load": [load]}},
        "world": world,
        "start": [0.5, 0.5],
        "goal": {"state": [0.5, 0.3], "tolerance": 0.001},
    }
