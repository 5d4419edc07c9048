"""Drives simulated robots across Nav2's maps, with a new plan in every cycle."""

import argparse
import sys
from pathlib import Path

import mabrrt

from ..common.command import run_command
from ..common.daemon import Daemon
from ..common.errors import BenchmarkError, SkippedError
from ..common.machine import describe_load, describe_machine
from ..common.page import DOCS, Page, format_line
from ..common.table import format_rows
from ..race.release import find_release
from . import first_plans, punctuality, steadiness
from .courses import NAV2_MAPS, OWN_MAP, ROBOTS, Course, floor_of
from .setup import Setup

PAGE, SECTION = DOCS / "race.md", "loop"
HEADINGS = ["Measure", "Result", "The release, at 5 Hz with no crates"]
MEASURES = {
    "drives": steadiness.run,
    "first": first_plans.run,
    "beside": punctuality.run_beside,
    "eight": punctuality.run_together,
}


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m bench.loop", description=__doc__)
    add = parser.add_argument
    add("measures", nargs="*", help=f"any of {', '.join(MEASURES)}; default: all")
    add("--maps", nargs="+", choices=[*NAV2_MAPS, OWN_MAP], default=NAV2_MAPS)
    add("--robots", nargs="+", choices=ROBOTS, default=ROBOTS)
    add("--seeds", type=int, default=2, help="for the drives with crates; default: 2")
    add("--first-seed", type=int, default=1, help="default: 1; tune on 100 and up")
    add("--real-seconds", type=float, default=20, help="of each drive in real time; default: 20")
    add("--update-docs", action="store_true", help="write the summary into docs/race.md")
    add("--build", type=Path, default=Path("build"), help="where the programs are")
    arguments = parser.parse_args()
    for name in set(arguments.measures) - MEASURES.keys():
        parser.error(f"there is no measure '{name}'; choose from {', '.join(MEASURES)}")
    if arguments.seeds < 1 or arguments.first_seed < 0 or not arguments.real_seconds > 0:
        parser.error("--seeds and --real-seconds must be positive, and --first-seed not negative")
    is_partial = arguments.measures or arguments.maps != NAV2_MAPS or arguments.robots != ROBOTS
    if arguments.update_docs and is_partial:
        parser.error("--update-docs needs all the measures, maps and robots")
    return arguments


def main() -> int:
    arguments = parse_arguments()
    try:
        for name in arguments.maps:
            floor_of(name)
    except SkippedError as reason:
        print(f"Skipped: {reason}. `--maps {OWN_MAP}` needs no data.")
        return 0
    names = arguments.measures or list(MEASURES)
    setup = Setup(
        arguments.build,
        find_release() if "drives" in names else "",
        [Course(map_name, robot) for map_name in arguments.maps for robot in arguments.robots],
        range(arguments.first_seed, arguments.first_seed + arguments.seeds),
        arguments.real_seconds,
    )
    with Daemon(setup.build / "mabrrtd") as daemon:
        machine = describe_machine(daemon.simd())
    print(machine, describe_load(), file=sys.stderr)

    try:
        rows = [[*row, ""][: len(HEADINGS)] for name in names for row in MEASURES[name](setup)]
    except mabrrt.Error as error:
        raise BenchmarkError(f"The daemon failed a robot: {error}") from error
    print(*format_rows([HEADINGS, *rows]), sep="\n")
    if arguments.update_docs:
        page = Page(PAGE, [SECTION])
        lines = [format_line(HEADINGS), "|---" * len(HEADINGS) + "|", *map(format_line, rows)]
        page.replace(SECTION, "\n".join([machine, "", *lines]))
        page.save(PAGE)
    return 0


if __name__ == "__main__":
    run_command(main)
