"""Deadlines, and jobs that replace others. No test here depends on the machine's speed."""

import pytest
from harness import body_of, faults_of
from samples import endless, solved_at_once, walled_off

UNKNOWN = "0" * 32


@pytest.fixture
def clients(start_daemon, tmp_path):
    """A daemon with one planning thread, as two clients see it."""
    (tmp_path / "tokens").write_text("one: the-token-of-one\nother: the-token-of-the-other\n")
    api = start_daemon("--threads=1", "--token-file", tmp_path / "tokens")
    return api.seen_by("the-token-of-one"), api.seen_by("the-token-of-the-other")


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
