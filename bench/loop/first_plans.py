"""The time to a valid plan in a cycle, beside a cold job's and a trivial one's."""

import math
from dataclasses import dataclass
from random import Random
from statistics import median

from mabrrt.cycles import HYSTERESIS

from ..common.daemon import Json
from ..common.errors import BenchmarkError
from ..common.problems import trivial_job
from ..common.raw_client import RawClient
from ..common.table import format_number, format_rows
from .courses import Course
from .drives import Drive, Log, Trip
from .pilots import open_pilot
from .robots import State
from .setup import RATES, Rows, Setup

EVERY = 5  # cycles, besides those in which a crate appears
UNTIL_SOLVED = {"solutions": 1, "deadline": 1}


@dataclass(frozen=True)
class Timing:
    at_client: float
    in_daemon: float  # by the job's own history


@dataclass(frozen=True)
class Sample:
    warm: Timing
    cold: Timing
    trivial: Timing


def time_job(client: RawClient, job: Json) -> Timing:
    """A job that is refused or unsolved takes for ever."""
    try:
        reply = client.plan(job | {"budget": UNTIL_SOLVED})
    except BenchmarkError:
        return Timing(math.inf, math.inf)
    found = reply.json()["improvements"]
    return Timing(reply.seconds, found[0]["seconds"]) if found else Timing(math.inf, math.inf)


def sample_drive(setup: Setup, course: Course) -> tuple[list[Sample], list[Sample]]:
    """Of ordinary cycles, and of those with a new crate. The cycle's own job comes after these."""
    samples: dict[int, Sample] = {}
    trip = Trip(course, min(RATES), setup.seeds[0], has_crates=True, is_brief=True)

    def watch(log: Log, state: State, settings: Json) -> None:
        index, has_new_crate = len(log.cycles), len(log.states) - 1 in log.crates.values()
        if pilot.last and index not in samples and (has_new_crate or index % EVERY == 0):
            cold = pilot.job(state, list(log.crates)) | {"seed": settings["seed"]}
            warm = cold | {"warm_start": pilot.last.id, "hysteresis": HYSTERESIS}
            jobs = list({"warm": warm, "cold": cold, "trivial": trivial_job()}.items())
            Random(index).shuffle(jobs)  # The first finds the processor's caches cold.
            samples[index] = Sample(**{name: time_job(client, job) for name, job in jobs})

    with (
        setup.daemon(setup.cores[:1]) as daemon,
        RawClient(daemon) as client,
        open_pilot(daemon.url, course) as pilot,
    ):
        log = Drive(trip, pilot, watch).to_the_end()
    return (
        [sample for index, sample in samples.items() if not log.cycles[index].has_new_crate],
        [sample for index, sample in samples.items() if log.cycles[index].has_new_crate],
    )


def medians(samples: list[Sample], clock: str) -> list[float]:
    """In milliseconds: of the cycle, the cold job and the trivial one."""
    timings = zip(*((each.warm, each.cold, each.trivial) for each in samples), strict=True)
    return [1000 * median(getattr(timing, clock) for timing in kind) for kind in timings]


def compare(samples: list[Sample], clock: str) -> str:
    warm, cold, trivial = medians(samples, clock)
    return (
        f"{format_number(warm)} ms: {warm / cold:.2f}x a cold job's {format_number(cold)}, "
        f"and {warm / trivial:.2f}x a trivial job's {format_number(trivial)}"
    )


def run(setup: Setup) -> Rows:
    drives = {str(course): sample_drive(setup, course) for course in setup.courses}
    table = [["Median ms", "Cycle", "Cold", "Trivial", "In the daemon: cycle", "Cold", "Trivial"]]
    for name, (samples, _) in drives.items():
        figures = medians(samples, "at_client") + medians(samples, "in_daemon")
        table.append([name, *map(format_number, figures)])
    print(*format_rows(table), "", sep="\n")

    ordinary, blocked = ([s for pair in drives.values() for s in pair[kind]] for kind in (0, 1))
    rows = [
        ["Time to a valid plan, at the client", compare(ordinary, "at_client")],
        ["The same, by the daemon's own history", compare(ordinary, "in_daemon")],
    ]
    if blocked:
        rows.append(
            ["At the client, when a crate has just appeared", compare(blocked, "at_client")]
        )
    return rows
