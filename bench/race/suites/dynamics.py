"""Optimal control that is typed as equations, beside known costs and IPOPT."""

import math
from collections.abc import Iterator, Mapping
from statistics import median

from ...common.daemon import Json
from ...common.problem_sets import known_figures, problems_in
from ...common.problems import Problem
from ...common.table import Table
from ..race import Race
from ..release import OURS, both, compare_times
from ..results import (
    Result,
    Summary,
    cost,
    count_solved,
    milliseconds,
    ratio,
    solved,
    summarise,
    summarise_with_worst,
    times,
)
from ..runs import Runs, Side
from ..slots import Slot

SECONDS = 1
FIRST_SECONDS = 5  # the longest that we wait for a first solution among obstacles
IPOPT_SECONDS = 2  # for each of its guesses
NEAR = 1.02  # times a cost


def plan_and_keep(slot: Slot, request: Json) -> Json:
    """Keeps the best trajectory among the job's stats, for IPOPT to start from."""
    job = slot.plan(request)
    job["stats"]["best"] = job["best"]
    return job


def run_ours(race: Race, problems: list[Problem]) -> Runs:
    return race.run_all(
        problems, [Side(OURS, {"seconds": race.seconds(SECONDS)}, plan=plan_and_keep)]
    )


def ipopt(seconds: float, intervals: int = 100, **settings: Json) -> Side:
    planner = {"intervals": intervals, **settings}
    return Side("IPOPT", {"seconds": seconds}, planner, plan=Slot.plan_with_ipopt)


def compare_with_references(
    race: Race, ours: Runs, references: Mapping[str, float]
) -> Iterator[Result]:
    seconds, rows, ratios = race.seconds(SECONDS), [], {}
    for name in ours.problems():
        own, reference = ours.of(name), references.get(name, math.inf)
        worst = own.worst_cost(seconds)
        if reference < math.inf:
            ratios[name] = ratio(worst, reference)
        costs = map(cost, (own.cost(seconds), worst, reference))
        rows.append(
            [
                name,
                solved(own, seconds),
                milliseconds(own.spent()),
                *costs,
                times(ratios.get(name, math.inf)),
            ]
        )
    headings = [
        "Problem",
        "Solved",
        "First, ms",
        "Median",
        "Worst",
        "Reference",
        "Worst / reference",
    ]
    yield Table(f"Cost after {seconds:g} s.", headings, rows)
    yield count_solved(ours, seconds)
    if ratios:
        near = sum(value <= NEAR for value in ratios.values())
        yield Summary(
            f"The worst seed's cost after {seconds:g} s, divided by the reference",
            f"{summarise_with_worst(ratios)}; within {NEAR - 1:.0%} on {near}",
        )


def compare_with_ipopt(ours: Runs, theirs: Runs) -> Iterator[Result]:
    """`theirs` has one run for each problem."""
    near, rows, costs, spans = f"within {NEAR - 1:.0%}", [], [], []
    for run in theirs:
        own, cells = ours.of(run.problem), ["-"] * 3
        if run.improvements:
            costs.append(ratio(own.cost(), run.cost()))
            spans.append((own.spent(NEAR * run.cost()), run.spent()))
            cells = [cost(run.cost()), *map(milliseconds, spans[-1][::-1])]
        rows.append([run.problem, cost(own.cost()), *cells, run.stats["outcome"]])
    yield Table(
        f"IPOPT's best solve from straight lines, and our median time to come {near} of its cost.",
        ["Problem", "Ours", "IPOPT", "IPOPT, ms", "Ours, ms", "IPOPT's solves"],
        rows,
    )

    tried = [run for run in theirs if not run.stats["outcome"].startswith("not tried")]
    failed = [run.problem for run in tried if not run.improvements]
    fails = f"; not on {', '.join(failed)}" if failed else ""
    yield Summary("Problems on which IPOPT converges", f"{len(spans)} of {len(tried)}{fails}")
    if spans:
        speedups = summarise([ratio(*span) for span in spans], as_speedup=True)
        typical = " against ".join(milliseconds(median(side)) for side in zip(*spans, strict=True))
        yield Summary("Median cost, divided by IPOPT's", summarise(costs))
        yield Summary(
            f"Coming {near} of IPOPT's cost: speed-up over its solve",
            f"{speedups.replace('unsolved', 'not reached')}; median {typical} ms",
        )


def run(race: Race) -> Iterator[Result]:
    problems = race.choose(problems_in("dynamics"))
    references = known_figures("dynamics/references.csv", "problem", "reference_cost")
    ours = run_ours(race, problems)
    yield from compare_with_references(race, ours, references)
    if kinopax := [problem for problem in problems if problem.name.startswith("kinopax")]:
        sides = both({"seconds": race.seconds(FIRST_SECONDS), "solutions": 1})
        yield from compare_times(
            "First solution of Kino-PAX's problems", race.run_all(kinopax, sides)
        )
    theirs = race.run_all(problems, [ipopt(race.seconds(IPOPT_SECONDS))], race.seeds[:1])
    yield from compare_with_ipopt(ours, theirs)
