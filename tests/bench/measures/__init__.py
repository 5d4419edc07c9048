"""Every measure, by name. A new one is a file in this folder and a line in this table."""

from collections.abc import Callable, Iterator

from ..harness import Harness
from ..results import Result
from . import background, hdbscan, memory, ompl, vector, workers

MEASURES: dict[str, Callable[[Harness], Iterator[Result]]] = {
    "vector": vector.measure,
    "ompl": ompl.measure,
    "hdbscan": hdbscan.measure,
    "workers": workers.measure,
    "background": background.measure,
    "memory": memory.measure,
}
