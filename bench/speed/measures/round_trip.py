"""The round trip of a trivial job, beside that of /healthz."""

from collections.abc import Callable, Iterator
from statistics import median

from ...common.daemon import Daemon, Json
from ...common.problems import trivial_job
from ...common.raw_client import RawClient, Reply
from ..harness import STORAGES, Harness
from ..results import Comparison

REQUESTS = 500


def jobs_for(daemon: Daemon) -> dict[str, Json]:
    by_id = trivial_job(starts_in_goal=True)
    by_id["problem_id"] = daemon.store(by_id.pop("problem"))
    return {
        "one iteration": trivial_job(),
        "a start in the goal": trivial_job(starts_in_goal=True),
        "the same by `problem_id`": by_id,
    }


def median_microseconds(request: Callable[[], Reply]) -> float:
    return 1e6 * median(request().seconds for _ in range(REQUESTS))


def compare(harness: Harness, client: RawClient, storage: str, name: str, job: Json) -> Comparison:
    sides: dict[str, Callable[[int], float]] = {
        "job": lambda seed: median_microseconds(lambda: client.plan(job | {"seed": seed})),
        "health": lambda _: median_microseconds(lambda: client.get("/healthz")),
    }
    times = harness.interleave(f"{name}, {storage}", sides)
    return Comparison(
        title=f"A job against `/healthz`: {name}, {storage}",
        unit="µs",
        measured=times["job"],
        baseline=times["health"],
    )


def measure(harness: Harness) -> Iterator[Comparison]:
    for storage in STORAGES:
        with harness.daemon(storage) as daemon, RawClient(daemon) as client:
            for name, job in jobs_for(daemon).items():
                yield compare(harness, client, storage, name, job)
