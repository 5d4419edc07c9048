"""What a client has been told of each job and problem. Whatever it hears later must agree."""

import json
import math
import zlib
from dataclasses import dataclass, field
from typing import Self

from .errors import require
from .link import Event, Json
from .orders import Order

SETTLED_AT_SUBMISSION = (
    "id",
    "name",
    "created",
    "seed",
    "memory_mb",
    "priority",
    "budget",
    "planner",
    "problem_id",
    "warm_started",
    "experience",
    "replaces",
)


def score_of(solution: Json | None) -> float:
    """What a job lowers."""
    return float(solution["cost"] + solution.get("risk", 0)) if solution else math.inf


@dataclass
class JobRecord:
    key: str
    order: Order
    latest: Json  # the job as it was last seen
    was_cancelled: bool = False
    was_deleted: bool = False
    sibling: Self | None = None  # a job that must find the same
    views: dict[str, tuple[int, int]] = field(default_factory=dict)  # status and checksum
    ending: str | None = None  # the ended job, byte for byte
    lowest_score: float = math.inf
    events: list[Event] = field(default_factory=list)

    @classmethod
    def acknowledged(cls, key: str, order: Order, reply: str) -> Self:
        record = cls(key, order, json.loads(reply))
        record.see_job(reply)
        return record

    @property
    def id(self) -> str:
        return str(self.latest["id"])

    def see_job(self, text: str) -> None:
        job = json.loads(text)
        self._require(self.ending in (None, text), f"ended as\n{self.ending}\nbut now is\n{text}")
        for name in SETTLED_AT_SUBMISSION:
            now = job.get(name)
            self._require(now == self.latest.get(name), f"changed its {name} to {now}")
        self._require(job["restarts"] >= self.latest["restarts"], "forgot a restart")
        self._require(job["cost"] == (job["best"] or {}).get("cost"), "has a cost without its best")
        self.see_score(score_of(job["best"]))
        self.latest = job
        if job["stop_reason"]:
            endings = ["finished", "cancelled"] if self.was_cancelled else ["finished"]
            self._require(job["status"] in endings, f"ended as {text}")
            self.ending = text

    def see_score(self, score: float) -> None:
        """The job's score as it is now."""
        self._require(score <= self.lowest_score, f"rose from {self.lowest_score} to {score}")
        self.lowest_score = score

    def see_view(self, view: str, status: int, content: bytes) -> None:
        """An export or a picture of the ended job."""
        if view == "problem":  # a shared scene has its keys in the order of whoever sent it first
            content = json.dumps(json.loads(content), sort_keys=True).encode()
        seen = status, zlib.crc32(content)
        self._require(self.views.setdefault(view, seen) == seen, f"changed its {view}")

    def see_event(self, event: Event) -> None:
        if event.id <= len(self.events):
            earlier = self.events[event.id - 1]
            self._require(event == earlier, f"replaced {earlier} with {event}")
            return
        self.events.append(event)
        if event.type == "improvement":
            *before, score = map(score_of, self.improvements())
            self._require(score < min(before, default=math.inf), f"got no better in {event}")
            self.lowest_score = min(self.lowest_score, score)
        elif event.type == "done":
            self.see_job(event.data + "\n")  # as a body ends

    def improvements(self) -> list[Json]:
        return [json.loads(event.data) for event in self.events if event.type == "improvement"]

    def has_taught(self) -> bool:
        return self.order.teaches and bool(self.ending) and self.latest["solved"]

    def _require(self, condition: bool, complaint: str) -> None:
        require(condition, f"Job {self.id} {complaint}")


@dataclass
class BriefRecord:
    """A kill may lose a brief job until it has been saved, but not change it."""

    job: JobRecord
    is_saved: bool = False


@dataclass
class ExecutionRecord:
    report: Json
    summary: Json

    @property
    def id(self) -> str:
        return str(self.summary["id"])


@dataclass
class ProblemRecord:
    key: str
    problem: Json
    id: str

    # Since it last forgot.
    jobs: list[JobRecord] = field(default_factory=list)
    executions: list[ExecutionRecord] = field(default_factory=list)
    motions_after: dict[int, int] = field(default_factory=dict)  # so many jobs

    @property
    def path(self) -> str:
        return f"/v1/problems/{self.id}"

    @property
    def is_certain(self) -> bool:
        """Nobody can tell whether, or when, a job that was deleted before its end has taught."""
        return all(job.ending or not job.was_deleted for job in self.jobs)

    def forget(self) -> None:
        self.jobs, self.executions, self.motions_after = [], [], {}
