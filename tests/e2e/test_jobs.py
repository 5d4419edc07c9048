"""Submitting, waiting for, listing and stopping jobs."""

from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import pytest
from harness import WAIT, body_of, faults_of
from samples import endless, outcome, point, seeded, solved_at_once, walled_off

# ---- Submitting ----


def test_a_job_is_accepted_at_once_and_found_at_its_location(api):
    reply = api.post("/v1/jobs", json=seeded(point(name="crossing")))
    accepted = body_of(reply, 202)
    ended = body_of(api.get(reply.headers["Location"], headers=WAIT), 200)
    assert (ended["id"], ended["name"], ended["seed"]) == (accepted["id"], "crossing", 7)
    assert (ended["status"], ended["solved"]) == ("finished", True)


def test_defaults_are_reported(api):
    job = api.plan({"problem": solved_at_once()})
    assert (job["budget"], job["workers"], job["memory_mb"]) == ({"seconds": 5}, 2, 256)
    assert job["planner"] == api.get("/v1/systems").json()["planners"][0]
    assert job["planner"]["algorithm"] == "mab-rrt"


def test_a_bare_problem_takes_its_options_from_the_query(api):
    bare = api.plan(point(), iterations=300, workers=1, seed=7, algorithm="ao-rrt")
    whole = api.plan(seeded(point(), planner={"algorithm": "ao-rrt"}))
    assert bare["planner"] == whole["planner"]
    assert outcome(bare) == outcome(whole)


def test_the_query_wins_over_the_body(api):
    job = seeded(point(), budget={"iterations": 1000, "steps": 10**9})
    ended = api.plan(job, iterations=10, seed=8, memory_mb=64, goal_tolerance=0.9)
    assert ended["budget"] == {"iterations": 10, "steps": 10**9}
    assert (ended["seed"], ended["memory_mb"], ended["stop_reason"]) == (8, 64, "optimal")


def test_every_planner_setting_is_read_and_reported(api):
    planner = {
        **{"algorithm": "mab-rrt-paper", "bandit": "thompson", "warmup": "bandit"},
        **{"clustering": "inline", "cluster_aim": "target", "min_cluster_size": [3, 6]},
        **{"candidates": 11, "explore_candidates": 12, "max_nodes": 1300, "min_samples": 4},
        **{"max_transitions": 150, "cluster_tries": 16, "random_share": 0.17, "goal_bias": 0.18},
        **{"goal_share": 0.19, "goal_penalty": 0.2, "initial_mean": 0.21, "initial_eta": 0.22},
        **{"initial_deviation": 0.23, "observation_variance": 0.24, "transition_variance": 0.25},
        **{"ucb_exploration": 0.26, "reward_weight": 2.7, "perturbation": 0.28},
        **{"delta1": 2.9, "delta2": 3.1, "delta3": 3.2, "delta_floor": 0.33},
    }
    reported = api.plan(seeded(point(), planner=planner | {"arms": {"random": False}}))["planner"]
    assert [kind for kind, is_on in reported.pop("arms").items() if not is_on] == ["random"]
    assert reported == planner


def test_one_cluster_size_stands_for_both_ends(api):
    job = api.plan(seeded(solved_at_once(), planner={"min_cluster_size": 4}))
    assert job["planner"]["min_cluster_size"] == [4, 4]


# ---- Budgets ----


@pytest.mark.parametrize(
    ("name", "limit"), [("iterations", 77), ("steps", 50_000), ("solutions", 3)]
)
def test_a_count_ends_the_job(api, name, limit):
    job = api.plan(seeded(point(), budget={name: limit}))
    assert job["stop_reason"] == name
    assert job["stats"][name] == pytest.approx(limit, rel=0.02)


def test_a_target_cost_ends_the_job(api):
    job = api.plan(seeded(point(), budget={"target_cost": 2}))
    assert job["stop_reason"] == "target_cost"
    assert job["cost"] <= 2


def test_a_target_cost_may_be_zero(api):
    job = api.plan(seeded(point(), budget={"target_cost": 0, "iterations": 50}))
    assert (job["stop_reason"], job["budget"]["target_cost"]) == ("iterations", 0)


def test_a_stall_ends_the_job(api):
    job = api.plan({"problem": walled_off(), "budget": {"stall_seconds": 0.05}})
    assert job["stop_reason"] == "stall_seconds"
    assert job["stats"]["seconds"] >= 0.05


