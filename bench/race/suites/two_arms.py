"""Baxter reaches into a bookshelf with both arms at once. Pinocchio judges ends and plans."""

from collections.abc import Iterator
from functools import cache
from xml.etree import ElementTree

import yaml

from tests.properties.linkage import Linkage

from ...common.daemon import Json
from ...common.problem_sets import motion_bench_maker
from ...common.problems import Problem
from ...common.table import Table
from ..early_stopping import stopping_early
from ..race import Race
from ..results import Result, Summary, cost, count_solved, milliseconds, solved
from ..runs import Runs, Side
from ..slots import Slot

SECONDS = 2

# In the daemon's order for the group, which is the URDF's.
JOINTS = [
    f"{side}_{joint}"
    for side in ("right", "left")
    for joint in ("s0", "s1", "e0", "e1", "w0", "w1", "w2")
]


@cache
def linkage_of(urdf: str, srdf: str) -> Linkage:
    disabled = ElementTree.fromstring(srdf).iterfind("disable_collisions")
    return Linkage(
        urdf, JOINTS, [(pair.attrib["link1"], pair.attrib["link2"]) for pair in disabled]
    )


@cache
def parsed(message: str) -> Json:
    return dict(yaml.load(message, yaml.CSafeLoader))


def obstacles_of(scene: str) -> Iterator[Json]:
    for thing in parsed(scene)["world"]["collision_objects"]:
        assert "pose" not in thing, "an object has a frame of its own"
        for solid, pose in zip(thing["primitives"], thing["primitive_poses"], strict=True):
            sizes = solid["dimensions"]
            place = {"center": pose["position"], "orientation": pose["orientation"]}
            yield place | {
                "type": solid["type"],
                "size": sizes,
                "height": sizes[0],
                "radius": sizes[1],
            }


def clearance(document: Json, states: list[list[float]]) -> float:
    linkage = linkage_of(document["system"]["urdf"], document["system"]["srdf"])
    return linkage.clearance(states, list(obstacles_of(document["moveit"]["scene"])))


def has_valid_ends(problem: Problem) -> bool:
    request = parsed(problem.document["moveit"]["request"])
    joint_state = request["start_state"]["joint_state"]
    start = dict(zip(joint_state["name"], joint_state["position"], strict=True))
    constraints = request["goal_constraints"][0]["joint_constraints"]
    goal = {each["joint_name"]: each["position"] for each in constraints}
    ends = ([end[joint] for joint in JOINTS] for end in (start, goal))
    return all(clearance(problem.document, [end, end]) > 0 for end in ends)


def judged(side: Side) -> Side:
    """The same side, which keeps the clearance of its best among the job's stats."""

    def plan(slot: Slot, request: Json) -> Json:
        job = side.plan(slot, request)
        if job["best"]:
            with slot.on_its_core():
                job["stats"]["clearance"] = clearance(request["problem"], job["best"]["states"])
        return job

    return Side(side.name, side.budget, side.planner, plan=plan)


def clearances(runs: Runs) -> list[float]:
    return [run.stats["clearance"] for run in runs if "clearance" in run.stats]


def row_of(name: str, runs: Runs, seconds: float) -> list[str]:
    least = f"{1000 * min(clearances(runs)):.3g}" if clearances(runs) else "-"
    return [name, solved(runs, seconds), milliseconds(runs.spent()), cost(runs.cost()), least]


def run(race: Race) -> Iterator[Result]:
    listed = race.choose(motion_bench_maker(["baxter"]))
    problems, seconds = race.choose(filter(has_valid_ends, listed)), race.seconds(SECONDS)
    runs = race.run_all(problems, [judged(stopping_early(race, seconds, {"seconds": seconds / 4}))])

    yield Table(
        "Medians, and the least clearance on any seed.",
        ["Problem", "Solved", "First solution, ms", "Length, rad", "Clearance, mm"],
        [row_of(name, runs.of(name), seconds) for name in runs.problems()],
    )
    slowest = max(runs, key=lambda each: each.spent())
    longest = f"{milliseconds(slowest.spent())} in the slowest run, on {slowest.problem}"
    touching = sum(gap <= 0 for gap in clearances(runs))
    yield Summary("Problems whose start and goal are free", f"{len(problems)} of {len(listed)}")
    yield count_solved(runs, seconds)
    yield Summary("Time to a first solution, ms", f"{milliseconds(runs.spent())}; {longest}")
    yield Summary("Plans that collide", f"{touching} of {len(clearances(runs))}")
