"""A plug-in that crashes, exits or hangs fails its own job or request, and nothing else."""

import os
import shutil
import signal
from contextlib import closing, suppress
from functools import partial
from pathlib import Path

import httpx
import numpy
import pytest
from fleet import Nats
from harness import BINARY, WAIT, body_of, eventually, faults_of
from samples import ENDLESS, outcome, packed, point, seeded, until_solved

# What a fault of tests/plugins/faulty.c is called in the message, and in the metric.
WORDS = {
    "pointer": ("crashed in {} (Segmentation fault)", "crash"),
    "stack": ("crashed in {} (Segmentation fault)", "crash"),
    "abort": ("crashed in {} (Aborted)", "crash"),
    "exit": ("exited in {}, with status 0", "exit"),
    "hang": ("hung in {}, which had not returned", "hang"),
}
IMPATIENT = ("--plugin-seconds", "1")
PATIENT = ("--plugin-seconds", "10000")


class Faulty:
    """A plug-in folder, and the switch of the plug-in in it."""

    def __init__(self, folder):
        self.flags, self._switch = ("--plugins", folder), folder / "switch"
        self._switch.mkdir(parents=True)
        shutil.copy(BINARY.parent / "test-plugins/faulty.so", folder)

    def set(self, place, fault, when="always"):
        (self._switch / "struck").unlink(missing_ok=True)
        (self._switch / "fault").write_text(f"{place} {fault} {when}")

    def mend(self):
        (self._switch / "fault").unlink()

    def has_struck(self):
        return (self._switch / "struck").exists()


@pytest.fixture
def faulty(tmp_path):
    return Faulty(tmp_path / "plugins")


@pytest.fixture
def start(start_daemon, faulty, tmp_path):
    return partial(start_daemon, *faulty.flags, "--threads", "2", "--data", tmp_path / "data")


def boat(api, current=0.5):
    """Only a current of 0.5 has the fault."""
    system = {"type": "plugin", "name": "faulty", "parameters": {"current": current}}
    return api.example("plugin-boat") | {"system": system}


def endless(problem):
    return {"problem": problem, "budget": ENDLESS, "workers": 1}


def tells_of(message, place, fault):
    return f'he plug-in "faulty" {WORDS[fault][0].format(place)}' in message


def failures(api, fault):
    return api.metric(f'mabrrt_plugin_failures_total{{cause="{WORDS[fault][1]}"}}')


def children_of(api):
    def parent_of(process):
        with suppress(OSError):
            return int((process / "stat").read_text().rsplit(")", 1)[1].split()[1])

    return [each for each in Path("/proc").glob("[0-9]*") if parent_of(each) == api.process.pid]


def has_gone(process):
    with suppress(OSError):
        return (process / "stat").read_text().rsplit(")", 1)[1].split()[0] == "Z"
    return True


# ---- Jobs ----


def test_a_fault_in_a_search_fails_that_job_and_not_those_beside_it(start, faulty):
    api = start(*IMPATIENT, "--threads", "3")
    bystanders = [api.submit(endless(each)) for each in (point(), boat(api, 0.6))]
    cases = [("step", "pointer"), ("validate", "stack"), ("cost", "abort"), ("step", "exit")]
    for place, fault in [*cases, ("cost", "hang")]:
        before = failures(api, fault)
        faulty.set(place, fault, "search")
        job = api.wait(api.submit(endless(boat(api))))
        assert (job["status"], job["stop_reason"]) == ("failed", "error")
        assert tells_of(job["stop_detail"], place, fault), job["stop_detail"]
        assert failures(api, fault) == before + 1
    assert eventually(lambda: len(api.logged("plugin")) == 5)
    assert [api.cancel(each)["status"] for each in bystanders] == ["cancelled"] * 2
    faulty.mend()
    assert api.plan(until_solved(boat(api)))["solved"]
    assert api.get("/readyz").is_success


def test_a_job_keeps_what_it_had_found_before_the_crash(start, faulty):
    api = start()
    job = api.submit(endless(boat(api)))
    api.wait_for_event(job, "improvement")
    faulty.set("step", "abort", "search")
    ended = api.wait(job)
    faulty.mend()
    assert ended["status"] == "failed"
    assert api.check(boat(api), ended["best"])["valid"]


def test_a_hung_job_gives_its_thread_back_at_a_cancel_and_at_the_end_of_its_time(start, faulty):
    api = start(*PATIENT, "--threads", "1")
    faulty.set("step", "hang", "search")
    hung = api.submit(endless(boat(api)))
    assert eventually(faulty.has_struck)
    waiting = api.submit(until_solved(point()))
    assert api.get(f"/v1/jobs/{waiting['id']}").json()["status"] == "queued"
    assert api.cancel(hung)["status"] == "cancelled"
    assert api.wait(waiting)["solved"]

    job = api.plan(boat(api), seconds=0.5)
    assert tells_of(job["stop_detail"], "step", "hang")


