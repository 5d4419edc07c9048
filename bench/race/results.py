"""What a suite yields, and how it is worded."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from statistics import geometric_mean

from ..common.table import Table, format_number
from .runs import Runs


@dataclass(frozen=True)
class Summary:
    """A row of the table that gathers all suites."""

    measure: str
    result: str


@dataclass(frozen=True)
class Curves:
    """Runs to draw and to log. `marks` has a known cost for each problem, called `mark_name`."""

    runs: Runs
    against: str = "seconds"
    mark_name: str = ""
    marks: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Trends:
    """Lines to draw. Each panel has some by name, and each of those a y for each x."""

    x_name: str
    y_name: str
    panels: Mapping[str, Mapping[str, Mapping[float, float]]]


Result = Table | Summary | Curves | Trends


def ratio(ours: float, theirs: float) -> float:
    """Infinite if we have no figure, whether or not they have one. Rounding decides no tie."""
    return round(ours / theirs, 9) if ours < math.inf else math.inf


def mean_of_finite(ratios: Iterable[float]) -> float:
    """The geometric mean where both sides have a figure. Report the others beside it."""
    finite = [value for value in ratios if 0 < value < math.inf]
    return geometric_mean(finite) if finite else math.inf


def cost(value: float) -> str:
    return f"{value:.4g}" if value < math.inf else "none"


def number(value: float) -> str:
    return format_number(value) if value < math.inf else "never"


def milliseconds(seconds: float) -> str:
    return f"{1000 * seconds:.0f}" if 1 <= seconds < math.inf else number(1000 * seconds)


def times(value: float) -> str:
    return "-" if not 0 < value < math.inf else f"{value:.3f}x" if value < 2 else f"{value:.1f}x"


def solved(runs: Runs, within: float = math.inf) -> str:
    return f"{runs.solved(within)}/{len(runs)}"


def count_solved(runs: Runs, seconds: float) -> Summary:
    """Names each problem that some seed left unsolved."""
    by_problem = {name: runs.of(name) for name in runs.problems()}
    missed = [
        f"{name} {solved(own, seconds)}"
        for name, own in by_problem.items()
        if own.solved(seconds) < len(own)
    ]
    details = f" ({', '.join(missed)})" if missed else ""
    return Summary(f"Runs solved within {seconds:g} s", solved(runs, seconds) + details)


def summarise(ratios: Sequence[float], *, as_speedup: bool = False) -> str:
    """The geometric mean and range of our figures divided by a baseline's, or of the inverse.

    A problem on which one side has no figure cannot be in the mean, so it is counted beside it.
    """
    known = [1 / value if as_speedup else value for value in ratios if 0 < value < math.inf]
    parts = []
    if known:
        spread = f" ({times(min(known))} to {times(max(known))})" if len(known) > 1 else ""
        parts.append(f"{times(geometric_mean(known))}{spread} on {len(known)}")
    for value, who in ((math.inf, "unsolved"), (0, "unsolved by the baseline only")):
        if value in ratios:
            parts.append(f"{ratios.count(value)} {who}")
    return "; ".join(parts) or "-"


def summarise_with_worst(ratios: Mapping[str, float], *, as_speedup: bool = False) -> str:
    """Also names the problem on which we fare worst."""
    summary = summarise(list(ratios.values()), as_speedup=as_speedup)
    if len(ratios) < 2:
        return summary
    return f"{summary}; worst: {max(ratios, key=ratios.__getitem__)}"


def labelled(label: str, results: Iterable[Result]) -> Iterator[Result]:
    """Says which part of a suite each table and summary belongs to."""
    for result in results:
        if isinstance(result, Table):
            yield replace(result, caption=f"{label}. {result.caption}")
        elif isinstance(result, Summary):
            yield replace(result, measure=f"{label}. {result.measure}")
        else:
            yield result


def ratios_to_first(runs: Runs, side: str, figure: Callable[[Runs], float]) -> dict[str, float]:
    """For each problem, a side's figure divided by the first side's."""
    first = runs.sides()[0]
    return {
        name: ratio(figure(runs.of(name, side)), figure(runs.of(name, first)))
        for name in runs.problems()
    }


def compare(
    what: str, runs: Runs, figure: Callable[[Runs], float], show: Callable[[float], str]
) -> Table:
    """A row for each side. Where the first side or this one has no figure, there is no ratio."""
    first, *others = runs.sides()
    usual = {name: figure(runs.of(name, first)) for name in runs.problems()}
    rows = [[first, solved(runs.of(side=first)), "", *map(show, usual.values())]]
    for side in others:
        figures = {name: figure(runs.of(name, side)) for name in usual}
        ratios = list(ratios_to_first(runs, side, figure).values())
        cells = [
            times(value) if 0 < value < math.inf else show(own)
            for value, own in zip(ratios, figures.values(), strict=True)
        ]
        rows.append([side, solved(runs.of(side=side)), times(mean_of_finite(ratios)), *cells])
    caption = f"{what}. The later rows are divided by the first, so below 1x is better."
    return Table(caption, ["", "Solved", "Mean", *usual], rows)
