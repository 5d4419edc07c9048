"""The command line."""

import argparse
import math
import re
import sys
from collections.abc import Callable, Sequence
from typing import Any

from .. import __version__
from ..address import DEFAULT_URL
from ..exports import FORMATS
from . import commands, exits

_Parser = argparse.ArgumentParser

_ID_HELP = "an id, or its first characters"
_FILES_HELP = (
    "a problem in JSON or YAML, ours or Dynobench's, and any of: a URDF, an SRDF, a MoveIt scene, "
    "request and joint_limits.yaml, a ROS map's YAML, an ONNX model; - for standard input"
)


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = _Parser(
        prog="mabrrt",
        description="Plans motions for robots. Try: mabrrt plan --example scenario-a",
        epilog=exits.HELP,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"mabrrt {__version__}")
    _add_common(parser)
    parser.set_defaults(
        url=None, token=None, retry_seconds=30, json=False, local=None, problem=None
    )
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(run: Callable[[argparse.Namespace], exits.Exit], *adders: Any) -> _Parser:
        summary = run.__doc__
        sub = subparsers.add_parser(
            run.__name__, help=summary, description=summary, allow_abbrev=False
        )
        sub.set_defaults(run=run)
        for add in (*adders, _add_common):
            add(sub)
        return sub

    plan = command(commands.plan, _add_problem_to_use, _add_budget, _add_planner, _add_outputs)
    plan.add_argument("--detach", action="store_true", help="print the job's id, and do not wait")
    command(commands.check, _add_problem_to_use, _add_trajectory)
    command(commands.jobs, _add_limit)
    command(commands.watch, _add_job, _add_outputs)
    cancel = command(commands.cancel)
    cancel.add_argument("jobs", nargs="+", metavar="JOB", help=_ID_HELP)
    plot = command(commands.plot, _add_job)
    plot.add_argument(
        "-o", "--output", action="append", metavar="FILE", help="default: JOB.svg; may be repeated"
    )
    examples = command(commands.examples, _add_local)
    examples.add_argument("name", nargs="?", metavar="NAME")
    command(commands.store, _add_problem)
    problems = command(commands.problems, _add_limit)
    problems.add_argument("--delete", metavar="PROBLEM", help="delete this one instead")
    command(commands.report, _add_job, _add_log)
    experience = command(commands.experience, _add_limit)
    experience.add_argument("problem", metavar="PROBLEM", help=_ID_HELP)
    experience.add_argument("--forget", action="store_true", help="drop it all; the problem stays")

    arguments, others = parser.parse_known_args(_join_negative_values(argv))
    for name in "name", "example", "algorithm":  # They go in a URL, which bytes of no text cannot.
        if not (vars(arguments).get(name) or "").isprintable():
            parser.error(f"{vars(arguments)[name]!r} is not a name")
    if others and (any(re.match("-.", word) for word in others) or "files" not in arguments):
        parser.error(f"unrecognized arguments: {' '.join(others)}")
    if others:  # files that came after an option
        arguments.files += others
    return arguments


def _join_negative_values(argv: Sequence[str] | None) -> list[str]:
    """argparse would take the -1,0 of `--start -1,0` for an option."""
    words: list[str] = []
    for word in sys.argv[1:] if argv is None else argv:
        if words and re.fullmatch(r"--[a-z-]+", words[-1]) and re.match(r"-\.?\d", word):
            words[-1] += f"={word}"
        else:
            words.append(word)
    return words


def _add_common(parser: _Parser) -> None:
    """These may come before the command or after it."""
    group = parser.add_argument_group("for every command", argument_default=argparse.SUPPRESS)
    group.add_argument("--url", help=f"default: $MABRRT_URL, or else {DEFAULT_URL}")
    group.add_argument("--token", help="default: $MABRRT_TOKEN, which other users cannot see")
    group.add_argument(
        "--retry-seconds", type=_number, metavar="S", help="for a lost or busy daemon; default: 30"
    )
    group.add_argument("--json", action="store_true", help="print one JSON document")


def _add_local(parser: _Parser) -> None:
    parser.add_argument(
        "--local",
        action="store_true",
        help="use a private daemon; the default if no address is given and no daemon answers",
    )


def _add_job(parser: _Parser) -> None:
    parser.add_argument("job", metavar="JOB", help=_ID_HELP)


def _add_limit(parser: _Parser) -> None:
    parser.add_argument("--limit", type=_count, default=20, metavar="N", help="default: 20")


def _add_problem_to_use(parser: _Parser) -> None:
    _add_local(parser)
    parser.add_argument("--problem", metavar="ID", help="a stored problem, in place of files")
    parser.add_argument(
        "--world-patch", metavar="FILE", help="obstacles and cells that change --problem's world"
    )
    _add_problem(parser)


