"""Several daemons on a real NATS server, and what happens when any of them fails."""

import itertools
import os
import signal
import struct
from contextlib import ExitStack, closing, suppress
from pathlib import Path

import numpy
import pytest
import yaml
from contract import REPOSITORY
from fleet import Nats, Relay, start_cluster
from harness import BINARY, body_of, eventually, faults_of, run
from mesh_samples import heron
from samples import (
    PAPER,
    box,
    buried,
    close_to_a_post,
    endless,
    on_a_grid,
    outcome,
    point,
    sealed,
    seeded,
    solved_at_once,
    swing,
    walled_off,
    warned,
)
from test_access import make_certificate

PLUGINS = ("--plugins", BINARY.parent / "plugins")
DETOUR = point(box([0.5, 0.5], [0.1, 0.6]))
SHIFTS = 'mabrrt_shifts{role="worker"}'


@pytest.fixture
def start_nats(tmp_path):
    with ExitStack() as stack:
        yield lambda *flags, **more: stack.enter_context(
            closing(Nats(tmp_path / "nats", *flags, **more))
        )


@pytest.fixture
def nats(start_nats):
    return start_nats()


@pytest.fixture
def join(nats, start_daemon):
    """Starts a daemon with one planning thread, and waits until it is ready."""

    def join(role, *flags, url=nats.url):
        daemon = start_daemon("--nats", url, "--role", role, "--threads", "1", *flags)
        assert becomes_ready(daemon)
        plan_modestly(daemon)
        return daemon

    return join


def plan_modestly(daemon):
    """Endless jobs would otherwise take the cores from other suites while a lease runs out."""
    for thread in Path(f"/proc/{daemon.process.pid}/task").iterdir():
        with suppress(OSError):  # some threads come and go
            if (thread / "comm").read_text() == "mabrrt-worker\n":
                os.setpriority(os.PRIO_PROCESS, int(thread.name), 10)


def becomes_ready(daemon):
    return eventually(lambda: daemon.get("/readyz").is_success)


def comes_to_have(worker, shifts):
    return eventually(lambda: worker.metric(SHIFTS) == shifts)


def keeps_reporting(worker):
    received = 'mabrrt_nats_messages_total{direction="in"}'
    before = worker.metric(received)
    return eventually(lambda: worker.metric(received) > before + 3)


def start_planning(api, request=None):
    job = api.submit(request or endless(DETOUR))
    api.wait_for_event(job, "improvement")
    return api.get(f"/v1/jobs/{job['id']}").json()


def assert_ended_once(api, job, problem=DETOUR):
    ended = api.wait(job)
    with api.events(job) as stream:
        events = list(stream)
    assert [event.id for event in events] == list(range(1, len(events) + 1))
    assert [event.data for event in events if event.type == "done"] == [ended]
    costs = [event.data["cost"] for event in events if event.type == "improvement"]
    assert all(a > b for a, b in itertools.pairwise(costs))
    assert costs[-1] == ended["cost"] == api.check(problem, ended["best"])["cost"]
    assert ended["cost"] <= (job["cost"] or numpy.inf)
    return ended


# ---- The same API ----


def test_a_seeded_job_ends_as_it_does_on_one_machine(api, join):
    node, worker = join("api"), join("worker")
    warm = {"warm_start": api.plan(seeded(point()))["best"]}
    for request in [
        seeded(DETOUR),
        seeded(DETOUR, 600, planner=PAPER),
        seeded(DETOUR, **warm),
        seeded(walled_off()),
        seeded(solved_at_once()),
        seeded(swing(step=0.4), 3000),
        seeded(swing(), 1000, warm_start=api.plan(seeded(swing(step=0.03), 1000))["best"]),
        seeded(close_to_a_post()),
        seeded(buried()),
        seeded(heron(world={"clouds": [{"points": [[0.3, 0, 0.9]], "radius": 0.05}]}), 100),
    ]:
        here, there = api.plan(request), node.plan(request)
        assert outcome(there) == outcome(here)
        assert (there["stop_reason"], there["workers"]) == (here["stop_reason"], 1)
        assert there["stop_detail"] == here["stop_detail"]
        theirs, ours = (
            each.get(f"/v1/jobs/{job['id']}/clusters").json()
            for each, job in [(node, there), (api, here)]
        )
        assert theirs.get("labels") == ours.get("labels")
    refusal = node.post("/v1/jobs", json=seeded(point(), planner={"candidates": 0}))
    assert list(faults_of(refusal)) == ["/planner/candidates"]
    assert "is a worker" in body_of(worker.client.get("/v1/jobs"), 404)["detail"]


