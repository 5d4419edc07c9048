"""A robot of spheres with branches and mimic joints, as Pinocchio reads its URDF.

Pinocchio gets every joint as a free one. A matrix G then takes the planned joints' speeds to
theirs, so that the Jacobian is J G, the inertia G' H G, and the efforts G' times theirs.
"""

import itertools
import math
from collections.abc import Iterable, Sequence
from typing import Any
from xml.etree import ElementTree

import numpy as np
import pinocchio
from scipy.spatial.distance import cdist
from scipy.spatial.transform import Rotation

from .common import Array

Json = dict[str, Any]


def distances_to(shape: Json, points: Array) -> Array:
    """To a box, a sphere or a cylinder in the daemon's format. They are 0 or less inside it."""
    turn = Rotation.from_quat(shape.get("orientation", [0, 0, 0, 1])).as_matrix()
    own = (points - shape["center"]) @ turn
    if shape["type"] == "box":
        outside = np.abs(own) - np.divide(shape["size"], 2)
    elif shape["type"] == "cylinder":
        across = np.linalg.norm(own[..., :2], axis=-1) - shape["radius"]
        outside = np.stack([across, np.abs(own[..., 2]) - shape["height"] / 2], axis=-1)
    else:
        outside = np.linalg.norm(own, axis=-1, keepdims=True) - shape["radius"]
    distances: Array = np.linalg.norm(np.maximum(outside, 0), axis=-1)
    return distances


class Linkage:
    """`joints` are the planned ones. The others follow their leaders, or are held at 0."""

    def __init__(
        self, urdf: str, joints: Sequence[str], may_touch: Iterable[Sequence[str]] = ()
    ) -> None:
        self._model = model = pinocchio.buildModelFromXML(urdf)
        self._data = model.createData()
        self._read_couplings(ElementTree.fromstring(urdf), list(joints))

        shapes = pinocchio.buildGeomFromUrdfString(model, urdf, pinocchio.COLLISION)
        spheres = shapes.geometryObjects
        self._carriers = [sphere.parentJoint for sphere in spheres]
        self._centers = np.array([[*sphere.placement.translation, 1] for sphere in spheres])
        self._radii = np.array([sphere.geometry.radius for sphere in spheres])

        links = [model.frames[sphere.parentFrame].name for sphere in spheres]
        bodies = [self._body_of(joint) for joint in self._carriers]
        allowed = {frozenset(pair) for pair in may_touch}
        pairs = [
            (a, b)
            for a, b in itertools.combinations(range(len(links)), 2)
            if bodies[a] != bodies[b] and {links[a], links[b]} not in allowed
        ]
        self.pairs = np.array(pairs)  # of spheres that may not touch

    def _read_couplings(self, robot: ElementTree.Element, joints: list[str]) -> None:
        mimics = {
            joint.get("name"): mimic.attrib
            for joint in robot.iterfind("joint")
            for mimic in joint.iterfind("mimic")
        }
        self._coupling = np.zeros((self._model.nv, len(joints)))
        self._offsets = np.zeros(self._model.nv)
        for row, name in enumerate(self._model.names[1:]):
            multiplier = 1.0
            while mimic := mimics.get(name):
                self._offsets[row] += multiplier * float(mimic.get("offset", 0))
                multiplier *= float(mimic.get("multiplier", 1))
                name = mimic["joint"]
            if name in joints:
                self._coupling[row, joints.index(name)] = multiplier

    def _body_of(self, joint: int) -> int:
        while joint > 0 and not self._coupling[joint - 1].any():
            joint = self._model.parents[joint]
        return joint

    def _configuration(self, state: Sequence[float] | Array) -> Any:
        positions = self._coupling @ state + self._offsets
        return pinocchio.integrate(self._model, pinocchio.neutral(self._model), positions)

    def kinematics(self, state: Sequence[float], tip: str) -> dict[str, Array]:
        """Under the names that /v1/kinematics has for them."""
        model, data, coupling = self._model, self._data, self._coupling
        q, frame = self._configuration(state), model.getFrameId(tip, pinocchio.BODY)
        axes = pinocchio.LOCAL_WORLD_ALIGNED
        jacobian = pinocchio.computeFrameJacobian(model, data, q, frame, axes)
        pinocchio.framesForwardKinematics(model, data, q)
        return {
            "position": data.oMf[frame].translation.copy(),
            "jacobian": jacobian @ coupling,
            "inertia": coupling.T @ pinocchio.crba(model, data, q) @ coupling,
            "gravity_torque": coupling.T @ pinocchio.computeGeneralizedGravity(model, data, q),
        }

    def efforts(self, positions: Array, speeds: Array, accelerations: Array) -> Array:
        q, coupling = self._configuration(positions), self._coupling
        own = pinocchio.rnea(
            self._model, self._data, q, coupling @ speeds, coupling @ accelerations
        )
        efforts: Array = coupling.T @ own
        return efforts

    def _place_spheres(self, state: Sequence[float] | Array) -> Array:
        pinocchio.forwardKinematics(self._model, self._data, self._configuration(state))
        frames = np.array([frame.homogeneous for frame in self._data.oMi])
        centers: Array = np.einsum("nij,nj->ni", frames[self._carriers, :3], self._centers)
        return centers

    def gaps(
        self, states: Iterable[Sequence[float] | Array], obstacles: Sequence[Json]
    ) -> tuple[float, float]:
        """The least in any of the states: to an obstacle, and between links that may not touch."""
        centers, (a, b) = np.array([self._place_spheres(state) for state in states]), self.pairs.T
        to_world = ((distances_to(shape, centers) - self._radii).min() for shape in obstacles)
        apart = np.min([cdist(each, each)[a, b] for each in centers], axis=0)
        to_itself = (apart - self._radii[a] - self._radii[b]).min()
        return float(min(to_world, default=math.inf)), float(to_itself)

    def clearance(self, states: Sequence[Sequence[float]], obstacles: Sequence[Json]) -> float:
        """The least gap on the lines between the states, every 0.002 rad. No angle may wrap."""
        return min(
            min(self.gaps(np.linspace(a, b, 2 + int(math.dist(a, b) / 0.002)), obstacles))
            for a, b in itertools.pairwise(states)
        )