def _add_problem(parser: _Parser) -> None:
    group = parser.add_argument_group("the problem")
    group.add_argument("files", nargs="*", metavar="FILE", help=_FILES_HELP)
    group.add_argument("--example", metavar="NAME", help="a built-in problem, in place of files")
    group.add_argument("--system", metavar="TYPE", help="the robot, such as unicycle1_v0")
    group.add_argument("--tip", metavar="LINK", help="where an arm's planned joints end")
    group.add_argument("--group", metavar="NAME", help="the SRDF's group of joints to plan")
    group.add_argument(
        "--packages",
        action="append",
        default=[],
        metavar="FOLDER",
        help="where to seek a URDF's package:// meshes; may be repeated",
    )
    group.add_argument("--start", type=_vector, metavar="X,Y,...")
    group.add_argument("--goal", type=_vector, metavar="X,Y,...")
    group.add_argument("--goal-tolerance", type=_number, metavar="RADIUS")


def _add_budget(parser: _Parser) -> None:
    group = parser.add_argument_group("the budget", "The first limit ends it. Default: 5 seconds.")
    group.add_argument("--seconds", type=_number, metavar="S")
    group.add_argument("--deadline", type=_number, metavar="S", help="with the queue counted")
    group.add_argument("--iterations", type=_count, metavar="N")
    group.add_argument("--steps", type=_count, metavar="N", help="of integration")
    group.add_argument("--solutions", type=_count, metavar="N")
    group.add_argument("--target-cost", type=_number, metavar="COST")
    group.add_argument("--stall-seconds", type=_number, metavar="S", help="with no improvement")


def _add_planner(parser: _Parser) -> None:
    group = parser.add_argument_group("the planner")
    group.add_argument("--algorithm", metavar="NAME", help="mab-rrt, mab-rrt-paper or ao-rrt")
    group.add_argument("--workers", type=_count, metavar="N", help="default: all")
    group.add_argument("--seed", type=int, metavar="N")
    group.add_argument("--memory-mb", type=_count, metavar="N")
    group.add_argument("--priority", type=int, metavar="N", help="-100 to 100")
    group.add_argument("--warm-start", metavar="FILE", help="a trajectory, or a job's whole id")
    group.add_argument(
        "--hysteresis", type=_number, metavar="SHARE", help="what a new route must save; default: 0"
    )
    group.add_argument("--replaces", metavar="JOB", help="the whole id of a job to cancel")
    group.add_argument(
        "--experience", action="store_true", default=None, help="use what --problem has learned"
    )


def _add_outputs(parser: _Parser) -> None:
    group = parser.add_argument_group("files to write")
    group.add_argument(
        "-o",
        "--output",
        action="append",
        default=[],
        metavar="FILE",
        help="the trajectory (.csv .json .yaml, or - for standard output), a picture (.svg .png "
        ".pdf) or an animation (.gif); may be repeated",
    )
    group.add_argument("--format", choices=FORMATS, help="of the trajectory, whatever its suffix")
    group.add_argument("--rate", type=_number, metavar="HZ", help="of its rows; default: each step")


def _add_trajectory(parser: _Parser) -> None:
    parser.usage = "%(prog)s [OPTION ...] FILE ... TRAJECTORY"
    group = parser.add_argument_group(
        "the trajectory", "The last file: ours in JSON or CSV, or a Dynobench solution."
    )
    group.add_argument("--tolerance", type=_number, metavar="X", help="all three of the next")
    group.add_argument("--state-tolerance", type=_number, metavar="X", help="default: 1e-9")
    group.add_argument("--bounds-tolerance", type=_number, metavar="X", help="default: 0")
    group.add_argument("--collision-tolerance", type=_number, metavar="X", help="default: 0")


def _add_log(parser: _Parser) -> None:
    parser.add_argument(
        "log", metavar="LOG", help="CSV whose header names the time and the states; - to pipe it"
    )
    parser.add_argument("--failed", action="store_true", help="the robot stopped short")
    parser.add_argument(
        "--column",
        action="append",
        type=_column,
        default=[],
        metavar="NAME=HEADING",
        help="the log's heading for time or a state, as in theta=yaw; may be repeated",
    )
    parser.add_argument(
        "--start-time",
        type=lambda text: text if text == "first" else _number(text),
        default=0,
        metavar="S",
        help="when the plan began on the log's clock, or 'first' for its first row; default: 0",
    )


def _column(text: str) -> tuple[str, str]:
    name, _, heading = text.partition("=")
    if not name or not heading:
        raise argparse.ArgumentTypeError(f'"{text}" is not NAME=HEADING')
    return name, heading


def _number(text: str) -> float:
    try:
        if math.isfinite(number := float(text)):
            return number
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f'"{text}" is not a number')


def _count(text: str) -> int:
    """Takes 1e6 too."""
    if not (number := _number(text)).is_integer() or number < 1:
        raise argparse.ArgumentTypeError(f'"{text}" is not a whole number above 0')
    return int(number)


def _vector(text: str) -> list[float]:
    return [_number(word) for word in re.split(r"\s*,\s*|\s+", text.strip("[]() "))]
