"""An ONNX graph as layers.

We work back from the graph's output. Each tensor is a constant, or a `Signal`: a function of the
inputs that the daemon can run.
"""

import os
from collections.abc import Callable
from typing import Any

import numpy as np
import onnx
import onnx.inliner
from onnx import NodeProto, TensorProto, numpy_helper

from ..aliases import Array, File, Json
from ..errors import InvalidInput
from ..files.text import blame, name_of, path_of
from .signal import Signal

_Value = Signal | Array

_FLOATS = TensorProto.FLOAT, TensorProto.DOUBLE, TensorProto.FLOAT16, TensorProto.BFLOAT16
_SOFTPLUS_THRESHOLD = 20  # PyTorch's, above which it takes x for softplus(x)
_SUPPORTED = "it runs linear layers with ReLU, Tanh, Sigmoid, SiLU, ELU or Softplus"


def convert(model: File | onnx.ModelProto) -> list[Json]:
    if isinstance(model, onnx.ModelProto):
        inlined = onnx.inliner.inline_local_functions(model) if model.functions else model
        return _Graph(inlined.graph).output().to_layers()
    if not isinstance(model, str | os.PathLike):
        raise InvalidInput(f"a {type(model).__name__} is no ONNX model; export it to a file first")
    with blame(name_of(model)):
        try:
            loaded = onnx.load(path_of(model), format="protobuf")
        except Exception as error:  # of the file system, of protobuf, or of the weights' own file
            raise InvalidInput(f"cannot be read as an ONNX model: {error}") from None
        return convert(loaded)


class _Graph:
    def __init__(self, graph: onnx.GraphProto) -> None:
        self._outputs = [output.name for output in graph.output]
        self._nodes = {name: node for node in graph.node for name in node.output[:1]}
        self._values: dict[str, _Value] = {t.name: _to_array(t) for t in graph.initializer}

        inputs = [each for each in graph.input if each.name not in self._values]
        shapes = [[d.dim_value for d in each.type.tensor_type.shape.dim] for each in inputs]
        if not shapes or not all(shape and shape[-1] for shape in shapes):
            raise InvalidInput("the model needs inputs whose last axis has a fixed size")
        self.last_axis = len(shapes[0]) - 1
        rows = np.eye(sum(shape[-1] for shape in shapes))
        for each, shape in zip(inputs, shapes, strict=True):
            own, rows = rows[: shape[-1]], rows[shape[-1] :]
            self._values[each.name] = Signal(None, own, np.zeros(len(own)))

    def output(self) -> Signal:
        if len(self._outputs) != 1:
            raise InvalidInput(f"the model has {len(self._outputs)} outputs; join them into one")
        if not isinstance(output := self.value(self._outputs[0]), Signal):
            raise InvalidInput("the model's output does not depend on its input")
        return output

    def producer(self, name: str, op_type: str) -> NodeProto | None:
        node = self._nodes.get(name)
        return node if node and node.op_type == op_type else None

    def value(self, name: str) -> _Value:
        if name not in self._values:
            if name not in self._nodes:
                raise InvalidInput(f'the daemon cannot compute the tensor "{name}"')
            self._values[name] = self._run(self._nodes.pop(name))
        return self._values[name]

    def signal(self, name: str) -> Signal:
        if not isinstance(value := self.value(name), Signal):
            raise ValueError(f'"{name}" should depend on the input')
        return value

    def constant(self, name: str) -> Array:
        if isinstance(value := self.value(name), Signal):
            raise ValueError(f'"{name}" should be a constant')
        return value

    def _run(self, node: NodeProto) -> _Value:
        try:
            if node.op_type not in _OPERATORS:
                self.value(node.input[0])  # so that the error is about the first such layer
                raise ValueError(_SUPPORTED)
            value = _OPERATORS[node.op_type](self, node)
        except InvalidInput:
            raise
        except (ValueError, IndexError, KeyError) as error:
            name = node.name or node.output[0]
            raise InvalidInput(f'the daemon cannot run {node.op_type} "{name}": {error}') from None
        self._nodes[node.output[0]] = node  # It was taken out so that a cycle ends in an error.
        return value


def _to_array(tensor: TensorProto) -> Array:
    return numpy_helper.to_array(tensor).astype(np.float64)


def _attribute(node: NodeProto, name: str, default: Any) -> Any:
    found = (onnx.helper.get_attribute_value(each) for each in node.attribute if each.name == name)
    return next(found, default)


