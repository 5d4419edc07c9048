"""MotionBenchMaker's Panda under its limits on speed, acceleration and torque."""

import math
from collections.abc import Iterator
from statistics import fmean

import yaml

from ...common.problem_sets import motion_bench_maker
from ...common.problems import Problem
from ...common.table import Table
from ..race import Race
from ..results import Result, Summary, cost, count_solved, milliseconds, solved, times
from ..retiming import plan_and_retime
from ..runs import Runs, Side

SECONDS = 1

# MoveIt's, for joints 1 to 7. The efforts are the URDF's.
SPEEDS = (2.175, 2.175, 2.175, 2.175, 2.61, 2.61, 2.61)
ACCELERATIONS = (15, 7.5, 10, 12.5, 15, 20, 20)
LIMITS = {
    f"panda_joint{index + 1}": {"speed": speed, "acceleration": acceleration}
    for index, (speed, acceleration) in enumerate(zip(SPEEDS, ACCELERATIONS, strict=True))
}


def accelerating(panda: Problem) -> Problem:
    dynamics = {"dynamics": "acceleration", "limit_effort": True, "limits": LIMITS}
    system = panda.document["system"] | dynamics
    return Problem(panda.name, panda.document | {"system": system, "cost": {"type": "duration"}})


def least_duration(problem: Problem) -> float:
    """In an empty world, with no limit on torque: that of the joint which needs the longest."""
    request = yaml.safe_load(problem.document["moveit"]["request"])
    state = request["start_state"]["joint_state"]
    start = dict(zip(state["name"], state["position"], strict=True))
    durations = []
    for goal in request["goal_constraints"][0]["joint_constraints"]:
        way = abs(goal["position"] - start[goal["joint_name"]])
        limits = LIMITS[goal["joint_name"]]
        peak = min(limits["speed"], math.sqrt(way * limits["acceleration"]))
        durations.append(way / peak + peak / limits["acceleration"] if way else 0)
    return max(durations)


def over_least(durations: list[tuple[str, float]], least: dict[str, float]) -> str:
    """Of the runs that have a duration."""
    shares = sorted(own / least[name] for name, own in durations if own < math.inf)
    if not shares:
        return "-"
    return f"{times(fmean(shares))}; {times(shares[len(shares) // 2])} in {len(shares)} runs"


def run(race: Race) -> Iterator[Result]:
    pandas = (each for each in motion_bench_maker() if each.name.startswith("panda/"))
    problems, seconds = race.choose(map(accelerating, pandas)), race.seconds(SECONDS)
    ours = Side("mab-rrt", {"seconds": seconds})
    peer = Side("RRTConnect and TOPP-RA", {"seconds": seconds}, plan=plan_and_retime)
    runs = race.run_all(problems, [ours, peer])
    least = {problem.name: least_duration(problem) for problem in problems}
    own, theirs = runs.of(side=ours), runs.of(side=peer)
    retimed = Runs(each for each in theirs if "plain_duration" in each.stats)

    yield Table(
        "Median durations in seconds. The peer's is that of its quickest curve that is free.",
        ["Problem", "Least", "Ours", "Solved", peer.name, "Free"],
        [
            [
                *(name, cost(least[name]), cost(own.of(name).cost()), solved(own.of(name))),
                *(cost(theirs.of(name).cost()), solved(theirs.of(name))),
            ]
            for name in least
        ],
    )
    measure = "duration divided by the least in an empty world, mean and median"
    yield count_solved(own, seconds)
    yield Summary("Time to a first solution, ms", milliseconds(own.spent()))
    yield Summary(
        f"Our {measure}", over_least([(each.problem, each.cost(seconds)) for each in own], least)
    )
    yield Summary(
        "The same for RRT-Connect and TOPP-RA, on a spline through its waypoints, free or not",
        over_least([(each.problem, each.stats["plain_duration"]) for each in retimed], least),
    )
    collisions = sum(each.stats["plain_collides"] for each in retimed)
    yield Summary("Runs in which that spline collides", f"{collisions}/{len(retimed)}")
    yield Summary(
        "The same ratio for the quickest of its seven splines that is free",
        over_least([(each.problem, each.cost()) for each in theirs], least),
    )
