"""Times a job at the client, from the request's first byte to the answer's last."""

import math
from collections.abc import Callable
from statistics import median

from ..common.daemon import Json
from ..common.raw_client import RawClient
from .release import OURS, released
from .runs import Runs, Side
from .slots import Slot

# From a problem and a seed, the problem with which to warm up, and the one to time.
Prepare = Callable[[Json, int], tuple[Json, Json]]


def timed_at_client(seconds: float, prepare: Prepare) -> list[Side]:
    """Ours and the release, each until its first solution, on a connection that is already open."""

    def plan(slot: Slot, request: Json) -> Json:
        earlier, timed = prepare(request["problem"], request["seed"])
        with RawClient(slot.daemon) as client:
            client.plan({"problem": earlier, "budget": {"iterations": 1}, "workers": 1, "seed": 0})
            reply = client.plan(request | {"problem": timed})
        job = reply.json()
        job["stats"]["round_trip"] = reply.seconds
        return job

    ours = Side(OURS, {"seconds": seconds, "solutions": 1}, plan=plan, variant=prepare.__name__)
    return [ours, released(ours)]


def round_trip(runs: Runs) -> float:
    """An answer with no solution counts as the worst."""
    return median(run.stats["round_trip"] if run.improvements else math.inf for run in runs)