# ---- Operators that change no number -------------------------------------------------------------


def _constant(graph: _Graph, node: NodeProto) -> _Value:
    value = onnx.helper.get_attribute_value(node.attribute[0])
    return _to_array(value) if isinstance(value, TensorProto) else np.asarray(value, np.float64)


def _same(graph: _Graph, node: NodeProto) -> _Value:
    return graph.value(node.input[0])


def _cast(graph: _Graph, node: NodeProto) -> _Value:
    if _attribute(node, "to", None) not in _FLOATS:
        raise ValueError("it rounds to whole numbers")
    return graph.value(node.input[0])


def _dropout(graph: _Graph, node: NodeProto) -> _Value:
    if len(node.input) > 2 and node.input[2] and graph.constant(node.input[2]).any():
        raise ValueError("it is in training mode; call model.eval() before the export")
    return graph.value(node.input[0])


def _reshape(graph: _Graph, node: NodeProto) -> _Value:
    """The numbers keep their order. If a row changes its length, the next layer will not fit."""
    value = graph.value(node.input[0])
    if not isinstance(value, Signal) and np.squeeze(value).ndim > 1:
        raise ValueError("it reshapes weights; export with constant folding")
    return value


def _transpose(graph: _Graph, node: NodeProto) -> _Value:
    return graph.constant(node.input[0]).transpose(_attribute(node, "perm", None))


def _concat(graph: _Graph, node: NodeProto) -> _Value:
    parts = [graph.signal(name) for name in node.input]
    if _attribute(node, "axis", None) not in (-1, graph.last_axis):
        raise ValueError("it must join along the last axis")
    _require_one_source(parts)
    weights, bias = np.vstack([p.weights for p in parts]), np.hstack([p.bias for p in parts])
    return Signal(parts[0].layer, weights, bias)


def _slice(graph: _Graph, node: NodeProto) -> _Value:
    signal = graph.signal(node.input[0])
    given = [graph.constant(name).ravel() if name else None for name in node.input[1:]]
    starts, ends, axes, steps = [*given, None, None, None, None][:4]
    if starts is None or ends is None:
        raise ValueError("it is of an old kind; export with opset 10 or later")
    if (list(axes) if axes is not None else [0] * len(starts)) not in ([-1], [graph.last_axis]):
        raise ValueError("it must cut along the last axis")
    rows = slice(int(starts[0]), int(ends[0]), 1 if steps is None else int(steps[0]))
    return Signal(signal.layer, signal.weights[rows], signal.bias[rows])


def _of_constant(graph: _Graph, node: NodeProto) -> _Value:
    """As in a scale that is kept as its logarithm or its square."""
    if isinstance(value := graph.value(node.input[0]), Signal):
        raise ValueError(_SUPPORTED)
    return np.asarray(np.exp(value) if node.op_type == "Exp" else np.sqrt(value))


def _require_one_source(signals: list[Signal]) -> None:
    if any(signal.layer is not signals[0].layer for signal in signals):
        raise ValueError(
            "it joins two branches, as a skip connection does. For state + f(state), "
            'export f alone and set "predicts" to "differences"'
        )


# ---- Linear operators ----------------------------------------------------------------------------


def _gemm(graph: _Graph, node: NodeProto) -> _Value:
    signal, weights = graph.signal(node.input[0]), graph.constant(node.input[1])
    if _attribute(node, "transA", 0):
        raise ValueError("it transposes its input")
    bias = graph.constant(node.input[2]) if len(node.input) > 2 and node.input[2] else 0
    return signal.transformed(
        _attribute(node, "alpha", 1) * (weights if _attribute(node, "transB", 0) else weights.T),
        _attribute(node, "beta", 1) * bias,
    )


def _matmul(graph: _Graph, node: NodeProto) -> _Value:
    return graph.signal(node.input[0]).transformed(graph.constant(node.input[1]).T)


def _linear_regressor(graph: _Graph, node: NodeProto) -> _Value:
    if _attribute(node, "post_transform", b"NONE") != b"NONE":
        raise ValueError("it has a post_transform")
    shape = _attribute(node, "targets", 1), -1
    weights = np.reshape(_attribute(node, "coefficients", []), shape)
    return graph.signal(node.input[0]).transformed(weights, _attribute(node, "intercepts", 0))


