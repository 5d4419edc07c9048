"""Cars that park among polygons, checked by code other than the daemon's."""

from collections.abc import Iterator
from dataclasses import replace

from ...common.daemon import Json
from ...common.problem_sets import problems_in
from ..assessment import assessed, report_assessments
from ..early_stopping import stopping_early
from ..race import Race
from ..results import Result, Summary, count_solved, mean_of_finite, milliseconds, ratio, times
from ..runs import Runs, Side
from ..slots import Slot

SECONDS = 2


def uncut(side: Side, concave: Json) -> Side:
    """It plans among concave obstacles. The referee is given them cut into triangles."""

    def plan(slot: Slot, request: Json) -> Json:
        return side.plan(slot, request | {"problem": concave})

    return replace(side, name="concave", plan=plan)


def compare(concave: Runs, cut: Runs) -> Summary:
    pairs = [(concave.of(name), cut.of(name)) for name in concave.problems()]
    first = mean_of_finite(ratio(ours.spent(), theirs.spent()) for ours, theirs in pairs)
    cost = mean_of_finite(ratio(ours.cost(), theirs.cost()) for ours, theirs in pairs)
    return Summary(
        "Among concave obstacles, as a ratio to the same cut into triangles",
        f"First solution {times(first)}, cost {times(cost)}",
    )


def run(race: Race) -> Iterator[Result]:
    cases = {case.name: case for case in problems_in("ground/parking")}
    problems = race.choose(case for name, case in cases.items() if not name.endswith("concave"))
    seconds = race.seconds(SECONDS)
    side = stopping_early(race, seconds, {"seconds": seconds / 4})
    pairs = [(problem, assessed(side)) for problem in problems]
    for problem in problems:
        if problem.name.endswith("equations") and (
            twin := cases.get(problem.name.replace("equations", "concave"))
        ):
            pairs.append((problem, assessed(uncut(side, twin.document))))
    runs = race.run_pairs(pairs)

    slowest = max(runs, key=lambda each: each.spent())
    yield count_solved(runs, seconds)
    longest = f"{milliseconds(slowest.spent())} in the slowest run, on {slowest.problem}"
    yield Summary("Time to a first solution, ms", f"{milliseconds(runs.spent())}; {longest}")
    yield from report_assessments(runs)
    if concave := runs.of(side="concave"):
        yield compare(concave, runs.of(side=side))
