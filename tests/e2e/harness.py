"""Runs the real daemon, and talks to it."""

import copy
import json
import os
import re
import signal
import socket
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import httpx
from contract import REPOSITORY, Event, check_headers, check_reply, parse_events, validate

Json = dict[str, Any]

BINARY = Path(os.environ.get("MABRRTD", REPOSITORY / "build/mabrrtd")).resolve()

# Seconds to wait for what should take moments, so that no machine or sanitizer is too slow.
PATIENCE = 120
WAIT = {"Prefer": f"wait={PATIENCE}"}


def environment(**variables: str) -> dict[str, str]:
    """This process's, without any settings of the developer's own for the daemon."""
    inherited = {k: v for k, v in os.environ.items() if not k.startswith("MABRRT_")}
    return inherited | variables


def run(*flags: Any, **variables: str) -> subprocess.CompletedProcess[str]:
    """For a daemon that should exit by itself."""
    return subprocess.run(
        [BINARY, *flags],
        env=environment(**{"MABRRT_LISTEN": "127.0.0.1:0", "MABRRT_DATA": "none"} | variables),
        capture_output=True,
        text=True,
        timeout=PATIENCE,
    )


def preloading(source: str, folder: Path) -> dict[str, str]:
    """Builds a C file of this folder, and returns the variables that make a daemon preload it."""
    library = (folder / source).with_suffix(".so")
    command = ["cc", "-shared", "-fPIC", Path(__file__).with_name(source), "-o", library]
    subprocess.run(command, check=True)
    sanitizer = os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0"
    return {"LD_PRELOAD": str(library), "ASAN_OPTIONS": sanitizer}


def eventually(is_true: Callable[[], Any]) -> bool:
    deadline = time.monotonic() + PATIENCE
    while not (holds := is_true()) and time.monotonic() < deadline:
        time.sleep(0.02)
    return bool(holds)


