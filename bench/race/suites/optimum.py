"""Our cost in reward fields, beside the exact optimum."""

from collections.abc import Iterator

from ...common.errors import BenchmarkError
from ...common.generators import reward_field
from ...common.optimum import find_optimum
from ...common.problem_sets import scenarios
from ...common.table import Table
from ..methods import STEERING, without
from ..race import Race
from ..results import Curves, Result, Summary, cost, milliseconds, summarise, times
from ..runs import Side
from . import sst

FIELD_SEEDS = range(1, 8)
NEARLY = 1.02  # times the optimum


def run(race: Race) -> Iterator[Result]:
    problems = race.choose([*scenarios(), *map(reward_field, FIELD_SEEDS)])
    seconds = race.seconds(sst.SECONDS / 10)
    ours = Side("mab-rrt", {"seconds": seconds})
    unsteered = Side("no steering", {"seconds": seconds}, without(*STEERING))
    runs = race.run_all(problems, [ours, unsteered])
    optima = {problem.name: find_optimum(problem.document) for problem in problems}

    rows, ratios = [], []
    for name, optimum in optima.items():
        own = runs.of(name, ours)
        if min(run.cost() for run in runs.of(name)) < 0.999 * optimum:
            raise BenchmarkError(f"A cost on {name} is below its optimum, so one of them is wrong.")
        ratios.append(own.cost(seconds) / optimum)
        rows.append(
            [
                name,
                *(cost(optimum), cost(own.cost(seconds))),
                times(ratios[-1]),
                times(max(run.cost(seconds) for run in own) / optimum),
                milliseconds(own.spent(NEARLY * optimum)),
                times(runs.of(name, unsteered).cost(seconds) / optimum),
            ]
        )
    headings = ["Problem", "Optimum", "Ours", "Ratio", "Worst seed", "Within 2%, ms", "No steering"]
    yield Table(f"Median cost after {seconds:g} s.", headings, rows)
    yield Summary(f"Cost after {seconds:g} s, divided by the optimum", summarise(ratios))
    yield Curves(runs, mark_name="optimum", marks=optima)
