"""Showing a job's cost as it falls."""

import math
import sys
import time
from typing import TextIO

from rich.console import Console
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from ..aliases import Json
from ..client import Job
from ..events import Cursor
from ..records import Improvement

_BLOCKS = "▁▂▃▄▅▆▇█"
_HISTORY_LENGTH = 16


def follow(job: Job, report: TextIO | None) -> None:
    """Until the job ends: a bar if `report` is a terminal, and else a line for each improvement."""
    console = Console(file=report or sys.stderr)
    if console.file.isatty() and not console.is_dumb_terminal:
        _show_bar(job, console)
        return
    for step in job:
        if report:
            work = f"{step.seconds:.4f} s, {step.iterations} iterations"
            print(f"{_price(step)} after {work}", file=report, flush=True)


def _price(step: Improvement) -> str:
    return f"cost {step.cost:.6g}" + (f" + risk {step.risk:.3g}" if step.risk else "")


def _show_bar(job: Job, console: Console) -> None:
    cursor = Cursor(job.id, job._client._link)
    bar = _Bar(job.peek().job, cursor, console.encoding.startswith("utf"))
    with Live(bar, console=console, transient=True, refresh_per_second=12) as live:
        for improvement in job._follow(cursor):
            # A daemon that starts again may withdraw a best.
            total = improvement.cost + improvement.risk
            bar.costs = [cost for cost in bar.costs if cost > total] + [total]
            bar.price = _price(improvement)
            if len(bar.costs) == 1:
                live.refresh()


class _Bar:
    def __init__(self, job: Json, cursor: Cursor, has_blocks: bool) -> None:
        self.costs: list[float] = []  # each with its risk
        self.price = "no solution yet"
        self._total_seconds = job["budget"].get("seconds")
        self._earlier_seconds = job["stats"]["seconds"]
        self._cursor = cursor
        self._has_blocks = has_blocks
        self._last_queued = time.monotonic()

    def __rich__(self) -> Table | str:
        if self._cursor.is_queued:
            self._last_queued = time.monotonic()
            return "queued"
        seconds = self._earlier_seconds + time.monotonic() - self._last_queued
        bar = ProgressBar(self._total_seconds, seconds, width=24)
        row = Table.grid(padding=(0, 2))
        row.add_row(
            bar, f"{seconds:.1f} s", Text(self._history(), "cyan"), Text(self.price, "bold")
        )
        return row

    def _history(self) -> str:
        """The latest costs as a row of blocks."""
        costs = self.costs[-_HISTORY_LENGTH:]
        if not self._has_blocks or len(costs) < 2:
            return ""
        shares = ((cost - costs[-1]) / (costs[0] - costs[-1]) for cost in costs)
        return "".join(_BLOCKS[math.ceil(share * (len(_BLOCKS) - 1))] for share in shares)
