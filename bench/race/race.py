"""What a suite is given: the options, and a way to run planners and keep their results."""

import hashlib
import json
import re
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path
from random import Random

from ..common.daemon import Json
from ..common.errors import BenchmarkError, SkippedError
from ..common.problems import Problem
from ..common.progress import Progress
from .runs import Run, Runs, Side
from .slots import Slot, Slots

Entry = tuple[Problem, Side, int]  # a run to make, with its seed


@dataclass(frozen=True)
class Options:
    seed_count: int = 5
    first_seed: int = 1
    scale: float = 1  # of every budget
    only: str = ""  # a pattern for the problems' names
    is_thorough: bool = False  # no job ends before its budget to save time
    release: str = ""  # the path of an earlier release's daemon, if there is one

    def flags(self) -> dict[str, object]:
        """Those that change what a result means, as the command takes them."""
        return {"--seeds": self.seed_count, "--scale": self.scale, "--only": self.only}


class Race:
    """Makes only those runs that are not in `earlier`. With no slots, it can make none."""

    def __init__(
        self, options: Options, slots: Slots | None, earlier: dict[str, Run], progress: Progress
    ) -> None:
        self.options = options
        self.seeds = range(options.first_seed, options.first_seed + options.seed_count)
        # For times, which vary more than costs do.
        self.many_seeds = range(options.first_seed, options.first_seed + 2 * options.seed_count + 1)
        self.kept: dict[str, Run] = {}
        self._slots, self._earlier, self._progress = slots, earlier, progress

    def seconds(self, in_full: float) -> float:
        return in_full * self.options.scale

    def includes(self, name: str) -> bool:
        return bool(re.search(self.options.only, name))

    def matching(self, problems: Iterable[Problem]) -> list[Problem]:
        return [problem for problem in problems if self.includes(problem.name)]

    def choose(self, problems: Iterable[Problem]) -> list[Problem]:
        """Skips the suite if none matches."""
        if chosen := self.matching(problems):
            return chosen
        raise SkippedError(f"it has no problem that matches '{self.options.only}'")

    def run_all(
        self,
        problems: Sequence[Problem],
        sides: Sequence[Side],
        seeds: Sequence[int] = (),
        *,
        alone: bool = False,
    ) -> Runs:
        pairs = [(problem, side) for problem in problems for side in sides]
        return self.run_pairs(pairs, seeds, alone=alone)

    def run_pairs(
        self,
        pairs: Sequence[tuple[Problem, Side]],
        seeds: Sequence[int] = (),
        *,
        alone: bool = False,
    ) -> Runs:
        """All on one seed before the next, so that a machine whose speed drifts slows all alike.

        Within a seed the order is shuffled, since a job is quicker after one like it.
        Runs that are `alone` leave the other slots idle. With no release, its sides make no runs.
        """
        pairs = [pair for pair in pairs if self.options.release or not pair[1].is_released]
        entries = [(problem, side, seed) for seed in seeds or self.seeds for problem, side in pairs]
        random = Random(0)
        order = sorted(range(len(entries)), key=lambda index: (entries[index][2], random.random()))
        label = ", ".join(dict.fromkeys(side.name.split(" #")[0] for _, side in pairs))
        threads = ThreadPoolExecutor(self._slots.count if self._slots and not alone else 1)
        try:
            futures = {index: threads.submit(self._run, *entries[index]) for index in order}
            for future in self._progress.track(label[:50], list(futures.values())):
                future.result()
            return Runs(futures[index].result() for index in range(len(entries)))
        finally:
            threads.shutdown(wait=False, cancel_futures=True)

    def run_series(self, series: Sequence[Sequence[Entry]]) -> list[Runs]:
        """Each series runs in order on one daemon, so its jobs can build on one another."""

        def run_one(entries: Sequence[Entry]) -> Runs:
            with self._slots.borrow() if self._slots else nullcontext() as slot:
                return Runs(self._run(*entry, slot) for entry in entries)

        threads = ThreadPoolExecutor(self._slots.count if self._slots else 1)
        try:
            futures = [threads.submit(run_one, entries) for entries in series]
            return [future.result() for future in self._progress.track("series", futures)]
        finally:
            threads.shutdown(wait=False, cancel_futures=True)

    def _run(self, problem: Problem, side: Side, seed: int, held: Slot | None = None) -> Run:
        request = side.request(problem, seed)
        digest = hashlib.sha256(
            json.dumps([problem.name, side.name + side.variant, request]).encode()
        )
        key = f"{'ompl' if side.is_ompl else 'ours'}-{digest.hexdigest()[:16]}"
        run = self._earlier.get(key)
        if not run:
            try:
                job = self._plan(side, request, held)
            except BenchmarkError as error:
                raise BenchmarkError(
                    f"{side.name}, {problem.name}, seed {seed}: {error}"
                ) from error
            found = job["improvements"], job["stats"]
            run = Run(problem.name, side.name, seed, side.planner, side.budget, *found)
        self.kept[key] = run
        return run

    def _plan(self, side: Side, request: Json, held: Slot | None) -> Json:
        if not self._slots:
            raise BenchmarkError("This run was not saved.")
        with nullcontext(held) if held else self._slots.borrow() as borrowed:
            slot = borrowed.released(Path(self.options.release)) if side.is_released else borrowed
            job = side.plan(slot, request)
            slot.replay(request["problem"], job)
        return job
