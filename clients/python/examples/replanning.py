"""A robot crosses a store room with a new plan in every cycle, while crates appear in its way.

Usage: python replanning.py [ANIMATION.gif]

It needs a daemon, at MABRRT_URL or on this machine. An animation needs the extra [plot].
"""

import sys
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

import mabrrt

Array = NDArray[np.float64]
Crate = dict[str, Any]

ROOM = """
################################
#..............................#
#..............................#
#..............................#
#.......#######.....#####......#
#.......#######.....#####......#
#..............................#
#..............................#
#..............................#
#..............................#
#.....######.....#######.......#
#.....######.....#######.......#
#..............................#
#..............................#
#..............................#
################################
"""
CELL = 0.4  # metres
WALLS = np.array([[mark == "#" for mark in row] for row in reversed(ROOM.split())])

LENGTH, WIDTH = 0.6, 0.4  # of the robot
LIMITS = {"min_vel": -0.3, "max_vel": 1, "min_angular_vel": -1.2, "max_angular_vel": 1.2}
PROBLEM: dict[str, Any] = {
    "name": "store-room",
    "system": {"type": "unicycle1_v0", "parameters": LIMITS | {"size": [LENGTH, WIDTH]}},
    "world": {"grid": {"resolution": CELL, "origin": [0, 0, 0], "data": WALLS}, "margin": 0.06},
    "start": [1, 3.2, 0],
    "goal": {"state": [11.6, 3.2, 0], "tolerance": 0.2},
}

# When each is first seen. The first narrows the middle aisle, and the second closes it.
CRATES: list[tuple[float, Crate]] = [
    (0.8, {"type": "box", "center": [3.8, 3.3], "size": [0.6, 0.6]}),
    (3.5, {"type": "box", "center": [8.8, 3.2], "size": [0.6, 1.3]}),
    (7.0, {"type": "box", "center": [10.6, 1.9], "size": [0.6, 0.6]}),
]

PERIOD = 0.1  # seconds of a cycle
NOISE = 0.01  # of a measured pose, in metres and radians
MOST_CYCLES = 400


class Robot:
    """Stands in for the real one."""

    def __init__(self) -> None:
        self.time = 0.0
        self.pose = np.array(PROBLEM["start"], float)
        self._random = np.random.default_rng(1)

    def measure(self) -> Array:
        return np.asarray(self._random.normal(self.pose, NOISE))

    def crates_seen(self) -> list[Crate]:
        return [crate for time, crate in CRATES if time <= self.time]

    def drive(self, speed: float, turn: float) -> None:
        heading = self.pose[2] + turn * PERIOD / 2
        self.pose = self.pose + PERIOD * np.array(
            [speed * np.cos(heading), speed * np.sin(heading), turn]
        )
        self.time += PERIOD


@dataclass
class Frame:
    time: float
    pose: Array
    crates: list[Crate]
    plan: mabrrt.Result


def is_the_last(plan: mabrrt.Result) -> bool:
    return plan.solved and plan.duration <= PERIOD


def drive_to_goal(client: mabrrt.Client) -> list[Frame]:
    robot, frames = Robot(), []
    # A budget in work repeats exactly. On a real robot, give a `deadline` in its place.
    with mabrrt.Replanner(client, PROBLEM, steps=200_000, workers=1, seed=1) as replanner:
        for _ in range(MOST_CYCLES):
            plan = replanner.plan(robot.measure(), obstacles=robot.crates_seen())
            frames.append(Frame(robot.time, robot.pose, robot.crates_seen(), plan))
            robot.drive(*(plan.sample(0).controls if plan else (0, 0)))
            if is_the_last(plan):
                break
    return frames


def animate(frames: list[Frame], file: str) -> None:
    from matplotlib.animation import FuncAnimation, PillowWriter
    from matplotlib.figure import Figure
    from matplotlib.patches import Circle, Rectangle

    figure = Figure(figsize=(8, 4.4))
    ax = figure.add_axes((0.01, 0.01, 0.98, 0.9), xticks=[], yticks=[])
    rows, columns = WALLS.shape
    extent = 0, columns * CELL, 0, rows * CELL
    ax.imshow(WALLS, cmap="Greys", vmax=1.4, origin="lower", extent=extent)
    goal = PROBLEM["goal"]
    ax.add_patch(Circle(goal["state"][:2], goal["tolerance"], color="tab:green", alpha=0.5))
    (ahead,) = ax.plot([], [], color="tab:red", label="plan")
    (behind,) = ax.plot([], [], ":", color="tab:blue", label="driven")
    ax.legend(loc="lower left", ncols=2)
    body = Rectangle((0, 0), LENGTH, WIDTH, rotation_point="center", color="tab:blue", zorder=3)
    ax.add_patch(body)
    boxes = [
        Rectangle(tuple(crate["center"] - np.divide(crate["size"], 2)), *crate["size"])
        for _, crate in CRATES
    ]
    for box in boxes:
        ax.add_patch(box).set_color("tab:orange")

    def show(index: int) -> list[Any]:
        frame = frames[index]
        x, y, heading = frame.pose
        body.set(xy=(x - LENGTH / 2, y - WIDTH / 2), angle=np.degrees(heading))
        ahead.set_data(frame.plan.states[:, :2].T if frame.plan else ([], []))
        behind.set_data(np.array([each.pose[:2] for each in frames[: index + 1]]).T)
        for number, box in enumerate(boxes):
            box.set_visible(number < len(frame.crates))
        outlook = f"{frame.plan.duration:.1f} s to go" if frame.plan else "no plan"
        ax.set_title(f"t = {frame.time:.1f} s, {outlook}")
        return []

    shown = range(len(frames) - 1, -1, -3)[::-1]  # every third cycle, up to the last
    FuncAnimation(figure, show, shown).save(file, PillowWriter(fps=7), dpi=70)


def main(animation: str | None = None) -> None:
    frames = drive_to_goal(mabrrt.Client())
    last, failures = frames[-1], sum(not frame.plan for frame in frames)
    has_arrived = is_the_last(last.plan)
    outcome = "arrived" if has_arrived else "gave up"
    print(f"{outcome} after {last.time:.1f} s and {len(frames)} cycles, {failures} with no plan")
    if animation:
        animate(frames, animation)
    sys.exit(0 if has_arrived else 1)


if __name__ == "__main__":
    main(*sys.argv[1:])
