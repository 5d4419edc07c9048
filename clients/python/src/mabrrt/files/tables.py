"""Tables of numbers, as programs and spreadsheets save them."""

import csv
import math
import re
from collections.abc import Iterator

from ..errors import Fault, InvalidInput

DELIMITERS = ",;\t|"

# Where an apostrophe keeps a spreadsheet from running a joint's name, however it splits the cells.
_FORMULA_START = re.compile(r'(?<![^;\t\r\n])(?=[-=+@"\t\r\n ])')


def defused(name: str) -> str:
    """As a heading."""
    return _FORMULA_START.sub("'", name)


def split(lines: list[str], delimiter: str) -> Iterator[list[str]]:
    """A space stands for any run of white space."""
    if delimiter == " ":
        lines = [" ".join(line.split()) for line in lines]
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def rows_below(lines: list[str], header: int, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Each row's line, and its cells up to the last that is filled. Lines count from 1."""
    line = header
    try:
        for line, cells in enumerate(split(lines[header:], delimiter), header + 1):
            while cells and not cells[-1].strip():
                cells.pop()
            # A comment, unlike a spreadsheet's #REF!
            if cells and not f"{cells[0]} ".startswith("# "):
                yield line, cells
    except csv.Error as error:
        fault = Fault("", f"{error}; is a quotation mark left open?", line + 1)
        raise InvalidInput([fault]) from None


def number(cell: str, line: int, column: int) -> float:
    """Takes a decimal comma, and a typeset minus."""
    try:
        if math.isfinite(value := float(cell.replace(",", ".").replace("\u2212", "-"))):
            return value
    except ValueError:
        pass
    detail = f'"{cell}" is not a number' if cell.strip() else "is empty, but needs a number"
    raise InvalidInput([Fault("", detail, line, column)])
