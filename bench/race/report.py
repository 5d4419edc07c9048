"""Turns a suite's results into Markdown, pictures and logs."""

import shutil
from collections.abc import Sequence
from pathlib import Path

from ..common.table import Table, format_rows
from .ompl_log import format_log
from .pictures import draw, draw_trends
from .records import Record
from .results import Curves, Result, Summary, Trends


def summary_rows(results: Sequence[Result]) -> list[list[str]]:
    return [[each.measure, each.result] for each in results if isinstance(each, Summary)]


def write_logs(suite: str, curves: Curves, record: Record, folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    for problem in curves.runs.problems():
        name = f"{suite}-{problem}".replace("/", "-").replace(" ", "-")
        log = format_log(name, curves.runs.of(problem), record.machine, record.date)
        (folder / f"{name}.log").write_text(log)


def publish(suite: str, results: Sequence[Result], record: Record, folder: Path) -> str:
    """Writes the suite's files, and returns its page."""
    options = record.options
    lines = [f"## {suite}", "", f"{record.date}. {record.machine}"]
    lines += [f"Seeds from {options.first_seed}, with {options.scale:g} of the full budgets.", ""]
    for result in results:
        if isinstance(result, Table):
            lines += [result.caption, "", *result.lines(), ""]
        elif isinstance(result, Curves):
            draw(result, folder / f"{suite}.png")
            write_logs(suite, result, record, folder / "logs" / suite)
        elif isinstance(result, Trends):
            draw_trends(result, folder / f"{suite}.png")
    lines += format_rows([["Measure", "Result"], *summary_rows(results)])
    page = "\n".join(lines).rstrip() + "\n"
    (folder / f"{suite}.md").write_text(page)
    return page
