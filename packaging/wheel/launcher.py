"""The command `mabrrtd`. In the wheel this is mabrrt/bin/__init__.py, beside the daemon."""

import os
import sys


def main() -> None:
    daemon = os.path.join(os.path.dirname(__file__), "mabrrtd")
    os.execv(daemon, [daemon, *sys.argv[1:]])
