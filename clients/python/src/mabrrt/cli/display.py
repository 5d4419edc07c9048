"""The command's words and tables."""

import json
import logging
import re
import sys
from collections.abc import Sequence
from typing import Any

from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from ..learning import ExecutionSummary, Experience, Region
from ..records import JobSummary, StoredProblem, Verdict
from ..result import Result

_SHORT_ID = 8


def _plain(text: str) -> str:
    """Names come from users, and must not steer a terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)


def summary(result: Result) -> str:
    if result.solved:
        outcome = f"solved: {result._figures()}"
    else:
        outcome = f"unsolved: {_plain(result._why_unsolved())}"
    stats = result.job["stats"]
    return (
        f"{outcome}\njob {result.id} {result.status} ({result.stop_reason}) after "
        f"{stats['seconds']:.3g} s, {stats['iterations']} iterations, seed {result.job['seed']}"
    )


def print_warnings(result: Result) -> None:
    for warning in result.warnings:
        print(f"mabrrt: warning: {_plain(str(warning))}", file=sys.stderr)


def verdict(verdict: Verdict) -> str:
    if fault := verdict.violation:
        return f"invalid: {fault.type} at {fault.time:.6g} s, edge {fault.edge}: {fault.detail}"
    return f"valid: cost {verdict.cost:.6g}, duration {verdict.duration:.6g} s"


def _id(id: str) -> str:
    return id[:_SHORT_ID] if sys.stdout.isatty() else id


def _date(created: str) -> str:
    return created[:19].replace("T", " ") if sys.stdout.isatty() else created


def _cost(cost: float | None) -> str:
    return "-" if cost is None else f"{cost:.6g}"


def _count(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def print_jobs(jobs: list[JobSummary]) -> None:
    rows = [
        (_id(job.id), _date(job.created), job.status, _cost(job.cost), job.name or "-")
        for job in jobs
    ]
    print_table(["id", "created (UTC)", "status", "cost", "name"], rows)


def print_problems(problems: list[StoredProblem]) -> None:
    rows = [(_id(each.id), each.system or "-", each.name or "-") for each in problems]
    print_table(["id", "system", "name"], rows)


def execution(execution: ExecutionSummary) -> str:
    outcome = "failed" if execution.failed else "finished"
    deviation = round(execution.deviation, 9)  # Less is only rounding.
    return (
        f"{outcome}: {_count(execution.state_count, 'state')}, "
        f"at most {deviation:.3g} from the plan, at {execution.deviation_time:.3g} s"
    )


def print_experience(experience: Experience, executions: list[ExecutionSummary]) -> None:
    counts = _count(experience.motions, "motion"), _count(experience.executions, "execution")
    print(f"{counts[0]} and {counts[1]}, in {experience.bytes / 1024:.0f} KiB")
    for family in experience.families:
        print(f"family of {_count(family.routes, 'route')}: cost {_cost(family.cost)}")
    for region in experience.regions:
        print(_region(region))
    for each in executions:
        print(f"job {_id(each.job)} at {_date(each.created)} {execution(each)}")


def _region(region: Region) -> str:
    center = ", ".join(f"{coordinate:.3g}" for coordinate in region.center)
    place = f" within {region.radius:.3g} of ({center})" if region.radius else ""
    return f"region{place}: " + ("blocked" if region.blocked else f"strays {region.deviation:.3g}")


def print_table(headings: list[str], rows: Sequence[Sequence[str]]) -> None:
    """In a pipe: tabs between the cells, and no headings."""
    cells = [[_plain(cell) for cell in row] for row in rows]
    if not sys.stdout.isatty():
        for row in cells:
            print("\t".join(row))
        return
    columns = (Column(heading, no_wrap=heading != headings[-1]) for heading in headings)
    table = Table(*columns, box=None, pad_edge=False)
    for row in cells:
        table.add_row(*map(Text, row))
    Console().print(table)


def readable_json(value: Any, indent: str = "") -> str:
    """For people to edit: whatever fits on a line stays on one."""
    line, inner = json.dumps(value), indent + "  "
    if len(indent + line) <= 90 or not isinstance(value, dict | list):
        return line
    if isinstance(value, dict):
        parts = [f"{json.dumps(key)}: {readable_json(item, inner)}" for key, item in value.items()]
    elif any(isinstance(item, dict | list | str) for item in value):
        parts = [readable_json(item, inner) for item in value]
    else:
        return line
    return f"{line[0]}\n{inner}" + f",\n{inner}".join(parts) + f"\n{indent}{line[-1]}"


class _RetryNotice(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self._last = ""

    def emit(self, record: logging.LogRecord) -> None:
        if (message := record.getMessage()) != self._last:
            print(f"mabrrt: {message}", file=sys.stderr)
        self._last = message


def show_retries() -> None:
    logger = logging.getLogger("mabrrt")
    logger.setLevel(logging.INFO)
    logger.handlers = [_RetryNotice()]
