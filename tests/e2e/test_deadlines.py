"""Deadlines, and jobs that replace others. No test here depends on the machine's speed."""

import sqlite3
from contextlib import closing
from functools import partial

import numpy
import pytest
from harness import WAIT, body_of, eventually, faults_of
from samples import box, endless, outcome, packed, point, seeded, solved_at_once, walled_off

DETOUR = point(box([0.5, 0.5], [0.1, 0.6]))
UNKNOWN = "0" * 32


@pytest.fixture
def clients(start_daemon, tmp_path):
    """A daemon with one planning thread, as two clients see it."""
    (tmp_path / "tokens").write_text("one: the-token-of-one\nother: the-token-of-the-other\n")
    api = start_daemon("--threads=1", "--token-file", tmp_path / "tokens")
    return api.seen_by("the-token-of-one"), api.seen_by("the-token-of-the-other")


@pytest.fixture
def start(start_daemon, tmp_path):
    return partial(start_daemon, "--data", tmp_path, "--threads", "1")


def ids_in(api):
    return [job["id"] for job in api.get("/v1/jobs?limit=1000").json()["jobs"]]


def brief(api, **changes):
    """Ends long before its deadline."""
    return api.plan({"problem": solved_at_once(), "budget": {"deadline": 2}} | changes)


def status_of(api, job):
    return body_of(api.get(f"/v1/jobs/{job['id']}"), 200)["status"]


def codes_of(job):
    return [warning["code"] for warning in job["warnings"]]


# ---- Deadlines ----


def test_a_deadline_is_a_whole_budget(api):
    for job in (
        api.plan({"problem": walled_off(), "budget": {"deadline": 0.05}}),
        api.plan({"problem": walled_off()}, deadline=0.05),
    ):
        assert (job["status"], job["stop_reason"]) == ("finished", "deadline")
        assert job["budget"] == {"deadline": 0.05}
    assert "?deadline" in faults_of(api.post("/v1/jobs?deadline=0", json=walled_off()))


def test_a_deadline_that_has_passed_ends_the_job_before_it_plans(api):
    missed = 'mabrrt_deadlines_total{outcome="late"}'
    before = api.metric(missed)
    job = api.plan({"problem": point()}, deadline=1e-9)
    assert (job["stop_reason"], job["solved"], job["stats"]["iterations"]) == ("deadline", False, 0)
    with api.events(job) as events:
        assert [event.data["status"] for event in events] == ["queued", "finished"]
    assert eventually(lambda: api.metric(missed) == before + 1)


# ---- Sharing threads ----


@pytest.mark.parametrize(
    "planner", [{}, {"algorithm": "mab-rrt-paper"}, {"clustering": "inline"}], ids=str
)
def test_a_job_that_makes_way_keeps_its_result(clients, planner):
    one, other = clients
    request = seeded(DETOUR, 500, planner=planner)
    alone = one.plan(request)

    # The job takes turns with one distant deadline, and with a stream of near ones.
    rival = other.submit({"problem": walled_off()}, deadline=3600)
    job = one.submit(request)
    while status_of(one, job) != "finished":
        other.plan({"problem": DETOUR}, deadline=0.01)
    assert outcome(one.wait(job)) == outcome(alone)
    assert other.cancel(rival)["stats"]["iterations"] > 0


def test_a_deadline_waits_for_no_job_that_has_none(clients):
    one, other = clients
    running, queued = one.submit(endless()), one.submit(endless())
    for api in one, other:
        job = api.plan({"problem": DETOUR}, deadline=3600, solutions=1)
        assert (job["stop_reason"], job["solved"]) == ("solutions", True)
    assert [status_of(one, job) for job in (running, queued)] == ["running", "queued"]
    one.cancel_all()


def test_jobs_with_deadlines_share_one_thread(clients):
    api, _ = clients
    abandoned = [api.submit({"problem": walled_off()}, deadline=2) for _ in range(12)]
    assert api.plan({"problem": point()}, deadline=2, solutions=1)["solved"]
    assert api.cancel(abandoned[-1])["status"] == "cancelled"


def test_a_client_runs_only_as_many_distant_deadlines_as_there_are_threads(clients):
    api, other = clients
    first, second = (api.submit({"problem": point()}, deadline=3600) for _ in range(2))
    assert (first["status"], second["status"]) == ("running", "queued")
    assert api.plan({"problem": point()}, deadline=2.1, solutions=1)["solved"]  # once it is near
    assert other.plan({"problem": point()}, deadline=3600, solutions=1)["solved"]
    api.cancel(first)
    assert eventually(lambda: status_of(api, second) == "running")
    api.cancel(second)


def test_a_deadline_passes_in_the_queue(clients):
    api, _ = clients
    flood = [api.submit({"problem": walled_off()}, deadline=2) for _ in range(25)]
    job = api.plan({"problem": walled_off()}, deadline=0.02)
    assert job["stop_reason"] == "deadline"
    assert api.cancel(flood[-1])["status"] == "cancelled"


