"""What a stored problem has learned outlives the daemon."""

import resource
from functools import partial

import numpy
import pytest
from harness import WAIT, body_of, eventually
from lessons import Stored, stopped, strayed, teach_a_sequence
from samples import PAPER, box, endless, outcome, point
from test_store import count_of, edit


@pytest.fixture
def file(tmp_path):
    return tmp_path / "mabrrt.sqlite"


@pytest.fixture
def start(start_daemon, tmp_path):
    return partial(start_daemon, "--data", tmp_path, "--threads", "1")


@pytest.fixture
def stored(start):
    return Stored(start())


@pytest.fixture
def restart(start, stored):
    def restart(end="kill"):
        getattr(stored.api, end)()
        stored.api = start()
        return stored.api

    return restart


@pytest.mark.parametrize("end", ["kill", "stop"])
def test_it_reads_back_unchanged_and_plans_alike(api, stored, restart, end):
    twin = Stored(api)
    teach_a_sequence(twin)
    last = teach_a_sequence(stored)[-1]
    retry = {"json": strayed(last), "headers": {"Idempotency-Key": "a"}}
    paths = [f"{stored.path}/executions/{each['id']}" for each in stored.executions()]
    paths += [f"{stored.path}/executions"]
    paths += [
        f"/v1/jobs/{last['id']}{view}" for view in ("", "/solution", "/clusters", "/plot.svg")
    ]

    def everything():
        return stored.lasting(), [stored.api.get(path).content for path in paths]

    before = everything()
    restart(end)
    assert everything() == before
    assert outcome(stored.plan(experience=True)) == outcome(twin.plan(experience=True))

    first = stored.api.post(f"{stored.path}/executions", **retry).json()
    assert restart(end).post(f"{stored.path}/executions", **retry).json() == first


@pytest.mark.parametrize("change", ["learn", "forget"])
def test_a_queued_job_keeps_just_what_it_had(stored, restart, file, change):
    api = stored.api
    earlier, spare = teach_a_sequence(stored), Stored(api)
    spare.plan()
    blocker = api.submit(endless())
    twin, job = (api.submit(stored.job(experience=True), priority=each) for each in (1, -1))
    second_blocker = api.submit(endless())
    api.cancel(blocker)
    twin = api.wait(twin)
    if change == "learn":
        stored.report(stopped(earlier[-1]))
    else:
        stored.forget()

    # Once the spare problem's lesson has been swept away, the job's have been passed over.
    count = count_of(file, "lessons")
    spare.forget()
    assert eventually(lambda: count_of(file, "lessons") < count)

    api = restart()
    api.cancel(second_blocker)
    job = api.wait(job)
    assert (job["experience"], outcome(job)) == (twin["experience"], outcome(twin))
    if change == "forget":
        assert eventually(lambda: count_of(file, "lessons") == 0)


def test_a_queued_job_with_a_patch_keeps_its_experience(stored, restart):
    teach_a_sequence(stored)
    request = stored.job(experience=True, world_patch={"obstacles": [box([0.3, 0.9], [0.1, 0.1])]})
    twin = stored.api.plan(request)
    blocker, job = stored.api.submit(endless()), stored.api.submit(request)
    restart().cancel(blocker)
    assert outcome(stored.api.wait(job)) == outcome(twin)


def test_a_running_job_goes_on_with_its_risk_and_then_teaches(stored, restart):
    stored.report(strayed(stored.plan(), 0.1))
    running = stored.submit_endless(experience=True, start=[0.1, 0.2])
    seen = stored.api.wait_for_event(running, "improvement").data
    ended = restart().cancel(running)
    assert (ended["restarts"], ended["improvements"][0]) == (1, seen)
    assert ended["best"]["cost"] + ended["best"]["risk"] <= seen["cost"] + seen["risk"]
    assert stored.counts() == (2, 1)


def test_what_was_forgotten_stays_forgotten(stored, restart):
    stored.report(strayed(stored.plan(planner=PAPER, budget={"iterations": 2000})))
    running = stored.submit_endless()
    stored.api.wait_for_event(running, "improvement")
    stored.forget()
    restart().cancel(running)
    assert stored.counts() == (0, 0)
    assert stored.plan(reuse_clusters=True)["clusters_from"] is None
    restart()
    assert stored.counts() == (1, 0)


def test_motions_that_no_job_asks_for_are_thinned_out_all_the_same(start, file):
    edges = 5000  # of 40 bytes each
    system = {"type": "single_integrator", "step": 1 / edges}
    stored = Stored(start(), point(system=system))
    straight = {
        "states": numpy.linspace([0.1, 0.5], [0.9, 0.5], edges + 1).tolist(),
        "controls": [[0.8, 0]] * edges,
        "durations": [1 / edges] * edges,
    }
    job = stored.plan(warm_start=straight, budget={"solutions": 1})
    count = 4 * 2**20 // (40 * len(job["best"]["durations"])) + 1
    assert count < 50
    for _ in range(count):
        request = stored.job(warm_start=job["id"], budget={"solutions": 1})
        stored.api.client.post("/v1/jobs", json=request, headers=WAIT).raise_for_status()
    assert stored.api.metric('mabrrt_lessons_total{kind="motion"}') == count + 1
    assert eventually(lambda: stored.api.metric("mabrrt_experience_bytes") < 2**20)
    assert eventually(lambda: count_of(file, "lessons") < 5)


def test_a_damaged_lesson_is_forgotten_and_spoils_no_other(start, stored, file):
    job = stored.plan()
    stored.plan(start=[0.1, 0.9])
    executions = [stored.report(each(job)) for each in (stopped, strayed)]
    stored.api.stop()
    first_of_each_kind = "SELECT min(number) FROM lessons GROUP BY summary = ''"
    edit(
        file, f"UPDATE lessons SET bytes = substr(bytes, 9) WHERE number IN ({first_of_each_kind})"
    )

    stored.api = start()
    assert eventually(lambda: str(stored.api.logged("store")).count("is damaged") == 2)
    assert stored.executions() == executions[1:]
    assert stored.plan(experience=True)["experience"] == {"motions": 1, "executions": 1}


def test_a_disk_that_fails_refuses_reports_and_forgetting_and_loses_no_motion(stored, restart):
    api = stored.api
    job, running = stored.plan(), stored.submit_endless(start=[0.1, 0.9])
    api.wait_for_event(running, "improvement")
    unlimited = resource.prlimit(api.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(api.process.pid, resource.RLIMIT_FSIZE, (1, unlimited[1]))
    body_of(api.post(f"{stored.path}/executions", json=strayed(job)), 503)
    body_of(api.delete(f"{stored.path}/experience"), 503)
    body_of(api.post(f"/v1/jobs/{running['id']}/cancel"), 503)
    api.wait(running)  # it stops all the same
    assert stored.counts() == (2, 0)

    resource.prlimit(api.process.pid, resource.RLIMIT_FSIZE, unlimited)
    assert eventually(lambda: api.get("/readyz").is_success)
    restart("stop")
    assert stored.counts() == (2, 0)
