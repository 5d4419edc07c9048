"""ONNX's operators, on tensors that depend on the network's inputs.

Each raises a `ValueError` for what the daemon cannot compute. Constants, and the moving about of
elements, are left to ONNX's own reference implementation, which knows the rules of every opset.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray
from onnx import AttributeProto, NodeProto, TensorProto, helper
from onnx.reference import ReferenceEvaluator

from .signal import Signal
from .tensor import Tensor

Value = Tensor | NDArray[Any]

FLOATS = TensorProto.FLOAT, TensorProto.DOUBLE, TensorProto.FLOAT16, TensorProto.BFLOAT16

_SUPPORTED = (
    "it runs linear layers and skip connections, with ReLU, LeakyReLU, GELU, Tanh, Sigmoid, SiLU, "
    "ELU or Softplus"
)
_TRAINING = "it is in training mode; call model.eval() before the export"
_NO_BOUND = 1e11  # a bound beyond this stands for none

# The operators that only move elements, and the inputs that these come from.
_MOVES = {
    **dict.fromkeys(["Expand", "Flatten", "Identity", "Reshape", "Squeeze", "Unsqueeze"], slice(1)),
    **dict.fromkeys(["Gather", "GatherElements", "GatherND", "Slice", "Split"], slice(1)),
    **dict.fromkeys(["Tile", "Transpose"], slice(1)),
    **dict.fromkeys(["Pad", "ScatterElements", "ScatterND"], slice(0, 3, 2)),
    "Concat": slice(None),
    "Where": slice(1, 3),
}


@dataclass(frozen=True)
class Call:
    node: NodeProto
    inputs: list[Value | None]  # None for one that is left out
    opsets: dict[str, int]

    def attribute(self, name: str, default: Any) -> Any:
        found = (helper.get_attribute_value(a) for a in self.node.attribute if a.name == name)
        return next(found, default)

    def value(self, index: int, default: Any = None) -> Value:
        value = self.inputs[index] if index < len(self.inputs) else None
        if value is None and default is None:
            raise ValueError("it lacks an input")
        return np.asarray(default) if value is None else value

    def tensor(self, index: int) -> Tensor:
        return Tensor.of(self.value(index))

    def constant(self, index: int, default: Any = None) -> NDArray[Any]:
        if isinstance(value := self.value(index, default), Tensor):
            raise ValueError(f'"{self.node.input[index]}" should be a constant')
        return value

    def numbers(self, index: int) -> NDArray[np.float64]:
        return self.constant(index).astype(np.float64)


def run(call: Call) -> list[Value]:
    """Gives the node's outputs, or the first of them."""
    domain, op_type = call.node.domain, call.node.op_type
    name = op_type if domain in ("", "ai.onnx") else f"{domain}.{op_type}"
    if name.startswith("Random") or name in ("Bernoulli", "Multinomial"):
        raise ValueError("it is random")
    if any(each.type == AttributeProto.GRAPH for each in call.node.attribute):
        raise ValueError("it loops")
    is_constant = not any(isinstance(each, Tensor) for each in call.inputs)
    if is_constant and name not in ("CastLike", "Dropout"):
        return list(_run_reference(call, call.inputs))
    if name in _MOVES:
        return list(_move(_with_filling(call) if name == "Pad" else call))
    if name not in _OPERATORS:
        raise ValueError(_SUPPORTED)
    return [_OPERATORS[name](call)]


def _run_reference(call: Call, inputs: list[Any]) -> list[NDArray[Any]]:
    node = NodeProto()
    node.CopyFrom(call.node)
    node.input[:] = [f"input {i}" if name else "" for i, name in enumerate(node.input)]
    feed = {name: value for name, value in zip(node.input, inputs, strict=True) if name}
    ends = [list(map(helper.make_empty_tensor_value_info, names)) for names in (feed, node.output)]
    graph = helper.make_graph([node], "node", ends[0], ends[1])
    try:
        outputs = ReferenceEvaluator(graph, opsets=call.opsets).run(None, feed)
    except Exception as error:  # it raises all kinds
        raise ValueError(str(error).partition("\n")[0]) from None
    return [np.asarray(each) for each in outputs]


