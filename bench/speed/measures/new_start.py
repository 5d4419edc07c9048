"""What a new start on a large stored map costs: in time beside the same start, and in memory."""

import base64
import zlib
from collections.abc import Callable, Iterator
from statistics import median

from ...common.daemon import Json
from ...common.raw_client import RawClient
from ..harness import STORAGES, Harness
from ..results import Comparison, Observation

REQUESTS = 50
QUEUED_JOBS = 1000

SIDE = 4000  # cells
RESOLUTION = 0.05  # metres
SHELF_PITCH, SHELF_DEPTH, AISLE = 100, 20, 200  # cells


def packed(rows: list[bytes]) -> Json:
    content = base64.b64encode(zlib.compress(b"".join(rows))).decode()
    cells = {"dtype": "int8", "shape": [SIDE, SIDE], "compression": "zlib", "base64": content}
    return {"resolution": RESOLUTION, "data": cells}


def warehouse() -> Json:
    """Rows of shelves with an aisle at each end, and a cost that rises towards each row."""
    shelf = bytes(AISLE) + bytes([100]) * (SIDE - 2 * AISLE) + bytes(AISLE)
    offsets = [row % SHELF_PITCH for row in range(SIDE)]
    grid = [shelf if offset < SHELF_DEPTH else bytes(SIDE) for offset in offsets]
    middle = (SHELF_PITCH + SHELF_DEPTH) // 2
    costs = [bytes([abs(offset - middle)]) * SIDE for offset in offsets]
    return {
        "system": {"type": "unicycle1_v0"},
        "world": {"grid": packed(grid)},
        "cost": {"type": "reward_field", "map": packed(costs)},
        "start": start_at(0),
        "goal": {"state": [5, 20, 0], "tolerance": 0.3},
    }


def start_at(number: int) -> list[float]:
    """Each lies in the first aisle."""
    return [5, 10 + number / 1000, 0]


def compare(harness: Harness, storage: str, problem: Json) -> Comparison:
    with harness.daemon(storage) as daemon, RawClient(daemon) as client:
        job = {"problem_id": daemon.store(problem), "workers": 1, "budget": {"iterations": 1}}

        def side(query: Callable[[int], Json]) -> Callable[[int], float]:
            return lambda seed: median(
                1e3 * client.plan(job | {"seed": seed} | query(seed * REQUESTS + n)).seconds
                for n in range(REQUESTS)
            )

        sides = {"new": side(lambda n: {"start": start_at(n)}), "same": side(lambda _: {})}
        times = harness.interleave(f"new start, {storage}", sides)
    return Comparison(
        title=f"A new start against the same start, {storage}",
        unit="ms",
        measured=times["new"],
        baseline=times["same"],
        note=f"Jobs of one iteration on a stored grid and cost map of {SIDE} x {SIDE} cells.",
    )


def queue_memory(harness: Harness, storage: str, problem: Json) -> Observation:
    with harness.daemon(storage, "--threads=1", f"--max-queue={QUEUED_JOBS + 1}") as daemon:
        job = {"problem_id": daemon.store(problem), "budget": {"seconds": 300}, "memory_mb": 16}
        daemon.submit(**job)
        before = daemon.megabytes("VmRSS")
        for number in range(QUEUED_JOBS):
            daemon.submit(**job, start=start_at(number))
        growth = daemon.megabytes("VmRSS") - before
        scene = daemon.metric("mabrrt_scene_bytes") / 1e6
    return Observation(
        f"Resident memory for {QUEUED_JOBS} queued starts, {storage}",
        "MB",
        [growth],
        note=f"The scene takes {scene:.0f} MB. The figure includes the one running job's tree.",
    )


def measure(harness: Harness) -> Iterator[Comparison | Observation]:
    problem = warehouse()
    for storage in STORAGES:
        yield compare(harness, storage, problem)
        yield queue_memory(harness, storage, problem)
