"""What a job says beside its path: warnings, proofs and accuracy; and the margin that it keeps."""

import itertools
import math
import sys

import pytest
from harness import body_of, eventually, faults_of
from moveit_samples import converted
from pytest import approx
from samples import (
    PAPER,
    box,
    buried,
    changed,
    close_to_a_post,
    endless,
    point,
    rover,
    sealed,
    seeded,
    solved_at_once,
    sphere,
    swing,
    unicycle,
    until_solved,
    walled_off,
    warned,
)
from test_moveit import posed

POST = sphere([0.5, 0.5], 0.1)


def steps_of(api, job):
    return body_of(api.get(f"/v1/jobs/{job['id']}/solution?format=steps"), 200)


# ---- The margin ----


def test_a_plan_keeps_the_margin_and_a_check_asks_for_it(api):
    wary = changed(point(POST), "/world/margin", 0.15)
    job = api.plan(seeded(wary, 1000))
    assert min(math.dist(state, POST["center"]) for state in steps_of(api, job)["states"]) >= 0.25
    assert api.check(wary, job["best"])["valid"]
    bold = api.plan(seeded(point(POST), 1000))["best"]
    assert api.check(wary, bold)["violation"]["type"] == "collision"


def test_a_goal_within_the_margin_is_told_from_one_in_the_obstacle(api):
    job = api.plan(seeded(changed(point(sphere([0.9, 0.3], 0.1)), "/world/margin", 0.2)))
    assert job["stop_reason"] == "infeasible" and "margin" in job["stop_detail"]
    assert "margin" not in api.plan(seeded(buried()))["stop_detail"]


@pytest.mark.parametrize("margin", [-0.1, "wide", [0.1]])
def test_a_margin_is_a_number_from_zero(api, margin):
    refusal = api.post("/v1/jobs", json=changed(point(), "/world/margin", margin))
    assert list(faults_of(refusal)) == ["/world/margin"]


def test_moveit_and_dynobench_problems_take_a_margin(api):
    assert converted(api, posed() | {"world": {"margin": 0.002}})["world"]["margin"] == 0.002
    robot = {"type": "unicycle1_v0", "start": [1, 1, 0], "goal": [3, 1, 0]}
    problem = {"environment": {"min": [0, 0], "max": [4, 2], "margin": 0.1}, "robots": [robot]}
    assert converted(api, problem)["world"]["margin"] == 0.1
    refusal = api.post("/v1/jobs", json=changed(problem, "/environment/margin", -1))
    assert list(faults_of(refusal)) == ["/environment/margin"]


def test_what_lies_beyond_a_grid_is_as_free_as_its_unknown_cells(api):
    def on_grid(**settings):
        return unicycle(world={"grid": {"resolution": 1, "data": [[0] * 4] * 2} | settings})

    # At the goal the body's nose is over the edge.
    ends = {"goal": {"state": [3.9, 1, 0], "tolerance": 0.05}}
    best = api.plan(until_solved(on_grid(unknown="free") | ends))["best"]
    assert api.check(on_grid(unknown="free") | ends, best)["valid"]
    assert not api.check(on_grid() | ends, best)["valid"]


# ---- Warnings ----


def test_a_sound_job_has_no_warnings(api):
    assert [api.plan(seeded(each))["warnings"] for each in (point(), swing())] == [[], []]


def test_a_problems_warning_shows_from_the_queue_to_the_last_event(start_daemon):
    api = start_daemon("--threads", "1")
    blocker = api.submit(endless())
    queued = api.submit(seeded(close_to_a_post()))
    assert (queued["status"], list(warned(queued))) == ("queued", ["start_in_margin"])
    api.cancel(blocker)
    ended = api.wait_for_event(queued, "done").data
    assert (ended["solved"], ended["warnings"]) == (True, queued["warnings"])
    assert api.metric('mabrrt_job_warnings_total{code="start_in_margin"}') == 1


def test_a_searchs_warning_shows_while_it_runs(api):
    job = api.submit(endless(changed(swing(step=0.02), "/system/derivatives/rate", "push / 0")))
    assert eventually(lambda: "not_finite" in warned(api.get(f"/v1/jobs/{job['id']}").json()))
    assert warned(api.cancel(job))["not_finite"] == "/system/derivatives/rate"


def test_motions_that_run_away_are_warned_of_only_without_a_solution(api):
    system = {
        "type": "equations",
        "step": 0.02,
        "max_duration": 0.2,
        "states": [{"name": "x"}, {"name": "y"}],
        "controls": [{"name": "u", "min": -1, "max": 1}],
        "derivatives": {"x": "x^2", "y": "u"},  # x is infinite after a second
    }
    problem = {"system": system, "start": [1, 0], "goal": {"min": [2, 0.3], "max": [30, 0.4]}}
    job = api.plan(seeded(problem, 1000, planner=PAPER))
    assert job["solved"] and job["stats"]["rejected_candidates"]["non_finite"] > 0
    assert not warned(job)
    too_far = api.plan(seeded(problem | {"goal": {"min": [None, 2], "max": [None, 3]}}, 1000))
    assert warned(too_far)["not_finite"] == "/system/derivatives/x"


def test_a_cost_that_pays_is_warned_of(api):
    problem = rover() | {"cost": {"type": "expression", "expression": "-u"}}
    assert warned(api.plan(seeded(problem)))["negative_cost"].startswith("/cost")


def test_a_coarse_step_is_warned_of(api):
    job = api.plan(seeded(swing(step=0.4), 3000))
    assert warned(job) == {"inaccurate_step": "/system/step"}


