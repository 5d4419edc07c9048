"""What a simulated robot asks for its plans: a `Replanner`, or a daemon that lacks its means."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import mabrrt
from mabrrt.cycles import HYSTERESIS

from ..common.daemon import Json
from .courses import Course, Crate
from .robots import State


class Pilot:
    """Plans through a `Replanner`."""

    def __init__(self, client: mabrrt.Client, course: Course) -> None:
        self.last: mabrrt.Result | None = None
        self._client, self._course = client, course
        self.stored = client.store(self._problem())
        self._replanner = mabrrt.Replanner(client, self.stored)

    def plan(self, state: State, crates: Sequence[Crate], settings: Json) -> mabrrt.Result | str:
        """A solved result, or why there is none."""
        result = self._replanner.plan(state, **self._patch(crates), **settings)
        return self._keep(result)

    def job(self, state: State, crates: Sequence[Crate]) -> Json:
        """The body that asks for the same from cold."""
        patch = {name: items for name, items in self._patch(crates).items() if items}
        job = {"problem_id": self.stored.id, "start": state, "workers": 1}
        return job | {"world_patch": patch} if patch else job

    def whole_job(self, state: State, crates: Sequence[Crate], settings: Json) -> Json:
        """The next cycle's job, ready to post, with its crates among the obstacles."""
        assert self.last
        budget = dict(settings)
        seed, hysteresis = budget.pop("seed"), budget.pop("hysteresis")
        return {
            "problem": self._whole(state, crates),
            "warm_start": self.last.edges,
            "hysteresis": HYSTERESIS if hysteresis is None else hysteresis,
            "budget": budget,
            "seed": seed,
        }

    def _problem(self) -> Json:
        return self._course.problem()

    def _keep(self, result: mabrrt.Result) -> mabrrt.Result | str:
        if not result:
            return f"{result.status}: {result.stop_detail or result.stop_reason}"
        self.last = result
        return result

    def _patch(self, crates: Sequence[Crate]) -> dict[str, Any]:
        shapes = [self._course.floor.shape_of(crate) for crate in crates if not crate.is_cells]
        return {"obstacles": shapes, "cells": [crate.cells() for crate in crates if crate.is_cells]}

    def _whole(self, state: State, crates: Sequence[Crate]) -> Json:
        problem = self._problem()
        problem["world"]["obstacles"] = list(map(self._course.floor.shape_of, crates))
        return problem | {"start": state}


class PlainPilot(Pilot):
    """For the release. A larger body stands in for the margin, and a whole map for a patch."""

    def plan(self, state: State, crates: Sequence[Crate], settings: Json) -> mabrrt.Result | str:
        problem = self._whole(state, crates) if crates else self.stored
        settings = {"seconds" if k == "deadline" else k: value for k, value in settings.items()}
        try:
            result = self._client.plan(problem, start=state, warm_start=self.last, **settings)
        except mabrrt.InvalidInput as error:
            return f"refused: {error}"
        return self._keep(result)

    def _problem(self) -> Json:
        problem = self._course.problem()
        margin, parameters = problem["world"].pop("margin"), problem["system"]["parameters"]
        grown = parameters | {"size": [side + 2 * margin for side in parameters["size"]]}
        return problem | {"system": problem["system"] | {"parameters": grown}}


@contextmanager
def open_pilot(url: str, course: Course, is_plain: bool = False) -> Iterator[Pilot]:
    with mabrrt.Client(url, token="", on_interrupt="raise") as client, warnings.catch_warnings():
        warnings.simplefilter("ignore", mabrrt.PlanWarning)
        pilot = (PlainPilot if is_plain else Pilot)(client, course)
        yield pilot
        client.forget(pilot.stored)
