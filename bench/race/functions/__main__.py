"""Takes a job on standard input, and plans it with the NumPy functions of the model that is named.

It prints the job, whose times count from the call of `plan`, and whose `stats` tell of the calls.
MABRRTD names the daemon.
"""

import json
import math
import sys
import time

import mabrrt

from ...common.daemon import Json
from .models import STEP, Function, Model, Rows, models

SHARED_FIELDS = "body", "constraints", "parameters", "definitions", "max_duration"


class Stopwatch:
    def __init__(self) -> None:
        self.seconds, self.calls, self.rows = 0.0, 0, 0

    def timed(self, function: Function) -> Function:
        def call(states: Rows, controls: Rows) -> Rows:
            began = time.perf_counter()
            result = function(states, controls)
            self.seconds += time.perf_counter() - began
            self.calls += 1
            self.rows += len(states)
            return result

        return call


def as_functions(model: Model, stopwatch: Stopwatch) -> Json:
    system = model.problem.document["system"]
    simulator = mabrrt.Simulator(
        stopwatch.timed(model.advance),
        cost=model.cost and stopwatch.timed(model.cost),
        step=STEP,
        states=system["states"],
        controls=system["controls"],
        **{key: system[key] for key in SHARED_FIELDS if key in system},
    )
    return {**model.problem.document, "system": simulator, "cost": None}


def plan(model: Model, request: Json) -> Json:
    stopwatch = Stopwatch()
    problem = as_functions(model, stopwatch)
    with mabrrt.local_daemon(threads=1) as client:
        began = time.perf_counter()
        result = client.plan(request | {"problem": problem})
        seconds = time.perf_counter() - began
        inside = stopwatch.seconds / seconds
        calls = {"calls": stopwatch.calls, "rows": stopwatch.rows, "inside": inside}
        if result:
            verdict = client.check(problem, result)
            if not verdict.valid or not math.isclose(verdict.cost or 0, result.cost):
                sys.exit(f"Its solution fails the check: {verdict}")
    stats, improvements = result.job["stats"], result.job["improvements"]
    outside_job = seconds - stats["seconds"]
    improvements = [step | {"seconds": step["seconds"] + outside_job} for step in improvements]
    return {"best": None, "improvements": improvements, "stats": stats | calls}


if __name__ == "__main__":
    json.dump(plan(models()[sys.argv[1]], json.load(sys.stdin)), sys.stdout)
