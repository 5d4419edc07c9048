"""Finds the files that a URDF names, with or without ROS."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from urllib.parse import unquote
from xml.etree import ElementTree

from ..errors import InvalidInput
from .text import path_of


def find_file(name: str, folder: Path, packages: Sequence[Path]) -> Path:
    """`name` is a path, or a package:// or file:// address, in a file that lies in `folder`."""
    scheme, is_address, rest = name.partition("://")
    if is_address and scheme == "package":
        package, _, inside = rest.lstrip("/").partition("/")
        for root in _package_folders(package, folder, packages):
            if path := _existing(root, inside.lstrip("/")):
                return path
        raise InvalidInput(
            f'cannot find "{name}" above {folder}, or along ROS_PACKAGE_PATH and '
            f'AMENT_PREFIX_PATH; give the folder that is or holds "{package}" in `packages`, '
            "or with --packages"
        )
    if is_address and scheme != "file":
        raise InvalidInput(f'cannot open "{name}"; use a path, package:// or file://')
    if "$(" in name or "${" in name:
        raise InvalidInput(f'"{name}" is for xacro to fill in; expand the file with `xacro FILE`')
    written = rest if is_address else name
    if path := _existing(folder, written):
        return path
    raise InvalidInput(f'cannot find "{name}": there is no file {folder / path_of(written)}')


def _existing(folder: Path, name: str) -> Path | None:
    """Addresses should escape a space as %20, and files from Windows have backslashes."""
    for spelling in name, unquote(name), name.replace("\\", "/"):
        if os.path.isfile(path := folder / path_of(spelling)):
            return path
    return None


def _package_folders(package: str, folder: Path, packages: Sequence[Path]) -> Iterator[Path]:
    """Where a package may be, the likeliest first."""
    for root in packages:
        yield from _below(root, package)
    for above in folder, *folder.parents:
        yield above / package
        if _package_name(above) == package:
            yield above
    for root in _path_variable("ROS_PACKAGE_PATH"):
        yield from _below(root, package)
    for prefix in _path_variable("AMENT_PREFIX_PATH"):
        yield prefix / "share" / package


def _below(root: Path, package: str) -> Iterator[Path]:
    """As in ROS, a package may lie at any depth, but not within another."""
    yield root / package
    for folder, children, files in os.walk(root):
        if package in (Path(folder).name, _package_name(Path(folder))):
            yield Path(folder)
        is_leaf = "package.xml" in files
        children[:] = [] if is_leaf else sorted(name for name in children if name[0] != ".")


def _package_name(folder: Path) -> str | None:
    """A package's folder need not have its name."""
    try:
        return ElementTree.parse(folder / "package.xml").findtext("name", "").strip()
    except (OSError, ValueError, LookupError, ElementTree.ParseError):
        return None


def _path_variable(name: str) -> list[Path]:
    return [Path(entry) for entry in os.environ.get(name, "").split(os.pathsep) if entry]
