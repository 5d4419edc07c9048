"""Feedback along a plan, from the gains that the daemon found."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from .aliases import Array, Json
from .arrays import as_array
from .errors import Fault, InvalidInput
from .steps import Steps

_ROUNDING = 1e-6  # of a step: a time this near to one is at it


class Controller:
    """Call it with the time since the plan's start and the measured state, to get the control.

    It keeps nothing from call to call, and needs no daemon.
    """

    def __init__(self, reply: Json) -> None:
        self._plan = Steps.from_reply(reply["plan"])
        rest = reply["rest"]
        self.gains: Array = np.array([*reply["gains"], rest["gain"]], float)  # the last is at rest
        self.rest_state: Array = np.array(rest["state"], float)  # where it holds the robot at last
        self.rest_control: Array = np.array(rest["control"], float)
        self.can_rest: bool = rest["is_still"]
        self.control_min: Array = np.array(reply["control_min"], float)  # with no reserve
        self.control_max: Array = np.array(reply["control_max"], float)
        self.state_scales: Array = np.array(reply["state_scales"], float)
        self.control_scales: Array = np.array(reply["control_scales"], float)

    def __call__(self, time: float, state: ArrayLike) -> Array:
        plan = self._plan
        measured = as_array(state, np.float64)
        if measured.shape != self.rest_state.shape or not np.isfinite(measured).all():
            raise InvalidInput([Fault("state", f"must be {len(self.rest_state)} finite numbers")])
        if math.isnan(time):
            raise InvalidInput([Fault("time", "must not be NaN")])

        step = int(min(max(time / plan.step, 0) + _ROUNDING, len(plan.controls)))
        if step < len(plan.controls):
            reference, planned = plan.sample(time).states, plan.controls[step]
        else:
            reference, planned = self.rest_state, self.rest_control
        control = planned + self.gains[step] @ plan.deviation(reference, measured)
        return np.asarray(np.clip(control, self.control_min, self.control_max))
