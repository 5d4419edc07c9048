"""Long routes across maps: how soon, how good, and how the time grows with the problem."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from statistics import linear_regression

from ...common.daemon import Json
from ...common.floor_plans import Route, across, office
from ...common.problem_sets import if_present, known_figures, problems_in
from ...common.problems import Problem, data_file, read_problem, trivial_job
from ...common.table import Table
from ..assessment import assessed, report_assessments
from ..race import Race
from ..release import OURS, RELEASED, both, compare_costs, compare_times, figures_of
from ..results import (
    Result,
    Summary,
    cost,
    count_solved,
    milliseconds,
    ratio,
    summarise_with_worst,
    times,
)
from ..round_trip import round_trip, timed_at_client
from ..runs import Runs, Side

SECONDS = 0.2
RELEASE_SECONDS = 3  # also the longest that we wait for a first solution

ROOM, RESOLUTION = 6, 0.1  # of the offices in which growth is measured
ROOMS_ACROSS = (3, 6, 12, 24)


def queries() -> list[Problem]:
    return [
        *problems_in("ground/queries"),
        read_problem(data_file("faults/reports/lane-long.json")),
    ]


def race_routes(
    race: Race, problems: list[Problem], bounds: Mapping[str, float]
) -> Iterator[Result]:
    seconds, longer = race.seconds(SECONDS), race.seconds(RELEASE_SECONDS)
    until_solved, _ = both({"seconds": longer, "solutions": 1})
    _, release = both({"seconds": longer})
    firsts = race.run_all(problems, [until_solved, release])
    ours = race.run_all(problems, [assessed(Side(OURS, {"seconds": seconds}))])

    def final_cost(own: Runs) -> float:
        return own.cost(own[0].budget["seconds"])

    finals = Runs(ours + firsts.of(side=RELEASED))
    yield count_solved(ours, seconds)
    yield from compare_times("First solution", firsts)
    yield from compare_costs(
        f"Cost after {seconds:g} s", finals, final_cost, f"the release's after {longer:g} s"
    )

    costs = figures_of(ours, OURS, final_cost)
    if ratios := {name: ratio(costs[name], bounds[name]) for name in costs if name in bounds}:
        rows = [
            [name, cost(costs[name]), cost(bounds[name]), times(ratios[name])] for name in ratios
        ]
        measure = f"Cost after {seconds:g} s, divided by a lower bound"
        yield Table(f"{measure}.", ["Problem", "Ours", "Bound", "Ratio"], rows)
        yield Summary(measure, summarise_with_worst(ratios))
    yield from report_assessments(ours)


def growing_routes() -> tuple[dict[float, Route], dict[float, Route]]:
    """Ever longer routes in one office, by length; and one in ever larger offices, by area."""
    routes = [across("office", office(1, n, n, ROOM, RESOLUTION), "diff") for n in ROOMS_ACROSS]
    shortest, largest = routes[0], routes[-1].plan
    by_length = {
        route.distance(): replace(route, name=f"length-{route.distance():.0f}", plan=largest)
        for route in routes
    }
    by_area = {
        plan.width * plan.height: replace(
            shortest, name=f"area-{plan.width * plan.height:.0f}", plan=plan
        )
        for plan in (route.plan for route in routes)
    }
    return by_length, by_area


def exponent(sizes: list[float], seconds: list[float]) -> str:
    """The slope of the best line through their logarithms."""
    if math.inf in seconds:
        return "unsolved"
    slope, _ = linear_regression(list(map(math.log, sizes)), list(map(math.log, seconds)))
    return f"{slope:.2f}"


def in_a_new_map(problem: Json, seed: int) -> tuple[Json, Json]:
    """The seed moves the map by too little to matter, so that the daemon has not seen it."""
    grid = problem["world"]["grid"] | {"origin": [1e-12 * seed, 0, 0]}
    return trivial_job()["problem"], problem | {"world": {"grid": grid}}


def race_growth(race: Race, what: str, routes: Mapping[float, Route]) -> Iterator[Result]:
    problems = race.matching(route.problem() for route in routes.values())
    if len(problems) < 2:
        return
    names = [problem.name for problem in problems]
    sizes = [size for size, route in routes.items() if route.name in names]
    sides = timed_at_client(race.seconds(RELEASE_SECONDS), in_a_new_map)
    runs = race.run_all(problems, sides, alone=True)

    rows, exponents = [], []
    for side in runs.sides():
        for measure, figure in (("first solution", Runs.spent), ("request to answer", round_trip)):
            seconds = list(figures_of(runs, side, figure).values())
            exponents.append(exponent(sizes, seconds))
            rows.append([f"{side}, {measure}", *map(milliseconds, seconds), exponents[-1]])
    yield Table(f"Median ms, against {what}.", ["", *names, "Power"], rows)
    theirs = f"; the release's {exponents[2]} and {exponents[3]}" if exponents[2:] else ""
    yield Summary(
        f"The power of {what} by which time grows: first solution, and request to answer",
        f"{exponents[0]} and {exponents[1]}{theirs}",
    )


def run(race: Race) -> Iterator[Result]:
    if problems := race.matching(if_present("the queries", queries)):
        bounds = known_figures("ground/queries/bounds.csv", "query", "least_seconds")
        yield from race_routes(race, problems, bounds)
    by_length, by_area = growing_routes()
    yield from race_growth(race, "the route's length", by_length)
    yield from race_growth(race, "the map's area", by_area)