def test_a_function_that_is_always_slow_does_not_hang_at_the_end_of_a_job(start, faulty):
    api = start()
    faulty.set("destroy_worker", "delay")
    job = api.plan(boat(api), seconds=0.1, workers=1)
    assert job["status"] == "finished", job["stop_detail"]


def test_a_job_with_a_plugin_takes_turns_with_a_deadline_and_keeps_its_bits(start):
    api = start("--threads", "1")
    request = {"problem": boat(api, 0.6), "seed": 1, "workers": 1, "budget": {"steps": 200_000}}
    alone = api.plan(request)
    job = api.submit(request)
    while not api.get(f"/v1/jobs/{job['id']}").json()["stop_reason"]:
        api.plan({"problem": point(), "budget": {"deadline": 0.05}})
    assert outcome(api.wait(job)) == outcome(alone)


# ---- Requests ----


def test_a_fault_while_a_problem_is_built_refuses_that_request(start, faulty):
    api = start(*IMPATIENT)
    for place, fault in [
        ("constructor", "pointer"),
        ("create", "hang"),
        ("create", "stack"),
        ("create_worker", "exit"),
        ("step", "abort"),
        ("destroy_worker", "pointer"),
    ]:
        faulty.set(place, fault)
        for route in ("/v1/jobs", "/v1/problems")[: 1 if fault == "hang" else 2]:
            message = faults_of(api.post(route, json=boat(api)))["/system"]
            assert tells_of(message, place.replace("constructor", "its constructor"), fault)
    faulty.mend()
    assert api.plan(until_solved(boat(api)))["solved"]


def test_so_it_does_in_a_check_an_export_and_a_picture(start, faulty):
    api = start(*IMPATIENT)
    problem_id = body_of(api.post("/v1/problems", json=boat(api)), 201)["id"]
    job = api.plan({"problem_id": problem_id, "budget": {"solutions": 1}})
    best, own = job["best"], f"/v1/jobs/{job['id']}"
    execution = {"job": job["id"], "times": [0], "states": best["states"][:1]}
    report = partial(api.post, f"/v1/problems/{problem_id}/executions", json=execution)
    body_of(report(), 201)
    views = ["solution?format=csv", "solution?format=steps", "plot.svg", "frames", "controller"]
    requests = [
        partial(api.post, "/v1/check", json={"problem_id": problem_id, "trajectory": best}),
        *(partial(api.get, f"{own}/{view}") for view in views),
        report,
    ]
    traces = partial(api.get, f"/v1/problems/{problem_id}/traces")
    assert traces().is_success
    for request, fault in [
        *((each, "pointer") for each in [traces, *requests]),
        (requests[0], "hang"),
    ]:
        faulty.set("step", fault)
        [message] = faults_of(request()).values()
        assert tells_of(message, "step", fault)
    assert api.get(f"{own}/solution").is_success
    faulty.mend()
    assert all(request().is_success for request in requests)


def test_a_request_that_waits_for_a_hung_plugin_ends_when_its_client_leaves(start, faulty):
    api = start(*PATIENT)
    faulty.set("create", "hang")
    with pytest.raises(httpx.ReadTimeout):
        api.post("/v1/jobs", json=boat(api), timeout=0.3)
    stopped = 'mabrrt_requests_stopped_total{reason="client_left"}'
    assert eventually(lambda: api.metric(stopped) == 1)


@pytest.mark.parametrize("fault", ["abort", "hang"])
def test_a_fault_in_destroy_is_only_logged(start, faulty, fault):
    api = start(*PATIENT)
    assert api.plan(until_solved(boat(api)))["solved"]
    faulty.set("destroy", fault)
    api.stop()
    [line] = api.logged("plugin")
    assert tells_of(line["message"], "destroy", fault)


# ---- Restarts ----


@pytest.mark.parametrize("fault", ["stack", "hang"])
def test_the_daemon_starts_though_a_constructor_fails(start, faulty, fault):
    faulty.set("constructor", fault)
    api = start(*IMPATIENT)
    message = faults_of(api.post("/v1/jobs", json=boat(api)))["/system"]
    assert tells_of(message, "its constructor", fault)
    assert api.plan(until_solved(point()))["solved"]


@pytest.mark.parametrize(("place", "fault"), [("create", "hang"), ("step", "exit")])
def test_a_fault_at_a_restart_fails_only_the_jobs_that_need_the_plugin(start, faulty, place, fault):
    api = start()
    problem_id = body_of(api.post("/v1/problems", json=boat(api)), 201)["id"]
    innocent = api.submit(endless(point()))
    doomed = [api.submit(endless(boat(api))) for _ in range(3)]
    api.stop()

    faulty.set(place, fault)
    api = start(*IMPATIENT)
    assert all(tells_of(api.wait(job)["stop_detail"], place, fault) for job in doomed)
    assert fault != "hang" or failures(api, fault) == 1
    assert api.cancel(innocent)["status"] == "cancelled"
    faulty.mend()
    assert api.plan({"problem_id": problem_id, "budget": {"solutions": 1}})["solved"]


