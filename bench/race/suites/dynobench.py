"""Dynobench's problems at its own goal tolerance, beside the best published durations."""

from collections.abc import Iterator

from ...common.problem_sets import published
from ...common.problems import dynobench
from ...common.table import Table
from ..early_stopping import stopping_early
from ..race import Race
from ..results import Curves, Result, Summary, cost, milliseconds, ratio, solved, summarise, times

SECONDS = 10
GOAL_TOLERANCE = 0.03


def run(race: Race) -> Iterator[Result]:
    known, seconds = published(), race.seconds(SECONDS)
    problems = race.choose(dynobench(name, GOAL_TOLERANCE) for name in known)
    runs = race.run_all(problems, [stopping_early(race, seconds, {"stall_seconds": seconds / 5})])

    best = {name: known[name] for name in runs.problems()}
    rows, ratios = [], []
    for name in runs.problems():
        own = runs.of(name)
        ratios.append(ratio(own.cost(seconds), best[name]))
        cells = [milliseconds(own.spent()), cost(own.cost(seconds)), cost(best[name])]
        rows.append([name, solved(own, seconds), *cells, times(ratios[-1])])
    headings = ["Problem", "Solved", "First, ms", "Ours", "Published", "Ratio"]
    yield Table(f"Median duration in seconds, with a budget of {seconds:g} s.", headings, rows)

    slowest = max(runs.of(name).spent() for name in best)
    longer = sum(value > 1 for value in ratios)
    yield Summary(f"Runs solved within {seconds:g} s", solved(runs, seconds))
    yield Summary(
        "Time to a first solution, ms",
        f"{milliseconds(runs.spent())}; {milliseconds(slowest)} on the slowest problem",
    )
    yield Summary(
        f"Duration within {seconds:g} s, divided by the best published",
        f"{summarise(ratios)}; longer on {longer}",
    )
    yield Curves(runs, mark_name="best published", marks=best)
