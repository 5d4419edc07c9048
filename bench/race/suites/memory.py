"""The daemon's resident memory in the course of one long job."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait

from ...common.daemon import Json
from ...common.errors import BenchmarkError
from ...common.generators import obstacle_map
from ...common.table import Table
from ..race import Race
from ..results import Result, Summary, number
from ..runs import Side
from ..slots import Slot

SECONDS = 600
SAMPLES = 100


def plan_and_watch(slot: Slot, request: Json) -> Json:
    slot.restart()
    daemon = slot.daemon
    with ThreadPoolExecutor(1) as thread:
        idle, samples = daemon.megabytes("VmRSS"), []
        planning = thread.submit(daemon.plan, **request)
        while not wait([planning], request["budget"]["seconds"] / SAMPLES).done:
            samples.append(daemon.megabytes("VmRSS"))
        job = planning.result()
        peak = daemon.megabytes("VmHWM")
    job["stats"]["memory"] = {
        "idle": idle,
        "samples": samples,
        "peak": peak,
        "limit": job["memory_mb"],
    }
    return job


def run(race: Race) -> Iterator[Result]:
    problems, seconds = race.choose([obstacle_map("unicycle2", 1)]), race.seconds(SECONDS)
    side = Side("mab-rrt", {"seconds": seconds}, plan=plan_and_watch)
    (only,) = race.run_all(problems, [side], race.seeds[:1])
    memory = only.stats["memory"]
    samples = memory["samples"]
    if len(samples) < SAMPLES / 2:
        raise BenchmarkError(f"The job ended after {only.stats['seconds']:g} s of {seconds:g}.")

    fifths = [max(samples[len(samples) * n // 5 : len(samples) * (n + 1) // 5]) for n in range(5)]
    yield Table(
        f"The most resident MB in each fifth of a job of {seconds:g} s.",
        ["Problem", "Idle", "1", "2", "3", "4", "5", "Peak"],
        [[only.problem, *map(number, [memory["idle"], *fifths, memory["peak"]])]],
    )
    course = ", ".join(map(number, fifths))
    yield Summary(
        f"Resident MB in each fifth of a job of {seconds:g} s",
        f"{course}; idle {number(memory['idle'])}; the job's limit is {memory['limit']:g}",
    )