@pytest.mark.parametrize("way", ["cancel", "replace"])
def test_a_cancel_that_was_answered_outlives_a_kill_though_the_job_had_not_stopped(
    start, faulty, way
):
    api = start(*PATIENT, "--max-streams", "1")
    faulty.set("step", "hang", "search")
    hung = api.submit(endless(boat(api)))
    assert eventually(faulty.has_struck)
    with api.events(hung):  # it takes the one place, so the cancel cannot wait for the end
        if way == "cancel":
            assert api.post(f"/v1/jobs/{hung['id']}/cancel").is_success
        else:
            api.submit(endless(point()) | {"replaces": hung["id"]})
        api.kill()
    faulty.mend()
    job = start().get(f"/v1/jobs/{hung['id']}", headers=WAIT).json()
    assert (job["status"], job["restarts"]) == ("cancelled", 0)


# ---- The processes ----


def test_they_have_nothing_of_the_daemons_and_do_not_outlive_it(start, faulty):
    api = start(*PATIENT)
    faulty.set("step", "hang", "search")
    api.submit(endless(boat(api)))
    assert eventually(faulty.has_struck)
    assert "faulty.so" not in Path(f"/proc/{api.process.pid}/maps").read_text()
    children = children_of(api)
    [host] = [each for each in children if "faulty.so" in (each / "maps").read_text()]
    assert {each.name for each in (host / "fd").iterdir()} == set("0123")
    assert os.getsid(int(host.name)) == os.getsid(api.process.pid)  # which Linux schedules as one
    api.kill()
    assert eventually(lambda: all(map(has_gone, children)))


def test_their_number_is_bounded_and_one_that_dies_idle_fails_nothing(start):
    api = start()
    for number in range(12):
        body_of(api.post("/v1/problems", json=boat(api, 0.6 + number / 100)), 201)
    assert eventually(lambda: api.metric("mabrrt_plugin_processes") == len(children_of(api)) == 9)
    children = children_of(api)
    for child in children:
        os.kill(int(child.name), signal.SIGKILL)
    assert eventually(lambda: all(map(has_gone, children)))
    assert api.plan(until_solved(boat(api, 0.6 + 11 / 100)))["solved"]


@pytest.mark.large
def test_a_request_needs_room_for_their_copy_of_its_scene(start):
    """The map takes 135 MiB to build, and keeps 68."""
    api = start("--memory-mb", "240")
    zeros = packed(numpy.zeros((4200, 4200), "int8"), "int8", compress=True)
    cells = {"resolution": 8 / 4200, "origin": [0, 0], "data": zeros}
    cost = {"cost": {"type": "reward_field", "map": cells}}
    assert "memory" in body_of(api.post("/v1/scene", json=boat(api, 0.6) | cost), 503)["detail"]
    assert api.post("/v1/scene", json=point() | cost).is_success
    assert api.plan(until_solved(boat(api, 0.6)))["solved"]


def test_a_stop_that_is_sent_to_all_of_them_pauses_the_job(start):
    api = start()
    job = api.submit(endless(boat(api, 0.6)))
    api.wait_for_event(job, "improvement")
    for child in children_of(api):
        with suppress(ProcessLookupError):
            os.kill(int(child.name), signal.SIGTERM)
    api.stop()
    assert start().cancel(job)["restarts"] == 1


# ---- A fleet ----


def test_a_worker_fails_the_job_and_takes_the_next(start_daemon, faulty, tmp_path):
    with closing(Nats(tmp_path / "nats")) as nats:
        flags, on_node = (
            (*IMPATIENT, "--nats", nats.url, "--threads", "1"),
            Faulty(tmp_path / "api"),
        )
        api = start_daemon(*flags, *on_node.flags, "--role", "api")
        worker = start_daemon(*flags, *faulty.flags, "--role", "worker")
        assert eventually(lambda: all(each.get("/readyz").is_success for each in (api, worker)))
        for fault in ("pointer", "hang"):
            faulty.set("step", fault, "search")
            job = api.wait(api.submit(endless(boat(api))))
            assert tells_of(job["stop_detail"], "step", fault)
        faulty.mend()
        problem_id = body_of(api.post("/v1/problems", json=boat(api)), 201)["id"]
        on_node.set("step", "abort")  # in its replay of the worker's solution
        job = api.plan({"problem_id": problem_id, "budget": ENDLESS})
        assert tells_of(job["stop_detail"], "step", "abort")
        request = seeded(boat(api, 0.6), 300)
        assert outcome(api.plan(request)) == outcome(start_daemon(*faulty.flags).plan(request))
        worker.stop()
        api.stop()
