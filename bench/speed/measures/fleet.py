"""What a second worker process gains, and what NATS adds to a short job."""

import os
import re
import shutil
import subprocess
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from statistics import median

from ...common.daemon import Daemon, Json
from ...common.errors import BenchmarkError, SkippedError
from ...common.machine import processor_count
from ...common.problems import scenario_a
from ...common.raw_client import RawClient
from ..harness import Harness
from ..results import Comparison, Observation, Result

JOB_SECONDS = 0.1
JOBS, CLIENTS = 60, 6


@contextmanager
def nats_server() -> Iterator[str]:
    """Gives its URL."""
    program = shutil.which("nats-server", path=f"{os.environ['PATH']}:/usr/sbin")
    if not program:
        raise SkippedError("nats-server is not installed")
    with tempfile.TemporaryDirectory() as folder:
        command = [program, "--addr", "127.0.0.1", "--port", "-1", "--jetstream", "-sd", folder]
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
            try:
                assert server.stderr
                ports = (re.search(r"connections on (\S+)", line) for line in server.stderr)
                address = next(filter(None, ports), None)
                if not address:
                    raise BenchmarkError("nats-server did not start")
                yield f"nats://{address[1]}"
            finally:
                server.kill()


@contextmanager
def fleet(harness: Harness, workers: int) -> Iterator[Daemon]:
    """Gives the API node. Each worker has one thread, on a core of its own."""
    with ExitStack() as stack:
        flags = ("--nats", stack.enter_context(nats_server()), "--threads", "1", "--role")
        for core in sorted(os.sched_getaffinity(0))[:workers]:
            stack.enter_context(Daemon(harness.daemon_path, *flags, "worker", cores=[core]))
        yield stack.enter_context(Daemon(harness.daemon_path, *flags, "api"))


def jobs_a_second(daemon: Daemon, job: Json, seed: int) -> float:
    def one(n: int) -> None:
        with RawClient(daemon) as client:
            client.plan(job | {"seed": JOBS * seed + n})

    start = time.perf_counter()
    with ThreadPoolExecutor(CLIENTS) as clients:
        list(clients.map(one, range(JOBS)))
    return JOBS / (time.perf_counter() - start)


def round_trip(daemon: Daemon, job: Json, seed: int) -> float:
    def one(n: int) -> float:
        start = time.perf_counter()
        daemon.plan(**job, seed=JOBS * seed + n)
        return time.perf_counter() - start

    return median(map(one, range(10)))


def usage(node: Daemon) -> list[float]:
    names = ("mabrrt_nats_messages_total", "mabrrt_nats_bytes_total", "process_cpu_seconds_total")
    return [node.metric(name) for name in (*names, "mabrrt_jobs_ended_total")]


def measure(harness: Harness) -> Iterator[Result]:
    if processor_count() < 2:
        raise SkippedError("two workers need two CPUs")
    timed: Json = {
        "problem": scenario_a().document,
        "workers": 1,
        "budget": {"seconds": JOB_SECONDS},
    }
    with (
        Daemon(harness.daemon_path, "--threads", "1") as alone,
        fleet(harness, 1) as one,
        fleet(harness, 2) as two,
    ):
        steps = median(alone.plan(**timed, seed=s)["stats"]["steps"] for s in harness.seeds)
        counted = timed | {"budget": {"steps": round(steps)}}
        for node in (one, two):
            jobs_a_second(node, counted, 0)  # by its end every worker has joined

        before = usage(two)
        rates = [[jobs_a_second(node, counted, s) for node in (two, one)] for s in harness.seeds]
        messages, size, seconds, jobs = (b - a for a, b in zip(before, usage(two), strict=True))
        yield Comparison(
            title="Two worker processes against one",
            unit="jobs/s",
            measured=[pair[0] for pair in rates],
            baseline=[pair[1] for pair in rates],
            note=f"A job costs the API node {messages / jobs:.0f} messages, "
            f"{size / jobs / 1e3:.0f} kB and {1e3 * seconds / jobs:.1f} ms.",
        )

        trips = [[round_trip(each, timed, s) for each in (one, alone)] for s in harness.seeds]
        yield Observation(
            title="Delay that NATS adds to a 100 ms job",
            unit="%",
            measured=[100 * (through / direct - 1) for through, direct in trips],
        )
