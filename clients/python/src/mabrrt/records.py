"""The daemon's small replies."""

from dataclasses import dataclass, field, fields
from typing import Any, TypeVar

from .aliases import Json

_Record = TypeVar("_Record")


def from_reply(kind: type[_Record], reply: Json, **replaced: Any) -> _Record:
    """Leaves out the fields that later daemons add. One that earlier daemons lack has a default."""
    record: Any = kind
    names = {each.name for each in fields(record)}
    return kind(**{name: reply[name] for name in names & reply.keys()} | replaced)


@dataclass(frozen=True)
class Improvement:
    """The best cost fell to `cost`, after this much time and work.

    In a job that has learned from executions it is `cost + risk` that falls.
    """

    cost: float
    seconds: float
    iterations: int
    steps: int
    risk: float = 0


@dataclass(frozen=True)
class JobSummary:
    id: str
    name: str | None
    created: str  # in UTC, as RFC 3339 writes it
    status: str
    stop_reason: str | None
    solved: bool
    cost: float | None


@dataclass(frozen=True)
class StoredProblem:
    """A problem that the daemon keeps. It goes wherever a problem does."""

    id: str
    name: str | None = field(default=None, compare=False)
    system: str | None = field(default=None, compare=False)  # its type


@dataclass(frozen=True)
class Violation:
    type: str
    edge: int
    time: float
    detail: str


@dataclass(frozen=True)
class Verdict:
    """What a replay found. It is true if the trajectory is valid."""

    valid: bool
    cost: float | None
    duration: float | None
    goal_distance: float | None
    violation: Violation | None  # the first in time
    integration_error: float | None = None  # as in a result
    goal_index: int = 0  # of the goal that it ends in, or else nearest to

    def __bool__(self) -> bool:
        return self.valid
