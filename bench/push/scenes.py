"""The example's push, and three others on which neither method was tuned."""

from dataclasses import dataclass, field
from typing import Any

import mujoco
import numpy as np

from clients.python.examples import push

Range = tuple[float, float]
BOX, CYLINDER = mujoco.mjtGeom.mjGEOM_BOX, mujoco.mjtGeom.mjGEOM_CYLINDER


@dataclass(frozen=True)
class Scene:
    """How it differs from the example."""

    box: dict[str, Any] = field(default_factory=dict)  # attributes of its geom
    pillar: dict[str, Any] = field(default_factory=dict)
    start: dict[str, float] = field(default_factory=lambda: {"finger_x": -0.6})
    goal: tuple[Range, Range] = (push.GOAL_X, push.GOAL_Y)

    def model(self) -> mujoco.MjModel:
        spec = mujoco.MjSpec.from_string(push.SCENE)
        for geom, changes in (
            (spec.body("box").geoms[0], self.box),
            (spec.geom("pillar"), self.pillar),
        ):
            for name, value in changes.items():
                setattr(geom, name, value)
        return spec.compile()

    def problem(self) -> dict[str, Any]:
        problem = push.push_problem(self.model())
        system, (x, y) = problem["system"], self.goal
        return problem | {
            "start": system.state(**self.start),
            "goal": system.goal(box_x=x, box_y=y),
        }

    def arrives(self, controls: push.Array) -> bool:
        """In a MuJoCo of its own."""
        end = push.play(self.problem(), controls, self.model())[-1, :2]
        low, high = np.transpose(self.goal)
        return bool(((low <= end) & (end <= high)).all())


SCENES = {
    "example": Scene(),
    # A heavy, long box goes diagonally past a square pillar.
    "plank": Scene(
        box={"size": [0.06, 0.14, 0.05], "mass": 1},
        pillar={"type": BOX, "size": [0.06, 0.06, 0.2], "pos": [0.02, 0.03, 0.2]},
        start={"box_x": -0.35, "box_y": -0.2, "finger_x": -0.52, "finger_y": -0.25},
        goal=((0.25, 0.45), (0.1, 0.3)),
    ),
    # A round one slips off the finger, and its goal is small.
    "disc": Scene(
        box={"type": CYLINDER, "size": [0.08, 0.05, 0], "mass": 0.3},
        pillar={"size": [0.12, 0.2, 0], "pos": [-0.05, 0, 0.2]},
        start={"finger_x": -0.56, "finger_y": 0.05},
        goal=((0.24, 0.36), (-0.06, 0.06)),
    ),
    # The finger starts on the wrong side of a small box.
    "behind": Scene(
        box={"size": [0.07, 0.07, 0.05]},
        pillar={"size": [0.05, 0.2, 0], "pos": [0.05, -0.05, 0.2]},
        start={"box_x": 0.3, "box_y": 0.1, "finger_x": 0.15, "finger_y": 0.15},
        goal=((-0.35, -0.15), (-0.3, -0.1)),
    ),
}
