"""Random shelves, between two compartments of which an iiwa moves its tip."""

from random import Random

import numpy as np

from tests.properties.referee import Referee

from .daemon import Json
from .generators import box, draw
from .problems import REPOSITORY, Problem

BOARD = 0.03  # its thickness
REACH_IN = 0.08  # the least depth of the tip in a compartment
ROOM = 0.01  # that the start and the goal have to spare
SAMPLES = 10_000  # of poses, among which a few dozen reach in freely


def draw_boards(random: Random) -> list[Json]:
    """Four level boards and then three upright ones, which make six compartments."""
    front, depth = draw(random, 0.5, 0.6), draw(random, 0.25, 0.35)
    bottom, height, width = draw(random, 0, 0.15), draw(random, 0.26, 0.34), draw(random, 0.35, 0.5)
    x, y = front + depth / 2, draw(random, -0.1, 0.1)
    levels = [box([x, y, bottom + i * height], [depth, 2 * width, BOARD]) for i in range(4)]
    middle = bottom + 1.5 * height
    return levels + [
        box([x, y + i * width, middle], [depth, BOARD, 3 * height]) for i in (-1, 0, 1)
    ]


def poses_by_compartment(scene: Json, random: Random) -> dict[tuple[int, int], list[float]]:
    """A free pose for each compartment that a random one reaches, by the referee's kinematics."""
    referee, boards = Referee(scene | {"start": [0] * 7}), scene["world"]["obstacles"]
    joints = referee.robot.states
    poses = np.array(
        [
            [draw(random, 0.95 * joint.min, 0.95 * joint.max) for joint in joints]
            for _ in range(SAMPLES)
        ]
    )
    xs, ys, zs = referee.robot.parts(poses)[-1].center.T
    rows = np.searchsorted([board["center"][2] for board in boards[:4]], zs)
    columns = np.searchsorted([board["center"][1] for board in boards[4:]], ys)
    front = boards[0]["center"][0] - boards[0]["size"][0] / 2
    inside = np.flatnonzero(
        (xs > front + REACH_IN) & np.isin(rows, [1, 2, 3]) & np.isin(columns, [1, 2])
    )

    # Spheres that are this close in the upright pose are neighbours, and may touch.
    must_be_apart = referee.gaps_to_itself(referee.start[None])[0] > 2 * ROOM
    gaps = np.hstack(
        [referee.gaps(poses[inside]), referee.gaps_to_itself(poses[inside])[:, must_be_apart]]
    )
    return {(rows[i], columns[i]): poses[i].tolist() for i in inside[gaps.min(axis=1) > ROOM]}


def iiwa() -> Json:
    """Without its fixed flange, since the referee knows no fixed joints."""
    urdf, srdf = (
        (REPOSITORY / f"api/models/iiwa7.{kind}").read_text() for kind in ("urdf", "srdf")
    )
    return {
        "type": "arm",
        "urdf": urdf[: urdf.index('<joint name="iiwa_joint_ee"')] + "</robot>",
        "srdf": srdf.replace("iiwa_link_ee", "iiwa_link_7"),
        "tip": "iiwa_link_7",
    }


def shelves(seed: int) -> Problem:
    """The request holds the URDF, as it would for a user's own robot."""
    random, system = Random(f"shelves {seed}"), iiwa()
    while True:
        world = {"obstacles": draw_boards(random)}
        scene = {"system": system, "world": world, "cost": {"type": "length"}}
        if len(poses := list(poses_by_compartment(scene, random).values())) > 1:
            start, goal = random.sample(poses, 2)
            ends = {"start": start, "goal": {"state": goal, "tolerance": 0.001}}
            return Problem(f"shelves-{seed}", scene | ends)
