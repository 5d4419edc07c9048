"""Values inside a network, as functions of the network's inputs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..aliases import Array, Json
from ..arrays import pack


@dataclass(frozen=True, eq=False)
class Layer:
    argument: Signal
    activation: str
    slope: float | None = None


@dataclass(frozen=True, eq=False)
class Signal:
    """bias + the sum of weights @ x, where x is the output of a layer, or the inputs for None.

    Linear steps only change the weights and the bias, so any run of them ends up as one layer.
    """

    weights: Mapping[Layer | None, Array]
    bias: Array

    @staticmethod
    def of(layer: Layer | None, width: int) -> Signal:
        return Signal({layer: np.eye(width)}, np.zeros(width))

    @staticmethod
    def joined(parts: Sequence[Signal]) -> Signal:
        widths = {source: w.shape[1] for part in parts for source, w in part.weights.items()}
        weights = {
            source: np.vstack([p.weights.get(source, np.zeros((p.width, width))) for p in parts])
            for source, width in widths.items()
        }
        return Signal(weights, np.hstack([part.bias for part in parts]))

    @property
    def width(self) -> int:
        return len(self.bias)

    def __getitem__(self, rows: NDArray[Any]) -> Signal:
        return Signal({source: w[rows] for source, w in self.weights.items()}, self.bias[rows])

    def __add__(self, other: Signal) -> Signal:
        weights = dict(self.weights)
        for source, w in other.weights.items():
            weights[source] = weights.get(source, 0) + w
        return Signal(weights, self.bias + other.bias)

    def transformed(self, weights: ArrayLike, bias: ArrayLike = 0) -> Signal:
        """`weights` has a row for each output."""
        matrix = np.asarray(weights, np.float64)
        if matrix.ndim != 2 or matrix.shape[1] != self.width:
            raise ValueError(f"its weights of shape {matrix.shape} do not fit {self.width} inputs")
        products = {source: matrix @ w for source, w in self.weights.items()}
        return Signal(products, matrix @ self.bias + np.asarray(bias, np.float64))

    def scaled(self, factors: Array) -> Signal:
        products = {source: factors[:, None] * w for source, w in self.weights.items()}
        return Signal(products, factors * self.bias)

    def activated(self, activation: str, slope: float | None = None) -> Signal:
        return Signal.of(Layer(self, activation, slope), self.width)

    def terms(self) -> dict[Layer | None, Array]:
        """The weights that are not all 0; at least one, since a layer must read something."""
        used = {source: w for source, w in self.weights.items() if w.any()}
        return used or dict(list(self.weights.items())[:1])

    def to_layers(self) -> list[Json]:
        (source, weights), *others = self.terms().items()
        is_plain = not others and _is_identity(weights) and not self.bias.any()
        layers: list[Json] = []
        _append(source if source and is_plain else Layer(self, "linear"), layers, {None: -1})
        return layers


def _is_identity(weights: Array) -> bool:
    return np.array_equal(weights, np.eye(len(weights)))


def _append(layer: Layer, layers: list[Json], indices: dict[Layer | None, int]) -> None:
    """After all that it reads. `indices` has the layers that are in the list, and the inputs."""
    terms = layer.argument.terms()
    for source in terms:
        if source and source not in indices:
            _append(source, layers, indices)

    def names(sources: list[Layer | None]) -> list[int | str]:
        return [indices[source] if source else "inputs" for source in sources]

    # What a skip connection passes on unchanged needs no weights.
    sources = sorted(terms, key=indices.__getitem__)
    may_add = len(sources) > 1 or (sources[0] is not None and sources[0].activation == "linear")
    added = [source for source in sources if may_add and _is_identity(terms[source])]
    weighted = [source for source in sources if source not in added]

    written: Json = {"bias": pack(layer.argument.bias), "activation": layer.activation}
    if weighted:
        written["weights"] = pack(np.hstack([terms[source] for source in weighted]))
    if [indices[source] for source in weighted] not in ([], [len(layers) - 1]):
        written["from"] = names(weighted)
    if added:
        written["add"] = names(added)
    if layer.slope is not None:
        written["slope"] = layer.slope
    indices[layer] = len(layers)
    layers.append(written)
