"""Time to a first solution, beside that of OMPL's quickest control planner for each problem."""

from collections.abc import Iterator
from statistics import mean

from ...common.problem_sets import against_ompl
from ...common.table import Table
from ..race import Race
from ..results import Result, Summary, milliseconds, summarise, times
from ..runs import Runs, Side, ompl
from ..tuning import Round, describe, tune

SECONDS = 1
GRIDS: dict[str, dict[str, tuple[float, ...]]] = {
    "RRT": {"candidates": (1, 10), "intermediate_states": (0, 1), "longest_control": (2, 4, 1)},
    "KPIECE1": {"cell": (0.25, 1), "extra_axes": (1, 0), "longest_control": (2, 1)},
    "SST": {"selection_radius": (0.1, 0.3), "longest_control": (2, 1)},
}


def mean_seconds(runs: Runs) -> float:
    """A run with no solution counts double."""
    return float(mean(min(run.spent(), 2 * run.stats["seconds"]) for run in runs))


def run(race: Race) -> Iterator[Result]:
    problems, seconds = race.choose(against_ompl()), race.seconds(SECONDS)
    budget = {"seconds": seconds, "solutions": 1}
    rounds = [
        Round(3, 1, budget | {"seconds": seconds / 10}),
        Round(1, 3, budget | {"seconds": seconds / 5}),
    ]
    tuned = {
        name: tune(race, problems, name, grid, rounds, mean_seconds) for name, grid in GRIDS.items()
    }
    ours = Side("mab-rrt", budget)
    pairs = [
        (problem, ompl(name, budget, tuned[name][problem.name]))
        for problem in problems
        for name in GRIDS
    ]
    runs = race.run_pairs(pairs, race.many_seeds)
    runs += race.run_pairs([(problem, ours) for problem in problems], race.many_seeds, alone=True)

    rows, ratios = [], []
    for problem in problems:
        spent = {side: runs.of(problem, side).spent() for side in (ours.name, *GRIDS)}
        quickest = min(GRIDS, key=spent.__getitem__)
        ratios.append(spent[ours.name] / min(spent[quickest], seconds))  # so at most this
        rows.append(
            [
                problem.name,
                *map(milliseconds, spent.values()),
                times(1 / ratios[-1]),
                f"{quickest}: {describe(tuned[quickest][problem.name])}",
            ]
        )
    caption = f"Median ms to a first solution, over {len(race.many_seeds)} seeds."
    yield Table(caption, ["Problem", "Ours", *GRIDS, "Sooner by", "The quickest"], rows)

    measure = "Speed-up of the first solution, against OMPL's quickest planner"
    yield Summary(measure, summarise(ratios, as_speedup=True))
