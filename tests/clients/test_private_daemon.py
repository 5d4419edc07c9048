"""`mabrrt.plan`, the daemon that it starts, and when the command starts one."""

import copy
import json
import os
import pickle
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import mabrrt
import pytest
from harness import eventually
from mabrrt import private
from mabrrt.cli import main
from problems import ENDLESS, PILLAR, QUICK, flags, saved

PRELUDE = f"""
import mabrrt, os, sys, threading, time
PILLAR, QUICK, ENDLESS = {PILLAR}, {QUICK}, {ENDLESS}
def tell_daemon():
    print(mabrrt.private._running_daemon()._process.pid, flush=True)
"""


@pytest.fixture(autouse=True)
def no_daemon_yet():
    yield
    if private._daemon:
        private._daemon.stop()


def daemon_pid() -> int:
    return private._running_daemon()._process.pid


def is_alive(pid: int) -> bool:
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
    except OSError:
        return False


@contextmanager
def python(script: str):
    """In a process group of its own, as in a terminal. It must print no warning."""
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    command = [sys.executable, "-W", "error::ResourceWarning", "-c", PRELUDE + script]
    with subprocess.Popen(command, process_group=0, text=True, bufsize=1, **pipes) as process:
        try:
            yield process
        finally:
            process.kill()
            process.stdin.close()
        errors = process.stderr.read()
        assert "Traceback" not in errors and "ResourceWarning" not in errors


def test_it_plans_as_a_server_does_and_asks_none(client):
    on_server = client.plan(PILLAR, **QUICK)
    result = mabrrt.plan(PILLAR, **QUICK)
    assert result.solved and result.edges == on_server.edges
    assert client.jobs(1)[0].id == on_server.id


def test_a_result_does_all_that_a_clients_does():
    result = mabrrt.plan(saved("pillar.json", PILLAR), **QUICK)
    for name in "path.csv", "path.svg", "path.png":
        result.save(name)
    assert result.families()
    assert copy.deepcopy(result).svg() == Path("path.svg").read_text()
    with mabrrt.private_client() as client:
        assert client.check(PILLAR, "path.csv").valid
        assert client.token.encode() not in pickle.dumps(result)
        with mabrrt.Replanner(client, PILLAR, warm_start=result) as replanner:
            assert replanner.plan(result.sample(0.5).states, **QUICK).cost < result.cost
    assert mabrrt.plan(PILLAR, warm_start=result.id, **QUICK).cost <= result.cost


def test_threads_share_one_daemon_which_outlives_them():
    with ThreadPoolExecutor(4) as pool:
        ids = {result.id for result in pool.map(lambda _: mabrrt.plan(PILLAR, **QUICK), range(8))}
    assert {job.id for job in mabrrt.private_client().jobs()} == ids


def test_it_wants_a_token_that_others_cannot_see():
    client = mabrrt.private_client()
    with pytest.raises(mabrrt.AccessDenied):
        mabrrt.Client(client.url).jobs()
    for name in "cmdline", "environ":
        assert client.token.encode() not in Path(f"/proc/{daemon_pid()}/{name}").read_bytes()


def test_a_daemon_that_dies_is_reported_and_replaced(monkeypatch):
    monkeypatch.setattr("mabrrt.daemon._RETRY_SECONDS", 0.2)
    client, pid = mabrrt.private_client(), daemon_pid()
    with ThreadPoolExecutor(1) as pool:
        planning = pool.submit(mabrrt.plan, PILLAR, **ENDLESS)
        assert eventually(client.jobs)
        os.kill(pid, signal.SIGKILL)
        with pytest.raises(mabrrt.NoServer, match=r"private daemon has ended: .*signal 9"):
            planning.result()
    assert mabrrt.plan(PILLAR, **QUICK).solved


@pytest.mark.parametrize(
    "end", ["pass", "os.kill(os.getpid(), 9)", "os.execlp('cat', 'cat')"], ids=str
)
def test_it_ends_with_its_process_even_during_a_job(end):
    script = f"mabrrt.private_client().submit(PILLAR, **ENDLESS)\ntell_daemon()\n{end}"
    with python(script) as process:
        pid = int(process.stdout.readline())
        assert eventually(lambda: not is_alive(pid))


def test_a_forked_child_has_its_own_and_neither_stops_nor_holds_its_parents():
    script = """
result = mabrrt.plan(PILLAR, **QUICK)
if os.fork() == 0:
    sys.exit(0)
os.wait()
assert result.svg()
tell_daemon()
if os.fork() == 0:
    assert result.svg() and mabrrt.plan(PILLAR, **QUICK).edges == result.edges
    tell_daemon()
sys.stdin.read()
"""
    with python(script) as process:
        parents, childs = int(process.stdout.readline()), int(process.stdout.readline())
        process.kill()
        assert eventually(lambda: not is_alive(parents)) and is_alive(childs)
    assert eventually(lambda: not is_alive(childs))


