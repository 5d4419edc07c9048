"""One request: what is sent, what its reply means, and when to try again."""

import logging
import random
import re
import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import httpx

from .callbacks import failure_in
from .errors import AccessDenied, Error, Fault, InvalidInput, NoServer, NotFound, ServerError

LONGEST_WAIT = 20  # seconds for which we ask the daemon to hold a reply
_TIMEOUT = httpx.Timeout(LONGEST_WAIT + 25, connect=10)  # A stream has a heartbeat every 10.
_FIRST_PAUSE, _LONGEST_PAUSE = 0.05, 2.0

_OUR_TYPES = ("application/json", "text/event-stream", "text/csv", "image/svg+xml")

_log = logging.getLogger("mabrrt")
_jitter = random.Random()  # apart from the stream that the caller may have seeded


@dataclass(frozen=True)
class Request:
    """Each is safe to send twice."""

    method: str
    path: str
    query: Mapping[str, Any] = field(default_factory=dict)
    headers: Mapping[str, str] = field(default_factory=dict)
    body: bytes | None = None
    delay: float = 0  # seconds to let pass before it
    source: str | None = None  # the file or the problem to blame for faults

    def httpx_options(self) -> dict[str, Any]:
        content_type = {"Content-Type": "application/json"} if self.body else {}
        return {
            "method": self.method,
            "url": self.path,
            "params": self.query or None,
            "headers": {**content_type, **self.headers},
            "content": self.body,
            "timeout": _TIMEOUT,
        }


class Busy(Exception):
    """A refusal that may pass."""

    def __init__(self, error: Error, retry_after: float) -> None:
        super().__init__(error)
        self.error = error
        self.retry_after = retry_after


TROUBLES = (httpx.RequestError, Busy)


class Link:
    """What a client knows of its way to the daemon."""

    def __init__(self, url: str, retry_seconds: float) -> None:
        self.url = url
        self.retry_seconds = retry_seconds
        self.was_reached = False
        self.has_answered = False

    def accept(self, request: Request, reply: httpx.Response) -> httpx.Response:
        """Returns a good reply, and raises for any other, whose body must have been read."""
        self.was_reached = self.has_answered = True
        status, content_type = reply.status_code, reply.headers.get("Content-Type", "")
        if status == httpx.codes.NO_CONTENT or (
            reply.is_success and content_type.startswith(_OUR_TYPES)
        ):
            return reply
        if content_type.startswith("application/problem+json"):
            error = _refusal(request, status, reply.json())
        else:
            error = self._foreign_refusal(reply)
        retry_after = reply.headers.get("Retry-After", "")
        if status in (429, 502, 503, 504) or (status == 409 and retry_after):
            raise Busy(error, int(retry_after) if retry_after.isdecimal() else 0)
        raise error

    def _foreign_refusal(self, reply: httpx.Response) -> Error:
        """From a proxy, or from some other program on that port."""
        answer = f"{self.url} answered {reply.status_code} {reply.reason_phrase}"
        if reply.status_code in (401, 403):
            return AccessDenied(answer, reply.status_code)
        if reply.status_code == 413:
            return InvalidInput(f"{answer}; a proxy there may limit the size of a request")
        return NoServer(f"{answer}, and not as mabrrtd does")


def _refusal(request: Request, status: int, body: Mapping[str, Any]) -> Error:
    detail = body.get("detail", f"status {status}")
    if status in (400, 413, 422):
        faults = [_fault(entry) for entry in body.get("errors", [])]
        if faults and (failure := failure_in(faults[0].detail)):
            return failure
        return InvalidInput(faults or _without_place(detail), request.source)
    if status == 401:
        return AccessDenied(f"{detail} (the token comes from `token` or MABRRT_TOKEN)", status)
    return {403: AccessDenied, 404: NotFound}.get(status, ServerError)(detail, status)


def _fault(entry: Mapping[str, Any]) -> Fault:
    name = entry.get("parameter") or entry["pointer"]
    return Fault(name, _without_place(entry["detail"]), entry.get("line"), entry.get("column"))


def _without_place(detail: str) -> str:
    """A fault has its place apart. One in the body that we wrote means nothing to the caller."""
    return re.sub(r"^(line \d+, )?column \d+: ", "", detail)


class Patience:
    """Paces the attempts at one thing, and gives up after so many seconds of failure."""

    def __init__(self, link: Link, seconds: float | None = None) -> None:
        self._link = link
        self._seconds = link.retry_seconds if seconds is None else min(seconds, link.retry_seconds)
        self.renew()

    def renew(self) -> None:
        self._deadline: float | None = None
        self._pause = _FIRST_PAUSE

    def pause_after(self, trouble: Exception) -> float:
        """Seconds to wait before the next attempt. Raises if there is to be none."""
        # A daemon that was there may be restarting. One that never was is not worth waiting for.
        if not isinstance(trouble, httpx.ConnectError | httpx.ConnectTimeout):
            self._link.was_reached = True
        now = time.monotonic()
        self._deadline = self._deadline or now + self._seconds
        error = trouble.error if isinstance(trouble, Busy) else self._no_server(trouble)
        if not self._link.was_reached or now >= self._deadline:
            raise error from None

        _log.info("%s; trying again", error)
        pause = self._pause * _jitter.uniform(0.5, 1)
        self._pause = min(2 * self._pause, _LONGEST_PAUSE)
        asked = trouble.retry_after if isinstance(trouble, Busy) else 0
        return min(max(pause, asked), self._deadline - now)

    def _no_server(self, trouble: Exception) -> NoServer:
        reason = str(trouble).rstrip(".") or type(trouble).__name__
        if self._link.was_reached:
            may_want_tls = self._link.url.startswith("http:") and not self._link.has_answered
            hint = ". If it serves TLS, write https://" if may_want_tls else ""
            return NoServer(f"lost the daemon at {self._link.url}: {reason}{hint}")
        if "CERTIFICATE" in reason:
            return NoServer(f"{self._link.url}: {reason}. For your own CA, set MABRRT_CA_FILE")
        if "[SSL" in reason:
            return NoServer(f"{self._link.url}: {reason}. If it serves no TLS, write http://")
        return NoServer(
            f"no daemon at {self._link.url}: {reason}. Start mabrrtd, or set MABRRT_URL"
        )
