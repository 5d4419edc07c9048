"""scikit-learn's regressors as layers."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from sklearn import (
    base,
    compose,
    decomposition,
    multioutput,
    neural_network,
    pipeline,
    preprocessing,
)

from ..aliases import Array, Json
from ..errors import InvalidInput
from .refusal import cannot_run
from .signal import Signal

_ACTIVATIONS = {"logistic": "sigmoid", "relu": "relu", "tanh": "tanh"}

_LINEAR_TRANSFORMERS = (
    decomposition.PCA,
    preprocessing.MaxAbsScaler,
    preprocessing.MinMaxScaler,
    preprocessing.RobustScaler,
    preprocessing.StandardScaler,
)
_FAR = 2.0**20  # from 0, so that a large offset does not round a difference away


def convert(model: Any) -> list[Json]:
    return _predict(model, None).to_layers()


def _predict(model: Any, signal: Signal | None) -> Signal:
    """`signal` is None for the network's own inputs, whose number the first step knows."""
    if hasattr(model, "best_estimator_"):
        return _predict(model.best_estimator_, signal)
    if isinstance(model, pipeline.Pipeline):
        return _predict(model[-1], _transform(model[:-1], signal))
    if isinstance(model, compose.TransformedTargetRegressor):
        _require_fitted(model)
        return _transform_back(model.transformer_, _predict(model.regressor_, signal))
    if isinstance(model, neural_network.MLPRegressor):
        return _run_perceptron(model, _input_of(model, signal))
    if isinstance(model, base.BaseEstimator) and base.is_regressor(model):
        return _run_linear(model, _input_of(model, signal))
    raise _unsupported(model)


def _run_linear(model: Any, signal: Signal) -> Signal:
    """Some with coefficients are not linear, such as a PoissonRegressor. So we try it out."""
    parts = model.estimators_ if isinstance(model, multioutput.MultiOutputRegressor) else [model]
    if not all(hasattr(part, "coef_") for part in parts):
        raise _unsupported(model)
    with np.errstate(all="ignore"):
        line = _measure(model.predict, Signal.of(None, signal.width))
        point = -_FAR / np.arange(2, signal.width + 2)
        weights = line.weights[None]
        error = _evaluate(model.predict, point[None])[0] - weights @ point - line.bias
        scale = np.abs(weights) @ np.abs(point) + np.abs(line.bias)
        if not (np.isfinite(scale).all() and (np.abs(error) <= 1e-6 * scale).all()):
            raise _unsupported(model)
    return signal.transformed(weights, line.bias)


def _run_perceptron(model: Any, signal: Signal) -> Signal:
    activations = [model.activation] * (len(model.coefs_) - 1) + [model.out_activation_]
    for weights, bias, activation in zip(model.coefs_, model.intercepts_, activations, strict=True):
        signal = signal.transformed(weights.T, bias)
        if activation in _ACTIVATIONS:
            signal = signal.activated(_ACTIVATIONS[activation])
        elif activation != "identity":
            raise cannot_run(f'the activation "{activation}"')
    return signal


def _transform(step: Any, signal: Signal | None) -> Signal | None:
    for transformer in _transformers_in(step):
        signal = _measure(transformer.transform, _input_of(transformer, signal))
    return signal


def _transform_back(step: Any, signal: Signal) -> Signal:
    for transformer in reversed(_transformers_in(step)):
        signal = _measure(transformer.inverse_transform, signal)
    return signal


def _transformers_in(step: Any) -> list[Any]:
    """In order, without those that do nothing."""
    if isinstance(step, pipeline.Pipeline):
        return [each for _, inner in step.steps for each in _transformers_in(inner)]
    if step in (None, "passthrough"):
        return []
    if isinstance(step, preprocessing.FunctionTransformer) and step.func is None:
        return []
    if not isinstance(step, _LINEAR_TRANSFORMERS) or getattr(step, "clip", False):
        raise _unsupported(step)
    return [step]


def _measure(function: Callable[[Any], Any], signal: Signal) -> Signal:
    """Finds a linear function's weights from its values at 0 and far along each axis."""
    values = _evaluate(function, np.vstack([np.zeros(signal.width), _FAR * np.eye(signal.width)]))
    return signal.transformed((values[1:] - values[0]).T / _FAR, values[0])


def _evaluate(function: Callable[[Any], Any], points: Array) -> Array:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "X does not have valid feature names")
        return np.asarray(function(points), np.float64).reshape(len(points), -1)


def _input_of(step: Any, signal: Signal | None) -> Signal:
    _require_fitted(step)
    return signal or Signal.of(None, step.n_features_in_)


def _require_fitted(step: Any) -> None:
    if not hasattr(step, "n_features_in_"):
        raise InvalidInput(f"the {type(step).__name__} has not been fitted")


def _unsupported(step: Any) -> InvalidInput:
    kind = " that clips" if getattr(step, "clip", False) is True else ""
    if isinstance(step, multioutput.MultiOutputRegressor):
        kind = f" with a {type(step.estimator).__name__} for each output"
    return cannot_run(
        f"a {type(step).__name__}{kind}; "
        "it runs one MLPRegressor or a linear regressor, with scalers or PCA"
    )
