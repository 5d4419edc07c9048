"""The suites, in the order of the report. Each is a function from a race to its results."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import Enum, auto

from ..race import Options, Race
from ..results import Result
from . import (
    ablation,
    arm_dynamics,
    arms,
    black_box,
    dynamics,
    dynobench,
    executions,
    experience,
    first,
    held_back,
    learning,
    manipulators,
    memory,
    meshes,
    open_ground,
    optimum,
    parking,
    payload,
    released,
    reuse,
    routes,
    simulator,
    sst,
    two_arms,
    units,
    workers,
)


class Needs(Enum):
    ANY_SLOTS = auto()
    QUIET = auto()  # no other suite beside it, to time fractions of a millisecond
    TWO_CORES = auto()
    ONE_SLOT_FOR_LONG = auto()  # the other suites go on meanwhile


@dataclass(frozen=True)
class Suite:
    run: Callable[[Race], Iterator[Result]]
    once: float  # seconds of one slot at full budgets, roughly
    each_seed: float
    needs: Needs = Needs.ANY_SLOTS
    uses_release: bool = False

    def seconds(self, options: Options, slot_count: int) -> float:
        shared_by = 1 if self.needs is Needs.TWO_CORES else slot_count
        return (self.once + self.each_seed * options.seed_count) * options.scale / shared_by


SUITES = {
    "sst": Suite(sst.run, 215, 145),
    "first": Suite(first.run, 75, 22, Needs.QUIET),
    "optimum": Suite(optimum.run, 0, 24),
    "dynobench": Suite(dynobench.run, 0, 130),
    "released": Suite(released.run, 10, 90, uses_release=True),
    "routes": Suite(routes.run, 0, 90, uses_release=True),
    "parking": Suite(parking.run, 0, 22),
    "open-ground": Suite(open_ground.run, 5, 10),
    "manipulators": Suite(manipulators.run, 0, 35, Needs.QUIET, uses_release=True),
    "meshes": Suite(meshes.run_meshes, 5, 4, Needs.QUIET),
    "clouds": Suite(meshes.run_clouds, 5, 8, Needs.QUIET),
    "two-arms": Suite(two_arms.run, 2, 12),
    "dynamics": Suite(dynamics.run, 70, 25, uses_release=True),
    "held-back": Suite(held_back.run, 100, 45, uses_release=True),
    "arms": Suite(arms.run, 250, 45),
    "arm-dynamics": Suite(arm_dynamics.run, 0, 60),
    "payload": Suite(payload.run, 0, 6),
    "black-box": Suite(black_box.run, 0, 8),
    "simulator": Suite(simulator.run, 8, 16),
    "workers": Suite(workers.run, 15, 15, Needs.TWO_CORES),
    "memory": Suite(memory.run, 600, 0, Needs.ONE_SLOT_FOR_LONG),
    "units": Suite(units.run, 0, 3),
    "ablation": Suite(ablation.run, 0, 85),
    "learning": Suite(learning.run, 0, 56),
    "executions": Suite(executions.run, 5, 12),
    "reuse": Suite(reuse.run, 0, 16),
    "experience": Suite(experience.run, 200, 24, Needs.QUIET),
}
