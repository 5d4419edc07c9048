"""An independent check of ground robots' plans, by the property test's referee."""

import copy
import math
from collections.abc import Iterator
from dataclasses import replace
from statistics import median

import numpy as np

from tests.properties.common import ROUNDING, Array
from tests.properties.motions import true_motion
from tests.properties.referee import BrokenPromise, Referee, warning_codes

from ..common.daemon import Json
from ..common.errors import BenchmarkError
from ..common.table import Table
from .results import Result, Summary, cost, solved
from .runs import Runs, Side
from .slots import Slot

FAR = 1e6  # from the origin, beyond which the referee would round away what it looks for
AT_REST = 1e-3  # a share of the top speed, below which the robot goes neither way
TURNS = ("omega", "steering")


def shifted(problem: Json, trajectory: Json, origin: list[float]) -> tuple[Json, Json]:
    """Both, measured from a place nearby. The world must hold only polygons."""
    problem, trajectory = copy.deepcopy((problem, trajectory))
    world, goal = problem["world"], problem["goal"]
    places = [problem["start"], world["min"], world["max"], *trajectory["states"]]
    places += [goal[key] for key in ("state", "min", "max") if key in goal]
    places += [corner for obstacle in world["obstacles"] for corner in obstacle["vertices"]]
    for place in places:
        place[:2] = place[0] - origin[0], place[1] - origin[1]
    return problem, trajectory


def swings(values: Array, low: float, high: float) -> int:
    """How often they go from below `low` to above `high`, or back."""
    return int(np.count_nonzero(np.diff(values[(values < low) | (values > high)] > high)))


def assess(problem: Json, job: Json) -> Json:
    """Of the job's best: the least clearance, cusps, swerves, and any promise that it breaks."""
    best, rounding, origin = job["best"], ROUNDING, problem["start"][:2]
    if (farthest := max(map(abs, origin))) > FAR:
        problem, best = shifted(problem, best, origin)
        rounding = math.ulp(farthest) * best["duration"] / best["step"]
    referee, broken = Referee(problem, rounding), None
    robot, (states, controls, step) = referee.robot, referee.replay(best)
    try:
        motion = referee.judge_solution(best, warning_codes(job))
    except BrokenPromise as promise:
        motion, broken = true_motion(robot, states, controls, step), str(promise)

    variables = robot.states + robot.controls
    columns = {
        variable.name: (variable, values)
        for variable, values in zip(variables, [*states.T, *controls.T], strict=True)
    }
    speed, speeds = columns["v"]
    turn, turns = next(columns[name] for name in TURNS if name in columns)
    return {
        "broken": broken,
        "clearance": motion.lowest(referee.gaps)[0],
        "cusps": swings(speeds, -AT_REST * speed.max, AT_REST * speed.max),
        "swerves": swings(turns, turn.min / 2, turn.max / 2),
    }


def assessed(side: Side) -> Side:
    """The same side, which keeps the assessment of its best among the job's stats."""

    def plan(slot: Slot, request: Json) -> Json:
        job = side.plan(slot, request)
        try:
            with slot.on_its_core():
                job["stats"]["referee"] = job["best"] and assess(request["problem"], job)
        except BrokenPromise as promise:
            raise BenchmarkError(f"The referee cannot replay its solution: {promise}") from promise
        return job

    return replace(side, plan=plan)


def assessments(runs: Runs) -> list[Json]:
    return [run.stats["referee"] for run in runs if run.stats["referee"]]


def is_faulty(plan: Json) -> bool:
    return plan["clearance"] <= 0 or bool(plan["broken"])


def figures(plans: list[Json]) -> list[str]:
    if not plans:
        return ["-"] * 4
    least = min(plan["clearance"] for plan in plans)
    counts = [median(plan[key] for plan in plans) for key in ("cusps", "swerves")]
    return [
        f"{1000 * least:.3g}",
        *(f"{count:g}" for count in counts),
        str(sum(map(is_faulty, plans))),
    ]


def report_assessments(runs: Runs) -> Iterator[Result]:
    """Of the runs of an `assessed` side."""
    rows = []
    for name in runs.problems():
        own = runs.of(name)
        rows.append([name, solved(own), cost(own.cost()), *figures(assessments(own))])
    caption = "The referee's check: the least clearance on any seed, and the medians of the rest."
    headings = ["Problem", "Solved", "Cost", "Clearance, mm", "Cusps", "Swerves", "Faulty"]
    yield Table(caption, headings, rows)

    broken = [
        [run.problem, str(run.seed), run.stats["referee"]["broken"]]
        for run in runs
        if run.stats["referee"] and run.stats["referee"]["broken"]
    ]
    if broken:
        yield Table("What the check found wrong.", ["Problem", "Seed", "Fault"], broken)

    if plans := assessments(runs):
        faulty = sum(map(is_faulty, plans))
        yield Summary("Plans that touch an obstacle or break a limit", f"{faulty} of {len(plans)}")
        counts = {key: [plan[key] for plan in plans] for key in ("cusps", "swerves")}
        spreads = (f"{median(each):g} {key}, at most {max(each)}" for key, each in counts.items())
        yield Summary("Cusps and swerves in a plan", "; ".join(spreads))
