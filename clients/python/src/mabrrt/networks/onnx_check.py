"""Comparing converted layers with their model on random inputs, if onnxruntime is installed."""

import math
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
import onnx
from onnx import TensorProto, helper

from ..aliases import Array, Json
from .forward import run_layers

_SAMPLES = 64
_SPREADS = 0.1, 1, 3

# Shares of an output's greatest size. The model rounds to its own precision; the daemon does not.
_TOLERANCE = 1e-3
_HALF_PRECISION_TOLERANCE = 0.1
_HALVES = TensorProto.FLOAT16, TensorProto.BFLOAT16

# Where large numbers cancel, rounding alone may spoil this share of the samples.
_OUTLIERS = 0.05


def check(model: onnx.ModelProto, shapes: Mapping[str, list[int]], layers: list[Json]) -> None:
    """Raises a `ValueError` if they differ. `shapes` are those of the inputs, in order."""
    feeds = _random_feeds(model, shapes)
    try:
        outputs = _run_onnxruntime(model, feeds)
    except ModuleNotFoundError:
        return
    except Exception as error:  # its own kinds, as for an opset that is newer than it is
        warnings.warn(f"onnxruntime cannot check the conversion: {error}", stacklevel=2)
        return
    inputs = np.vstack(
        [np.hstack([feed[n].reshape(-1, s[-1]) for n, s in shapes.items()]) for feed in feeds]
    ).astype(np.float64)
    tolerance = _HALF_PRECISION_TOLERANCE if _uses_halves(model) else _TOLERANCE
    _compare(inputs, run_layers(layers, inputs), outputs, tolerance)


def _run_onnxruntime(model: onnx.ModelProto, feeds: list[dict[str, Any]]) -> Array:
    import onnxruntime

    options = onnxruntime.SessionOptions()
    options.graph_optimization_level = onnxruntime.GraphOptimizationLevel.ORT_DISABLE_ALL
    options.intra_op_num_threads = 1
    options.log_severity_level = 4  # errors are raised anyway
    session = onnxruntime.InferenceSession(
        model.SerializeToString(), options, providers=["CPUExecutionProvider"]
    )
    return np.array([session.run(None, feed)[0] for feed in feeds], np.float64)


def _random_feeds(model: onnx.ModelProto, shapes: Mapping[str, list[int]]) -> list[dict[str, Any]]:
    random = np.random.default_rng(0)
    types = {each.name: each.type.tensor_type.elem_type for each in model.graph.input}
    batch = math.prod(next(iter(shapes.values()))[:-1])

    def draw(name: str) -> Any:
        numbers = random.normal(0, random.choice(_SPREADS, (*shapes[name][:-1], 1)), shapes[name])
        return numbers.astype(helper.tensor_dtype_to_np_dtype(types[name]))

    return [{name: draw(name) for name in shapes} for _ in range(math.ceil(_SAMPLES / batch))]


def _uses_halves(model: onnx.ModelProto) -> bool:
    types = [each.type.tensor_type.elem_type for each in model.graph.input]
    types += [each.i for node in model.graph.node for each in node.attribute if each.name == "to"]
    return any(each in _HALVES for each in types)


def _compare(inputs: Array, ours: Array, theirs: Array, tolerance: float) -> None:
    if ours.size != theirs.size:
        raise ValueError("onnxruntime gives another number of outputs")
    theirs = theirs.reshape(ours.shape)
    sizes = np.abs(ours).max(0)
    is_close = np.abs(ours - theirs) <= tolerance * (sizes + 1e-3 * (1 + sizes.max()))
    if 1 - is_close.all(1).mean() > _OUTLIERS:
        sample, output = np.argwhere(~is_close)[0]
        raise ValueError(
            f"at the inputs {inputs[sample].round(4).tolist()}, output {output} would be "
            f"{ours[sample, output]:.6g}, and onnxruntime gives {theirs[sample, output]:.6g}"
        )
