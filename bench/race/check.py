"""A short race, counted in work, that fails if a suite is clearly worse than its record.

A seed fixes each run, so the same build always gives the same verdict. But almost any change
redraws the random numbers, so a figure must be worse by a margin and by several standard errors.
"""

import argparse
import json
import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean, variance

from ..common.command import run_command
from ..common.daemon import Json
from ..common.errors import BenchmarkError
from ..common.problems import Problem
from ..common.progress import Progress
from ..common.table import Table
from .check_problems import check_suites
from .race import Options, Race
from .runs import Runs, Side
from .slots import open_slots

RECORD = Path(__file__).with_name("recorded.json")
SEEDS = 12
STANDARD_ERRORS = 3

# A cap on iterations too, since some methods integrate little.
BUDGET = {"steps": 600_000, "iterations": 2000}

# By how much each may rise. All but the share of runs that are unsolved are natural logarithms.
MARGINS = {"unsolved": 0.05, "cost": 0.01, "steps": 0.15, "iterations": 0.15}

Estimate = Sequence[float]  # a mean over seeds, and its standard error
Figures = dict[str, dict[str, Estimate]]  # by problem, and then as in MARGINS


def estimate(firsts: Runs, finals: Runs) -> dict[str, Estimate]:
    """The final cost, and the work until a first solution or else the end of the budget."""
    samples = {
        "unsolved": [float(not run.improvements) for run in firsts],
        "cost": [math.log(run.cost()) for run in finals if run.improvements],
    }
    for work in ("steps", "iterations"):
        samples[work] = [math.log1p(min(run.spent(of=work), run.stats[work])) for run in firsts]
    return {
        figure: [round(fmean(values), 4), round(math.sqrt(variance(values) / len(values)), 4)]
        for figure, values in samples.items()
        if len(values) > 1
    }


def measure(race: Race, problems: Sequence[Problem], planner: Json) -> Figures:
    """Work varies more than cost does, so runs that end at a first solution have more seeds."""
    firsts = race.run_all(
        problems, [Side("first", BUDGET | {"solutions": 1}, planner)], race.many_seeds
    )
    finals = race.run_all(problems, [Side("final", BUDGET, planner)])
    return {name: estimate(firsts.of(name), finals.of(name)) for name in finals.problems()}


@dataclass(frozen=True)
class Change:
    """Of one figure, as a mean over a suite's problems."""

    figure: str
    rise: float
    allowed: float

    @property
    def is_clearly_worse(self) -> bool:
        return self.rise > self.allowed

    def cells(self) -> list[str]:
        shares = (
            each if self.figure == "unsolved" else math.expm1(each)
            for each in (self.rise, self.allowed)
        )
        verdict = "WORSE" if self.is_clearly_worse else ""
        return [self.figure, *(f"{share:+.1%}" for share in shares), verdict]


def compare(recorded: Figures, measured: Figures) -> list[Change]:
    if recorded.keys() != measured.keys():
        raise BenchmarkError("The record is of other problems; `make record-race` writes it anew.")
    changes = []
    for figure, margin in MARGINS.items():
        pairs = [
            (recorded[name][figure], measured[name][figure])
            for name in measured
            if figure in recorded[name] and figure in measured[name]
        ]
        if pairs:
            rise = fmean(new[0] - old[0] for old, new in pairs)
            error = math.hypot(*(side[1] for pair in pairs for side in pair)) / len(pairs)
            changes.append(Change(figure, rise, margin + STANDARD_ERRORS * error))
    return changes


def save(suites: Mapping[str, Figures]) -> None:
    """A line for each problem."""
    parts = []
    for suite, figures in suites.items():
        lines = ",\n".join(f'    "{name}": {json.dumps(own)}' for name, own in figures.items())
        parts.append(f'  "{suite}": {{\n{lines}\n  }}')
    RECORD.write_text("{\n" + ",\n".join(parts) + "\n}\n")


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m bench.race.check", description=__doc__)
    parser.add_argument("--record", action="store_true", help=f"write {RECORD.name} anew")
    parser.add_argument("--first-seed", type=int, default=1, help="default: 1")
    parser.add_argument("--build", type=Path, default=Path("build"), help="where the daemon is")
    arguments = parser.parse_args()

    cores, progress, suites = sorted(os.sched_getaffinity(0))[:2], Progress(), {}
    with open_slots(arguments.build, [[core] for core in cores]) as slots:
        race = Race(Options(SEEDS, arguments.first_seed), slots, {}, progress)
        for suite, problems in check_suites().items():
            with progress.stage(suite):
                suites[suite] = measure(race, problems, {})
    if arguments.record:
        save(suites)
        return 0

    recorded = json.loads(RECORD.read_text())
    changes = [
        (suite, change)
        for suite in suites
        for change in compare(recorded.get(suite, {}), suites[suite])
    ]
    rows = [[suite, *change.cells()] for suite, change in changes]
    table = Table("Changes from the record.", ["Suite", "Figure", "Change", "Allowed", ""], rows)
    print(table.caption, "", *table.lines(), sep="\n")
    if any(change.is_clearly_worse for _, change in changes):
        raise BenchmarkError("A suite is clearly worse. If that is meant, run `make record-race`.")
    return 0


if __name__ == "__main__":
    run_command(main)
