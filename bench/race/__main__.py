"""Races the default planner against OMPL, IPOPT, known optima, its last release and itself."""

import argparse
import os
import re
from pathlib import Path

from ..common.command import run_command
from .race import Options
from .release import find_release
from .runner import Runner
from .suites import SUITES

QUICK = {"seeds": 3, "scale": 0.1}


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m bench.race", description=__doc__)
    add = parser.add_argument
    add("suites", nargs="*", help=f"any of {', '.join(SUITES)}; default: all")
    add("--quick", action="store_true", help="3 seeds, and a tenth of every budget")
    add("--thorough", action="store_true", help="end no job early to save time")
    add("--seeds", type=int, default=5, help="runs of each side; default: 5")
    add("--first-seed", type=int, default=1, help="default: 1; tune on 100 and up")
    add("--scale", type=float, default=1.0, help="multiplies every budget; default: 1")
    add("--only", default="", metavar="PATTERN", help="only problems whose names match")
    add(
        "--lanes",
        dest="slots",
        metavar="N",
        type=int,
        default=2,
        help="cores on which to run at once; default: 2",
    )
    add("--keep-ompl", action="store_true", help="reuse OMPL's saved runs where there are any")
    add("--redraw", action="store_true", help="make tables and pictures from the saved runs")
    add("--update-docs", action="store_true", help="write the summary into docs/race.md")
    add("--build", type=Path, default=Path("build"), help="where the programs are")
    add("--output", type=Path, help="default: BUILD/race/results")
    if parser.parse_args().quick:
        parser.set_defaults(**QUICK)

    arguments = parser.parse_args()
    for name in arguments.suites:
        if name not in SUITES:
            parser.error(f"there is no suite '{name}'; choose from {', '.join(SUITES)}")
    if min(arguments.seeds, arguments.slots) < 1 or not 0 < arguments.scale <= 100:
        parser.error("--seeds and --lanes must be positive, and --scale above 0 and at most 100")
    if arguments.first_seed < 0:
        parser.error("--first-seed must not be negative")
    try:
        re.compile(arguments.only)
    except re.error as error:
        parser.error(f"--only is no regular expression: {error}")
    return arguments


def main() -> int:
    """Returns 1 if a suite could not be run."""
    arguments = parse_arguments()
    names = [name for name in SUITES if name in arguments.suites or not arguments.suites]
    runner = Runner(arguments.output or arguments.build / "race/results")
    if arguments.redraw:
        runner.redraw(arguments.suites or [name for name in names if runner.has_saved(name)])
    else:
        options = Options(
            seed_count=arguments.seeds,
            first_seed=arguments.first_seed,
            scale=arguments.scale,
            only=arguments.only,
            is_thorough=arguments.thorough,
            release=find_release() if any(SUITES[name].uses_release for name in names) else "",
        )
        cores = sorted(os.sched_getaffinity(0))[: arguments.slots]
        runner.run(names, options, arguments.build, cores, arguments.keep_ompl)
    runner.report()
    if arguments.update_docs:
        runner.update_page()
    return int(runner.has_failed)


if __name__ == "__main__":
    run_command(main)
