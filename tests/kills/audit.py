"""After the last kill: holds all that the daemon has against all that its clients were told."""

import sqlite3
from collections import Counter
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from .errors import require
from .link import Link
from .records import BriefRecord, JobRecord, ProblemRecord
from .teacher import Teacher


def audit(link: Link, clients: Sequence[Teacher]) -> Counter[str]:
    """Returns the numbers of things that it checked."""
    jobs = [job for client in clients for job in client.jobs]
    problems = [problem for client in clients for problem in client.problems]
    deleted_paths = [path for client in clients for path in client.deleted_paths]

    brief_jobs = [brief for client in clients for brief in client.brief_jobs]
    kept_brief_jobs = [brief.job for brief in brief_jobs if has_survived(link, brief)]
    jobs += kept_brief_jobs

    audit_listing(link, "jobs", jobs)
    audit_listing(link, "problems", problems)
    for path in deleted_paths:
        link.send("GET", path, 404)
    for client in clients:
        for problem in client.problems:
            client.inspect(problem)

    tally = Counter({"jobs kept": len(jobs), "problems kept": len(problems)})
    tally["jobs, problems and executions deleted"] = len(deleted_paths)
    tally["executions kept"] = sum(len(problem.executions) for problem in problems)
    tally["brief jobs kept"] = len(kept_brief_jobs)
    tally["brief jobs lost before they were saved"] = len(brief_jobs) - len(kept_brief_jobs)
    for job in jobs:
        audit_history(link, job)
        audit_views(link, job)
        tally["exports and pictures compared"] += len(job.views)
        tally["events"] += len(job.events)
        tally["jobs that ran again"] += job.latest["restarts"] > 0
        if job.latest["solved"]:
            audit_solution(link, job)
            tally["solutions checked"] += 1
        if job.latest["restarts"] and job.order.twin and job.latest["status"] == "finished":
            audit_against_twin(link, job)
            tally["jobs compared with an unbroken run"] += 1
        if job.sibling and job.latest["status"] == job.sibling.latest["status"] == "finished":
            is_alike = job.latest["best"] == job.sibling.latest["best"]
            require(is_alike, f"Job {job.id} has another best than {job.sibling.id}")
            tally["pairs of jobs with experience compared"] += 1
    return tally


def has_survived(link: Link, brief: BriefRecord) -> bool:
    statuses = [200] if brief.is_saved else [200, 404]
    return link.send("GET", f"/v1/jobs/{brief.job.id}", *statuses).is_success


def audit_views(link: Link, job: JobRecord) -> None:
    for view in job.views:
        reply = link.send("GET", f"/v1/jobs/{job.id}/{view}", 200, 404, 422)
        job.see_view(view, reply.status_code, reply.content)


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


# Each finds rows that should not be there.
LEFTOVERS = (
    "PRAGMA foreign_key_check",
    "SELECT hex(digest) FROM scenes WHERE digest NOT IN (SELECT scene FROM documents)",
    "SELECT json FROM documents"
    " WHERE digest NOT IN (SELECT document FROM jobs UNION SELECT document FROM problems)",
)


def audit_file(data: Path) -> None:
    """SQLite's own verdict, once the daemon has stopped."""
    path = data / "mabrrt.sqlite"
    with closing(sqlite3.connect(f"{path.absolute().as_uri()}?mode=rw", uri=True)) as database:
        findings = database.execute("PRAGMA integrity_check").fetchall()
        require(findings == [("ok",)], f"{path} is damaged: {findings}")
        for query in LEFTOVERS:
            rows = database.execute(query).fetchall()
            require(not rows, f"{path} has {rows[:5]} for: {query}")
