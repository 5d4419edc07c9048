"""The blocking client."""

import os
import time
import weakref
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any, Literal, TypeVar, cast, overload

import httpx
from httpx_sse import EventSource
from numpy.typing import ArrayLike
from typing_extensions import Self, Unpack

from . import calls, interrupts
from .address import Address
from .aliases import File, Json
from .batch import Batch
from .callbacks import SimulatorFailed, unwrapped
from .calls import Call
from .errors import Error, InvalidInput, NoServer
from .events import Cursor
from .learning import Execution, ExecutionSummary, Experience
from .options import CheckOptions, PlanOptions, PoseOptions, Problem, Trajectory
from .records import Improvement, JobSummary, StoredProblem, Verdict
from .result import Result
from .wire import TROUBLES, Link, Patience, Request

_T = TypeVar("_T")


class Client:
    """Talks to one daemon. Threads may share it.

    `url`, `token` and `ca_file` are by default $MABRRT_URL (or else http://127.0.0.1:8080),
    $MABRRT_TOKEN and $MABRRT_CA_FILE. A daemon that is busy, or that was reached and then lost, is
    tried again for `retry_seconds`.

    Ctrl-C cancels the jobs that a call is waiting for. With `on_interrupt="return"` the call then
    returns their best so far; with "raise" the KeyboardInterrupt goes on.
    """

    def __init__(
        self,
        url: str | None = None,
        *,
        token: str | None = None,
        ca_file: File | None = None,
        retry_seconds: float = 30,
        on_interrupt: Literal["return", "raise"] = "return",
    ) -> None:
        self.on_interrupt = on_interrupt
        self._address = Address.resolve(url, token, ca_file)
        self._link = Link(self._address.url, retry_seconds)
        self._open_pool()

    @property
    def url(self) -> str:
        return self._address.url

    @property
    def token(self) -> str | None:
        return self._address.token

    def close(self) -> None:
        self._http.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"Client({self.url!r})"

    # ---- Planning ----

    def plan(self, problem: Problem, **options: Unpack[PlanOptions]) -> Result:
        """Plans until the budget is spent. Finding no path is a result, with `solved` false."""
        [result] = self.plan_batch([problem], **options)
        return result

    @overload
    def plan_batch(
        self, problems: Iterable[Problem], **options: Unpack[PlanOptions]
    ) -> list[Result]: ...

    @overload
    def plan_batch(
        self, problems: Iterable[Problem], *, return_errors: bool, **options: Unpack[PlanOptions]
    ) -> list[Result | InvalidInput]: ...

    def plan_batch(
        self,
        problems: Iterable[Problem],
        *,
        return_errors: bool = False,
        **options: Unpack[PlanOptions],
    ) -> list[Any]:
        """Plans side by side, and returns the results in order.

        A problem that is refused cancels the others and raises; with `return_errors`, its error
        takes its result's place. After Ctrl-C the list ends with the last that was submitted.
        """
        batch = Batch(self._address, problems, options, return_errors)
        try:
            self._run(batch.complete())
        except KeyboardInterrupt as interrupt:
            self._after_interrupt(interrupt, batch.cancel_and_collect())
            if not batch.outcomes:
                raise
        except NoServer:
            raise
        except Exception:  # a refusal, or whatever a simulator has raised
            with suppress(Error):
                self._run(batch.cancel(), interrupts.CANCEL_SECONDS)
            raise
        return batch.after_warning()

    def submit(self, problem: Problem, **options: Unpack[PlanOptions]) -> "Job":
        """Starts a job, and returns at once."""
        batch = Batch(self._address, [problem], options)
        try:
            return Job(self, self._run(batch.submit_one()), is_ours=True)
        except KeyboardInterrupt:
            with suppress(Error):
                self._run(batch.cancel(), interrupts.CANCEL_SECONDS)
            raise

    def job(self, id: str) -> "Job":
        """One that was submitted elsewhere. Ctrl-C does not cancel it."""
        return Job(self, id, is_ours=False)

    def jobs(self, limit: int | None = 100) -> list[JobSummary]:
        """From the newest; all of them if `limit` is None."""
        return self._run(calls.list_jobs(limit))

    # ---- Problems ----

    def check(
        self,
        problem: Problem,
        trajectory: Trajectory,
        *,
        tolerances: Mapping[str, float] | None = None,
        **options: Unpack[CheckOptions],
    ) -> Verdict:
        """Replays anyone's trajectory. The tolerances are "state", "bounds" and "collision"."""
        return self._run(calls.check(problem, trajectory, tolerances, options))

    def store(self, problem: Problem, **options: Unpack[PoseOptions]) -> StoredProblem:
        """Sends a problem once, to plan in it many times with other starts and goals."""
        return self._run(calls.store(problem, options))

    def problems(self, limit: int | None = 100) -> list[StoredProblem]:
        """The stored problems, from the newest; all of them if `limit` is None."""
        return self._run(calls.list_problems(limit))

    def forget(self, problem: StoredProblem) -> None:
        """Deletes it, with all that it has learned."""
        self._run(calls.forget(problem))

    def examples(self) -> dict[str, str]:
        """The description of each built-in problem, by its name."""
        return self._run(calls.list_examples())

    def example(self, name: str) -> Json:
        return self._run(calls.get_example(name))

    # ---- Learning ----

    def report(
        self, result: Result | str, times: ArrayLike, states: ArrayLike, failed: bool = False
    ) -> ExecutionSummary:
        """Tells a stored problem what the robot did when it followed a result, or a job's id.

        `times` are seconds from the plan's start, and `states` has a row for each. `failed` means
        that the robot stopped short. Later jobs with `experience=True` allow for it.
        """
        return self._run(calls.report(result, times, states, failed))

    def executions(self, problem: StoredProblem, limit: int | None = 100) -> list[ExecutionSummary]:
        """The reports, from the newest; all of them if `limit` is None."""
        return self._run(calls.list_executions(problem, limit))

    def execution(self, problem: StoredProblem, id: str) -> Execution:
        """One report, with its times, its states and the plan."""
        return self._run(calls.get_execution(problem, id))

    def experience(self, problem: StoredProblem) -> Experience:
        """What its jobs and executions have taught it."""
        return self._run(calls.get_experience(problem))

    def forget_experience(self, problem: StoredProblem) -> None:
        """Drops its motions and executions, and keeps the problem."""
        self._run(calls.forget_experience(problem))

    # ---- Input and output ----

    def _open_pool(self) -> None:
        self._pool, self._pool_owner = httpx.Client(**self._address.httpx_options()), os.getpid()
        weakref.finalize(self, self._pool.close)  # a script need not close its client

    @property
    def _http(self) -> httpx.Client:
        """On its parent's connections, a forked child could get the answers to other requests."""
        if self._pool_owner != os.getpid():
            self._open_pool()
        return self._pool

    def _run(self, call: Call[_T], retry_seconds: float | None = None) -> _T:
        try:
            request = next(call)
            while True:
                try:
                    reply = self._send(request, Patience(self._link, retry_seconds))
                except Error as error:
                    request = call.throw(error)
                else:
                    request = call.send(reply)
        except StopIteration as end:
            return cast(_T, end.value)
        except SimulatorFailed as failure:
            exception = unwrapped(failure)
        raise exception

    def _send(self, request: Request, patience: Patience) -> httpx.Response:
        pause = request.delay
        while True:
            time.sleep(pause)
            try:
                return self._link.accept(request, self._http.request(**request.httpx_options()))
            except TROUBLES as trouble:
                pause = patience.pause_after(trouble)

    def _follow(self, cursor: Cursor) -> Iterator[Improvement]:
        while not cursor.is_done:
            try:
                yield from self._read_stream(cursor)
            except TROUBLES as trouble:
                time.sleep(cursor.pause_after(trouble))
            else:
                time.sleep(cursor.pause_after(None))

    def _read_stream(self, cursor: Cursor) -> Iterator[Improvement]:
        request = cursor.request()
        with self._http.stream(**request.httpx_options()) as reply:
            if not reply.is_success:
                reply.read()
            cursor.opened(self._link.accept(request, reply))
            for event in () if cursor.is_done else EventSource(reply).iter_sse():
                if improvement := cursor.take(event):
                    yield improvement

    def _after_interrupt(self, interrupt: KeyboardInterrupt, cancel: Call[None]) -> None:
        """Cancels, and returns if the caller is to go on."""
        must_raise = interrupts.was_twice() or self.on_interrupt != "return"
        try:
            self._run(cancel, interrupts.CANCEL_SECONDS)
        except Error as error:
            raise interrupt from error
        if must_raise:
            raise interrupt
        interrupts.tell()


