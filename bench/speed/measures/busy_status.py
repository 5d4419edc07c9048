"""The 99th percentile of a status request, while every worker is busy and while none is."""

import time
from collections.abc import Iterator

from ...common.daemon import Daemon, Json
from ...common.errors import BenchmarkError
from ...common.problems import scenario_a
from ...common.raw_client import RawClient
from ..harness import STORAGES, Harness
from ..results import Comparison, percentile_99

REQUESTS = 1000

# Without a pause, a stall would hold up one request among thousands, and hide from the percentile.
PAUSE_SECONDS = 0.001


def poll(client: RawClient, job: Json) -> float:
    """The 99th percentile, in microseconds."""
    seconds = []
    for _ in range(REQUESTS):
        time.sleep(PAUSE_SECONDS)
        seconds.append(client.get(f"/v1/jobs/{job['id']}").seconds)
    return 1e6 * percentile_99(seconds)


def poll_idle_and_busy(daemon: Daemon, client: RawClient, seed: int) -> dict[str, float]:
    problem = scenario_a().document
    ended = daemon.plan(problem=problem, budget={"seconds": 0.2}, seed=seed)
    idle = poll(client, ended)

    running = daemon.submit(problem=problem, budget={"seconds": 300}, seed=seed)
    times = {
        "idle": idle,
        "an ended job": poll(client, ended),
        "the busy job": poll(client, running),
    }
    if daemon.job(running)["status"] != "running":
        raise BenchmarkError("The job that was to keep the workers busy is not running")
    daemon.cancel(running)
    return times


def measure(harness: Harness) -> Iterator[Comparison]:
    for storage in STORAGES:
        with harness.daemon(storage) as daemon, RawClient(daemon) as client:
            seeds = harness.progress.track(storage, harness.seeds)
            runs = [poll_idle_and_busy(daemon, client, seed) for seed in seeds]
        for subject in ("an ended job", "the busy job"):
            yield Comparison(
                title=f"Status of {subject}, p99: busy against idle, {storage}",
                unit="µs",
                measured=[run[subject] for run in runs],
                baseline=[run["idle"] for run in runs],
            )
