"""An HTTP client that does next to nothing, so that a round trip's time is the daemon's."""

import json
import socket
import time
from dataclasses import dataclass
from typing import Self

from .daemon import Daemon, Json
from .errors import BenchmarkError

LENGTH_HEADER = b"\r\nContent-Length: "


@dataclass(frozen=True)
class Reply:
    body: bytes
    seconds: float  # from before the request's first byte to after the reply's last

    def json(self) -> Json:
        document: Json = json.loads(self.body)
        return document


class RawClient:
    """One connection, kept alive for the length of a `with` block."""

    def __init__(self, daemon: Daemon) -> None:
        self._address = daemon.address

    def __enter__(self) -> Self:
        self._socket = socket.create_connection(self._address)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return self

    def __exit__(self, *_: object) -> None:
        self._socket.close()

    def get(self, path: str) -> Reply:
        return self._exchange(f"GET {path}")

    def plan(self, job: Json) -> Reply:
        """Posts a job, and waits for its end."""
        body = json.dumps(job)
        headers = f"Prefer: wait=30\r\nContent-Length: {len(body)}\r\n"
        return self._exchange("POST /v1/jobs", headers, body)

    def _exchange(self, target: str, headers: str = "", body: str = "") -> Reply:
        host, port = self._address
        request = f"{target} HTTP/1.1\r\nHost: {host}:{port}\r\n{headers}\r\n{body}".encode()

        start = time.perf_counter()
        self._socket.sendall(request)
        received = self._receive()
        end = time.perf_counter()

        # The clock is read as each piece arrives, so parsing the last one is not counted.
        while not is_whole(received):
            received += self._receive()
            end = time.perf_counter()
        if not received.startswith(b"HTTP/1.1 200 "):
            raise BenchmarkError(f"{target} got {received.decode(errors='replace')}")
        return Reply(received.partition(b"\r\n\r\n")[2], end - start)

    def _receive(self) -> bytes:
        piece = self._socket.recv(65536)
        if not piece:
            raise BenchmarkError("The daemon closed a connection that was to be kept alive")
        return piece


def is_whole(reply: bytes) -> bool:
    head, blank_line, body = reply.partition(b"\r\n\r\n")
    if not blank_line:
        return False
    return len(body) >= int(head.partition(LENGTH_HEADER)[2].partition(b"\r")[0])
