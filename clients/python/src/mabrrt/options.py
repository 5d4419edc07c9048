"""From a problem and keyword arguments to the body and the query of a request."""

import difflib
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypedDict

from numpy.typing import ArrayLike

from .aliases import File, Json
from .arrays import to_json
from .errors import Fault, InvalidInput
from .files.problems import is_dynobench, load_problem, load_world_patch
from .files.text import name_of
from .files.trajectories import load_trajectory
from .records import StoredProblem
from .result import Result
from .simulator import Simulator

Problem = Mapping[str, Any] | File | StoredProblem
Trajectory = Mapping[str, Any] | File | Result

_IN_BODY = "experience", "reuse_clusters", "hysteresis", "replaces", "world_patch"


class PoseOptions(TypedDict, total=False):
    """What replaces parts of a problem. None is the same as leaving one out."""

    start: ArrayLike | None
    goal: Mapping[str, Any] | ArrayLike | None  # a whole goal, or only its state
    goal_tolerance: float | None


class CheckOptions(PoseOptions, total=False):
    """The keyword arguments of `check`."""

    world_patch: Mapping[str, Any] | File | None  # changes a stored problem's world, for one call


class PlanOptions(CheckOptions, total=False):
    """The keyword arguments of `plan`, `submit` and `plan_batch`."""

    # The budget. The first limit reached ends the job; with none, 5 seconds do.
    seconds: float | None
    deadline: float | None  # seconds from the request's arrival, the queue included
    iterations: int | None
    steps: int | None
    solutions: int | None
    target_cost: float | None
    stall_seconds: float | None

    algorithm: Literal["mab-rrt", "mab-rrt-paper", "ao-rrt"] | None
    planner: Mapping[str, Any] | None  # the algorithm's settings
    workers: int | None
    seed: int | None
    memory_mb: int | None
    priority: int | None
    warm_start: Trajectory | None  # or a job's id
    hysteresis: float | None  # the share that another route must save to replace the warm start's
    replaces: Result | str | None  # a job to cancel, or its id
    experience: bool | None  # use what a stored problem's jobs and executions have taught
    reuse_clusters: bool | None


@dataclass(frozen=True)
class Posed:
    body: Json
    query: Json
    source: str | None  # the problem's file

    def without_settings(self) -> "Posed":
        """Leaves out the budget and so on, which a file that holds a whole job has."""
        keys = "problem", "problem_id", "start", "goal", "world_patch"
        return Posed({k: v for k, v in self.body.items() if k in keys}, self.query, self.source)

    def json(self) -> bytes:
        try:
            return to_json(self.body)
        except InvalidInput as error:
            raise InvalidInput(error.faults, self.source) from None


def given(options: Mapping[str, Any], known: type) -> Json:
    """Those that are not None. Python does not check the keys of a TypedDict, so we do."""
    names = known.__required_keys__ | known.__optional_keys__  # type: ignore[attr-defined]
    for name in options.keys() - names:
        hints = [f'; did you mean "{near}"?' for near in difflib.get_close_matches(name, names, 1)]
        raise InvalidInput([Fault(name, "is not an option" + "".join(hints))])
    return {name: value for name, value in options.items() if value is not None}


def pose(problem: Problem, options: Json) -> Posed:
    """The options that have no place in the body go in the query, where they win over a file's."""
    source = name_of(problem) if isinstance(problem, str | os.PathLike) else None
    body, query = _as_job(problem), dict(options)
    start, goal = query.pop("start", None), query.pop("goal", None)
    tolerance = query.get("goal_tolerance")
    if "problem_id" in body:
        body = with_ends(body, start, goal, tolerance)
    elif isinstance(body["problem"], Mapping):
        body["problem"] = own = with_ends(body["problem"], start, goal, tolerance)
        if isinstance(system := own.get("system"), Simulator):
            own["system"] = system._for_request(own.get("start"))
    if "planner" in query:
        body["planner"] = _planner(body.get("planner") or {}, query.pop("planner"))
    if "warm_start" in query:
        earlier = query.pop("warm_start")
        body["warm_start"] = earlier if is_id(earlier) else trajectory_of(earlier)
    if isinstance(stale := query.get("replaces"), Result):
        query["replaces"] = stale.id
    for name in "experience", "world_patch":
        if query.get(name) and "problem_id" not in body:
            raise InvalidInput([Fault(name, "needs a stored problem; store this one first")])
    if isinstance(patch := query.get("world_patch"), str | os.PathLike):
        query["world_patch"] = load_world_patch(patch)
    body |= {name: query.pop(name) for name in _IN_BODY if name in query}
    return Posed(body, query, source)


def simulator_in(problem: Problem) -> Simulator | None:
    document = problem.get("problem", problem) if isinstance(problem, Mapping) else None
    system = document.get("system") if isinstance(document, Mapping) else None
    return system if isinstance(system, Simulator) else None


def is_id(value: object) -> bool:
    return isinstance(value, str) and bool(re.fullmatch(r"[0-9a-f]{32}", value))


def _planner(own: Any, added: Any) -> Any:
    if not isinstance(added, Mapping):
        detail = "must be a dict of settings; to choose a planner by name, give algorithm"
        raise InvalidInput([Fault("planner", detail)])
    return {**own, **added} if isinstance(own, Mapping) else own


def trajectory_of(trajectory: Trajectory) -> Any:
    if isinstance(trajectory, Result):
        return trajectory.edges
    return load_trajectory(trajectory) if isinstance(trajectory, str | os.PathLike) else trajectory


def _as_job(problem: Problem) -> Json:
    if isinstance(problem, StoredProblem):
        return {"problem_id": problem.id}
    document = load_problem(problem) if isinstance(problem, str | os.PathLike) else problem
    if not isinstance(document, Mapping):
        raise InvalidInput(f"a problem is a dict or a file's name, not a {type(problem).__name__}")
    is_job = "problem" in document or "problem_id" in document
    return dict(document) if is_job else {"problem": document}


def with_ends(problem: Mapping[str, Any], start: Any, goal: Any, tolerance: Any) -> Json:
    ends = {key: value for key, value in (("start", start), ("goal", goal)) if value is not None}
    if ends and is_dynobench(problem):
        if isinstance(goal, Mapping):
            raise InvalidInput([Fault("goal", "must be a state, for a Dynobench problem")])
        robots = problem["robots"] if isinstance(problem["robots"], list) else []
        return {**problem, "robots": [r | ends if isinstance(r, dict) else r for r in robots]}
    if goal is not None and not isinstance(goal, Mapping):
        if tolerance is None and isinstance(old := problem.get("goal"), Mapping) and "state" in old:
            tolerance = old.get("tolerance")
        if tolerance is None:
            raise InvalidInput([Fault("goal_tolerance", "is required with a goal that is a state")])
        ends["goal"] = {"state": goal, "tolerance": tolerance}
    return {**problem, **ends}
