"""Takes a job in the daemon's format on standard input, and prints the answer in that format.

`budget.seconds` limits each solve. `planner.intervals` is the number of controls. `planner.guess`
is a trajectory to start from; without it, a straight line is tried at each of several durations.
The answer has the cheapest solve that converged, and the processor time of that solve alone.
"""

import json
import sys
from collections import Counter

from ...common.daemon import Json
from .guesses import along, straight_line
from .model import Model, UnsupportedError
from .shooting import CONVERGED, Shooting

DURATIONS = (1, 10, 100, 1000)
# The second is tried if the first never converges. From a trajectory, they go in the other order.
BARRIERS = ("adaptive", "monotone")
SAME_COST = 1.001  # among solves that are this close, the quickest counts


def plan(request: Json) -> Json:
    settings, intervals = request["planner"], request["planner"]["intervals"]
    try:
        model = Model(request["problem"])
    except UnsupportedError as reason:
        return {"best": None, "improvements": [], "stats": {"outcome": f"not tried: {reason}"}}
    if "guess" in settings:
        guesses = [along(model, settings["guess"], intervals)]
    else:
        guesses = [straight_line(model, duration, intervals) for duration in DURATIONS]
    solves, converged = [], []
    for barrier in BARRIERS[::-1] if "guess" in settings else BARRIERS:
        shooting = Shooting(model, guesses[0], request["budget"]["seconds"], barrier)
        solves += [shooting.solve(guess) for guess in guesses]
        if converged := [solve for solve in solves if solve.status == CONVERGED]:
            break

    improvements = []
    if converged:
        least = min(solve.cost for solve in converged)
        seconds = min(solve.seconds for solve in converged if solve.cost <= least * SAME_COST)
        improvements.append({"cost": least, "seconds": seconds})
    statuses = Counter(solve.status for solve in solves)
    outcome = ", ".join(f"{count} {status}" for status, count in statuses.items())
    return {"best": None, "improvements": improvements, "stats": {"outcome": outcome}}


if __name__ == "__main__":
    json.dump(plan(json.load(sys.stdin)), sys.stdout)
