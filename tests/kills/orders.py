"""Random problems, and the many ways to ask for a job. All must survive a restart."""

import json
from dataclasses import dataclass, field
from random import Random

import yaml

from .link import Json


@dataclass(frozen=True)
class Order:
    """A request for a job."""

    body: str
    problem: Json  # that it poses, written out in full
    query: Json = field(default_factory=dict)
    twin: Json | None = None  # needs nothing stored, and with the same seed gives the same best


def random_problem(random: Random, name: str) -> Json:
    """A point or a unicycle that passes some discs on its way to the right."""
    discs = [
        {"type": "sphere", "center": [x, random.uniform(0.5, 1.5)], "radius": 0.2}
        for x in (1.4, 2, 2.6)
    ]
    system, heading = random.choice([("single_integrator", []), ("unicycle1_v0", [0])])
    return {
        "name": name,
        "system": {"type": system},
        "world": {"min": [0, 0], "max": [4, 2], "obstacles": discs},
        "start": [0.5, 1, *heading],
        "goal": {"state": [3.5, 1, *heading], "tolerance": 0.3},
    }


def repeatable_settings(random: Random) -> Json:
    """Some tens of milliseconds of work. Half leave the seed to the daemon."""
    settings = {
        "planner": {"algorithm": random.choice(["mab-rrt", "mab-rrt", "mab-rrt-paper", "ao-rrt"])},
        "budget": {"steps": random.randrange(10_000, 1_000_000)},
        "workers": 1,
    }
    return settings | random.choice([{}, {"seed": random.randrange(2**53)}])


def plain(random: Random, problem: Json) -> Order:
    job = {"problem": problem} | repeatable_settings(random)
    return Order(json.dumps(job), problem, twin=job)


def bare_yaml(random: Random, problem: Json) -> Order:
    """Its settings, and a change to its goal, are in the query alone."""
    budget = repeatable_settings(random)["budget"]
    posed = problem | {"goal": problem["goal"] | {"tolerance": 0.2}}
    query = budget | {"workers": 1, "goal_tolerance": 0.2}
    return Order(
        yaml.dump(problem), posed, query, {"problem": posed, "budget": budget, "workers": 1}
    )


def timed(random: Random, problem: Json) -> Order:
    """For all workers, so that a second run finds other solutions than the first."""
    job = {"problem": problem, "budget": {"seconds": random.uniform(0.005, 0.05)}}
    return Order(json.dumps(job), problem)


def solved_at_once(_: Random, problem: Json) -> Order:
    posed = problem | {"start": problem["goal"]["state"]}
    return Order(json.dumps(posed), posed)


def endless(problem: Json) -> Order:
    return Order(json.dumps({"problem": problem, "budget": {"seconds": 600}}), problem)


def on_stored(random: Random, problem_id: str, problem: Json) -> Order:
    """From a new start. The stored problem may be deleted before the job runs again."""
    start = [0.5, random.uniform(0.5, 1.5), *problem["start"][2:]]
    posed = problem | {"start": start}
    settings = repeatable_settings(random)
    job = {"problem_id": problem_id, "start": start} | settings
    return Order(json.dumps(job), posed, twin={"problem": posed} | settings)


def warm_started(random: Random, earlier: Json, problem: Json) -> Order:
    """From an ended job, which may be deleted before this one runs again."""
    job = {"problem": problem} | repeatable_settings(random) | {"planner": {"algorithm": "mab-rrt"}}
    body = json.dumps(job | {"warm_start": earlier["id"]})
    return Order(body, problem, twin=job | {"warm_start": earlier["best"]})


SELF_CONTAINED = (plain, bare_yaml, timed, solved_at_once)
