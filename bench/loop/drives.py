"""One drive to the goal: measure, plan, follow the plan's controls for a cycle, and again."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from random import Random

import mabrrt
import numpy as np

from ..common.daemon import Json
from ..common.floor_plans import GOAL_TOLERANCE
from .courses import MARGIN, Course, Crate
from .pilots import Pilot
from .robots import TICK, Array, State, measure

FIRST_STEPS = 2_000_000  # of work for the plan that is made before the robot sets off
CYCLE_STEPS = 50_000
STEPS_A_SECOND = 5_000_000  # by which a deadline is turned into work
DEADLINE_SHARE = 0.5  # of a cycle
BRIEF_SECONDS = 2  # the longest deadline of a job that does not wait for the disk

MOST_SECONDS = 400  # of driving
MOST_FAILURES = 30  # cycles in a row, after which the drive is given up

CRATE_SECONDS = 5, 11  # of driving between one crate and the next
CRATE_SIDES = 0.4, 1.0  # metres, as are the rest
CRATE_AHEAD = 3.0, 4.5  # along the plan
CRATE_ROOM = 2.5  # that its centre leaves to the robot and to the goal
SPARE_ROOM = 0.05  # on each side of the way that must be left, beyond the margin
DETOUR = 2.0  # within which a robot that cannot reverse must be able to pass it


@dataclass(frozen=True)
class Trip:
    course: Course
    rate: float  # cycles a second
    seed: int
    has_crates: bool
    steps: int | None = CYCLE_STEPS  # of work in a cycle; None for its real deadline
    first_steps: int = FIRST_STEPS
    hysteresis: float | None = None  # or the pilot's own
    is_brief: bool = False  # a budget in work has a far deadline too, to be stored as a cycle is

    def __str__(self) -> str:
        crates = "crates" if self.has_crates else "clear"
        return f"{self.course}-{self.rate:g}hz-{crates}-{self.seed}"

    @property
    def deadline(self) -> float:
        return DEADLINE_SHARE / self.rate

    def budgets(self) -> list[Json]:
        """To try in turn. The second lets a cycle with no plan yet work until its deadline."""
        if self.steps is None:
            return [{"deadline": self.deadline}]
        in_full = {"steps": round(self.deadline * STEPS_A_SECOND), "solutions": 1}
        far = {"deadline": BRIEF_SECONDS} if self.is_brief else {}
        return [{"steps": self.steps} | far, in_full | far]


@dataclass(frozen=True)
class Cycle:
    route: Array | None  # the plan's positions, if there is one
    failure: str  # or why not
    duration: float  # of the plan
    has_new_crate: bool
    seconds: float  # that the robot waited for its answer


@dataclass
class Log:
    trip: Trip
    first_duration: float  # NaN if there was no first plan, and so no drive
    states: list[State]  # the true one at each tick
    cycles: list[Cycle] = field(default_factory=list)
    crates: dict[Crate, int] = field(default_factory=dict)  # the tick at which each appeared
    has_arrived: bool = False

    @property
    def seconds(self) -> float:
        return (len(self.states) - 1) * TICK


# Is called before each job, with the measured state and the job's settings.
Watcher = Callable[[Log, State, Json], None]


class Drive:
    """The robot's time stands still while it waits for a plan."""

    def __init__(self, trip: Trip, pilot: Pilot, watch: Watcher = lambda *_: None) -> None:
        self._trip, self._pilot, self._watch = trip, pilot, watch
        self._noise, self._chance = Random(f"noise {trip.seed}"), Random(f"crates {trip.seed}")
        self._crate_time = self._chance.uniform(0, CRATE_SECONDS[0])
        start = trip.course.problem()["start"]
        first = pilot.plan(start, [], {"steps": trip.first_steps, "seed": trip.seed})
        self.log = Log(trip, math.nan if isinstance(first, str) else first.duration, [start])

    def is_over(self) -> bool:
        failures = [cycle for cycle in self.log.cycles[-MOST_FAILURES:] if cycle.failure]
        is_stuck = len(failures) == MOST_FAILURES or self.log.seconds > MOST_SECONDS
        return self.log.has_arrived or is_stuck or math.isnan(self.log.first_duration)

    def to_the_end(self) -> Log:
        while not self.is_over():
            self.cycle()
        return self.log

    def cycle(self) -> None:
        has_new_crate = self._trip.has_crates and self._may_drop_crate()
        plan, seconds = self._plan(measure(self.log.states[-1], self._noise))
        if isinstance(plan, str):
            self.log.cycles.append(Cycle(None, plan, math.inf, has_new_crate, seconds))
            self._follow(None)
            return
        self.log.cycles.append(Cycle(plan.states[:, :2], "", plan.duration, has_new_crate, seconds))
        self._follow(plan)
        if plan.duration <= 1 / self._trip.rate:
            miss = math.dist(self.log.states[-1][:2], self._trip.course.floor.goal[:2])
            self.log.has_arrived = miss < GOAL_TOLERANCE + MARGIN

    def _plan(self, state: State) -> tuple[mabrrt.Result | str, float]:
        for budget in self._trip.budgets():
            settings = budget | {"seed": 100_000 * self._trip.seed + len(self.log.cycles)}
            settings["hysteresis"] = self._trip.hysteresis
            self._watch(self.log, state, settings)
            start = time.perf_counter()
            plan = self._pilot.plan(state, list(self.log.crates), settings)
            seconds = time.perf_counter() - start
            if not isinstance(plan, str):
                break
        return plan, seconds

    def _follow(self, plan: mabrrt.Result | None) -> None:
        """With no feedback but the next cycle. It brakes if it has no plan."""
        seconds = min(1 / self._trip.rate, plan.duration if plan else math.inf)
        for tick in range(round(seconds / TICK)):
            control = plan.controls[int((tick + 0.5) * TICK / plan.step)].tolist() if plan else None
            self.log.states.append(self._trip.course.robot.advance(self.log.states[-1], control))

    def _may_drop_crate(self) -> bool:
        """On the route ahead, if one is due and it leaves a way."""
        route = self.log.cycles[-1].route if self.log.cycles else None
        if self.log.seconds < self._crate_time or route is None or len(route) < 2:
            return False
        lengths = np.cumsum(np.linalg.norm(np.diff(route, axis=0), axis=1))
        ahead = self._chance.uniform(*CRATE_AHEAD)
        place, beyond = route[np.searchsorted(lengths, [ahead, ahead + CRATE_ROOM])]
        side, is_cells = self._chance.uniform(*CRATE_SIDES), len(self.log.crates) % 2 == 1
        crate = self._trip.course.floor.crate_at(place, side, is_cells)
        if not crate or not self._leaves_way(crate, place, beyond):
            self._crate_time += 1
            return False
        self.log.crates[crate] = len(self.log.states) - 1
        self._crate_time = self.log.seconds + self._chance.uniform(*CRATE_SECONDS)
        return True

    def _leaves_way(self, crate: Crate, place: Array, beyond: Array) -> bool:
        """For a disc that holds the whole body, which can therefore turn anywhere on that way."""
        floor, robot = self._trip.course.floor, self._trip.course.robot
        here, goal = np.array(self.log.states[-1][:2]), np.array(floor.goal[:2])
        if min(math.dist(place, here), math.dist(place, goal)) < CRATE_ROOM:
            return False
        crates, radius = [*self.log.crates, crate], robot.half_diagonal + MARGIN + SPARE_ROOM
        can_go_on = robot.can_reverse or floor.has_way(
            crates, np.array([here, beyond]), radius, DETOUR
        )
        return can_go_on and floor.has_way(crates, np.array([here, goal]), radius, math.inf)
