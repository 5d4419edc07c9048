"""A robot whose dynamics are a learned perceptron."""

import base64
import math
import re
import subprocess
import sys
from collections.abc import Callable
from itertools import pairwise

import numpy as np
import pytest
from contract import REPOSITORY
from harness import PATIENCE, Daemon, Json, faults_of
from samples import outcome, seeded, until_solved


def unpacked(array: Json) -> np.ndarray:
    numbers = np.frombuffer(base64.b64decode(array["base64"]), array["dtype"])
    return numbers.reshape([int(size) for size in array["shape"]]).astype(float)


def difference(system: Json, state: np.ndarray, control: list[float]) -> np.ndarray:
    inputs = np.array([math.sin(state[2]), math.cos(state[2]), state[3], *control])
    values = (inputs - system["input_offset"]) / system["input_scale"]
    for layer in system["layers"]:
        values = unpacked(layer["weights"]) @ values + unpacked(layer["bias"])
        values = np.tanh(values) if layer["activation"] == "tanh" else values
    return np.array(values * system["output_scale"] + system["output_offset"])


def test_a_plan_follows_the_network(api: Daemon) -> None:
    problem = api.example("learned-car")
    best = api.plan(until_solved(problem, workers=2))["best"]
    edges = zip(pairwise(best["states"]), best["controls"], best["durations"], strict=True)
    for (first, last), control, duration in edges:
        state = np.array(first, dtype=float)
        for _ in range(round(duration / best["step"])):
            state += difference(problem["system"], state, control)
        assert max(abs(math.remainder(gap, math.tau)) for gap in state - last) < 1e-10
    assert api.check(problem, best)["valid"]


def test_neither_packing_nor_the_instruction_set_changes_a_plan(
    api: Daemon, start_daemon: Callable[..., Daemon]
) -> None:
    job = seeded(api.example("learned-car"), iterations=30)
    expected = outcome(api.plan(job))
    for layer in job["problem"]["system"]["layers"]:
        layer |= {name: unpacked(layer[name]).tolist() for name in ("weights", "bias")}
    assert outcome(start_daemon("--simd", "scalar").plan(job)) == expected


@pytest.mark.statistical
def test_the_true_car_stays_near_the_plan(api: Daemon) -> None:
    script = REPOSITORY / "scripts/learned_car.py"
    command = [
        sys.executable,
        str(script),
        "drive",
        api.url,
        "--plans",
        "1",
        "--iterations",
        "1000",
    ]
    report = subprocess.check_output(command, text=True, timeout=PATIENCE)
    strayed = re.search(r"strays (\d+) mm", report)
    assert strayed and int(strayed[1]) < 300, report


def test_wrong_sizes_are_named(api: Daemon) -> None:
    problem = api.example("learned-car")
    problem["system"]["input_scale"].pop()
    assert "needs 5 numbers" in faults_of(api.post("/v1/jobs", json=problem))["/system/input_scale"]

    problem["system"]["layers"][2]["weights"]["shape"].reverse()
    faults = faults_of(api.post("/v1/jobs", json=problem))
    assert "transposed" in faults["/system/layers/2/weights"]


def test_wrong_skip_connections_are_named(api: Daemon) -> None:
    problem = api.example("learned-car")
    problem["system"]["layers"][1] |= {"from": ["input"], "add": []}
    problem["system"]["layers"][2] = {"from": [0], "add": [1]}
    faults = faults_of(api.post("/v1/jobs", json=problem))
    assert set(faults) == {f"/system/layers/{end}" for end in ("1/from/0", "1/add", "2/weights")}


def test_a_network_of_next_states_plans_across_a_wrap(api: Daemon) -> None:
    """It adds a tenth of the control to the angle, as the difference of two leaky units."""
    layers = [
        {"weights": [[0, 1], [0, -1]], "activation": "leaky_relu", "slope": 0.25},
        {"weights": [[0.08, -0.08]]},
        {"weights": [[1, 0]], "from": ["inputs"]},
        {"add": [1, 2]},
    ]
    system = {
        "type": "network",
        "step": 0.1,
        "predicts": "next_state",
        "states": [{"name": "a", "angle": True}],
        "controls": [{"name": "u", "min": 0.5, "max": 1}],
        "inputs": ["a", "u"],
        "layers": layers,
    }
    problem = {"system": system, "start": [2.5], "goal": {"state": [-2.5], "tolerance": 0.1}}
    best = api.plan(seeded(problem, 100))["best"]
    end = 2.5 + np.ravel(best["controls"]) @ best["durations"]
    assert best["states"][-1] == pytest.approx([end - math.tau])
    assert api.check(problem, best)["valid"]
