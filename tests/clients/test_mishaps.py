"""Lost requests, dropped streams, restarts and Ctrl-C, for both clients."""

import asyncio
import json
import re
import signal
import threading

import mabrrt
import pytest
from harness import eventually
from problems import ENDLESS, PILLAR, QUICK
from proxy import after, answer, cut_reply, lose_reply, lose_request

SUBMIT, EVENTS, WAIT = "^POST /v1/jobs[? ]", "^GET \\S+/events", "Prefer: wait"
IMPROVING = QUICK | {"algorithm": "ao-rrt", "iterations": 3000}


class Blocking:
    def __init__(self, url, **settings):
        self.client = mabrrt.Client(url, **settings)

    def plan(self, **options):
        return self.client.plan(PILLAR, **options)

    def follow(self, id, on_each=lambda: None):
        return [on_each() or improvement for improvement in self.client.job(id)]


class Asyncio:
    def __init__(self, url, **settings):
        self.connect = lambda: mabrrt.AsyncClient(url, **settings)

    def plan(self, **options):
        async def run():
            async with self.connect() as client:
                return await client.plan(PILLAR, **options)

        return asyncio.run(run())

    def follow(self, id, on_each=lambda: None):
        async def run():
            async with self.connect() as client:
                return [on_each() or improvement async for improvement in client.job(id)]

        return asyncio.run(run())


@pytest.fixture(params=[Blocking, Asyncio])
def form(request):
    return request.param


def test_a_retried_submit_makes_no_second_job(form, proxy, client):
    before = len(client.jobs(None))
    proxy.on(SUBMIT, lose_request, lose_reply, cut_reply(b'"id"'), answer(502))
    result = form(proxy.url).plan(**QUICK)
    assert len(proxy.seen(SUBMIT)) == 5
    assert len(client.jobs(None)) == before + 1 and client.jobs(1)[0].id == result.id


def test_a_wait_and_a_download_are_retried(form, proxy):
    proxy.on(WAIT, lose_reply)
    proxy.on("format=steps", cut_reply(b"states"))
    assert form(proxy.url).plan(**QUICK).states[0].tolist() == PILLAR["start"]


def test_a_dropped_stream_resumes_with_nothing_lost_or_repeated(form, proxy, client):
    result = client.plan(PILLAR, **IMPROVING)
    proxy.on(
        EVENTS,
        cut_reply(rb"improvement\n.*?\n\n"),  # after an event
        cut_reply(rb'improvement\n.*?\n\n.*?"cost": ?\d'),  # in the number of the one after next
        answer(503),
        cut_reply(rb"\r\n\r\n"),  # before any
        cut_reply(rb'done\n.*?"best"'),
    )
    assert len(result.improvements) >= 3
    assert form(proxy.url).follow(result.id) == result.improvements
    resumed = [int(re.search(r"Last-Event-ID: (\d+)", head)[1]) for head in proxy.seen(EVENTS)[1:]]
    assert resumed == [3, 4, 4, 4, 2 + len(result.improvements)]


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGKILL])
def test_a_stream_outlasts_a_restart(form, stop, start_daemon, proxy):
    daemons = [start_daemon("--data", "store")]
    proxy.target = daemons[0].url  # so that the second daemon needs no fixed port
    job = mabrrt.Client(proxy.url).submit(PILLAR, **ENDLESS)

    def restart_and_cancel():
        daemons.append(start_daemon("--data", "store"))
        proxy.target = daemons[1].url
        job.cancel()

    def on_each():
        if daemons[0].process.poll() is None:
            proxy.on(EVENTS, lose_request, after(restart_and_cancel))
            daemons[0].kill(stop)

    improvements = form(proxy.url).follow(job.id, on_each)
    result = job.wait()
    assert result.job["restarts"] == 1 and improvements == result.improvements


def test_a_daemon_that_never_was_fails_at_once(form, dead_url):
    with pytest.raises(mabrrt.NoServer, match=f"no daemon at {dead_url}"):
        form(dead_url, retry_seconds=10**6).plan(**QUICK)


def test_a_daemon_that_stays_away_is_given_up(form, proxy, client):
    id = client.plan(PILLAR, **QUICK).id
    proxy.on(EVENTS, *[cut_reply(rb"\r\n\r\n")] * 100)
    with pytest.raises(mabrrt.NoServer, match="lost the daemon"):
        form(proxy.url, retry_seconds=0.05).follow(id)


def test_a_daemon_that_has_forgotten_the_job_ends_the_stream(form, api):
    with pytest.raises(mabrrt.NotFound):
        form(api.url).follow("0" * 32)


def test_a_full_queue_is_reported_once_patience_ends(form, start_daemon):
    url = start_daemon("--max-queue", "1").url
    with mabrrt.Client(url).submit(PILLAR, **ENDLESS), pytest.raises(mabrrt.ServerError) as caught:
        form(url, retry_seconds=0.05).plan(**QUICK)
    assert caught.value.status == 429


