"""MotionBenchMaker's manipulators: who solves them, how soon, and by how long a path."""

from collections.abc import Iterator

from ...common.daemon import Json
from ...common.problem_sets import motion_bench_maker
from ...common.table import Table
from ..early_stopping import stopping_early
from ..methods import STEERING, without
from ..race import Race
from ..results import Curves, Result, Summary, cost, milliseconds, ratio, solved, summarise, times
from ..runs import Runs, Side, ompl

SECONDS = 2
ROBOTS = ("panda", "ur5")
RANGE = 0.1  # of RRT-Connect, as a share of the joint space's diagonal
OTHERS: dict[str, Json] = {
    "mab-rrt, no steering": without(*STEERING),
    "mab-rrt-paper": {"algorithm": "mab-rrt-paper"},
    "ao-rrt": {"algorithm": "ao-rrt"},
}


def how_soon(side: str, runs: Runs, seconds: float) -> list[str]:
    spent = sorted(run.spent() for run in runs)
    shares = (milliseconds(spent[int(share * len(spent))]) for share in (0.25, 0.5, 0.75, 0.95))
    by_robot = (Runs(run for run in runs if run.problem.startswith(name)) for name in ROBOTS)
    return [side, solved(runs, seconds), *(solved(own, seconds) for own in by_robot), *shares]


def run(race: Race) -> Iterator[Result]:
    problems, seconds = race.choose(motion_bench_maker()), race.seconds(SECONDS)
    ours = stopping_early(race, seconds, {"seconds": seconds / 4})
    peer = ompl("RRTConnect", {"seconds": seconds}, {"range": RANGE})
    runs = race.run_all(problems, [ours, peer])
    until_solved = {"seconds": seconds, "solutions": 1}
    others = [Side(name, until_solved, planner) for name, planner in OTHERS.items()]
    seeds = race.seeds if race.options.is_thorough else race.seeds[:1]
    everyone = Runs(runs + race.run_all(problems, others, seeds))

    rows, ratios = [], []
    for problem in problems:
        own, theirs = runs.of(problem, ours), runs.of(problem, peer)
        ratios.append(ratio(own.cost(seconds), theirs.cost()))
        rows.append(
            [
                *(problem.name, solved(own, seconds), cost(own.cost(seconds)), cost(theirs.cost())),
                times(ratios[-1]),
                *(milliseconds(everyone.of(problem, side).spent()) for side in everyone.sides()),
            ]
        )
    yield Table(
        "Median length in radians, and each planner's ms to a first solution.",
        ["Problem", "Solved", "Ours", "RRTConnect, simplified", "Ratio", *everyone.sides()],
        rows,
    )
    yield Table(
        f"Runs solved within {seconds:g} s, and the ms by which each share of all runs was.",
        ["Planner", "Solved", *ROBOTS, "25%", "50%", "75%", "95%"],
        [how_soon(side, everyone.of(side=side), seconds) for side in everyone.sides()],
    )

    measure = f"Length within {seconds:g} s, divided by RRT-Connect's simplified path"
    yield Summary(measure, summarise(ratios))
    for side in everyone.sides():
        _, count, *_, half, _, most = how_soon(side, everyone.of(side=side), seconds)
        yield Summary(
            f"{side}: runs solved; ms until half are, and 95%", f"{count}; {half}; {most}"
        )
    yield Curves(runs)
