"""The iiwa's payload error, beside `ao-rrt`'s in the same time."""

from collections.abc import Iterator

from ...common.problem_sets import payload_queries
from ...common.table import Table
from ..race import Race
from ..results import Curves, Result, Summary, cost, ratio, solved, summarise, times
from ..runs import Side

SECONDS = 1


def run(race: Race) -> Iterator[Result]:
    problems, seconds = race.choose(payload_queries()), race.seconds(SECONDS)
    sides = [
        Side(name, {"seconds": seconds}, {"algorithm": name}) for name in ("mab-rrt", "ao-rrt")
    ]
    runs = race.run_all(problems, sides)

    rows, ratios = [], []
    for problem in problems:
        ours, baseline = (runs.of(problem, side) for side in sides)
        ratios.append(ratio(ours.cost(), baseline.cost()))
        cells = [cost(ours.cost()), solved(ours), cost(baseline.cost()), solved(baseline)]
        rows.append([problem.name, *cells, times(ratios[-1])])
    headings = ["Problem", "Ours", "Solved", "ao-rrt", "Solved", "Ratio"]
    yield Table(f"Median cost after {seconds:g} s.", headings, rows)
    yield Summary(f"Cost after {seconds:g} s, divided by `ao-rrt`'s", summarise(ratios))
    yield Curves(runs)
