"""A true ground robot, which meets troubles that its planner does not know of.

It is a rectangle on two wheels, under the tracking controller of Kanayama, Kimura, Miyazaki and
Noguchi, "A Stable Tracking Control Method for an Autonomous Mobile Robot", 1990. Its motion and its
collisions are worked out here, with no code of the planner's.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from random import Random

from ..common.daemon import Json
from ..common.generators import box

Pose = tuple[float, float, float]

LENGTH, WIDTH = 0.5, 0.25  # metres
PLANNED_LIMIT = 0.5  # of the speed in m/s, and of the rate of turn in rad/s
TRUE_LIMIT = 0.7  # which leaves the controller something to correct with
GAINS = 1.5, 6.0, 2.0  # for the errors ahead, to the side and of the heading
TICKS = 4  # of the controller, in each step of a plan
SETTLING = 2  # seconds after the plan's end
NEAR_GOAL = 0.2  # metres, within which it has arrived
NOISE = 0.003  # of the poses that it reports, in metres and radians
EDGE = 0.1  # metres, over which a patch fades out


@dataclass(frozen=True)
class Trouble:
    """A round patch with a wind or with less grip for turning, or else an unseen box."""

    center: tuple[float, float] = (0, 0)
    radius: float = 0
    wind: tuple[float, float] = (0, 0)  # m/s
    grip: float = 1
    unseen: Json | None = None

    def strength(self, x: float, y: float) -> float:
        return (1 + math.tanh((self.radius - math.dist((x, y), self.center)) / EDGE)) / 2

    def made_known(self, problem: Json) -> Json:
        """The problem for a planner that knows of it."""
        if self.unseen:
            obstacles = [*problem["world"]["obstacles"], self.unseen]
            return problem | {"world": problem["world"] | {"obstacles": obstacles}}
        away = f"sqrt((x - {self.center[0]})^2 + (y - {self.center[1]})^2)"
        limits = {"min": -PLANNED_LIMIT, "max": PLANNED_LIMIT}
        system = {
            "type": "equations",
            "states": [
                {"name": "x"},
                {"name": "y"},
                {"name": "theta", "angle": True, "weight": 0.5},
            ],
            "controls": [{"name": "v"} | limits, {"name": "omega"} | limits],
            "definitions": {"strength": f"(1 + tanh(({self.radius} - {away}) / {EDGE})) / 2"},
            "derivatives": {
                "x": f"v * cos(theta) + strength * {self.wind[0]}",
                "y": f"v * sin(theta) + strength * {self.wind[1]}",
                "theta": f"omega * (1 - strength * {1 - self.grip})",
            },
            "body": {
                "position": ["x", "y"],
                "heading": "theta",
                "shapes": [box([0, 0], [LENGTH, WIDTH])],
            },
            "step": 0.1,
        }
        return problem | {"system": system}


@dataclass(frozen=True)
class Execution:
    times: list[float]
    states: list[list[float]]
    failed: bool


def touches(pose: Pose, obstacle: Json, room: float = 0) -> bool:
    """Whether no axis of the robot or of an upright box separates the two."""
    cos, sin = math.cos(pose[2]), math.sin(pose[2])
    x, y = obstacle["center"][0] - pose[0], obstacle["center"][1] - pose[1]
    wide, high = (side / 2 + room for side in obstacle["size"])
    return bool(
        abs(x) <= wide + (abs(cos) * LENGTH + abs(sin) * WIDTH) / 2
        and abs(y) <= high + (abs(sin) * LENGTH + abs(cos) * WIDTH) / 2
        and abs(x * cos + y * sin) <= LENGTH / 2 + wide * abs(cos) + high * abs(sin)
        and abs(y * cos - x * sin) <= WIDTH / 2 + wide * abs(sin) + high * abs(cos)
    )


def set_points(plan: Json) -> Iterator[tuple[Pose, float, float]]:
    """The pose, speed and rate of turn for each tick. The plan's model takes Euler steps."""
    step = plan["step"]
    for (x, y, heading), (speed, turn), duration in zip(
        plan["states"], plan["controls"], plan["durations"], strict=False
    ):
        for _ in range(round(duration / step)):
            way = speed * step * math.cos(heading), speed * step * math.sin(heading), turn * step
            for tick in range(TICKS):
                share = tick / TICKS
                yield (
                    (x + share * way[0], y + share * way[1], heading + share * way[2]),
                    speed,
                    turn,
                )
            x, y, heading = x + way[0], y + way[1], heading + way[2]
    x, y, heading = plan["states"][-1]
    yield from [((x, y, heading), 0.0, 0.0)] * round(SETTLING / step * TICKS)


def command(pose: Pose, wanted: Pose, speed: float, turn: float) -> tuple[float, float]:
    cos, sin = math.cos(pose[2]), math.sin(pose[2])
    x, y, angle = (to - at for to, at in zip(wanted, pose, strict=True))
    ahead, aside = x * cos + y * sin, y * cos - x * sin
    speed, turn = (
        speed * math.cos(angle) + GAINS[0] * ahead,
        turn + GAINS[1] * speed * aside + GAINS[2] * math.sin(angle),
    )
    return max(-TRUE_LIMIT, min(speed, TRUE_LIMIT)), max(-TRUE_LIMIT, min(turn, TRUE_LIMIT))


def follow(problem: Json, plan: Json, trouble: Trouble) -> Execution:
    """It stops at its first contact, and has also failed if it ends far from the goal."""
    obstacles = [*problem["world"]["obstacles"], *([trouble.unseen] if trouble.unseen else [])]
    tick, noise = plan["step"] / TICKS, Random(0)
    x, y, heading = plan["states"][0]
    times, states, has_hit = [0.0], [[x, y, heading]], False
    for count, (wanted, *feedforward) in enumerate(set_points(plan), start=1):
        speed, turn = command((x, y, heading), wanted, *feedforward)
        strength = trouble.strength(x, y)
        x += tick * (speed * math.cos(heading) + strength * trouble.wind[0])
        y += tick * (speed * math.sin(heading) + strength * trouble.wind[1])
        heading += tick * turn * (1 - strength * (1 - trouble.grip))
        has_hit = any(touches((x, y, heading), obstacle) for obstacle in obstacles)
        if has_hit or count % TICKS == 0:
            times.append(count * tick)
            states.append([value + noise.gauss(0, NOISE) for value in (x, y, heading)])
        if has_hit:
            break
    is_far = math.dist((x, y), problem["goal"]["state"][:2]) > NEAR_GOAL
    return Execution(times, states, has_hit or is_far)
