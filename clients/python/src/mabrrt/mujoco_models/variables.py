"""A model's states and controls, with names that formulas can use."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from difflib import get_close_matches
from typing import Any

import mujoco

from ..aliases import Json
from ..errors import Fault, InvalidInput

Range = tuple[float | None, float | None]

_LONGEST_NAME = 56  # which leaves room for a number after it
_WORDS_OF_FORMULAS = "pi", "and", "or", "not", "time"

_TURN, _SPIN = ("_qw", "_qx", "_qy", "_qz"), ("_wx", "_wy", "_wz")
_ENDINGS = {  # of a joint's positions, and of its speeds
    int(mujoco.mjtJoint.mjJNT_FREE): (("_x", "_y", "_z", *_TURN), ("_vx", "_vy", "_vz", *_SPIN)),
    int(mujoco.mjtJoint.mjJNT_BALL): (_TURN, _SPIN),
    int(mujoco.mjtJoint.mjJNT_SLIDE): (("",), ("_vel",)),
    int(mujoco.mjtJoint.mjJNT_HINGE): (("",), ("_vel",)),
}


def unknown_name(field: str, kind: str, name: str, known: Iterable[str]) -> InvalidInput:
    known = list(known)
    near = get_close_matches(name, known, 1)
    hint = f'did you mean "{near[0]}"?' if near else f"there are: {', '.join(known) or 'none'}"
    return InvalidInput([Fault(field, f'no {kind} is named "{name}"; {hint}')])


def read_range(field: str, bounds: Any) -> Range:
    """An infinite side is a free one."""
    try:
        low, high = (None if side is None else float(side) for side in bounds)
    except (TypeError, ValueError):
        raise InvalidInput([Fault(field, "must be a pair: the least and the greatest")]) from None
    return None if low == -math.inf else low, None if high == math.inf else high


def list_variables(
    model: mujoco.MjModel, limits: Mapping[str, Range]
) -> tuple[list[Json], list[Json]]:
    """The states, which are `qpos`, `qvel` and `act`; and the controls, which are `ctrl`."""
    states = [*_positions(model), *_speeds(model), *_activations(model)]
    controls = list(_controls(model))
    named: dict[str, Json] = {}
    for variable in states + controls:
        variable["name"] = _free_name(variable["name"], named)
        named[variable["name"]] = variable

    for name, bounds in limits.items():
        if name not in named:
            raise unknown_name("limits", "state or control", name, named)
        low, high = read_range(f"limits/{name}", bounds)
        given = {"min": low, "max": high}
        named[name] |= {side: bound for side, bound in given.items() if bound is not None}
        named[name].pop("angle", None)
    for control in controls:
        if "min" not in control or "max" not in control:
            example = f'limits={{"{control["name"]}": (-1, 1)}}'
            detail = f"an actuator has no ctrlrange; give it one, or pass {example}"
            raise InvalidInput([Fault("model", detail)])
    return states, controls


def _free_name(wanted: str, taken: Mapping[str, Json]) -> str:
    name = stem = re.sub(r"^(?=\d)|\W", "_", wanted, flags=re.ASCII)[-_LONGEST_NAME:]
    if name[0].isdigit():  # after it was cut short
        name = stem = f"_{stem}"
    number = 1
    while name in taken or name in _WORDS_OF_FORMULAS:
        number += 1
        name = f"{stem}_{number}"
    return name


def _joint_name(model: mujoco.MjModel, joint: int) -> str:
    body = model.body(model.jnt_bodyid[joint])
    return model.joint(joint).name or (body.name if body.jntnum[0] == 1 else "") or f"joint{joint}"


def _driven_joint(model: mujoco.MjModel, actuator: int) -> int | None:
    kinds = int(mujoco.mjtTrn.mjTRN_JOINT), int(mujoco.mjtTrn.mjTRN_JOINTINPARENT)
    is_on_joint = int(model.actuator_trntype[actuator]) in kinds
    return int(model.actuator_trnid[actuator, 0]) if is_on_joint else None


def _wraps(model: mujoco.MjModel, joint: int) -> bool:
    """Whether it is a hinge of which nothing can count the turns."""
    servos = [
        _driven_joint(model, actuator)
        for actuator, bias in enumerate(model.actuator_biastype)
        if bias or model.actuator_gaintype[actuator]
    ]
    has_spring = model.jnt_stiffness[joint] or (
        hasattr(model, "jnt_stiffnesspoly") and model.jnt_stiffnesspoly[joint].any()
    )
    return bool(
        model.jnt_type[joint] == int(mujoco.mjtJoint.mjJNT_HINGE)
        and not (model.jnt_limited[joint] or has_spring or joint in servos)
        and not (model.ntendon or model.neq)
    )


def _positions(model: mujoco.MjModel) -> Iterator[Json]:
    """A joint's range is no bound, since MuJoCo's limits are soft and it keeps them itself."""
    for joint, kind in enumerate(model.jnt_type):
        for ending in _ENDINGS[kind][0]:
            kinds = {"angle": _wraps(model, joint), "quaternion": ending in _TURN}
            marks = {mark: True for mark, applies in kinds.items() if applies}
            yield {"name": _joint_name(model, joint) + ending, **marks}


def _speeds(model: mujoco.MjModel) -> Iterator[Json]:
    for joint, kind in enumerate(model.jnt_type):
        for ending in _ENDINGS[kind][1]:
            yield {"name": _joint_name(model, joint) + ending}


def _actuator_name(model: mujoco.MjModel, actuator: int) -> str:
    """Where it has no name, or that of a joint, it is called after the joint."""
    name: str = mujoco.mj_id2name(model, mujoco.mjtObj.mjOBJ_ACTUATOR, actuator) or ""
    joint = _driven_joint(model, actuator)
    if not name:
        return f"ctrl{actuator}" if joint is None else f"{_joint_name(model, joint)}_ctrl"
    is_taken = any(name == _joint_name(model, other) for other in range(model.njnt))
    return f"{name}_ctrl" if is_taken else name


def _activations(model: mujoco.MjModel) -> Iterator[Json]:
    for actuator, count in enumerate(model.actuator_actnum):
        for _ in range(count):
            yield {"name": f"{_actuator_name(model, actuator)}_act"}


def _controls(model: mujoco.MjModel) -> Iterator[Json]:
    counts = getattr(model, "actuator_ctrlnum", [1] * model.nu)  # one each, in older versions
    owners = [actuator for actuator, count in enumerate(counts) for _ in range(count)]
    for actuator, (low, high) in zip(owners, model.actuator_ctrlrange.tolist(), strict=True):
        bounds = {"min": low, "max": high} if low < high else {}
        yield {"name": _actuator_name(model, actuator), **bounds}
