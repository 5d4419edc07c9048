"""What a stored problem learns from its jobs and executions, as one daemon's clients see it."""

import itertools
from concurrent.futures import ThreadPoolExecutor

import pytest
from harness import body_of, eventually, faults_of
from lessons import TWO_WAYS, Stored, bulky, passes_through, stopped, strayed, teach_a_sequence
from samples import (
    ARM_KINDS,
    PAPER,
    changed,
    outcome,
    packed,
    pulls,
    seeded,
    walled_off,
    warned,
)


@pytest.fixture
def stored(api):
    return Stored(api)


def routes_of(stored, execution):
    path = stored.path
    return [
        ("GET", f"{path}/experience"),
        ("GET", f"{path}/traces"),
        ("GET", f"{path}/executions"),
        ("GET", f"{path}/executions/{execution['id']}"),
        ("POST", f"{path}/executions"),
        ("DELETE", f"{path}/experience"),
    ]


# ---- Experience ----


def test_every_solved_job_teaches_and_only_those_that_ask_are_taught(stored):
    nothing = {"motions": 0, "executions": 0, "bytes": 0, "families": [], "regions": []}
    assert stored.experience() == nothing
    first = stored.plan(planner=PAPER, budget={"iterations": 2000})
    assert first["solved"] and first["experience"] is None

    taught = stored.plan(experience=True, start=[0.1, 0.45])
    assert taught["experience"] == {"motions": 1, "executions": 0}
    assert pulls(taught)["experience"] > 0
    assert "risk" not in taught["best"] and "risk" not in taught["improvements"][0]
    assert stored.api.check(TWO_WAYS | {"start": [0.1, 0.45]}, taught["best"])["valid"]

    assert outcome(stored.plan()) == outcome(stored.api.plan(seeded(TWO_WAYS)))
    learned = stored.experience()
    assert learned["motions"] >= 2 and learned["bytes"] > 0


def test_a_job_without_a_motion_teaches_nothing(api):
    stored = Stored(api, walled_off())
    assert not stored.plan()["solved"]
    assert stored.plan(start=[0.9, 0.5])["stop_reason"] == "optimal"
    assert stored.counts() == (0, 0)


def test_a_cancelled_job_has_taught_when_it_is_seen_to_end(stored):
    running = stored.submit_endless()
    stored.api.wait_for_event(running, "improvement")
    assert stored.counts() == (0, 0)
    stored.api.cancel(running)
    assert stored.counts() == (1, 0)


def test_a_seeded_sequence_of_jobs_repeats(api):
    first, second = (list(map(outcome, teach_a_sequence(Stored(api)))) for _ in range(2))
    assert first == second


def test_reuse_clusters_is_its_older_name(stored):
    stored.plan()
    assert stored.plan(reuse_clusters=True)["experience"] == {"motions": 1, "executions": 0}
    assert stored.plan(reuse_clusters=True, planner=PAPER)["experience"] is None
    assert stored.plan(reuse_clusters=True, experience=False)["experience"] is None
    assert stored.plan(experience=True)["clusters_from"] is None


def test_asking_for_it_switches_its_method_on_unless_that_is_named(stored):
    stored.plan()
    arms = {kind: kind != "refine" for kind in ARM_KINDS[: ARM_KINDS.index("shortcut") + 1]}
    job = stored.plan(experience=True, planner={"arms": arms})
    assert pulls(job)["experience"] > 0 and not job["planner"]["arms"]["route"]
    job = stored.plan(experience=True, planner={"arms": {"experience": False}})
    assert pulls(job)["experience"] == 0


def test_it_needs_a_stored_problem_and_the_default_planner(api, stored):
    def fault(job):
        return faults_of(api.post("/v1/jobs", json=job))["/experience"]

    assert "problem_id" in fault(seeded(TWO_WAYS, experience=True))
    assert "true or false" in fault(stored.job(experience="yes"))
    for algorithm in ("mab-rrt-paper", "ao-rrt"):
        assert "mab-rrt" in fault(stored.job(experience=True, planner={"algorithm": algorithm}))


def test_a_job_and_its_problem_tell_of_their_families(api, stored):
    jobs = [stored.plan(start=[0.1, y / 20], budget={"iterations": 1000}) for y in range(4, 17)]
    own = body_of(api.get(f"/v1/jobs/{jobs[6]['id']}/clusters"), 200)["families"]
    for families in (own, stored.experience()["families"]):
        costs = [family["cost"] for family in families]
        assert costs and costs == sorted(costs)
        assert all(each["routes"] > 0 and len(each["states"][0]) == 2 for each in families)


# ---- Forgetting ----


