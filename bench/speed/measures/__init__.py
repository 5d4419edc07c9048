"""Every measure, by name. A new one is a file in this folder and a line in this table."""

from collections.abc import Callable, Iterator

from ..harness import Harness
from ..results import Result
from . import (
    arm_collisions,
    arm_kinematics,
    arm_problems,
    background,
    busy_status,
    equations,
    fleet,
    hdbscan,
    long_run,
    memory,
    network,
    new_start,
    obstacles,
    ompl,
    overrun,
    plugin,
    round_trip,
    streams,
    vector,
    workers,
)

MEASURES: dict[str, Callable[[Harness], Iterator[Result]]] = {
    "vector": vector.measure,
    "ompl": ompl.measure,
    "hdbscan": hdbscan.measure,
    "workers": workers.measure,
    "background": background.measure,
    "fleet": fleet.measure,
    "memory": memory.measure,
    "equations": equations.measure,
    "network": network.measure,
    "plugin": plugin.measure,
    "obstacles": obstacles.measure,
    "arm-collisions": arm_collisions.measure,
    "arm-kinematics": arm_kinematics.measure,
    "arm-problems": arm_problems.measure,
    "round-trip": round_trip.measure,
    "new-start": new_start.measure,
    "busy-status": busy_status.measure,
    "streams": streams.measure,
    "long-run": long_run.measure,
    "overrun": overrun.measure,
}