def test_a_worker_pulls_only_when_it_is_free_and_by_priority(join):
    api = join("api")
    low, high = api.submit(endless(DETOUR), priority=-1), api.submit(endless(DETOUR))
    cancelled = api.cancel(api.submit(endless(), priority=9))
    assert (cancelled["status"], cancelled["stats"]["iterations"]) == ("cancelled", 0)

    worker = join("worker")
    api.wait_for_event(high, "improvement")
    assert (worker.metric(SHIFTS), api.get(f"/v1/jobs/{low['id']}").json()["status"]) == (
        1,
        "queued",
    )
    join("worker")
    api.wait_for_event(low, "improvement")


def test_api_nodes_share_workers_and_own_their_jobs(join):
    nodes = [join("api"), join("all")]
    jobs = [(node, node.submit(seeded(DETOUR, seed=n))) for n in range(20) for node in nodes]
    assert all(node.wait(job)["solved"] for node, job in jobs)
    assert nodes[1].get(f"/v1/jobs/{jobs[0][1]['id']}").status_code == 404


def test_a_large_scene_travels_in_pieces_and_only_once_whatever_the_starts(join):
    api = join("api")
    stored = body_of(api.post("/v1/problems", json=on_a_grid(numpy.zeros((1500, 1500)))), 201)
    starts = [[0.1, n / 10] for n in range(1, 9)]

    def submit(start):
        return api.submit({"problem_id": stored["id"], "start": start}, solutions=1, workers=1)

    # The first jobs all reach the worker at once, and the last when it has none.
    jobs = [submit(start) for start in starts[:-1]]
    worker = join("worker", "--threads", "4")
    ended = [*map(api.wait, jobs), api.wait(submit(starts[-1]))]
    assert [job["best"]["states"][0] for job in ended] == starts
    assert 3e6 < worker.metric('mabrrt_nats_bytes_total{direction="in"}') < 4e6
    assert worker.metric("mabrrt_scenes_built_total") == 1


def test_a_daemon_with_both_roles_builds_a_scene_once(join):
    daemon = join("all")
    assert daemon.plan(seeded(DETOUR))["solved"]
    assert daemon.metric("mabrrt_scenes_built_total") == 1


def test_a_job_with_a_plugin_goes_to_a_worker_that_has_it_or_fails(join):
    api, _ = join("api", *PLUGINS), join("worker")
    request = seeded(api.example("plugin-boat"), 10)
    failed = api.plan(request)
    assert (failed["status"], failed["stop_detail"]) == (
        "failed",
        'No worker has the plug-in "boat".',
    )
    join("worker", *PLUGINS)
    assert [api.plan(request)["status"] for _ in range(4)] == ["finished"] * 4


# ---- One job on several machines ----


def test_a_job_spans_machines_that_share_their_best_and_all_hear_a_cancel(join):
    api, workers = join("api"), [join("worker"), join("worker")]
    job = start_planning(api, endless(DETOUR, workers=2, planner={"algorithm": "ao-rrt"}))
    assert all(comes_to_have(worker, 1) for worker in workers)
    assert eventually(lambda: any(w.metric("mabrrt_solutions_adopted_total") for w in workers))
    api.cancel(job)
    assert assert_ended_once(api, job)["workers"] == 2
    assert api.wait(job)["restarts"] == 0
    assert eventually(lambda: all(worker.logged("shift") for worker in workers))
    assert [worker.logged("shift")[0]["stop_reason"] for worker in workers] == ["cancelled"] * 2


def test_machines_spend_one_budget_together_and_give_way_to_a_job_that_waits(join):
    api, workers = join("api"), [join("worker"), join("worker")]
    wide = start_planning(api, endless(DETOUR, workers=2))
    assert all(comes_to_have(worker, 1) for worker in workers)
    assert api.plan(seeded(DETOUR))["solved"]
    assert api.cancel(wide)["stop_reason"] == "cancelled"

    job = api.plan(seeded(DETOUR, 50_000, workers=2, planner={"algorithm": "ao-rrt"}))
    assert (job["stop_reason"], job["stats"]["iterations"] >= 50_000) == ("iterations", True)


