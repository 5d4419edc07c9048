"""Fixtures for the tests of the Python package, its command and the curl scripts.

They all talk to the real daemon, which MABRRTD names.
"""

import os
import signal
import socket
from collections.abc import Iterator
from contextlib import ExitStack, closing
from pathlib import Path

import mabrrt
import pytest
from contract import REPOSITORY
from harness import BINARY, Daemon
from mabrrt import interrupts
from proxy import Proxy


@pytest.fixture(autouse=True)
def clean_slate(monkeypatch, tmp_path, dead_url) -> Iterator[None]:
    """An empty folder, none of the developer's settings, and a Ctrl-C that works."""
    for name in os.environ:
        if name.upper().endswith("_PROXY") or name in ("MABRRT_TOKEN", "MABRRT_URL", "NO_COLOR"):
            monkeypatch.delenv(name)
    monkeypatch.setattr("mabrrt.address.DEFAULT_URL", dead_url)
    monkeypatch.setenv("MABRRTD", str(BINARY))
    monkeypatch.setenv("PYTHONPATH", str(Path(mabrrt.__file__).parents[1]))
    monkeypatch.setenv("MPLBACKEND", "agg")
    monkeypatch.setattr(interrupts, "_last_time", float("-inf"))
    monkeypatch.chdir(tmp_path)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.fixture(scope="session")
def shared_daemon() -> Iterator[Daemon]:
    with closing(Daemon("--threads", "1")) as daemon:
        yield daemon


@pytest.fixture
def api(shared_daemon, monkeypatch) -> Iterator[Daemon]:
    """A daemon with one planning thread, which MABRRT_URL names."""
    monkeypatch.setenv("MABRRT_URL", shared_daemon.url)
    yield shared_daemon
    shared_daemon.cancel_all()


@pytest.fixture
def client(api) -> Iterator[mabrrt.Client]:
    with mabrrt.Client() as client:
        yield client


@pytest.fixture
def proxy(api) -> Iterator[Proxy]:
    with closing(Proxy(api.url)) as proxy:
        yield proxy


@pytest.fixture
def start_daemon():
    with ExitStack() as stack:
        yield lambda *flags: stack.enter_context(closing(Daemon("--threads", "1", *flags)))


@pytest.fixture
def guarded(start_daemon, monkeypatch) -> str:
    """Starts a daemon that wants a token, which this returns. MABRRT_URL names it."""
    token = "0123456789abcdef-rover"
    Path("tokens").touch(0o600)
    Path("tokens").write_text(f"rover: {token}\n")
    monkeypatch.setenv("MABRRT_URL", start_daemon("--token-file", "tokens").url)
    return token


@pytest.fixture
def dead_url() -> Iterator[str]:
    """A port that we hold, and on which nothing listens."""
    with socket.socket() as holder:
        holder.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{holder.getsockname()[1]}"


@pytest.fixture(scope="session")
def data_file():
    """Finds a file in the test data, or skips the test."""
    folder = REPOSITORY / os.environ.get("MABRRT_TEST_DATA", "../shared/data")

    def find(name: str) -> Path:
        if not (folder / name).exists():
            pytest.skip(f"{name} is not in {folder}; set MABRRT_TEST_DATA")
        return folder / name

    return find
