"""A daemon that belongs to this process.

It listens on loopback, and answers only to a token that it reads from a pipe. It has a session of
its own, so that Ctrl-C stops a job and not the daemon. Its standard input is a pipe that only we
hold: however we end, the system closes that, and the daemon stops.
"""

import atexit
import os
import re
import secrets
import shutil
import signal
import subprocess
import tempfile
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Literal

from typing_extensions import Self

from .address import private_tokens
from .aliases import File
from .callbacks import Channel
from .client import Client
from .errors import NoServer

OnInterrupt = Literal["return", "raise"]

_PACKAGED = Path(__file__).with_name("bin") / "mabrrtd"  # the client alone has none
_FLAGS = "--listen", "127.0.0.1:0", "--data", "none", "--log-level", "error"
_STOP_SECONDS = 10
_RETRY_SECONDS = 2

# Held while a daemon starts, and across a fork, so that a child knows of every pipe that it got.
starting = threading.RLock()
_ours: set["Daemon"] = set()


class Daemon:
    """It is ready for requests once it has been made."""

    def __init__(self, flags: Sequence[str] = (), *, binary: File | None = None) -> None:
        program = _find(binary)
        self._url = ""
        self._logged = b""
        self._token = secrets.token_hex(24)
        with starting:
            self._spawn(program, flags)
            _ours.add(self)
        try:
            self._url = self._read_url()
        except BaseException:
            self.stop()
            raise
        private_tokens[self._url] = self._token

    @property
    def is_running(self) -> bool:
        """False in a forked child, to which it does not belong."""
        return self._process.poll() is None

    def client(self, on_interrupt: OnInterrupt = "return") -> Client:
        return Client(
            self._url, token=self._token, retry_seconds=_RETRY_SECONDS, on_interrupt=on_interrupt
        )

    def last_words(self) -> str:
        """Once it has ended: its log, and how it ended."""
        self.stop()
        status, log = self._process.returncode, self._logged.decode(errors="replace").strip()
        cause = f"signal {-status}, {signal.strsignal(-status)}" if status < 0 else None
        return f"{log} ({cause or f'exit status {status}'})".lstrip()

    def stop(self) -> None:
        self._process.terminate()
        try:
            self._process.wait(_STOP_SECONDS)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
        with starting:
            if self in _ours:
                self._log.seek(0)
                self._logged = self._log.read()
                private_tokens.pop(self._url, None)
                self._disown()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def _spawn(self, program: str, flags: Sequence[str]) -> None:
        environment = {k: v for k, v in os.environ.items() if not k.startswith("MABRRT_")}
        self._log = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        self._channel = Channel()
        with _pipe_holding(self._token) as tokens, self._channel.lent() as (calls, replies):
            # An older daemon would refuse these as flags.
            environment |= {
                "MABRRT_STOP_ON_EOF": "1",
                "MABRRT_SIMULATOR_CALLS": str(calls),
                "MABRRT_SIMULATOR_REPLIES": str(replies),
            }
            try:
                self._process = subprocess.Popen(
                    [program, *_FLAGS, "--token-file", f"/dev/fd/{tokens}", *flags],
                    env=environment,
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=self._log,
                    bufsize=0,  # A buffer has a lock, which a fork could catch held.
                    pass_fds=[tokens, calls, replies],
                    start_new_session=True,
                )
            except OSError as error:
                self._log.close()
                self._channel.close()
                raise NoServer(f"cannot run {program}: {error.strerror}") from None

    def _read_url(self) -> str:
        assert self._process.stdout
        for line in self._process.stdout:  # A plug-in may print first.
            if ready := re.search(rb"listening on (\S+)\n", line):
                return ready[1].decode()
        self._process.wait()
        raise NoServer(f"the daemon did not start: {self.last_words()}")

    def _disown(self) -> None:
        """Lets go of it, without a signal."""
        _ours.discard(self)
        self._channel.close()
        if self._process.returncode is None:
            self._process.returncode = 0
        for file in self._process.stdin, self._process.stdout, self._log:
            assert file
            file.close()


@contextmanager
def local_daemon(
    *,
    threads: int | None = None,
    plugins: File | None = None,
    flags: Sequence[str] = (),
    binary: File | None = None,
    on_interrupt: OnInterrupt = "return",
) -> Iterator[Client]:
    """Starts a daemon, gives a client of it, and stops it when the block or this process ends.

    The daemon listens on loopback, answers only to this client's token, and keeps nothing on disk.
    `flags` are more of its own. `binary` is by default $MABRRTD, or else the daemon that came with
    this package, or else `mabrrtd` on the PATH.
    """
    settings = ["--threads", str(threads)] if threads is not None else []
    settings += ["--plugins", os.fspath(plugins)] if plugins is not None else []
    with (
        Daemon([*settings, *flags], binary=binary) as daemon,
        daemon.client(on_interrupt) as client,
    ):
        yield client


def _find(binary: File | None) -> str:
    if name := binary or os.environ.get("MABRRTD"):
        if found := shutil.which(os.path.expanduser(name)):
            return found
        raise NoServer(f"there is no program {name}; set MABRRTD to the path of mabrrtd")
    if found := str(_PACKAGED) if _PACKAGED.exists() else shutil.which("mabrrtd"):
        return found
    raise NoServer(
        "this install of mabrrt is the client alone, and there is no mabrrtd on the PATH. To get "
        "both, pip install the repository's root or the wheel from `make wheel`. Or set MABRRTD "
        "to the daemon's path, or give mabrrt.Client or --url the address of one that is running"
    )


@contextmanager
def _pipe_holding(line: str) -> Iterator[int]:
    """Its number is above 2, even in a process that has closed its standard streams."""
    import fcntl  # Windows has none, and must still import the client.

    reader, writer = os.pipe()
    with open(reader, "rb"), open(writer, "w") as pipe:
        print(line, file=pipe)
        copy = fcntl.fcntl(reader, fcntl.F_DUPFD_CLOEXEC, 3)
    try:
        yield copy
    finally:
        os.close(copy)


@atexit.register
def _stop_all() -> None:
    for daemon in list(_ours):
        daemon.stop()


def _leave_all_to_the_parent() -> None:
    for daemon in list(_ours):
        daemon._disown()
    starting.release()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=starting.acquire,
        after_in_parent=starting.release,
        after_in_child=_leave_all_to_the_parent,
    )
