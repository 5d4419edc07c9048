"""Lets pip install the Python package with no index, and keeps it from the default address.

What the client declares, and nothing else, is linked from the tests' own environment. So a
dependency that it forgets to declare is missing, as it would be for a user.
"""

import socket
import sys
import tomllib
from collections.abc import Iterable
from functools import cache
from importlib.metadata import Distribution, distribution
from pathlib import Path

from packaging.requirements import Requirement

from tests.install.outside import REPOSITORY

CLIENT = REPOSITORY / "clients/python"

# The interpreter alone, without the tests' packages.
BARE_PYTHON = Path(sys.executable).resolve()


# No command works with this address. Only a Python whose default is a port of ours goes without it.
NO_URL = "no-daemon://"
SITE_CUSTOMIZE = """
import importlib.util, os
if os.environ.get("MABRRT_URL") == "{no_url}" and importlib.util.find_spec("mabrrt"):
    import mabrrt.address
    mabrrt.address.DEFAULT_URL = "http://127.0.0.1:{port}"
    del os.environ["MABRRT_URL"]
"""


@cache
def dead_port() -> socket.socket:
    """We hold it, and nothing listens on it."""
    holder = socket.socket()
    holder.bind(("127.0.0.1", 0))
    return holder


def with_dependencies(requirements: Iterable[str]) -> list[Distribution]:
    found: dict[str, Distribution] = {}
    waiting = list(requirements)
    while waiting:
        requirement = Requirement(waiting.pop())
        if not requirement.marker or requirement.marker.evaluate({"extra": ""}):
            package = distribution(requirement.name)
            if found.setdefault(package.name, package) is package:
                waiting += package.requires or []
    return list(found.values())


def offline_pip(folder: Path, extras: Iterable[str] = ()) -> dict[str, str]:
    """Fills a new folder, and returns the variables with which Python and pip use it."""
    settings = tomllib.loads((CLIENT / "pyproject.toml").read_text())
    wanted = settings["build-system"]["requires"] + settings["project"]["dependencies"]
    for extra in extras:
        wanted += settings["project"]["optional-dependencies"][extra]

    folder.mkdir()
    for package in with_dependencies(wanted):
        for name in {file.parts[0] for file in package.files or []} - {"..", "__pycache__"}:
            if not (folder / name).exists():
                (folder / name).symlink_to(str(package.locate_file(name)))
    customize = SITE_CUSTOMIZE.format(no_url=NO_URL, port=dead_port().getsockname()[1])
    (folder / "sitecustomize.py").write_text(customize)
    return {
        "MABRRT_URL": NO_URL,
        "PYTHONPATH": str(folder),
        "PIP_NO_INDEX": "1",
        "PIP_NO_BUILD_ISOLATION": "0",  # which, in pip's variables, turns isolation off
        "PIP_NO_CACHE_DIR": "1",
        "PIP_DISABLE_PIP_VERSION_CHECK": "1",
    }
