"""What every measure is given."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from ..common.daemon import Daemon
from .courses import Course

RATES = 5, 10

Rows = list[list[str]]  # each a measure and its result


@dataclass(frozen=True)
class Setup:
    build: Path
    release: str  # the path of its daemon, or empty
    courses: list[Course]
    seeds: range
    real_seconds: float  # of each drive in real time

    @property
    def cores(self) -> list[int]:
        return sorted(os.sched_getaffinity(0))[:2]

    @contextmanager
    def daemon(self, cores: list[int], is_released: bool = False) -> Iterator[Daemon]:
        """With a planning thread for each core, and a new store on the build's disk."""
        program = Path(self.release) if is_released else self.build / "mabrrtd"
        flags = "--threads", str(len(cores)), "--log-level", "error"
        with (
            tempfile.TemporaryDirectory(prefix="loop-store-", dir=self.build) as data,
            Daemon(program, *flags, cores=cores, data=Path(data)) as daemon,
        ):
            yield daemon
