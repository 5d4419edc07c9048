"""A thread that is stuck shows in the log, the metrics and the probes, until it gets free."""

import os
import sqlite3
import struct
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial

import pytest
from harness import eventually
from samples import ENDLESS, point

SOON = ("--stuck-seconds", "0.2")
SLIDER = {
    "system": {
        "type": "simulator",
        "handle": 1,
        "step": 0.1,
        "states": [{"name": "x", "min": -9, "max": 9}],
        "controls": [{"name": "u", "min": -1, "max": 1}],
    },
    "start": [0],
    "goal": {"state": [3], "tolerance": 0.1},
}


def assert_stuck_until(api, thread, release):
    metric = f'mabrrt_stuck_threads{{thread="{thread}"}}'
    probes = ("/healthz", "/readyz")
    try:
        assert eventually(lambda: api.metric(metric) > 0)
        assert eventually(lambda: all("is stuck" in api.get(each).text for each in probes))
        assert eventually(lambda: any(line["level"] == "error" for line in api.logged("stuck")))
    finally:
        release()
    assert eventually(lambda: api.metric(metric) == 0)
    assert eventually(lambda: all(api.get(each).is_success for each in probes))


def answer_calls(calls, replies, may_answer):
    """The simulator of SLIDER, as server/base/parent.h has it."""
    with open(calls, "rb") as asked, open(replies, "wb", buffering=0) as answers:
        while header := asked.read(40):
            count = struct.unpack("5Q", header)[2]
            numbers = struct.unpack(f"{2 * count}d", asked.read(16 * count))
            results = [numbers[row] + 0.1 * numbers[count + row] for row in range(count)]
            may_answer.wait()
            answers.write(struct.pack(f"Q{count}d", 0, *results))


@pytest.fixture
def may_answer():
    return threading.Event()


@pytest.fixture
def with_simulator(start_daemon, monkeypatch, may_answer):
    (calls, its_calls), (its_replies, replies) = os.pipe(), os.pipe()
    with monkeypatch.context() as patch:
        inheriting = partial(subprocess.Popen, pass_fds=(its_calls, its_replies))
        patch.setattr(subprocess, "Popen", inheriting)
        pipes = ("--simulator-calls", str(its_calls), "--simulator-replies", str(its_replies))
        api = start_daemon(*pipes, *SOON, "--threads", "1")
    os.close(its_calls)
    os.close(its_replies)
    threading.Thread(target=answer_calls, args=(calls, replies, may_answer), daemon=True).start()
    return api


def test_a_task_and_then_a_worker_that_wait_for_a_simulator(with_simulator, may_answer):
    api = with_simulator
    with ThreadPoolExecutor() as threads:
        submission = threads.submit(api.submit, {"problem": SLIDER, "budget": ENDLESS})
        assert_stuck_until(api, "task", may_answer.set)
    job = submission.result()
    may_answer.clear()
    assert_stuck_until(api, "worker", may_answer.set)
    assert api.cancel(job)["status"] == "cancelled"


def test_a_dispatcher_that_waits_for_the_store(start_daemon, tmp_path):
    api = start_daemon("--data", tmp_path, *SOON)
    with closing(sqlite3.connect(tmp_path / "mabrrt.sqlite", timeout=60)) as database:
        database.execute("BEGIN IMMEDIATE")
        with ThreadPoolExecutor() as threads:
            threads.submit(api.post, "/v1/jobs?seconds=0.01", json=point())
            assert_stuck_until(api, "dispatcher", database.rollback)
