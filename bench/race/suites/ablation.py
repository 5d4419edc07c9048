"""What each method and the bandits contribute: the default planner without them."""

import math
from collections.abc import Iterator

from ...common.daemon import Json
from ...common.generators import obstacle_map, reward_field
from ...common.problem_sets import payload_queries
from ...common.problems import Problem, example
from ..methods import ALL_BUT_THE_TREE, STEERING, without
from ..race import Race
from ..results import (
    Result,
    Summary,
    compare,
    cost,
    mean_of_finite,
    milliseconds,
    ratios_to_first,
    solved,
    times,
)
from ..runs import Runs, Side

SECONDS = 0.15
SLOWER = {"plugin-push-box": 4}  # times as long
FIXED_MIX = {"bandit": "fixed"}


def varied_problems() -> list[Problem]:
    robots = ("unicycle2", "trailer", "planar-rotor", "thrusters")
    maps = [obstacle_map(robot, 3) for robot in robots]
    examples = ["pendulum-swing-up", "learned-car", "plugin-push-box"]
    fields = [example("scenario-a"), example("scenario-c"), reward_field(3)]
    return [*fields, *maps, *map(example, examples), *payload_queries()[::2]]


def budget_of(problem: str, seconds: float) -> float:
    return seconds * SLOWER.get(problem, 1)


def run_planners(race: Race, problems: list[Problem], planners: dict[str, Json]) -> Runs:
    seconds = race.seconds(SECONDS)
    pairs = [
        (problem, Side(name, {"seconds": budget_of(problem.name, seconds)}, planner))
        for problem in problems
        for name, planner in planners.items()
    ]
    return race.run_pairs(pairs, race.many_seeds)


def sum_up(runs: Runs, prefix: str = "") -> Iterator[Summary]:
    """A row for each side, with its ratios to the first."""
    first, *others = runs.sides()
    yield Summary(first.capitalize(), f"{solved(runs.of(side=first))} solved")
    for side in others:
        costs = ratios_to_first(runs, side, Runs.cost)
        firsts = ratios_to_first(runs, side, Runs.spent)
        worst = max(costs, key=costs.__getitem__)
        figure = times(costs[worst]) if costs[worst] < math.inf else "unsolved"
        yield Summary(
            f"{prefix}{side}".capitalize(),
            f"{solved(runs.of(side=side))} solved; cost {times(mean_of_finite(costs.values()))} "
            f"(worst: {worst}, {figure}); first solution {times(mean_of_finite(firsts.values()))}",
        )


def run(race: Race) -> Iterator[Result]:
    problems, seconds = race.choose(varied_problems()), race.seconds(SECONDS)
    (probe,) = race.run_all(problems[:1], [Side("probe", {"iterations": 1})], race.seeds[:1])
    planners: dict[str, Json] = {"default": {}, "fixed mix": FIXED_MIX}
    planners |= {
        f"no {kind}": without(kind) for kind in probe.stats["arms"] if kind != "experience"
    }
    runs = run_planners(race, problems, planners)

    def early_cost(own: Runs) -> float:
        return own.cost(budget_of(own[0].problem, seconds / 5))

    yield compare(f"Median cost after {seconds / 5:g} s", runs, early_cost, cost)
    yield compare(f"Median cost after {seconds:g} s", runs, Runs.cost, cost)
    yield compare("Median ms to a first solution", runs, Runs.spent, milliseconds)
    yield from sum_up(runs)

    # The other methods hide what the clusters do for the tree.
    for name, off in (("no steering", STEERING), ("tree alone", ALL_BUT_THE_TREE)):
        planners = {name: without(*off), "and no cluster": without(*off, "cluster")}
        planners["and a fixed mix"] = without(*off) | FIXED_MIX
        runs = run_planners(race, problems, planners)
        yield compare(f"Median cost after {seconds:g} s", runs, Runs.cost, cost)
        yield from sum_up(runs, f"{name} ")