class Daemon:
    """A daemon on a free port. Every reply is checked against the OpenAPI file."""

    def __init__(self, *flags: str, **variables: str) -> None:
        self._log = tempfile.TemporaryFile("w+", errors="replace")  # noqa: SIM115
        self.process = subprocess.Popen(
            [BINARY, *flags],
            env=environment(**{"MABRRT_LISTEN": "127.0.0.1:0", "MABRRT_DATA": "none"} | variables),
            stdout=subprocess.PIPE,
            stderr=self._log,
            text=True,
        )
        assert self.process.stdout
        with self.process.stdout as output:
            ready = re.fullmatch(r"listening on (https?://\S+)\n", output.readline())
        if not ready:
            self.process.kill()
            raise AssertionError(f"exit {self.process.wait()} at start-up:\n{self.log()}")
        self.url = ready[1]
        self._was_killed = False
        self.client = httpx.Client(
            base_url=self.url, timeout=2 * PATIENCE, trust_env=False, verify=False
        )

    # ---- The process ----

    def log(self) -> str:
        descriptor = self._log.fileno()
        return os.pread(descriptor, os.fstat(descriptor).st_size, 0).decode(errors="replace")

    def logged(self, event: str) -> list[Json]:
        """The log's lines about one kind of event, so far."""
        lines = map(json.loads, self.log().split("\n")[:-1])
        return [line for line in lines if line["event"] == event]

    def assert_sound(self) -> None:
        log = self.log()
        assert "Sanitizer" not in log and "runtime error" not in log, log
        is_sound = self._was_killed or self.process.poll() in (None, 0)
        assert is_sound, f"exit {self.process.returncode}:\n{log}"

    def stop(self, by: signal.Signals = signal.SIGTERM) -> None:
        """Fails unless the daemon exits with 0 and no sanitizer has spoken."""
        self.process.send_signal(by)
        try:
            self.process.wait(PATIENCE)
        finally:
            self.process.kill()
        self.assert_sound()

    def kill(self, by: signal.Signals = signal.SIGKILL) -> None:
        self._was_killed = True
        self.process.send_signal(by)
        self.process.wait(PATIENCE)

    def close(self) -> None:
        try:
            self.stop()
        finally:
            self.client.close()
            self._log.close()

    def resident_mb(self) -> float:
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(status.split("VmRSS:")[1].split()[0]) / 1024

    # ---- Requests. Options are those of httpx. ----

    def connect(self) -> socket.socket:
        url = self.client.base_url
        return socket.create_connection((url.host, url.port), PATIENCE)

    def send(self, method: str, path: str, body: Json | None = None) -> socket.socket:
        """Sends a request on a new connection, and does not wait for the reply."""
        content = json.dumps(body) if body else ""
        head = f"{method} {path} HTTP/1.1\r\nHost: localhost\r\nContent-Length: {len(content)}\r\n"
        if token := self.client.headers.get("Authorization"):
            head += f"Authorization: {token}\r\n"
        connection = self.connect()
        connection.sendall(f"{head}\r\n{content}".encode())
        return connection

    def metric(self, sample: str) -> float:
        """The value of a name with its labels; 0 if there is none."""
        lines = (line.rsplit(" ", 1) for line in self.get("/metrics").text.splitlines())
        return next((float(value) for name, value in lines if name == sample), 0)

    def request(self, method: str, path: str, **options: Any) -> httpx.Response:
        reply = self.client.request(method, path, **options)
        check_reply(reply)
        return reply

    def get(self, path: str, **options: Any) -> httpx.Response:
        return self.request("GET", path, **options)

    def post(self, path: str, **options: Any) -> httpx.Response:
        return self.request("POST", path, **options)

    def delete(self, path: str, **options: Any) -> httpx.Response:
        return self.request("DELETE", path, **options)

    @contextmanager
    def events(self, job: Json, **options: Any) -> Iterator[Iterator[Event]]:
        """A job's events, as they come."""
        with self.client.stream("GET", f"/v1/jobs/{job['id']}/events", **options) as reply:
            assert reply.status_code == 200
            check_headers(reply)
            yield parse_events(reply.iter_lines())

    def seen_by(self, token: str) -> "Daemon":
        """The same daemon, through a client that has a token."""
        view = copy.copy(self)
        view.client = httpx.Client(
            base_url=self.url,
            headers={"Authorization": f"Bearer {token}"},
            timeout=self.client.timeout,
            transport=self.client._transport,
        )
        return view

    # ---- Short cuts, for requests that must succeed ----

    def example(self, name: str) -> Json:
        return body_of(self.get(f"/v1/examples/{name}"), 200)

    def submit(self, job: Json, **query: Any) -> Json:
        """Returns at once."""
        return body_of(self.post("/v1/jobs", json=job, params=query), 202)

    def plan(self, job: Json, **query: Any) -> Json:
        """Returns the ended job."""
        ended = body_of(self.post("/v1/jobs", json=job, params=query, headers=WAIT), 200)
        validate(job, "AnyProblem" if job.keys() & {"system", "robots"} else "JobRequest")
        return ended

    def wait(self, job: Json) -> Json:
        ended = body_of(self.get(f"/v1/jobs/{job['id']}", headers=WAIT), 200)
        assert ended["stop_reason"], "the job has not ended"
        return ended

    def wait_for_event(self, job: Json, event_type: str, **data: Any) -> Event:
        with self.events(job) as events:
            return next(
                e for e in events if e.type == event_type and data.items() <= e.data.items()
            )

    def cancel(self, job: Json) -> Json:
        assert self.post(f"/v1/jobs/{job['id']}/cancel").is_success
        return self.wait(job)

    def cancel_all(self) -> None:
        for job in self.client.get("/v1/jobs?limit=1000").json()["jobs"]:
            if not job["stop_reason"]:
                self.client.post(f"/v1/jobs/{job['id']}/cancel")

    def check(self, problem: Json, trajectory: Json, **tolerances: float) -> Json:
        """Returns the verdict."""
        request = {"problem": problem, "trajectory": trajectory, "tolerances": tolerances}
        verdict = body_of(self.post("/v1/check", json=request), 200)
        validate(request, "CheckRequest")
        return verdict


def body_of(reply: httpx.Response, status: int) -> Json:
    assert reply.status_code == status, reply.text[:2000]
    body: Json = reply.json()
    return body


def faults_of(reply: httpx.Response) -> dict[str, str]:
    """The details of a 422, by pointer or by "?option"."""
    return {
        f"?{fault['parameter']}" if "parameter" in fault else fault["pointer"]: fault["detail"]
        for fault in body_of(reply, 422)["errors"]
    }
