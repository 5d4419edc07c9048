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


def scenario_a() -> Problem:
    path = REPOSITORY / "api/examples/scenario-a.json"
    return Problem("scenario A", json.loads(path.read_text()))


def unicycle() -> Problem:
    """Dynobench's bug trap, with the goal tolerance and longest control of its own tree planner."""
    data = Path(os.environ.get("MABRRT_TEST_DATA") or REPOSITORY.parent / "shared/data")
    path = data / "dynobench/envs/unicycle1_v0/bugtrap_0.yaml"
    if not path.is_file():
        raise SkippedError(f"the unicycle needs {path}; MABRRT_TEST_DATA names the data folder")

    source = yaml.safe_load(path.read_text())
    (robot,) = source["robots"]
    document = {
        "system": {"type": robot["type"], "step": 0.1, "max_duration": 2.0},
        "world": source["environment"],
        "start": robot["start"],
        "goal": {"state": robot["goal"], "tolerance": 0.2},
    }
    return Problem("unicycle", document)


def all_problems() -> Iterator[Problem]:
    """Our own first, so that they are measured even where other people's data is absent."""
    yield scenario_a()
    yield unicycle()
