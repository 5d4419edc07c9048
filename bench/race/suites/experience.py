"""What a stored problem's experience saves, against the same build with none.

Each world gets one stream of queries, all planned with `experience`. At a few places in the stream
a query for each seed is also planned cold. The last of those places is the one that is reported.
There each query is planned cold a second time, to show how much final costs differ by chance.
"""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from statistics import geometric_mean

from ...common import query_streams as streams
from ...common.daemon import Json
from ...common.problems import Problem
from ...common.table import Table
from ..race import Entry, Race
from ..results import Result, Summary, Trends, milliseconds, summarise_with_worst, times
from ..runs import Run, Side
from ..slots import Slot

SECONDS = 0.1
SLOW_SECONDS = 0.4  # for MuJoCo
NEARLY = 1.05  # times the cheaper of a query's two final costs
PAUSE = 0.03  # before a timed job, since the last one's motion is clustered on the same core
COLD, WARM, AGAIN = "cold", "experience", "cold, another seed"
OTHER_SEEDS = 500


@dataclass(frozen=True)
class Stream:
    name: str
    queries: Iterator[Problem]
    places: Sequence[int]  # the numbers of earlier queries at which it is measured
    seconds: float


@dataclass(frozen=True)
class Pair:
    """One query's two jobs, and at the last place a second cold one."""

    earlier: int  # the place in the stream
    cold: Run
    warm: Run
    again: Run | None

    def first(self, run: Run) -> float:
        """A job that never gets there counts as taking its whole budget."""
        return float(min(run.spent(), run.budget["seconds"]))

    def near(self, run: Run) -> float:
        aim = NEARLY * min(self.cold.cost(), self.warm.cost())
        return float(min(run.spent(aim), run.budget["seconds"]))


Figure = Callable[[Pair, Run], float]
FIGURES: dict[str, Figure] = {"first solution": Pair.first, "within 5% of the best": Pair.near}


def nearby(world: streams.World, seconds: float = SECONDS) -> Stream:
    name = f"nearby {world.problem.name}"
    return Stream(name, streams.nearby_queries(world), (3, 20, 60), seconds)


def anywhere(world: streams.World) -> Stream:
    name = f"anywhere {world.problem.name}"
    return Stream(name, streams.queries_anywhere(world), (10, 40, 100, 200), SECONDS)


def all_streams(seed: int) -> list[Stream]:
    """The longest come first, so that the slots end together."""
    worlds = [
        streams.arm_at_shelves(seed),
        streams.cart_among_walls(seed),
        streams.robot_among_walls("unicycle2", seed),
        streams.robot_among_walls("quadrotor", seed),
        streams.learned_car_among_walls(seed),
    ]
    more = [streams.arm_at_shelves(seed + 1), streams.robot_among_walls("planar-rotor", seed)]
    return [
        nearby(streams.pushed_box(), SLOW_SECONDS),
        *map(anywhere, worlds),
        *map(nearby, worlds + more),
    ]


class StoredProblem:
    """Plans queries on one stored problem, which the first of them makes."""

    def __init__(self) -> None:
        self._id = ""

    def plan(self, slot: Slot, request: Json) -> Json:
        problem = request["problem"]
        self._id = self._id or slot.daemon.store(problem)
        rest = {key: value for key, value in request.items() if key != "problem"}
        query = {"start": problem["start"], "goal": problem["goal"]}
        return slot.plan(rest | query | {"problem_id": self._id, "experience": True})


def after_pause(plan: Callable[[Slot, Json], Json]) -> Callable[[Slot, Json], Json]:
    def paused(slot: Slot, request: Json) -> Json:
        time.sleep(PAUSE)
        return plan(slot, request)

    return paused


def plan_with_other_seed(slot: Slot, request: Json) -> Json:
    return slot.plan(request | {"seed": request["seed"] + OTHER_SEEDS})


def places_of(stream: Stream, seed_count: int) -> dict[int, int]:
    """For each query that is measured, the place that it counts towards."""
    return {place + offset: place for place in stream.places for offset in range(seed_count)}


def entries_of(race: Race, stream: Stream) -> list[Entry]:
    """The two sides take turns to go first, since a job is quicker after one like it."""
    budget, stored = {"seconds": race.seconds(stream.seconds)}, StoredProblem()
    teaching = [Side(WARM, budget, plan=stored.plan)]
    timed = [
        Side(COLD, budget, plan=after_pause(Slot.plan)),
        Side(WARM, budget, plan=after_pause(stored.plan)),
    ]
    places = places_of(stream, len(race.many_seeds))
    entries = []
    for index, query in enumerate(islice(stream.queries, max(places) + 1)):
        sides = teaching if index not in places else timed if index % 2 else timed[::-1]
        if places.get(index) == stream.places[-1]:
            sides = [*sides, Side(AGAIN, budget, plan=after_pause(plan_with_other_seed))]
        problem = Problem(stream.name, query.document)
        entries += [(problem, side, race.options.first_seed + index) for side in sides]
    return entries