def refusal(status):
    return answer(status, '{"detail": "no"}', "application/problem+json")


def test_a_batch_that_is_refused_midway_leaves_no_job_running(proxy, client):
    proxy.on(SUBMIT, after(list), after(list), refusal(500), refusal(500))
    with pytest.raises(mabrrt.ServerError):
        mabrrt.Client(proxy.url).plan_batch([PILLAR] * 3, **ENDLESS)
    assert [client.job(job.id).wait().status for job in client.jobs(2)] == ["cancelled"] * 2


def test_a_batch_waits_for_its_own_jobs_when_the_queue_stays_full(proxy):
    proxy.on(SUBMIT, after(list), after(list), refusal(429))
    starts = [[0.5, y / 10] for y in range(1, 6)]
    problems = [PILLAR | {"start": start} for start in starts]
    results = mabrrt.Client(proxy.url, retry_seconds=0).plan_batch(problems, **QUICK)
    assert [result.states[0].tolist() for result in results] == starts
    keys = {re.search(r"Idempotency-Key: (\w+)", head)[1] for head in proxy.seen(SUBMIT)}
    assert len(keys) == len(problems)


@pytest.mark.parametrize("status", [200, 301, 404, 501])
def test_another_program_on_the_port_is_no_server(proxy, status):
    proxy.on(SUBMIT, answer(status, "<html>"))
    with pytest.raises(mabrrt.NoServer, match="not as mabrrtd does"):
        Blocking(proxy.url).plan(**QUICK)


def test_a_job_that_improves_during_a_peek_stays_consistent(proxy, client):
    result = client.plan(PILLAR, **IMPROVING)
    earlier = client.plan(PILLAR, solutions=1, **IMPROVING).job | {"id": result.id}
    proxy.on(f"{result.id} ", answer(200, json.dumps(earlier), "application/json"))
    seen = mabrrt.Client(proxy.url).job(result.id).peek()
    assert seen.cost == result.cost == pytest.approx(client.check(PILLAR, seen).cost)


# ---- Ctrl-C --------------------------------------------------------------------------------------


def press_ctrl_c():
    signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)


def once_solved(client):
    """Presses Ctrl-C when a job that is running has a solution."""

    def press():
        eventually(lambda: any(j.solved and j.status == "running" for j in client.jobs(5)))
        press_ctrl_c()

    return after(press)


def test_ctrl_c_cancels_and_keeps_the_best(proxy, client, caplog):
    proxy.on(WAIT, once_solved(client))
    result = mabrrt.Client(proxy.url).plan(PILLAR, **ENDLESS)
    assert result.status == "cancelled" and client.check(PILLAR, result)
    assert "keeping the best" in caplog.text


def test_ctrl_c_can_go_on_up_and_does_the_second_time(proxy, client, monkeypatch):
    monkeypatch.setattr(mabrrt.interrupts, "_TWICE_SECONDS", 10**6)
    for on_interrupt in "raise", "return":
        proxy.on(WAIT, once_solved(client))
        with pytest.raises(KeyboardInterrupt):
            mabrrt.Client(proxy.url, on_interrupt=on_interrupt).plan(PILLAR, **ENDLESS)
        assert client.jobs(1)[0].status == "cancelled"


def test_ctrl_c_before_the_id_is_known_leaves_no_job_running(proxy, client):
    before = len(client.jobs(None))
    proxy.on(SUBMIT, lambda forward, send: (lose_reply(forward, send), press_ctrl_c()))
    with pytest.raises(KeyboardInterrupt):
        mabrrt.Client(proxy.url).submit(PILLAR, **ENDLESS)
    assert len(client.jobs(None)) == before + 1
    assert client.job(client.jobs(1)[0].id).wait().status == "cancelled"


def test_ctrl_c_cancels_a_whole_batch(proxy, client):
    proxy.on(WAIT, once_solved(client))
    results = mabrrt.Client(proxy.url).plan_batch([PILLAR] * 3, **ENDLESS)
    assert [result.status for result in results] == ["cancelled"] * 3
    assert [result.solved for result in results] == [True, False, False]


def test_ctrl_c_ends_the_loop_over_our_job_but_not_anothers(proxy, client):
    job = mabrrt.Client(proxy.url).submit(PILLAR, **ENDLESS)
    proxy.on(EVENTS, once_solved(client), once_solved(client))
    with pytest.raises(KeyboardInterrupt):
        list(mabrrt.Client(proxy.url).job(job.id))
    assert job.peek().status == "running"
    assert list(job) == job.wait().improvements and job.wait().status == "cancelled"


def test_ctrl_c_is_not_swallowed_if_the_daemon_cannot_be_told(proxy, client):
    proxy.on(WAIT, once_solved(client))
    proxy.on("/cancel", *[lose_request] * 100)
    with pytest.raises(KeyboardInterrupt):
        mabrrt.Client(proxy.url, retry_seconds=0.05).plan(PILLAR, **ENDLESS)
