"""An array that depends on a network's inputs, for a whole batch of them.

Each element knows which value of a `Signal` it holds, and for which sample of the batch. So it can
be moved about like any number, and a step that mixes samples is noticed.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .signal import Signal

Indices = NDArray[np.int64]

_ANY_SAMPLE = -1  # of a constant
_MIXES = "it mixes the samples of a batch"


@dataclass(frozen=True, eq=False)
class Tensor:
    signal: Signal
    rows: Indices  # of the signal
    samples: Indices  # of the same shape

    @staticmethod
    def of(value: Tensor | ArrayLike) -> Tensor:
        if isinstance(value, Tensor):
            return value
        numbers = np.asarray(value, np.float64)
        distinct, rows = np.unique(numbers, return_inverse=True)
        samples = np.full(numbers.shape, _ANY_SAMPLE)
        return Tensor(Signal({}, distinct), rows.reshape(numbers.shape), samples)

    @staticmethod
    def batch(signal: Signal, shape: Sequence[int]) -> Tensor:
        """The signal along the last axis, and a sample at each place of the others."""
        samples, rows = np.divmod(np.arange(np.prod(shape)).reshape(shape), signal.width)
        return Tensor(signal, rows, samples)

    @property
    def shape(self) -> tuple[int, ...]:
        return self.rows.shape

    def for_each_sample(self, count: int) -> Signal:
        """The inverse of `batch`."""
        if self.rows.size == 0 or self.rows.size % count:
            raise ValueError(_MIXES)
        rows, samples = self.rows.reshape(count, -1), self.samples.reshape(count, -1)
        is_own = (samples == np.arange(count)[:, None]) | (samples == _ANY_SAMPLE)
        if not is_own.all() or (rows != rows[0]).any():
            raise ValueError(_MIXES)
        return self.signal[rows[0]]

    def transposed(self, axes: Sequence[int] | None = None) -> Tensor:
        return Tensor(self.signal, self.rows.transpose(axes), self.samples.transpose(axes))

    def reshaped(self, shape: Sequence[int]) -> Tensor:
        return Tensor(self.signal, self.rows.reshape(shape), self.samples.reshape(shape))

    def plus(self, term: Tensor | ArrayLike) -> Tensor:
        other = Tensor.of(term)
        samples = _common_sample(np.stack(np.broadcast_arrays(self.samples, other.samples), -1))
        (mine, theirs), rows = _combinations(self.rows, other.rows)
        return Tensor(self.signal[mine] + other.signal[theirs], rows, samples)

    def times(self, factor: ArrayLike) -> Tensor:
        factors = Tensor.of(factor)
        (mine, theirs), rows = _combinations(self.rows, factors.rows)
        signal = self.signal[mine].scaled(factors.signal.bias[theirs])
        return Tensor(signal, rows, np.broadcast_to(self.samples, rows.shape))

    def activated(self, activation: str, slope: float | None = None) -> Tensor:
        (used,), rows = _combinations(self.rows)
        return Tensor(self.signal[used].activated(activation, slope), rows, self.samples)

    def matmul(self, weights: NDArray[Any]) -> Tensor:
        """As `self @ weights` in NumPy, where they may be a stack of matrices."""
        if weights.ndim == 1:
            product = self.matmul(weights[:, None])
            return product.reshaped(product.shape[:-1])
        inputs, outputs = weights.shape[-2:]
        if self.shape[-1] != inputs:
            raise ValueError(f"its weights of shape {weights.shape} do not fit {self.shape}")

        # Each different vector is multiplied once by each matrix that it meets.
        vectors, vector_at = _distinct(self.rows)
        matrices = weights.reshape(-1, inputs, outputs)
        matrix_at = np.arange(len(matrices)).reshape(weights.shape[:-2])
        pairs, pair_at = _combinations(
            vector_at, matrix_at[..., None] if len(self.shape) > 1 else matrix_at
        )
        products = [self.signal[vectors[v]].transformed(matrices[m].T) for v, m in pairs.T]
        rows = pair_at[..., None] * outputs + np.arange(outputs)
        samples = np.broadcast_to(_common_sample(self.samples)[..., None], rows.shape)
        return Tensor(Signal.joined(products), rows, samples)


def _common_sample(samples: Indices) -> Indices:
    """Along the last axis."""
    common: Indices = np.asarray(samples.max(-1))
    if ((samples != common[..., None]) & (samples != _ANY_SAMPLE)).any():
        raise ValueError(_MIXES)
    return common


def _distinct(vectors: Indices) -> tuple[Indices, Indices]:
    """The vectors along the last axis in order of first appearance, and which is at each place."""
    flat = vectors.reshape(-1, vectors.shape[-1])
    _, firsts, inverse = np.unique(flat, axis=0, return_index=True, return_inverse=True)
    ranks = np.argsort(np.argsort(firsts))
    return flat[np.sort(firsts)], ranks[inverse].reshape(vectors.shape[:-1])


def _combinations(*arrays: Indices) -> tuple[Indices, Indices]:
    """A column for each way in which their elements meet, and which is at each place."""
    combinations, places = _distinct(np.stack(np.broadcast_arrays(*arrays), -1))
    return combinations.T, places
