"""A result in other programs' formats."""

from __future__ import annotations

import csv
import io
import json
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Literal, get_args

import yaml

from .aliases import File, Json
from .errors import Fault, InvalidInput, require_extra
from .files.tables import defused
from .files.text import path_of
from .parabolas import parabola_points
from .ros_paths import time_fields
from .splines import SECOND, spline_points
from .steps import Steps

if TYPE_CHECKING:
    from .result import Result

Format = Literal["csv", "json", "dynobench", "ros2", "ros1"]
FORMATS = get_args(Format)
PICTURE_SUFFIXES = (".svg", ".png", ".pdf", ".gif")

_FORMAT_OF_SUFFIX: dict[str, Format] = {
    ".csv": "csv",
    ".json": "json",
    ".yaml": "dynobench",
    ".yml": "dynobench",
}


def is_picture(file: File) -> bool:
    return Path(file).suffix.lower() in PICTURE_SUFFIXES


def format_of(file: File) -> Format:
    if format := _FORMAT_OF_SUFFIX.get(Path(file).suffix.lower()):
        return format
    suffixes = ", ".join([*_FORMAT_OF_SUFFIX, *PICTURE_SUFFIXES])
    raise InvalidInput(f"the name must end in one of {suffixes}, unless a format is given")


def check_rate(format: Format, rate: float | None) -> None:
    if rate is not None and format in ("json", "dynobench"):
        raise InvalidInput([Fault("rate", f"is for csv, ros2 and ros1; {format} keeps the steps")])
    if rate is not None and not rate > 0:
        raise InvalidInput([Fault("rate", "must be a number above 0")])


def save(result: Result, file: File, format: Format | None, rate: float | None) -> None:
    path = path_of(file)
    if format or not is_picture(path):
        path.write_text(to_text(result, format or format_of(path), rate), "utf-8")
    elif path.suffix.lower() == ".svg":
        path.write_text(result.svg(), "utf-8")
    else:
        require_extra("plot", "matplotlib")
        from . import plots

        plots.save(result, path)


def to_text(result: Result, format: Format, rate: float | None) -> str:
    check_rate(format, rate)
    if format == "csv":
        return _to_csv(result._steps, rate)
    if format == "json":
        return json.dumps(result.edges) + "\n"
    if format == "dynobench":
        return _to_yaml(_to_dynobench(result))
    if format in ("ros2", "ros1"):
        return _to_yaml(result.joint_trajectory(rate=rate, ros=2 if format == "ros2" else 1))
    raise InvalidInput([Fault("format", f"must be one of {', '.join(FORMATS)}")])


def joint_trajectory(
    steps: Steps,
    rate: float | None,
    joints: Sequence[str] | None,
    ros: Literal[1, 2],
    with_velocities: bool,
) -> Json:
    keys = time_fields(ros)
    joints = [joints] if isinstance(joints, str) else joints
    names = list(steps.joint_names if joints is None else joints)
    for name in names:
        if name not in steps.joint_names:
            detail = f'"{name}" is none of {", ".join(steps.joint_names)}'
            raise InvalidInput([Fault("joints", detail)])
    columns = [steps.state_names.index(name) for name in names]
    place = parabola_points if steps.accelerates else spline_points
    stamps, fields = place(steps, columns, rate, with_velocities)
    lists = {name: rows.tolist() for name, rows in fields.items()}
    points = [
        {name: rows[index] for name, rows in lists.items()}
        | {"time_from_start": dict(zip(keys, divmod(stamp, SECOND), strict=True))}
        for index, stamp in enumerate(stamps.tolist())
    ]
    return {"joint_names": names, "points": points}


def _to_csv(steps: Steps, rate: float | None) -> str:
    """As the daemon writes it: the last row has no control."""
    times, states, controls = steps.sample(steps.times_at(rate))
    held = [*controls[:-1].tolist(), [""] * len(steps.control_names)]
    names = steps.state_names + steps.control_names
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["time", *map(defused, names)])
    for time, state, control in zip(times, states.tolist(), held, strict=True):
        writer.writerow([f"{time:.15g}", *state, *control])
    return text.getvalue()


def _to_dynobench(result: Result) -> Json:
    return {
        "cost": result.duration,  # which is the benchmark's only cost
        "feasible": 1,
        "start": result.states[0].tolist(),
        "num_states": len(result.states),
        "states": result.states.tolist(),
        "num_actions": len(result.controls),
        "actions": result.controls.tolist(),
    }


def _to_yaml(document: Json) -> str:
    return yaml.safe_dump(document, sort_keys=False, default_flow_style=None, width=10_000)
