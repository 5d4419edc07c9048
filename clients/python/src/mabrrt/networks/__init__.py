"""The `layers` of a `network` system, from models that were trained elsewhere."""

from typing import Any

from ..aliases import Json
from ..errors import require_extra


def layers_from_onnx(model: Any) -> list[Json]:
    """From an ONNX file or `ModelProto`, such as `torch.onnx.export` writes.

    Scaling by constants and batch normalisation are folded into the layers. Several inputs are
    taken side by side, in order. `InvalidInput` names any node that the daemon cannot run.
    The result is checked on random inputs, against onnxruntime if that is installed.
    """
    require_extra("onnx", "onnx")
    from .from_onnx import convert

    return convert(model)


def layers_from_sklearn(model: Any) -> list[Json]:
    """From a fitted `MLPRegressor` or linear regressor.

    It may be inside a `Pipeline` with scalers, a `TransformedTargetRegressor` or a search.
    `InvalidInput` names any step that the daemon cannot run.
    """
    from .from_sklearn import convert

    return convert(model)
