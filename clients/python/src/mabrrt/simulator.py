"""Any batched Python function as the dynamics."""

import math
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import callbacks
from .aliases import Json
from .arrays import as_array
from .errors import Fault, InvalidInput, require_extra

if TYPE_CHECKING:
    from .mujoco_models import MujocoSimulator

Rows = NDArray[np.float64]

# Quicker functions all count as equally quick, so that timing them does not change a seed's plan.
_SLOW_CALL_SECONDS, _SLOW_ROW_SECONDS = 1e-3, 2e-6

_TIMED_ROWS = 4, 256  # the fewest and the most
_TIMED_BATCH_SECONDS = 0.02
_TIMINGS = 5  # the most; there are at least two, since a first call may compile something


class Simulator:
    """A problem's `system`, for `mabrrt.plan` or another daemon that this process has started.

    `advance(states, controls)` takes two arrays of n rows, and returns the n states that follow
    after `step` seconds. `valid(states)` returns n booleans, and `cost(states, controls)` n costs
    per second. They are called one at a time, mostly from another thread, and must not be random.

    `states`, `controls`, `body`, `max_duration`, and `constraints` with the `parameters` and
    `definitions` that they use, are as for `equations`. So are `control_reserve` and
    `footprint`.
    `call_seconds` and `row_seconds` say roughly what `advance` takes, for any call and for each of
    its rows. Without them it is timed when it is first used.
    """

    def __init__(
        self,
        advance: Callable[[Rows, Rows], Any],
        *,
        step: float,
        states: Sequence[Mapping[str, Any]],
        controls: Sequence[Mapping[str, Any]],
        valid: Callable[[Rows], Any] | None = None,
        cost: Callable[[Rows, Rows], Any] | None = None,
        body: Mapping[str, Any] | None = None,
        constraints: Sequence[str] | None = None,
        parameters: Mapping[str, Any] | None = None,
        definitions: Mapping[str, str] | None = None,
        max_duration: float | None = None,
        control_reserve: float | None = None,
        call_seconds: float | None = None,
        row_seconds: float | None = None,
        footprint: Sequence[Sequence[float]] | str | None = None,
    ) -> None:
        for name, function in ("advance", advance), ("valid", valid), ("cost", cost):
            if not callable(function) and (function is not None or name == "advance"):
                detail = f"must be a function, not a {type(function).__name__}"
                raise InvalidInput([Fault(name, detail)])
        self.advance, self.valid, self.cost = advance, valid, cost
        self.step, self.states, self.controls = step, states, controls
        optional = {
            "body": body,
            "footprint": footprint,
            "constraints": constraints,
            "parameters": parameters,
            "definitions": definitions,
            "max_duration": max_duration,
            "control_reserve": control_reserve,
            "call_seconds": call_seconds,
            "row_seconds": row_seconds,
        }
        self.system: Json = {key: value for key, value in optional.items() if value is not None}
        self._is_timed = call_seconds is not None or row_seconds is not None

    @staticmethod
    def from_mujoco(
        model: Any,
        *,
        step: float,
        forbidden_contacts: Iterable[str | Sequence[str]] | None = None,
        limits: Mapping[str, tuple[float | None, float | None]] | None = None,
        **options: Any,
    ) -> "MujocoSimulator":
        """From a `mujoco.MjModel`. The state is `qpos`, `qvel` and `act`, and the control `ctrl`.

        `forbidden_contacts` has pairs of names of geoms or bodies, or names that may touch nothing.
        `limits` bounds states and controls by name. `options` are the constructor's other keywords.
        """
        require_extra("mujoco", "mujoco")
        from .mujoco_models import MujocoSimulator

        return MujocoSimulator(
            model,
            step=step,
            forbidden_contacts=forbidden_contacts or (),
            limits=limits or {},
            **options,
        )

    def __repr__(self) -> str:
        name = getattr(self.advance, "__name__", type(self.advance).__name__)
        return f"<Simulator of {name}, step {self.step} s>"

    def _for_request(self, start: Any) -> Json:
        handle = callbacks.register(self)
        if not self._is_timed and (row := self._first_row(start)):
            self.system |= self._time(*row)
            self._is_timed = True
        return {
            "type": "simulator",
            "handle": handle,
            "step": self.step,
            "states": self.states,
            "controls": self.controls,
            "has_valid": self.valid is not None,
            "has_cost": self.cost is not None,
            **self.system,
        }

    def _first_row(self, start: Any) -> tuple[Rows, Rows] | None:
        """None if the problem makes no sense, which the daemon will explain."""
        try:
            state = as_array(start, float).reshape(len(self.states))
            control = np.array([(c["min"] + c["max"]) / 2 for c in self.controls], dtype=float)
        except (KeyError, TypeError, ValueError):
            return None
        is_sound = state.size and control.size and np.isfinite([*state, *control]).all()
        return (state, control) if is_sound else None

    def _time(self, state: Rows, control: Rows) -> Json:
        """Gives only the times that are slow, each as a power of ten."""

        def least_seconds(rows: int, quick: float) -> float:
            least = math.inf
            for done in range(_TIMINGS):
                if least < quick or (done >= 2 and least > _TIMED_BATCH_SECONDS / 2):
                    break
                arguments = np.tile(state, (rows, 1)), np.tile(control, (rows, 1))
                with callbacks.turn, np.errstate(all="ignore"):
                    began = time.perf_counter()
                    self.advance(*arguments)
                    least = min(least, time.perf_counter() - began)
            return max(least, 1e-9)

        one = least_seconds(1, _SLOW_CALL_SECONDS)
        rows = int(np.clip(_TIMED_BATCH_SECONDS / one, *_TIMED_ROWS))
        many = least_seconds(rows, one + (rows - 1) * _SLOW_ROW_SECONDS)
        each = (many - one) / (rows - 1) if many > 1.5 * one else 0
        found = {
            "call_seconds": (one - each, _SLOW_CALL_SECONDS),
            "row_seconds": (each, _SLOW_ROW_SECONDS),
        }
        return {key: 10.0 ** round(math.log10(t)) for key, (t, slow) in found.items() if t > slow}
