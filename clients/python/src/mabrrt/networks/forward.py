"""What the daemon computes from a list of layers, in NumPy."""

import math
from collections.abc import Callable

import numpy as np

from ..aliases import Array, Json
from ..arrays import unpack

erf: Callable[[Array], Array] = np.vectorize(math.erf, otypes=[np.float64])


def sigmoid(x: Array) -> Array:
    return np.exp(-np.logaddexp(0, -x))


ACTIVATIONS: dict[str, Callable[..., Array]] = {
    "linear": lambda x: x,
    "relu": lambda x: np.maximum(x, 0),
    "leaky_relu": lambda x, slope=0.01: np.where(x > 0, x, slope * x),
    "elu": lambda x, slope=1: np.where(x > 0, x, slope * np.expm1(np.minimum(x, 0))),
    "tanh": np.tanh,
    "sigmoid": sigmoid,
    "silu": lambda x: x * sigmoid(x),
    "softplus": lambda x: np.logaddexp(x, 0),
    "gelu": lambda x: x * (1 + erf(x / math.sqrt(2))) / 2,
    "gelu_tanh": lambda x: x * (1 + np.tanh(math.sqrt(2 / math.pi) * (x + 0.044715 * x**3))) / 2,
}


def run_layers(layers: list[Json], inputs: Array) -> Array:
    """A row of outputs for each row of inputs."""
    values: dict[int | str, Array] = {"inputs": inputs, -1: inputs}
    for index, layer in enumerate(layers):
        total = unpack(layer["bias"]) + sum(values[source] for source in layer.get("add", []))
        if "weights" in layer:
            joined = np.hstack([values[source] for source in layer.get("from", [index - 1])])
            total = total + joined @ unpack(layer["weights"]).T
        slope = [layer["slope"]] if "slope" in layer else []
        values[index] = ACTIVATIONS[layer["activation"]](total, *slope)
    return values[len(layers) - 1]
