"""Judges a robot among meshes and clouds with Coal. Pinocchio reads the arm's own files."""

import itertools
from pathlib import Path
from xml.etree import ElementTree

import coal
import numpy
import pinocchio
from harness import Json

SPECK = 1e-7 * numpy.eye(3)  # a triangle that stands for a point


def surface(vertices, faces):
    model = coal.BVHModelOBBRSS()
    model.beginModel(len(faces), len(vertices))
    model.addVertices(numpy.array(vertices, float))
    model.addTriangles(numpy.array(faces, numpy.int64))
    model.endModel()
    return model


def solid(shape: Json):
    """A mesh's numbers must be listed, or it must have a `file`."""
    if shape["type"] == "box":
        return coal.Box(*shape["size"])
    if shape["type"] == "cylinder":
        return coal.Cylinder(shape["radius"], shape["height"])
    if shape["type"] == "sphere":
        return coal.Sphere(shape["radius"])
    scale = numpy.ones(3) * shape.get("scale", 1)
    if "file" in shape:
        return coal.MeshLoader().load(str(shape["file"]), scale)
    return surface(scale * shape["vertices"], shape["faces"])


def pose_of(shape: Json) -> pinocchio.SE3:
    numbers = [*shape.get("center", [0, 0, 0]), *shape.get("orientation", [0, 0, 0, 1])]
    return pinocchio.XYZQUATToSE3(numpy.array(numbers, float))


def things_in(world: Json):
    """Each obstacle's and cloud's geometry, its pose, and the distance to keep from it."""
    for shape in world.get("obstacles", []):
        yield solid(shape), pose_of(shape), 0
    for cloud in world.get("clouds", []):
        corners = (numpy.array(cloud["points"])[:, None] + SPECK).reshape(-1, 3)
        faces = numpy.arange(len(corners)).reshape(-1, 3)
        yield surface(corners, faces), pinocchio.SE3.Identity(), cloud["radius"]


def distance(first, first_pose, second, second_pose) -> float:
    poses = [
        coal.Transform3s(pose.rotation, pose.translation) for pose in (first_pose, second_pose)
    ]
    request, result = coal.DistanceRequest(), coal.DistanceResult()
    return coal.distance(first, poses[0], second, poses[1], request, result)


def along(states, spacing: float) -> numpy.ndarray:
    """States on the straight lines between these, at most `spacing` apart."""
    pieces = [
        numpy.linspace(a, b, 2 + int(numpy.linalg.norm(numpy.subtract(b, a)) / spacing))
        for a, b in itertools.pairwise(states)
    ]
    return numpy.vstack(pieces)


class Arm:
    """With no SRDF, only neighbours may touch, and the pairs of links in `may_touch`."""

    def __init__(self, urdf: Path, packages: Path, joints, srdf=None, may_touch=()) -> None:
        self._joints, self._robot = joints, ElementTree.parse(urdf)
        self._model = model = pinocchio.buildModelFromUrdf(str(urdf))
        self._shapes = shapes = pinocchio.buildGeomFromUrdf(
            model, str(urdf), pinocchio.COLLISION, package_dirs=[str(packages)]
        )
        self._links = [model.frames[each.parentFrame].name for each in shapes.geometryObjects]
        pairs = [*may_touch, *self._disabled_pairs(srdf)]
        self._may_touch = {frozenset(pair) for pair in pairs}
        self._things = []

    def _disabled_pairs(self, srdf):
        if srdf:
            disabled = ElementTree.parse(srdf).iterfind("disable_collisions")
            return [(each.get("link1"), each.get("link2")) for each in disabled]
        joints = self._robot.iterfind("joint")
        return [[each.find(end).get("link") for end in ("parent", "child")] for each in joints]

    def carry(self, attachment: Json) -> None:
        index = self._model.getFrameId(attachment["link"], pinocchio.BODY)
        frame = self._model.frames[index]
        for shape in attachment["shapes"]:
            pose = frame.placement * pose_of(shape)
            held = pinocchio.GeometryObject("held", frame.parentJoint, index, pose, solid(shape))
            self._shapes.addGeometryObject(held)
            self._links.append(attachment["name"])

    def enter(self, world: Json) -> None:
        self._things = list(things_in(world))

    def _place(self, state):
        """Each shape's link, its rigid body, its geometry and its pose."""
        model, positions = self._model, dict(zip(self._joints, state, strict=True))
        for joint in self._robot.iterfind("joint[mimic]"):
            mimic = joint.find("mimic").attrib
            leader = positions.get(mimic["joint"], 0) * float(mimic.get("multiplier", 1))
            positions[joint.get("name")] = leader + float(mimic.get("offset", 0))
        assert all(joint.nv == 1 for joint in model.joints[1:])
        data, moves = model.createData(), [positions.get(name, 0.0) for name in model.names[1:]]
        q = pinocchio.integrate(model, pinocchio.neutral(model), numpy.array(moves, float))
        pinocchio.forwardKinematics(model, data, q)
        return [
            (link, each.parentJoint, each.geometry, data.oMi[each.parentJoint] * each.placement)
            for link, each in zip(self._links, self._shapes.geometryObjects, strict=True)
        ]

    def _pairs(self, state):
        """Of all that may not touch: their names, the distance to keep, and their two shapes."""
        placed = self._place(state)
        for link, _, *shape in placed:
            for index, (*thing, radius) in enumerate(self._things):
                yield (link, index), radius, (*shape, *thing)
        for first, second in itertools.combinations(placed, 2):
            if first[1] != second[1] and {first[0], second[0]} not in self._may_touch:
                yield (first[0], second[0]), 0, (*first[2:], *second[2:])

    def world_gap(self, state) -> float:
        return min(
            distance(*shapes) - radius
            for (_, other), radius, shapes in self._pairs(state)
            if isinstance(other, int)
        )

    def contacts(self, states) -> set[tuple[str, str | int]]:
        return {
            names
            for state in states
            for names, radius, shapes in self._pairs(state)
            if are_within(radius, *shapes)
        }


def are_within(reach: float, first, first_pose, second, second_pose) -> bool:
    poses = [
        coal.Transform3s(pose.rotation, pose.translation) for pose in (first_pose, second_pose)
    ]
    request = coal.CollisionRequest()
    request.security_margin = reach
    return coal.collide(first, poses[0], second, poses[1], request, coal.CollisionResult()) > 0
