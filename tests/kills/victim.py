"""A daemon that is killed and started again, always on the same port and folder."""

import os
import select
import signal
import socket
import subprocess
from pathlib import Path
from typing import Self

from .errors import BrokenPromiseError, require

# Seconds to wait for what should take moments, so that no machine or sanitizer is too slow.
PATIENCE = 120

FLAGS = ("--threads", "2", "--keep-jobs", "1000000")


class Victim:
    """Keeps its store in `folder`/data, and its latest life's log in `folder`/log."""

    def __init__(self, program: Path, folder: Path) -> None:
        # A socket that is bound and never listens keeps the port ours between two lives.
        self._reservation = socket.socket()
        self._reservation.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        self._reservation.bind(("127.0.0.1", 0))
        address = "{}:{}".format(*self._reservation.getsockname())

        self.url = f"http://{address}"
        self.data = folder / "data"
        self._log = folder / "log"
        self._command = [str(program), "--listen", address, "--data", str(self.data), *FLAGS]
        self._process: subprocess.Popen[bytes] | None = None
        self._was_ready = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._process:
            self._process.kill()
            self._process.communicate()
        self._reservation.close()

    def start(self) -> None:
        self._was_ready = False
        environment = {k: v for k, v in os.environ.items() if not k.startswith("MABRRT_")}
        with self._log.open("wb") as log:
            self._process = subprocess.Popen(
                self._command, env=environment, stdout=subprocess.PIPE, stderr=log
            )

    def wait_until_ready(self) -> None:
        assert self._process and self._process.stdout
        output = self._process.stdout
        has_spoken = select.select([output], [], [], PATIENCE)[0]
        self._was_ready = bool(has_spoken) and output.readline().startswith(b"listening on")
        require(self._was_ready, f"The daemon did not start:\n{self._end_of_log()}")

    def require_alive(self) -> None:
        assert self._process
        if self._process.poll() is not None:
            raise BrokenPromiseError(f"The daemon ended by itself:\n{self._end_of_log()}")

    def kill(self) -> bool:
        """Returns whether it had said that it was listening."""
        output = self._end(signal.SIGKILL, -signal.SIGKILL)
        return self._was_ready or bool(output)

    def stop(self) -> None:
        self._end(signal.SIGTERM, 0)

    def _end(self, by: signal.Signals, expected_status: int) -> bytes:
        """Returns the output that had not been read."""
        assert self._process
        self._process.send_signal(by)
        output, _ = self._process.communicate(timeout=PATIENCE)
        status, self._process = self._process.returncode, None
        require(status == expected_status, f"The daemon ended with {status}:\n{self._end_of_log()}")
        return output

    def _end_of_log(self) -> str:
        return self._log.read_text(errors="replace")[-4000:]
