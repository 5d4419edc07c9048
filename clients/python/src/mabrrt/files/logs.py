"""A robot's log: a table whose header names the time and each component of the state."""

import csv
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..aliases import Array, File
from ..errors import Fault, InvalidInput
from . import tables
from .text import blame, name_of, read_text

_TIME = "time"
_TIME_NAMES = (_TIME, "t", "seconds", "timestamp", "stamp", "time_from_start")

# In seconds, metres and radians. A rate, such as mm/s, is scaled as its first part is.
_UNITS = {
    **dict.fromkeys(["s", "sec", "seconds", "m", "rad", "1", "-"], 1.0),
    **{"ms": 1e-3, "us": 1e-6, "\u03bcs": 1e-6, "ns": 1e-9, "cm": 1e-2, "mm": 1e-3},
    **dict.fromkeys(["deg", "degrees", "\u00b0"], math.pi / 180),
}

_MOST_TITLE_LINES = 100  # above the header


@dataclass(frozen=True)
class _Wanted:
    name: str
    spellings: list[str]  # of its heading, from the likeliest


@dataclass(frozen=True)
class _Column:
    index: int
    scale: float


def load_log(
    file: File,
    state_names: Sequence[str],
    *,
    columns: Mapping[str, str] | None = None,
    start_time: float | Literal["first"] = 0,
) -> tuple[Array, Array]:
    """The times and the states for `Client.report`, from a CSV file.

    Columns are found by their headings, and the others are left out. `columns` gives the heading
    for "time" or a state's name, where it differs. A unit in a heading, as in "x [mm]", is
    converted. `start_time` is when the plan began, in seconds on the log's clock, or "first" for
    its first row. Earlier rows are left out.
    """
    given = columns or {}
    for name in given.keys() - {_TIME, *state_names}:
        detail = f'"{name}" is none of {", ".join([_TIME, *state_names])}'
        raise InvalidInput([Fault("columns", detail)])
    time_names = [name for name in _TIME_NAMES if name not in state_names]
    wanted = [
        _Wanted(name, [given[name]] if name in given else spellings)
        for name, spellings in [(_TIME, time_names), *((name, [name]) for name in state_names)]
    ]
    with blame(name_of(file)):
        table = _read(read_text(file).split("\n"), wanted)
        times = table[:, 0] - (table[0, 0] if start_time == "first" else start_time)
        if times[-1] < 0:
            raise InvalidInput(f"ends at {table[-1, 0]:.15g} s, before the plan's start")
    return times[times >= 0], table[times >= 0, 1:]


def _read(lines: list[str], wanted: list[_Wanted]) -> Array:
    header, delimiter, headings = _find_header(lines, wanted)
    columns = [_find_column(headings, each, header) for each in wanted]
    rows: list[list[float]] = []
    for line, cells in tables.rows_below(lines, header, delimiter):
        if len(cells) > len(headings):
            detail = f"has {len(cells)} cells, but the header has {len(headings)}"
            raise InvalidInput([Fault("", detail, line)])
        cells += [""] * (len(headings) - len(cells))
        if not any(cells[column.index].strip() for column in columns[1:]):
            continue  # a row of other measurements
        row = [c.scale * tables.number(cells[c.index], line, c.index + 1) for c in columns]
        if rows and row[0] <= rows[-1][0] and row != rows[-1]:
            detail = "the time must be later than in the row before"
            raise InvalidInput([Fault("", detail, line, columns[0].index + 1)])
        if row not in rows[-1:]:
            rows.append(row)
    if not rows:
        raise InvalidInput("the table has no rows")
    return np.array(rows)


def _find_header(lines: list[str], wanted: list[_Wanted]) -> tuple[int, str, list[str]]:
    """The first line that names the most columns: its number, its delimiter and its headings."""
    best, most = None, 0
    for number, line in enumerate(lines[:_MOST_TITLE_LINES], 1):
        for delimiter in tables.DELIMITERS + " ":
            try:
                headings = next(tables.split([line.lstrip("#% ")], delimiter), [])
            except csv.Error:
                continue
            if (count := sum(bool(_matches(headings, each)) for each in wanted)) > most:
                best, most = (number, delimiter, headings), count
    if not best:
        names = ", ".join(each.spellings[0] for each in wanted)
        raise InvalidInput(f"the table needs a header that names {names}")
    return best


def _find_column(headings: list[str], wanted: _Wanted, line: int) -> _Column:
    found = _matches(headings, wanted)
    if len(found) != 1:
        count = f"{len(found)} columns" if found else "no column"
        detail = f'has {count} for "{wanted.spellings[0]}", among {", ".join(headings)}'
        raise InvalidInput([Fault("", detail, line)])
    [(index, unit)] = found.items()
    scale = _UNITS.get(re.sub(r"/s(\^?2)?$", "", unit) or "1")
    if scale is None:
        detail = f'the unit "{unit}" is not known; if it is the model\'s own, leave it out'
        raise InvalidInput([Fault("", detail, line, index + 1)])
    return _Column(index, scale)


def _matches(headings: list[str], wanted: _Wanted) -> dict[int, str]:
    """The unit of each column that has the first spelling that any has, by the column's index."""
    headings = [heading.strip() for heading in headings]
    parsed = [(h.casefold(), "") if h == wanted.name else _without_unit(h) for h in headings]
    for spelling in wanted.spellings:
        exact = {i: unit for i, (_, unit) in enumerate(parsed) if headings[i] == spelling}
        loose = {i: unit for i, (bare, unit) in enumerate(parsed) if bare == spelling.casefold()}
        if exact or loose:
            return exact or loose
    return {}


def _without_unit(heading: str) -> tuple[str, str]:
    """Splits "x [mm]", "x (mm)" and "x_mm". The 0 of "q[0]" is no unit."""
    heading = heading.casefold()
    if found := re.fullmatch(r"(.+?) ?[(\[](?!\d+[)\]])(.+)[)\]]", heading):
        return found[1], found[2].strip()
    bare, _, suffix = heading.rpartition("_")
    return (bare, suffix) if bare and suffix in _UNITS and suffix.isalpha() else (heading, "")
