"""Activations that an exporter spells out in several nodes, as PyTorch does GELU before opset 20.

Exporters order the factors in many ways, so we match no pattern. We find the one tensor of which a
node is an elementwise function, and compare that function's values with each activation's.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from onnx import NodeProto

from ..aliases import Array
from .forward import ACTIVATIONS, erf, sigmoid
from .tensor import Tensor

# All but the last two are smooth, so two curves that agree at many points agree between them.
_ELEMENTWISE: dict[str, Callable[..., Any]] = {
    "Add": np.add,
    "Div": np.divide,
    "Erf": erf,
    "Identity": np.asarray,
    "Mul": np.multiply,
    "Neg": np.negative,
    "Pow": np.power,
    "Sigmoid": sigmoid,
    "Softplus": ACTIVATIONS["softplus"],
    "Sub": np.subtract,
    "Tanh": np.tanh,
    "Greater": np.greater,
    "Where": np.where,  # PyTorch's softplus is x above a threshold
}

_SIZES = np.geomspace(1e-6, 1e12, 1000)
_POINTS = np.hstack([-_SIZES, _SIZES])
_TOLERANCE = 1e-6  # constants come in single precision; GELU's two forms differ by 5e-4


def recognise(nodes: Sequence[NodeProto], values: Mapping[str, object]) -> Tensor | None:
    """The output of the last of `nodes`, if it is c * activation(k * x) for an earlier tensor x."""
    steps, name = _trace(nodes, values)
    if not isinstance(argument := values.get(name), Tensor):
        return None
    constants = {
        each: value
        for step in steps
        for each in step.input
        if isinstance(value := values.get(each), np.ndarray)
    }
    if any(each.size != 1 or each.ndim > len(argument.shape) for each in constants.values()):
        return None
    numbers = {each: float(value.item()) for each, value in constants.items()}

    with np.errstate(all="ignore"):
        curves: dict[str, Any] = {name: _POINTS, **numbers}
        for step in steps:
            curves[step.output[0]] = _ELEMENTWISE[step.op_type](*map(curves.get, step.input))
        for stretch in 1.0, *(number for number in numbers.values() if number > 0):
            for activation in "silu", "gelu", "gelu_tanh", "softplus":
                known = ACTIVATIONS[activation](stretch * _POINTS)
                if factor := _factor(curves[steps[-1].output[0]], known):
                    return argument.times(stretch).activated(activation).times(factor)
    return None


def _trace(nodes: Sequence[NodeProto], values: Mapping[str, object]) -> tuple[list[NodeProto], str]:
    """Works back until all ways meet. Gives the nodes since then, and the tensor there, or ""."""
    steps: list[NodeProto] = []
    wanted = {nodes[-1].output[0]}
    for node in reversed(nodes):
        if wanted.isdisjoint(node.output):
            continue
        is_smooth = node.op_type != "Where" or not steps
        if node.op_type not in _ELEMENTWISE or node.domain not in ("", "ai.onnx") or not is_smooth:
            break
        steps.insert(0, node)
        wanted.remove(node.output[0])
        wanted |= {name for name in node.input if not isinstance(values.get(name), np.ndarray)}
        if len(wanted) == 1:
            return steps, wanted.pop()
    return steps, ""


def _factor(curve: Array, known: Array) -> float | None:
    factor = float(curve[-1] / known[-1])
    errors = np.abs(curve / factor - known)
    return factor if (errors <= _TOLERANCE * (1 + np.abs(known))).all() else None
