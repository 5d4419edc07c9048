"""The last release's daemon, and comparisons with it. Without one, our figures stand alone."""

import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from statistics import median

from tests.compatibility.releases import RELEASES, daemon_of, is_in_history

from ..common.daemon import Json
from ..common.errors import BenchmarkError
from ..common.table import Table
from .results import Result, Summary, cost, milliseconds, ratio, solved, summarise_with_worst, times
from .runs import Runs, Side

OURS, RELEASED = "ours", "released"

Figure = Callable[[Runs], float]  # of one side's runs on one problem


def find_release() -> str:
    """The daemon that RELEASED_MABRRTD names, or else one built from git's history, or ""."""
    if named := os.environ.get("RELEASED_MABRRTD"):
        return "" if named == "none" else str(Path(named).resolve())
    last = RELEASES[-1]
    try:
        if not is_in_history(last):
            print(f"Racing no release: git's history lacks {last}.", file=sys.stderr)
            return ""
        print(f"Building the release {last}", file=sys.stderr)
        return str(daemon_of(last, optimised=True))
    except (AssertionError, OSError, subprocess.TimeoutExpired) as error:
        raise BenchmarkError(
            f"Cannot build the release {last}; RELEASED_MABRRTD=none does without it. {error}"
        ) from error


def released(side: Side) -> Side:
    return replace(side, name=RELEASED, is_released=True)


def both(budget: Json) -> list[Side]:
    ours = Side(OURS, budget)
    return [ours, released(ours)]


def figures_of(runs: Runs, side: str, figure: Figure) -> dict[str, float]:
    own = runs.of(side=side)
    return {name: figure(own.of(name)) for name in own.problems()}


def tabulate(
    caption: str, runs: Runs, figure: Figure, show: Callable[[float], str]
) -> tuple[Table, dict[str, float]]:
    """A row for each problem, and the ratios of our figures to the release's, if it ran."""
    ours, theirs = (figures_of(runs, side, figure) for side in (OURS, RELEASED))
    rows = {name: [name, solved(runs.of(name, OURS)), show(ours[name])] for name in ours}
    ratios = {name: ratio(ours[name], theirs[name]) for name in theirs}
    headings = ["Problem", "Solved", "Ours"]
    if not ratios:
        return Table(f"{caption}: medians.", headings, list(rows.values())), ratios
    compared = [
        [*rows[name], solved(runs.of(name, RELEASED)), show(theirs[name]), times(ratios[name])]
        for name in sorted(ratios, key=ratios.__getitem__, reverse=True)
    ]
    headings += ["Solved", "Released", "Ratio"]
    return Table(f"{caption}: medians, with the worst first.", headings, compared), ratios


def compare_costs(
    what: str, runs: Runs, figure: Figure = Runs.cost, theirs: str = "the release's"
) -> Iterator[Result]:
    table, ratios = tabulate(what, runs, figure, cost)
    yield table
    if ratios:
        higher = sum(value > 1 for value in ratios.values())
        result = f"{summarise_with_worst(ratios)}; higher on {higher}"
        yield Summary(f"{what}, divided by {theirs}", result)


def compare_times(what: str, runs: Runs, figure: Figure = Runs.spent) -> Iterator[Result]:
    table, ratios = tabulate(f"{what}, ms", runs, figure, milliseconds)
    yield table
    medians = (median(figures_of(runs, side, figure).values()) for side in runs.sides())
    typical = " against ".join(map(milliseconds, medians))
    if ratios:
        result = f"{summarise_with_worst(ratios, as_speedup=True)}; median {typical} ms"
        yield Summary(f"{what}: speed-up over the release", result)
    else:
        yield Summary(f"{what}: median ms", typical)
