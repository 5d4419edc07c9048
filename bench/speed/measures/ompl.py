"""Iterations a second beside OMPL's control RRT on the same problem."""

from collections.abc import Iterator

from ...common.daemon import Daemon, Json
from ...common.errors import BenchmarkError
from ...common.peer import plan_with_peer
from ...common.problems import Problem, unicycle
from ..harness import Harness
from ..results import Comparison, median_count, rates

SETTINGS: Json = {"candidates": 100, "goal_bias": 0.05}
UNTIL_SOLVED = {"seconds": 30, "solutions": 1}


def run_peer(harness: Harness, problem: Problem, budget: Json, seed: int) -> Json:
    planner = {"algorithm": "RRT", "hand_written": 1, **SETTINGS}
    request = {"problem": problem.document, "planner": planner, "budget": budget, "seed": seed}
    return plan_with_peer([str(harness.ompl_peer)], request)


def require_valid_solutions(
    harness: Harness, daemon: Daemon, problem: Problem, peer_jobs: list[Json]
) -> None:
    """Our checker accepts OMPL's trajectories only if both sides solve the same problem."""
    for seed, job in zip(harness.seeds, peer_jobs, strict=True):
        best = job["best"] or run_peer(harness, problem, UNTIL_SOLVED, seed)["best"]
        if not best:
            raise BenchmarkError("OMPL found no solution to check.")
        verdict = daemon.check(problem.document, best)
        if not verdict["valid"]:
            raise BenchmarkError(f"A solution of OMPL's is not valid: {verdict}")


def measure(harness: Harness) -> Iterator[Comparison]:
    problem = unicycle()
    with Daemon(harness.daemon_path) as daemon:
        ours = {
            algorithm: harness.timed_job(daemon, problem, algorithm=algorithm, **SETTINGS)
            for algorithm in ("mab-rrt", "ao-rrt")
        }
        budget = {"seconds": harness.seconds}
        peer = {"ompl": lambda seed: run_peer(harness, problem, budget, seed)}
        jobs = harness.interleave(problem.name, ours | peer)
        require_valid_solutions(harness, daemon, problem, jobs["ompl"])

    for algorithm in ours:
        yield Comparison(
            title=f"`{algorithm}` against OMPL's RRT",
            unit="iterations/s",
            measured=rates(jobs[algorithm], "iterations"),
            baseline=rates(jobs["ompl"], "iterations"),
            note=f"{median_count(jobs[algorithm], 'solutions'):g} solutions "
            f"against {median_count(jobs['ompl'], 'solutions'):g}.",
        )
