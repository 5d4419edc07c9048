"""One token's requests, and its record of all that the daemon has acknowledged."""

import hashlib
import socket
import threading
import time
from collections import Counter
from typing import Any

import httpx

from .bodies import Json, encode
from .daemon import PATIENCE
from .errors import require

TRIES = 4
WAIT = {"Prefer": "wait=60"}

# What an ended job must keep.
OUTCOME = ("status", "stop_reason", "cost", "best", "improvements", "warnings")


class RefusedError(Exception):
    """The daemon had no room for a request, and said so in the documented way."""


class Tally:
    """How often each kind of request was served, and how often refused."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self.served: Counter[str] = Counter()
        self.refused: Counter[str] = Counter()
        self.reasons: Counter[str] = Counter()

    def count(self, kind: str, refusal: str = "") -> None:
        with self._lock:
            (self.refused if refusal else self.served)[kind] += 1
            if refusal:
                self.reasons[refusal] += 1

    def never_served(self) -> list[str]:
        return sorted(self.refused.keys() - self.served.keys())


def refusal_in(reply: httpx.Response) -> str:
    """The reason of a documented refusal for want of room; empty for any other reply."""
    is_problem = reply.headers.get("Content-Type") == "application/problem+json"
    is_busy = reply.status_code == 503 and reply.headers.get("Retry-After", "").isdigit()
    if not is_problem or not (is_busy or reply.status_code == 429):
        return ""
    detail: str = reply.json()["detail"]
    return "" if "store has failed" in detail or "stopping" in detail else detail


def fingerprint(path: str, reply: httpx.Response) -> bytes:
    is_job = path.startswith("/v1/jobs/")
    content = encode([reply.json()[key] for key in OUTCOME]) if is_job else reply.content
    return hashlib.sha256(content).digest()


class Client:
    def __init__(self, url: str, token: str, tally: Tally) -> None:
        self._authorization = f"Bearer {token}"
        # An idle connection is not kept, so that the daemon never closes one as it is used again.
        self.http = httpx.Client(
            base_url=url,
            headers={"Authorization": self._authorization},
            timeout=PATIENCE,
            trust_env=False,
            limits=httpx.Limits(keepalive_expiry=1),
        )
        self.tally = tally
        # The path of each job, problem and execution, and its fingerprint once that is known.
        self.held: dict[str, bytes | None] = {}
        self.deleted: list[str] = []

    # ---- Requests. Options are those of httpx. ----

    def send(
        self, kind: str, method: str, path: str, *statuses: int, tries: int = TRIES, **options: Any
    ) -> httpx.Response:
        """The reply has one of the statuses, or is a refusal, after which it tries again."""
        for _ in range(tries):
            reply = self.http.request(method, path, **options)
            refusal = refusal_in(reply)
            is_expected = refusal or reply.status_code in statuses
            if not is_expected:
                require(
                    False, f"{kind}: {method} {path} got {reply.status_code}: {reply.text:.500}"
                )
            self.tally.count(kind, refusal)
            if not refusal:
                return reply
            time.sleep(int(reply.headers.get("Retry-After", 1)))
        raise RefusedError(kind)

    def get(self, kind: str, path: str) -> httpx.Response:
        return self.send(kind, "GET", path, 200)

    def ask(self, kind: str, path: str, body: bytes) -> httpx.Response:
        return self.send(kind, "POST", path, 200, content=body)

    def create(self, kind: str, collection: str, body: bytes) -> str:
        """Returns the path of what it made."""
        made = self.send(kind, "POST", collection, 201, 202, content=body).json()
        path = f"{collection.partition('?')[0]}/{made['id']}"
        self.held[path] = None
        return path

    def delete(self, path: str) -> None:
        self.send("delete", "DELETE", path, 204, tries=PATIENCE)
        gone = [each for each in self.held if each.startswith(path)]
        self.deleted += gone
        for each in gone:
            del self.held[each]

    def read(self, kind: str, path: str, tries: int = TRIES) -> httpx.Response:
        """Gets what it holds, which must be as it was. A job is waited for."""
        deadline = time.monotonic() + PATIENCE
        reply = self.send(kind, "GET", path, 200, tries=tries, headers=WAIT)
        while path.startswith("/v1/jobs/") and not reply.json()["stop_reason"]:
            require(time.monotonic() < deadline, f"{kind}: {path} does not end.")
            reply = self.send(kind, "GET", path, 200, tries=tries, headers=WAIT)
        found = fingerprint(path, reply)
        require(self.held[path] in (None, found), f"{path} has changed.")
        self.held[path] = found
        return reply

    def outcome(self, kind: str, path: str) -> Json:
        """The ended job. One that failed for want of memory counts as refused."""
        job: Json = self.read("wait", path).json()
        if job["stop_reason"] == "memory":
            self.tally.count(kind, f"a job ended: {job['stop_detail']}")
            raise RefusedError(kind)
        require(job["status"] != "failed", f"{kind}: {path} failed: {job.get('stop_detail')}")
        self.tally.count(kind)
        return job

    def leave(self, kind: str, method: str, path: str, body: bytes = b"", unsent: int = 0) -> None:
        """Sends a request, but for its last `unsent` bytes, and hangs up before the reply."""
        url = self.http.base_url
        head = (
            f"{method} {path} HTTP/1.1\r\nHost: {url.host}:{url.port}\r\n"
            f"Authorization: {self._authorization}\r\nContent-Length: {len(body)}\r\n\r\n"
        )
        with socket.create_connection((url.host, url.port), PATIENCE) as connection:
            try:
                connection.sendall(head.encode() + body[: len(body) - unsent])
            except (BrokenPipeError, ConnectionResetError):
                return  # refused before the body was read
            time.sleep(0.02)
        self.tally.count(kind)

    # ---- The audit ----

    def audit(self) -> None:
        """All that it holds is there and unchanged, and all that it deleted is gone."""
        for path in self.held:
            self.read("audit", path, tries=PATIENCE)
        for path in self.deleted:
            self.send("audit", "GET", path, 404, tries=PATIENCE)
