"""Runs another planner, as a program that takes and gives a job in the daemon's format."""

import json
import subprocess

from .daemon import Json
from .errors import BenchmarkError


def plan_with_peer(command: list[str], request: Json) -> Json:
    try:
        done = subprocess.run(command, input=json.dumps(request), capture_output=True, text=True)
    except OSError as error:
        raise BenchmarkError(f"Cannot run the peer: {error}") from error
    if done.returncode != 0:
        raise BenchmarkError(f"The peer ended with {done.returncode}: {done.stderr}")
    job: Json = json.loads(done.stdout)
    return job
