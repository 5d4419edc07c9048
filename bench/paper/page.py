"""Writes the experiments' results into their page."""

import textwrap
from collections.abc import Sequence
from pathlib import Path

from ..common.page import Page
from ..common.table import Table
from .drawing import save
from .results import Claim, Picture, Remark, Result

HEADINGS = ["Experiment", "The paper", "Measured"]


class PaperPage:
    """Written after each experiment, so an interrupted run keeps what it has finished."""

    def __init__(self, source: Path, folder: Path, order: Sequence[str]) -> None:
        self.path, self._order = folder / source.name, order
        self._page = Page(source, ("results", *order))
        self._pictures = folder / source.stem
        self._pictures.mkdir(parents=True, exist_ok=True)

    def update(self, experiment: str, results: Sequence[Result]) -> None:
        claims, parts = [], []
        for result in results:
            match result:
                case Claim(claimed, measured):
                    claims.append([claimed, measured])
                case Table(caption):
                    parts += [textwrap.fill(caption, 100), "\n".join(result.lines())]
                case Remark(text):
                    parts.append(textwrap.fill(text, 100))
                case Picture(description, figure):
                    save(figure, self._pictures / f"{experiment}.png")
                    parts.append(f"![{description}]({self._pictures.name}/{experiment}.png)")

        keys = [link(name) for name in self._order]
        self._page.update_results(HEADINGS, keys, {link(experiment): claims})
        self._page.replace(experiment, "\n\n".join(parts))
        self._page.save(self.path)

    def claims_of(self, experiments: Sequence[str]) -> list[str]:
        """Lines for a terminal."""
        rows = [row for name in experiments for row in self._page.results_of(link(name))]
        return ["\n    ".join(row.strip("| ").split(" | ")[1:]) for row in rows]


def link(experiment: str) -> str:
    return f"[{experiment}](#{experiment})"
