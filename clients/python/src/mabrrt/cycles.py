"""What a control loop says to the daemon in each cycle, and what it remembers between them."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from numpy.typing import ArrayLike

from . import calls
from .address import Address
from .aliases import Json
from .calls import Call
from .errors import Fault, InvalidInput, NotFound, ServerError
from .files.problems import load_world_patch
from .map_changes import ChangingMap
from .options import PlanOptions, Problem, given, with_ends
from .plan_warnings import issue
from .records import StoredProblem
from .result import Result
from .wire import Request

DEADLINE = 0.05  # seconds: half a cycle at 10 Hz
HYSTERESIS = 0.05

_LIMITS = "deadline", "seconds", "iterations", "steps"  # those that are sure to end a job
_PATCH_LISTS = "obstacles", "cells", "cost_cells"
_MAPS = {"grid": ("world", "grid", "cells"), "cost_map": ("cost", "map", "cost_cells")}
_EXPECTED_WARNINGS = "start_adjusted", "start_in_margin", "margin_reduced", "replaces_unknown"
_SEED_COUNT = 2**53


class CycleOptions(PlanOptions, total=False):
    """The keyword arguments of a `Replanner`, and of its `plan`.

    These, and `goal`, hold until they are given again. An empty list clears one.
    """

    obstacles: Sequence[Mapping[str, Any]] | None  # besides the problem's own
    cells: Sequence[Mapping[str, Any]] | None  # rectangles of the grid, as in a `world_patch`
    cost_cells: Sequence[Mapping[str, Any]] | None
    grid: Mapping[str, Any] | ArrayLike | None  # a whole `world.grid`, or all of its `data`
    cost_map: Mapping[str, Any] | ArrayLike | None  # a whole `cost.map`, or all of its cells


class Cycles:
    """Its calls may be interrupted anywhere, and the next carries on."""

    def __init__(self, address: Address, problem: Problem, options: Mapping[str, Any]) -> None:
        self.stored: StoredProblem | None = None
        self.last: Result | None = None  # that was solved
        self._address = address
        self._given_problem = problem
        self._document: Json = {}  # the stored problem, once the daemon has read it
        self._maps: dict[str, ChangingMap] = {}
        self._patch: Json = {}
        self._goal: Json | None = None
        self._news: Json = {}  # a goal and maps, which have yet to be compared with the document's
        self._settings = {"hysteresis": HYSTERESIS} | self._note(options)
        if not self._settings.keys() & _LIMITS:
            self._settings["deadline"] = DEADLINE
        self._count = 0
        self._last_job: str | None = None
        self._lost_job: str | None = None  # one that has to be sent, since its id is unknown
        self._unanswered: Request | None = None
        self._warned: set[tuple[str, str]] = set()

    def open(self) -> Call[None]:
        """Stores the problem, unless it needs a start or a goal that only a cycle will bring."""
        try:
            yield from self._read_problem(None)
        except InvalidInput as error:
            if any(fault.field not in ("/start", "/goal") for fault in error.faults):
                raise

    def plan(self, state: ArrayLike, options: Mapping[str, Any]) -> Call[Result]:
        if state is None:
            raise InvalidInput([Fault("state", "is required")])
        settings = self._settings_with(self._note(options))
        yield from self._find_abandoned_job()
        try:
            result = yield from self._plan_despite_losses(state, settings)
        except InvalidInput as error:
            if not all(map(_is_unusable_start, error.faults)):
                raise
            return Result._of_refusal(error.faults[0].detail, self._address)
        self._count += 1
        self._last_job = result.id
        if result.solved:
            self.last = result
        return result

    def after_warning(self, result: Result) -> Result:
        """Each warning is passed on once, and those that any loop must meet never."""
        unheard = {
            (warning.code, warning.pointer): warning
            for warning in result.warnings
            if warning.code not in _EXPECTED_WARNINGS
            and (warning.code, warning.pointer) not in self._warned
        }
        self._warned |= unheard.keys()
        issue(unheard.values())
        return result

    def close(self) -> Call[None]:
        if (yield from self._find_abandoned_job()) and self._last_job:
            with suppress(NotFound):
                yield from calls.cancel(self._last_job)
        yield from self._forget(self.stored)
        self.stored = None

    # ---- Options ----

    def _note(self, options: Mapping[str, Any]) -> Json:
        """Keeps those that hold from now on, and returns the rest."""
        rest = given(options, CycleOptions)
        if "start" in rest:
            raise InvalidInput([Fault("start", "is the state that `plan` is given")])
        for name in rest.keys() & _PATCH_LISTS:
            self._patch[name] = _listed(name, rest.pop(name))
        self._news |= {name: rest.pop(name) for name in rest.keys() & {"goal", *_MAPS}}
        return rest

    def _settings_with(self, own: Json) -> Json:
        """A cycle's own limits replace all of the loop's."""
        settings = dict(self._settings)
        if own.keys() & _LIMITS:
            settings = {name: settings[name] for name in settings.keys() - _LIMITS}
        if isinstance(seed := settings.get("seed"), int) and 0 <= seed < _SEED_COUNT:
            settings["seed"] = (seed + self._count) % _SEED_COUNT  # or a failure would repeat
        if self.last:
            settings.pop("warm_start", None)
        return settings | own

    def _take_news(self, tolerance: float | None) -> None:
        """What is refused stays, so that no later cycle plans on as if it had not been said."""
        if "goal" in self._news:
            old = {"goal": self._goal or self._document["goal"]}
            self._goal = with_ends(old, None, self._news["goal"], tolerance)["goal"]
            del self._news["goal"]
        for name in self._news.keys() & self._maps.keys():
            self._maps[name].change(self._news[name])
            del self._news[name]

    def _world_patch(self, own: Any) -> Json | None:
        """The maps' changes, then the lists that hold, then the cycle's `own` patch."""
        if not isinstance(own, Mapping):
            own = load_world_patch(own)
        changes = {_MAPS[name][2]: each.rectangles for name, each in self._maps.items()}
        patch = dict(own)
        for name in _PATCH_LISTS:
            lists = [
                part[name] for part in (changes, self._patch, own) if part.get(name) is not None
            ]
            patch[name] = [item for items in lists for item in _listed(name, items)] or None
        return {name: value for name, value in patch.items() if value is not None} or None

    # ---- The job ----

    def _plan_despite_losses(self, state: ArrayLike, settings: Json) -> Call[Result]:
        """A daemon may forget the problem or the last job, and one with no store forgets both."""
        yield from self._read_problem(state)
        self._take_news(settings.get("goal_tolerance"))
        faults_met: set[str] = set()
        while True:
            if not self.stored or any(each.rectangles is None for each in self._maps.values()):
                yield from self._store_anew(state)
            try:
                result = yield from self._submit(state, settings)
            except InvalidInput as error:
                lost = {fault.field for fault in error.faults}
                lost &= {"/problem_id", "/warm_start"} - faults_met
                if not lost:
                    raise
                faults_met |= lost
                self.stored = None if "/problem_id" in lost else self.stored
            else:  # A job that is both replaced and forgotten gives a cold start, and no fault.
                if not self.last or self.last.id == self._lost_job or result.job["warm_started"]:
                    return result
            self._lost_job = self.last.id if self.last else None

    def _submit(self, state: ArrayLike, settings: Json) -> Call[Result]:
        assert self.stored
        options = {"replaces": self._last_job} | settings | {"start": state, "goal": self._goal}
        options["world_patch"] = self._world_patch(settings.get("world_patch", {}))
        if self.last and "warm_start" not in options:
            options["warm_start"] = self.last if self.last.id == self._lost_job else self.last.id
        if "warm_start" not in options:
            del options["hysteresis"]
        self._unanswered = yield from calls.submission(self.stored, options)
        try:
            result = yield from calls.plan_in_one_trip(self._address, self._unanswered)
        except (InvalidInput, ServerError):
            self._unanswered = None
            raise
        self._unanswered = None
        return result

    def _find_abandoned_job(self) -> Call[bool]:
        """A cycle that was interrupted may have left a job, whose id its request's key gets us."""
        is_found = False
        if self._unanswered:
            with suppress(InvalidInput, ServerError):
                self._last_job = (yield self._unanswered).json()["id"]
                is_found = True
            self._unanswered = None
        return is_found

    # ---- The stored problem ----

    def _read_problem(self, state: ArrayLike | None) -> Call[None]:
        """Whatever form it was given in, we keep the daemon's."""
        if self._document:
            return
        if isinstance(self._given_problem, StoredProblem):
            self.stored = self._given_problem
        elif not self.stored:
            ends = {"start": state, "goal": self._news.get("goal")}
            ends["goal_tolerance"] = self._settings.get("goal_tolerance")
            self.stored = yield from calls.store(self._given_problem, ends)
        self._document = yield from calls.get_problem(self.stored)
        for name, (part, field, _) in _MAPS.items():
            self._maps[name] = ChangingMap(name, (self._document.get(part) or {}).get(field))

    def _store_anew(self, state: ArrayLike) -> Call[None]:
        document = dict(self._document)
        for name, (part, field, _) in _MAPS.items():
            if latest := self._maps[name].latest:
                document[part] = (document.get(part) or {}) | {field: latest}
        old = self.stored
        self.stored = yield from self._store_with_any_start(document, state)
        for each in self._maps.values():
            each.mark_stored()
        yield from self._forget(old)

    def _store_with_any_start(self, document: Json, state: ArrayLike) -> Call[StoredProblem]:
        """No cycle uses the stored start, and the robot may be where only `cells` make room."""
        ends = [self.last.edges["states"][-1]] if self.last else []
        refusals = []
        for start in state, *ends, document["start"]:
            try:
                return (yield from calls.store(document, {"start": start}))
            except InvalidInput as error:
                if not all(map(_is_unusable_start, error.faults)):
                    raise
                refusals.append(error)
        raise refusals[0]

    def _forget(self, problem: StoredProblem | None) -> Call[None]:
        """One that the caller stored is the caller's to delete."""
        if problem and problem != self._given_problem:
            yield from calls.forget(problem)


def _listed(name: str, items: Any) -> list[Any]:
    if isinstance(items, str | Mapping) or not hasattr(items, "__iter__"):
        raise InvalidInput([Fault(name, "must be a list")])
    return list(items)


def _is_unusable_start(fault: Fault) -> bool:
    """A state that the robot may really be in, and not a malformed one."""
    return fault.field.startswith("/start") and fault.detail.startswith("the start ")
