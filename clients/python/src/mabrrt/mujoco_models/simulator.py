"""Steps a MuJoCo model for the planner, and moves states in and out of `MjData`."""

import copy
import math
import threading
import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import mujoco
import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..aliases import Array, Json
from ..arrays import as_array
from ..callbacks import as_doubles
from ..errors import Fault, InvalidInput
from ..plan_warnings import PlanWarning
from ..simulator import Rows, Simulator
from .contacts import ForbiddenContacts
from .variables import Range, list_variables, read_range, unknown_name

_MOST_DIMENSIONS = 32
_SECONDS_PER_DEGREE_OF_FREEDOM = 2e-6  # roughly, in one of MuJoCo's steps
_CALL_SECONDS = 5e-5


class MujocoSimulator(Simulator):
    """What `Simulator.from_mujoco` returns. The state is `qpos`, `qvel` and `act`, in that order.

    It has its own copy of the model, so later changes to yours do not reach it.
    """

    def __init__(
        self,
        model: mujoco.MjModel,
        *,
        step: float,
        forbidden_contacts: Iterable[str | Sequence[str]],
        limits: Mapping[str, Range],
        **options: Any,
    ) -> None:
        _check_model(model)
        self.substeps = _count_substeps(step, model.opt.timestep)  # calls of mj_step in a step
        self._model = copy.copy(model)
        self._model.opt.disableflags |= int(mujoco.mjtDisableBit.mjDSBL_AUTORESET)
        self._data = mujoco.MjData(self._model)
        self._lock = threading.Lock()  # of that data
        self._forbidden = ForbiddenContacts(model, forbidden_contacts)
        self._users_valid = options.pop("valid", None)

        states, controls = list_variables(model, limits)
        self.state_names: list[str] = [state["name"] for state in states]
        self.control_names: list[str] = [control["name"] for control in controls]
        stages = 4 if model.opt.integrator == int(mujoco.mjtIntegrator.mjINT_RK4) else 1
        seconds = self.substeps * stages * model.nv * _SECONDS_PER_DEGREE_OF_FREEDOM
        super().__init__(
            self._advance,
            step=round(self.substeps * model.opt.timestep, 12),
            states=states,
            controls=controls,
            valid=self._valid if self._forbidden else self._users_valid,
            **{"call_seconds": _CALL_SECONDS, "row_seconds": seconds} | options,
        )

    def __repr__(self) -> str:
        return f"<Simulator of a MuJoCo model, step {self.step} s>"

    def __getstate__(self) -> Json:
        """For `copy.deepcopy` and `multiprocessing`."""
        return {name: value for name, value in vars(self).items() if name not in ("_data", "_lock")}

    def __setstate__(self, state: Json) -> None:
        vars(self).update(state)
        self._data, self._lock = mujoco.MjData(self._model), threading.Lock()

    # ---- Starts, goals and your own data ----

    def state(self, source: mujoco.MjData | str | None = None, /, **changes: float) -> Array:
        """That of your `MjData`, of a keyframe by its name, or else of the model as it loads.

        Keywords replace components by their names.
        """
        data = source if isinstance(source, mujoco.MjData) else mujoco.MjData(self._model)
        if isinstance(source, str):
            keyframes = [self._model.key(key).name for key in range(self._model.nkey)]
            if source not in keyframes:
                raise unknown_name("source", "keyframe", source, keyframes)
            mujoco.mj_resetDataKeyframe(self._model, data, keyframes.index(source))
        elif source is not None and source is not data:
            raise InvalidInput([Fault("source", "must be an MjData, or a keyframe's name")])
        state = _state_of(data)
        if len(state) != len(self.states):
            detail = f"has {len(state)} numbers in its state, and the model {len(self.states)}"
            raise InvalidInput([Fault("source", detail)])
        for name, value in changes.items():
            state[self._index(name)] = value
        return state

    def goal(self, **ranges: Range) -> Json:
        """A box: each keyword names a component, and gives its least and greatest value or None.

        Where it bounds a quaternion, it is `any` of the boxes for that quaternion's two signs.
        """
        box: Json = {side: [None] * len(self.states) for side in ("min", "max")}
        for name, bounds in ranges.items():
            index = self._index(name)
            box["min"][index], box["max"][index] = read_range(name, bounds)
        boxes = [box]
        parts = [index for index, state in enumerate(self.states) if state.get("quaternion")]
        for first in parts[::4]:
            mirrors = [_mirrored(each, range(first, first + 4)) for each in boxes]
            boxes += [each for each in mirrors if each not in boxes]
        return {"any": boxes} if boxes[1:] else box

    def set_state(self, data: mujoco.MjData, state: ArrayLike) -> None:
        """Puts your `MjData` in a state, as the planner does before each of its steps."""
        row = as_array(state, np.float64)
        if row.shape != (len(self.states),):
            raise InvalidInput([Fault("state", f"must have {len(self.states)} numbers")])
        positions, speeds = self._model.nq, self._model.nq + self._model.nv
        data.qpos, data.qvel, data.act = row[:positions], row[positions:speeds], row[speeds:]
        data.qacc_warmstart = 0  # or else the solver's last bits would depend on the past

    def _index(self, name: str) -> int:
        if name not in self.state_names:
            raise unknown_name(name, "state", name, self.state_names)
        return self.state_names.index(name)

    # ---- What the planner calls ----

    def _advance(self, states: Rows, controls: Rows) -> Rows:
        ends = np.full(np.shape(states), np.nan)
        with self._lock:
            for row in np.flatnonzero(_are_sound(states)):
                self.set_state(self._data, states[row])
                self._data.ctrl, self._data.time = controls[row], 0
                ends[row] = self._step_with_care() if self._forbidden else self._step()
        ends[~_are_sound(ends)] = np.nan
        return ends

    def _step(self) -> Array:
        mujoco.mj_step(self._model, self._data, self.substeps)
        return _state_of(self._data)

    def _step_with_care(self) -> Array:
        """A step that makes a forbidden contact ends in one, which `_valid` then refuses.

        If it has bounced off by its end, it gets the positions at which it touched.
        """
        model, data, positions = self._model, self._data, self._data.qpos
        suspects = []
        for _ in range(self.substeps):
            before = positions.copy()
            mujoco.mj_step(model, data)
            if self._forbidden.are_in(data):
                suspects += [before, positions.copy()]
        end = _state_of(data)
        if suspects and not self._touches(end[: model.nq]):
            end[: model.nq] = next(filter(self._touches, suspects), np.nan)
        return end

    def _touches(self, positions: Array) -> bool:
        self._data.qpos = positions
        mujoco.mj_kinematics(self._model, self._data)
        mujoco.mj_collision(self._model, self._data)
        return self._forbidden.are_in(self._data)

    def _valid(self, states: Rows) -> NDArray[np.bool_]:
        verdicts = _are_sound(states)
        with self._lock:
            for row in np.flatnonzero(verdicts):
                verdicts[row] = not self._touches(states[row, : self._model.nq])
        if self._users_valid:
            verdicts &= as_doubles(self._users_valid(states), "valid", verdicts.shape) != 0
        return verdicts


