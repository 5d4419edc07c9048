"""Fixtures for the tests of the real daemon.

MABRRTD names its binary, and MABRRT_TEST_DATA a folder with other people's benchmark files.
"""

import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from pathlib import Path

import pytest

pytest.register_assert_rewrite("contract", "harness", "samples")

from contract import REPOSITORY  # noqa: E402
from harness import Daemon  # noqa: E402


@pytest.fixture(scope="session")
def api() -> Iterator[Daemon]:
    """One daemon with two planning threads, which the tests share. Leave no job running on it."""
    with closing(Daemon("--threads", "2")) as daemon:
        yield daemon


@pytest.fixture(autouse=True)
def blame_the_test(request: pytest.FixtureRequest) -> Iterator[None]:
    """Fails the test during which the shared daemon crashed or a sanitizer spoke.

    A test that failed may have left endless jobs, which would hold up all the later ones.
    """
    daemon = request.getfixturevalue("api") if "api" in request.fixturenames else None
    earlier_failures = request.session.testsfailed
    yield
    if daemon:
        daemon.assert_sound()
        if request.session.testsfailed > earlier_failures:
            daemon.cancel_all()


@pytest.fixture
def start_daemon() -> Iterator[Callable[..., Daemon]]:
    """Starts daemons for one test, given their flags and, as keywords, environment variables."""
    with ExitStack() as stack:
        yield lambda *flags, **variables: stack.enter_context(closing(Daemon(*flags, **variables)))


@pytest.fixture(scope="session")
def data_file() -> Callable[[str], Path]:
    """Finds a file in the test data, or skips the test."""
    folder = Path(os.environ.get("MABRRT_TEST_DATA", REPOSITORY / "../shared/data"))

    def find(name: str) -> Path:
        if not (folder / name).exists():
            pytest.skip(f"{name} is not in {folder}; set MABRRT_TEST_DATA")
        return folder / name

    return find
