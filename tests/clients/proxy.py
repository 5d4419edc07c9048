"""A proxy on loopback that goes wrong on demand."""

import re
import socket
import socketserver
import threading
from collections.abc import Callable
from contextlib import suppress
from urllib.parse import urlsplit

Send = Callable[[bytes], None]
Forward = Callable[[Send], None]  # passes the request on, and gives each piece of the reply
Mishap = Callable[[Forward, Send], None]


class Proxy:
    """Takes one request on each connection."""

    def __init__(self, target: str) -> None:
        self.target = target
        self.requests: list[str] = []  # the head of each
        self._mishaps: list[tuple[str, Mishap]] = []
        proxy = self

        class Handler(socketserver.StreamRequestHandler):
            def handle(self) -> None:
                with suppress(OSError):
                    proxy._serve(self.rfile, self.connection.sendall)

        self._server = socketserver.ThreadingTCPServer(("127.0.0.1", 0), Handler)
        self._server.daemon_threads = True
        self.url = f"http://127.0.0.1:{self._server.server_address[1]}"
        threading.Thread(target=self._server.serve_forever, args=[0.005], daemon=True).start()

    def close(self) -> None:
        self._server.shutdown()
        self._server.server_close()

    def on(self, pattern: str, *mishaps: Mishap) -> None:
        """The next requests whose heads match meet with these, one each."""
        self._mishaps += [(pattern, mishap) for mishap in mishaps]

    def seen(self, pattern: str) -> list[str]:
        return [head for head in self.requests if re.search(pattern, head)]

    def _serve(self, stream, send: Send) -> None:
        head = b"".join(iter(lambda: stream.readline() or b"\r\n", b"\r\n")).decode()
        length = re.search(r"(?i)content-length: (\d+)", head)
        body = stream.read(int(length[1])) if length else b""
        self.requests.append(head)
        head = re.sub(r"(?i)connection: .*\n", "", head) + "Connection: close\r\n\r\n"

        def forward(take: Send) -> None:
            target = urlsplit(self.target)
            with socket.create_connection((target.hostname, target.port)) as daemon:
                daemon.sendall(head.encode() + body)
                while piece := daemon.recv(65536):
                    take(piece)

        for entry in self._mishaps:
            if re.search(entry[0], head):
                self._mishaps.remove(entry)
                return entry[1](forward, send)
        forward(send)


def lose_request(forward: Forward, send: Send) -> None:
    pass


def lose_reply(forward: Forward, send: Send) -> None:
    forward(lambda piece: None)


def cut_reply(pattern: bytes) -> Mishap:
    """Passes the reply on up to the end of the first match."""

    def mishap(forward: Forward, send: Send) -> None:
        reply = bytearray()

        def take(piece: bytes) -> None:
            sent = len(reply)
            reply.extend(piece)
            found = re.search(pattern, reply, re.DOTALL)
            send(reply[sent : found.end() if found else None])
            if found:
                raise ConnectionAbortedError

        forward(take)

    return mishap


def answer(status: int, body: str = "", content_type: str = "text/html") -> Mishap:
    head = f"HTTP/1.1 {status} Status\r\nContent-Type: {content_type}\r\nConnection: close\r\n\r\n"
    return lambda forward, send: send((head + body).encode())


def after(action: Callable[[], object]) -> Mishap:
    """Does something first, and then passes the request on."""

    def mishap(forward: Forward, send: Send) -> None:
        action()
        forward(send)

    return mishap
