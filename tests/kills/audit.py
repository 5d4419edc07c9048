"""After the last kill: holds all that the daemon has against all that its clients were told."""

import sqlite3
from collections import Counter
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from .client import Client
from .errors import require
from .link import Link
from .records import JobRecord, ProblemRecord


def audit(link: Link, clients: Sequence[Client]) -> Counter[str]:
    """Returns the numbers of things that it checked."""
    jobs = [job for client in clients for job in client.jobs]
    problems = [problem for client in clients for problem in client.problems]
    deleted_paths = [path for client in clients for path in client.deleted_paths]

    audit_listing(link, "jobs", jobs)
    audit_listing(link, "problems", problems)
    for path in deleted_paths:
        link.send("GET", path, 404)
    for problem in problems:
        stored = link.send("GET", f"/v1/problems/{problem.id}", 200).json()["problem"]
        require(stored == problem.problem, f"Problem {problem.id} changed to {stored}")

    tally = Counter({"jobs kept": len(jobs), "problems kept": len(problems)})
    tally["jobs and problems deleted"] = len(deleted_paths)
    for job in jobs:
        audit_history(link, job)
        tally["events"] += len(job.events)
        tally["jobs that ran again"] += job.latest["restarts"] > 0
        if job.latest["solved"]:
            audit_solution(link, job)
            tally["solutions checked"] += 1
        if job.latest["restarts"] and job.order.twin and job.latest["status"] == "finished":
            audit_against_twin(link, job)
            tally["jobs compared with an unbroken run"] += 1
    return tally


def audit_listing(link: Link, kind: str, records: Sequence[JobRecord | ProblemRecord]) -> None:
    listed = Counter(entry["id"] for entry in link.listing(kind))
    due = Counter(record.id for record in records)
    require(not due - listed, f"These {kind} were lost: {list(due - listed)}")
    require(not listed - due, f"These {kind} were doubled, or came back: {list(listed - due)}")


def audit_history(link: Link, job: JobRecord) -> None:
    """Waits for the job's end."""
    for event in link.events(job.id):
        job.see_event(event)
    job.see_job(link.send("GET", f"/v1/jobs/{job.id}", 200).text)
    improvements = job.improvements()
    require(improvements == job.latest["improvements"], f"Job {job.id} disagrees with its events")
    last_cost = improvements[-1]["cost"] if improvements else None
    require(last_cost == job.latest["cost"], f"Job {job.id} did not announce its last cost")


def audit_solution(link: Link, job: JobRecord) -> None:
    request = {"problem": job.order.problem, "trajectory": job.latest["best"]}
    verdict = link.send("POST", "/v1/check", 200, json=request).json()
    is_sound = verdict["valid"] and verdict["cost"] == job.latest["cost"]
    require(is_sound, f"Job {job.id}, of cost {job.latest['cost']}, fails its check: {verdict}")


def audit_against_twin(link: Link, job: JobRecord) -> None:
    options = {"params": {"seed": job.latest["seed"]}, "headers": {"Prefer": "wait=100"}}
    twin = link.send("POST", "/v1/jobs", 200, json=job.order.twin, **options).json()
    require(twin["best"] == job.latest["best"], f"Job {job.id} has another best than {twin['id']}")


def audit_file(data: Path) -> None:
    """SQLite's own verdict, once the daemon has stopped."""
    path = data / "mabrrt.sqlite"
    with closing(sqlite3.connect(f"{path.absolute().as_uri()}?mode=rw", uri=True)) as database:
        findings = database.execute("PRAGMA integrity_check").fetchall()
    require(findings == [("ok",)], f"{path} is damaged: {findings}")
