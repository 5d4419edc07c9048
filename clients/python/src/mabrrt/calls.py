"""What each call says to the daemon, and makes of its replies.

A call is a generator that yields requests and is sent their replies, or thrown their errors. It
does no networking itself, so the blocking client and the asyncio one share it.
"""

import dataclasses
import json
import math
import os
import time
import uuid
from collections.abc import Generator, Mapping
from contextlib import suppress
from typing import Any, TypeVar
from urllib.parse import quote

import httpx
import numpy as np
from numpy.typing import ArrayLike

from .address import Address
from .aliases import Json
from .arrays import to_json
from .callbacks import SimulatorFailed, failure_in
from .controller import Controller
from .errors import InvalidInput, NotFound, ServerError
from .files.text import name_of
from .files.trajectories import Table
from .learning import Execution, ExecutionSummary, Experience, Family, report_body
from .options import (
    CheckOptions,
    PlanOptions,
    Posed,
    PoseOptions,
    Problem,
    Trajectory,
    given,
    is_id,
    pose,
    trajectory_of,
)
from .records import JobSummary, StoredProblem, Verdict, Violation, from_reply
from .result import Result
from .steps import Steps
from .wire import LONGEST_WAIT, Request

_T = TypeVar("_T")
Call = Generator[Request, httpx.Response, _T]

_POLL_SECONDS = 0.05  # where the daemon does not hold its reply
_PAGE_SIZE = 1000


def _segment(name: str) -> str:
    if not name.strip(".") or "/" in name:
        raise InvalidInput(f'"{name}" is not an id or a name')
    return quote(name, safe="")


def job_path(job_id: str, *rest: str) -> str:
    return "/".join(["/v1/jobs", _segment(job_id), *rest])


def _problem_path(problem: StoredProblem, *rest: str) -> str:
    if not isinstance(problem, StoredProblem):
        kind = type(problem).__name__
        raise InvalidInput(f"this needs what `store` returned, or StoredProblem(id), not a {kind}")
    return "/".join(["/v1/problems", _segment(problem.id), *rest])


def _new_key() -> dict[str, str]:
    """With it, a request that is sent again makes nothing new."""
    return {"Idempotency-Key": uuid.uuid4().hex}


def _get(path: str, **query: Any) -> Call[Json]:
    reply: Json = (yield Request("GET", path, query)).json()
    return reply


def _list(path: str, key: str, kind: type[_T], limit: int | None) -> Call[list[_T]]:
    entries: list[Json] = []
    path += f"?limit={_PAGE_SIZE if limit is None else min(limit, _PAGE_SIZE)}"
    while path and (limit is None or len(entries) < limit):
        page = yield from _get(path)
        entries += page[key]
        path = page["next"]
    return [from_reply(kind, entry) for entry in entries[:limit]]


def _read_table(table: Table, posed: Posed) -> Call[Json]:
    """Asks the daemon what the robot's states and controls are called."""
    query = {key: value for key, value in posed.query.items() if key == "goal_tolerance"}
    body = posed.without_settings().json()
    scene = (yield Request("POST", "/v1/scene", query, body=body, source=posed.source)).json()
    state_names = [component["name"] for component in scene["components"]]
    return table.trajectory(state_names, scene.get("control_names"))


# ---- Jobs ----------------------------------------------------------------------------------------


def submission(problem: Problem, options: Mapping[str, Any]) -> Call[Request]:
    posed = pose(problem, given(options, PlanOptions))
    if isinstance(table := posed.body.get("warm_start"), Table):
        posed.body["warm_start"] = yield from _read_table(table, posed)
    return Request("POST", "/v1/jobs", posed.query, _new_key(), posed.json(), source=posed.source)


def plan_in_one_trip(address: Address, submission: Request) -> Call[Result]:
    """A job that ends soon, and its steps, come in the reply to its submission."""
    headers = {**submission.headers, "Prefer": f"wait={LONGEST_WAIT}, steps"}
    job = (yield dataclasses.replace(submission, headers=headers)).json()
    if job["stop_reason"]:
        return (yield from _result_of(address, job))
    return (yield from wait(address, job["id"], None))


