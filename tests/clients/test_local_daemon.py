"""The private daemon."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import mabrrt
import pytest
from harness import BINARY, eventually
from problems import PILLAR, QUICK


def is_up(url: str) -> bool:
    try:
        return mabrrt.Client(url, retry_seconds=0).jobs() == []
    except mabrrt.AccessDenied:
        return True
    except mabrrt.NoServer:
        return False


def test_it_is_private_and_leaves_nothing_behind(monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))
    monkeypatch.setenv("MABRRT_TLS_CERT", "meant for another daemon")
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    with mabrrt.local_daemon(threads=1, plugins=BINARY.parent / "plugins") as client:
        result = client.plan(PILLAR, **QUICK)
        assert client.plan(client.example("plugin-boat"), iterations=1).status == "finished"
        with pytest.raises(mabrrt.AccessDenied):
            mabrrt.Client(client.url).jobs()
    assert not is_up(client.url) and not os.listdir(tmp_path)

    assert result.sample(0).states.tolist() == PILLAR["start"]
    with pytest.raises(mabrrt.NoServer, match="this needs the job's daemon"):
        result.svg()


def test_it_says_why_it_did_not_start(monkeypatch):
    with pytest.raises(mabrrt.NoServer, match="--threads"), mabrrt.local_daemon(threads=0):
        pass
    monkeypatch.delenv("MABRRTD")
    monkeypatch.setenv("PATH", str(Path.cwd()))
    with pytest.raises(mabrrt.NoServer, match="set MABRRTD"), mabrrt.local_daemon():
        pass


def test_it_survives_ctrl_c_but_not_its_process():
    script = """
import mabrrt, signal, sys
signal.signal(signal.SIGINT, lambda *_: None)
with mabrrt.local_daemon(threads=1) as client:
    print(client.url, flush=True)
    sys.stdin.readline()
    print(client.plan(client.example("scenario-a"), iterations=1).status, flush=True)
    sys.stdin.readline()
"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
    with subprocess.Popen([sys.executable, "-c", script], process_group=0, **pipes) as python:
        url = python.stdout.readline().strip()
        os.killpg(python.pid, signal.SIGINT)  # as a terminal does
        python.stdin.write("\n")
        assert python.stdout.readline() == "finished\n"
        python.kill()
    assert eventually(lambda: not is_up(url))
