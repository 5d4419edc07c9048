"""Fixtures for the tests of the web page: a real daemon, and tabs of one Chromium."""

import sys
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

import pytest
from playwright.sync_api import expect

sys.path.append(str(Path(__file__).parents[1] / "e2e"))
pytest.register_assert_rewrite("contract", "harness", "visitor")

import chromium  # noqa: E402
from harness import PATIENCE, Daemon  # noqa: E402
from visitor import Visitor  # noqa: E402

expect.set_options(timeout=1000 * PATIENCE)


@pytest.fixture(scope="session")
def browser():
    with chromium.launch() as launched:
        yield launched


@pytest.fixture(scope="session")
def shared_daemon():
    with closing(Daemon("--threads", "2")) as daemon:
        yield daemon


@pytest.fixture
def api(shared_daemon):
    """A daemon that has no jobs and no stored problems."""
    yield shared_daemon
    for kind in "jobs", "problems":
        for entry in shared_daemon.get(f"/v1/{kind}?limit=1000").json()[kind]:
            shared_daemon.delete(f"/v1/{kind}/{entry['id']}")
    shared_daemon.assert_sound()


@contextmanager
def open_tab(browser, daemon, fragment="", **options):
    """The options are Playwright's, for a context."""
    defaults = {"viewport": {"width": 1100, "height": 700}, "reduced_motion": "reduce"}
    with closing(browser.new_context(**defaults | options)) as context:
        context.set_default_timeout(1000 * PATIENCE)
        visitor = Visitor(context.new_page(), daemon)
        visitor.page.goto(f"{daemon.url}/{fragment}")
        yield visitor
        visitor.assert_sound()


@pytest.fixture
def visit(browser, api):
    """Opens the page in new tabs, for one test."""
    with ExitStack() as stack:
        yield lambda fragment="", daemon=api, **options: stack.enter_context(
            open_tab(browser, daemon, fragment, **options)
        )


@pytest.fixture(scope="session")
def regular(browser, shared_daemon):
    """Loading the page takes longer than most tests do, so they share a tab."""
    with open_tab(browser, shared_daemon) as visitor:
        visitor.wait_for("scenario-a")
        yield visitor


@pytest.fixture
def user(regular, api):
    """Someone who has the first example and the first settings in front of them."""
    regular.start_over()
    yield regular
    regular.assert_sound()