def _state_of(data: mujoco.MjData) -> Array:
    return np.concatenate([data.qpos, data.qvel, data.act])


def _mirrored(box: Json, components: range) -> Json:
    mirror = copy.deepcopy(box)
    for side, other in ("min", "max"), ("max", "min"):
        for index in components:
            mirror[side][index] = None if box[other][index] is None else -box[other][index]
    return mirror


def _are_sound(states: Rows) -> NDArray[np.bool_]:
    """Beyond this, MuJoCo takes its simulation to have diverged."""
    return np.asarray((np.abs(states) < mujoco.mjMAXVAL).all(axis=1))


def _check_model(model: mujoco.MjModel) -> None:
    if not isinstance(model, mujoco.MjModel):
        detail = f"must be a mujoco.MjModel, not a {type(model).__name__}"
    elif (size := model.nq + model.nv + model.na) > _MOST_DIMENSIONS:
        detail = f"has {size} numbers in qpos, qvel and act; the most is {_MOST_DIMENSIONS}"
    elif not 0 < model.nu <= _MOST_DIMENSIONS:
        detail = f"has {model.nu} controls, and needs 1 to {_MOST_DIMENSIONS}"
    elif mujoco.mj_stateSize(model, mujoco.mjtState.mjSTATE_FULLPHYSICS) > 1 + size:
        detail = "has state beyond qpos, qvel and act, such as a delay's or a plug-in's"
    elif model.opt.enableflags & int(getattr(mujoco.mjtEnableBit, "mjENBL_SLEEP", 0)):
        detail = "lets bodies sleep, which is state beyond qpos, qvel and act; disable that flag"
    else:
        return
    raise InvalidInput([Fault("model", detail)])


def _count_substeps(step: float, timestep: float) -> int:
    if not 0 < step < math.inf:
        raise InvalidInput([Fault("step", "must be a number above 0")])
    count = max(round(step / timestep), 1)
    if not math.isclose(count * timestep, step):
        detail = (
            f"The step, {step:g} s, is not a multiple of the model's timestep, {timestep:g} s. "
            f"Plans will have a step of {count * timestep:g} s."
        )
        warnings.warn(PlanWarning("step_adjusted", detail, "/system/step"), stacklevel=4)
    return count
