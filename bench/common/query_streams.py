"""Many queries in one random world, by seed. The race reports on seeds below 1,000."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import count
from random import Random

import numpy as np

from tests.properties.referee import Referee

from .daemon import Json
from .floor_plans import VEHICLES
from .generators import ROBOTS, box, draw, gap, obstacle_map
from .problems import Problem, example
from .shelves import ROOM, poses_by_compartment, shelves

# How far a nearby query's start and goal are each moved, at most, along each axis.
NEARBY_METRES = 0.25  # in a world 7 m across
NEARBY_HEADING = 0.25
NEARBY_JOINT = 0.1  # which moves an iiwa's tip by about 0.1 m in all
NEARBY_PUSH = 0.04  # of a box that is pushed 0.5 m

CLEARANCE = 0.62  # of a mobile robot's position, so that any of these bodies is free
SHORTEST_WAY = 3  # between those, if they are drawn anywhere
SHELF_SEARCHES = 12  # each finds a pose in most compartments

State = list[float]


@dataclass(frozen=True)
class World:
    """A problem, and how to draw other states in its scene. They may not be free."""

    problem: Problem
    near: Callable[[Random, State], State]
    anywhere: Callable[[Random], State]
    is_free: Callable[[State], bool]
    are_apart: Callable[[State, State], bool]

    def query(self, start: State, end: State) -> Problem:
        """A goal that is a box keeps its size, and is centred on the end."""
        goal = self.problem.document["goal"]
        if "state" in goal:
            goal = goal | {"state": end}
        else:
            shifts = [new - old for new, old in zip(end, goal_state(goal), strict=True)]
            goal = {
                side: [
                    None if bound is None else bound + shift
                    for bound, shift in zip(goal[side], shifts, strict=True)
                ]
                for side in ("min", "max")
            }
        return Problem(self.problem.name, self.problem.document | {"start": start, "goal": goal})

    def draw_free(self, draw_one: Callable[[], State]) -> State:
        return next(state for _ in count() if self.is_free(state := draw_one()))


def goal_state(goal: Json) -> State:
    if "state" in goal:
        return list(goal["state"])
    bounds = zip(goal["min"], goal["max"], strict=True)
    return [0 if low is None else (low + high) / 2 for low, high in bounds]


def nearby_queries(world: World) -> Iterator[Problem]:
    """Variations of the world's own query."""
    random, document = Random(f"nearby {world.problem.name}"), world.problem.document
    start, end = document["start"], goal_state(document["goal"])
    while True:
        yield world.query(
            world.draw_free(lambda: world.near(random, start)),
            world.draw_free(lambda: world.near(random, end)),
        )


def queries_anywhere(world: World) -> Iterator[Problem]:
    random = Random(f"anywhere {world.problem.name}")
    while True:
        start, end = (world.draw_free(lambda: world.anywhere(random)) for _ in range(2))
        if world.are_apart(start, end):
            yield world.query(start, end)


def shifted(random: Random, values: State, most: float) -> State:
    return [round(value + random.uniform(-most, most), 3) for value in values]


def mobile_world(problem: Problem, rest: Callable[[float], State]) -> World:
    """`rest` is the state after the position, standing at a heading."""
    bounds = problem.document["world"]
    axes = len(bounds["min"])

    def near(random: Random, state: State) -> State:
        (heading,) = shifted(random, [state[axes]], NEARBY_HEADING)
        return shifted(random, state[:axes], NEARBY_METRES) + rest(heading)

    def anywhere(random: Random) -> State:
        sides = zip(bounds["min"], bounds["max"], strict=True)
        position = [draw(random, low + 0.5, high - 0.5) for low, high in sides]
        return position + rest(draw(random, -math.pi, math.pi))

    def is_free(state: State) -> bool:
        point = box(state[:axes], [0] * axes)
        return all(gap(point, wall) > CLEARANCE for wall in bounds["obstacles"])

    return World(
        problem,
        near,
        anywhere,
        is_free,
        lambda start, end: math.dist(start[:axes], end[:axes]) > SHORTEST_WAY,
    )


def robot_among_walls(robot_name: str, seed: int) -> World:
    return mobile_world(obstacle_map(robot_name, seed), ROBOTS[robot_name].rest)


def cart_among_walls(seed: int) -> World:
    document = obstacle_map("unicycle1", seed).document | {"system": VEHICLES["cart"].system}
    return mobile_world(Problem(f"cart-{seed}", document), lambda heading: [heading])


def learned_car_among_walls(seed: int) -> World:
    """Its dynamics are a network. It cannot reverse, and its goal is a square."""
    document = obstacle_map("unicycle1", seed).document
    start, end = document["start"], document["goal"]["state"]
    heading = math.atan2(3.5 - start[1], 3.5 - start[0])  # towards the middle
    goal = {
        side: [end[0] + offset, end[1] + offset, None, None]
        for side, offset in (("min", -0.15), ("max", 0.15))
    }
    changes = {"system": example("learned-car").document["system"], "goal": goal}
    problem = Problem(
        f"learned-car-{seed}", document | changes | {"start": [*start[:2], heading, 0]}
    )
    return mobile_world(problem, lambda heading: [heading, 0])


def pushed_box() -> World:
    """In MuJoCo. The box and the finger both start elsewhere, and the goal is moved."""

    def near(random: Random, state: State) -> State:
        return shifted(random, state[:5], NEARBY_PUSH) + state[5:]

    problem = example("plugin-push-box")
    return World(
        problem,
        near,
        lambda random: near(random, problem.document["start"]),
        lambda _: True,
        lambda _start, _end: True,
    )


def arm_at_shelves(seed: int) -> World:
    """Anywhere is near any of several poses in each compartment."""
    problem, random = shelves(seed), Random(f"poses {seed}")
    referee = Referee(problem.document)
    upright = np.zeros((1, len(referee.robot.states)))
    must_be_apart = referee.gaps_to_itself(upright)[0] > 2 * ROOM
    poses: list[State] = []

    def near(random: Random, state: State) -> State:
        return shifted(random, state, NEARBY_JOINT)

    def anywhere(draws: Random) -> State:
        for _ in range(0 if poses else SHELF_SEARCHES):
            poses.extend(poses_by_compartment(problem.document, random).values())
        return near(draws, draws.choice(poses))

    def is_free(state: State) -> bool:
        joints, pose = referee.robot.states, np.array([state])
        return (
            all(joint.min < value < joint.max for joint, value in zip(joints, state, strict=True))
            and referee.gaps(pose).min() > ROOM
            and referee.gaps_to_itself(pose)[0, must_be_apart].min() > ROOM
        )

    return World(problem, near, anywhere, is_free, lambda start, end: math.dist(start, end) > 1)