def test_forgetting_takes_motions_executions_clusters_and_what_is_under_way(api, stored):
    cold = stored.plan(experience=True)
    stored.plan(planner=PAPER, budget={"iterations": 2000})
    execution = stored.report(stopped(cold))
    running = stored.submit_endless(reuse_clusters=True)
    assert running["clusters_from"] and running["experience"]["executions"] == 1
    api.wait_for_event(running, "improvement")

    stored.forget()
    assert api.cancel(running)["solved"]
    assert (stored.counts(), stored.executions()) == ((0, 0), [])
    assert api.get(f"{stored.path}/executions/{execution['id']}").status_code == 404
    again = stored.plan(reuse_clusters=True)
    assert (again["clusters_from"], outcome(again)) == (None, outcome(cold))
    assert stored.counts() == (1, 0)


def test_deleting_the_problem_frees_all_that_it_has_learned(start_daemon):
    api = start_daemon()
    stored = Stored(api)
    job = stored.plan()
    execution = stored.report(strayed(job))
    running = stored.submit_endless(experience=True)
    api.wait_for_event(running, "improvement")
    assert api.metric("mabrrt_experience_bytes") > 0

    api.delete(stored.path)
    assert api.cancel(running)["solved"]
    assert api.metric("mabrrt_experience_bytes") == 0
    for method, path in routes_of(stored, execution):
        assert api.request(method, path, json=strayed(job)).status_code == 404


# ---- Executions ----


def test_an_execution_is_kept_with_its_plan(api, stored):
    job = stored.plan()
    report = strayed(job, 0.04)
    reply = api.post(f"{stored.path}/executions", json=report)
    summary = body_of(reply, 201)
    assert (summary["job"], summary["failed"], summary["state_count"]) == (job["id"], False, 41)
    assert 0.02 < summary["deviation"] < 0.0401
    assert summary["deviation_time"] == pytest.approx(job["best"]["duration"] / 2, rel=0.3)

    api.delete(f"/v1/jobs/{job['id']}")
    plan = {key: value for key, value in job["best"].items() if key != "goal_index"}
    whole = summary | {"times": report["times"], "states": report["states"], "plan": plan}
    assert api.get(reply.headers["Location"]).json() == whole
    assert len(api.get(f"{stored.path}/traces").json()["executions"]) == 1


def test_executions_are_listed_in_pages_from_the_newest(api, stored):
    job = stored.plan()
    reported = [stored.report(each) for each in (strayed(job), stopped(job), bulky(job, 9))]
    first = api.get(f"{stored.path}/executions?limit=2").json()
    last = api.get(first["next"]).json()
    assert (first["executions"] + last["executions"], last["next"]) == (reported[::-1], None)


def test_the_next_job_goes_another_way_and_says_what_it_added(api, stored):
    first = stored.plan(budget={"iterations": 2000})
    stop = stopped(first)["states"][-1]
    stored.report(stopped(first))
    assert any(region["blocked"] for region in stored.experience()["regions"])

    job = stored.plan(experience=True, budget={"iterations": 2000})
    assert job["experience"] == {"motions": 1, "executions": 1}
    assert not passes_through(job, stop)
    assert job["cost"] == api.check(TWO_WAYS, job["best"])["cost"] > first["cost"]
    assert api.get(f"/v1/jobs/{job['id']}/solution").json() == job["best"]
    assert passes_through(stored.plan(budget={"iterations": 2000}), stop)

    with api.events(job) as events:
        assert [e.data for e in events if e.type == "improvement"] == job["improvements"]
    scores = [each["cost"] + each["risk"] for each in job["improvements"]]
    assert all(a > b for a, b in itertools.pairwise(scores))
    assert scores[-1] == job["best"]["cost"] + job["best"]["risk"]


def test_a_report_that_does_not_fit_its_job_is_named(api, stored):
    job = stored.plan()
    sound = strayed(job)

    def faults(pointer, value):
        return faults_of(api.post(f"{stored.path}/executions", json=changed(sound, pointer, value)))

    running = stored.submit_endless()
    for other, words in [
        ({"id": "f" * 32}, "no job"),
        (Stored(api).plan(), "problem_id"),
        (api.plan(seeded(TWO_WAYS)), "problem_id"),
        (stored.plan(planner=PAPER, budget={"iterations": 1}), "no solution"),
        (running, "not ended"),
    ]:
        assert words in faults("/job", other["id"])["/job"]
    api.cancel(running)

    for pointer, value, place in [
        ("/job", None, "/job"),
        ("/times", None, "/times"),
        ("/times", [], "/times"),
        ("/times", sound["times"][1:], "/states"),
        ("/times/3", 0, "/times/3"),
        ("/times/0", -1, "/times/0"),
        ("/times", packed(sound["times"][::-1], "float64"), "/times"),
        ("/states", [[0, 0, 0]] * 41, "/states/0"),
        ("/states/2", [0], "/states/2"),
        ("/states/2/1", None, "/states/2/1"),
        ("/failed", 1, "/failed"),
        ("/fail", True, "/fail"),
    ]:
        assert list(faults(pointer, value)) == [place], pointer
    assert stored.executions() == []


