"""Cars with no obstacles, beside the shortest curves of Dubins and of Reeds and Shepp."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from tests.properties.referee import read_robot

from ...common.daemon import Json
from ...common.floor_plans import typed_car
from ...common.problems import Problem
from ...common.table import Table
from ..race import Race
from ..results import (
    Result,
    Summary,
    cost,
    milliseconds,
    ratio,
    solved,
    summarise_with_worst,
    times,
)
from ..runs import Side
from ..slots import Slot

SECONDS = 1
NEAR_ENOUGH = 1.01  # times the least duration, at which a job ends
WHEELBASE, STEERING, SPEED = 2.7, 0.6, 2
TOLERANCE = 0.02
WORLDS = (60, 400, 10_000)  # metres across


@dataclass(frozen=True)
class Car:
    reverses: bool
    goals: dict[str, list[float]]


CARS = {
    "dubins": Car(False, {"loop": [-1, 0, 0], "u-turn": [0, 3, math.pi], "far": [-18, 14, -1.5]}),
    "reeds-shepp": Car(
        True, {"sideways": [0, 12, 0], "about": [-8, 2, math.pi], "far": [-18, 14, 1]}
    ),
}


def car_problems() -> Iterator[tuple[Problem, Car]]:
    for car_name, car in CARS.items():
        least = -SPEED if car.reverses else 0
        parameters = {
            "wheelbase": WHEELBASE,
            "max_steering": STEERING,
            "min_vel": least,
            "max_vel": SPEED,
        }
        systems = {
            "built-in": {"type": "bicycle", "parameters": parameters},
            "typed": typed_car(WHEELBASE, (least, SPEED), STEERING),
        }
        for goal, kind, side in product(car.goals, systems, WORLDS):
            document = {
                "system": systems[kind],
                "world": {"min": [-side / 2] * 2, "max": [side / 2] * 2},
                "start": [0, 0, 0],
                "goal": {"state": car.goals[goal], "tolerance": TOLERANCE},
            }
            yield Problem(f"{car_name}/{goal}/{kind}/{side}", document), car


def rim_of_goal(problem: Json) -> list[list[float]]:
    """Poses all over the surface of the goal's ball, in the robot's own distance."""
    robot, goal = read_robot(problem["system"]), problem["goal"]
    cube = np.array(list(product(range(-4, 5), repeat=3)))
    directions = cube[abs(cube).max(axis=1) == 4] / 4 / [state.weight for state in robot.states]
    lengths = robot.distance(np.zeros(3), directions)
    return list((goal["state"] + goal["tolerance"] * directions / lengths[:, None]).tolist())


def shortest_curve(problem: Problem, car: Car) -> Side:
    radius, ends = WHEELBASE / math.tan(STEERING), rim_of_goal(problem.document)
    settings = {"radius": radius, "speed": SPEED, "reverses": car.reverses, "ends": ends}
    return Side("shortest curve", {}, settings, plan=Slot.plan_shortest_curve)


def run(race: Race) -> Iterator[Result]:
    every = list(car_problems())
    problems, seconds = race.choose(problem for problem, _ in every), race.seconds(SECONDS)
    pairs = [
        (problem, shortest_curve(problem, car)) for problem, car in every if problem in problems
    ]
    least = {curve.problem: curve.cost() for curve in race.run_pairs(pairs, race.seeds[:1])}
    enough = {name: NEAR_ENOUGH * duration for name, duration in least.items()}

    def side(name: str) -> Side:
        early = {} if race.options.is_thorough else {"target_cost": enough[name]}
        return Side("mab-rrt", {"seconds": seconds} | early)

    runs = race.run_pairs([(problem, side(problem.name)) for problem in problems])
    rows, ratios = [], {}
    for name in least:
        own = runs.of(name)
        ratios[name] = ratio(own.worst_cost(seconds), least[name])
        costs = map(cost, (least[name], own.cost(seconds), own.worst_cost(seconds)))
        soon = milliseconds(own.spent(enough[name]))
        rows.append([name, solved(own, seconds), *costs, times(ratios[name]), soon])
    near = f"within {NEAR_ENOUGH - 1:.0%}"
    yield Table(
        f"Durations after at most {seconds:g} s. A name ends with its world's width in metres.",
        ["Problem", "Solved", "Least", "Median", "Worst", "Worst / least", f"Until {near}, ms"],
        rows,
    )

    count = sum(each.cost(seconds) <= enough[each.problem] for each in runs)
    yield Summary(f"Runs {near} of the shortest curve, in {seconds:g} s", f"{count}/{len(runs)}")
    yield Summary(
        "The worst seed's duration, divided by that curve's", summarise_with_worst(ratios)
    )
