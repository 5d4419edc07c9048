"""Several clients at work, each on a thread of its own."""

import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor

from .client import Client
from .errors import require
from .victim import PATIENCE, Victim

GLANCE_SECONDS = 0.002


class Load:
    def __init__(self, victim: Victim, clients: Sequence[Client]) -> None:
        self._victim = victim
        self._clients = clients
        self._acts = [0] * len(clients)
        self._is_over = False
        self._pool = ThreadPoolExecutor(len(clients))
        self._threads = [self._pool.submit(self._run, index) for index in range(len(clients))]

    def wait_for_acts(self, count: int) -> None:
        goal = sum(self._acts) + count
        self._wait_until(lambda: sum(self._acts) >= goal)

    def finish(self) -> None:
        """Lets each client complete what it is doing."""
        self._is_over = True
        self._wait_until(lambda: all(thread.done() for thread in self._threads))

    def close(self) -> None:
        """Call it once the daemon is gone, so that no client is left waiting for a reply."""
        self._is_over = True
        for client in self._clients:
            client.link.retries = False
        self._pool.shutdown()
        for client in self._clients:
            client.link.close()

    def _run(self, index: int) -> None:
        while not self._is_over:
            self._clients[index].act()
            self._acts[index] += 1

    def _wait_until(self, condition: Callable[[], bool]) -> None:
        """Meanwhile, raises whatever a client has raised."""
        deadline = time.monotonic() + PATIENCE
        while True:
            is_met = condition()
            self._victim.require_alive()
            for thread in self._threads:
                if thread.done():
                    thread.result()
            if is_met:
                return
            require(time.monotonic() < deadline, "The clients wait for something that never comes")
            time.sleep(GLANCE_SECONDS)