def ask(address: Address, call: Call[_T]) -> _T:
    """For a result, which may have outlived its client."""
    with Client(address.url, token=address.token or "", ca_file=address.ca_file) as client:
        try:
            return client._run(call)
        except NoServer as error:
            raise NoServer(f"this needs the job's daemon: {error}") from None


class Job:
    """A job on the daemon. Leaving a `with` block cancels it."""

    def __init__(self, client: Client, id: str, *, is_ours: bool) -> None:
        self.id = id
        self._client = client
        self._is_ours = is_ours

    def __repr__(self) -> str:
        return f"Job({self.id!r})"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with suppress(Error):
            self._client._run(calls.cancel(self.id), interrupts.CANCEL_SECONDS)

    def __iter__(self) -> Iterator[Improvement]:
        """Each improvement once, from the first, until the job ends."""
        return self._follow(Cursor(self.id, self._client._link))

    def wait(self, timeout: float | None = None) -> Result:
        """The ended job. After `timeout` seconds this raises TimeoutError, and the job goes on."""
        while True:
            try:
                call = calls.wait(self._client._address, self.id, timeout)
                return self._client._run(call)._after_warning()
            except KeyboardInterrupt as interrupt:
                self._after_interrupt(interrupt)

    def peek(self) -> Result:
        """The job as it is now, with its best so far."""
        return self._client._run(calls.peek(self._client._address, self.id))._after_warning()

    def cancel(self) -> Result:
        """Stops the job, and returns its best."""
        self._client._run(calls.cancel(self.id))
        return self.wait()

    def delete(self) -> None:
        """Stops the job, and has the daemon forget it."""
        self._client._run(calls.delete(self.id))

    def _follow(self, cursor: Cursor) -> Iterator[Improvement]:
        while not cursor.is_done:
            try:
                yield from self._client._follow(cursor)
            except KeyboardInterrupt as interrupt:
                self._after_interrupt(interrupt)

    def _after_interrupt(self, interrupt: KeyboardInterrupt) -> None:
        if not self._is_ours:
            raise interrupt
        self._client._after_interrupt(interrupt, calls.cancel(self.id))
