"""What a job saves by starting from an earlier solution, as a warm start or as experience."""

import copy
from collections.abc import Callable, Iterator

from ...common.daemon import Json
from ...common.generators import obstacle_map, reward_field
from ...common.problems import example
from ..race import Race
from ..results import (
    Curves,
    Result,
    Summary,
    compare,
    cost,
    milliseconds,
    ratios_to_first,
    summarise,
)
from ..runs import Runs, Side
from ..slots import Slot

SECONDS = 0.15
SHIFT = 0.01  # of the world's width
NEARLY = 1.02  # times the cold job's final cost


def shift(document: Json, places: list[list[float]]) -> None:
    for place in places:
        place[0] += SHIFT * (document["world"]["max"][0] - document["world"]["min"][0])


def move_start(problem: Json) -> Json:
    moved = copy.deepcopy(problem)
    shift(moved, [moved["start"]])
    return moved


def move_obstacles(problem: Json) -> Json:
    moved = copy.deepcopy(problem)
    shift(moved, [obstacle["center"] for obstacle in moved["world"]["obstacles"]])
    return moved


def earlier(request: Json) -> Json:
    """The same request with a seed of its own, so that the later job cannot just repeat it."""
    return request | {"seed": request["seed"] + 5000}


def warm_from(change: Callable[[Json], Json]) -> Callable[[Slot, Json], Json]:
    """The earlier job had the changed problem, so that all later ones have the same."""

    def plan(slot: Slot, request: Json) -> Json:
        job = slot.plan(earlier(request) | {"problem": change(request["problem"])})
        return slot.plan(request | ({"warm_start": job["id"]} if job["solved"] else {}))

    return plan


def plan_with_experience(slot: Slot, request: Json) -> Json:
    stored = {key: value for key, value in request.items() if key != "problem"}
    stored["problem_id"] = slot.daemon.store(request["problem"])
    stored["experience"] = True
    slot.plan(earlier(stored))
    return slot.plan(stored)


def run(race: Race) -> Iterator[Result]:
    maps = [obstacle_map(robot, 4) for robot in ("unicycle2", "planar-rotor")]
    fields = [example("scenario-a"), example("scenario-e"), reward_field(4)]
    problems = race.choose([*fields, *maps, example("learned-car")])
    budget = {"seconds": race.seconds(SECONDS)}
    cold = Side("cold", budget)
    others = [
        Side("warm, same problem", budget, plan=warm_from(lambda problem: problem)),
        Side("warm, start moved", budget, plan=warm_from(move_start)),
        Side("warm, obstacles moved", budget, plan=warm_from(move_obstacles)),
        Side("experience, same problem", budget, plan=plan_with_experience),
    ]
    runs = race.run_all(problems, [cold, *others], race.many_seeds)

    aims = {problem.name: NEARLY * runs.of(problem, cold).cost() for problem in problems}

    def spent_to_aim(own: Runs) -> float:
        return own.spent(aims[own[0].problem])

    yield compare("Median ms to a first solution", runs, Runs.spent, milliseconds)
    caption = "Median ms to come within 2% of the cold job's final cost"
    yield compare(caption, runs, spent_to_aim, milliseconds)
    for side in others:
        first, near = (
            summarise(list(ratios_to_first(runs, side.name, figure).values()))
            for figure in (Runs.spent, spent_to_aim)
        )
        yield Summary(side.name.capitalize(), f"First solution {first}. Within 2% {near}.")
    yield compare(f"Median cost after {budget['seconds']:g} s", runs, Runs.cost, cost)
    yield Curves(runs)
