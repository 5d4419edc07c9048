"""Problems on which nothing is tuned, measured as in `routes`, `manipulators` and `dynamics`.

They show what to expect on a new problem only for as long as no change is chosen by their results.
"""

from collections.abc import Iterator

from ...common.fast_marching import least_seconds
from ...common.floor_plans import Route, across, forest, maze, office, warehouse
from ...common.problems import Problem
from ...common.shelves import shelves
from ..race import Race
from ..results import Result, labelled
from ..runs import Runs
from ..textbook import textbook_problems
from . import dynamics
from .manipulators import race_manipulator
from .routes import race_routes

SHELF_SEEDS = range(1, 11)
IPOPT_SECONDS = 3  # for each of its guesses
FINE_INTERVALS = 200  # from our plan, since many swings or short burns need more than the usual


def routes() -> list[Route]:
    return [
        across("office", office(11, 8, 5, 5, 0.05), "typed-cart"),
        across("offices", office(12, 9, 9, 7, 0.1), "diff2"),
        across("racks", warehouse(11, 70, 45, 0.1), "cart"),
        across("racks", warehouse(12, 30, 24, 0.04), "typed-diff"),
        across("forest", forest(11, 45, 0.075), "typed-cart"),
        across("forest", forest(12, 60, 0.1), "diff"),
        across("maze", maze(11, 12, 7, 2.4, 0.04), "cart"),
        across("maze", maze(12, 11, 11, 2, 0.1), "typed-diff"),
    ]


def race_control(race: Race, problems: list[Problem]) -> Iterator[Result]:
    """The reference is the cheaper of IPOPT's optima from straight lines and from our best plan."""
    ours, one_seed = dynamics.run_ours(race, problems), race.seeds[:1]
    seconds = race.seconds(IPOPT_SECONDS)
    naive = race.run_all(problems, [dynamics.ipopt(seconds)], one_seed)
    pairs = []
    for problem in problems:
        if best := min(ours.of(problem), key=lambda each: each.cost()).stats["best"]:
            pairs.append((problem, dynamics.ipopt(seconds, FINE_INTERVALS, guess=best)))
    solves = Runs(naive + race.run_pairs(pairs, one_seed))
    references = {name: min(each.cost() for each in solves.of(name)) for name in solves.problems()}
    yield from dynamics.compare_with_references(race, ours, references)
    yield from dynamics.compare_with_ipopt(ours, naive)


def run(race: Race) -> Iterator[Result]:
    if chosen := [route for route in routes() if race.includes(route.name)]:
        bounds = {route.name: least_seconds(route) for route in chosen}
        yield from labelled(
            "Maps", race_routes(race, [route.problem() for route in chosen], bounds)
        )
    if problems := [shelves(seed) for seed in SHELF_SEEDS if race.includes(f"shelves-{seed}")]:
        yield from labelled("Shelves", race_manipulator(race, problems))
    if problems := race.matching(textbook_problems()):
        yield from labelled("Control", race_control(race, problems))
