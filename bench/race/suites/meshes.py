"""The Panda from its meshes beside its spheres, and among clouds beside the shapes of those."""

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from ...common.clouds import as_cloud
from ...common.daemon import Json
from ...common.errors import BenchmarkError
from ...common.problem_sets import motion_bench_maker
from ...common.problems import REPOSITORY, Problem, data_file
from ...common.raw_client import RawClient
from ...common.table import Table
from ..race import Race
from ..release import figures_of
from ..results import (
    Result,
    Summary,
    count_solved,
    milliseconds,
    ratio,
    solved,
    summarise_with_worst,
    times,
)
from ..runs import Runs, Side
from ..slots import Slot
from .manipulators import new_scene

SECONDS = 2  # the longest that we wait for a first solution
CLOUD_POINTS, CLOUD_RADIUS = 100_000, 0.005
URDF = "robots/panda/panda.urdf"

READ_TWICE = """
import json, sys, time, mabrrt
seconds = []
for _ in range(2):
    began = time.perf_counter()
    system = mabrrt.load_problem(sys.argv[1])["system"]
    seconds.append(time.perf_counter() - began)
json.dump([system, seconds], sys.stdout)
"""


def read_with_client(urdf: Path) -> tuple[Json, list[float]]:
    """In a new process, so that the first reading's seconds include importing trimesh.

    It keeps the modules that it compiles, as pip does when it installs them for a user.
    """
    variables = {
        "PYTHONPATH": str(REPOSITORY / "clients/python/src"),
        "PYTHONPYCACHEPREFIX": str(REPOSITORY / "build/race/pycache"),
        "PYTHONDONTWRITEBYTECODE": "",
    }
    done = subprocess.run(
        [sys.executable, "-c", READ_TWICE, urdf],
        env=os.environ | variables,
        capture_output=True,
        text=True,
    )
    if done.returncode:
        raise BenchmarkError(f"The client cannot read {urdf}: {done.stderr}")
    system, seconds = json.loads(done.stdout)
    return system, seconds


def pandas(race: Race) -> list[Problem]:
    return race.choose(each for each in motion_bench_maker() if each.name.startswith("panda/"))


def plan_if_ends_are_free(slot: Slot, request: Json) -> Json:
    """The problems were made for other shapes, so a start or a goal may be in collision."""
    try:
        job = slot.plan(request)
    except BenchmarkError as error:
        if "/start_state" not in str(error):
            raise
        return {"best": None, "improvements": [], "stats": {"is_blocked": True}}
    job["stats"]["is_blocked"] = job["stop_reason"] == "infeasible"
    return job


def compare_first_solutions(
    race: Race, usual: tuple[str, list[Problem]], other: tuple[str, list[Problem]]
) -> Iterator[Result]:
    """Each is a name, and the same problems in one form."""
    seconds = race.seconds(SECONDS)
    pairs = [
        (problem, Side(name, {"seconds": seconds, "solutions": 1}, plan=plan_if_ends_are_free))
        for name, problems in (usual, other)
        for problem in problems
    ]
    runs = race.run_pairs(pairs, alone=True)
    blocked = sorted({run.problem for run in runs if run.stats["is_blocked"]})
    if blocked:
        yield Summary("Left out, since the start or the goal collides", ", ".join(blocked))
    if not (runs := Runs(run for run in runs if run.problem not in blocked)):
        return
    before, after = (figures_of(runs, name, Runs.spent) for name in (usual[0], other[0]))
    ratios = {name: ratio(after[name], before[name]) for name in after}
    rows = [
        [
            name,
            solved(runs.of(name, other[0])),
            *map(milliseconds, (after[name], before[name])),
            times(ratios[name]),
        ]
        for name in sorted(ratios, key=ratios.__getitem__, reverse=True)
    ]
    headings = ["Problem", "Solved", other[0].capitalize(), usual[0].capitalize(), "Ratio"]
    yield Table("Median ms to a first solution, with the worst first.", headings, rows)
    yield count_solved(runs.of(side=other[0]), seconds)
    typical = " against ".join(milliseconds(median(each.values())) for each in (after, before))
    yield Summary(
        f"Time to a first solution with the {other[0]}, divided by that with the {usual[0]}",
        f"{summarise_with_worst(ratios)}; median {typical} ms",
    )


def time_answers(slot: Slot, requests: dict[str, Json]) -> Json:
    """On a new daemon, in turn. The first one's job, with the seconds of each among its `stats`."""
    slot.restart()
    with RawClient(slot.daemon) as client:
        replies = {name: client.plan(request) for name, request in requests.items()}
    job = next(iter(replies.values())).json()
    job["stats"]["reading"] = {name: reply.seconds for name, reply in replies.items()}
    return job


def summarise_reading(race: Race, problem: Problem, side: Side) -> Iterator[Result]:
    runs = race.run_all([problem], [side], alone=True)
    for name in runs[0].stats["reading"]:
        seconds = median(run.stats["reading"][name] for run in runs)
        yield Summary(f"{name}, ms", milliseconds(seconds))


def read_robot(slot: Slot, request: Json) -> Json:
    elsewhere = request | {"problem": new_scene(request["problem"], 1e-9)}
    requests = {
        "Request to answer, the first time": request,
        "Request to answer, in the same world again": request,
        "Request to answer, in another world": elsewhere,
    }
    job = time_answers(slot, requests)
    first, again = read_with_client(data_file(URDF))[1]
    job["stats"]["reading"] |= {
        "`load_problem`, the first time": first,
        "`load_problem` again": again,
    }
    return job


def read_cloud(slot: Slot, request: Json) -> Json:
    names = "Request to answer, the first time", "Request to answer, in the same cloud again"
    return time_answers(slot, dict.fromkeys(names, request))


def run_meshes(race: Race) -> Iterator[Result]:
    spheres, system = pandas(race), read_with_client(data_file(URDF))[0]
    meshes = [
        Problem(each.name, each.document | {"system": each.document["system"] | system})
        for each in spheres
    ]
    yield from compare_first_solutions(race, ("spheres", spheres), ("meshes", meshes))
    yield from summarise_reading(race, meshes[0], Side("read", {"iterations": 1}, plan=read_robot))


def run_clouds(race: Race) -> Iterator[Result]:
    shapes = pandas(race)
    clouds = [as_cloud(each, CLOUD_POINTS, CLOUD_RADIUS) for each in shapes]
    yield from compare_first_solutions(race, ("shapes", shapes), ("cloud", clouds))
    yield from summarise_reading(race, clouds[0], Side("read", {"iterations": 1}, plan=read_cloud))
