"""The types and the allowance for rounding that this package shares."""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
Json = dict[str, Any]

# The daemon has its own sine and fuses some arithmetic, so a replay agrees only to within this.
ROUNDING = 1e-9
