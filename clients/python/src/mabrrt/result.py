"""What a job found."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import ArrayLike

from . import exports, ros_paths
from .address import Address
from .aliases import Array, File, Json
from .controller import Controller
from .errors import Error, InvalidInput, NoSolution, require_extra
from .learning import Family
from .plan_warnings import PlanWarning, issue
from .records import Improvement, StoredProblem, from_reply
from .steps import Samples, Steps

if TYPE_CHECKING:
    from matplotlib.animation import FuncAnimation
    from matplotlib.axes import Axes


class Result:
    """A job and its best trajectory. Without one, what needs it raises `NoSolution`.

    Only `controller`, `families` and pictures of the world still need the daemon.
    """

    def __init__(self, job: Json, steps: Steps | Error | None, address: Address) -> None:
        self.job = job  # all that the daemon said, with `stats`, `seed` and `nearest_miss`
        self.id: str = job["id"]
        self.status: str = job["status"]
        self.stop_reason: str | None = job["stop_reason"]
        self.stop_detail: str | None = job["stop_detail"]  # why it is "infeasible", or has failed
        self.solved: bool = job["solved"]
        self.problem = StoredProblem(job["problem_id"]) if job["problem_id"] else None
        self.improvements = [from_reply(Improvement, entry) for entry in job["improvements"]]
        self.warnings = [
            PlanWarning(entry["code"], entry["detail"], entry["pointer"])
            for entry in job.get("warnings", [])
        ]
        self._steps_or_error = steps
        self._address = address

    @staticmethod
    def _of_refusal(detail: str, address: Address) -> Result:
        """Stands in for a job that the daemon would not start. It has no id."""
        job = dict.fromkeys(["problem_id", "cost", "best", "nearest_miss"]) | {
            "id": "",
            "status": "refused",
            "stop_reason": "invalid_start",
            "stop_detail": detail,
            "solved": False,
            "improvements": [],
        }
        return Result(job, None, address)

    def __bool__(self) -> bool:
        return self.solved

    def __repr__(self) -> str:
        if not self.solved:
            return f"<Result {self.status}, unsolved: {self._why_unsolved()}>"
        return f"<Result {self.status}, {self._figures()}>"

    def _figures(self) -> str:
        risk = f", risk {self.risk:.3g}" if self.risk else ""
        return f"cost {self.cost:.6g}{risk}, duration {self.duration:.6g} s"

    def _after_warning(self) -> Result:
        """For the call that hands it to the user."""
        issue(self.warnings)
        return self

    def _no_solution(self) -> NoSolution:
        subject = f"job {self.id}" if self.id else "this cycle"
        return NoSolution(f"{subject} has no solution: {self._why_unsolved()}")

    def _why_unsolved(self) -> str:
        if self.stop_detail:
            return self.stop_detail
        if miss := self.job["nearest_miss"]:
            return f"the nearest miss ends {miss['distance']:.3g} from the goal"
        return "no path was found"

    # ---- The trajectory ----

    @property
    def edges(self) -> Json:
        """The trajectory in the daemon's short form, with a row only where the control changes."""
        if not self.solved:
            raise self._no_solution()
        best: Json = self.job["best"]
        return best

    @property
    def cost(self) -> float:
        return float(self.edges["cost"])

    @property
    def risk(self) -> float:
        """What the job added to `cost` for going where executions strayed or failed."""
        return float(self.edges.get("risk") or 0)

    @property
    def duration(self) -> float:
        return float(self.edges["duration"])

    @property
    def step(self) -> float:
        """Seconds in one integration step."""
        return float(self.edges["step"])

    @property
    def goal_index(self) -> int:
        """Which goal of `any` it ends in; 0 if the problem has only one."""
        return int(self.edges.get("goal_index", 0))

    @property
    def integration_error(self) -> float | None:
        """How far from the last state the controls end when they are integrated much more finely.

        None for a model in discrete time.
        """
        error = self.edges.get("integration_error")
        return None if error is None else float(error)

    @property
    def times(self) -> Array:
        """N + 1 of them: 0, and the end of each step."""
        return self._steps.times

    @property
    def states(self) -> Array:
        """A row for each of `times`, with angles from -pi to pi."""
        return self._steps.states

    @property
    def controls(self) -> Array:
        """N rows. Control i leads from state i to state i + 1."""
        return self._steps.controls

    @property
    def state_names(self) -> list[str]:
        return self._steps.state_names

    @property
    def control_names(self) -> list[str]:
        return self._steps.control_names

    def sample(
        self, times: ArrayLike | None = None, *, rate: float | None = None, unwrap: bool = False
    ) -> Samples:
        """At one time, at several, or at `rate` a second and at the end. By default at each step.

        Between steps the state is interpolated straight, with angles and quaternions going the
        short way round. It may leave the true curve of a bicycle, or of RK4, slightly.
        A robot arm under `acceleration` keeps to its parabolas.
        With `unwrap`, angles run on from the problem's start and never jump.
        """
        if times is not None and rate is not None:
            raise InvalidInput("give times or a rate, not both")
        return self._steps.sample(self._steps.times_at(rate) if times is None else times, unwrap)

    def predict(self, state: ArrayLike, until: float, *, since: float = 0) -> Array:
        """Where a robot in `state` at the plan's time `since` will be at its time `until`.

        It is taken to keep its present offset from the plan, which holds only for a short while.
        """
        return self._steps.predict(state, since, until)

    def controller(
        self, *, state_scales: ArrayLike | None = None, control_scales: ArrayLike | None = None
    ) -> Controller:
        """Feedback along the plan: `controller(time, state)` is a control within the full bounds.

        The scales give, for each component, an error or a correction that is as bad as any other's.
        A smaller state scale makes the feedback firmer. By default they come from the problem.
        """
        from . import calls
        from .client import ask

        steps = self._steps
        made = ask(self._address, calls.get_controller(self.id, state_scales, control_scales))
        if not np.array_equal(made._plan.controls, steps.controls):
            raise Error(f"job {self.id} has found a better plan since; use its latest result")
        return made

    @property
    def _steps(self) -> Steps:
        if isinstance(self._steps_or_error, Steps):
            return self._steps_or_error
        if self._steps_or_error:
            detail = f"the daemon gave only this trajectory's `edges`: {self._steps_or_error}"
            raise Error(detail) from self._steps_or_error
        raise self._no_solution()

    def families(self) -> list[Family]:
        """The ways that the job tried, from the cheapest."""
        from . import calls
        from .client import ask

        return ask(self._address, calls.get_families(self.id))

    # ---- Exports ----

    def joint_trajectory(
        self,
        *,
        rate: float | None = None,
        joints: Sequence[str] | None = None,
        ros: Literal[1, 2] = 2,
        velocities: bool = True,
    ) -> Json:
        """The fields of a trajectory_msgs/JointTrajectory. `joints` picks states by their names.

        ROS's controller keeps to the path and its speeds. For that, each corner has a point at any
        `rate`, and with `velocities` two more just after it. Without, they are empty lists.
        """
        return exports.joint_trajectory(self._steps, rate, joints, ros, velocities)

    def ros_path(
        self,
        *,
        frame_id: str = "map",
        start_time: float | None = None,
        rate: float | None = None,
        ros: Literal[1, 2] = 2,
    ) -> Json:
        """The fields of a nav_msgs/Path, with a pose at each step, or `rate` a second.

        With `start_time`, in seconds on ROS's clock, each pose is stamped with when it is due.
        Without, every stamp is 0, which tf takes for the latest.
        """
        return ros_paths.ros_path(self._steps, frame_id, start_time, rate, ros)

    def save(
        self, file: File, *, format: exports.Format | None = None, rate: float | None = None
    ) -> None:
        """By its suffix: .csv, .json, .yaml (Dynobench's), .svg, .png, .pdf, or .gif to animate.

        `format` overrides that for a trajectory, and may also be "ros2" or "ros1".
        """
        exports.save(self, file, format, rate)

    # ---- Pictures. All but the first need the extra [plot]. ----

    def svg(self) -> str:
        """The daemon's own picture."""
        from . import calls
        from .client import ask

        return ask(self._address, calls.get_svg(self.id))

    def plot(self, ax: Axes | None = None, *, clusters: bool = True) -> Axes:
        """Draws the world, the path or the nearest miss, and the regions of risk.

        `clusters` adds the families of routes, or the clustered transitions if there are none.
        For an arm or a world in 3-D, `ax` needs projection="3d".
        """
        require_extra("plot", "matplotlib")
        from . import plots

        return plots.plot(self, ax, clusters)

    def plot_cost(self, ax: Axes | None = None, *, label: str | None = None) -> Axes:
        """Draws the best cost, with any risk added, against the time spent planning."""
        require_extra("plot", "matplotlib")
        from . import plots

        return plots.plot_cost(self, ax, label)

    def animate(self, *, seconds: float | None = None, fps: float = 20) -> FuncAnimation:
        """Plays the path in `seconds`: by default its own duration, but from 2 to 8."""
        require_extra("plot", "matplotlib")
        from . import plots

        return plots.animate(self, seconds, fps)
