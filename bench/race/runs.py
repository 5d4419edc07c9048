"""The sides of a comparison, and their runs."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from statistics import median

from ..common.daemon import Json
from ..common.problems import Problem
from .slots import Slot


@dataclass(frozen=True)
class Side:
    """A planner with its settings and budget. `plan` takes a whole request, and gives the job."""

    name: str
    budget: Json
    planner: Json = field(default_factory=dict)
    workers: int = 1
    plan: Callable[[Slot, Json], Json] = Slot.plan
    is_released: bool = False  # an earlier release plans, and checks its own solution
    variant: str = ""  # tells apart the saved runs of sides that differ only in `plan`

    @property
    def is_ompl(self) -> bool:
        return self.plan is Slot.plan_with_ompl

    def request(self, problem: Problem, seed: int) -> Json:
        return {
            "problem": problem.document,
            "planner": self.planner,
            "budget": self.budget,
            "workers": self.workers,
            "seed": seed,
        }


def ompl(algorithm: str, budget: Json, settings: Json) -> Side:
    return Side(algorithm, budget, {"algorithm": algorithm, **settings}, plan=Slot.plan_with_ompl)


@dataclass(frozen=True)
class Run:
    """One job. What it never reached is infinite."""

    problem: str
    side: str
    seed: int
    planner: Json
    budget: Json
    improvements: list[Json]
    stats: Json

    def cost(self, within: float = math.inf, of: str = "seconds") -> float:
        return min(
            (step["cost"] for step in self.improvements if step[of] <= within), default=math.inf
        )

    def spent(self, to_reach: float = math.inf, of: str = "seconds") -> float:
        """By default, the seconds to the first solution."""
        enough = to_reach * (1 + 1e-9)
        return min(
            (step[of] for step in self.improvements if step["cost"] <= enough), default=math.inf
        )


class Runs(list[Run]):
    """The figures are medians, in which a run with no solution counts as the worst."""

    def of(self, problem: Problem | str | None = None, side: Side | str | None = None) -> "Runs":
        problem_name = problem.name if isinstance(problem, Problem) else problem
        side_name = side.name if isinstance(side, Side) else side
        return Runs(
            run
            for run in self
            if problem_name in (None, run.problem) and side_name in (None, run.side)
        )

    def problems(self) -> list[str]:
        return unique(run.problem for run in self)

    def sides(self) -> list[str]:
        return unique(run.side for run in self)

    def solved(self, within: float = math.inf) -> int:
        return sum(run.cost(within) < math.inf for run in self)

    def cost(self, within: float = math.inf, of: str = "seconds") -> float:
        return median(run.cost(within, of) for run in self)

    def worst_cost(self, within: float = math.inf) -> float:
        return max(run.cost(within) for run in self)

    def spent(self, to_reach: float = math.inf, of: str = "seconds") -> float:
        return median(run.spent(to_reach, of) for run in self)


def unique(names: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(names))
