"""Planning with no server to set up, on one daemon that the whole process shares."""

from typing_extensions import Unpack

from .client import Client
from .daemon import Daemon, OnInterrupt, starting
from .errors import NoServer
from .options import PlanOptions, Problem
from .result import Result

_daemon: Daemon | None = None


def plan(
    problem: Problem, *, on_interrupt: OnInterrupt = "return", **options: Unpack[PlanOptions]
) -> Result:
    """Plans on this process's private daemon, as `Client.plan` does on a server."""
    daemon = _running_daemon()
    try:
        with daemon.client(on_interrupt) as client:
            return client.plan(problem, **options)
    except NoServer:
        if daemon.is_running:
            raise
        raise NoServer(
            f"the private daemon has ended: {daemon.last_words()}. The next call starts another"
        ) from None


def private_client(*, on_interrupt: OnInterrupt = "return") -> Client:
    """A new client of the daemon that `plan` uses. Closing it leaves the daemon running."""
    return _running_daemon().client(on_interrupt)


def _running_daemon() -> Daemon:
    """Starts one at the first call, after the last has died, and in a forked child."""
    global _daemon
    with starting:
        if _daemon and not _daemon.is_running:
            _daemon.stop()
            _daemon = None
        _daemon = _daemon or Daemon()
        return _daemon
