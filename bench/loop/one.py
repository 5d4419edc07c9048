"""Makes one drive, and tells of each cycle that went wrong. The same flags repeat it exactly."""

import argparse
import json
from dataclasses import replace
from pathlib import Path

from ..common.command import run_command
from ..common.daemon import Daemon, Json
from .courses import NAV2_MAPS, OWN_MAP, ROBOTS, Course
from .drives import CYCLE_STEPS, Drive, Log, Trip
from .judging import judge
from .pilots import open_pilot
from .robots import State


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m bench.loop.one", description=__doc__)
    add = parser.add_argument
    add("map", choices=[*NAV2_MAPS, OWN_MAP])
    add("robot", choices=ROBOTS)
    add("--rate", type=int, choices=[5, 10], default=10, help="cycles a second; default: 10")
    add("--seed", type=int, default=1, help="default: 1")
    add("--steps", type=int, default=CYCLE_STEPS, help="of work in a cycle; 0 for its deadline")
    add("--hysteresis", type=float, metavar="SHARE", help="default: the Replanner's")
    add("--clear", action="store_true", help="let no crates appear")
    add("--plain", action="store_true", help="use only what the last release has")
    add("--verbose", action="store_true", help="print a line for every cycle")
    add("--dump", type=Path, metavar="FOLDER", help="write the jobs of those cycles here")
    add("--cycle", type=int, action="append", default=[], help="count this one among them")
    add("--daemon", type=Path, default=Path("build/mabrrtd"), help="default: build/mabrrtd")
    return parser.parse_args()


def describe(log: Log, index: int) -> str:
    cycle, now = log.cycles[index], index / log.trip.rate
    outcome = cycle.failure or f"arrives at {now + cycle.duration:.1f} s"
    crate = ", new crate" if cycle.has_new_crate else ""
    return f"cycle {index} at {now:.1f} s{crate}, {1000 * cycle.seconds:.1f} ms: {outcome}"


def main() -> int:
    """Returns 1 if a cycle failed, or the robot touched something or never arrived."""
    arguments = parse_arguments()
    course = Course(arguments.map, arguments.robot)
    trip = Trip(course, arguments.rate, arguments.seed, not arguments.clear)
    trip = replace(trip, steps=arguments.steps or None, hysteresis=arguments.hysteresis)
    jobs: dict[int, Json] = {}  # the last of each cycle

    def remember(log: Log, state: State, settings: Json) -> None:
        if arguments.dump:
            jobs[len(log.cycles)] = pilot.whole_job(state, list(log.crates), settings)

    with (
        Daemon(arguments.daemon, "--threads", "1") as daemon,
        open_pilot(daemon.url, course, arguments.plain) as pilot,
    ):
        log = Drive(trip, pilot, remember).to_the_end()

    score = judge(log)
    chosen = {*score.failures, *score.route_changes, *arguments.cycle}
    for index in range(len(log.cycles)):
        if arguments.verbose or index in chosen:
            print(describe(log, index), "(a new route)" if index in score.route_changes else "")
        if arguments.dump and index in chosen:
            arguments.dump.mkdir(parents=True, exist_ok=True)
            (arguments.dump / f"{trip}-{index}.json").write_text(json.dumps(jobs[index]))
    print(
        f"{trip}: {score.cycle_count} cycles, {score.crate_count} crates, "
        f"{len(score.failures)} failed, {len(score.route_changes)} new routes, "
        f"{score.contacts} contacts, clearance {1000 * score.clearance:.0f} mm, "
        f"{score.delay:.3f} times the first plan's {log.first_duration:.1f} s"
    )
    return int(bool(score.failures or score.contacts or not log.has_arrived))


if __name__ == "__main__":
    run_command(main)
