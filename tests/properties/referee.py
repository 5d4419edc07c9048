"""Holds a trajectory to "What a solution promises" in docs/problems.md."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.linalg import norm

from .arms import read_arm
from .built_in import read_built_in
from .common import ROUNDING, Array, Json
from .costs import Cost
from .equations import read_equations
from .maps import occupied_cells
from .robot import Robot, Variable
from .solids import Box, gap, read_solid

POSES_IN_A_STEP = 8
ARM_RESOLUTION = 1e-3


class BrokenPromise(AssertionError):
    """`kind` is as in the reply to a check."""

    def __init__(self, kind: str, detail: str) -> None:
        super().__init__(f"{kind}: {detail}")
        self.kind = kind


def require(holds: object, kind: str, detail: str) -> None:
    if not holds:
        raise BrokenPromise(kind, detail)


def read_robot(system: Json) -> Robot:
    readers = {"arm": read_arm, "equations": read_equations}
    return readers.get(system["type"], read_built_in)(system)


def excess(values: Array, variables: list[Variable]) -> float:
    """How far the worst is past its bound."""
    low, high = np.array([[each.min, each.max] for each in variables]).T
    return float(np.maximum(low - values, values - high).max())


class Referee:
    def __init__(self, problem: Json) -> None:
        self.problem, self.world = problem, problem.get("world", {})
        self.robot = robot = read_robot(problem["system"])
        self.start = np.array(problem["start"], float)
        self.cost = Cost(problem["cost"], robot)

        dimensions = len(robot.position) or 3
        self.obstacles = [read_solid(each, dimensions) for each in self.world.get("obstacles", [])]
        self.obstacles += occupied_cells(self.world["grid"]) if "grid" in self.world else []
        for axis, component in enumerate(robot.position):
            state = robot.states[component]
            state.min = max(state.min, self.world["min"][axis])
            state.max = min(state.max, self.world["max"][axis])

    # ---- Whole results ----

    def judge_solution(self, trajectory: Json) -> None:
        last = self.judge_motion(trajectory)
        require(self.beyond_goal(last) < ROUNDING, "goal", f"{last} is outside")

    def judge_miss(self, miss: Json) -> None:
        beyond = self.beyond_goal(self.judge_motion(miss["trajectory"]))
        require(beyond > -ROUNDING, "goal", "the miss is a solution")
        require(abs(beyond - miss["distance"]) < ROUNDING, "goal", f"the miss is {beyond} away")

    def judge_motion(self, trajectory: Json) -> Array:
        """Holds it to every promise but the goal, and returns its last state."""
        robot, step = self.robot, trajectory["step"]
        stored = np.array(trajectory["states"], float)
        require(robot.distance(stored[0], self.start) < ROUNDING, "start", f"{stored[0]}")
        require((abs(stored[:, robot.is_angle]) <= math.pi).all(), "dynamics", "unwrapped angle")
        require(step == self.problem["system"].get("step", step), "duration", f"step of {step}")

        # Each edge starts from its stored state, so that unstable dynamics cannot grow rounding.
        path, cost = [stored[:1]], 0.0
        edges = trajectory["controls"], trajectory["durations"], stored[:-1], stored[1:]
        for control, duration, first, last in zip(*edges, strict=True):
            states = self.replay_edge(first, np.array(control, float), duration, step)
            error = robot.distance(states[-1], last)
            require(error < ROUNDING, "dynamics", f"{last} is {error} from where its control leads")
            states[-1] = last
            cost += self.cost.of_edge(states, np.array(control, float), step)
            path.append(states[1:])

        steps = np.concatenate(path)
        self.judge_states(steps)
        self.judge_between(steps)
        duration = step * (len(steps) - 1)
        require(math.isclose(trajectory["duration"], duration), "duration", f"it is {duration}")
        is_right = math.isclose(trajectory["cost"], cost, rel_tol=1e-7, abs_tol=ROUNDING)
        require(is_right, "cost", f"it is {cost}, not {trajectory['cost']}")
        return np.asarray(stored[-1])

    def replay_edge(self, first: Array, control: Array, duration: float, step: float) -> Array:
        count = round(duration / step)
        require(count > 0 and math.isclose(count * step, duration), "duration", f"{duration}")
        require(excess(control, self.robot.controls) <= 0, "control_bounds", f"{control}")
        states = [first]
        for _ in range(count):
            states.append(self.robot.wrapped(self.robot.advance(states[-1], control, step)))
        return np.array(states)

    # ---- Bounds and collisions ----

    def judge_states(self, states: Array) -> None:
        worst = excess(states, self.robot.states)
        require(worst < ROUNDING, "state_bounds", f"past a bound by {worst}")
        for constraint in self.robot.constraints:
            worst = max(constraint(state) for state in states)
            require(worst < ROUNDING, "state_bounds", f"past a constraint by {worst}")
        depth = self.depth(states)
        require(depth < ROUNDING, "collision", f"{depth} deep at a step")

    def judge_between(self, steps: Array) -> None:
        if len(steps) < 2:
            return
        if self.robot.body:
            shares = np.arange(1, POSES_IN_A_STEP)[:, None, None] / POSES_IN_A_STEP
            poses = steps[:-1] + shares * self.robot.wrapped(np.diff(steps, axis=0))
            depth = self.depth(np.concatenate(poses))
            require(
                depth < self.resolution() + ROUNDING, "collision", f"{depth} deep between steps"
            )
            return
        places = steps[:, self.robot.position]
        for obstacle in self.obstacles:
            enter, leave = obstacle.span(places[:-1], places[1:], inset=ROUNDING)
            crosses = np.maximum(enter, 0) <= np.minimum(leave, 1)
            require(not crosses.any(), "collision", f"step {crosses.argmax()} crosses {obstacle}")

    def resolution(self) -> float:
        assert self.robot.body
        parts = self.robot.body(self.start[None])
        width = min(2 * (min(p.half) if isinstance(p, Box) else p.radius) for p in parts)
        default = ARM_RESOLUTION if self.robot.tip else width / 4
        return float(self.world.get("collision_resolution", default))

    def depth(self, states: Array) -> float:
        """Of the deepest contact at any of the states; below 0 if there is none."""
        return -min((float(each.min()) for each in self.gaps(states)), default=math.inf)

    def gaps(self, states: Array) -> Iterator[Array]:
        robot = self.robot
        if not robot.body:
            yield from (each.distance(states[:, robot.position]) for each in self.obstacles)
            return
        parts = robot.body(states)
        yield from (gap(parts[i], parts[k]) for i, k in robot.kept_apart)
        for part in parts:
            for obstacle in self.obstacles:
                if obstacle.distance(part.center).min() <= part.radius + robot.padding:
                    yield gap(part, obstacle) - robot.padding

    # ---- The goal ----

    def beyond_goal(self, state: Array) -> float:
        """The distance to it, or a number below 0 inside."""
        goal, robot = self.problem["goal"], self.robot
        if robot.tip and "position" in goal:
            return float(norm(robot.tip(state) - goal["position"]) - goal["tolerance"])
        if "state" in goal:
            return float(robot.distance(state, np.array(goal["state"])) - goal["tolerance"])

        low = np.array([-math.inf if each is None else each for each in goal["min"]])
        high = np.array([math.inf if each is None else each for each in goal["max"]])
        past = np.maximum(low - state, state - high)
        for i in np.flatnonzero(robot.is_angle & np.isfinite(low)):
            half_arc = (high[i] - low[i]) % math.tau / 2
            past[i] = abs(math.remainder(state[i] - low[i] - half_arc, math.tau)) - half_arc
        return float(past.max() if past.max() < 0 else robot.distance(state, state + past.clip(0)))
