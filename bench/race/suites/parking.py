"""Cars that park among convex obstacles, checked by code other than the daemon's."""

from collections.abc import Iterator

from ...common.problem_sets import problems_in
from ..assessment import assessed, report_assessments
from ..early_stopping import stopping_early
from ..race import Race
from ..results import Result, Summary, count_solved, milliseconds

SECONDS = 2


def run(race: Race) -> Iterator[Result]:
    cases = problems_in("ground/parking")
    problems = race.choose(case for case in cases if not case.name.endswith("concave"))
    seconds = race.seconds(SECONDS)
    runs = race.run_all(
        problems, [assessed(stopping_early(race, seconds, {"seconds": seconds / 4}))]
    )

    slowest = max(runs, key=lambda each: each.spent())
    yield count_solved(runs, seconds)
    longest = f"{milliseconds(slowest.spent())} in the slowest run, on {slowest.problem}"
    yield Summary("Time to a first solution, ms", f"{milliseconds(runs.spent())}; {longest}")
    yield from report_assessments(runs)
