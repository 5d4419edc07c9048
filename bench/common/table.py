"""Numbers and Markdown tables that also read well in a terminal."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Table:
    caption: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]

    def lines(self) -> list[str]:
        return format_rows([self.headings, *self.rows])


def format_number(number: float) -> str:
    """Three significant digits, as in 0.985, 12.0 and 341k."""
    if number == 0:
        return "0"
    rounded = float(f"{number:.3g}")
    for scale, suffix in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if rounded >= scale:
            return format_number(rounded / scale) + suffix
    return f"{rounded:#.3g}".removesuffix(".")


def format_rows(rows: Sequence[Sequence[str]]) -> list[str]:
    """The first row holds the headings."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    ruled = [rows[0], ["-" * width for width in widths], *rows[1:]]
    return ["| " + " | ".join(map(str.ljust, row, widths)) + " |" for row in ruled]