def test_a_report_with_an_idempotency_key_counts_once(api, stored):
    job = stored.plan()

    def post(report):
        return api.post(f"{stored.path}/executions", json=report, headers={"Idempotency-Key": "a"})

    first, second = post(strayed(job)), post(strayed(job))
    assert body_of(second, 201) == body_of(first, 201)
    assert second.headers["Idempotent-Replayed"] == "true"
    assert second.headers["Location"] == first.headers["Location"]
    assert list(faults_of(post(stopped(job)))) == ["?Idempotency-Key"]
    assert stored.executions() == [first.json()]


def test_jobs_reports_and_forgetting_may_all_come_at_once(start_daemon, tmp_path):
    api = start_daemon("--threads", "2", "--data", tmp_path)
    stored = Stored(api)
    job = stored.plan()

    def act(number):
        if number % 8 == 7:
            stored.forget()
        stored.report(strayed(job, 0.001 * number))
        later = stored.plan(experience=True, seed=number, start=[0.1, 0.3 + 0.01 * number])
        return later["status"], stored.experience()["executions"] <= 24

    with ThreadPoolExecutor(6) as clients:
        assert set(clients.map(act, range(24))) == {("finished", True)}
    stored.forget()
    assert api.metric("mabrrt_experience_bytes") == 0


# ---- Limits and tokens ----


def test_the_oldest_executions_go_first(api, stored):
    job = stored.plan()
    report = strayed(job, count=3)
    ids = [stored.report(report)["id"] for _ in range(258)]
    assert [each["id"] for each in stored.executions()] == ids[:1:-1]

    large = bulky(job, 100_000)
    ids = [stored.report(large)["id"] for _ in range(8)]
    assert [each["id"] for each in stored.executions()] == ids[:1:-1]
    stored.forget()


def test_a_full_daemon_says_so_and_keeps_room_for_a_modest_token(start_daemon, tmp_path):
    tokens = ["first-secret-0123456789", "second-secret-0123456789"]
    (tmp_path / "tokens").write_text("\n".join(tokens))
    daemon = start_daemon("--token-file", tmp_path / "tokens", "--max-experience-mb", "1")
    greedy, modest = (Stored(daemon.seen_by(token)) for token in tokens)
    job = greedy.plan()
    for count in (40_000, 4000, 400, 40, 2):
        report = bulky(job, count)
        while (reply := greedy.api.post(f"{greedy.path}/executions", json=report)).is_success:
            pass
    assert "1 MiB of experience" in body_of(reply, 429)["detail"]

    # Models that do not fit are made again for each job, which may free a little.
    jobs = (greedy.plan(experience=True, start=[0.1, y / 100]) for y in range(10, 90))
    assert any(list(warned(each)) == ["experience_full"] and each["solved"] for each in jobs)
    assert greedy.api.metric('mabrrt_lessons_refused_total{kind="motion"}') > 0
    assert greedy.api.metric("mabrrt_experience_bytes") <= 2**20

    modest.report(strayed(modest.plan()))
    assert modest.counts() == (1, 1)
    greedy.forget()
    greedy.report(bulky(job, 20_000))


def test_the_queue_is_charged_once_for_each_experience_that_its_jobs_hold(start_daemon):
    api = start_daemon("--threads", "1")
    stored = Stored(api)
    first = stored.plan()
    jobs = [stored.submit_endless()]

    def added_by_a_job(**changes):
        before = api.metric("mabrrt_queue_bytes")
        jobs.append(stored.submit_endless(**changes))
        return api.metric("mabrrt_queue_bytes") - before

    for _ in range(2):
        stored.report(stopped(first))
        fresh, same = (added_by_a_job(experience=True) for _ in range(2))
        assert fresh - same > stored.experience()["bytes"] / 2

    for job in jobs:
        api.cancel(job)
    assert eventually(lambda: api.metric("mabrrt_queue_bytes") == 0)


def test_it_all_belongs_to_its_token(start_daemon, tmp_path):
    tokens = ["first-secret-0123456789", "second-secret-0123456789"]
    (tmp_path / "tokens").write_text("\n".join(tokens))
    daemon = start_daemon("--token-file", tmp_path / "tokens")
    ours, theirs = (Stored(daemon.seen_by(token)) for token in tokens)
    job = ours.plan()
    execution = ours.report(stopped(job))

    for method, path in routes_of(ours, execution):
        assert theirs.api.request(method, path, json=stopped(job)).status_code == 404
    assert "/problem_id" in faults_of(theirs.api.post("/v1/jobs", json=ours.job(experience=True)))
    refusal = theirs.api.post(f"{theirs.path}/executions", json=stopped(job))
    assert "no job" in faults_of(refusal)["/job"]
    assert theirs.api.get(f"{theirs.path}/executions/{execution['id']}").status_code == 404
    assert theirs.plan(experience=True)["experience"] == {"motions": 0, "executions": 0}
    assert ours.counts() == (1, 1)
