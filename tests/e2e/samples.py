"""Small problems and jobs that the tests start from."""

from typing import Any

from harness import PATIENCE, Json

# For a job that the test ends itself.
ENDLESS = {"seconds": 3 * PATIENCE}


def box(center: list[float], size: list[float], **more: Any) -> Json:
    return {"type": "box", "center": center, "size": size, **more}


def sphere(center: list[float], radius: float, **more: Any) -> Json:
    return {"type": "sphere", "center": center, "radius": radius, **more}


def point(*obstacles: Json, **changes: Any) -> Json:
    """A point that crosses the unit square from left to right, by at most 0.05 a step."""
    return {
        "system": {"type": "single_integrator", "step": 0.05, "max_duration": 0.25},
        "world": {"min": [0, 0], "max": [1, 1], "obstacles": list(obstacles)},
        "start": [0.1, 0.5],
        "goal": {"state": [0.9, 0.5], "tolerance": 0.05},
    } | changes


def unicycle(*obstacles: Json, **changes: Any) -> Json:
    """A body of 0.5 by 0.25 that drives 3 to the right."""
    return {
        "system": {"type": "unicycle1_v0"},
        "world": {"min": [0, 0], "max": [4, 2], "obstacles": list(obstacles)},
        "start": [0.5, 1, 0],
        "goal": {"state": [3.5, 1, 0], "tolerance": 0.3},
    } | changes


def solved_at_once() -> Json:
    return point(start=[0.9, 0.5])


def walled_off() -> Json:
    return point(box([0.5, 0.5], [0.1, 1.2]))


def seeded(problem: Json, iterations: int = 300, **changes: Any) -> Json:
    """A job that gives the same result every time."""
    job = {"problem": problem, "budget": {"iterations": iterations}, "workers": 1, "seed": 7}
    return job | changes


def until_solved(problem: Json, **changes: Any) -> Json:
    return seeded(problem, budget={"solutions": 1, "iterations": 200_000}) | changes


def endless(problem: Json | None = None, **changes: Any) -> Json:
    return {"problem": problem or point(), "budget": ENDLESS} | changes


def outcome(job: Json) -> Json:
    """All of an ended job that its seed fixes."""

    def timeless(record: Json) -> Json:
        return {key: value for key, value in record.items() if "seconds" not in key}

    return {
        "best": job["best"],
        "nearest_miss": job["nearest_miss"],
        "improvements": [timeless(each) for each in job["improvements"]],
        "stats": timeless(job["stats"]),
    }
