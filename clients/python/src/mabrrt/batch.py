"""Planning a list of problems in such a way that it can be stopped at any moment."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from http import HTTPStatus
from typing import Any

from . import calls
from .address import Address
from .callbacks import halted
from .calls import Call
from .errors import InvalidInput, NotFound, ServerError
from .options import Problem, simulator_in
from .result import Result
from .wire import Request

_WINDOW = 128  # jobs on the daemon at once: enough for its threads, and far from filling its queue


class Batch:
    """Each step is noted when it is done, and is safe to repeat if it was interrupted."""

    def __init__(
        self,
        address: Address,
        problems: Iterable[Problem],
        options: Mapping[str, Any],
        return_errors: bool = False,
    ) -> None:
        if isinstance(problems, str | Mapping) or not isinstance(problems, Iterable):
            raise InvalidInput("a batch is a list of problems; for one problem, call plan")
        self.outcomes: list[Result | InvalidInput] = []
        self._address = address
        self._problems = list(problems)
        self._options = options
        self._return_errors = return_errors
        self._window = _WINDOW
        self._jobs: list[str | InvalidInput] = []  # an id for each problem that was submitted
        self._unanswered: Request | None = None  # a submission that may have made a job

    def complete(self) -> Call[None]:
        while len(self.outcomes) < len(self._problems):
            yield from self._fill_window()
            yield from self._collect_next()

    def after_warning(self) -> list[Result | InvalidInput]:
        """The outcomes. A warning may be made to raise, so none comes while a job still runs."""
        return [o._after_warning() if isinstance(o, Result) else o for o in self.outcomes]

    def submit_one(self) -> Call[str]:
        """Returns the job's id."""
        yield from self._submit_next()
        return str(self._jobs[-1])

    def cancel(self) -> Call[None]:
        if self._unanswered:  # Its key gets us the job that it made, if it did.
            simulator = None if self._jobs else simulator_in(self._problems[0])
            with halted(simulator), suppress(InvalidInput, ServerError):
                self._jobs.append((yield self._unanswered).json()["id"])
            self._unanswered = None
        # From the last, so that no queued job starts in the place of one that we cancel.
        for job in reversed(self._jobs[len(self.outcomes) :]):
            if isinstance(job, str):
                with suppress(NotFound):
                    yield from calls.cancel(job)

    def cancel_and_collect(self) -> Call[None]:
        yield from self.cancel()
        while len(self.outcomes) < len(self._jobs):
            yield from self._collect_next()

    def _fill_window(self) -> Call[None]:
        """A queue that stays full is no failure while a job of ours is there to make room."""
        while len(self._jobs) < min(len(self.outcomes) + self._window, len(self._problems)):
            try:
                yield from self._submit_next()
            except ServerError as error:
                waiting = len(self._jobs) - len(self.outcomes)
                if error.status != HTTPStatus.TOO_MANY_REQUESTS or not waiting:
                    raise
                self._window = waiting

    def _submit_next(self) -> Call[None]:
        index = len(self._jobs)
        problem = self._problems[index]
        name = f"problem {index}" if len(self._problems) > 1 else None
        job: str | InvalidInput
        try:
            if not self._unanswered:
                self._unanswered = yield from calls.submission(problem, self._options)
            job = (yield self._unanswered).json()["id"]
        except InvalidInput as error:
            error.source = error.source or name
            job = error
        self._unanswered = None
        if isinstance(job, InvalidInput) and not self._return_errors:
            raise job
        self._jobs.append(job)

    def _collect_next(self) -> Call[None]:
        job = self._jobs[len(self.outcomes)]
        if isinstance(job, str):
            self.outcomes.append((yield from calls.wait(self._address, job, None)))
        else:
            self.outcomes.append(job)
