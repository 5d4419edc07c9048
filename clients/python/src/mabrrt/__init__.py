"""Kinodynamic motion planning, on a private daemon or as the client of a server.

    import mabrrt

    result = mabrrt.plan("problem.yaml", seconds=1)
    print(result.cost, result.states)

The names in `__all__` are the interface. The modules that hold them may change.
"""

from .async_client import AsyncClient, AsyncJob
from .client import Client, Job
from .controller import Controller
from .cycles import CycleOptions
from .daemon import local_daemon
from .errors import (
    AccessDenied,
    Error,
    Fault,
    InvalidInput,
    MissingExtra,
    NoServer,
    NoSolution,
    NotFound,
    ServerError,
)
from .files.logs import load_log
from .files.problems import load_problem
from .files.ros_map import load_ros_map
from .learning import Execution, ExecutionSummary, Experience, Family, Region
from .networks import layers_from_onnx, layers_from_sklearn
from .occupancy_grids import Maps, load_occupancy_grid
from .options import PlanOptions
from .plan_warnings import PlanWarning
from .private import plan, private_client
from .records import Improvement, JobSummary, StoredProblem, Verdict, Violation
from .replanner import AsyncReplanner, Replanner
from .result import Result
from .simulator import Simulator
from .steps import Samples

__version__ = "0.2.0"

__all__ = [
    "AccessDenied",
    "AsyncClient",
    "AsyncJob",
    "AsyncReplanner",
    "Client",
    "Controller",
    "CycleOptions",
    "Error",
    "Execution",
    "ExecutionSummary",
    "Experience",
    "Family",
    "Fault",
    "Improvement",
    "InvalidInput",
    "Job",
    "JobSummary",
    "Maps",
    "MissingExtra",
    "NoServer",
    "NoSolution",
    "NotFound",
    "PlanOptions",
    "PlanWarning",
    "Region",
    "Replanner",
    "Result",
    "Samples",
    "ServerError",
    "Simulator",
    "StoredProblem",
    "Verdict",
    "Violation",
    "layers_from_onnx",
    "layers_from_sklearn",
    "load_log",
    "load_occupancy_grid",
    "load_problem",
    "load_ros_map",
    "local_daemon",
    "plan",
    "private_client",
]
