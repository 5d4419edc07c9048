"""The push of push.py, planned on an ensemble of learned networks and then run in MuJoCo.

Where the networks disagree, they have seen too little. That is made a cost, so plans stay where the
model is good. The controller follows each plan, and a `Replanner` mends it if the box strays.

Usage: python learned_push.py [RUNS [DOUBT]]

It needs the extra [mujoco], and scikit-learn.
"""

import sys
import warnings
from typing import Any

import mujoco
import numpy as np
import push
from numpy.typing import NDArray
from sklearn.neural_network import MLPRegressor

import mabrrt

Array = NDArray[np.float64]

STEP, SPEED = 0.1, 0.3
STRIDE = STEP * SPEED  # metres: the unit of the networks' outputs
UNITS = STRIDE * np.array([1, 1, 10, 1, 1])
OUT_OF_REACH = 0.8  # of the first feature: a finger that is further off cannot move the box
DOUBT = 20  # the cost per second of a disagreement of one stride
STRAYED = 0.025  # metres
LONGEST_RUN = 20  # seconds


def observe(data: mujoco.MjData) -> Array:
    """The learned model's state: the box's x, y and heading, and the finger's x and y."""
    x, y, _, qw, _, _, qz, finger_x, finger_y = data.qpos
    return np.array([x, y, 2 * np.arctan2(qz, qw), finger_x, finger_y])


def turned(vectors: Array, angles: Array) -> Array:
    cos, sin, (x, y) = np.cos(angles), np.sin(angles), vectors.T
    return np.stack([cos * x - sin * y, sin * x + cos * y], axis=1)


def features(states: Array, controls: Array) -> tuple[Array, Array]:
    """The finger's place and speed, seen from the side of the box that it is at; and that view."""
    offsets = states[:, 3:] - states[:, :2]
    bearings = np.arctan2(offsets[:, 1], offsets[:, 0]) - states[:, 2]
    views = states[:, 2] + np.pi / 2 * np.rint(bearings / (np.pi / 2))
    places = (turned(offsets, -views) - [0.13, 0]) / 0.04
    return np.hstack([places, turned(controls, -views) / SPEED]), views


def turned_changes(changes: Array, angles: Array) -> Array:
    box, heading, finger = np.split(changes, [2, 3], axis=1)
    return np.hstack([turned(box, angles), heading, turned(finger, angles)])


def collect(model: mujoco.MjModel, random: np.random.Generator) -> tuple[Array, Array]:
    """Short random pushes, far from the pillar. Gives the networks' inputs and outputs."""
    data, rows = mujoco.MjData(model), []
    for _ in range(1000):
        mujoco.mj_resetData(model, data)
        data.qpos[:2] = 3
        data.qpos[7:] = 3 + random.uniform([0.13, -0.17], [0.18, 0.17])
        aim = random.uniform([-1, -1], [0.5, 1])
        for _ in range(6):
            before = observe(data)
            data.ctrl = SPEED * np.clip(aim + random.normal(0, 0.4, 2), -1, 1)
            mujoco.mj_step(model, data, round(STEP / model.opt.timestep))
            rows.append([*before, *data.ctrl, *observe(data) - before])
    states, controls, changes = np.split(np.array(rows), [5, 7], axis=1)
    inputs, views = features(states, controls)
    return inputs, turned_changes(changes, -views) / UNITS


class Ensemble:
    def __init__(self, inputs: Array, outputs: Array, doubt: float) -> None:
        self.doubt = doubt
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # that they could have been trained for longer
            networks = [
                MLPRegressor(
                    hidden_layer_sizes=(32, 32),
                    learning_rate_init=0.005,
                    max_iter=60,
                    tol=0,
                    random_state=seed,
                ).fit(inputs, outputs)
                for seed in range(4)
            ]
        self.weights = [np.stack(each) for each in zip(*(n.coefs_ for n in networks), strict=True)]
        self.biases = [
            np.stack(each) for each in zip(*(n.intercepts_ for n in networks), strict=True)
        ]

    def predict(self, inputs: Array) -> Array:
        """By network, then by row."""
        values = inputs
        for layer, (weights, biases) in enumerate(zip(self.weights, self.biases, strict=True)):
            values = (np.maximum(values, 0) if layer else values) @ weights + biases[:, None]
        return values

    def advance(self, states: Array, controls: Array) -> Array:
        inputs, views = features(states, controls)
        changes = self.predict(inputs).mean(axis=0) * UNITS
        changes[inputs[:, 0] > OUT_OF_REACH, :3] = 0
        return states + turned_changes(changes, views)

    def cost(self, states: Array, controls: Array) -> Array:
        """Time, and disagreement."""
        spread = self.predict(features(states, controls)[0]).std(axis=0)
        return np.asarray(1 + self.doubt * np.linalg.norm(spread, axis=1))


def learned_problem(ensemble: Ensemble) -> dict[str, Any]:
    system = mabrrt.Simulator(
        ensemble.advance,
        cost=ensemble.cost,
        step=STEP,
        max_duration=0.5,
        states=[
            {"name": "x"},
            {"name": "y"},
            {"name": "heading", "angle": True},
            {"name": "finger_x", "min": -0.8, "max": 0.8},
            {"name": "finger_y", "min": -0.6, "max": 0.6},
        ],
        controls=[{"name": name, "min": -SPEED, "max": SPEED} for name in ("u", "v")],
        control_reserve=0.2,
        body={
            "position": ["x", "y"],
            "heading": "heading",
            "shapes": [{"type": "box", "size": [0.2, 0.2]}],
        },
        constraints=["finger_x^2 + finger_y^2 > 0.125^2"],
        row_seconds=3e-6,
    )
    pillar = {"type": "sphere", "center": [0, 0], "radius": 0.08}
    return {
        "system": system,
        "world": {"min": [-0.7, -0.5], "max": [0.7, 0.5], "obstacles": [pillar], "margin": 0.04},
        # A plan ends on its goal's edge, so this one lies well inside the true goal.
        "goal": {"min": [0.33, -0.07, None, None, None], "max": [0.47, 0.07, None, None, None]},
    }


def run(replanner: mabrrt.Replanner) -> str:
    """Says how it ended."""
    data = mujoco.MjData(push.MODEL)
    data.joint("finger_x").qpos = -0.57
    while data.time < LONGEST_RUN:
        plan = replanner.plan(observe(data))
        if plan.status == "refused":
            return f"was stuck: {plan.stop_detail}"
        if not plan:
            data.time += 4  # It stands and thinks again.
            continue
        controller = plan.controller()
        for time, planned in zip(plan.times[:-1], plan.states[1:], strict=True):
            data.ctrl = controller(time, observe(data))
            for _ in range(round(STEP / push.MODEL.opt.timestep)):
                mujoco.mj_step(push.MODEL, data)
                if push.MODEL.geom("pillar").id in data.contact.geom:
                    return "touched the pillar"
            if push.has_arrived(data.qpos):
                return f"arrived after {data.time:.1f} s"
            if np.linalg.norm(data.qpos[:2] - planned[:2]) > STRAYED:
                break
    return "ran out of time"


def main(runs: str = "1", doubt: str = str(DOUBT)) -> None:
    inputs, outputs = collect(push.MODEL, np.random.default_rng(0))
    problem = learned_problem(Ensemble(inputs, outputs, float(doubt)))
    client = mabrrt.private_client()
    for seed in range(1, int(runs) + 1):
        with mabrrt.Replanner(
            client, problem, steps=60_000, solutions=3, seed=1000 * seed, workers=1
        ) as replanner:
            print(f"run {seed} {run(replanner)}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
