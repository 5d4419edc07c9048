"""A client's connection, which tries each request again until a daemon answers it."""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import httpx

from .errors import BrokenPromiseError, require
from .victim import PATIENCE

Json = dict[str, Any]

RETRY_SECONDS = 0.005
BROKEN = (httpx.NetworkError, httpx.RemoteProtocolError)


@dataclass(frozen=True)
class Event:
    id: int
    type: str
    data: str


class Link:
    def __init__(self, url: str, retries: bool = True) -> None:
        self._client = httpx.Client(base_url=url, timeout=PATIENCE, trust_env=False, verify=False)
        self.cuts = 0  # requests that a daemon may have got, and did not answer in full
        self.retries = retries  # another thread clears it when no daemon will come back

    def close(self) -> None:
        self._client.close()

    def send(self, method: str, path: str, *statuses: int, **options: Any) -> httpx.Response:
        """The reply must have one of the statuses. Options are those of httpx."""
        while True:
            try:
                reply = self._client.request(method, path, **options)
            except BROKEN as error:
                self._pause_after(error)
                continue
            status = reply.status_code
            require(status in statuses, f"{method} {path} got {status}: {reply.text[:500]}")
            return reply

    def listing(self, kind: str) -> list[Json]:
        """Every page of "jobs" or "problems"."""
        entries: list[Json] = []
        path = f"/v1/{kind}?limit=1000"
        while path:
            page = self.send("GET", path, 200).json()
            entries += page[kind]
            path = page["next"]
        return entries

    def events(self, job_id: str, last_id: int = 0) -> Iterator[Event]:
        """A job's events after `last_id`, up to `done`. It resumes as a browser does."""
        path = f"/v1/jobs/{job_id}/events"
        while True:
            try:
                headers = {"Last-Event-ID": str(last_id)}
                with self._client.stream("GET", path, headers=headers) as reply:
                    require(reply.status_code == 200, f"{path} got {reply.status_code}")
                    for event in parse_events(reply.iter_lines()):
                        require(event.id == last_id + 1, f"{path} gave {event} after {last_id}")
                        last_id = event.id
                        yield event
                        if event.type == "done":
                            return
                raise BrokenPromiseError(f"{path} ended in good order, but with no `done`")
            except BROKEN as error:
                self._pause_after(error)

    def _pause_after(self, error: Exception) -> None:
        if not self.retries:
            raise error
        self.cuts += not isinstance(error, httpx.ConnectError)
        time.sleep(RETRY_SECONDS)


def parse_events(lines: Iterator[str]) -> Iterator[Event]:
    fields: dict[str, str] = {}
    for line in lines:
        if line:
            name, _, value = line.partition(": ")
            fields[name] = value
            continue
        if "id" in fields:
            yield Event(int(fields["id"]), fields["event"], fields["data"])
        fields = {}
