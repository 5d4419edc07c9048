"""Which daemon a command uses."""

import os
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager

from ..address import Address
from ..client import Client
from ..daemon import Daemon
from ..errors import InvalidInput, NoServer
from ..options import is_id
from . import display


@contextmanager
def connect(arguments: Namespace) -> Iterator[Client]:
    display.show_retries()
    if daemon := _start_private_daemon(arguments):
        with daemon, daemon.client("raise") as client:
            yield client
    else:
        with Client(
            arguments.url,
            token=arguments.token,
            retry_seconds=arguments.retry_seconds,
            on_interrupt="raise",
        ) as client:
            yield client


def _start_private_daemon(arguments: Namespace) -> Daemon | None:
    """None if a server is to be used."""
    if arguments.local:
        if arguments.url:
            raise InvalidInput("--local cannot go with --url")
        return Daemon()
    if arguments.url or os.environ.get("MABRRT_URL") or _needs_a_server(arguments):
        return None
    default = Address.resolve(None, arguments.token, None)
    if default.has_daemon():
        return None
    try:
        return Daemon()
    except NoServer as error:
        raise NoServer(f"no daemon at {default.url}, and none to start:\n{error}") from None


def _needs_a_server(arguments: Namespace) -> bool:
    """A private daemon knows no earlier job or problem, and keeps none for later."""
    given = vars(arguments)
    return (
        arguments.local is None  # The command has no such option.
        or arguments.problem is not None
        or bool(given.get("detach") or given.get("replaces"))
        or is_id(given.get("warm_start") or "")
    )
