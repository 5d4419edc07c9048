"""The usual way to an arm's trajectory: RRT-Connect's simplified path, retimed by TOPP-RA.

TOPP-RA needs a smooth path, so it gets a cubic spline through the waypoints, which may collide.
Splines through evenly spaced points of the path are tried too, as a careful user would.
"""

import math
import time
from dataclasses import dataclass

import numpy as np
import pinocchio
import toppra
from numpy.typing import NDArray

from ..common.daemon import Json
from .slots import Slot

Array = NDArray[np.float64]

RANGE = 0.1  # of RRT-Connect, as a share of the joint space's diagonal
POINT_COUNTS = (4, 6, 9, 14, 20, 40)
GRID_POINTS = 200  # at which TOPP-RA keeps the limits, and at which we look for collisions


@dataclass(frozen=True)
class Curve:
    duration: float
    collides: bool


def limits_of(system: Json, kind: str) -> Array:
    return np.array([limits[kind] for limits in system["limits"].values()], float)


def with_speeds_for_controls(problem: Json) -> Json:
    system = problem["system"] | {"dynamics": "velocity", "limit_effort": False}
    return problem | {"system": system, "cost": {"type": "length"}}


def constraints_of(system: Json) -> list[object]:
    model = pinocchio.buildModelFromXML(system["urdf"])
    data = model.createData()

    def both_ways(most: Array) -> Array:
        return np.column_stack([-most, most])

    def efforts(positions: Array, speeds: Array, accelerations: Array) -> Array:
        return np.array(pinocchio.rnea(model, data, positions, speeds, accelerations))

    return [
        toppra.constraint.JointVelocityConstraint(both_ways(limits_of(system, "speed"))),
        toppra.constraint.JointAccelerationConstraint(both_ways(limits_of(system, "acceleration"))),
        toppra.constraint.JointTorqueConstraint(
            efforts, both_ways(model.effortLimit), np.zeros(model.nv)
        ),
    ]


def splines_through(waypoints: Array) -> list[toppra.SplineInterpolator]:
    """First through the waypoints themselves. Each is parameterised by the share of the length."""
    lengths = np.linalg.norm(np.diff(waypoints, axis=0), axis=1)
    waypoints = waypoints[np.append(True, lengths > 0)]
    shares = np.append(0, np.cumsum(lengths[lengths > 0]))
    shares /= shares[-1]
    splines = [toppra.SplineInterpolator(shares, waypoints, bc_type="natural")]
    for count in POINT_COUNTS:
        even = np.linspace(0, 1, count)
        points = np.column_stack([np.interp(even, shares, column) for column in waypoints.T])
        splines.append(toppra.SplineInterpolator(even, points, bc_type="natural"))
    return splines


def retime(slot: Slot, problem: Json, spline: toppra.SplineInterpolator) -> Curve:
    grid = np.linspace(0, 1, GRID_POINTS)
    constraints = constraints_of(problem["system"])
    solver = toppra.algorithm.TOPPRA(
        constraints, spline, gridpoints=grid, parametrizer="ParametrizeConstAccel"
    )
    trajectory = solver.compute_trajectory(0, 0)
    answers = slot.daemon.kinematics(problem, spline(grid).tolist())
    gaps = [answer[kind] for answer in answers for kind in ("world_gap", "self_gap")]
    collides = any(gap and gap["distance"] < 0 for gap in gaps)
    return Curve(float(trajectory.duration) if trajectory else math.inf, collides)


def plan_and_retime(slot: Slot, request: Json) -> Json:
    """Its cost is that of the quickest free curve. The retiming is not held to the budget."""
    problem = request["problem"]
    planner = {"algorithm": "RRTConnect", "range": RANGE}
    job = slot.plan_with_ompl(
        request | {"problem": with_speeds_for_controls(problem), "planner": planner}
    )
    if not job["best"]:
        return job
    with slot.on_its_core():
        began = time.perf_counter()
        splines = splines_through(np.array(job["best"]["states"]))
        curves = [retime(slot, problem, spline) for spline in splines]
        seconds = job["stats"]["seconds"] + time.perf_counter() - began
    quickest = min((each.duration for each in curves if not each.collides), default=math.inf)
    plain = {"plain_duration": curves[0].duration, "plain_collides": curves[0].collides}
    improvements = [{"cost": quickest, "seconds": seconds, "steps": 0}] * (quickest < math.inf)
    return {"best": None, "improvements": improvements, "stats": job["stats"] | plain}