def _add(graph: _Graph, node: NodeProto) -> _Value:
    first, second = (graph.value(name) for name in node.input)
    if node.op_type == "Sub":
        second = second.scaled(-1) if isinstance(second, Signal) else -second
    if not isinstance(first, Signal):
        return second.scaled(1, first) if isinstance(second, Signal) else first + second
    if not isinstance(second, Signal):
        return first.scaled(1, second)
    _require_one_source([first, second])
    return Signal(first.layer, first.weights + second.weights, first.bias + second.bias)


def _multiply(graph: _Graph, node: NodeProto) -> _Value:
    first, second = (graph.value(name) for name in node.input)
    if not isinstance(first, Signal):
        return second.scaled(first) if isinstance(second, Signal) else first * second
    if not isinstance(second, Signal):
        return first.scaled(second)

    # PyTorch writes SiLU as x * Sigmoid(x).
    for x, gate in node.input, reversed(node.input):
        if (sigmoid := graph.producer(gate, "Sigmoid")) and sigmoid.input[0] == x:
            return graph.signal(x).activated("silu")
    raise ValueError("it multiplies two values that both depend on the input")


def _divide(graph: _Graph, node: NodeProto) -> _Value:
    value, divisor = graph.value(node.input[0]), graph.constant(node.input[1])
    if not divisor.all():
        raise ValueError("it divides by 0")
    return value.scaled(1 / divisor) if isinstance(value, Signal) else value / divisor


def _negate(graph: _Graph, node: NodeProto) -> _Value:
    return graph.signal(node.input[0]).scaled(-1)


def _batch_normalization(graph: _Graph, node: NodeProto) -> _Value:
    if _attribute(node, "training_mode", 0):
        raise ValueError("it is in training mode; call model.eval() before the export")
    scale, bias, mean, variance = (graph.constant(name) for name in node.input[1:])
    factor = scale / np.sqrt(variance + _attribute(node, "epsilon", 1e-5))
    return graph.signal(node.input[0]).scaled(factor, bias - factor * mean)


def _scaler(graph: _Graph, node: NodeProto) -> _Value:
    offset, scale = np.array(_attribute(node, "offset", 0)), _attribute(node, "scale", 1)
    return graph.signal(node.input[0]).scaled(1, -offset).scaled(scale)


# ---- Activations ---------------------------------------------------------------------------------


def _activate(graph: _Graph, node: NodeProto) -> _Value:
    if (alpha := _attribute(node, "alpha", 1)) != 1:
        raise ValueError(f"its alpha is {alpha:g}, and must be 1")
    activation = "silu" if node.op_type == "Swish" else node.op_type.lower()
    return graph.signal(node.input[0]).activated(activation)


def _where(graph: _Graph, node: NodeProto) -> _Value:
    """PyTorch writes softplus as Where(beta * x > 20, x, Softplus(beta * x) / beta)."""
    comparison = graph.producer(node.input[0], "Greater")
    above, below = graph.signal(node.input[1]), graph.signal(node.input[2])
    if comparison and below.layer and below.layer.activation == "softplus":
        argument = below.layer.source
        asymptote = argument.transformed(below.weights, below.bias)
        if (
            _are_equal(graph.signal(comparison.input[0]), argument)
            and _are_equal(above, asymptote)
            and graph.constant(comparison.input[1]).min() >= _SOFTPLUS_THRESHOLD
        ):
            return below
    raise ValueError(_SUPPORTED)


def _are_equal(a: Signal, b: Signal) -> bool:
    return a.layer is b.layer and np.allclose(a.weights, b.weights) and np.allclose(a.bias, b.bias)


_OPERATORS: dict[str, Callable[[_Graph, NodeProto], _Value]] = {
    "Add": _add,
    "BatchNormalization": _batch_normalization,
    "Cast": _cast,
    "CastLike": _same,
    "Concat": _concat,
    "Constant": _constant,
    "Div": _divide,
    "Dropout": _dropout,
    "Elu": _activate,
    "Exp": _of_constant,
    "Flatten": _reshape,
    "Gemm": _gemm,
    "Identity": _same,
    "LinearRegressor": _linear_regressor,
    "MatMul": _matmul,
    "Mul": _multiply,
    "Neg": _negate,
    "Relu": _activate,
    "Reshape": _reshape,
    "Scaler": _scaler,
    "Sigmoid": _activate,
    "Slice": _slice,
    "Softplus": _activate,
    "Sqrt": _of_constant,
    "Squeeze": _reshape,
    "Sub": _add,
    "Swish": _activate,
    "Tanh": _activate,
    "Transpose": _transpose,
    "Unsqueeze": _reshape,
    "Where": _where,
}
