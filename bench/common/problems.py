"""The problems that are measured, in the daemon's format."""

import json
import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import yaml

from .daemon import Json
from .errors import SkippedError

REPOSITORY = Path(__file__).resolve().parents[2]


@dataclass(frozen=True)
class Problem:
    name: str
    document: Json


def data_file(name: str) -> Path:
    """A file or folder of other people's data."""
    path = Path(os.environ.get("MABRRT_TEST_DATA") or REPOSITORY.parent / "shared/data") / name
    if not path.exists():
        raise SkippedError(f"there is no {path}; MABRRT_TEST_DATA names the data folder")
    return path


def read_problem(path: Path) -> Problem:
    return Problem(path.stem, json.loads(path.read_text()))


def example(name: str) -> Problem:
    return read_problem(REPOSITORY / f"api/examples/{name}.json")


def dynobench(name: str, goal_tolerance: float) -> Problem:
    source = yaml.safe_load(data_file(f"dynobench/envs/{name}.yaml").read_text())
    (robot,) = source["robots"]
    document = {
        "system": {"type": robot["type"]},
        "world": source["environment"],
        "start": robot["start"],
        "goal": {"state": robot["goal"], "tolerance": goal_tolerance},
    }
    return Problem(name, document)


def scenario_a() -> Problem:
    return Problem("scenario A", example("scenario-a").document)


def trivial_job(*, starts_in_goal: bool = False) -> Json:
    """A point beside one disc, which one worker plans for one iteration."""
    disc = {"type": "sphere", "center": [0.5, 0.5], "radius": 0.2}
    problem = {
        "system": {"type": "single_integrator"},
        "world": {"min": [0, 0], "max": [1, 1], "obstacles": [disc]},
        "start": [0.9, 0.9] if starts_in_goal else [0.1, 0.1],
        "goal": {"state": [0.9, 0.9], "tolerance": 0.05},
    }
    return {"problem": problem, "budget": {"iterations": 1}, "workers": 1}


def unicycle() -> Problem:
    """Dynobench's bug trap, with the goal tolerance and longest control of its own tree planner."""
    document = dynobench("unicycle1_v0/bugtrap_0", 0.2).document
    document["system"] |= {"step": 0.1, "max_duration": 2.0}
    return Problem("unicycle", document)


def all_problems() -> Iterator[Problem]:
    """Our own first, so that they are measured even where other people's data is absent."""
    yield scenario_a()
    yield unicycle()
