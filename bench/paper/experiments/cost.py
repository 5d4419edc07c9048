"""Section V-A: cost against iterations, on scenarios A to E."""

from collections.abc import Iterator

from ...common.errors import BenchmarkError
from ...common.table import Table
from .. import drawing
from ..estimates import Estimate, change, finite, mean_of, ratio_of_means
from ..harness import Harness, Run
from ..results import Claim, Picture, Result
from ..setups import AS_PRINTED, BANDITS, BASELINE, DEFAULT, PAPER, SCENARIOS, optimum

ITERATIONS = 6000
TRAP = "C"

PLANNERS = {
    "AO-RRT": BASELINE,
    **BANDITS,
    "Faster drift": PAPER | {"transition_variance": 0.01},
    "As printed": PAPER | AS_PRINTED,
    "Default planner": DEFAULT,
}
COLOURS = [
    drawing.GREY,
    drawing.BLUE,
    drawing.ORANGE,
    drawing.GREEN,
    drawing.SKY,
    drawing.PINK,
    drawing.RED,
]
NAMES = [scenario.name for scenario in SCENARIOS]
STATIONARY = ("UCB-1", "Thompson")

Outcomes = dict[str, dict[str, list[Run]]]  # by planner and by scenario


def relative_cost(outcomes: Outcomes, planner: str, scenario: str) -> list[float]:
    costs = [run.cost() / optimum(scenario) for run in outcomes[planner][scenario]]
    if min(costs) < 0.998:
        raise BenchmarkError(f"On {scenario}, {planner} claims {min(costs):.4f} of the optimum.")
    return costs


def compare(outcomes: Outcomes, ours: str, theirs: str) -> dict[str, Estimate]:
    return {
        name: ratio_of_means(*([relative_cost(outcomes, side, name)] for side in (ours, theirs)))
        for name in NAMES
    }


def listed(ratios: dict[str, Estimate]) -> str:
    return ", ".join(f"{name} {change(ratio.value)}" for name, ratio in ratios.items())


def claims(outcomes: Outcomes) -> Iterator[Claim]:
    gains = compare(outcomes, "KF-MANB", "AO-RRT")
    in_trap = gains.pop(TRAP)
    yield Claim(f"KF-MANB costs much less than AO-RRT, except in {TRAP}", listed(gains))
    yield Claim(f"In the trap {TRAP}, KF-MANB is slightly worse", in_trap.as_change())

    pairs = [each for rival in STATIONARY for each in compare(outcomes, "KF-MANB", rival).values()]
    lower, higher = sum(pair.high < 1 for pair in pairs), sum(pair.low > 1 for pair in pairs)
    yield Claim(
        "KF-MANB costs less than UCB-1 and Thompson sampling",
        f"Of {len(pairs)} comparisons, significantly less in {lower} and more in {higher}",
    )
    rivals = {rival: compare(outcomes, rival, "AO-RRT") for rival in STATIONARY}
    yield Claim(
        "Those two are about level with AO-RRT",
        ". ".join(f"{rival}: {listed(ratios)}" for rival, ratios in rivals.items()),
    )


def tabulate(outcomes: Outcomes, iterations: int) -> Table:
    headings = ["Planner", *NAMES, "Solved", "Runs of RRT"]
    rows = []
    for planner, by_scenario in outcomes.items():
        costs = [relative_cost(outcomes, planner, name) for name in NAMES]
        jobs = [run for runs in by_scenario.values() for run in runs]
        restarts = mean_of([job.stats["solutions"] for job in jobs]).value
        rows.append(
            [
                planner,
                *(mean_of(some).as_mean() for some in costs),
                f"{sum(len(finite(some)) for some in costs)}/{len(jobs)}",
                "" if PLANNERS[planner] is DEFAULT else f"{restarts:.0f}",
            ]
        )
    return Table(
        f"Mean cost divided by the optimum, after {iterations:,} iterations:", headings, rows
    )


def draw(outcomes: Outcomes) -> Picture:
    figure, all_axes = drawing.panels(NAMES, 3, "iterations", "cost / optimum")
    for axes, name in zip(all_axes, NAMES, strict=True):
        for planner, colour in zip(outcomes, COLOURS, strict=True):
            drawing.draw_costs(axes, outcomes[planner][name], optimum(name), planner, colour)
        axes.axhline(1, color="black", linestyle=":", linewidth=1, label="Optimum")
        drawing.use_log_scale(axes)
    drawing.add_legend(figure)
    return Picture("Cost against iterations on scenarios A to E", figure)


def run(harness: Harness) -> Iterator[Result]:
    iterations = harness.iterations(ITERATIONS)
    outcomes = {
        name: dict(zip(NAMES, harness.plan_all(name, SCENARIOS, planner, iterations), strict=True))
        for name, planner in PLANNERS.items()
    }
    yield draw(outcomes)
    yield tabulate(outcomes, iterations)
    yield from claims(outcomes)
