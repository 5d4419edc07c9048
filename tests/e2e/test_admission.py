"""Requests are admitted by what they cost, and the daemon keeps within its memory."""

import functools
import json
import resource
import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import numpy
import pytest
from contract import REPOSITORY
from fleet import Nats
from harness import BINARY, PATIENCE, body_of, environment, eventually, faults_of
from samples import endless, packed, point, seeded, solved_at_once, sphere

MEBIBYTE = 1 << 20


@functools.cache
def zeros(side):
    return packed(numpy.zeros((side, side), "int8"), "int8", compress=True)


def cost_map(side, serial=0):
    """A body of a few kilobytes, which takes 8 bytes a cell to build, and keeps 4."""
    cells = {"resolution": 1 / side, "origin": [0, -serial / 1e6], "data": zeros(side)}
    return point(cost={"type": "reward_field", "map": cells})


def stopped(api, reason):
    return api.metric(f'mabrrt_requests_stopped_total{{reason="{reason}"}}')


def status_mb(api, key):
    status = Path(f"/proc/{api.process.pid}/status").read_text()
    return int(status.split(f"{key}:")[1].split()[0]) / 1024


# ---- Memory. A sanitizer keeps what is freed, so these are `large`. ----


@pytest.mark.large
def test_small_bodies_with_large_maps_are_built_in_turn(start_daemon):
    api = start_daemon("--threads=1", "--memory-mb=1024")
    bodies = [{"problem": cost_map(4200, n), "states": [[0.5, 0.5]]} for n in range(7)]
    with ThreadPoolExecutor(len(bodies)) as pool:
        replies = list(pool.map(lambda body: api.post("/v1/scene", json=body), bodies))
    assert [reply.status_code for reply in replies] == [200] * len(bodies)
    assert status_mb(api, "VmHWM") < 330  # each takes 135 MiB, and the cache keeps one of 68


@pytest.mark.large
def test_a_request_for_which_there_is_no_memory_is_refused(start_daemon):
    api = start_daemon("--threads=1", "--memory-mb=128")
    refusal = api.post("/v1/jobs", json=cost_map(4200))
    assert "of its 128 MiB" in body_of(refusal, 503)["detail"]
    assert (stopped(api, "memory"), api.get("/v1/jobs").json()["jobs"]) == (1, [])
    assert status_mb(api, "VmHWM") < 128
    assert api.plan(seeded(cost_map(1000)))["solved"]


@pytest.mark.large
def test_the_caches_make_way_for_a_request(start_daemon):
    api = start_daemon("--threads=1", "--memory-mb=240")
    for serial in range(2):
        assert api.post("/v1/scene", json=cost_map(4200, serial)).status_code == 200
    assert (stopped(api, "postponed"), api.metric("mabrrt_scenes")) == (1, 1)


@pytest.mark.large
def test_an_allocation_that_fails_refuses_its_request(start_daemon):
    """The limit falls after the start, so the daemon does not see it coming."""
    api = start_daemon("--threads=1", MALLOC_ARENA_MAX="1")
    unlimited = resource.prlimit(api.process.pid, resource.RLIMIT_AS)
    limit = int(status_mb(api, "VmSize") + 16) * MEBIBYTE
    resource.prlimit(api.process.pid, resource.RLIMIT_AS, (limit, unlimited[1]))
    for side in (2500, 5000):
        assert "memory" in body_of(api.post("/v1/jobs", json=cost_map(side)), 503)["detail"]
    resource.prlimit(api.process.pid, resource.RLIMIT_AS, unlimited)
    assert api.plan(seeded(cost_map(2500)))["solved"]


@pytest.mark.large
def test_reading_a_large_problem_leaves_no_memory_behind(start_daemon):
    api = start_daemon("--threads=1")
    problem = point(*(sphere([2 + n / 1000, 2], 0.1) for n in range(40_000)))
    path = api.client.post("/v1/problems", json=problem).headers["Location"]
    before = api.resident_mb()
    for _ in range(4):
        assert api.client.get(path).status_code == 200
    assert api.resident_mb() < before + 25  # a read takes 60 MiB


@pytest.mark.large
def test_a_problem_that_is_larger_than_its_allowance_fits_alone(start_daemon):
    api = start_daemon("--threads=1", "--memory-mb=320")  # which allows 60 MiB
    stored = body_of(api.post("/v1/problems", json=cost_map(4200)), 201)
    assert api.post("/v1/problems", json=cost_map(2500)).status_code == 429
    assert api.post("/v1/problems", json=point()).status_code == 201
    assert api.plan({"problem_id": stored["id"]}, iterations=10)["status"] == "finished"


# ---- The container's limit ----


