"""The client for asyncio. Its calls are those of `Client`, which describes them."""

import asyncio
from collections.abc import AsyncGenerator, AsyncIterator, Iterable, Mapping
from contextlib import aclosing, suppress
from typing import Any, TypeVar, cast, overload

import httpx
from httpx_sse import EventSource
from numpy.typing import ArrayLike
from typing_extensions import Self, Unpack

from . import calls
from .address import Address
from .aliases import File, Json
from .batch import Batch
from .callbacks import SimulatorFailed, unwrapped
from .calls import Call
from .errors import Error, InvalidInput, NoServer
from .events import Cursor
from .interrupts import CANCEL_SECONDS
from .learning import Execution, ExecutionSummary, Experience
from .options import CheckOptions, PlanOptions, PoseOptions, Problem, Trajectory
from .records import Improvement, JobSummary, StoredProblem, Verdict
from .result import Result
from .wire import TROUBLES, Link, Patience, Request

_T = TypeVar("_T")


class AsyncClient:
    """Cancelling a task that is in `plan`, `plan_batch` or `submit` cancels its jobs."""

    def __init__(
        self,
        url: str | None = None,
        *,
        token: str | None = None,
        ca_file: File | None = None,
        retry_seconds: float = 30,
    ) -> None:
        self._address = Address.resolve(url, token, ca_file)
        self._link = Link(self._address.url, retry_seconds)
        self._http = httpx.AsyncClient(**self._address.httpx_options())

    @property
    def url(self) -> str:
        return self._address.url

    @property
    def token(self) -> str | None:
        return self._address.token

    async def close(self) -> None:
        await self._http.aclose()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    def __repr__(self) -> str:
        return f"AsyncClient({self.url!r})"

    # ---- Planning ----

    async def plan(self, problem: Problem, **options: Unpack[PlanOptions]) -> Result:
        [result] = await self.plan_batch([problem], **options)
        return result

    @overload
    async def plan_batch(
        self, problems: Iterable[Problem], **options: Unpack[PlanOptions]
    ) -> list[Result]: ...

    @overload
    async def plan_batch(
        self, problems: Iterable[Problem], *, return_errors: bool, **options: Unpack[PlanOptions]
    ) -> list[Result | InvalidInput]: ...

    async def plan_batch(
        self,
        problems: Iterable[Problem],
        *,
        return_errors: bool = False,
        **options: Unpack[PlanOptions],
    ) -> list[Any]:
        batch = Batch(self._address, problems, options, return_errors)
        try:
            await self._run(batch.complete())
        except NoServer:
            raise
        except (asyncio.CancelledError, Exception):  # a simulator may raise anything
            await self._clean_up(batch.cancel())
            raise
        return batch.after_warning()

    async def submit(self, problem: Problem, **options: Unpack[PlanOptions]) -> "AsyncJob":
        batch = Batch(self._address, [problem], options)
        try:
            return AsyncJob(self, await self._run(batch.submit_one()))
        except asyncio.CancelledError:
            await self._clean_up(batch.cancel())
            raise

    def job(self, id: str) -> "AsyncJob":
        return AsyncJob(self, id)

    async def jobs(self, limit: int | None = 100) -> list[JobSummary]:
        return await self._run(calls.list_jobs(limit))

    # ---- Problems ----

    async def check(
        self,
        problem: Problem,
        trajectory: Trajectory,
        *,
        tolerances: Mapping[str, float] | None = None,
        **options: Unpack[CheckOptions],
    ) -> Verdict:
        return await self._run(calls.check(problem, trajectory, tolerances, options))

    async def store(self, problem: Problem, **options: Unpack[PoseOptions]) -> StoredProblem:
        return await self._run(calls.store(problem, options))

    async def problems(self, limit: int | None = 100) -> list[StoredProblem]:
        return await self._run(calls.list_problems(limit))

    async def forget(self, problem: StoredProblem) -> None:
        await self._run(calls.forget(problem))

    async def examples(self) -> dict[str, str]:
        return await self._run(calls.list_examples())

    async def example(self, name: str) -> Json:
        return await self._run(calls.get_example(name))

    # ---- Learning ----

    async def report(
        self, result: Result | str, times: ArrayLike, states: ArrayLike, failed: bool = False
    ) -> ExecutionSummary:
        return await self._run(calls.report(result, times, states, failed))

    async def executions(
        self, problem: StoredProblem, limit: int | None = 100
    ) -> list[ExecutionSummary]:
        return await self._run(calls.list_executions(problem, limit))

    async def execution(self, problem: StoredProblem, id: str) -> Execution:
        return await self._run(calls.get_execution(problem, id))

    async def experience(self, problem: StoredProblem) -> Experience:
        return await self._run(calls.get_experience(problem))

    async def forget_experience(self, problem: StoredProblem) -> None:
        await self._run(calls.forget_experience(problem))

    # ---- Input and output ----

    async def _run(self, call: Call[_T], retry_seconds: float | None = None) -> _T:
        try:
            request = next(call)
            while True:
                try:
                    reply = await self._send(request, Patience(self._link, retry_seconds))
                except Error as error:
                    request = call.throw(error)
                else:
                    request = call.send(reply)
        except StopIteration as end:
            return cast(_T, end.value)
        except SimulatorFailed as failure:
            exception = unwrapped(failure)
        raise exception

    async def _send(self, request: Request, patience: Patience) -> httpx.Response:
        pause = request.delay
        while True:
            await asyncio.sleep(pause)
            try:
                reply = await self._http.request(**request.httpx_options())
                return self._link.accept(request, reply)
            except TROUBLES as trouble:
                pause = patience.pause_after(trouble)

    async def _follow(self, cursor: Cursor) -> AsyncIterator[Improvement]:
        while not cursor.is_done:
            try:
                async with aclosing(self._read_stream(cursor)) as improvements:
                    async for improvement in improvements:
                        yield improvement
            except TROUBLES as trouble:
                await asyncio.sleep(cursor.pause_after(trouble))
            else:
                await asyncio.sleep(cursor.pause_after(None))

    async def _read_stream(self, cursor: Cursor) -> AsyncGenerator[Improvement, None]:
        request = cursor.request()
        async with self._http.stream(**request.httpx_options()) as reply:
            if not reply.is_success:
                await reply.aread()
            cursor.opened(self._link.accept(request, reply))
            if not cursor.is_done:
                async for event in EventSource(reply).aiter_sse():
                    if improvement := cursor.take(event):
                        yield improvement

    async def _clean_up(self, cancel: Call[None]) -> None:
        """On the way out with another exception, which must not be hidden."""
        with suppress(Error):
            await asyncio.shield(self._run(cancel, CANCEL_SECONDS))


class AsyncJob:
    """A job on the daemon. Leaving an `async with` block cancels it."""

    def __init__(self, client: AsyncClient, id: str) -> None:
        self.id = id
        self._client = client

    def __repr__(self) -> str:
        return f"AsyncJob({self.id!r})"

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self._client._clean_up(calls.cancel(self.id))

    def __aiter__(self) -> AsyncIterator[Improvement]:
        return self._client._follow(Cursor(self.id, self._client._link))

    async def wait(self, timeout: float | None = None) -> Result:
        result = await self._client._run(calls.wait(self._client._address, self.id, timeout))
        return result._after_warning()

    async def peek(self) -> Result:
        result = await self._client._run(calls.peek(self._client._address, self.id))
        return result._after_warning()

    async def cancel(self) -> Result:
        await self._client._run(calls.cancel(self.id))
        return await self.wait()

    async def delete(self) -> None:
        await self._client._run(calls.delete(self.id))
