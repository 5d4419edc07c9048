"""A finger pushes a free box past a pillar, in MuJoCo. Neither may touch the pillar.

Usage: python push.py [ANIMATION.gif]

It needs the extra [mujoco], and an animation needs [plot].
"""

import sys
from typing import Any

import mujoco
import numpy as np
from numpy.typing import NDArray

import mabrrt

Array = NDArray[np.float64]

SCENE = """
<mujoco>
  <option timestep="0.02" integrator="implicitfast"/>
  <default><geom friction="0.4" solref="0.04"/></default>
  <worldbody>
    <geom name="table" type="plane" size="1 1 0.1"/>
    <geom name="pillar" type="cylinder" size="0.08 0.2" pos="0 0 0.2"/>
    <body name="box" pos="-0.4 0 0.05">
      <freejoint/>
      <geom type="box" size="0.1 0.1 0.05" mass="0.5"/>
    </body>
    <body name="finger" pos="0 0 0.04">
      <joint name="finger_x" type="slide" axis="1 0 0"/>
      <joint name="finger_y" type="slide" axis="0 1 0"/>
      <geom type="sphere" size="0.03" mass="0.5"/>
    </body>
  </worldbody>
  <actuator>
    <velocity joint="finger_x" kv="40" ctrlrange="-0.4 0.4"/>
    <velocity joint="finger_y" kv="40" ctrlrange="-0.4 0.4"/>
  </actuator>
</mujoco>
"""
MODEL = mujoco.MjModel.from_xml_string(SCENE)
GOAL_X, GOAL_Y = (0.3, 0.5), (-0.1, 0.1)


def push_problem(model: mujoco.MjModel = MODEL) -> dict[str, Any]:
    system = mabrrt.Simulator.from_mujoco(
        model,
        step=0.1,
        forbidden_contacts=["pillar"],
        limits={"finger_x": (-0.8, 0.8), "finger_y": (-0.6, 0.6)},
        body={"position": ["box_x", "box_y"]},
    )
    return {
        "system": system,
        "world": {"min": [-0.7, -0.5], "max": [0.7, 0.5]},
        "start": system.state(finger_x=-0.6),
        "goal": system.goal(box_x=GOAL_X, box_y=GOAL_Y),
    }


def play(problem: dict[str, Any], controls: Array, model: mujoco.MjModel = MODEL) -> Array:
    """Runs the controls in a MuJoCo of our own, and returns `qpos` after each of its steps."""
    system, data = problem["system"], mujoco.MjData(model)
    system.set_state(data, problem["start"])
    positions = [data.qpos.copy()]
    for control in controls:
        data.ctrl, data.qacc_warmstart = control, 0
        for _ in range(system.substeps):
            mujoco.mj_step(model, data)
            positions.append(data.qpos.copy())
    return np.array(positions)


def has_arrived(position: Array) -> bool:
    return bool(GOAL_X[0] < position[0] < GOAL_X[1] and GOAL_Y[0] < position[1] < GOAL_Y[1])


def animate(positions: Array, file: str) -> None:
    """From above."""
    from matplotlib.animation import FuncAnimation, PillowWriter
    from matplotlib.figure import Figure
    from matplotlib.patches import Circle, Rectangle

    figure = Figure(figsize=(6, 4), layout="constrained")
    ax = figure.add_subplot(xlim=(-0.75, 0.65), ylim=(-0.45, 0.45), aspect="equal")
    ax.add_patch(Rectangle((GOAL_X[0], GOAL_Y[0]), 0.2, 0.2, color="tab:green", alpha=0.3))
    ax.add_patch(Circle((0, 0), 0.08, color="dimgrey"))
    box = Rectangle((0, 0), 0.2, 0.2, rotation_point="center", color="tab:orange")
    finger = Circle((0, 0), 0.03, color="tab:blue")
    ax.add_patch(box)
    ax.add_patch(finger)
    (trail,) = ax.plot([], [], color="saddlebrown")

    def show(index: int) -> list[Any]:
        x, y, _, qw, _, _, qz, finger_x, finger_y = positions[index]
        box.set(xy=(x - 0.1, y - 0.1), angle=np.degrees(2 * np.arctan2(qz, qw)))
        finger.set_center((finger_x, finger_y))
        trail.set_data(positions[: index + 1, :2].T)
        ax.set_title(f"t = {index * MODEL.opt.timestep:.1f} s")
        return []

    FuncAnimation(figure, show, range(0, len(positions), 5)).save(file, PillowWriter(10), dpi=70)


def main(animation: str | None = None) -> None:
    problem = push_problem()
    result = mabrrt.plan(problem, steps=30_000, seed=1, workers=1)
    positions = play(problem, result.controls)
    arrived = has_arrived(positions[-1])
    print(f"the box {'arrived' if arrived else 'missed its goal'} after {result.duration:.1f} s")
    if animation:
        animate(positions, animation)
    sys.exit(0 if arrived else 1)


if __name__ == "__main__":
    main(*sys.argv[1:])
