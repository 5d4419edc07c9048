"""A robot's log: a table whose header names the time and each component of the state."""

from collections.abc import Mapping, Sequence
from typing import Literal

import numpy as np

from ..aliases import Array, File
from ..errors import Fault, InvalidInput
from . import tables
from .headings import TIME, Wanted, find_column, find_header, time_spellings
from .text import blame, name_of, read_text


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
    for name in given.keys() - {TIME, *state_names}:
        detail = f'"{name}" is none of {", ".join([TIME, *state_names])}'
        raise InvalidInput([Fault("columns", detail)])
    time_names = time_spellings(state_names)
    wanted = [
        Wanted(name, [given[name]] if name in given else spellings)
        for name, spellings in [(TIME, time_names), *((name, [name]) for name in state_names)]
    ]
    with blame(name_of(file)):
        table = _read(read_text(file).split("\n"), wanted)
        times = table[:, 0] - (table[0, 0] if start_time == "first" else start_time)
        if times[-1] < 0:
            raise InvalidInput(f"ends at {table[-1, 0]:.15g} s, before the plan's start")
    return times[times >= 0], table[times >= 0, 1:]


def _read(lines: list[str], wanted: list[Wanted]) -> Array:
    header, delimiter, headings = find_header(lines, wanted)
    columns = [find_column(headings, each, header) for each in wanted]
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
