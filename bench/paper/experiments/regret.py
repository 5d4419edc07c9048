"""Section V-B: regret by Algorithm 4, on scenarios A to E and on the arm."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ...common.errors import BenchmarkError
from ...common.problems import Problem
from ...common.table import Table
from .. import drawing
from ..estimates import change, mean_of, ratio_of_means
from ..harness import Harness
from ..results import Claim, Picture, Result
from ..setups import PAPER, PAPER_ITERATIONS, QUERIES, SCENARIOS

BATCH = 20
STRIDE = 25  # iterations from one measurement to the next

COLOURS = {
    "kfmanb": drawing.BLUE,
    "ucb1": drawing.ORANGE,
    "TS": drawing.GREEN,
    "random": drawing.GREY,
    "astar": drawing.RED,
}
NOT_DRAWN = ["ucb1 own pulls", "TS own pulls", "kfmanb smooth"]

Regrets = dict[str, NDArray[np.float64]]  # cumulative; for each strategy, a row for each seed


def measure(harness: Harness, problem: Problem, iterations: int) -> Regrets:
    request = {"iterations": iterations, "batch": BATCH, "stride": STRIDE}
    replies = harness.probe("regret", problem, [request | {"seed": seed} for seed in harness.seeds])

    # Measuring must not disturb the planner, and the planner must be the daemon's.
    expected, found = (
        harness.plan(problem, PAPER, iterations, harness.seeds[0]).cost(),
        replies[0]["cost"],
    )
    if not math.isclose(found or math.inf, expected, rel_tol=1e-9):
        raise BenchmarkError(f"On {problem.name} the probe found {found}; the daemon, {expected}.")
    return {
        strategy: STRIDE * np.cumsum([reply["regrets"][strategy] for reply in replies], axis=1)
        for strategy in replies[0]["regrets"]
    }


def totals(regrets: Regrets, strategy: str) -> list[float]:
    return [float(total) for total in regrets[strategy][:, -1]]


def claims(planar: dict[str, Regrets], on_arm: list[Regrets]) -> Iterator[Claim]:
    means = {
        name: {strategy: mean_of(totals(regrets, strategy)).value for strategy in COLOURS}
        for name, regrets in planar.items()
    }
    lowest = [name for name, own in means.items() if own["astar"] == min(own.values())]
    yield Claim(
        "`astar` has the lowest regret in four scenarios of five",
        f"In {len(lowest)}: {', '.join(lowest) or 'none'}",
    )
    for rival in ("random", "ucb1", "TS"):
        ratios = {name: own["kfmanb"] / own[rival] for name, own in means.items()}
        yield Claim(
            f"`kfmanb`'s is well below that of `{rival}`",
            ", ".join(f"{name} {change(ratio)}" for name, ratio in ratios.items()),
        )
    ratio = ratio_of_means(
        *([totals(own, side) for own in on_arm] for side in ("kfmanb", "random"))
    )
    yield Claim("It is below that of `random` on the arm too", ratio.as_change())


def tabulate(outcomes: dict[str, Regrets], iterations: int) -> Table:
    headings = ["Strategy", *outcomes]
    rows = []
    for strategy in [*COLOURS, *NOT_DRAWN]:
        means = [
            mean_of(totals(own, strategy)) if strategy in own else None for own in outcomes.values()
        ]
        cells = [
            f"{mean.value:.0f} ± {mean.high - mean.value:.0f}" if mean else "" for mean in means
        ]
        rows.append([strategy, *cells])
    caption = (
        f"Cumulative regret after {iterations:,} iterations, from batches of {BATCH} at every "
        f"{STRIDE}th:"
    )
    return Table(caption, headings, rows)


def draw(outcomes: dict[str, Regrets]) -> Picture:
    figure, all_axes = drawing.panels(list(outcomes), 4, "iterations", "cumulative regret")
    for axes, regrets in zip(all_axes, outcomes.values(), strict=True):
        for strategy in (name for name in COLOURS if name in regrets):
            means = [mean_of(column) for column in regrets[strategy].T.tolist()]
            moments = range(STRIDE, STRIDE * len(means) + 1, STRIDE)
            drawing.draw_means(axes, moments, means, strategy, COLOURS[strategy])
    drawing.add_legend(figure)
    return Picture("Cumulative regret on the scenarios and on the arm", figure)


def run(harness: Harness) -> Iterator[Result]:
    iterations = harness.iterations(PAPER_ITERATIONS)
    problems = harness.progress.track("problems", SCENARIOS + QUERIES)
    outcomes = {problem.name: measure(harness, problem, iterations) for problem in problems}
    yield draw(outcomes)
    yield tabulate(outcomes, iterations)
    planar = {scenario.name: outcomes[scenario.name] for scenario in SCENARIOS}
    yield from claims(planar, [outcomes[query.name] for query in QUERIES])
