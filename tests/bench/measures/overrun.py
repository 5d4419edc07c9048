"""The 99th percentile of how far a job runs past a budget of 100 ms."""

from collections.abc import Iterator
from itertools import cycle
from statistics import median

from ..errors import BenchmarkError
from ..harness import STORAGES, Harness
from ..problems import example
from ..results import Ceiling, percentile_99
from ..wire import Wire

TARGET_PERCENT = 5
BUDGET_SECONDS = 0.1
JOBS_PER_SEED = 60
EXAMPLES = ("scenario-a", "unicycle-parking", "pendulum-swing-up", "iiwa-wall")


def time_jobs(harness: Harness, wire: Wire, label: str) -> dict[str, list[float]]:
    """Each job's seconds, by two clocks."""
    problems = cycle(example(name).document for name in EXAMPLES)
    own, seen = [], []
    for seed in harness.progress.track(label, range(JOBS_PER_SEED * len(harness.seeds))):
        budget = {"seconds": BUDGET_SECONDS}
        reply = wire.plan({"problem": next(problems), "budget": budget, "seed": seed})
        job = reply.json()
        if job["stop_reason"] != "seconds":
            raise BenchmarkError(f"A job ended early: {job['stop_reason']}")
        own.append(job["stats"]["seconds"])
        seen.append(reply.seconds)
    return {"the job's clock": own, "the client's clock": seen}


def measure(harness: Harness) -> Iterator[Ceiling]:
    for storage in STORAGES:
        with harness.daemon(storage) as daemon, Wire(daemon) as wire:
            times = time_jobs(harness, wire, storage)
        for clock, seconds in times.items():
            overruns = [100 * (each / BUDGET_SECONDS - 1) for each in seconds]
            yield Ceiling(
                title=f"Overrun of 100 ms by {clock}, p99, {storage}",
                unit="%",
                measured=[percentile_99(overruns)],
                target=TARGET_PERCENT,
                note=f"Of {len(overruns)} jobs; the median is {median(overruns):.2f}% "
                f"and the worst {max(overruns):.2f}%.",
            )
