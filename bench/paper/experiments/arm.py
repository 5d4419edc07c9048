"""Section VI: the iiwa 7 carries 9 kg across a table."""

from collections.abc import Iterator

from ...common.daemon import Json
from ...common.table import Table
from .. import drawing
from ..estimates import Estimate, finite, mean_of, ratio_of_means
from ..harness import Harness, Run
from ..results import Claim, Picture, Result
from ..setups import AS_PRINTED, BASELINE, DEFAULT, PAPER, PAPER_ITERATIONS, QUERIES

# Chosen on other queries, and other seeds.
GOAL_SEEKING: Json = PAPER | {"warmup": "bandit", "initial_mean": 0.5, "perturbation": 0.1}

PLANNERS: dict[str, Json] = {
    "AO-RRT": BASELINE,
    "KF-MANB": PAPER,
    "As printed": PAPER | AS_PRINTED,
    "Bandit from the start": PAPER | {"warmup": "bandit"},
    "Goal-seeking": GOAL_SEEKING,
    "Goal-seeking, no clusters": GOAL_SEEKING | {"arms": {"cluster": False}},
    "AO-RRT, goal bias 0.25": BASELINE | {"goal_bias": 0.25},
    "Default planner": DEFAULT,
}
COLOURS = {
    "AO-RRT": drawing.GREY,
    "KF-MANB": drawing.BLUE,
    "Goal-seeking": drawing.SKY,
    "AO-RRT, goal bias 0.25": drawing.ORANGE,
    "Default planner": drawing.RED,
}

Outcomes = dict[str, list[list[Run]]]  # by planner, query and seed


def plan(harness: Harness, name: str) -> list[list[Run]]:
    return harness.plan_all(name, QUERIES, PLANNERS[name], harness.iterations(PAPER_ITERATIONS))


def costs_of(by_query: list[list[Run]]) -> list[list[float]]:
    return [[run.cost() for run in runs] for runs in by_query]


def beside_baseline(outcomes: Outcomes, name: str) -> Estimate:
    return ratio_of_means(costs_of(outcomes[name]), costs_of(outcomes["AO-RRT"]))


def find_units(outcomes: Outcomes) -> list[float]:
    """Each query's best cost, among the planners that only grow trees."""
    trees = [costs_of(runs) for name, runs in outcomes.items() if PLANNERS[name] is not DEFAULT]
    by_query = zip(*trees, strict=True)
    return [min(finite([min(costs) for costs in query]), default=1) for query in by_query]


def tabulate(outcomes: Outcomes, units: list[float], iterations: int) -> Table:
    headings = ["Planner", *(query.name for query in QUERIES), "Beside AO-RRT", "Goal pulls"]
    rows = []
    for name, by_query in outcomes.items():
        cells = [
            f"{mean_of([cost / unit for cost in costs]).as_mean()} [{len(finite(costs))}]"
            for costs, unit in zip(costs_of(by_query), units, strict=True)
        ]
        pulls = [run.stats["arms"]["goal"]["pulls"] for runs in by_query for run in runs]
        share = "" if PLANNERS[name] is DEFAULT else f"{mean_of(pulls).value / iterations:.0%}"
        ratio = "" if name == "AO-RRT" else beside_baseline(outcomes, name).as_change()
        rows.append([name, *cells, ratio, share])
    caption = (
        f"Mean cost after {iterations:,} iterations, divided by the best that any planner but "
        "the default found. In square brackets are the seeds that had a solution. The comparison "
        "leaves out a query that AO-RRT mostly fails."
    )
    return Table(caption, headings, rows)


def draw(outcomes: Outcomes, units: list[float]) -> Picture:
    titles = [query.name for query in QUERIES]
    figure, all_axes = drawing.panels(titles, 3, "iterations", "normalised cost")
    for index, axes in enumerate(all_axes):
        for name, colour in COLOURS.items():
            drawing.draw_costs(axes, outcomes[name][index], units[index], name, colour)
        axes.set_ylim(bottom=0)
    drawing.add_legend(figure)
    return Picture("Cost against iterations on the arm's three queries", figure)


def run(harness: Harness) -> Iterator[Result]:
    iterations = harness.iterations(PAPER_ITERATIONS)
    outcomes = {name: plan(harness, name) for name in PLANNERS}
    units = find_units(outcomes)
    yield draw(outcomes, units)
    yield tabulate(outcomes, units, iterations)

    yield Claim(
        f"On the iiwa it costs 25% less than AO-RRT after {PAPER_ITERATIONS:,} iterations",
        beside_baseline(outcomes, "KF-MANB").as_change(),
    )
