"""Runs suites in an order that keeps the cores busy, and gathers their results."""

import shutil
import sys
import threading
import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ..common.daemon import Daemon
from ..common.errors import BenchmarkError, SkippedError
from ..common.machine import describe_load, describe_machine
from ..common.page import DOCS, Page, note_flags
from ..common.progress import Progress
from ..common.table import format_rows
from .race import Options, Race
from .records import Record
from .report import publish, summary_rows
from .results import Result
from .slots import Slots, open_slots
from .suites import SUITES, Needs

PAGE = DOCS / "race.md"
HEADINGS = ["Suite", "Measure", "Result"]
PICTURES = {"sst": "race.png", "experience": "experience.png"}  # that the page shows, by suite


class Runner:
    def __init__(self, folder: Path) -> None:
        self.has_failed = False
        self._folder = folder
        self._results: dict[str, list[Result]] = {}
        self._records: dict[str, Record] = {}
        self._remarks: list[str] = []
        self._progress = Progress()

    def has_saved(self, name: str) -> bool:
        return self._path(name).exists()

    def redraw(self, names: Sequence[str]) -> None:
        if not names:
            raise BenchmarkError(f"No results are saved in {self._folder}.")
        for name in names:
            record = Record.load(self._path(name))
            self._run_suite(name, record, None, self._progress)

    def run(
        self, names: Sequence[str], options: Options, build: Path, cores: list[int], keep_ompl: bool
    ) -> None:
        self._folder.mkdir(parents=True, exist_ok=True)
        with Daemon(build / "mabrrtd") as daemon:
            machine = describe_machine(daemon.simd())
        print(
            f"{machine} {describe_load()}",
            estimate(names, options, len(cores)),
            sep="\n",
            file=sys.stderr,
        )

        def run(name: str, slots: Slots, progress: Progress = self._progress) -> None:
            saved = Record.load(self._path(name)).runs if keep_ompl and self.has_saved(name) else {}
            earlier = {key: run for key, run in saved.items() if key.startswith("ompl")}
            record = Record(machine, time.strftime("%Y-%m-%d %H:%M:%S"), options, earlier)
            self._run_suite(name, record, slots, progress)

        def those(needs: Needs) -> list[str]:
            return [name for name in names if SUITES[name].needs is needs]

        for name in those(Needs.TWO_CORES):
            with open_slots(build, [cores[:2]]) as slots:
                run(name, slots)
        with open_slots(build, [[core] for core in cores]) as slots:
            for name in those(Needs.QUIET):
                run(name, slots)
            aside = [
                threading.Thread(target=run, args=(name, slots, Progress()), daemon=True)
                for name in those(Needs.ONE_SLOT_FOR_LONG)
            ]
            for thread in aside:
                thread.start()
            for name in those(Needs.ANY_SLOTS):
                run(name, slots)
            for thread in aside:
                thread.join()

    def report(self) -> None:
        """Drawing waits until now, when it can disturb no run."""
        rows = []
        for name in filter(self._results.__contains__, SUITES):
            print(publish(name, self._results[name], self._records[name], self._folder))
            rows += [[name, *row] for row in summary_rows(self._results[name])]
        if len(self._results) > 1:
            print("## All suites", "", *format_rows([HEADINGS, *rows]), "", sep="\n")
        print(*self._remarks, sep="\n")
        print(f"Raw results, tables, pictures and logs are in {self._folder}.")

    def update_page(self) -> None:
        """Call it after `report`, which draws the pictures."""
        if len({record.machine for record in self._records.values()}) > 1:
            raise BenchmarkError(f"The results in {self._folder} are from more than one machine.")
        page, rows = Page(PAGE), {}
        for name, record in self._records.items():
            page.name_machine(record.machine)
            flags = note_flags(record.options.flags(), Options().flags())
            own = summary_rows(self._results[name])
            rows[f"`{name}`"] = [[measure + flags, result] for measure, result in own]
        page.update_results(HEADINGS, [f"`{name}`" for name in SUITES], rows)
        page.save(PAGE)
        for name in PICTURES.keys() & self._records.keys():
            shutil.copy(self._folder / f"{name}.png", PAGE.with_name(PICTURES[name]))

    def _path(self, name: str) -> Path:
        return self._folder / f"{name}.json"

    def _run_suite(
        self, name: str, record: Record, slots: Slots | None, progress: Progress
    ) -> None:
        race = Race(record.options, slots, record.runs, progress)
        try:
            with progress.stage(name):
                results = list(SUITES[name].run(race))
            if not results:
                raise SkippedError(f"it has no problem that matches '{record.options.only}'")
            self._results[name], self._records[name] = results, record
        except SkippedError as reason:
            self._remarks.append(f"Skipped '{name}': {reason}")
        except BenchmarkError as error:
            self._remarks.append(f"FAILED in '{name}': {error}")
            self.has_failed = True
        finally:
            if slots and race.kept:
                replace(record, runs=record.runs | race.kept).save(self._path(name))


def estimate(names: Sequence[str], options: Options, slot_count: int) -> str:
    minutes = {name: SUITES[name].seconds(options, slot_count) / 60 for name in names}
    parts = ", ".join(f"{name} {length:.1f}" for name, length in minutes.items())
    return f"Roughly {sum(minutes.values()):.0f} minutes: {parts}."
