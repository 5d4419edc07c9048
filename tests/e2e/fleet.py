"""A real nats-server on loopback, and relays in front of it that cut, corrupt or slow its link."""

import math
import os
import select
import shutil
import socket
import ssl
import subprocess
import threading
import time
from contextlib import ExitStack, closing, suppress
from pathlib import Path

from harness import eventually

SERVER = shutil.which("nats-server", path=f"{os.environ['PATH']}:/usr/sbin")


class Nats:
    def __init__(self, folder: Path, *flags: object, has_jetstream: bool = True) -> None:
        self._folder, self._flags, self.port = folder, flags, -1
        if has_jetstream:
            self._flags += ("--jetstream", "--store_dir", folder / "data")
        self.start()
        self.url = f"nats://127.0.0.1:{self.port}"

    def start(self) -> None:
        """Starts with no data, and on the port that it had."""
        assert SERVER, "nats-server is missing; run scripts/install.sh nats"
        shutil.rmtree(self._folder, ignore_errors=True)
        self._folder.mkdir()
        log = self._folder / "log"
        log.touch()
        command = [SERVER, "--addr", "127.0.0.1", "--port", self.port, "--log", log, *self._flags]
        self.process = subprocess.Popen([str(word) for word in command])
        assert eventually(lambda: "is ready" in self.log() or self.process.poll() is not None)
        self.port = int(self.log().split("client connections on 127.0.0.1:")[1].split()[0])

    def log(self) -> str:
        return (self._folder / "log").read_text()

    def close(self) -> None:
        self.process.kill()
        self.process.wait()


def start_cluster(folder: Path, stack: ExitStack, *flags: object) -> list[Nats]:
    """Three servers. They must know each other's ports before they start, so we choose those."""
    with ExitStack() as reservations:
        sockets = [
            reservations.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in "abc"
        ]
        routes = [f"nats://127.0.0.1:{each.getsockname()[1]}" for each in sockets]
    common = ("--cluster_name", "fleet", "--routes", ",".join(routes), *flags)
    return [
        stack.enter_context(closing(Nats(folder / name, "--name", name, "--cluster", own, *common)))
        for name, own in zip("abc", routes, strict=True)
    ]


class Relay:
    """While `is_cut`, nothing passes. `change` sees the bytes that go to the server."""

    def __init__(self, nats: Nats, change=lambda data: data) -> None:
        self.is_cut, self._is_closed = False, False
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.url = f"nats://127.0.0.1:{self._listener.getsockname()[1]}"
        self._thread = threading.Thread(target=self._serve, args=(nats.port, change))
        self._thread.start()

    def _serve(self, port, change) -> None:
        while not self._is_closed:
            if select.select([self._listener], [], [], 0.1)[0]:
                with (
                    suppress(OSError),
                    closing(self._listener.accept()[0]) as client,
                    socket.create_connection(("127.0.0.1", port)) as server,
                ):
                    self._pass(client, server, change)

    def _pass(self, client, server, change) -> None:
        while not self._is_closed:
            for source in select.select([client, server], [], [], 0.1)[0]:
                data = source.recv(1 << 20)
                if not data or self.is_cut:
                    return
                if source is client:
                    server.sendall(change(data))
                else:
                    client.sendall(data)

    def close(self) -> None:
        self._is_closed = True
        self._thread.join()
        self._listener.close()


class SlowLink(Relay):
    """Carries `rate` bytes a second each way, and queues the rest as a router does. It drops a
    connection once that has brought its client `most_bytes`."""

    def __init__(self, nats: Nats, rate: float, most_bytes: float = math.inf) -> None:
        self._rate, self._most_bytes = rate, most_bytes
        self.longest_queue = {"up": 0, "down": 0}
        super().__init__(nats)

    def _pass(self, client, server, change) -> None:
        ways = {"up": (client, server, bytearray()), "down": (server, client, bytearray())}
        brought, then = 0, time.monotonic()
        while not self._is_closed and brought < self._most_bytes:
            readable = select.select([client, server], [], [], 0.005)[0]
            now = time.monotonic()
            allowance, then = math.ceil(min(now - then, 0.1) * self._rate), now
            for way, (source, target, queue) in ways.items():
                if source in readable:
                    if not (data := source.recv(1 << 22)):
                        return
                    queue += data
                self.longest_queue[way] = max(self.longest_queue[way], len(queue))
                target.sendall(passing := queue[:allowance])
                del queue[:allowance]
                brought += len(passing) * (way == "down")


class TlsFirst(Relay):
    """Stands in for a server's `handshake_first`, which Debian 12's is too old for."""

    def __init__(self, nats: Nats, certificate: Path, key: Path) -> None:
        self._context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        self._context.load_cert_chain(certificate, key)
        super().__init__(nats)

    def _pass(self, client, server, change) -> None:
        with self._context.wrap_socket(client, server_side=True) as secured:
            secured.sendall(server.recv(1 << 16).replace(b"{", b'{"tls_required":true,', 1))
            super()._pass(secured, server, change)
