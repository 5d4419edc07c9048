"""A slot is a core with its own daemon, on which one planner runs at a time."""

import math
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from queue import SimpleQueue

from ..common.daemon import Daemon, Json, pinned
from ..common.errors import BenchmarkError, SkippedError
from ..common.peer import plan_with_peer
from ..common.problems import REPOSITORY

CLIENT = REPOSITORY / "clients/python/src"
LONGEST_JOB = "86400"


class Slot:
    def __init__(self, build: Path, cores: Sequence[int], program: str = "mabrrtd") -> None:
        self._build, self._cores, self._program = build, cores, program
        self._released: Slot | None = None
        self._cleanup = ExitStack()
        self.restart()

    def restart(self, core_count: int = 1) -> None:
        """Starts a new daemon, on this many of the slot's cores."""
        if core_count > len(self._cores):
            raise SkippedError(f"it needs {core_count} cores")
        self.close()
        plugins = self._build / "plugins"
        flags = [
            "--max-seconds",
            LONGEST_JOB,
            *(["--plugins", str(plugins)] if plugins.exists() else []),
        ]
        daemon = Daemon(self._build / self._program, *flags, cores=self._cores[:core_count])
        self.daemon = self._cleanup.enter_context(daemon)

    def close(self) -> None:
        self._cleanup.close()
        self._released = None

    def released(self, daemon: Path) -> "Slot":
        """The same core, with the daemon of an earlier release."""
        if not self._released:
            slot = Slot(daemon.parent, self._cores, daemon.name)
            self._released = self._cleanup.enter_context(closing(slot))
        return self._released

    @contextmanager
    def on_its_core(self) -> Iterator[None]:
        """Keeps this thread's own long computation from slowing a planner in another slot."""
        usual = os.sched_getaffinity(0)
        os.sched_setaffinity(0, self._cores)
        try:
            yield
        finally:
            os.sched_setaffinity(0, usual)

    def plan(self, request: Json) -> Json:
        return self.daemon.plan(**request)

    def plan_with_ompl(self, request: Json) -> Json:
        command = [str(self._build / "race/ompl_peer"), str(self._build / "plugins")]
        return plan_with_peer(pinned(command, self._cores), request)

    def plan_shortest_curve(self, request: Json) -> Json:
        return plan_with_peer([str(self._build / "race/shortest_curve")], request)

    def plan_with_ipopt(self, request: Json) -> Json:
        command = [sys.executable, "-m", "bench.race.ipopt"]
        return plan_with_peer(pinned(command, self._cores), request)

    def plan_with_functions(self, request: Json, model: str) -> Json:
        """The Python process and the daemon that it starts share this slot's first core."""
        variables = f"MABRRTD={self._build / self._program}", f"PYTHONPATH={CLIENT}"
        command = ["env", *variables, sys.executable, "-m", "bench.race.functions", model]
        return plan_with_peer(pinned(command, self._cores[:1]), request)

    def replay(self, problem: Json, job: Json) -> None:
        """Fails unless the job's best is valid, and costs what the job says."""
        if not job["best"]:
            return
        verdict = self.daemon.check(problem, job["best"])
        if not verdict["valid"]:
            raise BenchmarkError(f"Its solution is not valid: {verdict['violation']}")
        claimed = job["improvements"][-1]["cost"]
        if not math.isclose(verdict["cost"], claimed, rel_tol=1e-6):
            raise BenchmarkError(
                f"It claims a cost of {claimed}; the replay's is {verdict['cost']}."
            )


class Slots:
    """Lends each slot to one thread at a time."""

    def __init__(self, slots: Sequence[Slot]) -> None:
        self.count = len(slots)
        self._free: SimpleQueue[Slot] = SimpleQueue()
        for slot in slots:
            self._free.put(slot)

    @contextmanager
    def borrow(self) -> Iterator[Slot]:
        slot = self._free.get()
        try:
            yield slot
        finally:
            self._free.put(slot)


@contextmanager
def open_slots(build: Path, cores: Sequence[Sequence[int]]) -> Iterator[Slots]:
    """A slot on each group of cores."""
    with ExitStack() as stack:
        yield Slots([stack.enter_context(closing(Slot(build, group))) for group in cores])
