"""What the package raises."""

import importlib.util
import re
from collections.abc import Iterable
from dataclasses import dataclass

_MOST_ALIKE = 3  # faults that a message lists one by one


class Error(Exception):
    """The base of all the others."""


@dataclass(frozen=True)
class Fault:
    """One thing that is wrong with the input."""

    field: str  # a JSON pointer such as "/goal/tolerance", an option's name, or empty
    detail: str
    line: int | None = None  # in the field's text, or in the file if there is no field
    column: int | None = None

    def __post_init__(self) -> None:
        """We send a problem under "problem", but its author knows it bare."""
        if self.field.startswith("/problem/"):
            object.__setattr__(self, "field", self.field.removeprefix("/problem"))

    def __str__(self) -> str:
        line = self.line and f"line {self.line}"
        column = self.column and f"column {self.column}"
        place = ", ".join(part for part in (self.field, line, column) if part)
        return f"{place}: {self.detail}" if place else self.detail


class InvalidInput(Error, ValueError):
    """A problem, a file or an option makes no sense. `source` says which, where that is known."""

    def __init__(self, faults: str | Iterable[Fault], source: str | None = None) -> None:
        self.faults = (Fault("", faults),) if isinstance(faults, str) else tuple(faults)
        self.source = source
        super().__init__(self.faults)

    @property
    def field(self) -> str:
        """That of the first fault."""
        return self.faults[0].field

    def __str__(self) -> str:
        prefix = f"{self.source}: " if self.source else ""
        alike: dict[tuple[str, str], list[Fault]] = {}  # the same fault in each row of a list
        for fault in self.faults:
            alike.setdefault((re.sub(r"/\d+", "/", fault.field), fault.detail), []).append(fault)
        lines = []
        for faults in alike.values():
            if len(faults) > _MOST_ALIKE:
                lines.append(f"{faults[0]} (and at least {len(faults) - 1} more like it)")
            else:
                lines += map(str, faults)
        return "\n".join(prefix + line for line in lines)


class NoSolution(Error):
    """A result was asked for a trajectory that it does not have."""


class NoServer(Error, ConnectionError):
    """The daemon cannot be reached or started."""


class ServerError(Error):
    """The daemon refused or failed, with this HTTP `status`."""

    def __init__(self, detail: str, status: int) -> None:
        super().__init__(detail, status)
        self.detail = detail
        self.status = status

    def __str__(self) -> str:
        return self.detail


class AccessDenied(ServerError):
    """The token is missing or wrong, or the daemon does not answer to this host name."""


class NotFound(ServerError):
    """There is no such job, problem or example."""


class MissingExtra(Error, ImportError):
    """An optional dependency is not installed."""


def require_extra(extra: str, module: str) -> None:
    if not importlib.util.find_spec(module):
        name = {"collada": "pycollada"}.get(module, module)
        raise MissingExtra(
            f"this needs {name}, from the package's extra [{extra}]: pip install {name}"
        )
