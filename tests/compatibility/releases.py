"""The released commits, and their sources."""

import os
import shutil
from pathlib import Path

import pytest

from tests.install.outside import BUILD, REPOSITORY, attempt, run

# A new release is one more line.
RELEASES = [
    "6dc3e51",  # 0.1.0
]

# Files of a release, as they were, for the tests that must run even in a checkout without history.
COPIES = Path(__file__).with_name("copies")


def is_in_history(release: str) -> bool:
    return attempt(["git", "cat-file", "-e", f"{release}^{{commit}}"], REPOSITORY).returncode == 0


def sources_of(release: str) -> Path:
    """The release's whole tree, which stays in the build folder. Skips the test if git lacks it."""
    tree = BUILD / "releases" / release
    if tree.exists():
        return tree
    if not is_in_history(release):
        pytest.skip(
            f"this checkout's history lacks the release {release}; try `git fetch --unshallow`"
        )
    partial = tree.with_suffix(".partial")
    shutil.rmtree(partial, ignore_errors=True)
    partial.mkdir(parents=True)
    run(["git", "archive", "--output", partial / "sources.tar", release], REPOSITORY)
    run(["tar", "--extract", "--file", "sources.tar"], partial)
    return partial.rename(tree)


def file_of(release: str, path: str) -> Path:
    """A file or folder of the release: our copy, if there is one."""
    copy = COPIES / release / path
    return copy if copy.exists() else sources_of(release) / path


def daemon_of(release: str, *, optimised: bool = False) -> Path:
    """Built quickly, unless it is to be `optimised` as its users had it."""
    tree = sources_of(release)
    folder, flags = ("optimised", []) if optimised else ("build", ["CFLAGS=-O1"])
    run(["make", f"-j{os.cpu_count()}", f"BUILD={folder}", *flags, f"{folder}/mabrrtd"], tree)
    return tree / folder / "mabrrtd"
