"""Writes a sample of what today's daemon stores, for test_store.py to open in every later release.

Usage: PYTHONPATH=tests/e2e .venv/bin/python tests/e2e/stores/make_sample.py
"""

import json
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

from harness import Daemon
from samples import endless, point, seeded, walled_off


def fill(api):
    problem = api.post("/v1/problems", json=point(name="stored")).json()["id"]
    request = {"problem_id": problem, "workers": 1, "seed": 1, "budget": {"iterations": 150}}
    ended = api.plan(request | {"planner": {"algorithm": "mab-rrt-paper", "max_transitions": 40}})
    unsolved = api.plan(seeded(walled_off(), 20))
    best = ended["best"]
    report = {"job": ended["id"], "times": [0, best["durations"][0]], "states": best["states"][:2]}
    execution = api.post(f"/v1/problems/{problem}/executions", json=report).headers["Location"]
    api.submit(endless(), priority=-1, seconds=1)
    unfinished = api.submit(request | {"warm_start": ended["id"], "reuse_clusters": True})

    path = f"/v1/jobs/{ended['id']}"
    paths = [f"/v1/problems/{problem}", f"/v1/jobs/{unsolved['id']}", path]
    paths += [f"{path}/solution", f"{path}/clusters", execution]
    replies = {each: api.get(each).json() for each in paths}
    return {"replies": replies, "ended": path, "unfinished": unfinished["id"]}


def record(fill, name=None, threads=1, flags=()):
    """`fill` is given the daemon, and returns what the tests are to expect."""
    with tempfile.TemporaryDirectory() as data:
        with closing(Daemon("--data", data, "--threads", str(threads), *flags)) as api:
            expected = fill(api)
        with closing(sqlite3.connect(f"{data}/mabrrt.sqlite")) as database:
            marks = {
                name: database.execute(f"PRAGMA {name}").fetchone()[0]
                for name in ("application_id", "user_version")
            }
            lines = [*database.iterdump(), *(f"PRAGMA {k} = {v};" for k, v in marks.items())]
    folder = Path(__file__).parent / (name or f"version-{marks['user_version']}")
    folder.mkdir()  # a released sample is never written again
    (folder / "store.sql").write_text("\n".join(lines) + "\n")
    (folder / "replies.json").write_text(json.dumps(expected) + "\n")


if __name__ == "__main__":
    record(fill)
