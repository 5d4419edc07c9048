"""A fleet whose links are slow, or keep breaking."""

import json
import socket
import struct
from contextlib import ExitStack, closing
from uuid import uuid4

import numpy
import pytest
from fleet import Nats, SlowLink
from harness import PATIENCE, eventually
from lessons import Stored, bulky
from samples import endless, on_a_grid, point, seeded
from test_fleet import becomes_ready, comes_to_have

RECEIVED = 'mabrrt_nats_bytes_total{direction="in"}'
MAP = on_a_grid(numpy.zeros((600, 600)))  # 480 kB


@pytest.fixture
def nats(tmp_path):
    with closing(Nats(tmp_path / "nats")) as nats:
        yield nats


@pytest.fixture
def slow_link(nats):
    with ExitStack() as stack:
        yield lambda *limits: stack.enter_context(closing(SlowLink(nats, *limits)))


@pytest.fixture
def join(nats, start_daemon):
    def join(role, link=nats, threads=1):
        daemon = start_daemon("--nats", link.url, "--role", role, "--threads", str(threads))
        assert becomes_ready(daemon)
        return daemon

    return join


def in_tiny_steps(count):
    """A job whose warm start, and so its solution, has so many edges."""
    step = 0.8 / count
    system = {"type": "single_integrator", "step": step, "max_duration": step}
    states = [[0.1 + i * step, 0.5] for i in range(count + 1)]
    warm_start = {"states": states, "controls": [[1, 0]] * count, "durations": [step] * count}
    return seeded(point(system=system), 1, warm_start=warm_start)


def claim_and_vanish(nats, node, worker):
    """As a worker does whose assignment never reaches it."""
    head = json.dumps({"call": "claim", "worker": worker, "kind": "any", "threads": 1}).encode()
    message = struct.pack("<Q", len(head)) + head + bytes(5 * 8)
    piece = struct.pack("<2Q", 0, len(message)) + message
    subject = f"mabrrt.v1.node.{node.logged('start')[0]['fleet_id']}"
    with socket.create_connection(("127.0.0.1", nats.port), PATIENCE) as connection:
        publish = f"CONNECT {{}}\r\nPUB {subject} mabrrt.v1.answer.{worker} {len(piece)}\r\n"
        connection.sendall(publish.encode() + piece + b"\r\nPING\r\n")
        assert any(line == b"PONG\r\n" for line in connection.makefile("rb"))


# Both stories must outlast a lease, so they share that time.
@pytest.mark.large
def test_a_slow_scene_keeps_its_leases_while_assignments_that_never_arrive_fail_their_job(
    join, slow_link, start_daemon, tmp_path
):
    with closing(Nats(tmp_path / "other")) as other:
        deserted = join("api", other)
        doomed = deserted.submit(endless(workers=3))
        assert eventually(lambda: deserted.logged("start"))
        while deserted.metric('mabrrt_shifts{role="api"}') < 3:  # one that comes early gets none
            claim_and_vanish(other, deserted, uuid4().hex)

        node = join("api")
        jobs = [node.submit(seeded(MAP | {"start": [0.1, y]})) for y in (0.4, 0.5)]
        worker = join("worker", slow_link(50_000), threads=2)
        assert [(job["solved"], job["restarts"]) for job in map(node.wait, jobs)] == [(True, 0)] * 2
        assert node.metric("mabrrt_shifts_lost_total") == 0
        assert "connection is lost" not in worker.log()

        ended = deserted.wait(doomed)
        assert (ended["status"], "never arrived" in ended["stop_detail"]) == ("failed", True)


@pytest.mark.large
def test_lessons_do_not_pile_up_on_a_slow_link(join, slow_link):
    link = slow_link(400_000)
    node, worker = join("api"), join("worker", link)
    stored = Stored(node)
    stored.report(bulky(stored.plan(), 25_000))
    assert stored.plan(experience=True)["experience"]["executions"] == 1
    assert link.longest_queue["down"] < 450_000 < 600_000 < worker.metric(RECEIVED)


def test_neither_do_assignments_and_reports_on_a_nodes_slow_link(join, slow_link):
    link = slow_link(300_000)
    node, _ = join("api", link), join("worker")
    assert node.plan(in_tiny_steps(9500))["solved"]
    assert max(link.longest_queue.values()) < 320_000 < 350_000 < node.metric(RECEIVED)


@pytest.mark.large
def test_a_job_whose_scene_keeps_breaking_off_fails_with_the_reason(join, slow_link):
    node, _ = join("api"), join("worker", slow_link(5e6, 100_000))
    job = node.plan(seeded(MAP))
    assert job["status"] == "failed"
    assert "scene did not arrive, since the link to it kept breaking" in job["stop_detail"]


def test_a_worker_that_is_stopped_during_a_fetch_hands_the_job_back(join, slow_link):
    node, worker = join("api"), join("worker", slow_link(50_000))
    job = node.submit(seeded(on_a_grid(numpy.zeros((1500, 1500)))))
    assert comes_to_have(worker, 1) and eventually(lambda: worker.metric(RECEIVED) > 30_000)
    worker.stop()
    join("worker")
    assert (node.wait(job)["solved"], node.metric("mabrrt_shifts_lost_total")) == (True, 0)
