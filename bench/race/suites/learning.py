"""Time to the same cost with learning and without it, on problems that have many ways round."""

import math
from collections.abc import Iterator

from ...common.daemon import Json
from ...common.many_ways import many_ways
from ...common.table import Table
from ..methods import without
from ..race import Race
from ..results import (
    Result,
    Summary,
    cost,
    milliseconds,
    ratio,
    ratios_to_first,
    solved,
    summarise,
    times,
)
from ..runs import Runs, Side

GENERATOR_SEEDS = range(1, 3)
SECONDS = 0.6
GROUPS = {"forest": "forests", "swing": "swing-ups", "slow": "the slow simulator"}

# Costs within this share are the same. Otherwise the last step of a duration would decide.
SAME_COST = 0.005

DEFAULT = "default"
FIXED: Json = {"bandit": "fixed"}

# The tuned mix also lacks the methods that did not pay on generator seeds from 1,000.
BASELINES = {
    "no learning": FIXED | without("cluster"),
    "a tuned mix": FIXED | without("cluster", "uniform", "goal", "random", "refine", "manoeuvre"),
}


def compare_with(baseline: str, runs: Runs) -> Iterator[Result]:
    """The cost to reach is the worse of the two sides' median final costs."""
    rows, later = [], {}
    for name in runs.problems():
        ours, theirs = runs.of(name, DEFAULT), runs.of(name, baseline)
        aim = (1 + SAME_COST) * max(ours.cost(), theirs.cost())
        later[name] = ratio(ours.spent(aim), theirs.spent(aim))
        spent = [milliseconds(each.spent(aim)) for each in (ours, theirs)]
        sooner = times(1 / later[name] if later[name] else math.inf)
        rows.append([name, cost(aim), *spent, sooner, cost(ours.cost()), cost(theirs.cost())])
    yield Table(
        f"Median ms to the same cost, and median final cost: the default, and {baseline}.",
        ["Problem", "Cost", "Default, ms", "Theirs, ms", "Sooner by", "Default", "Theirs"],
        rows,
    )

    measure = f"Speed-up to the same cost, against {baseline}"
    yield Summary(measure, summarise(list(later.values()), as_speedup=True))
    for prefix, group in GROUPS.items():
        if own := [value for name, value in later.items() if name.startswith(prefix)]:
            yield Summary(f"The same for {group}", summarise(own, as_speedup=True))
    costs = list(ratios_to_first(runs, baseline, Runs.cost).values())
    yield Summary(f"Final cost with {baseline}, divided by the default's", summarise(costs))


def run(race: Race) -> Iterator[Result]:
    problems, budget = race.choose(many_ways(GENERATOR_SEEDS)), {"seconds": race.seconds(SECONDS)}
    sides = [Side(DEFAULT, budget), *(Side(name, budget, own) for name, own in BASELINES.items())]
    runs = race.run_all(problems, sides, race.many_seeds)
    for baseline in BASELINES:
        yield from compare_with(baseline, runs)
    counts = (f"{side.name} {solved(runs.of(side=side))}" for side in sides)
    yield Summary("Runs solved", "; ".join(counts))
