"""Planning again and again, for a robot that is on its way."""

from contextlib import suppress

from numpy.typing import ArrayLike
from typing_extensions import Self, Unpack

from .async_client import AsyncClient
from .client import Client
from .cycles import CycleOptions, Cycles
from .errors import Error
from .interrupts import CANCEL_SECONDS
from .options import Problem
from .records import StoredProblem
from .result import Result


class _Memory:
    _cycles: Cycles

    @property
    def problem(self) -> StoredProblem | None:
        """The stored problem. It is replaced if the daemon forgets it, or a map changes much."""
        return self._cycles.stored

    @property
    def last(self) -> Result | None:
        """The latest plan that was solved, from which the next cycle starts."""
        return self._cycles.last

    def reset(self) -> None:
        """Drops the last plan, so that the next cycle chooses its route afresh."""
        self._cycles.last = None


class Replanner(_Memory):
    """Holds a stored problem and the last plan, for one robot's control loop.

        with mabrrt.Replanner(client, problem) as replanner:
            while True:
                plan = replanner.plan(robot.state(), obstacles=robot.obstacles())
                robot.follow(plan) if plan else robot.stop()

    `options` are those of `plan`, for every cycle. By default the `deadline` is 0.05 s, and the
    `hysteresis` 0.05. Closing it deletes the problem, unless that was given already stored.
    """

    def __init__(self, client: Client, problem: Problem, **options: Unpack[CycleOptions]) -> None:
        self._client = client
        self._cycles = Cycles(client._address, problem, options)
        client._run(self._cycles.open())

    def plan(self, state: ArrayLike, **options: Unpack[CycleOptions]) -> Result:
        """A plan from `state`, which mends the last one if it can.

        The result is false if there is none, also for a state in collision or out of bounds, whose
        `status` is "refused". Ctrl-C always raises.
        """
        return self._cycles.after_warning(self._client._run(self._cycles.plan(state, options)))

    def close(self) -> None:
        with suppress(Error):  # A daemon that is gone must not hide why the loop ended.
            self._client._run(self._cycles.close(), CANCEL_SECONDS)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class AsyncReplanner(_Memory):
    """A `Replanner` for asyncio. The job of a cancelled cycle is replaced by the next one's."""

    def __init__(
        self, client: AsyncClient, problem: Problem, **options: Unpack[CycleOptions]
    ) -> None:
        self._client = client
        self._cycles = Cycles(client._address, problem, options)

    async def plan(self, state: ArrayLike, **options: Unpack[CycleOptions]) -> Result:
        result = await self._client._run(self._cycles.plan(state, options))
        return self._cycles.after_warning(result)

    async def close(self) -> None:
        await self._client._clean_up(self._cycles.close())

    async def __aenter__(self) -> Self:
        await self._client._run(self._cycles.open())
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()
