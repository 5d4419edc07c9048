"""What a stored problem has learned reaches a fleet's workers."""

import itertools
from contextlib import closing

import pytest
from fleet import Nats
from harness import eventually
from lessons import Stored, bulky, passes_through, stopped, strayed, teach_a_sequence
from samples import outcome
from test_fleet import becomes_ready, comes_to_have


@pytest.fixture
def join(start_daemon, tmp_path):
    def join(role):
        daemon = start_daemon("--nats", nats.url, "--role", role, "--threads", "1")
        assert becomes_ready(daemon)
        return daemon

    with closing(Nats(tmp_path / "nats")) as nats:
        yield join


def test_a_seeded_sequence_ends_as_it_does_on_one_machine(api, join):
    def story(daemon):
        stored = Stored(daemon)
        jobs = teach_a_sequence(stored)
        learned = stored.lasting()
        stored.forget()
        jobs += [stored.plan(experience=True, start=[0.1, y]) for y in (0.8, 0.82)]
        clusters = [daemon.get(f"/v1/jobs/{job['id']}/clusters").json() for job in jobs]
        families = [each.get("families") for each in clusters]
        assert any(families)
        return learned, families, [(job["experience"], outcome(job)) for job in jobs]

    node, _ = join("api"), join("worker")
    assert story(node) == story(api)


def test_each_lesson_travels_to_a_worker_once(join):
    node, worker = join("api"), join("worker")
    stored = Stored(node)
    stored.report(bulky(stored.plan(), 20_000))
    for _ in range(5):
        assert stored.plan(experience=True)["experience"]["executions"] == 1
    assert 1 < worker.metric('mabrrt_nats_bytes_total{direction="in"}') / (24 * 20_000) < 1.2


def test_a_job_that_spans_workers_compares_cost_and_risk(join):
    node, workers = join("api"), [join("worker"), join("worker")]
    stored = Stored(node)
    first = stored.plan(budget={"iterations": 2000})
    stored.report(strayed(first))
    stored.report(stopped(first))

    running = stored.submit_endless(experience=True, workers=2)
    assert all(comes_to_have(worker, 1) for worker in workers)
    path = f"/v1/jobs/{running['id']}"
    assert eventually(lambda: node.get(path).json()["stats"]["iterations"] > 4000)
    job = node.cancel(running)
    assert not passes_through(job, stopped(first)["states"][-1])
    scores = [each["cost"] + each["risk"] for each in job["improvements"]]
    assert all(a > b for a, b in itertools.pairwise(scores))
    assert scores[-1] == job["best"]["cost"] + job["best"]["risk"]
