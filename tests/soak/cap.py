"""A cap on the memory of the daemon and its children."""

import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

MEBIBYTE = 2**20
CGROUPS = Path("/sys/fs/cgroup")


@dataclass(frozen=True)
class Cap:
    megabytes: int
    cgroup: Path | None  # without one, nothing enforces the cap, and the soak only watches it

    def __str__(self) -> str:
        means = f"the cgroup {self.cgroup}" if self.cgroup else "a watch of the resident size"
        return f"{self.megabytes:,} MiB, by {means}"

    def command(self, words: list[str]) -> list[str]:
        """The same command, under the cap from its first instruction."""
        if not self.cgroup:
            return words
        return ["sh", "-c", 'echo $$ > "$0" && exec "$@"', f"{self.cgroup}/cgroup.procs", *words]

    def kills(self) -> int:
        """How many processes the kernel has killed for want of memory."""
        files = [self.cgroup / n for n in ("memory.events", "memory.oom_control") if self.cgroup]
        lines = [line for file in files if file.exists() for line in file.read_text().splitlines()]
        return sum(int(line.split()[1]) for line in lines if line.startswith("oom_kill "))


@contextmanager
def capped(megabytes: int, by_cgroup: bool = True) -> Iterator[Cap]:
    """Makes a cgroup below this process's own if it may, and removes it afterwards."""
    cgroup = make_cgroup(megabytes * MEBIBYTE) if by_cgroup else None
    try:
        yield Cap(megabytes, cgroup)
    finally:
        if cgroup:
            remove_cgroup(cgroup)


def remove_cgroup(cgroup: Path) -> None:
    """The children of a daemon that was killed take a moment to follow it."""
    deadline = time.monotonic() + 30
    while (cgroup / "cgroup.procs").read_text() and time.monotonic() < deadline:
        time.sleep(0.05)
    cgroup.rmdir()


def make_cgroup(limit: int) -> Path | None:
    for line in Path("/proc/self/cgroup").read_text().splitlines():
        _, controllers, path = line.split(":", 2)
        if controllers == "memory":
            memory, swap = "memory.limit_in_bytes", ("memory.memsw.limit_in_bytes", limit)
        elif not controllers:  # version 2
            memory, swap = "memory.max", ("memory.swap.max", 0)
        else:
            continue
        parent = CGROUPS / controllers / path.lstrip("/")
        child = parent / f"mabrrt-soak-{os.getpid()}"
        if not os.access(parent / "cgroup.procs", os.W_OK):
            continue
        with suppress(OSError):
            child.mkdir()
            if (child / memory).exists():
                (child / memory).write_text(str(limit))
                with suppress(OSError):  # the kernel may keep no account of swap
                    (child / swap[0]).write_text(str(swap[1]))
                return child
            child.rmdir()
    return None


def family_megabytes(pid: int, field: str, with_children: bool = True) -> float:
    """A field of /proc/PID/status, summed over a process and its descendants."""
    try:
        lines = Path(f"/proc/{pid}/status").read_text().splitlines()
        lists = [file.read_text() for file in Path(f"/proc/{pid}/task").glob("*/children")]
    except (FileNotFoundError, ProcessLookupError):
        return 0
    own = sum(int(line.split()[1]) for line in lines if line.startswith(f"{field}:")) / 1024
    children = " ".join(lists).split() if with_children else []
    return own + sum(family_megabytes(int(child), field) for child in children)
