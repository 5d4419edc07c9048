"""Finding a table's columns by their headings."""

import csv
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

from ..errors import Fault, InvalidInput
from . import tables

TIME = "time"
_TIME_NAMES = (TIME, "t", "seconds", "timestamp", "stamp", "time_from_start")

# In seconds, metres and radians. A rate, such as mm/s, is scaled as its first part is.
_UNITS = {
    **dict.fromkeys(["s", "sec", "seconds", "m", "rad", "1", "-"], 1.0),
    **{"ms": 1e-3, "us": 1e-6, "\u03bcs": 1e-6, "ns": 1e-9, "cm": 1e-2, "mm": 1e-3},
    **dict.fromkeys(["deg", "degrees", "\u00b0"], math.pi / 180),
}

_MOST_TITLE_LINES = 100  # above the header


@dataclass(frozen=True)
class Wanted:
    name: str
    spellings: list[str]  # of its heading, from the likeliest


@dataclass(frozen=True)
class Column:
    index: int
    scale: float


def time_spellings(other_names: Sequence[str]) -> list[str]:
    return [name for name in _TIME_NAMES if name not in other_names] or [TIME]


def find_header(lines: list[str], wanted: list[Wanted]) -> tuple[int, str, list[str]]:
    """The first line that names the most columns: its number, its delimiter and its headings."""
    best, most = None, 0
    for number, line in enumerate(lines[:_MOST_TITLE_LINES], 1):
        for delimiter in tables.DELIMITERS + " ":
            try:
                headings = next(tables.split([line.lstrip("#% ")], delimiter), [])
            except csv.Error:
                continue
            if (count := sum(bool(matches(headings, each)) for each in wanted)) > most:
                best, most = (number, delimiter, headings), count
    if not best:
        names = ", ".join(each.spellings[0] for each in wanted)
        raise InvalidInput(f"the table needs a header that names {names}")
    return best


def find_column(headings: list[str], wanted: Wanted, line: int) -> Column:
    found = matches(headings, wanted)
    if len(found) != 1:
        count = f"{len(found)} columns" if found else "no column"
        detail = f'has {count} for "{wanted.spellings[0]}", among {", ".join(headings)}'
        raise InvalidInput([Fault("", detail, line)])
    [(index, unit)] = found.items()
    return column_at(index, unit, line)


def column_at(index: int, unit: str, line: int) -> Column:
    scale = _UNITS.get(re.sub(r"/s(\^?2)?$", "", unit) or "1")
    if scale is None:
        detail = f'the unit "{unit}" is not known; if it is the model\'s own, leave it out'
        raise InvalidInput([Fault("", detail, line, index + 1)])
    return Column(index, scale)


def matches(headings: list[str], wanted: Wanted) -> dict[int, str]:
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