# ---- Proofs ----


@pytest.mark.parametrize("problem", [buried(), sealed()], ids=["buried", "sealed"])
def test_what_is_proven_impossible_ends_at_once_and_says_why(start_daemon, problem):
    api = start_daemon("--threads", "1")
    job = api.plan(endless(problem))
    assert (job["status"], job["stop_reason"], job["solved"]) == ("finished", "infeasible", False)
    assert job["stop_detail"]
    [listed] = api.get("/v1/jobs").json()["jobs"]
    assert listed.items() <= job.items()
    assert api.wait_for_event(job, "done").data == job
    assert "no solution exists" in api.get(f"/v1/jobs/{job['id']}/plot.svg").text
    assert eventually(lambda: api.metric('mabrrt_job_stop_reasons_total{reason="infeasible"}'))
    assert eventually(lambda: job["stop_detail"] in [x["stop_detail"] for x in api.logged("job")])


# ---- Accuracy ----


def test_the_integration_error_is_the_same_wherever_it_is_given(api):
    problem = swing(step=0.1)
    job = api.plan(seeded(problem, 1000))
    error = job["best"]["integration_error"]
    assert 0 < error < 1
    assert api.get(f"/v1/jobs/{job['id']}/solution").json() == job["best"]
    assert steps_of(api, job)["integration_error"] == error
    assert api.check(problem, job["best"])["integration_error"] == error
    assert api.check(problem, job["best"] | {"integration_error": None})["valid"]
    miss = api.plan(seeded(walled_off(), 50))["nearest_miss"]["trajectory"]
    assert miss["integration_error"] == approx(0, abs=1e-9)


def test_a_model_in_discrete_time_has_no_integration_error(api):
    layers = [{"weights": [[0, 0], [0, 0.05], [0.05, 0]]}]
    problem = rover(type="network", inputs=["u", "v"], layers=layers, predicts="differences")
    del problem["system"]["derivatives"]
    best = api.plan(until_solved(problem))["best"]
    assert best["integration_error"] is None
    assert api.check(problem, best)["integration_error"] is None


def test_an_integration_that_diverges_gives_the_largest_number(api):
    """The true x is 1 / (1 - t), which one long step leaps past."""
    system = {
        "type": "equations",
        "step": 1.5,
        "states": [{"name": "x"}],
        "controls": [{"name": "u", "min": 0, "max": 1e-9}],
        "derivatives": {"x": "x * x + u"},
    }
    problem = {"system": system, "start": [1], "goal": {"min": [2], "max": [None]}}
    assert api.plan(until_solved(problem))["best"]["integration_error"] == sys.float_info.max


def test_a_problem_with_no_step_takes_the_trajectorys(api):
    best = api.plan(seeded(swing(step=0.03), 1000))["best"]
    assert api.check(swing(), best)["valid"]
    assert not api.check(swing(step=0.07), best)["valid"]
    job = api.plan(seeded(swing(), 50, warm_start=best))
    assert job["best"]["step"] == steps_of(api, job)["step"] == 0.03
    assert job["cost"] <= best["cost"]


@pytest.mark.parametrize("step", [0, -1, "fine"])
def test_a_trajectorys_step_is_above_zero(api, step):
    bad = api.plan(seeded(point()))["best"] | {"step": step}
    for path, key in [("/v1/check", "trajectory"), ("/v1/jobs", "warm_start")]:
        refusal = api.post(path, json={"problem": point(), key: bad})
        assert list(faults_of(refusal)) == [f"/{key}/step"]


@pytest.mark.parametrize("step", [1e-300, 1e-9, 1e300])
def test_an_absurd_step_is_refused_or_does_no_harm(api, step):
    problem = point(system={"type": "single_integrator"})
    bad = api.plan(seeded(problem))["best"] | {"step": step}
    verdict = api.post("/v1/check", json={"problem": problem, "trajectory": bad})
    assert verdict.status_code == 422 or not body_of(verdict, 200)["valid"]
    job = api.post("/v1/jobs", json=seeded(problem, 20, warm_start=bad))
    assert job.status_code == 422 or api.wait(body_of(job, 202))["stop_reason"] == "iterations"


# ---- Work, and the last best ----


def test_the_arms_shares_of_the_work_add_up(api):
    arms = api.plan(seeded(unicycle(), 1000))["stats"]["arms"].values()
    assert sum(arm["work_share"] for arm in arms) == approx(1)
    assert all(arm["work_share"] > 0 for arm in arms if arm["pulls"])
    idle = api.plan(solved_at_once())["stats"]["arms"].values()
    assert {arm["work_share"] for arm in idle} == {0}


def test_the_last_best_does_not_depend_on_when_the_daemon_looked(api, start_daemon, tmp_path):
    """A smoother best comes with no news. The store makes the daemon look at other moments."""
    requests = [seeded(unicycle(box([2, 1], [0.3, 0.8])), 3000, seed=seed) for seed in range(4)]
    stored = start_daemon("--data", tmp_path, "--threads", "1")
    jobs = [stored.plan(request) for request in requests]
    stored.kill()
    stored = start_daemon("--data", tmp_path)
    for request, job in zip(requests, jobs, strict=True):
        best = stored.get(f"/v1/jobs/{job['id']}/solution").json()
        assert best == job["best"] == api.plan(request)["best"]
        costs = [improvement["cost"] for improvement in job["improvements"]]
        assert all(a > b for a, b in itertools.pairwise(costs))
        assert costs[-1] == best["cost"]