def test_a_problems_warnings_show_with_no_worker_and_those_of_two_are_merged(join):
    api = join("api")
    queued = api.submit(endless(close_to_a_post()))
    assert (queued["status"], list(warned(queued))) == ("queued", ["start_in_margin"])
    assert api.cancel(queued)["warnings"] == queued["warnings"]

    workers = [join("worker"), join("worker")]
    job = start_planning(api, endless(swing(step=0.4), workers=2))
    assert all(comes_to_have(worker, 1) for worker in workers)
    ended = api.cancel(job)
    assert [warning["code"] for warning in ended["warnings"]] == ["inaccurate_step"]
    error = api.check(swing(step=0.4), ended["best"])["integration_error"]
    assert ended["best"]["integration_error"] == error > 0
    assert sum(arm["work_share"] for arm in ended["stats"]["arms"].values()) == pytest.approx(1)


def test_one_workers_proof_ends_the_job(join):
    api, workers = join("api"), [join("worker"), join("worker")]
    job = api.plan(endless(sealed(), workers=2))
    assert (job["status"], job["stop_reason"], job["solved"]) == ("finished", "infeasible", False)
    assert job["stop_detail"]
    assert all(comes_to_have(worker, 0) for worker in workers)


# ---- Failures ----


@pytest.mark.parametrize("end", ["kill", "stop"])
def test_a_job_whose_worker_dies_or_leaves_runs_elsewhere_with_its_best(join, end):
    api, first = join("api"), join("worker")
    job = start_planning(api)
    second = join("worker")
    getattr(first, end)()
    assert comes_to_have(second, 1)
    assert api.metric("mabrrt_shifts_lost_total") == (end == "kill")
    api.cancel(job)
    assert assert_ended_once(api, job)["restarts"] == 1


@pytest.mark.parametrize("absence", ["frozen", "cut off"])
def test_a_worker_that_comes_back_after_its_lease_changes_nothing(join, nats, absence):
    with closing(Relay(nats)) as relay:
        api, first = join("api"), join("worker", url=relay.url)
        job = start_planning(api)
        second = join("worker")
        relay.is_cut = absence == "cut off"
        first.process.send_signal(signal.SIGSTOP if absence == "frozen" else signal.SIGCONT)
        try:
            assert comes_to_have(second, 1)
            ended = api.cancel(job)
        finally:
            relay.is_cut = False
            first.process.send_signal(signal.SIGCONT)
        assert comes_to_have(first, 0)
        assert assert_ended_once(api, job) == ended
        second.stop()
        assert api.plan(seeded(DETOUR))["solved"]


def test_a_job_whose_workers_send_what_does_not_replay_fails_and_shows_none_of_it(join, nats):
    start, elsewhere = struct.pack("<2d", 0.1, 0.5), struct.pack("<2d", 0.8, 0.5)
    with closing(Relay(nats, lambda data: data.replace(start, elsewhere))) as relay:
        api, _ = join("api"), join("worker", url=relay.url)
        job = api.plan(seeded(DETOUR))
    assert (job["status"], job["best"], job["improvements"]) == ("failed", None, [])
    assert eventually(lambda: "failed its replay" in api.log())


def test_a_job_that_keeps_killing_workers_fails(join):
    api = join("api")
    job = api.submit(endless(DETOUR, workers=3))
    workers = [join("worker") for _ in range(3)]
    assert all(comes_to_have(worker, 1) and keeps_reporting(worker) for worker in workers)
    api.wait_for_event(job, "improvement")
    for worker in workers:
        worker.kill()
    ended = assert_ended_once(api, job)
    assert (ended["status"], "3 workers died" in ended["stop_detail"]) == ("failed", True)


def test_jobs_outlive_their_api_node(join, tmp_path):
    api, worker = join("api", "--data", tmp_path / "data"), join("worker")
    running, queued = start_planning(api), api.submit(seeded(DETOUR))
    api.kill()
    api = join("api", "--data", tmp_path / "data")
    assert eventually(lambda: worker.logged("shift") and worker.metric(SHIFTS) == 1)
    api.cancel(running)
    assert [assert_ended_once(api, job)["restarts"] for job in (running, queued)] == [1, 1]


def test_jobs_outlive_nats_and_its_data_and_readiness_tells_of_it(join, nats):
    api, worker = join("api"), join("worker")
    running, queued = start_planning(api), api.submit(seeded(DETOUR))
    nats.close()
    for daemon in (api, worker):
        assert eventually(lambda: "NATS cannot be reached" in daemon.get("/readyz").text)  # noqa: B023
    meanwhile = api.submit(seeded(DETOUR))
    assert api.cancel(api.submit(endless()))["status"] == "cancelled"

    nats.start()
    assert becomes_ready(api) and becomes_ready(worker)
    api.cancel(running)
    for job in (running, queued, meanwhile):
        assert_ended_once(api, job)
    assert api.metric("mabrrt_shifts_lost_total") == 0