def test_quick_small_improvements_are_merged(api):
    # Every way to this goal is at least 0.1 long, and many are only a little longer.
    line = point(
        world={"min": [0.1, 0.4], "max": [0.4, 0.6]},
        system={"type": "single_integrator", "step": 0.002, "max_duration": 0.2},
        goal={"min": [0.2, None], "max": [None, None]},
        cost={"type": "length"},
    )
    merged = 0
    for seed in range(60):
        job = api.plan(
            seeded(line, 2000, seed=seed, planner={"algorithm": "ao-rrt", "candidates": 8})
        )
        listed = job["improvements"]
        merged += sum(arm["improvements"] for arm in job["stats"]["arms"].values()) - len(listed)
        assert listed[-1]["cost"] == job["cost"]
        for kept, later in pairwise(listed[:-1]):
            assert later["cost"] < 0.98 * kept["cost"] or later["steps"] > 1.1 * kept["steps"]
    assert merged > 0


# ---- Waiting ----


def test_a_wait_that_runs_out_gives_the_running_job(api):
    reply = api.post("/v1/jobs", json=endless(), headers={"Prefer": "respond-async, Wait=1"})
    job = body_of(reply, 202)
    api.cancel(job)
    assert reply.headers["Preference-Applied"] == "wait=1"
    assert job["stop_reason"] is None


@pytest.mark.parametrize(
    "preference", ["wait=0", "wait=-3", "wait=soon", "wait", "waiting=5", ",;="]
)
def test_a_preference_that_makes_no_sense_is_ignored(api, preference):
    reply = api.post("/v1/jobs", json=solved_at_once(), headers={"Prefer": preference})
    assert reply.status_code == 202
    assert "Preference-Applied" not in reply.headers


def test_a_running_job_shows_a_best_that_agrees_with_its_improvements(api):
    job = api.submit(endless(api.example("scenario-a")))
    api.wait_for_event(job, "improvement")
    views = [api.get(f"/v1/jobs/{job['id']}").json() for _ in range(10)]
    api.cancel(job)
    for view in views:
        assert (view["status"], view["solved"]) == ("running", True)
        assert view["cost"] == view["best"]["cost"] == view["improvements"][-1]["cost"]


# ---- Stopping ----


def test_cancelling_an_ended_job_changes_nothing(api):
    job = api.plan(seeded(point()))
    assert body_of(api.post(f"/v1/jobs/{job['id']}/cancel"), 200) == job


def test_a_queued_job_is_cancelled_without_running(start_daemon):
    api = start_daemon("--threads", "1")
    api.wait_for_event(api.submit(endless()), "status", status="running")
    job = api.cancel(api.submit(endless()))
    assert (job["status"], job["stats"]["iterations"]) == ("cancelled", 0)
    with api.events(job) as events:
        assert [event.data["status"] for event in events] == ["queued", "cancelled"]


def test_deleting_stops_a_job_ends_its_streams_and_forgets_it(api):
    job = api.submit(endless())
    path = f"/v1/jobs/{job['id']}"
    with api.events(job) as events:
        assert api.delete(path).status_code == 204
        assert list(events)[-1].data["status"] == "cancelled"
    assert api.get(path).status_code == api.delete(path).status_code == 404


def test_jobs_cancels_deletes_and_streams_at_once(api):
    def client(number):
        job = api.submit(endless() if number % 3 else seeded(point(), 100))
        path = f"/v1/jobs/{job['id']}"
        with api.events(job) as events:
            api.get(f"{path}/plot.svg")
            api.get("/v1/jobs?limit=5")
            if number % 3 == 1:
                api.cancel(job)
            elif number % 3 == 2:
                api.delete(path)
            return list(events)[-1].data["status"]

    with ThreadPoolExecutor(8) as clients:
        statuses = list(clients.map(client, range(48)))
    assert statuses == ["finished", "cancelled", "cancelled"] * 16


# ---- Listing ----


def test_pages_run_from_newest_to_oldest_whatever_comes_and_goes(start_daemon):
    api = start_daemon()
    ids = [api.submit(solved_at_once())["id"] for _ in range(5)]
    first = api.get("/v1/jobs?limit=2").json()
    api.delete(f"/v1/jobs/{ids[3]}")
    api.submit(solved_at_once())
    second = api.get(first["next"]).json()
    third = api.get(second["next"]).json()
    assert [job["id"] for page in (first, second, third) for job in page["jobs"]] == ids[::-1]
    assert third["next"] is None


def test_a_page_has_a_largest_size(api):
    assert "1 to 1000" in faults_of(api.get("/v1/jobs?limit=1001"))["?limit"]
