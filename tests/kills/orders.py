"""The many ways to ask for a job. All must survive a restart."""

import gzip
import json
from dataclasses import dataclass, field, replace
from itertools import accumulate
from random import Random

import yaml

from .link import Json
from .scenes import random_patch


@dataclass(frozen=True)
class Order:
    """A request for a job."""

    body: str | bytes  # gzip if it is bytes
    problem: Json  # that it poses, written out in full
    query: Json = field(default_factory=dict)
    twin: Json | None = None  # needs nothing stored, and with the same seed gives the same best
    teaches: bool = False  # its solution to a stored problem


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


def compressed(random: Random, problem: Json) -> Order:
    order = plain(random, problem)
    return replace(order, body=gzip.compress(str(order.body).encode()))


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


def with_deadline(random: Random, problem: Json) -> Order:
    """Too long to be brief. It may pass while the daemon is down."""
    budget = {"deadline": random.uniform(2.01, 3), "seconds": random.uniform(0.005, 0.05)}
    return Order(json.dumps({"problem": problem, "budget": budget}), problem)


def brief(random: Random, problem: Json, problem_id: str | None) -> Order:
    budget = {"deadline": random.uniform(0.01, 0.1)}
    if not problem_id:
        return Order(json.dumps({"problem": problem, "budget": budget}), problem)
    patch = {"world_patch": random_patch(random, problem)}
    job = {"problem_id": problem_id, "experience": True, "budget": budget} | patch
    return Order(json.dumps(job), problem | patch)


def replacing(random: Random, problem: Json, stale_id: str) -> Order:
    job = {"problem": problem} | repeatable_settings(random)
    return Order(json.dumps(job | {"replaces": stale_id}), problem, twin=job)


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
    return Order(json.dumps(job), posed, twin={"problem": posed} | settings, teaches=True)


def patched(random: Random, problem_id: str, problem: Json) -> Order:
    patch, settings = {"world_patch": random_patch(random, problem)}, repeatable_settings(random)
    job = {"problem_id": problem_id} | patch | settings
    return Order(json.dumps(job), problem | patch, twin={"problem": problem | patch} | settings)


def experienced(random: Random, problem_id: str, problem: Json, has_patch: bool = False) -> Order:
    patch = {"world_patch": random_patch(random, problem)} if has_patch else {}
    settings = repeatable_settings(random) | {"planner": {}, "seed": random.randrange(2**53)}
    job = {"problem_id": problem_id, "experience": True} | patch | settings
    return Order(json.dumps(job), problem | patch, teaches=not has_patch)


def execution(random: Random, job: Json) -> Json:
    """The robot kept a little to the left of the job's best, and may have stopped short."""
    states = [[x, y + random.uniform(0, 0.02), *rest] for x, y, *rest in job["best"]["states"]]
    times = list(accumulate(job["best"]["durations"], initial=0))
    has_failed = len(times) > 2 and random.random() < 0.2
    end = -1 if has_failed else None
    return {"job": job["id"], "times": times[:end], "states": states[:end], "failed": has_failed}


def warm_started(random: Random, earlier: Json, problem: Json) -> Order:
    """From an ended job, which may be deleted before this one runs again."""
    job = {"problem": problem} | repeatable_settings(random) | {"planner": {"algorithm": "mab-rrt"}}
    body = json.dumps(job | {"warm_start": earlier["id"]})
    return Order(body, problem, twin=job | {"warm_start": earlier["best"]})


SELF_CONTAINED = (plain, compressed, bare_yaml, timed, with_deadline, solved_at_once)
