"""A job's solution and clusters."""

import base64
import csv

import numpy as np
import pytest
import yaml
from harness import body_of, faults_of
from samples import PAPER, point, seeded, solved_at_once, unicycle, until_solved, walled_off


@pytest.fixture(scope="module")
def driven(api):
    return api.plan(until_solved(unicycle()))


@pytest.fixture(scope="module")
def clustered(api):
    return api.plan(seeded(api.example("scenario-a"), 1000, planner=PAPER))


def get(api, job, part):
    return api.get(f"/v1/jobs/{job['id']}/{part}")


# ---- Solutions ----


def test_the_solution_is_the_best(api, driven):
    assert get(api, driven, "solution").json() == driven["best"]
    assert get(api, driven, "solution?format=json").json() == driven["best"]


def test_csv_has_a_row_for_each_step(api, driven):
    best = driven["best"]
    header, *rows = csv.reader(get(api, driven, "solution?format=csv").text.splitlines())
    assert header == ["time", "x", "y", "theta", "v", "omega"]
    assert len(rows) == round(best["duration"] / 0.1) + 1
    assert [row[0] for row in rows[:4]] == ["0", "0.1", "0.2", "0.3"]
    assert [float(cell) for cell in rows[0][1:]] == best["states"][0] + best["controls"][0]
    assert [float(cell) for cell in rows[-1][1:4]] == best["states"][-1]
    assert rows[-1][4:] == ["", ""]


def test_a_job_brings_its_steps_along_if_that_is_preferred(api, driven):
    def post(job):
        return api.post("/v1/jobs", json=job, headers={"Prefer": "wait=100, steps"})

    reply = post(until_solved(unicycle()))
    steps = reply.json()["steps"]
    for name in "states", "controls":
        numbers = np.frombuffer(base64.b64decode(steps[name]["base64"]), "<f8")
        steps[name] = numbers.reshape(steps[name]["shape"]).tolist()
    assert steps == get(api, reply.json(), "solution?format=steps").json()
    assert post(seeded(solved_at_once(), 1)).json()["steps"]["controls"] == []
    assert "steps" in reply.headers["Preference-Applied"] and "steps" not in driven

    too_long = point(system={"type": "single_integrator", "step": 5e-5})
    for job, is_solved in (until_solved(too_long), True), (seeded(walled_off(), 10), False):
        ended = body_of(post(job), 200)
        assert ended["solved"] == is_solved and "steps" not in ended


def test_steps_has_the_same_rows_and_says_which_components_turn(api, driven):
    steps = get(api, driven, "solution?format=steps").json()
    header, *rows = csv.reader(get(api, driven, "solution?format=csv").text.splitlines())
    assert ["time", *steps["state_names"], *steps["control_names"]] == header
    assert steps["states"] == [[float(cell) for cell in row[1:4]] for row in rows]
    assert steps["controls"] == [[float(cell) for cell in row[4:]] for row in rows[:-1]]
    assert (steps["angles"], steps["quaternions"], steps["cost"]) == ([2], [], driven["cost"])

    hover = [0, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0]
    problem = {"system": {"type": "quad3d_v0"}, "world": {"min": [-1] * 3, "max": [1] * 3}}
    flown = api.plan(problem | {"start": hover, "goal": {"state": hover, "tolerance": 1}})
    steps = get(api, flown, "solution?format=steps").json()
    assert (steps["angles"], steps["quaternions"], steps["start"]) == ([], [3], hover)


def test_the_dynobench_export_passes_the_check(api, driven):
    exported = yaml.safe_load(get(api, driven, "solution?format=dynobench").text)
    assert exported["num_actions"] == len(exported["actions"]) == len(exported["states"]) - 1
    assert exported["cost"] == pytest.approx(0.1 * len(exported["actions"]))
    assert api.check(unicycle(), exported)["valid"]


def test_a_solution_with_no_controls_is_exported(api):
    job = api.plan(solved_at_once())
    assert get(api, job, "solution?format=csv").text == "time,x,y,vx,vy\n0,0.9,0.5,,\n"
    assert yaml.safe_load(get(api, job, "solution?format=dynobench").text)["actions"] == []


def test_a_near_miss_is_never_given_as_the_solution(api):
    job = api.plan(seeded(walled_off()))
    assert "no solution" in body_of(get(api, job, "solution"), 404)["detail"]


def test_an_unknown_format_suggests_the_nearest(api, driven):
    assert 'did you mean "csv"' in faults_of(get(api, driven, "solution?format=cs"))["?format"]


# ---- Clusters ----


def test_clusters_have_a_row_and_a_label_for_each_transition(api, clustered):
    clusters = body_of(get(api, clustered, "clusters"), 200)
    for name in ("parents", "children", "rewards", "labels"):
        assert len(clusters[name]) == clusters["transition_count"] > 0
    assert {len(row) for row in clusters["parents"] + clusters["children"]} == {2}
    assert set(clusters["labels"]) - {-1} == set(range(clusters["cluster_count"]))

    rows = zip(clusters["rewards"], clusters["labels"], strict=True)
    first = [reward for reward, label in rows if label == 0]
    assert clusters["cluster_rewards"][0] == pytest.approx(sum(first) / len(first))


def test_the_baseline_has_no_clusters(api):
    job = api.plan(seeded(point()), algorithm="ao-rrt")
    assert "no clusters" in body_of(get(api, job, "clusters"), 404)["detail"]
