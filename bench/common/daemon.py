"""A daemon of the benchmark's own, and the requests that the measures make of it."""

import re
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Self

import httpx

from .errors import BenchmarkError

Json = dict[str, Any]


class StartError(BenchmarkError):
    """The daemon exited before it listened."""


def pinned(command: list[str], cores: Sequence[int]) -> list[str]:
    """The command, with all its threads kept to these cores, if any are named."""
    return ["taskset", "--cpu-list", ",".join(map(str, cores)), *command] if cores else command


class Daemon:
    """Runs mabrrtd on a free port for the length of a `with` block."""

    def __init__(
        self, path: Path, *flags: str, cores: Sequence[int] = (), data: Path | None = None
    ) -> None:
        command = [str(path), "--listen", "127.0.0.1:0", "--data", str(data or "none"), *flags]
        self._command = pinned(command, cores)

    def __enter__(self) -> Self:
        with tempfile.TemporaryFile("a+") as log:
            try:
                self._process = subprocess.Popen(
                    self._command, stdout=subprocess.PIPE, stderr=log, text=True
                )
            except OSError as error:
                raise BenchmarkError(f"Cannot run the daemon: {error}") from error
            assert self._process.stdout
            ready = re.match(r"listening on (\S+)", self._process.stdout.readline())
            if not ready:
                self._stop()
                log.seek(0)
                raise StartError(f"The daemon did not start: {log.read().strip()}")
        self.url = ready[1]
        self._client = httpx.Client(base_url=self.url, timeout=60, trust_env=False)
        return self

    def __exit__(self, *_: object) -> None:
        self._client.close()
        self._stop()

    @property
    def address(self) -> tuple[str, int]:
        url = self._client.base_url
        assert url.port
        return url.host, url.port

    def simd(self) -> str:
        """The instruction set in use."""
        return str(self._request("GET", "/healthz")["simd"])

    def plan(self, **request: Any) -> Json:
        """Posts a job, and returns it once it has finished. Waits without polling."""
        wait = {"Prefer": "wait=30"}
        job = self._request("POST", "/v1/jobs", json=request, headers=wait)
        while job["status"] in ("queued", "running"):
            job = self._request("GET", f"/v1/jobs/{job['id']}", headers=wait)
        if job["status"] != "finished" or job["stop_reason"] == "memory":
            raise BenchmarkError(f"A job ended early: {job['stop_reason']}")
        return job

    def submit(self, **request: Any) -> Json:
        """Posts a job, and returns at once."""
        return self._request("POST", "/v1/jobs", json=request)

    def job(self, job: Json) -> Json:
        """The job as it is now."""
        return self._request("GET", f"/v1/jobs/{job['id']}")

    def cancel(self, job: Json) -> Json:
        return self._request("POST", f"/v1/jobs/{job['id']}/cancel")

    def store(self, problem: Json) -> str:
        """Stores a problem, and returns its id."""
        return str(self._request("POST", "/v1/problems", json=problem)["id"])

    def report(
        self,
        problem_id: str,
        job: Json,
        times: Sequence[float],
        states: Sequence[Sequence[float]],
        failed: bool,
    ) -> Json:
        """Tells a stored problem what a robot did while it followed a job's best."""
        body = {"job": job["id"], "times": times, "states": states, "failed": failed}
        return self._request("POST", f"/v1/problems/{problem_id}/executions", json=body)

    def clusters(self, job: Json) -> Json:
        """A job's latest clustering."""
        return self._request("GET", f"/v1/jobs/{job['id']}/clusters")

    def check(self, problem: Json, trajectory: Json) -> Json:
        """The verdict on anyone's trajectory."""
        body = {"problem": problem, "trajectory": trajectory}
        return self._request("POST", "/v1/check", json=body)

    def kinematics(self, problem: Json, states: list[list[float]]) -> list[Json]:
        """A manipulator's tip, Jacobian and clearances in each state."""
        body = {"problem": problem, "states": states}
        return list(self._request("POST", "/v1/kinematics", json=body)["states"])

    def metric(self, name: str, label: str = "") -> float:
        """The sum over all its samples, or over those that have a label such as `a="b"`."""
        text = self._client.get("/metrics").text
        samples = re.findall(rf"^{name}\b.*{label}.* (\S+)$", text, re.M)
        return sum(map(float, samples))

    def megabytes(self, field: str) -> float:
        """A field of the kernel's account of the process's memory, in millions of bytes."""
        status = Path(f"/proc/{self._process.pid}/status").read_text()
        kibibytes = status.split(f"{field}:")[1].split()[0]
        return int(kibibytes) * 1024 / 1e6

    def _request(self, method: str, path: str, **options: Any) -> Json:
        try:
            response = self._client.request(method, path, **options)
        except httpx.TransportError as error:
            raise BenchmarkError(f"{method} {path} got no answer: {error}") from error
        if response.is_error:
            raise BenchmarkError(f"{method} {path} got {response.status_code}: {response.text}")
        body: Json = response.json()
        return body

    def _stop(self) -> None:
        self._process.terminate()
        try:
            self._process.communicate(timeout=10)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.communicate()
