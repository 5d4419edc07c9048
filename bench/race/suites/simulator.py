"""Dynamics as NumPy functions, against the same models as equations."""

from collections.abc import Iterator
from functools import partial
from statistics import median

from ...common.table import Table
from ..functions.models import models
from ..race import Race
from ..results import Result, Summary, cost, number, ratio, solved, times
from ..runs import Side
from ..slots import Slot

EQUATIONS_SECONDS, FUNCTIONS_SECONDS = 0.1, 2
NEARLY = 1.02


def run(race: Race) -> Iterator[Result]:
    problems = race.choose(model.problem for model in models().values())
    brief, long = race.seconds(EQUATIONS_SECONDS), race.seconds(FUNCTIONS_SECONDS)
    pairs = [(problem, Side("equations", {"seconds": brief})) for problem in problems]
    for problem in problems:
        plan = partial(Slot.plan_with_functions, model=problem.name)
        pairs.append((problem, Side("functions", {"seconds": long}, plan=plan)))
    runs = race.run_pairs(pairs, race.many_seeds)

    rows, summaries = [], []
    for problem in problems:
        typed, called = runs.of(problem, "equations"), runs.of(problem, "functions")
        inside = f"{median(run.stats['inside'] for run in called):.0%}"
        cost_ratio = times(ratio(called.cost(long), typed.cost()))
        summaries.append(f"{problem.name} {cost_ratio}, {inside}")
        rows.append(
            [
                *(problem.name, cost(typed.cost()), cost(called.cost(long)), solved(called)),
                *(cost_ratio, number(called.spent(NEARLY * typed.cost())), inside),
                number(median(run.stats["calls"] for run in called)),
                number(median(run.stats["rows"] / run.stats["calls"] for run in called)),
            ]
        )
    yield Table(
        f"Median cost: as equations after {brief:g} s, and as functions after {long:g} s.",
        [
            *("Problem", "Equations", "Functions", "Solved", "Ratio", "Within 2%, s"),
            *("Time inside", "Calls", "Rows in a call"),
        ],
        rows,
    )
    yield Summary(
        f"Cost as NumPy functions after {long:g} s, divided by that as equations after {brief:g} s;"
        " and the share of the time inside the functions",
        "; ".join(summaries),
    )
