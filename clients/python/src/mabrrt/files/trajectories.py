"""Trajectories to check or to start from: ours in JSON or CSV, or Dynobench's."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ..aliases import File, Json
from ..errors import Fault, InvalidInput
from . import tables
from .documents import parse_document
from .headings import (
    TIME,
    Column,
    Wanted,
    column_at,
    find_column,
    find_header,
    matches,
    time_spellings,
)
from .text import blame, name_of, read_text

_HEADER = re.compile(
    rf'(?![{{#])(.*[{tables.DELIMITERS}])?[ "]*time[ "]*([{tables.DELIMITERS}]|$)', re.I | re.M
)
_INDEX = re.compile(r"|index|Unnamed: \d+")  # what pandas calls its row numbers


@dataclass(frozen=True)
class Table:
    """A time, a state and a control in each row. Only the robot's names tell which is which."""

    lines: list[str]
    source: str

    def trajectory(self, state_names: Sequence[str], control_names: Sequence[str] | None) -> Json:
        """An old daemon does not name the controls. They then follow the states."""
        with blame(self.source):
            rows = _read_rows(self.lines, state_names, control_names)
        state_end = 1 + len(state_names)
        return {
            "times": [row[0] for row in rows],
            "states": [row[1:state_end] for row in rows],
            "actions": [row[state_end:] for row in rows[:-1]],
        }


def load_trajectory(file: File) -> Json | Table:
    with blame(name_of(file)):
        text = read_text(file)
        if Path(file).suffix.lower() in (".csv", ".tsv") or _HEADER.match(text[:10_000]):
            return Table(text.split("\n"), name_of(file))
        document = parse_document(text)
        if "best" not in document:
            return document
        if not isinstance(best := document["best"], dict):  # a whole job
            raise InvalidInput("this job has no solution")
        return best


def _read_rows(
    lines: list[str], states: Sequence[str], controls: Sequence[str] | None
) -> list[list[float]]:
    """The last row's control would act after the end, so it is not read."""
    names = [*states, *(controls or ())]
    wanted = [Wanted(TIME, time_spellings(names))]
    wanted += [Wanted(name, [name, tables.defused(name)]) for name in names]
    header, delimiter, headings = find_header(lines, wanted)
    while not headings[-1].strip():
        headings.pop()
    if controls is None:
        rest = [headings[i].strip() for i in _without_index(headings)[len(wanted) :]]
        wanted += [Wanted(name, [name]) for name in rest]
    columns = _find_columns(headings, wanted, header)
    rows = list(tables.rows_below(lines, header, delimiter))
    if not rows:
        raise InvalidInput("the table has no rows")

    def read(line: int, cells: list[str], columns: list[Column]) -> list[float]:
        if len(cells) > len(headings):
            detail = f"has {len(cells)} cells, but the header has {len(headings)}"
            raise InvalidInput([Fault("", detail, line)])
        cells += [""] * (len(headings) - len(cells))
        return [c.scale * tables.number(cells[c.index], line, c.index + 1) for c in columns]

    return [
        *(read(*row, columns) for row in rows[:-1]),
        read(*rows[-1], columns[: 1 + len(states)]),
    ]


def _find_columns(headings: list[str], wanted: list[Wanted], line: int) -> list[Column]:
    """By name. Headings of the user's own will do if the columns are in our order."""
    found = [matches(headings, each) for each in wanted]
    places = [index for indices in found for index in indices]
    if all(found) and len(set(places)) == len(places) == len(wanted):
        return [find_column(headings, each, line) for each in wanted]

    order = _without_index(headings)
    pairs = list(zip(order, found, strict=False))
    if len(order) == len(wanted) and found[0] and all(i in own for i, own in pairs if own):
        return [column_at(i, own.get(i, ""), line) for i, own in pairs]
    for each in wanted:
        find_column(headings, each, line)  # names the one that is missing or repeated
    names = ", ".join(each.name for each in wanted)
    raise InvalidInput([Fault("", f"needs a column of its own for each of {names}", line)])


def _without_index(headings: list[str]) -> list[int]:
    return [i for i, heading in enumerate(headings) if not _INDEX.fullmatch(heading.strip())]
