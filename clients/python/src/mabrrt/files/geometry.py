"""Puts into a problem the meshes and clouds that it names, since the daemon opens no file."""

import copy
import functools
import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from ..aliases import Json
from ..errors import InvalidInput
from . import clouds, meshes
from .packages import find_file
from .text import blame

_Reader = Callable[[Path], Json]

# Where a `file` may stand. A star is any member or item.
_PLACES: dict[str, _Reader] = {
    "world/obstacles/*": meshes.read_mesh,
    "world/clouds/*": clouds.read_cloud,
    "system/meshes/*": meshes.read_mesh,
    "system/link_shapes/*/*": meshes.read_mesh,
    "system/attachments/*/shapes/*": meshes.read_mesh,
}


def with_geometry(document: Json, folder: Path, packages: Sequence[Path]) -> Json:
    """A problem or a job, with the content of each mesh's or cloud's `file` in its place."""

    def filled(value: Any, steps: list[str], read: _Reader) -> Any:
        if steps and isinstance(value, Mapping):
            return {
                key: filled(item, steps[1:], read) if steps[0] in ("*", key) else item
                for key, item in value.items()
            }
        if steps and steps[0] == "*" and isinstance(value, list | tuple):
            return [filled(item, steps[1:], read) for item in value]
        if not isinstance(value, Mapping) or not isinstance(value.get("file"), str | os.PathLike):
            return value
        content = _read(read, find_file(os.fspath(value["file"]), folder, packages))
        if twice := content.keys() & value.keys():
            raise InvalidInput(f'"{value["file"]}" cannot go together with {min(twice)}')
        return {key: item for key, item in value.items() if key != "file"} | content

    for place, read in _PLACES.items():
        steps = ["problem"] * ("problem" in document) + place.split("/")
        document = filled(document, steps, read)
    return document


def with_urdf_meshes(problem: Json, folder: Path, packages: Sequence[Path]) -> Json:
    """Adds to `system.meshes` those that it lacks, of links that `link_shapes` leaves alone."""
    system = problem.get("system")
    if not isinstance(system, Mapping) or not isinstance(system.get("urdf"), str):
        return problem
    given, replaced = system.get("meshes") or {}, system.get("link_shapes") or {}
    if not isinstance(given, Mapping) or not isinstance(replaced, Mapping):
        return problem  # for the daemon to refuse
    found = {
        name: _read(meshes.read_mesh, find_file(name, folder, packages))
        for link, name in _collision_meshes(system["urdf"])
        if given.get(name) is None and replaced.get(link) is None
    }
    return problem | {"system": {**system, "meshes": {**given, **found}}} if found else problem


def refuse_bare_geometry(suffix: str) -> None:
    if suffix in meshes.SUFFIXES + clouds.SUFFIXES:
        raise InvalidInput(
            "name a mesh or a cloud within the problem: {type: mesh, file: NAME} among "
            "world.obstacles, or {file: NAME, radius: R} among world.clouds"
        )


def _collision_meshes(urdf: str) -> list[tuple[str, str]]:
    """Each one's link and filename. What is wrong with the XML is for the daemon to say."""
    if "<mesh" not in urdf or "<!ENTITY" in urdf:
        return []
    try:
        robot = ElementTree.fromstring(urdf.lstrip())
    except (ValueError, ElementTree.ParseError):
        return []
    return [
        (link.get("name", ""), mesh.attrib["filename"])
        for link in robot.iterfind("{*}link")
        for mesh in link.iterfind("{*}collision/{*}geometry/{*}mesh[@filename]")
    ]


def _read(read: _Reader, path: Path) -> Json:
    with blame(str(path)):
        try:
            status = path.stat()
            version = status.st_ino, status.st_size, status.st_mtime_ns
            return copy.deepcopy(_read_once(read, path, version))
        except OSError as error:
            raise InvalidInput(error.strerror or str(error)) from None


@functools.lru_cache(maxsize=128)
def _read_once(read: _Reader, path: Path, version: object) -> Json:
    """The next query on the same robot finds its meshes here, unless a file has changed."""
    return read(path)