def test_forked_children_can_share_their_parents_client():
    script = """
import multiprocessing
client = mabrrt.private_client()
client.jobs()
def plan(seed):
    return client.plan(PILLAR, **QUICK | {"seed": seed})
with multiprocessing.get_context("fork").Pool(4) as pool:
    results = pool.map(plan, range(24), chunksize=1)
print([result.job["seed"] for result in results if result.svg()])
"""
    with python(script) as process:
        assert process.stdout.readline() == f"{list(range(24))}\n"


def test_ctrl_c_stops_the_job_and_not_the_daemon():
    script = """
def tell_when_solved():
    while not any(job.cost for job in mabrrt.private_client().jobs()):
        time.sleep(0.01)
    tell_daemon()
threading.Thread(target=tell_when_solved).start()
result = mabrrt.plan(PILLAR, **ENDLESS)
print(result.status, result.solved, mabrrt.plan(PILLAR, **QUICK).status)
tell_daemon()
"""
    with python(script) as process:
        pid = process.stdout.readline()
        os.killpg(process.pid, signal.SIGINT)  # as a terminal or a notebook does
        assert process.stdout.read() == f"cancelled True finished\n{pid}"


def test_it_starts_in_a_process_with_no_standard_streams():
    script = "os.closerange(0, 3)\nos._exit(7 if mabrrt.plan(PILLAR, **QUICK) else 1)"
    with python(script) as process:
        assert process.wait() == 7


def test_a_program_that_is_no_daemon_is_named(monkeypatch):
    Path("broken").write_text("#!/bin/sh\necho no such library >&2\nexit 127\n")
    Path("broken").chmod(0o755)
    monkeypatch.setenv("MABRRTD", "./broken")
    with pytest.raises(mabrrt.NoServer, match=r"no such library \(exit status 127\)"):
        mabrrt.plan(PILLAR)
    Path("broken").write_text("no program")
    with pytest.raises(mabrrt.NoServer, match=r"cannot run \./broken"):
        mabrrt.plan(PILLAR)


# ---- The command, whose default address is one of ours -------------------------------------------


def plan(*words: str) -> int:
    return main(["plan", str(saved("a.json", PILLAR)), *flags(QUICK), *words])


def test_the_command_needs_no_server(capsys):
    assert plan("-o", "a.csv", "-o", "a.svg") == 0
    assert main(["check", "a.json", "a.csv"]) == 0
    assert main(["examples"]) == 0
    assert capsys.readouterr().err == ""


def test_the_command_uses_a_daemon_at_the_default_address(client, monkeypatch, capsys):
    monkeypatch.delenv("MABRRT_URL")
    monkeypatch.setattr("mabrrt.address.DEFAULT_URL", client.url)
    assert plan("--json") == 0
    assert json.loads(capsys.readouterr().out)["id"] == client.jobs(1)[0].id


def test_the_command_does_not_go_round_a_daemon_that_refuses(guarded, monkeypatch):
    monkeypatch.setattr("mabrrt.address.DEFAULT_URL", os.environ["MABRRT_URL"])
    monkeypatch.delenv("MABRRT_URL")
    assert (plan(), plan("--token", guarded)) == (4, 0)


@pytest.mark.parametrize("body", [b"<html>", b'{"status": "ok"}', b"[]"])
def test_the_command_passes_over_another_program_at_the_default_address(monkeypatch, body):
    class Stranger(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.end_headers()
            self.wfile.write(body)

    with HTTPServer(("127.0.0.1", 0), Stranger) as server:
        threading.Thread(target=server.handle_request, daemon=True).start()
        monkeypatch.setattr("mabrrt.address.DEFAULT_URL", f"http://127.0.0.1:{server.server_port}")
        assert plan() == 0


def test_what_needs_a_server_gets_no_private_daemon(dead_url, monkeypatch, capsys):
    statuses = [
        main(["jobs"]),
        main(["plan", "--problem", "abc"]),
        plan("--detach"),
        plan("--warm-start", "a" * 32),
        plan("--replaces", "a" * 32),
        plan("--url", dead_url),
    ]
    monkeypatch.setenv("MABRRT_URL", dead_url)
    assert [*statuses, plan()] == [3] * 7
    assert capsys.readouterr().err.count(f"no daemon at {dead_url}") == 7