# ---- Operators that change no number -------------------------------------------------------------


def _move(call: Call) -> list[Tensor]:
    """Runs the node on the indices of the elements, which tells where each ends up."""
    if call.attribute("reduction", b"none") != b"none":
        raise ValueError("it has a reduction")
    places = range(len(call.inputs))
    parts = {i: call.tensor(i) for i in places[_MOVES[call.node.op_type]]}
    rest = [None if i in parts or call.inputs[i] is None else call.constant(i) for i in places]

    def moved(indices: Callable[[Tensor], NDArray[Any]]) -> list[NDArray[Any]]:
        return _run_reference(call, [indices(parts[i]) if i in parts else rest[i] for i in places])

    signals = list(dict.fromkeys(part.signal for part in parts.values()))
    first_rows = dict(zip(signals, np.cumsum([0, *(s.width for s in signals)]), strict=False))
    rows = moved(lambda part: part.rows + first_rows[part.signal])
    samples = moved(lambda part: part.samples)
    signal = signals[0] if len(signals) == 1 else Signal.joined(signals)
    return [Tensor(signal, *indices) for indices in zip(rows, samples, strict=True)]


def _with_filling(call: Call) -> Call:
    """A Pad whose filling is an input, as it is from opset 11 on, even if that is the usual 0."""
    pads = call.value(1, call.attribute("pads", None))
    filling = call.value(2, call.attribute("value", 0.0))
    inputs = [call.value(0), pads, filling, *call.inputs[3:]]
    names = ["data", "pads", "filling", *call.node.input[3:]]
    node = helper.make_node("Pad", names, call.node.output, mode=call.attribute("mode", "constant"))
    return Call(node, inputs, {"": max(call.opsets.get("", 0), 11)})


def _shape(call: Call) -> Value:
    return _run_reference(call, [call.tensor(0).rows])[0]


def _cast(call: Call) -> Value:
    if call.attribute("to", None) not in FLOATS:
        raise ValueError("it rounds to whole numbers")
    return call.value(0)


def _cast_like(call: Call) -> Value:
    """Without a second input, the type is that of a value which depends on the inputs."""
    value, like = call.value(0), call.constant(1, 0.0).dtype
    if not isinstance(value, Tensor):
        return value.astype(like)
    if helper.np_dtype_to_tensor_dtype(like) not in FLOATS:
        raise ValueError("it rounds to whole numbers")
    return value


def _dropout(call: Call) -> Value:
    if call.constant(2, False).any():
        raise ValueError(_TRAINING)
    return call.value(0)


# ---- Linear operators ----------------------------------------------------------------------------


def _gemm(call: Call) -> Value:
    left, right = call.value(0), call.value(1)
    product = _product(
        _swap_axes(left) if call.attribute("transA", 0) else left,
        _swap_axes(right) if call.attribute("transB", 0) else right,
    )
    term = Tensor.of(call.value(2, 0)).times(call.attribute("beta", 1))
    return product.times(call.attribute("alpha", 1)).plus(term)


def _product(left: Value, right: Value) -> Tensor:
    if not isinstance(right, Tensor):
        return Tensor.of(left).matmul(right)
    if isinstance(left, Tensor):
        raise ValueError("it multiplies two values that both depend on the input")
    product = _product(_swap_axes(right), _swap_axes(left))
    return _swap_axes(product) if min(left.ndim, len(right.shape)) > 1 else product


def _swap_axes(value: Any) -> Any:
    """The last two, if it has so many."""
    axes = list(range(len(value.shape)))
    axes[-2:] = reversed(axes[-2:])
    return value.transposed(axes) if isinstance(value, Tensor) else value.transpose(axes)


