"""Sampling a result, and its exports."""

import csv
import json
import math
from pathlib import Path

import mabrrt
import numpy as np
import pytest
import yaml
from numpy.testing import assert_allclose, assert_array_equal
from problems import PILLAR, QUICK, TURRET
from scipy.integrate import solve_ivp
from scipy.spatial.transform import Rotation, Slerp

# Its one control is fixed, so it falls along a known curve, in long edges.
PENDULUM = {
    "system": {
        "type": "equations",
        "step": 0.01,
        "max_duration": 1,
        "states": [{"name": "theta", "angle": True}, {"name": "omega", "min": -20, "max": 20}],
        "controls": [{"name": "u", "min": 0, "max": 1e-12}],
        "derivatives": {"theta": "omega", "omega": "u - 9.81 * sin(theta)"},
    },
    "start": [2, 4],
    "goal": {"min": [0.5, None], "max": [1, None]},
}


def test_the_steps_are_the_daemons_export(client, api):
    result = client.plan(TURRET, **QUICK)
    path = f"/v1/jobs/{result.id}/solution"
    steps = api.get(path, params={"format": "steps"}).json()  # held to the specification
    assert (steps["angles"], steps["quaternions"]) == ([0], [])
    header, *rows = api.get(path, params={"format": "csv"}).text.splitlines()
    table = np.genfromtxt(rows, delimiter=",")
    assert header.split(",") == ["time", *result.state_names, *result.control_names]
    assert_allclose(result.times, table[:, 0])
    assert_array_equal(result.states, table[:, 1:3])
    assert_array_equal(result.controls, table[:-1, 3:])


def test_samples_follow_the_dynamics_through_the_seam(client):
    result = client.plan(PENDULUM, algorithm="ao-rrt", **QUICK)  # which holds its controls
    times, states, _ = result.sample(rate=333, unwrap=True)
    truth = solve_ivp(
        lambda _, x: [x[1], -9.81 * math.sin(x[0])], (0, 9), [2, 4], t_eval=times, rtol=1e-10
    ).y.T
    assert truth[-1, 0] > math.tau and len(result.edges["states"]) < len(result.states) / 5
    assert_allclose(states, truth, atol=1e-3)

    wrapped = result.sample(rate=333).states[:, 0]
    assert np.abs(wrapped).max() <= math.pi
    assert_allclose(np.exp(1j * wrapped), np.exp(1j * truth[:, 0]), atol=1e-3)


def test_samples_at_the_steps_are_exact_and_the_ends_are_held(client):
    result = client.plan(TURRET, algorithm="ao-rrt", goal_tolerance=0.2, **QUICK)
    times, states, controls = result.sample(np.cumsum([0] + [result.step] * len(result.controls)))
    assert_array_equal(states, result.states)
    assert_array_equal(controls, [*result.controls, result.controls[-1]])
    assert_array_equal(result.sample([-1, np.inf]).states, result.states[[0, -1]])
    assert_array_equal(result.sample(times[1] * 0.999).controls, result.controls[0])
    assert result.sample(0.1).states.shape == (2,)
    assert result.sample(np.zeros((3, 4))).controls.shape == (3, 4, 2)


def test_a_rate_starts_at_0_and_ends_at_the_end_once(client):
    result = client.plan(PILLAR, **QUICK)
    assert_allclose(result.sample(rate=1 / result.step).times, result.times)
    assert_allclose(result.sample(rate=0.9).times, [0, 1 / 0.9, 2 / 0.9, result.duration])
    for wrong in {"rate": 0}, {"rate": np.nan}, {"times": np.nan}, {"times": 0, "rate": 1}:
        with pytest.raises(mabrrt.InvalidInput):
            result.sample(**wrong)


def test_quaternions_turn_evenly_and_stay_of_unit_length(client):
    free = [None] * 10
    spinning = {
        "system": {"type": "quad3d_omplapp", "step": 0.1},
        "world": {"min": [-50] * 3, "max": [50] * 3},
        "start": [0, 0, 0, 0, 0, 0, 1, 1, 0, 0, 1, 2, 6],
        "goal": {"min": [0.25, None, None, *free], "max": [9, None, None, *free]},
    }
    result = client.plan(spinning, **QUICK)
    times, states, _ = result.sample(rate=97)
    truth = Slerp(result.times, Rotation.from_quat(result.states[:, 3:7]))(times)
    assert_allclose(np.linalg.norm(states[:, 3:7], axis=1), 1, atol=1e-12)
    assert (Rotation.from_quat(states[:, 3:7]) * truth.inv()).magnitude().max() < 1e-9


def test_a_start_in_the_goal_has_one_state(client):
    result = client.plan(PILLAR, start=[3.5, 1], **QUICK)
    assert (result.states.shape, result.controls.shape, result.cost) == ((1, 2), (0, 2), 0)
    assert result and result.sample(rate=10).states.tolist() == [[3.5, 1]]
    assert len(result.joint_trajectory()["points"]) == 1
    result.save("still.csv")
    assert client.check(PILLAR, "still.csv", start=[3.5, 1])


def test_a_trajectory_too_long_to_export_keeps_its_edges(client):
    start = [0] * 32
    slow = {"system": {"type": "single_integrator", "step": 1e-3, "max_duration": 1}}
    slow |= {"start": start, "goal": {"state": [17, *start[1:]], "tolerance": 0.5}}
    slow["world"] = {"min": [-1] * 32, "max": [20] * 32}
    result = client.plan(slow, solutions=1, **QUICK)
    assert result.edges["states"][0] == start
    with pytest.raises(mabrrt.Error, match="only this trajectory's `edges`"):
        result.sample(0)


@pytest.mark.parametrize("name", ["path.csv", "path.json", "path.YAML"])
def test_what_is_saved_replays(client, name):
    result = client.plan(TURRET, **QUICK)
    result.save(name)
    assert client.check(TURRET, name).cost == pytest.approx(result.cost)


def test_saving_in_a_named_format_and_at_a_rate(client):
    result = client.plan(TURRET, **QUICK)
    result.save("path.yaml", format="ros2", rate=5)
    assert yaml.safe_load(Path("path.yaml").read_text()) == result.joint_trajectory(rate=5)
    result.save("path.csv", rate=5)
    table = np.genfromtxt("path.csv", delimiter=",", skip_header=1)
    assert_array_equal(table[:, 1:3], result.sample(rate=5).states)
    with pytest.raises(mabrrt.InvalidInput, match="must end in one of"):
        result.save("path.txt")


@pytest.mark.parametrize("name", ["=a,b", "a;=b-c;", "left-arm"])
def test_a_joints_name_is_exact_but_is_made_safe_for_spreadsheets(client, api, name):
    result = client.plan(json.loads(json.dumps(TURRET).replace("slide", name)), **QUICK)
    result.save("path.csv")
    theirs = api.get(f"/v1/jobs/{result.id}/solution?format=csv").text.splitlines()
    assert result.state_names == ["turn", name]
    assert next(csv.reader(Path("path.csv").read_text().splitlines())) == next(csv.reader(theirs))
