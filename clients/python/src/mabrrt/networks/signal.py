"""A value inside a perceptron, as a function of the perceptron's inputs."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..aliases import Array, Json
from ..arrays import pack


@dataclass(frozen=True, eq=False)
class Layer:
    source: Signal
    activation: str


@dataclass(frozen=True, eq=False)
class Signal:
    """weights @ x + bias, where x is the output of `layer`, or the inputs if there is none.

    Linear steps only change the weights and the bias, so any run of them ends up as one layer.
    """

    layer: Layer | None
    weights: Array
    bias: Array

    @staticmethod
    def of(layer: Layer | None, width: int) -> Signal:
        return Signal(layer, np.eye(width), np.zeros(width))

    @property
    def width(self) -> int:
        return len(self.bias)

    def transformed(self, weights: ArrayLike, bias: ArrayLike = 0) -> Signal:
        """`weights` has a row for each output."""
        matrix = np.asarray(weights, np.float64)
        if matrix.ndim != 2 or matrix.shape[1] != self.width:
            raise ValueError(f"its weights of shape {matrix.shape} do not fit {self.width} inputs")
        return Signal(self.layer, matrix @ self.weights, matrix @ self.bias).scaled(1, bias)

    def scaled(self, factor: ArrayLike, offset: ArrayLike = 0) -> Signal:
        factors, offsets = self._one_each(factor), self._one_each(offset)
        return Signal(self.layer, factors[:, None] * self.weights, factors * self.bias + offsets)

    def activated(self, activation: str) -> Signal:
        return Signal.of(Layer(self, activation), self.width)

    def to_layers(self) -> list[Json]:
        is_plain = np.array_equal(self.weights, np.eye(self.width)) and not self.bias.any()
        layer = self.layer if is_plain and self.layer else Layer(self, "linear")
        layers: list[Json] = []
        while True:
            weights, bias = pack(layer.source.weights), pack(layer.source.bias)
            layers.insert(0, {"weights": weights, "bias": bias, "activation": layer.activation})
            if not layer.source.layer:
                return layers
            layer = layer.source.layer

    def _one_each(self, constant: ArrayLike) -> Array:
        values = np.atleast_1d(np.asarray(constant, np.float64))
        if values.size != values.shape[-1] or values.size not in (1, self.width):
            raise ValueError(
                f"its constant of shape {values.shape} does not fit {self.width} values"
            )
        return np.broadcast_to(values.ravel(), self.width)
