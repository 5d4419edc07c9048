"""One problem from one or several files, each known by its content."""

import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ..aliases import File, Json
from ..errors import InvalidInput
from ..networks import layers_from_onnx
from . import ros_map
from .documents import parse_document
from .geometry import refuse_bare_geometry, with_geometry, with_urdf_meshes
from .text import STANDARD_INPUT, blame, name_of, path_of, read_text

_SRDF_ELEMENT = re.compile(
    r"<(group|(disable|disable_default|enable)_collisions|virtual_joint|end_effector)\b"
)
_XML_COMMENT = re.compile(r"<!--.*?-->", re.DOTALL)

_PROBLEM, _MAP = "problem", "ROS map"


def load_problem(*files: File, packages: File | Iterable[File] = (), **fields: Any) -> Json:
    """A problem from files in any order, at most one of each kind, and from `fields`.

    The kinds are a problem (ours, Dynobench's, or part of ours), a URDF, an SRDF, a MoveIt planning
    scene, a MoveIt motion plan request, MoveIt's joint_limits.yaml, a ROS map's YAML, and an ONNX
    model. The problem's file adds to the others, and `fields` add to that:

        load_problem("panda.urdf", "panda.srdf", "scene.yaml", "request.yaml")
        load_problem("map.yaml", system={"type": "bicycle"}, start=[0, 0, 0], goal={...})

    With a map, the field `unknown` stands for `world.grid.unknown`.

    The meshes that a URDF names are read too, and so is the `file` of a mesh or a cloud. A
    package:// address is sought in the folders `packages`, above the file that has it, and along
    ROS's paths.
    """
    roots = _package_roots(packages)
    parts: dict[str, Json] = {}
    sources: dict[str, File] = {}
    for file in files:
        with blame(name_of(file)):
            kind, part = _read_part(file)
            if kind in parts:
                raise InvalidInput(f"this is a second {kind}, after {name_of(sources[kind])}")
        parts[kind], sources[kind] = part, file

    own = parts.pop(_PROBLEM, {})
    if own:
        with blame(name_of(sources[_PROBLEM])):
            own = with_geometry(own, _folder_of(sources[_PROBLEM]), roots)
    fields = with_geometry(fields, Path.cwd(), roots)
    if _MAP in parts and "unknown" in fields:
        unknown = {"world": {"grid": {"unknown": fields.pop("unknown")}}}
        fields = _merged(fields, unknown)
    if is_dynobench(own) or "problem_id" in own:
        if not parts and not fields:
            return own
        raise InvalidInput("nothing can be added to this problem", name_of(sources[_PROBLEM]))
    job, own = (own, own["problem"]) if isinstance(own.get("problem"), dict) else (None, own)

    problem = _merged(own, fields)
    if _MAP in parts:
        with blame(name_of(sources[_MAP])):
            problem = _with_map(problem, parts.pop(_MAP), sources[_MAP])
    for part in parts.values():
        problem = _merged(problem, _merged(part, {"system": _type_in(problem)}))
    urdf_file = sources.get("URDF") or sources.get(_PROBLEM)
    with blame(name_of(urdf_file) if urdf_file else "system.urdf"):
        problem = with_urdf_meshes(problem, _folder_of(urdf_file), roots)
    return job | {"problem": problem} if job else problem


def load_world_patch(file: File) -> Json:
    """A file of the patch's own fields. Meshes that its obstacles name are read too."""
    with blame(name_of(file)):
        holder = {"world": parse_document(read_text(file))}
        patch: Json = with_geometry(holder, _folder_of(file), [])["world"]
    return patch


def is_dynobench(problem: Mapping[str, Any]) -> bool:
    return "robots" in problem and "system" not in problem


def _package_roots(packages: File | Iterable[File]) -> list[Path]:
    folders = [packages] if isinstance(packages, str | os.PathLike) else list(packages)
    for folder in folders:
        if not os.path.isdir(path_of(name_of(folder))):
            raise InvalidInput("there is no such folder of packages", name_of(folder))
    return [Path(os.path.abspath(path_of(folder))) for folder in folders]


def _folder_of(file: File | None) -> Path:
    if file is None or file == STANDARD_INPUT:
        return Path.cwd()
    return Path(os.path.abspath(path_of(file))).parent


def _read_part(file: File) -> tuple[str, Json]:
    """A file's kind, and the fields that it gives."""
    suffix = Path(file).suffix.lower()
    if suffix == ".onnx":
        return "ONNX model", {"system": {"type": "network", "layers": layers_from_onnx(file)}}
    ros_map.refuse_image(file)
    refuse_bare_geometry(suffix)
    if suffix in (".pt", ".pth"):
        raise InvalidInput("export the model with torch.onnx.export, and give that file")

    text = read_text(file)
    if re.match(r"\s*<[^<]", text):
        is_srdf = suffix == ".srdf" or _is_srdf(_XML_COMMENT.sub("", text))
        kind = "SRDF" if is_srdf else "URDF"
        return kind, {"system": {"type": "arm", kind.lower(): text}}

    document = parse_document(text)
    if ros_map.is_ros_map(document):
        return _MAP, document
    if "goal_constraints" in document or "start_state" in document:
        return "MoveIt request", {"moveit": {"request": document}}
    if "joint_limits" in document or "default_velocity_scaling_factor" in document:
        return "file of joint limits", {"moveit": {"joint_limits": document}}
    world = document.get("world")
    if "robot_state" in document or (isinstance(world, dict) and "collision_objects" in world):
        return "MoveIt scene", {"moveit": {"scene": document}}
    return _PROBLEM, document


def _is_srdf(xml: str) -> bool:
    return bool(_SRDF_ELEMENT.search(xml)) and "<parent" not in xml


def _type_in(problem: Json) -> Json:
    """A file does not change the type of the system, so that a mismatch is reported."""
    system = problem.get("system")
    return {"type": system["type"]} if isinstance(system, Mapping) and "type" in system else {}


def _with_map(problem: Json, header: Json, file: File) -> Json:
    """The problem's own `world.grid` may replace the map's settings."""
    world = problem.get("world") or {}
    if not isinstance(world, Mapping) or not isinstance(grid := world.get("grid") or {}, Mapping):
        raise InvalidInput("the problem's world and its grid must be objects")
    if extra := grid.keys() - {"unknown", "negate", "free_thresh", "occupied_thresh", "origin"}:
        raise InvalidInput(f"the problem's own grid has {min(extra)}, which this map cannot take")
    return problem | {"world": {**world, "grid": ros_map.grid_from(header | dict(grid), file)}}


def _merged(base: Mapping[str, Any], added: Mapping[str, Any]) -> Json:
    """Objects are merged, except for a goal, whose kinds do not mix. Other values are replaced."""
    merged = dict(base)
    for key, value in added.items():
        are_objects = isinstance(value, Mapping) and isinstance(base.get(key), Mapping)
        merged[key] = _merged(base[key], value) if are_objects and key != "goal" else value
    return merged
