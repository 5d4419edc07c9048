"""The default settings on the same problem in other units, and far from the origin."""

from collections.abc import Iterator

from ...common.generators import obstacle_map
from ...common.problems import example
from ...common.table import Table
from ..race import Race
from ..results import Result, Summary, cost, ratio, summarise, times
from ..runs import Side
from ..unit_systems import UnitSystem, convert

SECONDS = 0.2
USUAL = UnitSystem("m and s")
OTHERS = [
    UnitSystem("mm and ms", metre=1000, second=1000),
    UnitSystem("km and h", metre=1 / 1000, second=1 / 3600),
    UnitSystem("5,000 km away", offset=5e6),
]


def run(race: Race) -> Iterator[Result]:
    maps = [obstacle_map(robot, 2) for robot in ("point", "unicycle1")]
    problems = race.choose([example("scenario-a"), example("scenario-e"), *maps])
    systems, seconds = [USUAL, *OTHERS], race.seconds(SECONDS)
    variants = [convert(problem, units) for problem in problems for units in systems]
    runs = race.run_all(variants, [Side("mab-rrt", {"seconds": seconds})])

    rows, ratios = [], []
    for problem in problems:
        usual, *others = (
            runs.of(convert(problem, units)).cost() / units.cost_unit(problem) for units in systems
        )
        own = [ratio(other, usual) for other in others]
        rows.append([problem.name, cost(usual), *map(times, own)])
        ratios += own
    caption = f"Median cost after {seconds:g} s, and that in the other units divided by it."
    yield Table(caption, ["Problem", *(units.name for units in systems)], rows)
    measure = "Cost in other units or far from the origin, divided by the usual"
    yield Summary(measure, summarise(ratios))
