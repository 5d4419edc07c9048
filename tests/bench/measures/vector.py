"""Integration steps a second in a whole job: each vector instruction set over the scalar path."""

from collections.abc import Iterator
from contextlib import ExitStack, suppress

from ..daemon import Daemon, StartError
from ..errors import SkippedError
from ..harness import Harness
from ..problems import unicycle
from ..results import Speedup, rates

VECTOR_SETS = ("avx2", "avx512", "neon")
TARGET = 3


def measure(harness: Harness) -> Iterator[Speedup]:
    problem = unicycle()
    with ExitStack() as stack:

        def start(simd: str) -> Daemon:
            return stack.enter_context(Daemon(harness.daemon_path, "--simd", simd))

        daemons = {"scalar": start("scalar")}
        for simd in VECTOR_SETS:
            with suppress(StartError):  # the daemon refuses a set that the processor lacks
                daemons[simd] = start(simd)
        if len(daemons) == 1:
            raise SkippedError("this processor has none of " + ", ".join(VECTOR_SETS))

        for algorithm in ("mab-rrt", "ao-rrt"):
            sides = {
                simd: harness.timed_job(daemon, problem, algorithm=algorithm)
                for simd, daemon in daemons.items()
            }
            jobs = harness.interleave(algorithm, sides)
            scalar_jobs = jobs.pop("scalar")
            for simd, vector_jobs in jobs.items():
                yield Speedup(
                    title=f"{simd} over scalar, {algorithm}, {problem.name}",
                    unit="steps/s",
                    measured=rates(vector_jobs, "steps"),
                    baseline=rates(scalar_jobs, "steps"),
                    target=TARGET,
                )
