"""Random problems with many ways round, by seed: forests, swing-ups and slow simulators."""

import math
from random import Random

from .daemon import Json
from .generators import ROBOTS, Robot, draw
from .problems import Problem, example

SIDE, HEIGHT = 20, 3  # of a forest, in metres
GAP = 0.7  # the least between two trunks
CLEARING = 1.0  # the least between a trunk and either end

# It needs half of the forest to stop, so a straight way is worth more than a short one.
HOVERCRAFT = {
    "type": "equations",
    "states": [
        *({"name": name} for name in "xy"),
        *({"name": name, "min": -4, "max": 4} for name in "uv"),
    ],
    "controls": [{"name": name, "min": -1, "max": 1} for name in "ab"],
    "derivatives": {"x": "u", "y": "v", "u": "a", "v": "b"},
    "body": {"position": ["x", "y"], "shapes": [{"type": "sphere", "radius": 0.2}]},
    "step": 0.05,
}

FOREST_ROBOTS = {
    "hovercraft": Robot(HOVERCRAFT, lambda _: [0, 0], 0.2),
    **{name: ROBOTS[name] for name in ("unicycle2", "planar-rotor", "quadrotor")},
}


def draw_forest(random: Random, dimensions: int) -> tuple[Json, list[float], list[float]]:
    """The world, and a position near each of two opposite corners."""
    ends = [[1, draw(random, 1, 3)], [SIDE - 1, SIDE - draw(random, 1, 3)]]
    trunks: list[tuple[list[float], float]] = []
    for radius in sorted((draw(random, 0.3, 1.1) for _ in range(300)), reverse=True):
        center = [draw(random, 0, SIDE), draw(random, 0, SIDE)]
        if all(math.dist(center, end) > radius + CLEARING for end in ends) and all(
            math.dist(center, other) > radius + its_radius + GAP for other, its_radius in trunks
        ):
            trunks.append((center, radius))

    if dimensions == 2:
        obstacles = [{"type": "sphere", "center": at, "radius": radius} for at, radius in trunks]
    else:
        ends = [[*end, draw(random, 1, HEIGHT - 1)] for end in ends]
        obstacles = [
            {
                "type": "cylinder",
                "center": [*at, HEIGHT / 2],
                "radius": radius,
                "height": 2 * HEIGHT,
            }
            for at, radius in trunks
        ]
    bounds = {"min": [0] * dimensions, "max": [SIDE, SIDE, HEIGHT][:dimensions]}
    return bounds | {"obstacles": obstacles}, ends[0], ends[1]


def forest(robot_name: str, seed: int) -> Problem:
    """From rest to rest through about 60 trunks."""
    robot = FOREST_ROBOTS[robot_name]
    world, start, goal = draw_forest(Random(f"trunks {robot_name} {seed}"), robot.dimensions)
    document = {
        "system": robot.system,
        "world": world,
        "start": start + robot.rest(0),
        "goal": {"state": goal + robot.rest(0), "tolerance": robot.goal_tolerance},
    }
    return Problem(f"forest-{robot_name}-{seed}", document)


def learned_car_forest(seed: int) -> Problem:
    """The car whose dynamics are a network, to a square at the far end."""
    world, start, (x, y) = draw_forest(Random(f"trunks learned-car {seed}"), 2)
    document = {
        "system": example("learned-car").document["system"],
        "world": world,
        "start": [*start, 0, 0],
        "goal": {"min": [x - 0.3, y - 0.3, None, None], "max": [x + 0.3, y + 0.3, None, None]},
    }
    return Problem(f"slow-learned-car-{seed}", document)


def cart_pole(seed: int) -> Problem:
    """A weak cart on a short rail, which needs several swings to raise its pole."""
    random = Random(f"cart-pole {seed}")
    rail, force = draw(random, 0.6, 1.5), draw(random, 2, 4)
    system = {
        "type": "equations",
        "step": 0.02,
        "states": [
            {"name": "x", "min": -rail, "max": rail},
            {"name": "theta", "angle": True},
            *({"name": name} for name in ("v", "omega")),
        ],
        "controls": [{"name": "f", "min": -force, "max": force}],
        "parameters": {"m": draw(random, 0.1, 0.5), "l": draw(random, 0.4, 0.8), "g": 9.81},
        "definitions": {
            "a": "(f + m * sin(theta) * (l * omega^2 + g * cos(theta))) / (1 + m * sin(theta)^2)"
        },
        "derivatives": {
            "x": "v",
            "theta": "omega",
            "v": "a",
            "omega": "-(a * cos(theta) + g * sin(theta)) / l",
        },
    }
    goal = {"min": [-0.1, math.pi - 0.1, -0.2, -0.2], "max": [0.1, math.pi + 0.1, 0.2, 0.2]}
    start = [draw(random, -rail / 2, rail / 2), 0, 0, 0]
    return Problem(f"swing-cart-pole-{seed}", {"system": system, "start": start, "goal": goal})


def acrobot(seed: int) -> Problem:
    """Dynobench's, from a random hanging pose to upright, past a ball that is within its reach."""
    random = Random(f"acrobot {seed}")
    angle = random.choice([-1, 1]) * random.uniform(1.2, 2.2)
    center = [round(2 * math.sin(angle), 2), round(-2 * math.cos(angle), 2)]
    ball = {"type": "sphere", "center": center, "radius": 0.25}
    document = {
        "system": {"type": "acrobot_v0"},
        "world": {"min": [-3, -3], "max": [3, 3], "obstacles": [ball]},
        "start": [draw(random, -0.3, 0.3), draw(random, -0.3, 0.3), 0, 0],
        "goal": {"state": [math.pi, 0, 0, 0], "tolerance": 0.1},
    }
    return Problem(f"swing-acrobot-{seed}", document)


def many_ways(seeds: range) -> list[Problem]:
    """Seven kinds for each seed. The first word of a name is its group."""
    forests = [forest(robot, seed) for robot in FOREST_ROBOTS for seed in seeds]
    return forests + [
        kind(seed) for kind in (cart_pole, acrobot, learned_car_forest) for seed in seeds
    ]
