"""Our cost after a hundredth of SST's time, beside SST's at its end."""

from collections.abc import Iterator

from ...common.problem_sets import against_ompl
from ...common.table import Table
from ..race import Race
from ..results import Curves, Result, Summary, cost, milliseconds, ratio, solved, summarise, times
from ..runs import Runs, Side, ompl
from ..tuning import Round, describe, tune

SECONDS = 10
GRID = {
    "selection_radius": (0.4, 0.2, 0.8, 0.1),
    "pruning_share": (0.2, 0.5),
    "longest_control": (2, 4, 1),
}


def run(race: Race) -> Iterator[Result]:
    problems, seconds = race.choose(against_ompl()), race.seconds(SECONDS)
    rounds = [
        Round(survivors, 1, {"seconds": share * seconds})
        for survivors, share in ((5, 0.03), (2, 0.1), (1, 0.2))
    ]
    tuned = tune(race, problems, "SST", GRID, rounds, Runs.cost)

    # The last three only fill in the picture.
    ours = Side("mab-rrt, brief", {"seconds": seconds / 100})
    others = [Side("mab-rrt", {"seconds": seconds / 20})]
    others += [ompl(name, {"seconds": seconds / 40}, {}) for name in ("RRT", "KPIECE1")]
    runs = race.run_pairs(
        [
            (problem, side)
            for problem in problems
            for side in (ours, *others, ompl("SST", {"seconds": seconds}, tuned[problem.name]))
        ]
    )

    rows, ratios = [], []
    for problem in problems:
        brief, longer, sst = (runs.of(problem, side) for side in (ours, "mab-rrt", "SST"))
        ratios.append(ratio(brief.cost(seconds / 100), sst.cost()))
        rows.append(
            [
                problem.name,
                *(cost(brief.cost(seconds / 100)), solved(brief, seconds / 100)),
                *(cost(sst.cost()), solved(sst)),
                times(ratios[-1]),
                milliseconds(longer.spent(sst.cost())),
                describe(tuned[problem.name]),
            ]
        )
    headings = ["Problem", "Ours", "Solved", "SST", "Solved", "Ratio", "We match it, ms"]
    caption = f"Median cost: ours after {seconds / 100:g} s, and SST's after {seconds:g} s."
    yield Table(caption, [*headings, "SST's settings"], rows)
    measure = f"Cost after {seconds / 100:g} s, divided by SST's after {seconds:g} s"
    yield Summary(measure, summarise(ratios))
    yield Curves(Runs(run for run in runs if run.side != ours.name))