def test_defaults_fit_the_limit_and_flags_stand(start_daemon):
    api = start_daemon("--threads=2", "--memory-mb=8192")
    refusal = api.post("/v1/jobs", json={"problem": solved_at_once(), "memory_mb": 513})
    assert "512" in faults_of(refusal)["/memory_mb"]
    assert (
        start_daemon("--threads=8", "--memory-mb=8192").plan(solved_at_once())["memory_mb"] == 128
    )
    api = start_daemon("--threads=8", "--memory-mb=8192", "--max-memory-mb=600")
    assert api.plan(solved_at_once(), memory_mb=600)["memory_mb"] == 600


def test_the_limit_of_an_api_node_does_not_cut_the_jobs_of_its_workers(start_daemon, tmp_path):
    with closing(Nats(tmp_path)) as nats:
        api = start_daemon("--role=api", "--nats", nats.url, "--threads=8", "--memory-mb=8192")
        assert api.submit(point())["memory_mb"] == 256
        assert api.submit(point(), memory_mb=1024)["memory_mb"] == 1024
        api.stop()


def limit_read_after(script, *wrapper):
    """Starts a daemon from a shell that first runs `script`. It stops by itself."""
    command = [*wrapper, "sh", "-ec", f'{script}; exec "$0" --stop-on-eof', BINARY]
    variables = environment(MABRRT_LISTEN="127.0.0.1:0", MABRRT_DATA="none")
    ended = subprocess.run(
        command, env=variables, input="", capture_output=True, text=True, timeout=PATIENCE
    )
    assert ended.returncode == 0, ended.stderr
    events = map(json.loads, ended.stderr.splitlines())
    return next(event for event in events if event["event"] == "start")["memory_mb"]


@pytest.mark.large
@pytest.mark.parametrize("option", ["-v", "-d"])
def test_it_reads_a_limit_of_the_shell(option):
    assert limit_read_after(f"ulimit {option} {700 * 1024}") == 700


@pytest.mark.parametrize(
    ("line", "file"),
    [
        ("0::/", "memory.max"),
        ("0::/", "memory.high"),
        (":memory:", "memory/memory.limit_in_bytes"),
    ],
)
def test_it_reads_the_limit_of_a_control_group_above_its_own(line, file):
    """The groups are plain files here, in a mount namespace that ends with the daemon."""
    unshare = ["unshare", "--map-root-user", "--mount"]
    mount = "mount -t tmpfs none /sys/fs/cgroup"
    if subprocess.run([*unshare, *mount.split()], capture_output=True).returncode != 0:
        pytest.skip("this user may not make a mount namespace")
    if line not in Path("/proc/self/cgroup").read_text():
        pytest.skip("this version of control groups is not in use")
    write = f"mkdir /sys/fs/cgroup/memory; echo {3000 * MEBIBYTE} > /sys/fs/cgroup/{file}"
    assert limit_read_after(f"{mount}; {write}", *unshare) == 3000


# ---- Work ----

EXPORTS = ["frames?limit=2", "plot.svg", "solution?format=csv"]


def plan_a_straight_run(api, system, seconds):
    problem = {"system": system, "start": [0], "goal": {"state": [seconds], "tolerance": 0.1}}
    warm_start = {"states": [[0], [seconds]], "controls": [[1]], "durations": [seconds]}
    return api.plan({"problem": problem, "warm_start": warm_start}, solutions=1)


@pytest.mark.large
def test_exports_have_a_limit_on_work(start_daemon, tmp_path):
    """The solution has 1,000 steps of a wide network, in which x' = u."""
    layers = [numpy.zeros(shape) for shape in ((500, 2), (500, 500), (1, 500))]
    layers[0][0, 1] = layers[1][0, 0] = layers[2][0, 0] = 1
    system = {
        "type": "network",
        "step": 0.001,
        "max_duration": 1,
        "states": [{"name": "x", "min": -1, "max": 20}],
        "controls": [{"name": "u", "min": -1, "max": 1}],
        "layers": [{"weights": packed(layer, "float32", compress=True)} for layer in layers],
    }
    api = start_daemon("--threads=1", MABRRT_DATA=str(tmp_path))
    job = plan_a_straight_run(api, system, 1)
    api.stop()
    api = start_daemon("--max-request-seconds=0.001", MABRRT_DATA=str(tmp_path))
    for export in EXPORTS:
        refusal = api.get(f"/v1/jobs/{job['id']}/{export}")
        assert "--max-request-seconds" in faults_of(refusal)[""]
    assert stopped(api, "work") == len(EXPORTS)