def _einsum(call: Call) -> Value:
    """A product with a constant, as for an ensemble. It is rearranged into a stack of matrices."""
    *factors, result = call.attribute("equation", b"").decode().replace("->", ",").split(",")
    if len(call.inputs) != 2 or len(factors) != 2 or "." in "".join(factors):
        raise ValueError("it needs two factors, and a letter for each axis of them and the result")
    first = 0 if isinstance(call.value(0), Tensor) else 1
    tensor, weights = call.tensor(first), call.numbers(1 - first)
    ours, theirs, result = factors[first].strip(), factors[1 - first].strip(), result.strip()
    sizes = dict(zip(ours + theirs, tensor.shape + weights.shape, strict=True))

    stacked = [axis for axis in result if axis in ours and axis in theirs]
    rows = [axis for axis in result if axis not in theirs]
    columns = [axis for axis in result if axis not in ours]
    summed = [axis for axis in ours if axis not in result]

    def order(axes: str, *groups: list[str]) -> list[int]:
        return [axes.index(axis) for group in groups for axis in group]

    def shape(*groups: list[str]) -> list[int]:
        return [math.prod(sizes[axis] for axis in group) for group in groups]

    left, right = (stacked, rows, summed), (stacked, summed, columns)
    matrices = weights.transpose(order(theirs, *right)).reshape(shape(*right))
    product = tensor.transposed(order(ours, *left)).reshaped(shape(*left)).matmul(matrices)
    axes = stacked + rows + columns
    return product.reshaped([sizes[a] for a in axes]).transposed([axes.index(a) for a in result])


def _sum(call: Call) -> Tensor:
    return reduce(Tensor.plus, map(call.tensor, range(len(call.inputs))))


def _multiply(call: Call) -> Value:
    if all(isinstance(each, Tensor) for each in call.inputs):
        raise ValueError("it multiplies two values that both depend on the input")
    first = 0 if isinstance(call.value(0), Tensor) else 1
    return call.tensor(first).times(call.numbers(1 - first))


def _divide(call: Call) -> Value:
    if not call.numbers(1).all():
        raise ValueError("it divides by 0")
    return call.tensor(0).times(1 / call.numbers(1))


def _reduce(call: Call) -> Value:
    tensor = call.tensor(0)
    every = range(len(tensor.shape))
    axes = [every[axis] for axis in call.constant(1, call.attribute("axes", [])).ravel()]
    if not axes and not call.attribute("noop_with_empty_axes", 0):
        axes = list(every)
    others = [axis for axis in every if axis not in axes]
    vectors = tensor.transposed(others + axes).reshaped([*(tensor.shape[i] for i in others), -1])
    count = vectors.shape[-1]
    total = vectors.matmul(np.full(count, 1 / count if call.node.op_type == "ReduceMean" else 1))
    kept = [1 if axis in axes else tensor.shape[axis] for axis in every]
    return total.reshaped(kept) if call.attribute("keepdims", 1) else total


def _batch_normalization(call: Call) -> Value:
    if call.attribute("training_mode", 0) or any(call.node.output[1:]):
        raise ValueError(_TRAINING)
    tensor = call.tensor(0)
    scale, bias, mean, variance = (  # they begin at the second axis
        each.reshape(each.shape + (1,) * (len(tensor.shape) - 1 - each.ndim))
        for each in map(call.numbers, range(1, 5))
    )
    factor = scale / np.sqrt(variance + call.attribute("epsilon", 1e-5))
    return tensor.times(factor).plus(bias - factor * mean)


def _linear_regressor(call: Call) -> Value:
    if call.attribute("post_transform", b"NONE") != b"NONE":
        raise ValueError("it has a post_transform")
    weights = np.reshape(call.attribute("coefficients", []), (call.attribute("targets", 1), -1))
    return call.tensor(0).matmul(weights.T).plus(call.attribute("intercepts", 0))


