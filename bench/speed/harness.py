"""What the measures share: the programs, the seeds, and a fair order of runs."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypeVar

from ..common.daemon import Daemon, Json
from ..common.problems import Problem
from ..common.progress import Progress

Outcome = TypeVar("Outcome")

# An iteration or a step of these methods is other work than a tree's, and their shares vary.
TREE_ONLY = dict.fromkeys(("frontier", "refine", "optimise", "connect", "shortcut"), False)

# Where a daemon keeps its jobs, in the words of the table.
IN_MEMORY, WITH_STORE = STORAGES = ("no store", "with a store")


class Harness:
    def __init__(self, daemon_path: Path, ompl_peer: Path, seed_count: int, seconds: float) -> None:
        self.daemon_path = daemon_path
        self.ompl_peer = ompl_peer
        self.seeds = range(1, seed_count + 1)
        self.seconds = seconds
        self.progress = Progress()

    @contextmanager
    def daemon(self, storage: str, *flags: str) -> Iterator[Daemon]:
        """A new daemon. Its store lies beside the program, since /tmp may not be on a disk."""
        with TemporaryDirectory(prefix="store-", dir=self.daemon_path.parent) as folder:
            data = Path(folder) if storage == WITH_STORE else None
            with Daemon(self.daemon_path, *flags, data=data) as daemon:
                yield daemon

    def timed_job(
        self, daemon: Daemon, problem: Problem, *, workers: int = 1, **planner: object
    ) -> Callable[[int], Json]:
        """A side for `interleave`, which grows trees for the harness's seconds from a seed."""
        return lambda seed: daemon.plan(
            problem=problem.document,
            planner={"arms": TREE_ONLY, **planner},
            budget={"seconds": self.seconds},
            workers=workers,
            seed=seed,
        )

    def interleave(
        self, label: str, sides: Mapping[str, Callable[[int], Outcome]]
    ) -> dict[str, list[Outcome]]:
        """Runs every side on one seed before the next seed, and lets the sides take turns to lead.

        A machine whose speed drifts then slows all sides alike.
        """
        outcomes: dict[str, list[Outcome]] = {name: [] for name in sides}
        names = list(sides)
        for seed in self.progress.track(label, self.seeds):
            for name in names:
                outcomes[name].append(sides[name](seed))
            names.append(names.pop(0))
        return outcomes
