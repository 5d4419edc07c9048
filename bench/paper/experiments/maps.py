"""Random reward fields: whether the gain carries over to unseen maps, and where it comes from."""

from collections.abc import Iterator

from ...common.daemon import Json
from ...common.generators import reward_field
from ...common.table import Table
from ..estimates import finite, mean_of_ratios
from ..harness import Harness
from ..results import Remark, Result
from ..setups import AS_PRINTED, BANDITS, BASELINE, PAPER, PAPER_ITERATIONS
from .cost import ITERATIONS

CHOOSERS = BANDITS | {"No learning": PAPER | {"bandit": "fixed"}}

# The baseline gets each of these too; only the candidates make a difference to it.
READINGS: dict[str, Json] = {
    "`mab-rrt-paper` as it is": {},
    "Aim at the stored target": {"cluster_aim": "target"},
    "No floor under the deltas": {"delta_floor": 0},
    "Both: as printed": AS_PRINTED,
    "One candidate for uniform and goal": {"explore_candidates": 1},
    "Clusters of at least 20": {"min_cluster_size": 20},
}


def costs(harness: Harness, label: str, planner: Json, iterations: int) -> list[float]:
    """One run on each map, whose number is also the seed."""
    seeds = harness.progress.track(label, harness.seeds)
    return [harness.plan(reward_field(seed), planner, iterations, seed).cost() for seed in seeds]


def try_readings(harness: Harness) -> Table:
    iterations = harness.iterations(PAPER_ITERATIONS)
    headings = ["Reading", *CHOOSERS]
    rows = []
    for name, reading in READINGS.items():
        baseline = costs(harness, f"{name}, AO-RRT", BASELINE | reading, iterations)
        rows.append([name])
        for chooser, planner in CHOOSERS.items():
            own = costs(harness, f"{name}, {chooser}", planner | reading, iterations)
            ratio = mean_of_ratios(own, baseline)
            left_out = len(own) - len(finite([a + b for a, b in zip(own, baseline, strict=True)]))
            rows[-1].append(ratio.as_change() + (f" [{left_out}]" if left_out else ""))
    caption = (
        f"Cost beside AO-RRT's after {iterations:,} iterations, as a geometric mean over "
        f"{len(harness.seeds)} maps. In square brackets are the maps that either left unsolved."
    )
    return Table(caption, headings, rows)


def run(harness: Harness) -> Iterator[Result]:
    iterations = harness.iterations(ITERATIONS)
    ours, baseline = (
        costs(harness, "KF-MANB", PAPER, iterations),
        costs(harness, "AO-RRT", BASELINE, iterations),
    )
    ratio = mean_of_ratios(ours, baseline)
    wins = sum(own < other for own, other in zip(ours, baseline, strict=True))
    yield Remark(
        f"After {iterations:,} iterations KF-MANB's cost differs from AO-RRT's by "
        f"{ratio.as_change()}, and is lower on {wins} of {len(ours)} maps."
    )
    yield try_readings(harness)
