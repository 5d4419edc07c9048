"""Manipulators beside the last release: how soon a path comes, a short one, and the answer."""

import hashlib
import json
import math
import re
from collections.abc import Iterator

from ...common.daemon import Json
from ...common.problem_sets import motion_bench_maker, on_a_rail
from ...common.problems import Problem
from ..race import Race
from ..release import OURS, RELEASED, both, compare_times, figures_of, tabulate
from ..results import Result, Summary, cost, count_solved, labelled, summarise
from ..round_trip import round_trip, timed_at_client
from ..runs import Runs, Side

SECONDS = 2  # the longest that we wait for a first solution
SHORT_SECONDS = 0.005  # after which the release's length is taken
CATCH_UP_SECONDS = 0.1  # the longest that we wait for that length
SAME_LENGTH = 1.001  # since two paths may end at different places in the goal


def nudge(problem: Json, seed: int, purpose: str) -> float:
    """Less than a nanometre, and different for every request."""
    digest = hashlib.sha256(json.dumps([problem, seed, purpose]).encode()).digest()
    return 1e-9 * int.from_bytes(digest[:4]) / 2**32


def grown(text: str, before_number: str, amount: float) -> str:
    """Adds to the first number that follows a pattern."""
    pattern = f"({before_number})([0-9.e-]+)"
    changed = re.sub(pattern, lambda found: f"{found[1]}{float(found[2]) + amount}", text, count=1)
    assert changed != text, f"There is no number after {before_number}"
    return changed


def new_scene(problem: Json, amount: float) -> Json:
    """With the first obstacle a little larger."""
    if moveit := problem.get("moveit"):
        return problem | {
            "moveit": moveit | {"scene": grown(moveit["scene"], r"dimensions: \[", amount)}
        }
    return problem | {
        "world": json.loads(grown(json.dumps(problem["world"]), r'"size": \[', amount))
    }


def known_robot(problem: Json, seed: int) -> tuple[Json, Json]:
    earlier, timed = (new_scene(problem, nudge(problem, seed, each)) for each in ("a", "b"))
    return earlier, timed


def new_robot(problem: Json, seed: int) -> tuple[Json, Json]:
    """With the first sphere of its URDF a little larger."""
    earlier, timed = (new_scene(problem, nudge(problem, seed, each)) for each in ("c", "d"))
    urdf = grown(problem["system"]["urdf"], '<sphere radius="', nudge(problem, seed, "e"))
    return earlier, timed | {"system": problem["system"] | {"urdf": urdf}}


def race_to_length(race: Race, problems: list[Problem]) -> Iterator[Result]:
    """Problems that the release has mostly not solved by then have no length to reach."""
    seconds = SHORT_SECONDS  # too short to scale
    when = f"after {1000 * seconds:g} ms"
    ours, release = both({"seconds": seconds})
    if not race.options.release:
        yield tabulate(
            f"Length {when}", race.run_all(problems, [ours], alone=True), Runs.cost, cost
        )[0]
        return
    theirs = race.run_all(problems, [release], alone=True)
    lengths = figures_of(theirs, RELEASED, lambda own: SAME_LENGTH * own.cost(seconds))
    pairs = [
        (problem, Side(OURS, {"seconds": CATCH_UP_SECONDS, "target_cost": lengths[problem.name]}))
        for problem in problems
        if lengths[problem.name] < math.inf
    ]
    if not pairs:
        yield Summary(f"Reaching the release's length {when}", "It has none")
        return
    runs = race.run_pairs(pairs, alone=True)
    runs += [run for run in theirs if lengths[run.problem] < math.inf]

    def until_as_short(own: Runs) -> float:
        return own.spent(lengths[own[0].problem])

    shares = [spent / seconds for spent in figures_of(runs, OURS, until_as_short).values()]
    left_out = f"; it has none on {len(problems) - len(pairs)}" if problems[len(pairs) :] else ""
    yield Summary(
        f"Reaching the release's length {when}: speed-up over that time",
        summarise(shares, as_speedup=True).replace("unsolved", "not reached") + left_out,
    )
    yield from compare_times("Reaching that length", runs, until_as_short)


def race_manipulator(race: Race, problems: list[Problem]) -> Iterator[Result]:
    """The jobs are so short that the other slot stays idle, to leave the client a core."""
    seconds = race.seconds(SECONDS)
    known, new = (
        race.run_all(problems, timed_at_client(seconds, prepare), alone=True)
        for prepare in (known_robot, new_robot)
    )
    yield count_solved(known.of(side=OURS), seconds)
    yield from compare_times("First solution", known)
    yield from race_to_length(race, problems)
    yield from compare_times("Request to answer, new robot", new, round_trip)
    yield from compare_times("Request to answer, known robot", known, round_trip)


def run(race: Race) -> Iterator[Result]:
    problems = motion_bench_maker()
    problems += [on_a_rail(problem) for problem in problems if problem.name.startswith("panda/")]
    for label, prefix in {
        "Panda": "panda/",
        "UR5": "ur5/",
        "Panda on a rail": "panda-on-rail/",
    }.items():
        if own := race.matching(each for each in problems if each.name.startswith(prefix)):
            yield from labelled(label, race_manipulator(race, own))
