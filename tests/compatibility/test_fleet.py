"""A release's daemon and today's in one fleet, in either role."""

from contextlib import ExitStack, closing

import httpx
import numpy
import pytest
from fleet import Nats
from harness import BINARY, PATIENCE, WAIT, body_of
from lessons import strayed
from samples import on_a_grid, point, seeded, warned

from tests.compatibility.releases import daemon_of
from tests.install.outside import serve

# The first test compiles the released daemon.
pytestmark = pytest.mark.timeout(900)

MAP = on_a_grid(numpy.zeros((500, 500)), name="hall")
MAP_BYTES = len(MAP["world"]["grid"]["data"]["base64"])
STARTS = [[0.1, 0.5], [0.1, 0.5], [0.1, 0.2]]


@pytest.fixture
def join(tmp_path):
    """Starts a daemon in the fleet, and returns a client of it."""
    with ExitStack() as stack:
        nats = stack.enter_context(closing(Nats(tmp_path / "nats")))

        def join(binary, role):
            flags = ["--listen", "127.0.0.1:0", "--threads", "1", "--data", "none"]
            url = stack.enter_context(serve([binary, *flags, "--nats", nats.url, "--role", role]))
            return stack.enter_context(
                httpx.Client(base_url=url, timeout=2 * PATIENCE, trust_env=False)
            )

        yield join


def plan_each_start(node):
    for start in STARTS:
        job = body_of(node.post("/v1/jobs", json=seeded(MAP | {"start": start}), headers=WAIT), 200)
        assert job["solved"] and job["best"]["states"][0] == start


def metric(daemon, sample):
    return float(daemon.get("/metrics").text.split(f"\n{sample} ")[1].split()[0])


def test_a_released_worker_serves_todays_node_and_gets_each_problem_once(release, join):
    node, worker = join(BINARY, "api"), join(daemon_of(release), "worker")
    plan_each_start(node)
    assert metric(worker, 'mabrrt_nats_bytes_total{direction="in"}') < 2.5 * MAP_BYTES


def test_todays_worker_serves_a_released_node_and_builds_the_scene_once(release, join):
    node, worker = join(daemon_of(release), "api"), join(BINARY, "worker")
    plan_each_start(node)
    assert metric(worker, "mabrrt_scenes_built_total") == 1


def test_a_released_worker_says_that_it_ignored_motions_and_never_ignores_executions(release, join):
    node, _ = join(BINARY, "api"), join(daemon_of(release), "worker")
    problem = body_of(node.post("/v1/problems", json=point()), 201)["id"]
    request = {"problem_id": problem, "experience": True, "budget": {"solutions": 1}}
    first, second = (body_of(node.post("/v1/jobs", json=request, headers=WAIT), 200) for _ in "ab")
    assert (warned(first), warned(second)) == ({}, {"experience_unused": ""})

    body_of(node.post(f"/v1/problems/{problem}/executions", json=strayed(first)), 201)
    waiting = node.post("/v1/jobs", json=request).headers["Location"]
    assert body_of(node.post("/v1/jobs", json=seeded(point()), headers=WAIT), 200)["solved"]
    assert node.get(waiting).json()["status"] == "queued"
    join(BINARY, "worker")
    assert "risk" in node.get(waiting, headers=WAIT).json()["best"]