def wait(address: Address, job_id: str, timeout: float | None) -> Call[Result]:
    deadline = time.monotonic() + (math.inf if timeout is None else timeout)
    delay = 0.0
    while True:
        seconds = int(min(deadline - time.monotonic(), LONGEST_WAIT))
        prefer = {"Prefer": f"wait={seconds}"} if seconds > 0 else {}
        job = (yield Request("GET", job_path(job_id), headers=prefer, delay=delay)).json()
        if job["stop_reason"]:
            return (yield from _result_of(address, job))
        if time.monotonic() >= deadline:
            raise TimeoutError(f"job {job_id} is still {job['status']} after {timeout:g} s")
        delay = _POLL_SECONDS


def peek(address: Address, job_id: str) -> Call[Result]:
    job = yield from _get(job_path(job_id))
    return (yield from _result_of(address, job))


def _result_of(address: Address, job: Json) -> Call[Result]:
    """Fetches the steps now, so that the result outlives the daemon."""
    if job["stop_reason"] == "error" and (failure := failure_in(job["stop_detail"] or "")):
        raise failure
    if not job["solved"]:
        return Result(job, None, address)
    if "steps" in job:
        return Result(job, Steps.from_reply(job.pop("steps")), address)
    try:
        reply = yield from _get(job_path(job["id"], "solution"), format="steps")
    except SimulatorFailed:
        raise
    except (InvalidInput, ServerError) as refusal:  # too long, or its plug-in is gone
        return Result(job, refusal, address)
    if _has_moved_on(job, reply):
        keys = "cost", "risk", "duration", "step", "integration_error", "states", "controls"
        best = {key: reply[key] for key in (*keys, "goal_index") if key in reply}
        best["durations"] = [reply["step"]] * len(reply["controls"])
        job |= {"cost": reply["cost"], "best": best}
    return Result(job, Steps.from_reply(reply), address)


def _has_moved_on(job: Json, steps: Json) -> bool:
    """Between two replies a job may improve, or end with a smoother best of the same cost."""
    is_smoother = not job["stop_reason"] and steps["states"][-1] != job["best"]["states"][-1]
    return bool(steps["cost"] != job["cost"] or is_smoother)


def get_controller(
    job_id: str, state_scales: ArrayLike | None, control_scales: ArrayLike | None
) -> Call[Controller]:
    scales = {"state_scales": state_scales, "control_scales": control_scales}
    query = {
        name: ",".join(map(str, np.ravel(numbers)))
        for name, numbers in scales.items()
        if numbers is not None
    }
    return Controller((yield from _get(job_path(job_id, "controller"), **query)))


def cancel(job_id: str) -> Call[None]:
    yield Request("POST", job_path(job_id, "cancel"))


def delete(job_id: str) -> Call[None]:
    with suppress(NotFound):  # as it is when the reply to a first attempt was lost
        yield Request("DELETE", job_path(job_id))


def list_jobs(limit: int | None) -> Call[list[JobSummary]]:
    return _list("/v1/jobs", "jobs", JobSummary, limit)


# ---- Problems ------------------------------------------------------------------------------------


def check(
    problem: Problem,
    trajectory: Trajectory,
    tolerances: Mapping[str, float] | None,
    options: Mapping[str, Any],
) -> Call[Verdict]:
    posed = pose(problem, given(options, CheckOptions)).without_settings()
    motion = trajectory_of(trajectory)
    if isinstance(motion, Table):
        motion = yield from _read_table(motion, posed)
    posed.body.update(trajectory=motion, tolerances=tolerances)
    try:
        reply = (yield Request("POST", "/v1/check", posed.query, body=posed.json())).json()
    except InvalidInput as error:
        error.source = _file_at_fault(error, posed.source, trajectory)
        raise
    violation = reply["violation"] and from_reply(Violation, reply["violation"])
    return from_reply(Verdict, reply, violation=violation)


