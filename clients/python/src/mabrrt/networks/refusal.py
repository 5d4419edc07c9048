"""The error for a model that a `network` system cannot hold."""

from ..errors import InvalidInput


def cannot_run(what: str) -> InvalidInput:
    return InvalidInput(
        f"the daemon cannot run {what}. To plan with the model as it is, "
        "call it from a mabrrt.Simulator (docs/simulators.md)"
    )
