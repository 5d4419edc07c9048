"""The 99th percentile of how far a job runs past a budget of 100 ms."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import cycle
from statistics import median

from ...common.daemon import Daemon, Json
from ...common.errors import BenchmarkError
from ...common.problems import example
from ...common.raw_client import RawClient
from ..harness import STORAGES, Harness
from ..results import Observation, percentile_99

BUDGET_SECONDS = 0.1
JOBS_PER_SEED = 40
EXAMPLES = ("scenario-a", "unicycle-parking", "pendulum-swing-up", "iiwa-wall")


def time_jobs(
    harness: Harness, daemon: Daemon, client: RawClient, label: str
) -> dict[str, list[float]]:
    """Each job's seconds. A problem that is posted with its job is built before the budget runs."""
    documents = [example(name).document for name in EXAMPLES]
    problems: Iterator[list[Json]] = cycle(
        [{"problem": each}, {"problem_id": daemon.store(each)}] for each in documents
    )
    times = defaultdict(list)
    for seed in harness.progress.track(label, range(JOBS_PER_SEED * len(harness.seeds))):
        for problem in next(problems):
            reply = client.plan(problem | {"budget": {"seconds": BUDGET_SECONDS}, "seed": seed})
            job = reply.json()
            if job["stop_reason"] != "seconds":
                raise BenchmarkError(f"A job ended early: {job['stop_reason']}")
            times["the job's clock"].append(job["stats"]["seconds"])
            times[f"the client's clock, with `{next(iter(problem))}`"].append(reply.seconds)
    return times


def measure(harness: Harness) -> Iterator[Observation]:
    for storage in STORAGES:
        with harness.daemon(storage) as daemon, RawClient(daemon) as client:
            times = time_jobs(harness, daemon, client, storage)
        for clock, seconds in times.items():
            overruns = [100 * (each / BUDGET_SECONDS - 1) for each in seconds]
            yield Observation(
                title=f"Overrun by {clock}, p99, {storage}",
                unit="%",
                measured=[percentile_99(overruns)],
                note=f"Median {median(overruns):.2f}%, worst {max(overruns):.2f}%.",
            )