def test_a_cluster_goes_on_without_the_server_that_leads_the_queue(join, tmp_path):
    with ExitStack() as stack:
        servers = start_cluster(tmp_path, stack)
        urls = ",".join(server.url for server in servers)
        api, _ = (join(role, "--nats-replicas", "3", url=urls) for role in ("api", "worker"))
        running, queued = start_planning(api), api.submit(seeded(DETOUR))
        next(each for each in servers if "stream leader for" in each.log()).close()
        api.cancel(running)
        for job in (running, queued, api.submit(seeded(DETOUR))):
            assert_ended_once(api, job)


def test_a_daemon_waits_for_nats_and_says_if_jetstream_is_off(start_nats, start_daemon):
    nats = start_nats(has_jetstream=False)
    nats.close()
    api = start_daemon("--nats", nats.url)
    assert "cannot be reached" in body_of(api.get("/readyz"), 503)["detail"]
    nats.start()
    assert eventually(lambda: "--jetstream" in api.get("/readyz").text)


# ---- Credentials and TLS ----


@pytest.mark.parametrize(
    ("server_flags", "secret"),
    [
        (["--user", "fleet", "--pass", "s3cret:1"], "fleet:s3cret:1"),
        (["--auth", "s3cret"], "s3cret"),
    ],
)
def test_credentials_come_from_a_file_and_are_never_logged(
    start_nats, start_daemon, tmp_path, server_flags, secret
):
    nats, file = start_nats(*server_flags), tmp_path / "credentials"
    file.write_text(f"{secret}-wrong")
    for flags in [(nats.url, "--nats-creds", file), (nats.url.replace("//", "//a:s3cret@"),)]:
        refusal = run("--nats", *flags)
        assert (refusal.returncode, "s3cret" in refusal.stderr) == (1, False)
        assert "auth" in refusal.stderr.lower()

    file.write_bytes(f"{secret}\r\n".encode("utf-8-sig"))
    api = start_daemon("--nats", nats.url, "--nats-creds", file)
    assert api.plan(seeded(DETOUR))["solved"]
    assert "s3cret" not in api.log()


def test_tls_checks_both_sides(start_nats, start_daemon, tmp_path):
    server, client, stranger = (make_certificate(tmp_path / name) for name in "abc")
    nats = start_nats(
        "--tlsverify", "--tlscert", server[0], "--tlskey", server[1], "--tlscacert", client[0]
    )
    own = ("--nats", nats.url, "--nats-cert", client[0], "--nats-key", client[1])
    assert "certificate" in run(*own, "--nats-ca", stranger[0]).stderr
    assert "certificate" in run("--nats", nats.url, "--nats-ca", server[0]).stderr.lower()
    by_name = ("--nats", nats.url.replace("127.0.0.1", "localhost"), *own[2:])
    assert "name in the certificate" in run(*by_name, "--nats-ca", server[0]).stderr
    assert start_daemon(*own, "--nats-ca", server[0]).plan(seeded(DETOUR))["solved"]


# ---- The files to deploy with ----


def test_the_daemon_takes_the_flags_of_the_compose_file_and_the_manifests():
    compose = yaml.safe_load((REPOSITORY / "deploy/compose.yaml").read_text())
    commands = [each["command"] for each in compose["services"].values() if "build" in each]
    for manifest in yaml.safe_load_all((REPOSITORY / "deploy/kubernetes.yaml").read_text()):
        pod = manifest["spec"].get("template", {}).get("spec", {})
        commands += [each["args"] for each in pod.get("containers", []) if each["name"] != "nats"]
    assert len(commands) == 4
    for command in commands:
        result = run(*command, "--version")
        assert result.returncode == 0, result.stderr


def test_a_fleet_replaces_jobs_but_refuses_deadlines(join):
    api = join("all")
    stale = start_planning(api)
    refused = api.post("/v1/jobs?deadline=1", json=endless(DETOUR, replaces=stale["id"]))
    assert "fleet" in faults_of(refused)["?deadline"]
    assert api.plan(seeded(DETOUR, replaces=stale["id"], warm_start=stale["id"]))["solved"]
    assert api.wait(stale)["status"] == "cancelled"


def test_a_worker_keeps_the_reserve_and_the_api_node_gives_the_controller(join):
    node = join("api")
    join("worker")
    problem = point()
    problem["system"]["control_reserve"] = 0.5
    job = node.plan(seeded(problem))
    controller = body_of(node.get(f"/v1/jobs/{job['id']}/controller"), 200)
    assert 0.49 < numpy.abs(controller["plan"]["controls"]).max() <= 0.5
    assert controller["control_max"] == [1, 1]
