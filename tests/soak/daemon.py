"""The daemon under the cap."""

import os
import select
import subprocess
import threading
from pathlib import Path
from typing import Self

from .cap import Cap, family_megabytes
from .errors import require

# Seconds to wait for what should take moments, so that no machine is too slow.
PATIENCE = 600
WATCH_SECONDS = 0.25

TOKENS = {name: f"{name}-{'0' * 32}" for name in ("ada", "bo", "cy", "di")}


class Daemon:
    """Has one planning thread and the default limits. Its store and log are in `folder`."""

    def __init__(self, program: Path, folder: Path, cap: Cap) -> None:
        tokens = folder / "tokens"
        tokens.touch(0o600)
        tokens.write_text("".join(f"{name}: {token}\n" for name, token in TOKENS.items()))
        flags = {
            "--listen": "127.0.0.1:0",
            "--data": folder / "data",
            "--token-file": tokens,
            "--plugins": program.parent / "plugins",
            "--threads": 1,
        }
        self._command = cap.command([str(program), *(str(w) for f in flags.items() for w in f)])
        self._cap = cap
        self._log = folder / "log"
        self._is_over = threading.Event()
        self._watcher = threading.Thread(target=self._watch)
        self.peak_megabytes = 0.0

    def __enter__(self) -> Self:
        self._start()
        self._watcher.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._is_over.set()
        self._watcher.join()
        self.halt()

    def halt(self) -> None:
        self._process.terminate()
        try:
            self._process.wait(30)
        finally:
            self._process.kill()
            self._process.wait()

    def restart(self) -> None:
        self.require_sound()
        self.halt()
        self._require_status(0)
        self._start()

    def resident_megabytes(self) -> float:
        """Without the pages of files, which the kernel takes back as it likes."""
        return sum(family_megabytes(self._process.pid, f) for f in ("RssAnon", "RssShmem"))

    def require_sound(self) -> None:
        require(not self._cap.kills(), "The kernel killed a process for passing the cap.")
        self._require_status(None)
        # Processes share pages, so their sum may pass a cap that a cgroup keeps them under.
        fits = self._cap.cgroup or self.peak_megabytes <= self._cap.megabytes
        require(fits, f"The daemon took {self.peak_megabytes:,.0f} MiB, which is over the cap.")

    def _start(self) -> None:
        environment = {k: v for k, v in os.environ.items() if not k.startswith("MABRRT_")}
        if not self._cap.cgroup:
            environment["MABRRT_MEMORY_MB"] = str(self._cap.megabytes)
        with self._log.open("ab") as log:
            self._process = subprocess.Popen(
                self._command, env=environment, stdout=subprocess.PIPE, stderr=log, text=True
            )
        assert self._process.stdout
        with self._process.stdout as output:
            line = output.readline() if select.select([output], [], [], PATIENCE)[0] else ""
        if not line:
            self.halt()
        require(line, f"The daemon did not start:\n{self._end_of_log()}")
        self.url = line.split()[-1]

    def _watch(self) -> None:
        while not self._is_over.wait(WATCH_SECONDS):
            pid = self._process.pid
            highest = family_megabytes(pid, "VmHWM", with_children=False)
            self.peak_megabytes = max(self.peak_megabytes, highest, self.resident_megabytes())

    def _require_status(self, expected: int | None) -> None:
        status = self._process.poll()
        require(status == expected, f"The daemon ended with {status}:\n{self._end_of_log()}")

    def _end_of_log(self) -> str:
        return self._log.read_text(errors="replace")[-2000:]
