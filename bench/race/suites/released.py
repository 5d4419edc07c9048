"""This build beside the last release, on Dynobench's problems."""

from collections.abc import Iterator

from ...common.problem_sets import published
from ...common.problems import dynobench
from ..race import Race
from ..release import both, compare_costs, compare_times
from ..results import Result
from .dynobench import GOAL_TOLERANCE

SECONDS = 1


def run(race: Race) -> Iterator[Result]:
    problems = race.choose(dynobench(name, GOAL_TOLERANCE) for name in published())
    budget = {"seconds": race.seconds(SECONDS)}
    firsts = race.run_all(problems, both(budget | {"solutions": 1}), race.many_seeds)
    finals = race.run_all(problems, both(budget))
    yield from compare_costs(f"Cost after {budget['seconds']:g} s", finals)
    yield from compare_times("First solution", firsts)
