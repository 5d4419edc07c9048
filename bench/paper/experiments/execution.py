"""Section VI: how many of the arm's trajectories arrive. The paper's arm was real; ours is not."""

import math
from collections.abc import Iterator

import numpy as np

from ...common.daemon import Json
from ...common.errors import BenchmarkError
from ...common.problems import Problem
from ...common.table import Table
from ..estimates import change, figure, mean_of
from ..harness import Harness, Run
from ..results import Claim, Result
from ..setups import DEFAULT, PAPER_ITERATIONS, QUERIES
from . import arm

PLANNERS = ["AO-RRT", "KF-MANB", "Goal-seeking", "AO-RRT, goal bias 0.25", "Default planner"]

STIFFNESS = np.array([600, 600, 300, 300, 100, 100, 50])  # Nm/rad
MULTIPLES = (1, 2, 4, 8)
DAMPING_RATIO = 0.7
SPEED = 0.25  # of the planned, which is at the joints' limits
PADDING, SELF_PADDING = 0.04, 0.01  # metres
REPORTS, QUICK_REPORTS = 10, 2  # for each query and stiffness
FIRST_TRIAL_SEED = 101
PADDED, TAUGHT = "The same, padded", "The same, after reports"
GRAVITY = np.array([0, 0, -9.81])


def follow(harness: Harness, query: Problem, multiple: int, trajectories: list[Json]) -> list[Json]:
    controller = {
        "stiffness": (multiple * STIFFNESS).tolist(),
        "damping_ratio": DAMPING_RATIO,
        "speed": SPEED,
    }
    return harness.probe("execution", query, [way | controller for way in trajectories])


def check_balance(
    harness: Harness, query: Problem, multiple: int, wanted: list[float], rest: Json
) -> None:
    """At rest, the springs must carry the load's weight and nothing else."""
    (placed,) = harness.daemon.kinematics(query.document, [rest["state"]])
    mass = sum(each["mass"] for each in query.document["system"]["attachments"])
    weight = np.array(placed["jacobian"])[:3].T @ (mass * GRAVITY)
    springs = multiple * STIFFNESS * (np.array(wanted) - rest["state"])
    if np.abs(springs + weight).max() > 0.01 * np.abs(weight).max():
        raise BenchmarkError(f"On {query.name} the springs give {springs} against {weight} Nm.")


def holds_starts(harness: Harness, multiple: int) -> bool:
    """Whether the arm can stand at every start without sagging into the table."""
    for query in QUERIES:
        start = query.document["start"]
        (rest,) = follow(harness, query, multiple, [{"states": [start], "durations": []}])
        if rest["collided"]:
            return False
        check_balance(harness, query, multiple, start, rest)
    return True


def padded(query: Problem) -> Problem:
    system = query.document["system"] | {"padding": PADDING, "self_padding": SELF_PADDING}
    return Problem(f"padded {query.name}", query.document | {"system": system})


def plan(harness: Harness) -> dict[str, list[list[Run]]]:
    runs = {planner: arm.plan(harness, planner) for planner in PLANNERS}
    iterations = harness.iterations(PAPER_ITERATIONS)
    runs[PADDED] = harness.plan_all("padded", list(map(padded, QUERIES)), DEFAULT, iterations)
    return runs


def plan_after_reports(harness: Harness, query: Problem, multiple: int) -> list[Run]:
    """Plans, follows and reports a few times, and then plans for each seed with no more reports.

    Earlier motions are not reused, so these jobs have only the reports over the others.
    """
    problem_id = harness.daemon.store(query.document)

    def plan_with(seed: int) -> Json:
        return harness.daemon.plan(
            problem_id=problem_id,
            experience=True,
            planner=DEFAULT | {"arms": {"experience": False}},
            budget={"iterations": harness.iterations(PAPER_ITERATIONS)},
            workers=1,
            seed=seed,
        )

    for trial in range(QUICK_REPORTS if harness.is_quick else REPORTS):
        job = plan_with(FIRST_TRIAL_SEED + trial)
        for outcome in follow(harness, query, multiple, [job["best"]] if job["best"] else []):
            harness.daemon.report(problem_id, job, **outcome["report"], failed=outcome["collided"])
    jobs = map(plan_with, harness.seeds)
    return [Run(job["improvements"], job["best"], job["stats"]) for job in jobs]


def mean_cost(by_query: list[list[Run]]) -> float:
    return mean_of([run.best["cost"] for runs in by_query for run in runs if run.best]).value


def execute(harness: Harness, by_query: list[list[Run]], multiple: int) -> list[Json]:
    return [
        outcome
        for query, runs in zip(QUERIES, by_query, strict=True)
        for outcome in follow(harness, query, multiple, [run.best for run in runs if run.best])
    ]


def arrivals(outcomes: list[Json]) -> list[Json]:
    return [outcome for outcome in outcomes if not outcome["collided"]]


def run(harness: Harness) -> Iterator[Result]:
    multiples = [multiple for multiple in MULTIPLES if holds_starts(harness, multiple)]
    if not multiples:
        raise BenchmarkError("At every stiffness, the arm sags into an obstacle at its start.")

    stiffnesses = [f"Arrive at {multiple} K" for multiple in multiples]
    headings = ["Planner", "Planned", *stiffnesses, "Hit themselves", "Tip error, mm"]
    rows = []
    counts = {}
    plans = {name: dict.fromkeys(multiples, runs) for name, runs in plan(harness).items()}
    plans[TAUGHT] = {
        multiple: [plan_after_reports(harness, query, multiple) for query in QUERIES]
        for multiple in harness.progress.track("reporting", multiples)
    }
    for planner, own in harness.progress.track("following", list(plans.items())):
        outcomes = [execute(harness, own[multiple], multiple) for multiple in multiples]
        counts[planner] = [len(arrivals(some)) for some in outcomes]
        stiffest = outcomes[-1]
        numbers = [len(stiffest), *counts[planner], sum(each["hit_itself"] for each in stiffest)]
        error = mean_of([1000 * each["greatest_error"] for each in arrivals(stiffest)]).value
        rows.append([planner, *map(str, numbers), figure(error, ".0f")])
    yield Table(
        f"Of {len(QUERIES) * len(harness.seeds)} runs. "
        f"K is {', '.join(map(str, STIFFNESS))} Nm/rad, "
        f"the damping ratio {DAMPING_RATIO}, and the speed {SPEED:.0%} of the planned. Of "
        f"{', '.join(map(str, MULTIPLES))} times K, those are shown at which the arm can hold its "
        "starts clear of the table. The last two columns are for the stiffest; the error is "
        "the mean of each arrival's greatest.",
        headings,
        rows,
    )

    yield Table(
        "The mean payload cost of the default planner's trajectories:",
        ["Planner", *(f"For {multiple} K" for multiple in multiples)],
        [
            [name, *(figure(mean_cost(plans[name][multiple]), ".4f") for multiple in multiples)]
            for name in ("Default planner", PADDED, TAUGHT)
        ],
    )

    pairs = zip(counts["KF-MANB"], counts["AO-RRT"], strict=True)
    ratios = [ours / theirs if theirs else math.nan for ours, theirs in pairs]
    changes = (f"{change(r)} at {m} K" for r, m in zip(ratios, multiples, strict=True))
    yield Claim(
        "Its trajectories succeed 65% more often on a real arm",
        f"Simulated: {', '.join(changes)}",
    )
