"""A reader with a home folder and a checkout of their own."""

import os
import shlex

import pytest

pytest.register_assert_rewrite("tests.install.outside")

from tests.docs.reader import Reader  # noqa: E402
from tests.install.offline_pip import BARE_PYTHON, offline_pip  # noqa: E402
from tests.install.outside import BUILD, REPOSITORY, make  # noqa: E402

# It works in the real checkout, where all is built. `make test` is what runs this, so for that it
# is enough that the target exists.
MAKE = """#!/bin/sh
if [ "$*" = test ]; then {make} help | grep '^test '; else exec {make} "$@"; fi
"""


@pytest.fixture
def reader(tmp_path):
    home, checkout, tools = tmp_path / "home", tmp_path / "checkout", tmp_path / "bin"
    for folder in (home, checkout, tools):
        folder.mkdir()
    (checkout / "build").symlink_to(BUILD)
    for name in ("api", "clients", "packaging", "pyproject.toml", "scripts"):
        (checkout / name).symlink_to(REPOSITORY / name)

    real_make = ["env", f"PATH={os.environ['PATH']}", f"HOME={os.path.expanduser('~')}", *make()]
    (tools / "make").write_text(MAKE.format(make=shlex.join(map(str, real_make))))
    (tools / "make").chmod(0o755)
    (tools / "python3").symlink_to(BARE_PYTHON)
    (home / ".curlrc").write_text("fail-with-body\n")

    variables = {"HOME": str(home), "PATH": f"{tools}:{os.environ['PATH']}"}
    with Reader(
        checkout, variables | offline_pip(tmp_path / "packages", ["plot", "mesh"])
    ) as reader:
        yield reader
