"""What a stored problem has learned, and the executions that are reported to it."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from .aliases import Array, Json
from .arrays import as_array
from .errors import Fault, InvalidInput
from .records import from_reply


@dataclass(frozen=True, eq=False)
class Family:
    """Routes that go the same way."""

    cost: float | None  # of the cheapest; a prediction if none of them is a solution
    routes: int
    pulls: int  # how often the bandit chose it
    states: Array = field(repr=False)  # some rows along the cheapest

    @staticmethod
    def from_reply(reply: Json) -> Family:
        return from_reply(Family, reply, states=np.array(reply["states"], float))


@dataclass(frozen=True)
class Region:
    """A ball in the world where executions strayed, or stopped."""

    center: tuple[float, ...]
    radius: float
    deviation: float  # the room that plans keep there
    blocked: bool  # executions stopped there, so plans go another way
    transitions: int


@dataclass(frozen=True)
class Experience:
    motions: int
    executions: int
    bytes: int
    families: list[Family]
    regions: list[Region]

    @staticmethod
    def from_reply(reply: Json) -> Experience:
        families = [Family.from_reply(each) for each in reply["families"]]
        regions = [from_reply(Region, r, center=tuple(r["center"])) for r in reply["regions"]]
        return from_reply(Experience, reply, families=families, regions=regions)


@dataclass(frozen=True)
class ExecutionSummary:
    """How the robot fared when it followed a job's plan."""

    id: str
    job: str
    created: str  # in UTC, as RFC 3339 writes it
    failed: bool
    deviation: float  # the farthest that it was from the plan
    deviation_time: float  # when that was
    state_count: int


@dataclass(frozen=True)
class Execution(ExecutionSummary):
    times: Array = field(repr=False, compare=False)
    states: Array = field(repr=False, compare=False)
    plan: Json = field(repr=False, compare=False)  # as in `Result.edges`

    @staticmethod
    def from_reply(reply: Json) -> Execution:
        arrays = {key: np.array(reply[key], float) for key in ("times", "states")}
        return from_reply(Execution, reply, **arrays)


def report_body(job_id: str, times: ArrayLike, states: ArrayLike, failed: bool) -> Json:
    if not isinstance(failed, bool | np.bool_):
        raise InvalidInput([Fault("failed", "must be True or False")])
    return {
        "job": job_id,
        "times": _numbers(times, "/times", 1, "a list of seconds").tolist(),
        "states": _numbers(states, "/states", 2, "rows of numbers, all of one length").tolist(),
        "failed": bool(failed),
    }


def _numbers(values: ArrayLike, pointer: str, dimensions: int, expected: str) -> Array:
    try:
        numbers = as_array(values)
    except ValueError:  # The rows differ in length.
        numbers = np.array(None)
    if numbers.size == 0:
        raise InvalidInput([Fault(pointer, "is empty")])
    if numbers.ndim != dimensions or numbers.dtype.kind not in "iuf":
        raise InvalidInput([Fault(pointer, f"must be {expected}")])
    for place in np.argwhere(~np.isfinite(numbers))[:1]:
        detail = f"is {numbers[tuple(place)]}; leave out the times at which nothing was measured"
        raise InvalidInput([Fault("/".join([pointer, *map(str, place)]), detail)])
    return numbers.astype(float)
