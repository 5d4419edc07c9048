"""Trajectories to check or to start from: ours in JSON or CSV, or Dynobench's."""

from pathlib import Path

from ..aliases import File, Json
from ..errors import Fault, InvalidInput
from . import tables
from .documents import parse_document
from .text import blame, name_of, read_text


def load_trajectory(file: File) -> Json:
    with blame(name_of(file)):
        text = read_text(file)
        if Path(file).suffix.lower() in (".csv", ".tsv") or _header_delimiter(text[:20]):
            return _parse_table(text)
        document = parse_document(text)
        if "best" not in document:
            return document
        if not isinstance(best := document["best"], dict):  # a whole job
            raise InvalidInput("this job has no solution")
        return best


def _header_delimiter(line: str) -> str | None:
    """What follows the first column's name, if this is our header."""
    for delimiter in tables.DELIMITERS:
        first, found, _ = line.partition(delimiter)
        if found and first.strip(' "').lower() == "time":
            return delimiter
    return None


def _parse_table(text: str) -> Json:
    """The time, the state and the control in each row. The last row has no control."""
    rows = _read_rows(text.split("\n"))
    if not rows:
        raise InvalidInput("the table has no rows")
    width, state_end = len(rows[0][1]), len(rows[-1][1])
    if len(rows) > 1 and state_end >= width:
        detail = "the last row must leave its controls empty, which tells them from the state"
        raise InvalidInput([Fault("", detail, rows[-1][0])])
    for line, row in rows[:-1]:
        if len(row) != width:
            raise InvalidInput([Fault("", f"has {len(row)} numbers, but needs {width}", line)])
    return {
        "times": [row[0] for _, row in rows],
        "states": [row[1:state_end] for _, row in rows],
        "actions": [row[state_end:] for _, row in rows[:-1]],
    }


def _read_rows(lines: list[str]) -> list[tuple[int, list[float]]]:
    """The numbers below the header, each row with its line. Titles and empty rows are left out."""
    for header, line in enumerate(lines, 1):  # noqa: B007
        if delimiter := _header_delimiter(line):
            break
    else:
        raise InvalidInput('the table needs a header whose first column is "time"')

    return [
        (line, [tables.number(cell, line, column) for column, cell in enumerate(cells, 1)])
        for line, cells in tables.rows_below(lines, header, delimiter)
    ]
