"""An ONNX graph as layers.

We run the graph on a batch of unknown inputs. Each of its values is then a constant, a `Tensor`
that the daemon can compute, or the reason why it cannot, which counts only if the output needs it.
"""

import math
import os
from collections import Counter

import numpy as np
import onnx
import onnx.inliner
from onnx import NodeProto, numpy_helper

from ..aliases import File, Json
from ..errors import InvalidInput
from ..files.text import blame, name_of, path_of
from . import onnx_check, onnx_curves, onnx_operators
from .onnx_operators import Value
from .refusal import cannot_run
from .signal import Signal
from .tensor import Tensor

_OLDEST_OPSET = 7  # before it, broadcasting had other rules


def convert(model: File | onnx.ModelProto) -> list[Json]:
    if isinstance(model, onnx.ModelProto):
        return _convert(onnx.inliner.inline_local_functions(model) if model.functions else model)
    if not isinstance(model, str | os.PathLike):
        raise InvalidInput(f"a {type(model).__name__} is no ONNX model; export it to a file first")
    with blame(name_of(model)):
        try:
            loaded = onnx.load(path_of(model), format="protobuf")
        except Exception as error:  # of the file system, of protobuf, or of the weights' own file
            raise InvalidInput(f"cannot be read as an ONNX model: {error}") from None
        return convert(loaded)


def _convert(model: onnx.ModelProto) -> list[Json]:
    """A batch of two shows if samples are mixed, and a check with one if its size matters."""
    layers = _Graph(model, _input_shapes(model.graph, batch=2)).output().to_layers()
    try:
        onnx_check.check(model, _input_shapes(model.graph, batch=1), layers)
    except ValueError as error:
        raise cannot_run(f"this model: {error}") from None
    return layers


def _input_shapes(graph: onnx.GraphProto, batch: int) -> dict[str, list[int]]:
    """`batch` is for each axis whose size is open."""
    constants = {each.name for each in graph.initializer}
    inputs = {e.name: e.type.tensor_type for e in graph.input if e.name not in constants}
    if not inputs or not all(
        t.shape.dim and t.shape.dim[-1].dim_value > 0 for t in inputs.values()
    ):
        raise InvalidInput("the model needs inputs whose last axis has a fixed size")
    if any(each.elem_type not in onnx_operators.FLOATS for each in inputs.values()):
        raise cannot_run("a model whose inputs are not floating-point numbers")
    shapes = {
        name: [axis.dim_value if axis.dim_value > 0 else batch for axis in each.shape.dim]
        for name, each in inputs.items()
    }
    if len({math.prod(shape[:-1]) for shape in shapes.values()}) > 1:
        raise cannot_run("a model whose inputs have batches of different sizes")
    return shapes


class _Graph:
    def __init__(self, model: onnx.ModelProto, shapes: dict[str, list[int]]) -> None:
        self._graph = model.graph
        self._opsets = {each.domain: each.version for each in model.opset_import}
        self._opsets.setdefault("", self._opsets.get("ai.onnx", onnx.defs.onnx_opset_version()))
        if self._opsets[""] < _OLDEST_OPSET and any(not node.domain for node in self._graph.node):
            raise InvalidInput(f"the model is too old; export with opset {_OLDEST_OPSET} or later")
        self._readers = Counter(name for node in self._graph.node for name in node.input)
        self._values: dict[str, Value | InvalidInput] = {}

        # The inputs lie side by side.
        inputs, first = Signal.of(None, sum(shape[-1] for shape in shapes.values())), 0
        for name, shape in shapes.items():
            self._values[name] = Tensor.batch(inputs[first + np.arange(shape[-1])], shape)
            self._batch = math.prod(shape[:-1])
            first += shape[-1]

    def output(self) -> Signal:
        if (count := len(self._graph.output)) != 1:
            raise cannot_run(f"a model that has {count} outputs; join them into one")
        self._run_all(self._graph)
        name = self._graph.output[0].name
        if not isinstance(output := self._value(name), Tensor):
            raise InvalidInput("the model's output does not depend on its input")
        try:
            return output.for_each_sample(self._batch)
        except ValueError as error:
            raise cannot_run(f'the output "{name}": {error}') from None

    def _value(self, name: str) -> Value:
        if name not in self._values:
            raise cannot_run(f'this model: it cannot compute the tensor "{name}"')
        if isinstance(value := self._values[name], InvalidInput):
            raise value
        return value

    def _run_all(self, graph: onnx.GraphProto) -> None:
        self._values |= {each.name: numpy_helper.to_array(each) for each in graph.initializer}
        nodes = list(graph.node)
        for index, node in enumerate(nodes):
            try:
                self._values |= zip(node.output, self._run(node), strict=False)
            except InvalidInput as refusal:
                may_end_curve = node.op_type in ("Mul", "Where")
                curve = may_end_curve and onnx_curves.recognise(nodes[: index + 1], self._values)
                self._values |= dict.fromkeys(node.output, curve or refusal)

    def _run_branch(self, call: onnx_operators.Call) -> list[Value]:
        """PyTorch writes `squeeze` as an If on the size of the axis."""
        branch = call.attribute(
            "then_branch" if call.constant(0).item() else "else_branch", onnx.GraphProto()
        )
        self._run_all(branch)
        return [self._value(each.name) for each in branch.output]

    def _run(self, node: NodeProto) -> list[Value]:
        names = list(node.input)
        if node.op_type == "CastLike" and not isinstance(self._values.get(names[-1]), np.ndarray):
            names.pop()  # it gives only its type, so it need not be one that we can compute
        inputs = [self._value(name) if name else None for name in names]
        call = onnx_operators.Call(node, inputs, self._opsets)
        try:
            outputs = self._run_branch(call) if node.op_type == "If" else onnx_operators.run(call)
        except InvalidInput:
            raise
        except (ValueError, LookupError, TypeError, ZeroDivisionError) as error:
            name = node.name or "".join(node.output[:1])
            raise cannot_run(f'{node.op_type} "{name}": {error}') from None

        # The running sum of a residual network becomes a layer. Folded into each of its readers,
        # it would make every block read all the blocks before.
        is_shared_sum = node.op_type in ("Add", "Sub", "Sum") and self._readers[node.output[0]] > 1
        if (
            is_shared_sum
            and isinstance(total := outputs[0], Tensor)
            and len(total.signal.terms()) > 1
        ):
            return [total.activated("linear")]
        return outputs
