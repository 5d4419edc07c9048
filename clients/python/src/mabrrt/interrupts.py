"""What Ctrl-C does while we wait for a job."""

import logging
import math
import time

CANCEL_SECONDS = 3  # to keep trying to cancel, since the user is waiting
_TWICE_SECONDS = 2

_log = logging.getLogger("mabrrt")
_last_time = -math.inf


def was_twice() -> bool:
    """Notes a Ctrl-C, and says whether it closely follows another, so that a loop can be left."""
    global _last_time
    now, before = time.monotonic(), _last_time
    _last_time = now
    return now - before < _TWICE_SECONDS


def tell() -> None:
    _log.warning("mabrrt: cancelled, keeping the best so far. Ctrl-C twice stops the program.")