SLOWING_PLUGIN = """
#include <fcntl.h>
#include <unistd.h>
#include "mabrrt_plugin.h"

static const mabrrt_variable state = {"x", -1, 20, .weight = 1}, control = {"u", -1, 1};

static bool create(const mabrrt_plugin_request *asked, mabrrt_plugin_model *out, mabrrt_error *e) {
  *out = (mabrrt_plugin_model){0, &state, &control, 1, 1, .step = 0.001};
  return true;
}

static void destroy(void *model) {}

static void step(void *worker, mabrrt_batch x, mabrrt_batch u, mabrrt_batch next, size_t count) {
  int brake = open(BRAKE, O_WRONLY | O_APPEND);
  if (brake >= 0 && write(brake, ".", 1) == 1 && close(brake) == 0) usleep(3000);
  for (size_t n = 0; n < count; n++) next.values[n] = x.values[n] + 0.001 * u.values[n];
}

const mabrrt_plugin mabrrt_plugin_entry = {1, "Slowed by a file", create, destroy, .step = step};
"""
SLOW_STEPS = 10_000


@pytest.fixture
def slow_job(start_daemon, tmp_path, request):
    """A daemon, the path of a job whose every step now takes 3 ms, and a count of those steps."""
    brake = tmp_path / "brake"
    command = ["cc", "-shared", "-fPIC", f"-I{REPOSITORY}/core/include", f'-DBRAKE="{brake}"']
    command += ["-xc", "-", "-o", tmp_path / "slowing.so"]
    subprocess.run(command, input=SLOWING_PLUGIN, text=True, check=True)
    flags = getattr(request, "param", ())
    api = start_daemon("--threads=1", "--plugins", tmp_path, "--grace-seconds=0.1", *flags)
    job = plan_a_straight_run(api, {"type": "plugin", "name": "slowing"}, SLOW_STEPS / 1000)
    brake.touch()
    return api, f"/v1/jobs/{job['id']}", lambda: brake.stat().st_size


def test_exports_stop_when_their_clients_leave(slow_job):
    api, path, count_steps = slow_job
    for export in EXPORTS[:2]:
        api.send("GET", f"{path}/{export}").close()
    assert eventually(lambda: stopped(api, "client_left") == 2)
    assert count_steps() < SLOW_STEPS


@pytest.mark.large
@pytest.mark.parametrize("slow_job", [["--max-request-seconds=1"]], indirect=True)
def test_the_steps_of_a_plugin_count_as_work(slow_job):
    api, path, count_steps = slow_job
    assert "--max-request-seconds" in faults_of(api.get(f"{path}/plot.svg"))[""]
    assert count_steps() < 400


@pytest.mark.large
@pytest.mark.parametrize("slow_job", [["--stuck-seconds=0.3"]], indirect=True)
def test_a_slow_export_is_not_stuck(slow_job):
    api, path, count_steps = slow_job
    with api.send("GET", f"{path}/plot.svg"):
        assert eventually(lambda: count_steps() > 300)
        assert eventually(lambda: api.get("/healthz").is_success)
        assert count_steps() < SLOW_STEPS / 2 and stopped(api, "work") == 0


def test_an_export_stops_with_the_daemon(slow_job):
    api, path, count_steps = slow_job
    with api.send("GET", f"{path}/plot.svg"):
        assert eventually(count_steps)
        api.stop()
    assert count_steps() < SLOW_STEPS / 2


def test_a_large_job_whose_client_has_left_is_not_built(start_daemon):
    api = start_daemon("--threads=1")
    api.process.send_signal(signal.SIGSTOP)  # or it might be done before we have left
    try:
        api.send("POST", "/v1/jobs", cost_map(3000)).close()
    finally:
        api.process.send_signal(signal.SIGCONT)
    assert eventually(lambda: stopped(api, "client_left") == 1)
    assert (api.get("/v1/jobs").json()["jobs"], api.metric("mabrrt_scenes")) == ([], 0)


def test_requests_that_start_again_take_effect_once(start_daemon):
    api = start_daemon("--threads=1")
    with ThreadPoolExecutor(6) as pool:
        bodies = [seeded(cost_map(1500, n // 2), 1) for n in range(6)]
        jobs = list(pool.map(api.submit, bodies))
    assert {job["id"] for job in api.get("/v1/jobs").json()["jobs"]} == {job["id"] for job in jobs}
    assert api.metric("mabrrt_scenes_built_total") == 3


@pytest.mark.large
def test_a_job_that_no_longer_fits_at_a_restart_fails_alone(start_daemon, tmp_path):
    api = start_daemon("--threads=1", "--data", tmp_path)
    small, large = api.submit(endless()), api.submit(endless(cost_map(4200)))
    api.stop()
    api = start_daemon("--threads=1", "--data", tmp_path, "--memory-mb=100")
    assert "too little memory" in api.wait(large)["stop_detail"]
    assert api.get(f"/v1/jobs/{small['id']}").json()["stop_reason"] is None
    assert status_mb(api, "VmHWM") < 100
