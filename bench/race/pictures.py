"""A suite's picture, which has a panel for each problem."""

import math
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from .results import Curves, Trends
from .runs import Runs

FAR_ABOVE = 1e30  # where a run with no solution is drawn


def draw_side(axes: Axes, runs: Runs, against: str, colour: str) -> None:
    moments = {step[against] for run in runs for step in run.improvements}
    ends = [run.stats[against] for run in runs]
    xs = np.array(sorted(moments | {max(ends)}))
    costs = np.array([[run.cost(x, against) for x in xs] for run in runs])
    middle = np.median(costs, axis=0)
    axes.step(xs, middle, where="post", color=colour, label=runs[0].side)
    is_solved = np.isfinite(middle)
    axes.plot(xs[is_solved][:1], middle[is_solved][:1], "o", color=colour, markersize=3)
    low, high = (np.minimum(edge, FAR_ABOVE) for edge in (costs.min(axis=0), costs.max(axis=0)))
    axes.fill_between(
        xs, low, high, is_solved.tolist(), step="post", color=colour, alpha=0.12, linewidth=0
    )


def draw_problem(axes: Axes, curves: Curves, problem: str) -> None:
    runs = curves.runs.of(problem)
    costs = [step["cost"] for run in runs for step in run.improvements]
    axes.set_title(problem if costs else f"{problem}: unsolved", fontsize=9)
    if not costs:
        axes.set(xticks=[], yticks=[])
        return
    if problem in curves.marks:
        costs.append(curves.marks[problem])
        axes.axhline(costs[-1], color="black", linestyle=":", linewidth=1, label=curves.mark_name)
    low, high = 0.95 * min(costs), 1.1 * max(costs)
    axes.set(xscale="log", yscale="log", ylim=(low, high))
    for index, side in enumerate(curves.runs.sides()):
        if runs.of(side=side):
            draw_side(axes, runs.of(side=side), curves.against, f"C{index}")

    axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high > 4 * low else "all"))
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:.3g}"))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_minor_formatter(NullFormatter())
    axes.tick_params(labelsize=8)
    axes.grid(alpha=0.25)


def draw_panels(
    names: Sequence[str], draw_one: Callable[[Axes, str], None], x: str, y: str, path: Path
) -> None:
    columns = min(len(names), max(3, math.ceil(math.sqrt(len(names)))))
    rows = math.ceil(len(names) / columns)
    figure = Figure(figsize=(max(3.3 * columns, 7), 2.4 * rows + 0.9), layout="constrained")
    legend: dict[str, Artist] = {}
    for number, name in enumerate(names, start=1):
        axes = figure.add_subplot(rows, columns, number)
        draw_one(axes, name)
        handles, labels = axes.get_legend_handles_labels()
        legend.update(zip(labels, handles, strict=True))
    figure.legend(legend.values(), legend, loc="outside upper center", ncols=6, frameon=False)
    figure.supxlabel(x)
    figure.supylabel(y)
    figure.savefig(path, dpi=90)


def draw(curves: Curves, path: Path) -> None:
    """Cost against time: each side's median and range over its seeds."""

    def draw_one(axes: Axes, problem: str) -> None:
        draw_problem(axes, curves, problem)

    draw_panels(curves.runs.problems(), draw_one, curves.against, "cost", path)


def draw_trends(trends: Trends, path: Path) -> None:
    """The lines come in pairs of one colour, of which the first is the dashed baseline."""

    def draw_one(axes: Axes, name: str) -> None:
        for index, (label, line) in enumerate(trends.panels[name].items()):
            style = f"C{index // 2}" + ("o-" if index % 2 else ".--")
            axes.plot(list(line), list(line.values()), style, label=label, markersize=4)
        axes.set_title(name, fontsize=9)
        axes.set(yscale="log", xlim=(0, None))
        axes.yaxis.set_major_formatter(StrMethodFormatter("{x:.3g}"))
        axes.yaxis.set_minor_formatter(NullFormatter())
        axes.tick_params(labelsize=8)
        axes.grid(alpha=0.25)

    draw_panels(list(trends.panels), draw_one, trends.x_name, trends.y_name, path)
