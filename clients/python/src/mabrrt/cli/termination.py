"""SIGTERM and SIGHUP, which `plan` takes for a Ctrl-C, so that its job does not outlive it."""

import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from .exits import Exit

_STATUSES = {"SIGHUP": Exit.HUNG_UP, "SIGTERM": Exit.TERMINATED}


class Terminated(KeyboardInterrupt):
    def __init__(self, status: Exit) -> None:
        self.status = status


def status_after(interrupt: KeyboardInterrupt) -> Exit:
    return interrupt.status if isinstance(interrupt, Terminated) else Exit.INTERRUPTED


@contextmanager
def as_interrupt() -> Iterator[None]:
    """Leaves alone a signal that is ignored, as under `nohup`, or that has a handler."""
    is_main = threading.current_thread() is threading.main_thread()
    known = [each for each in signal.Signals if is_main and each.name in _STATUSES]
    taken = [each for each in known if signal.getsignal(each) == signal.SIG_DFL]
    terminals = [output for output in (1, 2) if os.isatty(output)]

    def interrupt(number: int, _: object) -> None:
        for each in taken:  # A shell or `timeout` may send it twice, and the cancel must go out.
            signal.signal(each, lambda *_: None)
        for output in terminals:
            if not os.isatty(output):  # It has hung up, and every write would fail.
                os.dup2(os.open(os.devnull, os.O_WRONLY), output)
        raise Terminated(_STATUSES[signal.Signals(number).name])

    for each in taken:
        signal.signal(each, interrupt)
    try:
        yield
    finally:
        for each in taken:
            signal.signal(each, signal.SIG_DFL)