def pairs_of(race: Race, stream: Stream, runs: Sequence[Run]) -> list[Pair]:
    by_query = {(run.seed - race.options.first_seed, run.side): run for run in runs}
    return [
        Pair(place, by_query[index, COLD], by_query[index, WARM], by_query.get((index, AGAIN)))
        for index, place in places_of(stream, len(race.many_seeds)).items()
    ]


def mean_seconds(pairs: Sequence[Pair], figure: Figure) -> tuple[float, float]:
    """Geometric means: cold, and with experience."""
    return (
        geometric_mean(figure(pair, pair.cold) for pair in pairs),
        geometric_mean(figure(pair, pair.warm) for pair in pairs),
    )


def cost_ratios(pairs: Sequence[Pair], side: str = WARM) -> list[float]:
    """A side's final costs over the cold ones, where both have one."""
    runs = [(pair.warm if side == WARM else pair.again, pair.cold) for pair in pairs]
    return [
        run.cost() / cold.cost()
        for run, cold in runs
        if run and run.improvements and cold.improvements
    ]


def summarise_costs(last: dict[str, list[Pair]], side: str) -> str:
    by_world = {name: found for name, pairs in last.items() if (found := cost_ratios(pairs, side))}
    costs = [ratio for found in by_world.values() for ratio in found]
    means_by_world = {name: geometric_mean(found) for name, found in by_world.items()}
    worse, better = sum(each > 1.01 for each in costs), sum(each < 1 / 1.01 for each in costs)
    return (
        f"{summarise_with_worst(means_by_world)}. Of {len(costs)} queries, {worse} over 1% worse"
        f" and {better} over 1% better"
    )


def describe_row(name: str, pairs: Sequence[Pair]) -> list[str]:
    row = [name]
    for figure in FIGURES.values():
        cold, warm = mean_seconds(pairs, figure)
        row += [milliseconds(cold), milliseconds(warm), times(cold / warm)]
    ratios = cost_ratios(pairs)
    row += [times(geometric_mean(ratios)), times(max(ratios))] if ratios else ["-", "-"]
    cold_solved = sum(bool(pair.cold.improvements) for pair in pairs)
    warm_solved = sum(bool(pair.warm.improvements) for pair in pairs)
    return [*row, f"{cold_solved} and {warm_solved} of {len(pairs)}"]


def compare(label: str, last: dict[str, list[Pair]]) -> Iterator[Result]:
    yield Table(
        f"{label}. Geometric means of ms, cold and with experience, and the ratio of final costs.",
        [
            *("World", "First, cold", "With", "Speed-up", "Within 5%, cold", "With", "Speed-up"),
            *("Cost", "Worst", "Solved"),
        ],
        [describe_row(name, pairs) for name, pairs in last.items()],
    )
    for what, figure in FIGURES.items():
        means = {name: mean_seconds(pairs, figure) for name, pairs in last.items()}
        ratios = {name: warm / cold for name, (cold, warm) in means.items()}
        summary = summarise_with_worst(ratios, as_speedup=True)
        yield Summary(f"{label}. Speed-up: {what}", summary)

    yield Summary(f"{label}. Final cost, divided by the cold one", summarise_costs(last, WARM))
    yield Summary(f"{label}. The same for a second cold job", summarise_costs(last, AGAIN))


def trend(stream: Stream, pairs: Sequence[Pair]) -> dict[str, dict[float, float]]:
    lines: dict[str, dict[float, float]] = {}
    for what, figure in FIGURES.items():
        for place in sorted({pair.earlier for pair in pairs} & set(stream.places)):
            means = mean_seconds([pair for pair in pairs if pair.earlier == place], figure)
            for side, seconds in zip((COLD, WARM), means, strict=True):
                lines.setdefault(f"{side}: {what}", {})[place] = 1000 * seconds
    return lines


def run(race: Race) -> Iterator[Result]:
    """The worlds are drawn from the first seed too, so tuning on 1,000 and up sees other ones."""
    chosen = [
        each for each in all_streams(race.options.first_seed + 20) if race.includes(each.name)
    ]
    series = race.run_series([entries_of(race, stream) for stream in chosen])
    measured = [
        (stream, pairs_of(race, stream, runs)) for stream, runs in zip(chosen, series, strict=True)
    ]
    for kind, label in (("nearby", "After 60 nearby"), ("anywhere", "After 200 anywhere")):
        if last := {
            stream.name.split()[1]: [pair for pair in pairs if pair.earlier == stream.places[-1]]
            for stream, pairs in measured
            if stream.name.startswith(kind)
        }:
            yield from compare(label, last)
    if measured:
        panels = {stream.name: trend(stream, pairs) for stream, pairs in measured}
        yield Trends("earlier queries", "ms", panels)
