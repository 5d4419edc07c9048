"""Fixtures for the tests of installs. Each goes to a temporary folder, never to this machine."""

from pathlib import Path

import pytest

pytest.register_assert_rewrite("tests.install.outside", "tests.install.uses")

from tests.install.outside import BUILD, make, run, serve  # noqa: E402
from tests.install.uses import plan  # noqa: E402


@pytest.fixture(scope="session")
def prefix(tmp_path_factory):
    """Installed under a strict umask, and with a name that needs quoting."""
    folder = Path(tmp_path_factory.mktemp("install"), "R&D tools")
    run(["sh", "-c", 'umask 077 && exec "$@"', "sh", *make("install", f"PREFIX={folder}")])
    return folder


@pytest.fixture(scope="session")
def url():
    """Of the daemon in the checkout."""
    with serve([BUILD / "mabrrtd", "--threads", "1"]) as address:
        yield address


@pytest.fixture(scope="session")
def pillar_path(url):
    """Whatever is installed must find the same one, bit for bit."""
    return plan(url)
