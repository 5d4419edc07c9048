"""Section V-C: the time of an iteration and of a clustering. It needs two idle cores."""

import math
from collections.abc import Iterator, Mapping, Sequence
from statistics import geometric_mean, median

from ...common.daemon import Json
from ...common.machine import describe_machine
from ...common.table import Table, format_number
from ..estimates import figure, finite
from ..harness import Harness
from ..results import Claim, Remark, Result
from ..setups import PAPER_ITERATIONS, SCENARIOS, optimum

SIZES = (100, 200, 500, 1000, 2000, 5000)
SEEDS_FOR_SIZES = 3

WAYS = {"never": "AO-RRT", "inline": "Clustering inline", "background": "In the background"}

Replies = dict[str, list[Json]]


def interleave(
    harness: Harness, label: str, sides: Mapping[str, Json], seeds: Sequence[int]
) -> Replies:
    """Every side runs on one seed before the next seed, so that a drift slows all alike."""
    iterations = harness.iterations(PAPER_ITERATIONS)
    replies: Replies = {name: [] for name in sides}
    turns = [(name, seed) for seed in seeds for name in sides]
    requests = [sides[name] | {"seed": seed, "iterations": iterations} for name, seed in turns]
    for scenario in harness.progress.track(label, SCENARIOS):
        for (name, _), reply in zip(
            turns, harness.probe("timing", scenario, requests), strict=True
        ):
            planning = reply["seconds"] - reply["clustering_seconds"]
            reply["iteration_seconds"] = planning / iterations
            reply["relative_cost"] = (reply["cost"] or math.inf) / optimum(scenario.name)
            replies[name].append(reply)
    return replies


def middle(replies: list[Json], field: str) -> float:
    return float(median(reply[field] for reply in replies))


def clustering_ms(replies: list[Json]) -> float:
    each = [1e3 * r["clustering_seconds"] / r["clusterings"] for r in replies if r["clusterings"]]
    return float(median(each))


def by_size(harness: Harness) -> Iterator[Result]:
    sizes = SIZES[:3] if harness.is_quick else SIZES
    sides = {f"{size:,}": {"clustering": "inline", "transitions": size} for size in sizes}
    replies = interleave(harness, "sizes", sides, harness.seeds[:SEEDS_FOR_SIZES])
    clusterings = [clustering_ms(own) for own in replies.values()]
    iterations = [1e6 * middle(own, "iteration_seconds") for own in replies.values()]
    headings = ["Transitions", *replies]
    rows = [
        ["A clustering, ms", *map(format_number, clusterings)],
        ["An iteration, µs", *map(format_number, iterations)],
    ]
    yield Table("With the transitions held at one number:", headings, rows)

    power = math.log(clusterings[-1] / clusterings[0]) / math.log(sizes[-1] / sizes[0])
    yield Claim(
        "A clustering takes 2 to 80 ms, for 100 to 5,000 transitions",
        f"{format_number(clusterings[0])} to {format_number(clusterings[-1])} ms for {sizes[0]} to "
        f"{sizes[-1]:,}, growing as the power {power:.1f}",
    )


def in_all(harness: Harness) -> Iterator[Result]:
    replies = interleave(
        harness, "whole jobs", {way: {"clustering": way} for way in WAYS}, harness.seeds
    )
    totals = {way: 1e3 * middle(own, "seconds") for way, own in replies.items()}
    headings = ["Planner", "In all, ms", "Clusterings", "Cost / optimum"]
    rows = []
    for way, own in replies.items():
        costs = finite([reply["relative_cost"] for reply in own]) or [math.inf]
        cells = [f"{middle(own, 'clusterings'):.0f}", figure(geometric_mean(costs), ".2f")]
        rows.append([WAYS[way], format_number(totals[way]), *cells])
    iterations = harness.iterations(PAPER_ITERATIONS)
    yield Table(
        f"Whole jobs of {iterations:,} iterations; the cost is a geometric mean:", headings, rows
    )

    theirs, ours = (1e6 * middle(replies[way], "iteration_seconds") for way in ("never", "inline"))
    yield Claim(
        "An iteration takes about as long as AO-RRT's: 0.29 ms against 0.26, or 1.1 times",
        f"{format_number(ours)} µs against {format_number(theirs)}, or {ours / theirs:.1f} times",
    )
    inline, background = (totals[way] / totals["never"] for way in ("inline", "background"))
    yield Claim(
        "A whole job takes 0.60 s against 0.43, or 1.4 times as long",
        f"{inline:.1f} times; {background:.1f} with clustering in the background",
    )


def run(harness: Harness) -> Iterator[Result]:
    yield Remark(f"Medians over scenarios A to E. {describe_machine(harness.daemon.simd())}")
    yield from by_size(harness)
    yield from in_all(harness)
