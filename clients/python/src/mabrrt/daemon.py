"""A private daemon, for scripts and notebooks."""

import os
import re
import secrets
import shutil
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Literal

from .aliases import File
from .client import Client
from .errors import NoServer

_STOP_SECONDS = 10


@contextmanager
def local_daemon(
    *,
    threads: int | None = None,
    plugins: File | None = None,
    flags: Sequence[str] = (),
    binary: File | None = None,
    on_interrupt: Literal["return", "raise"] = "return",
) -> Iterator[Client]:
    """Starts a daemon, gives a client of it, and stops it when the block or this process ends.

    The daemon listens on loopback, answers only to this client's token, and keeps nothing on disk.
    `flags` are more of its own. `binary` is by default $MABRRTD, or else `mabrrtd` on the PATH.
    """
    command = [_find(binary), "--listen", "127.0.0.1:0", "--data", "none", "--log-level", "error"]
    command += ["--threads", str(threads)] if threads is not None else []
    command += ["--plugins", os.fspath(plugins)] if plugins is not None else []
    token = secrets.token_hex(24)

    with ExitStack() as stack:
        with tempfile.TemporaryDirectory(prefix="mabrrt-") as folder:
            tokens, log = Path(folder, "tokens"), Path(folder, "log")
            tokens.touch(0o600)
            tokens.write_text(token + "\n")
            daemon = stack.enter_context(_run([*command, "--token-file", str(tokens), *flags], log))
            stack.enter_context(_stop_with_this_process(daemon))
            url = _read_url(daemon, log)
        with Client(url, token=token, retry_seconds=2, on_interrupt=on_interrupt) as client:
            yield client


def _find(binary: File | None) -> str:
    name = os.path.expanduser(binary or os.environ.get("MABRRTD") or "mabrrtd")
    if not (found := shutil.which(name)):
        raise NoServer(f"there is no program {name}; install mabrrtd, or set MABRRTD to its path")
    return found


@contextmanager
def _run(command: list[str], log: Path) -> Iterator["subprocess.Popen[str]"]:
    """In a session of its own, so that Ctrl-C stops a job and not the daemon."""
    environment = {k: v for k, v in os.environ.items() if not k.startswith("MABRRT_")}
    with log.open("w") as errors:
        daemon = subprocess.Popen(
            command,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=errors,
            text=True,
            start_new_session=True,
        )
    with daemon:
        try:
            yield daemon
        finally:
            daemon.terminate()
            try:
                daemon.wait(_STOP_SECONDS)
            except subprocess.TimeoutExpired:
                daemon.kill()


@contextmanager
def _stop_with_this_process(daemon: "subprocess.Popen[str]") -> Iterator[None]:
    """A shell waits for a line from us. If we are killed it gets none, and stops the daemon."""
    command = ["/bin/sh", "-c", 'read -r line || kill "$0"', str(daemon.pid)]
    guard = subprocess.Popen(command, stdin=subprocess.PIPE, start_new_session=True)
    try:
        yield
    finally:
        guard.communicate(b"\n")


def _read_url(daemon: "subprocess.Popen[str]", log: Path) -> str:
    assert daemon.stdout
    if ready := re.fullmatch(r"listening on (\S+)\n", daemon.stdout.readline()):
        return ready[1]
    raise NoServer(f"the daemon did not start: {log.read_text(errors='replace').strip()}")
