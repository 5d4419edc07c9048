"""Shows on standard error how far the benchmark has come."""

import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

BAR_WIDTH = 20


class Progress:
    """A bar that is redrawn on a terminal, and plain lines anywhere else."""

    def __init__(self) -> None:
        self._start = time.monotonic()
        self._stage = ""

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        self._stage = name
        try:
            yield
        finally:
            self._redraw("")

    def track(self, label: str, seeds: Sequence[int]) -> Iterator[int]:
        if not sys.stderr.isatty():
            print(f"{self._clock()} {self._stage}: {label}", file=sys.stderr)
        for done, seed in enumerate(seeds):
            bar = ("#" * (BAR_WIDTH * done // len(seeds))).ljust(BAR_WIDTH, ".")
            self._redraw(f"{self._clock()} {bar} {self._stage}: {label}, seed {seed}")
            yield seed

    def _clock(self) -> str:
        minutes, seconds = divmod(int(time.monotonic() - self._start), 60)
        return f"{minutes}:{seconds:02}"

    def _redraw(self, line: str) -> None:
        if sys.stderr.isatty():
            print(f"\r\033[K{line}", end="", file=sys.stderr, flush=True)
