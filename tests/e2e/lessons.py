"""A stored problem to teach, and executions to teach it with."""

from typing import Any

import numpy
from harness import Daemon, Json, body_of
from numpy.typing import NDArray
from samples import ENDLESS, box, packed, point

# The way below the wall is the shorter.
TWO_WAYS = point(box([0.5, 0.53], [0.1, 0.4]), cost={"type": "length"})


class Stored:
    """A stored problem. Its jobs are seeded."""

    def __init__(self, api: Daemon, problem: Json = TWO_WAYS) -> None:
        self.api = api
        self.id = body_of(api.post("/v1/problems", json=problem), 201)["id"]
        self.path = f"/v1/problems/{self.id}"

    def job(self, **changes: Any) -> Json:
        budget = {"iterations": 300}
        return {"problem_id": self.id, "workers": 1, "seed": 7, "budget": budget} | changes

    def plan(self, **changes: Any) -> Json:
        return self.api.plan(self.job(**changes))

    def submit_endless(self, **changes: Any) -> Json:
        return self.api.submit(self.job(budget=ENDLESS, **changes))

    def report(self, execution: Json) -> Json:
        return body_of(self.api.post(f"{self.path}/executions", json=execution), 201)

    def experience(self) -> Json:
        return body_of(self.api.get(f"{self.path}/experience"), 200)

    def lasting(self) -> Json:
        """Its experience, but for the figures that only this process has."""
        learned = self.experience()
        return learned | {"bytes": 0, "families": [f | {"pulls": 0} for f in learned["families"]]}

    def counts(self) -> tuple[int, int]:
        experience = self.experience()
        return experience["motions"], experience["executions"]

    def executions(self) -> list[Json]:
        listed: list[Json] = self.api.get(f"{self.path}/executions?limit=1000").json()["executions"]
        return listed

    def forget(self) -> None:
        assert self.api.delete(f"{self.path}/experience").status_code == 204


def follow(job: Json, count: int) -> tuple[NDArray[Any], NDArray[Any]]:
    """Evenly spread times, and where a point that keeps to the job's best is then."""
    best = job["best"]
    knots = numpy.concatenate([[0], numpy.cumsum(best["durations"])])
    times = numpy.linspace(0, knots[-1], count)
    columns = [numpy.interp(times, knots, column) for column in numpy.transpose(best["states"])]
    return times, numpy.transpose(columns)


def strayed(job: Json, by: float = 0.04, count: int = 41) -> Json:
    """The point was pushed upwards, and most of all half way."""
    times, states = follow(job, count)
    states[:, 1] += by * numpy.sin(numpy.linspace(0, numpy.pi, count)) ** 2
    return {"job": job["id"], "times": times.tolist(), "states": states.tolist()}


def stopped(job: Json) -> Json:
    """It met something half way."""
    times, states = (each[:21].tolist() for each in follow(job, 41))
    return {"job": job["id"], "times": times, "states": states, "failed": True}


def bulky(job: Json, count: int) -> Json:
    """It takes 24 bytes for each state."""
    times, states = follow(job, count)
    return {
        "job": job["id"],
        "times": packed(times, "float64"),
        "states": packed(states, "float64"),
    }


def passes_through(job: Json, state: list[float]) -> bool:
    return bool(numpy.linalg.norm(follow(job, 1000)[1] - state, axis=1).min() < 0.01)


def teach_a_sequence(stored: Stored) -> list[Json]:
    """Jobs that each depend on all that came before."""
    jobs = [stored.plan(), stored.plan(experience=True, start=[0.12, 0.45])]
    for execution in (strayed, stopped):
        stored.report(execution(jobs[-1]))
        jobs.append(stored.plan(experience=True, start=[0.1, 0.48]))
    return jobs
