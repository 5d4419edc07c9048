"""What an experiment yields."""

from dataclasses import dataclass

from matplotlib.figure import Figure

from ..common.table import Table


@dataclass(frozen=True)
class Claim:
    """What the paper says, beside what was measured here."""

    claimed: str
    measured: str


@dataclass(frozen=True)
class Picture:
    description: str
    figure: Figure


@dataclass(frozen=True)
class Remark:
    text: str


Result = Claim | Table | Picture | Remark
