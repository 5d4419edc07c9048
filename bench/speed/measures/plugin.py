"""What it costs that the daemon runs a plug-in in a process of its own."""

import json
import os
import subprocess
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from statistics import mean, median

from ...common.daemon import Daemon, Json
from ...common.errors import BenchmarkError, SkippedError
from ...common.problems import example
from ...common.raw_client import RawClient
from ..harness import IN_MEMORY, Harness
from ..results import Comparison, Observation, Result

STEPS = 5_000_000
SHORT_JOBS = 20


@dataclass(frozen=True)
class Run:
    seconds: float
    cost: float | None


def boat(**changes: object) -> Json:
    return example("plugin-boat").document | changes


def run_in_daemon(daemon: Daemon, problem: Json, steps: int, seed: int) -> Run:
    with RawClient(daemon) as client:
        job = {"problem": problem, "seed": seed, "workers": 1, "budget": {"steps": steps}}
        reply = client.plan(job)
    best = reply.json()["best"]
    return Run(reply.seconds, best and best["cost"])


def run_in_library(harness: Harness, seed: int) -> Run:
    build = harness.daemon_path.parent
    timer = build / "bench/time_plugin"
    if not timer.is_file():
        raise SkippedError(f"{timer} is missing; `make bench` builds it")
    command = [str(each) for each in (timer, build / "plugins", seed, STEPS)]
    done = subprocess.run(command, input=json.dumps(boat()), capture_output=True, text=True)
    if done.returncode:
        raise BenchmarkError(f"{timer} failed: {done.stderr.strip()}")
    seconds, cost = map(float, done.stdout.split())
    return Run(seconds, cost)


def at_once(run: Callable[[int], Run], copies: int, seed: int) -> Run:
    with ThreadPoolExecutor(copies) as threads:
        runs = list(threads.map(run, [seed] * copies))
    return Run(mean(each.seconds for each in runs), runs[0].cost)


def compare(harness: Harness, daemon: Daemon, case: str, copies: int) -> Comparison:
    sides = {
        "daemon": partial(at_once, partial(run_in_daemon, daemon, boat(), STEPS), copies),
        "library": partial(at_once, partial(run_in_library, harness), copies),
    }
    runs = harness.interleave(case, sides)
    if [run.cost for run in runs["daemon"]] != [run.cost for run in runs["library"]]:
        raise BenchmarkError("The daemon and the library give different plans")
    return Comparison(
        title=f"The boat in the daemon against the C library, {case}",
        unit="s",
        measured=[run.seconds for run in runs["daemon"]],
        baseline=[run.seconds for run in runs["library"]],
    )


def short_jobs(
    harness: Harness, daemon: Daemon, case: str, vary: Callable[[float], Json]
) -> Result:
    def milliseconds(seed: int) -> float:
        problems = (vary(seed / 1000 + number / 100_000) for number in range(SHORT_JOBS))
        return 1e3 * median(run_in_daemon(daemon, each, 1, seed).seconds for each in problems)

    title = f"The shortest job on the boat, {case}"
    return Observation(title, "ms", [milliseconds(seed) for seed in harness.seeds])


def measure(harness: Harness) -> Iterator[Result]:
    with harness.daemon(IN_MEMORY, "--plugins", str(harness.daemon_path.parent / "plugins")) as own:
        yield compare(harness, own, "one job", 1)
        yield compare(harness, own, "a job on each core", len(os.sched_getaffinity(0)))
        yield short_jobs(
            harness, own, "from a new start", lambda by: boat(start=[1 + by, 0.2, 1.57])
        )
        world = boat()["world"]
        yield short_jobs(
            harness, own, "in a new world", lambda by: boat(world=world | {"max": [8 + by, 4]})
        )
