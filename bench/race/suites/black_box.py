"""Slow or non-smooth dynamics, where the integration steps take the time."""

import math
from collections.abc import Iterator

from ...common.problems import example
from ...common.table import Table
from ..race import Race
from ..results import Curves, Result, Summary, cost, number, ratio, solved, times
from ..runs import Side

STEPS = {"learned-car": 5_000_000, "plugin-push-box": 50_000}  # some seconds of ao-rrt on each
SHARE = 10


def run(race: Race) -> Iterator[Result]:
    problems = race.choose(map(example, STEPS))
    steps = {name: max(SHARE, round(count * race.options.scale)) for name, count in STEPS.items()}
    runs = race.run_pairs(
        [
            (problem, Side(name, {"steps": steps[problem.name] // share}, {"algorithm": name}))
            for problem in problems
            for name, share in (("mab-rrt", SHARE), ("ao-rrt", 1))
        ]
    )

    rows, summaries = [], []
    for problem in problems:
        ours, baseline = runs.of(problem, "mab-rrt"), runs.of(problem, "ao-rrt")
        our_cost = ours.cost(steps[problem.name] // SHARE, "steps")
        cost_ratio = times(ratio(our_cost, baseline.cost()))
        summaries.append(
            f"{problem.name} {cost_ratio}"
            if math.isfinite(our_cost) and math.isfinite(baseline.cost())
            else f"{problem.name} solved {solved(ours)}, and by `ao-rrt` {solved(baseline)}"
        )
        rows.append(
            [
                *(problem.name, number(steps[problem.name]), cost(baseline.cost())),
                *(solved(baseline), cost(our_cost), solved(ours)),
                cost_ratio,
                number(ours.spent(baseline.cost(), "steps")),
            ]
        )
    yield Table(
        f"Median cost: ao-rrt's after these steps, and ours after 1/{SHARE} of them.",
        ["Problem", "Steps", "ao-rrt", "Solved", "Ours", "Solved", "Ratio", "We match it, steps"],
        rows,
    )
    yield Summary(
        f"Cost with 1/{SHARE} of `ao-rrt`'s steps, divided by its cost", "; ".join(summaries)
    )
    yield Curves(runs, against="steps")
