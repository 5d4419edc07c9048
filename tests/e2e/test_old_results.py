"""What release 0.1.0 stored, at default steps that have changed since, and under a laxer replay."""

import csv
import io
import itertools
import json
from contextlib import closing

import pytest
import yaml
from harness import Daemon, body_of, eventually
from pytest import approx
from samples import seeded, warned
from test_store import SAMPLES, edit, holds

SAMPLE = SAMPLES / "default-steps"
THEN = json.loads((SAMPLE / "replies.json").read_text())
SOLVED = ["equations", "point"]


def open_sample(folder, *removed):
    edit(folder / "mabrrt.sqlite", (SAMPLE / "store.sql").read_text())
    daemon = Daemon("--data", folder, "--threads", "1", "--keep-days", "1e6")
    for name in removed:
        assert daemon.delete(path_of(THEN["unfinished"][name])).status_code == 204
    return daemon


@pytest.fixture(scope="module")
def heir(tmp_path_factory):
    """A daemon that has only the ended jobs."""
    with closing(open_sample(tmp_path_factory.mktemp("data"), *THEN["unfinished"])) as daemon:
        yield daemon


def path_of(job, view=""):
    return f"/v1/jobs/{job['id']}{view}"


def problem_of(api, job):
    return body_of(api.get(path_of(job, "/problem")), 200)


def rows_of(table):
    _, *rows = csv.reader(io.StringIO(table))
    return [[float(cell) for cell in row if cell] for row in rows]


# ---- Ended jobs ----


@pytest.mark.parametrize("name", THEN["ended"])
def test_a_job_reads_as_it_did_and_has_the_new_members(heir, name):
    then = THEN["ended"][name]
    now = body_of(heir.get(path_of(then)), 200)
    assert holds(now, then)
    assert all(isinstance(now["stats"][key], int) for key in ("iterations", "steps"))
    assert now["warnings"] == []
    assert (now["best"] or now["nearest_miss"]["trajectory"])["integration_error"] is None
    assert {arm["work_share"] for arm in now["stats"]["arms"].values()} == {0}
    assert heir.wait_for_event(then, "done").data == now
    assert heir.get(path_of(then, "/plot.svg")).is_success


@pytest.mark.parametrize("name", SOLVED)
def test_a_result_is_exported_at_its_own_step(heir, name):
    job, tables = THEN["ended"][name], THEN["tables"][name]
    best = job["best"]
    assert heir.get(path_of(job, "/solution")).json() == best | {
        "integration_error": None,
        "goal_index": 0,
    }

    rows = rows_of(heir.get(path_of(job, "/solution?format=csv")).text)
    assert rows == [approx(row, abs=1e-9) for row in rows_of(tables["csv"])]
    solution = yaml.safe_load(heir.get(path_of(job, "/solution?format=dynobench")).text)
    assert solution["actions"] == yaml.safe_load(tables["dynobench"])["actions"]
    steps = heir.get(path_of(job, "/solution?format=steps")).json()
    assert (steps["step"], len(steps["states"])) == (best["step"], len(rows))
    frames = heir.get(path_of(job, "/frames?limit=1000")).json()["frames"]
    assert [frame["time"] for frame in frames] == approx([row[0] for row in rows])


@pytest.mark.parametrize("name", SOLVED)
def test_a_result_and_its_exports_are_checked_at_its_own_step(heir, name):
    job, tables = THEN["ended"][name], THEN["tables"][name]
    rows, size = rows_of(tables["csv"]), len(job["best"]["states"][0])
    table = {
        "times": [row[0] for row in rows],
        "states": [row[1 : 1 + size] for row in rows],
        "actions": [row[1 + size :] for row in rows[:-1]],
    }
    for trajectory in (job["best"], table, yaml.safe_load(tables["dynobench"])):
        verdict = heir.check(problem_of(heir, job), trajectory)
        assert (verdict["violation"], verdict["cost"]) == (None, approx(job["cost"]))


@pytest.mark.parametrize("name", SOLVED)
def test_a_result_is_a_warm_start(heir, name):
    then = THEN["ended"][name]
    problem = problem_of(heir, then)
    for warm_start in (then["id"], then["best"]):
        job = heir.plan(seeded(problem, 20, warm_start=warm_start))
        assert job["cost"] <= then["cost"] + 1e-9
        assert job["best"]["step"] == then["best"]["step"]
        assert heir.check(problem, job["best"])["valid"]


# ---- Unfinished jobs ----


def resumed(folder, name):
    """The job when it has run again as far as a solution, alone, and been cancelled."""
    job = THEN["unfinished"][name]
    with closing(open_sample(folder, *THEN["unfinished"].keys() - {name})) as api:
        problem = problem_of(api, job)

        def has_run():
            now = api.get(path_of(job)).json()
            assert not now["best"] or api.check(problem, now["best"])["valid"]
            return now["solved"] and now["status"] == "running" and now["stats"]["iterations"] > 0

        assert eventually(has_run)
        ended = api.cancel(job)
        assert api.check(problem, ended["best"])["valid"]
        with api.events(job) as events:
            assert [e.data for e in events if e.type == "improvement"] == ended["improvements"]
    costs = [improvement["cost"] for improvement in ended["improvements"]]
    assert all(a > b for a, b in itertools.pairwise(costs))
    assert (costs[-1], ended["restarts"]) == (ended["cost"], 1)
    assert ended["best"]["integration_error"] is not None
    return job, ended


def test_a_best_that_still_replays_is_kept(tmp_path):
    then, now = resumed(tmp_path, "point")
    assert now["improvements"][0] == then["improvements"][0]
    assert now["cost"] <= then["cost"]
    assert (now["best"]["step"], now["warnings"]) == (then["best"]["step"], [])


def test_a_best_that_jumps_a_constraint_is_withdrawn(tmp_path):
    then, now = resumed(tmp_path, "hopper")
    assert "solution_withdrawn" in warned(now)
    assert now["cost"] > 5 > then["cost"]


def test_a_seeded_job_starts_afresh_at_the_new_step(tmp_path):
    then, now = resumed(tmp_path, "seeded")
    assert list(warned(now)) == ["solution_withdrawn"]
    assert now["best"]["step"] != then["best"]["step"]
