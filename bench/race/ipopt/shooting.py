"""Direct multiple shooting with a free duration (Bock and Plitt, 1984), with exact Hessians."""

import math
import time
from dataclasses import dataclass

import casadi
import numpy as np

from tests.properties.common import Array

from ...common.daemon import Json
from .guesses import Guess
from .model import Model, Symbol

STEPS = 2  # of RK4 in an interval
FINER = 8  # times as many steps test a solution
GREATEST_DEFECT = 1e-3  # that those may find in an interval, as a share of the state's scale
MOST_TO_EXPAND = 500  # operations; a programme written out in full is quicker, but slow to set up
CONVERGED = "converged"
STATUSES = {
    "Solve_Succeeded": CONVERGED,
    "Solved_To_Acceptable_Level": CONVERGED,
    "Maximum_CpuTime_Exceeded": "out of time",
    "Infeasible_Problem_Detected": "infeasible",
}


@dataclass(frozen=True)
class Solve:
    status: str
    cost: float
    seconds: float


def scales(rows: Array) -> Array:
    """Each column's greatest finite magnitude, or 1 if that is less."""
    return np.asarray(abs(np.where(np.isfinite(rows), rows, 0)).max(axis=0).clip(min=1))


class Shooting:
    """The unknowns are the states, the controls with their slacks, and the duration, each divided
    by its scale. Bounds and constraints hold at the knots only, which favours IPOPT.
    """

    def __init__(self, model: Model, typical: Guess, seconds: float, barrier: str) -> None:
        """`barrier` is IPOPT's `mu_strategy`."""
        self._model, self._count = model, len(typical.controls)
        self._state_bounds, control_bounds = (
            np.array([[each.min, each.max] for each in variables], float).T
            for variables in (model.robot.states, model.robot.controls)
        )
        self._state_scale = scales(typical.states)
        control_scale = abs(control_bounds).max(axis=0)
        slack_scale = abs(model.magnitudes(self._state_scale, control_scale).full().ravel())
        self._control_scale = np.append(control_scale, np.where(slack_scale > 0, slack_scale, 1))
        slack_bounds = np.tile([[0], [math.inf]], model.slack_count)
        self._control_bounds = np.hstack([control_bounds, slack_bounds])

        scaled_states = casadi.MX.sym("states", len(model.start), self._count + 1)
        scaled_controls = casadi.MX.sym("controls", len(self._control_scale), self._count)
        # Each interval has its own copy of the duration, which keeps the Hessian banded.
        scaled_durations = casadi.MX.sym("durations", 1, self._count)
        duration_scale, goal_center = (
            casadi.MX.sym("scale"),
            casadi.MX.sym("goal", len(model.start)),
        )
        unknowns = casadi.veccat(scaled_states, scaled_controls, scaled_durations)
        parameters = casadi.vertcat(duration_scale, goal_center)
        states = casadi.diag(self._state_scale) @ scaled_states
        controls = casadi.diag(self._control_scale) @ scaled_controls
        intervals = scaled_durations * duration_scale / self._count

        def shoot(steps: int) -> tuple[Symbol, Symbol]:
            advance = model.integrator(steps).map(self._count)
            ends, costs = advance(states[:, :-1], controls, intervals)
            return casadi.diag(1 / self._state_scale) @ (ends - states[:, 1:]), casadi.sum2(costs)

        defects, cost = shoot(STEPS)
        equalities = casadi.veccat(defects, casadi.diff(scaled_durations, 1, 1))
        excesses = casadi.veccat(*self._excesses(states, controls, goal_center))
        self._lowest = np.repeat([0, -math.inf], [equalities.numel(), excesses.numel()])
        programme = {
            "x": unknowns,
            "p": parameters,
            "f": cost,
            "g": casadi.vertcat(equalities, excesses),
        }
        settings = {
            "print_level": 0,
            "sb": "yes",
            "tol": 1e-6,
            "max_cpu_time": seconds,
            "mu_strategy": barrier,
        }
        options: Json = {
            "ipopt": settings,
            "expand": model.operations < MOST_TO_EXPAND,
            "print_time": False,
            "show_eval_warnings": False,
            "calc_lam_p": False,
        }
        self._solver = casadi.nlpsol("shooting", "ipopt", programme, options)
        self._shoot_finely = casadi.Function(
            "f", [unknowns, parameters], list(shoot(FINER * STEPS))
        )

    def solve(self, guess: Guess) -> Solve:
        model = self._model
        low, high = (np.tile(bound, (self._count + 1, 1)) for bound in self._state_bounds)
        low[0] = high[0] = model.start
        goal_low, goal_high = model.goal_box(guess.states[-1])
        is_ball = "state" in model.goal
        if not is_ball:
            low[-1], high[-1] = np.maximum(low[-1], goal_low), np.minimum(high[-1], goal_high)
        parameters = [guess.duration, *(goal_low if is_ball else model.start)]
        slacks = abs(model.magnitudes(guess.states[:-1].T, guess.controls.T).full().T)
        first = self._pack(
            guess.states, np.hstack([guess.controls, slacks.reshape(self._count, -1)]), 1
        )
        least = self._pack(low, self._control_bounds[0], 1e-3)
        most = self._pack(high, self._control_bounds[1], 1e3)

        began = time.process_time()
        found = self._solver(x0=first, p=parameters, lbx=least, ubx=most, lbg=self._lowest, ubg=0)
        seconds = time.process_time() - began

        status = STATUSES.get(self._solver.stats()["return_status"], "failed")
        defects, cost = self._shoot_finely(found["x"], parameters)
        if status == CONVERGED and not abs(defects.full()).max() < GREATEST_DEFECT:
            status = "inaccurate"
        return Solve(status, float(cost), seconds)

    def _excesses(self, states: Symbol, controls: Symbol, goal_center: Symbol) -> list[Symbol]:
        """What must be at most 0: the constraints, the slacks' shortfalls, and a goal's ball."""
        model, count = self._model, len(self._model.robot.controls)
        excesses = [model.excesses.map(self._count)(states[:, 1:])]
        if model.slack_count:
            values = model.magnitudes.map(self._count)(states[:, :-1], controls[:count, :])
            per_scale = casadi.diag(1 / self._control_scale[count:])
            excesses += [per_scale @ (sign * values - controls[count:, :]) for sign in (1, -1)]
        if "state" in model.goal:
            weights = casadi.DM([state.weight for state in model.robot.states])
            miss = weights * (states[:, -1] - goal_center)
            excesses.append(
                (casadi.sumsqr(miss) - model.goal["tolerance"] ** 2) / model.goal["tolerance"]
            )
        return excesses

    def _pack(self, states: Array, controls: Array, scaled_duration: float) -> Array:
        every = np.broadcast_to(
            controls / self._control_scale, (self._count, len(self._control_scale))
        )
        durations = np.full(self._count, scaled_duration)
        return np.concatenate([(states / self._state_scale).ravel(), every.ravel(), durations])
