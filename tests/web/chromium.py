"""The system's Chromium, headless, and unable to reach anything but loopback."""

import shutil
from collections.abc import Iterator
from contextlib import closing, contextmanager

from playwright.sync_api import Browser, sync_playwright

FLAGS = [
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--disable-gpu",  # emulating one costs more than drawing does
    "--disable-lcd-text",
]


@contextmanager
def launch() -> Iterator[Browser]:
    path = shutil.which("chromium-headless-shell")
    if not path:
        raise FileNotFoundError("Chromium is not installed; run scripts/install.sh browser")
    with (
        sync_playwright() as playwright,
        closing(playwright.chromium.launch(executable_path=path, args=FLAGS)) as browser,
    ):
        yield browser
