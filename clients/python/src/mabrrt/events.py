"""A place in a job's stream of events, which outlasts any one connection."""

import time

import httpx
from httpx_sse import ServerSentEvent

from .calls import job_path
from .records import Improvement, from_reply
from .wire import Link, Patience, Request

_SOUND_SECONDS = 1  # A connection that lasted this long had reached the daemon, news or none.


class Cursor:
    def __init__(self, job_id: str, link: Link) -> None:
        self.is_done = False
        self.is_queued = True
        self._path = job_path(job_id, "events")
        self._last_id = ""
        self._opened: float | None = None
        self._patience = Patience(link)

    def request(self) -> Request:
        resume = {"Last-Event-ID": self._last_id} if self._last_id else {}
        return Request("GET", self._path, headers={"Accept": "text/event-stream", **resume})

    def opened(self, reply: httpx.Response) -> None:
        self._opened = time.monotonic()
        self.is_done = reply.status_code == httpx.codes.NO_CONTENT

    def take(self, event: ServerSentEvent) -> Improvement | None:
        self._last_id = event.id or self._last_id
        self._patience.renew()
        if event.event == "status":
            self.is_queued = event.json()["status"] == "queued"
        self.is_done = self.is_done or event.event == "done"
        return from_reply(Improvement, event.json()) if event.event == "improvement" else None

    def pause_after(self, trouble: Exception | None) -> float:
        """`trouble` is None if the stream closed in good order, as when the daemon is stopping."""
        if self._opened is not None and time.monotonic() - self._opened > _SOUND_SECONDS:
            self._patience.renew()
        self._opened = None
        if self.is_done:
            return 0
        return self._patience.pause_after(trouble or httpx.ReadError("the stream closed early"))