def _file_at_fault(error: InvalidInput, source: str | None, trajectory: Trajectory) -> str | None:
    parts = {fault.field.split("/")[1] if "/" in fault.field else "" for fault in error.faults}
    if parts == {"trajectory"}:
        return name_of(trajectory) if isinstance(trajectory, str | os.PathLike) else None
    return None if parts & {"trajectory", "tolerances", "world_patch", ""} else source


def store(problem: Problem, options: Mapping[str, Any]) -> Call[StoredProblem]:
    posed = pose(problem, given(options, PoseOptions)).without_settings()
    path = "/v1/problems"
    reply = yield Request("POST", path, posed.query, _new_key(), posed.json(), source=posed.source)
    return from_reply(StoredProblem, reply.json())


def get_problem(problem: StoredProblem) -> Call[Json]:
    """In the daemon's own format."""
    document: Json = (yield from _get(_problem_path(problem)))["problem"]
    return document


def forget(problem: StoredProblem) -> Call[None]:
    with suppress(NotFound):
        yield Request("DELETE", _problem_path(problem))


def list_problems(limit: int | None) -> Call[list[StoredProblem]]:
    return _list("/v1/problems", "problems", StoredProblem, limit)


def list_examples() -> Call[dict[str, str]]:
    reply = yield from _get("/v1/examples")
    return {example["name"]: example["description"] for example in reply["examples"]}


def get_example(name: str) -> Call[Json]:
    return (yield from _get(f"/v1/examples/{_segment(name)}"))


# ---- Learning ------------------------------------------------------------------------------------


def report(
    result: Result | str, times: ArrayLike, states: ArrayLike, failed: bool
) -> Call[ExecutionSummary]:
    if not isinstance(result, Result) and not is_id(result):
        raise InvalidInput("a report is of a result, or of a job's id")
    job = result.job if isinstance(result, Result) else (yield from _get(job_path(result)))
    path = _problem_path(problem_to_report_to(job), "executions")
    body = json.dumps(report_body(job["id"], times, states, failed)).encode()
    reply = yield Request("POST", path, headers=_new_key(), body=body)
    return from_reply(ExecutionSummary, reply.json())


def problem_to_report_to(job: Json) -> StoredProblem:
    if not job["problem_id"]:
        raise InvalidInput(
            f"job {job['id']} was not planned on a stored problem, so nothing can learn from it; "
            "store the problem, and plan on that"
        )
    if not job["solved"]:
        raise InvalidInput(f"job {job['id']} has no solution that a robot could have followed")
    return StoredProblem(job["problem_id"])


def list_executions(problem: StoredProblem, limit: int | None) -> Call[list[ExecutionSummary]]:
    return _list(_problem_path(problem, "executions"), "executions", ExecutionSummary, limit)


def get_execution(problem: StoredProblem, execution_id: str) -> Call[Execution]:
    path = _problem_path(problem, "executions", _segment(execution_id))
    return Execution.from_reply((yield from _get(path)))


def get_experience(problem: StoredProblem) -> Call[Experience]:
    return Experience.from_reply((yield from _get(_problem_path(problem, "experience"))))


def forget_experience(problem: StoredProblem) -> Call[None]:
    yield Request("DELETE", _problem_path(problem, "experience"))


def get_families(job_id: str) -> Call[list[Family]]:
    try:
        reply = yield from _get(job_path(job_id, "clusters"))
    except NotFound:  # It has none, unless it is the job that is gone.
        yield from _get(job_path(job_id))
        return []
    return [Family.from_reply(family) for family in reply.get("families", [])]


# ---- Pictures ------------------------------------------------------------------------------------


def get_svg(job_id: str) -> Call[str]:
    return (yield Request("GET", job_path(job_id, "plot.svg"))).text


def get_drawing(job_id: str) -> Call[tuple[Json, Json]]:
    """The job's scene and its frames."""
    problem = yield from _get(job_path(job_id, "problem"))
    scene = (yield Request("POST", "/v1/scene", body=to_json(problem))).json()
    return scene, (yield from _get(job_path(job_id, "frames"), limit=1000))