# ---- The store ----


def test_a_brief_job_does_not_wait_for_the_disk(start, tmp_path):
    api = start()
    with closing(sqlite3.connect(tmp_path / "mabrrt.sqlite", timeout=100)) as database:
        database.execute("BEGIN IMMEDIATE")  # no other can write now
        job = brief(api)
        assert api.wait(job) == job
    assert eventually(lambda: ids_in(api) == [job["id"]])


def test_brief_jobs_are_listed_repeated_deleted_and_saved(start):
    api = start()
    send = partial(api.post, "/v1/jobs?deadline=2", json=solved_at_once())
    kept, again = (send(headers=WAIT | {"Idempotency-Key": "k"}).json() for _ in range(2))
    assert again == kept
    for doomed in brief(api), api.submit({"problem": walled_off()}, deadline=2):
        assert api.delete(f"/v1/jobs/{doomed['id']}").status_code == 204
    assert ids_in(api) == [kept["id"]]
    last = brief(api, replaces=kept["id"])
    api.stop()

    api = start()
    assert ids_in(api) == [last["id"], kept["id"]]
    assert [api.wait(job) for job in (kept, last)] == [kept, last]


@pytest.mark.parametrize("data", ["disk", "none"])
def test_brief_jobs_push_out_only_each_other(start_daemon, tmp_path, data):
    api = start_daemon("--data", tmp_path if data == "disk" else data, "--keep-jobs=3")
    others = [api.plan(solved_at_once())["id"] for _ in range(3)]
    cycles = [brief(api)["id"] for _ in range(8)]
    assert eventually(lambda: ids_in(api) == (others + cycles[-3:])[::-1])


def test_a_scene_of_over_64_mib_pushes_out_no_brief_job(start):
    api = start()
    cells = packed(numpy.zeros((4200, 4200), "int8"), "int8", compress=True)
    cost = {"type": "reward_field", "map": {"resolution": 1 / 4200, "data": cells}}
    problem = body_of(api.post("/v1/problems", json=solved_at_once() | {"cost": cost}), 201)["id"]
    cycles = [api.plan({"problem_id": problem}, deadline=2)["id"] for _ in range(4)]
    assert eventually(lambda: ids_in(api) == cycles[::-1])


def test_a_loop_teaches_its_first_plan_alone(start):
    api = start()
    problem = body_of(api.post("/v1/problems", json=point()), 201)["id"]
    request = {"problem_id": problem, "budget": {"deadline": 2, "solutions": 1}}
    first = api.plan(request)
    second = api.plan(request | {"warm_start": first["id"]})
    assert (second["solved"], second["stats"]["iterations"]) == (True, 0)
    assert api.metric('mabrrt_lessons_total{kind="motion"}') == 1


def test_a_deadline_runs_on_while_the_daemon_is_down(start, tmp_path):
    api = start()
    job = api.submit({"problem": point()}, deadline=3600)
    api.wait_for_event(job, "improvement")
    api.stop()
    with closing(sqlite3.connect(tmp_path / "mabrrt.sqlite")) as database:
        database.executescript("UPDATE jobs SET created = created - 3600")
    ended = start().wait(job)
    assert (ended["stop_reason"], ended["solved"], ended["restarts"]) == ("deadline", True, 1)
    assert ended["budget"] == {"deadline": 3600}


# ---- Replacing ----


def test_a_job_cancels_the_one_that_it_replaces_and_may_start_from_its_best(api):
    stale = api.submit(endless())
    api.wait_for_event(stale, "improvement")
    job = api.plan(endless(replaces=stale["id"], warm_start=stale["id"]), iterations=1)
    assert api.wait(stale)["status"] == "cancelled"
    assert (job["replaces"], job["warm_started"], job["solved"]) == (stale["id"], True, True)


def test_a_loop_does_not_fail_on_what_it_replaces(api):
    unsolved = api.plan({"problem": walled_off()}, iterations=1)
    for other, codes in (unsolved["id"], []), (UNKNOWN, ["replaces_unknown"]):
        job = api.plan(endless(replaces=other, warm_start=other), iterations=1)
        assert (codes_of(job), job["warm_started"]) == (codes, False)
    assert api.wait(unsolved) == unsolved
    assert "/replaces" in faults_of(api.post("/v1/jobs", json=endless(replaces="the last")))


def test_neither_a_refused_request_nor_another_token_cancels_a_job(clients):
    one, other = clients
    job = one.submit(endless())
    refused = endless(replaces=job["id"], planner={"candidates": 0})
    assert faults_of(one.post("/v1/jobs", json=refused))
    foreign = other.plan({"problem": solved_at_once(), "replaces": job["id"]})
    assert codes_of(foreign) == ["replaces_unknown"]
    assert status_of(one, job) in ("queued", "running")
    assert one.cancel(job)["status"] == "cancelled"
