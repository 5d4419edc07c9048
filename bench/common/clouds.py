"""Point clouds that are sampled from the shapes of a MoveIt scene."""

import base64
import math

import numpy as np
import yaml
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

from .daemon import Json
from .problems import Problem

Array = NDArray[np.float64]


def as_cloud(problem: Problem, count: int, radius: float) -> Problem:
    """Each ball touches its shape's surface from within, so no way is closed that was open."""
    moveit = problem.document["moveit"]
    scene = yaml.safe_load(moveit["scene"])
    solids = [
        solid
        for each in scene["world"]["collision_objects"]
        for solid in zip(each["primitives"], each["primitive_poses"], strict=True)
    ]
    random = np.random.default_rng(0)
    areas = np.array([_areas(primitive).sum() for primitive, _ in solids])
    counts = random.multinomial(count, areas / areas.sum())
    points = np.vstack(
        [
            Rotation.from_quat(pose["orientation"]).apply(_sample(primitive, own, radius, random))
            + pose["position"]
            for (primitive, pose), own in zip(solids, counts, strict=True)
        ]
    )
    packed = base64.b64encode(points.astype("<f4").tobytes()).decode()
    cloud = {"points": {"dtype": "float32", "shape": [count, 3], "base64": packed}}
    bare = yaml.safe_dump(scene | {"world": {"collision_objects": []}}, default_flow_style=None)
    changes = {
        "moveit": moveit | {"scene": bare},
        "world": {"clouds": [cloud | {"radius": radius}]},
    }
    return Problem(problem.name, problem.document | changes)


def _areas(primitive: Json) -> Array:
    """Of a box's faces across each axis, or of a cylinder's side and its ends."""
    if primitive["type"] == "box":
        x, y, z = primitive["dimensions"]
        return np.array([2 * y * z, 2 * z * x, 2 * x * y], float)
    height, radius = primitive["dimensions"]
    return np.array([math.tau * radius * height, math.tau * radius**2], float)


def _sample(primitive: Json, count: int, depth: float, random: np.random.Generator) -> Array:
    areas, sizes = _areas(primitive), primitive["dimensions"]
    faces = random.choice(len(areas), count, p=areas / areas.sum())
    points = random.uniform(-1, 1, (count, 3))
    if primitive["type"] == "box":
        points[range(count), faces] = np.sign(points[range(count), faces])
        half = np.array(sizes) / 2
    else:
        angles, reach = math.pi * points[:, 0], np.where(faces, np.sqrt(abs(points[:, 1])), 1)
        heights = np.where(faces, np.sign(points[:, 2]), points[:, 2])
        points = np.column_stack([reach * np.cos(angles), reach * np.sin(angles), heights])
        half = np.array([sizes[1], sizes[1], sizes[0] / 2])
    points *= np.maximum(half - depth, 0)
    return points