def _scaler(call: Call) -> Value:
    offset = np.array(call.attribute("offset", 0))
    return call.tensor(0).plus(-offset).times(call.attribute("scale", 1))


# ---- Activations ---------------------------------------------------------------------------------


def _plain(call: Call) -> Value:
    return call.tensor(0).activated(call.node.op_type.lower())


def _gelu(call: Call) -> Value:
    forms = {b"none": "gelu", b"tanh": "gelu_tanh"}
    return call.tensor(0).activated(forms[call.attribute("approximate", b"none")])


def _elu(call: Call) -> Value:
    alpha = call.attribute("alpha", 1)
    return call.tensor(0).activated("elu", None if alpha == 1 else alpha)


def _selu(call: Call) -> Value:
    elu = call.tensor(0).activated("elu", call.attribute("alpha", 1.67326319217681884765625))
    return elu.times(call.attribute("gamma", 1.05070102214813232421875))


def _swish(call: Call) -> Value:
    alpha = call.attribute("alpha", 1)
    return call.tensor(0).times(alpha).activated("silu").times(1 / alpha)


def _prelu(call: Call) -> Value:
    tensor, slopes = call.tensor(0), call.numbers(1)
    if slopes.size == 1:
        return tensor.activated("leaky_relu", slopes.item())
    return tensor.times(slopes).plus(tensor.activated("relu").times(1 - slopes))


def _bounded(tensor: Tensor, bound: Value, sign: int) -> Tensor:
    """max(x, bound) = x + relu(bound - x). With a sign of -1, the minimum."""
    if not isinstance(bound, Tensor):
        bound = np.clip(bound.astype(np.float64), -_NO_BOUND, _NO_BOUND)
        if bound.ndim == 0 and sign * bound == -_NO_BOUND:
            return tensor
    excess = tensor.times(-1).plus(bound).times(sign).activated("relu")
    return tensor.plus(excess.times(sign))


def _clip(call: Call) -> Value:
    low = call.value(1, call.attribute("min", -np.inf))
    high = call.value(2, call.attribute("max", np.inf))
    return _bounded(_bounded(call.tensor(0), low, 1), high, -1)


def _extreme(call: Call) -> Value:
    values = map(call.value, range(len(call.inputs)))
    first, *others = sorted(values, key=lambda value: not isinstance(value, Tensor))
    sign = 1 if call.node.op_type == "Max" else -1
    return reduce(lambda tensor, bound: _bounded(tensor, bound, sign), others, Tensor.of(first))


_OPERATORS: dict[str, Callable[[Call], Value]] = {
    "Abs": lambda call: call.tensor(0).activated("leaky_relu", -1),
    "Add": _sum,
    "BatchNormalization": _batch_normalization,
    "Cast": _cast,
    "CastLike": _cast_like,
    "Clip": _clip,
    "Div": _divide,
    "Dropout": _dropout,
    "Einsum": _einsum,
    "Elu": _elu,
    "Gelu": _gelu,
    "Gemm": _gemm,
    "LeakyRelu": lambda call: call.tensor(0).activated("leaky_relu", call.attribute("alpha", 0.01)),
    "MatMul": lambda call: _product(call.value(0), call.value(1)),
    "Max": _extreme,
    "Mean": lambda call: _sum(call).times(1 / len(call.inputs)),
    "Min": _extreme,
    "Mul": _multiply,
    "Neg": lambda call: call.tensor(0).times(-1),
    "PRelu": _prelu,
    "ReduceMean": _reduce,
    "ReduceSum": _reduce,
    "Relu": _plain,
    "Selu": _selu,
    "Shape": _shape,
    "Sigmoid": _plain,
    "Softplus": _plain,
    "Sub": lambda call: call.tensor(0).plus(call.tensor(1).times(-1)),
    "Sum": _sum,
    "Swish": _swish,
    "Tanh": _plain,
    "ai.onnx.ml.LinearRegressor": _linear_regressor,
    "ai.onnx.ml.Scaler": _scaler,
}
