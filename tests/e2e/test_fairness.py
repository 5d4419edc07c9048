"""Priorities, and what one client's flood leaves for another."""

import json
import select
import subprocess
from contextlib import ExitStack

import numpy
import pytest
from contract import REPOSITORY
from harness import PATIENCE, eventually
from samples import endless, packed, point, seeded, solved_at_once, walled_off


@pytest.fixture
def start(start_daemon, tmp_path):
    """Gives a daemon with one planning thread, as two clients see it."""
    (tmp_path / "tokens").write_text("flood: token-of-the-flood\nmodest: token-of-the-modest\n")

    def start(*flags):
        api = start_daemon("--threads=1", "--token-file", tmp_path / "tokens", *flags)
        return api.seen_by("token-of-the-flood"), api.seen_by("token-of-the-modest")

    return start


def order_of_running(queued):
    """Takes (client, endless job) by name, and cancels each job once it runs."""
    order = []

    def running():
        statuses = {
            n: api.get(f"/v1/jobs/{j['id']}").json()["status"] for n, (api, j) in queued.items()
        }
        return [name for name, status in statuses.items() if status == "running"]

    while queued:
        assert eventually(running)
        order += running()
        api, job = queued.pop(order[-1])
        api.cancel(job)
    return order


def test_a_clients_jobs_go_by_priority_and_then_by_age(start):
    api, _ = start()
    blocker = api.submit(endless())
    api.wait_for_event(blocker, "status", status="running")
    priorities = {"low": -1, "plain": 0, "high": 5, "later high": 5, "highest": 100}
    queued = {name: (api, api.submit(endless(priority=p))) for name, p in priorities.items()}
    api.cancel(blocker)
    assert order_of_running(queued) == ["highest", "high", "later high", "plain", "low"]


def test_clients_take_turns_whatever_their_priorities(start):
    flood, modest = start()
    queued = {f"flood {n}": (flood, flood.submit(endless(), priority=100)) for n in range(4)}
    flood.wait_for_event(queued["flood 0"][1], "status", status="running")
    queued |= {f"modest {n}": (modest, modest.submit(endless())) for n in range(2)}
    expected = ["flood 0", "modest 0", "flood 1", "modest 1", "flood 2", "flood 3"]
    assert order_of_running(queued) == expected


def test_a_client_that_fills_the_daemon_leaves_room_for_another(start):
    flood, modest = start("--max-queue=4", "--max-problems=4", "--max-streams=4")
    for path, body in [("/v1/jobs", endless(walled_off())), ("/v1/problems", point())]:
        assert [flood.post(path, json=body).is_success for _ in range(5)] == [True] * 4 + [False]
        assert [modest.post(path, json=body).is_success for _ in range(2)] == [True, False]

    theirs, ours = (api.get("/v1/jobs").json()["jobs"][0] for api in (flood, modest))
    with ExitStack() as streams:
        held = [streams.enter_context(flood.events(theirs)) for _ in range(4)]
        assert flood.get(f"/v1/jobs/{theirs['id']}/events").status_code == 503
        with modest.events(ours) as events:
            assert next(events).type == next(held[0]).type == "status"


@pytest.mark.parametrize("store", ["disk", "memory"])
def test_a_flood_of_results_pushes_out_only_its_own(start, tmp_path, store):
    flood, modest = start(
        "--keep-jobs=2", "--data", tmp_path / "data" if store == "disk" else "none"
    )
    job = modest.plan(solved_at_once())
    for _ in range(6):
        flood.plan(solved_at_once())
    assert eventually(lambda: len(flood.get("/v1/jobs").json()["jobs"]) == 2)
    assert modest.wait(job) == job


WAITING_PLUGIN = """
#include <unistd.h>
#include "mabrrt_plugin.h"

static const mabrrt_variable state = {"x", -1, 1, .weight = 1}, control = {"u", -1, 1};

static bool create(const mabrrt_plugin_request *asked, mabrrt_plugin_model *out, mabrrt_error *e) {
  while (access(GATE, F_OK) != 0) usleep(10000);
  *out = (mabrrt_plugin_model){0, &state, &control, 1, 1, .step = 0.1};
  return true;
}

static void destroy(void *model) {}

static void step(void *worker, mabrrt_batch x, mabrrt_batch u, mabrrt_batch next, size_t count) {
  for (size_t n = 0; n < count; n++) next.values[n] = x.values[n] + 0.1 * u.values[n];
}

const mabrrt_plugin mabrrt_plugin_entry = {1, "Waits for a file", create, destroy, .step = step};
"""
WAITING_PROBLEM = {
    "system": {"type": "plugin", "name": "waiting"},
    "start": [0],
    "goal": {"state": [0.5], "tolerance": 0.1},
}


def build_waiting_plugin(folder, gate):
    command = ["cc", "-shared", "-fPIC", f"-I{REPOSITORY}/core/include", f'-DGATE="{gate}"']
    command += ["-xc", "-", "-o", folder / "waiting.so"]
    subprocess.run(command, input=WAITING_PLUGIN, text=True, check=True)


def test_slow_requests_hold_up_nobody_else(start, tmp_path):
    """The plug-in takes until the test makes a file, so no clock is involved."""
    gate = tmp_path / "gate"
    build_waiting_plugin(tmp_path, gate)
    flood, modest = start("--plugins", tmp_path)
    motion = {"states": [[0], [0]], "controls": [[0]], "durations": [0.1]}
    body = json.dumps({"problem": WAITING_PROBLEM, "trajectory": motion})
    head = f"POST /v1/check HTTP/1.1\r\nHost: localhost\r\nContent-Length: {len(body)}\r\n"
    head += f"Authorization: {flood.client.headers['Authorization']}\r\n\r\n"

    with ExitStack() as stack:
        stack.callback(gate.touch)
        checks = [stack.enter_context(flood.connect()) for _ in range(129)]
        for check in checks:
            check.sendall((head + body).encode())
        [refused], _, _ = select.select(checks, [], [], PATIENCE)
        assert refused.recv(12) == b"HTTP/1.1 503"

        assert flood.plan(seeded(point()))["solved"]
        job = modest.plan(seeded(point()))
        assert modest.check(point(), job["best"])["valid"]
        gate.touch()
        assert {check.recv(12) for check in checks if check is not refused} == {b"HTTP/1.1 200"}


def test_large_problems_in_small_bodies_hold_up_no_small_job(start, tmp_path):
    """Two clients post more of them than there are threads, and each waits in the plug-in."""
    gate = tmp_path / "gate"
    build_waiting_plugin(tmp_path, gate)
    clients = start("--plugins", tmp_path)
    cells = packed(numpy.zeros((1500, 1500)), "int8", compress=True)

    with ExitStack() as stack:
        stack.callback(gate.touch)
        posts = []
        for number, api in enumerate(clients * 10):
            cost = {"type": "reward_field", "map": {"resolution": 1 + number, "data": cells}}
            post = api.send("POST", "/v1/jobs", WAITING_PROBLEM | {"cost": cost})
            posts.append(stack.enter_context(post))
        for api in clients:
            assert api.plan(seeded(point()))["solved"]
        assert select.select(posts, [], [], 0)[0] == []
