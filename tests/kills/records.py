"""What a client has been told of each job and problem. Whatever it hears later must agree."""

import json
import math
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
)


@dataclass
class ProblemRecord:
    key: str
    problem: Json
    id: str


@dataclass
class JobRecord:
    key: str
    order: Order
    latest: Json  # the job as it was last seen
    was_cancelled: bool = False
    ending: str | None = None  # the ended job, byte for byte
    lowest_cost: float = math.inf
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
            self._require(job[name] == self.latest[name], f"changed its {name} to {job[name]}")
        self._require(job["restarts"] >= self.latest["restarts"], "forgot a restart")
        self._require(job["cost"] == (job["best"] or {}).get("cost"), "has a cost without its best")
        self.see_cost(job["cost"])
        self.latest = job
        if job["stop_reason"]:
            endings = ["finished", "cancelled"] if self.was_cancelled else ["finished"]
            self._require(job["status"] in endings, f"ended as {text}")
            self.ending = text

    def see_cost(self, cost: float | None) -> None:
        """The job's cost as it is now."""
        now = math.inf if cost is None else cost
        self._require(now <= self.lowest_cost, f"rose in cost from {self.lowest_cost} to {cost}")
        self.lowest_cost = now

    def see_event(self, event: Event) -> None:
        if event.id <= len(self.events):
            earlier = self.events[event.id - 1]
            self._require(event == earlier, f"replaced {earlier} with {event}")
            return
        self.events.append(event)
        if event.type == "improvement":
            *earlier_costs, cost = (each["cost"] for each in self.improvements())
            self._require(cost < min(earlier_costs, default=math.inf), f"got no better in {event}")
            self.lowest_cost = min(self.lowest_cost, cost)
        elif event.type == "done":
            self.see_job(event.data + "\n")  # as a body ends

    def improvements(self) -> list[Json]:
        return [json.loads(event.data) for event in self.events if event.type == "improvement"]

    def _require(self, condition: bool, complaint: str) -> None:
        require(condition, f"Job {self.id} {complaint}")
