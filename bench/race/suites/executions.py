"""A ground robot meets what its model lacks, reports it, and tries again.

Each seed has a world of its own. The trouble is put on the first plan, and drawn again until that
plan fails and a planner that knows of it can still find a way. A world in which none does that is
passed over.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial
from random import Random
from statistics import median

from ...common.daemon import Json
from ...common.errors import BenchmarkError
from ...common.generators import box, draw, obstacle_map
from ...common.problems import Problem
from ...common.table import Table
from ..ground_robot import Pose, Trouble, follow, set_points, touches
from ..race import Race
from ..results import Result, Summary, times
from ..runs import Runs, Side
from ..slots import Slot

ITERATIONS = 6000
MOST_REPORTS = 5
NEARLY = 1.15  # times the cost of a planner that knew
MARGIN = 0.03  # metres, which is enough where there is no trouble
SHIFT = 0.3  # metres, to the nearby start
CLEAR_OF_ENDS = 0.6  # metres from a trouble's edge to the start and the goal
MOST_DRAWS = 200  # of a trouble in one world
MOST_WORLDS = 3  # for each that is wanted


def side_wind(random: Random, at: Pose) -> Trouble:
    speed = random.choice([-1, 1]) * draw(random, 0.1, 0.2)
    wind = round(-speed * math.sin(at[2]), 3), round(speed * math.cos(at[2]), 3)
    return Trouble(at[:2], draw(random, 0.8, 1.5), wind=wind)


def slippery_patch(random: Random, at: Pose) -> Trouble:
    return Trouble(at[:2], draw(random, 0.6, 1.2), grip=draw(random, 0.15, 0.4))


def unseen_obstacle(random: Random, at: Pose) -> Trouble:
    size = [draw(random, 0.3, 1.2) for _ in range(2)]
    center = at[0] + draw(random, -0.2, 0.2), at[1] + draw(random, -0.2, 0.2)
    return Trouble(center, math.hypot(*size) / 2, unseen=box(center, size))


TROUBLES: dict[str, Callable[[Random, Pose], Trouble]] = {
    "side wind": side_wind,
    "slippery patch": slippery_patch,
    "unseen obstacle": unseen_obstacle,
}


def world(seed: int) -> Problem:
    document = obstacle_map("unicycle1", seed).document
    return Problem(f"world-{seed}", document | {"world": document["world"] | {"margin": MARGIN}})


def cost_of(job: Json) -> float:
    return float(job["best"]["cost"]) if job["best"] else math.inf


def nearby_start(problem: Json, random: Random) -> list[float]:
    x, y, heading = problem["start"]
    while True:
        angle = random.uniform(-math.pi, math.pi)
        pose = x + SHIFT * math.cos(angle), y + SHIFT * math.sin(angle), heading
        if not any(touches(pose, each, 2 * MARGIN) for each in problem["world"]["obstacles"]):
            return list(pose)


def troubles_on(kind: str, problem: Json, plan: Json, random: Random) -> Iterator[Trouble]:
    """Those that make the plan fail."""
    poses = [(round(x, 2), round(y, 2), heading) for (x, y, heading), *_ in set_points(plan)]
    for _ in range(MOST_DRAWS):
        trouble = TROUBLES[kind](random, random.choice(poses))
        room = min(math.dist(trouble.center, end[:2]) for end in (poses[0], poses[-1]))
        if room > trouble.radius + CLEAR_OF_ENDS and follow(problem, plan, trouble).failed:
            yield trouble


def learn(kind: str, slot: Slot, request: Json) -> Json:
    """The last job from the usual start. Its `stats` also say how the robot fared."""
    problem, random = request["problem"], Random(f"{kind} {request['seed']}")
    problem_id = slot.daemon.store(problem)
    taught = {key: value for key, value in request.items() if key != "problem"}
    taught |= {"problem_id": problem_id, "experience": True}
    job = slot.plan(taught)
    if not job["best"]:
        raise BenchmarkError("There is no first plan.")

    for trouble in troubles_on(kind, problem, job["best"], random):
        knew = slot.plan(request | {"problem": trouble.made_known(problem)})
        if knew["best"]:
            break
    else:
        return job  # no such trouble makes this plan fail

    def fares(job: Json, knew: Json) -> Json:
        arrives = job["best"] and not follow(problem, job["best"], trouble).failed
        return {"arrives": bool(arrives), "cost": cost_of(job), "knew": cost_of(knew)}

    reports = 0
    while job["best"] and reports < MOST_REPORTS:
        done = follow(problem, job["best"], trouble)
        if not done.failed:
            break
        slot.daemon.report(problem_id, job, done.times, done.states, done.failed)
        reports += 1
        job = slot.plan(taught | {"seed": request["seed"] + 1000 * reports})

    moved = {"start": nearby_start(problem, random)}
    knew_nearby = slot.plan(request | {"problem": trouble.made_known(problem | moved)})
    outcome = {
        "reports": reports,
        "same": fares(job, knew),
        "nearby": fares(slot.plan(taught | moved), knew_nearby),
    }
    return job | {"stats": job["stats"] | outcome}


def outcomes_of(runs: Runs, kind: str) -> list[Json]:
    return [run.stats for run in runs.of(side=kind) if "reports" in run.stats]


def tabulate(kind: str, start: str, runs: Runs) -> list[str]:
    outcomes = outcomes_of(runs, kind)
    arrived = [each for each in outcomes if each[start]["arrives"]]
    ratios = [each[start]["cost"] / each[start]["knew"] for each in arrived] or [math.inf]
    reports = [each["reports"] for each in outcomes] or [0]
    return [
        kind,
        start,
        f"{len(arrived)}/{len(outcomes)}",
        f"{sum(ratio <= NEARLY for ratio in ratios)}/{len(outcomes)}",
        f"{median(reports):g}",
        str(max(reports)),
        times(median(ratios)),
        times(max(ratios)),
    ]


def run(race: Race) -> Iterator[Result]:
    budget = {"iterations": max(round(ITERATIONS * race.options.scale), ITERATIONS // 4)}
    sides = [Side(kind, budget, plan=partial(learn, kind)) for kind in TROUBLES]
    wanted, runs = len(race.many_seeds), Runs()
    seeds = range(race.many_seeds.start, race.many_seeds.start + MOST_WORLDS * wanted)
    race.choose(map(world, seeds))
    for seed in seeds:
        lacking = [side for side in sides if len(outcomes_of(runs, side.name)) < wanted]
        if lacking and race.includes(world(seed).name):
            runs += race.run_all([world(seed)], lacking, [seed])

    rows = [tabulate(kind, start, runs) for kind in TROUBLES for start in ("same", "nearby")]
    near = f"within {NEARLY - 1:.0%}"
    yield Table(
        f"After at most {MOST_REPORTS} reports, all of failures from the same start. The first "
        "plan always fails. Costs are of the plans that arrive, divided by that of a planner that "
        "knew.",
        ["Trouble", "Start", "Arrive", f"And {near}", "Reports", "Most", "Cost", "Worst"],
        rows,
    )
    for kind, start, arrive, cheap, *_, cost, _ in rows:
        yield Summary(
            f"{kind.capitalize()}, from the {start} start",
            f"{arrive} arrive, {cheap} {near} of a planner that knew; median cost {cost}",
        )
