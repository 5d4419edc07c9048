"""Time to the same cost with two workers on two cores, and with one on one."""

import math
from collections.abc import Iterator

from ...common.daemon import Json
from ...common.generators import obstacle_map, reward_field
from ...common.problem_sets import payload_queries
from ...common.problems import example
from ...common.table import Table
from ..race import Race
from ..results import Result, Summary, cost, milliseconds, summarise, times
from ..runs import Side
from ..slots import Slot
from ..tuning import FIRST_TUNING_SEED

SECONDS = 0.2  # in which one worker sets the cost to reach
TIME_LIMIT = 5  # times as long


def plan_on_a_core_each(slot: Slot, request: Json) -> Json:
    slot.restart(core_count=request["workers"])
    return slot.plan(request)


def run(race: Race) -> Iterator[Result]:
    robots = ("unicycle2", "trailer", "planar-rotor", "quadrotor")
    maps = [obstacle_map(robot, seed) for robot in robots for seed in (1, 2)]
    problems = race.choose([example("scenario-e"), reward_field(1), *maps, *payload_queries()])
    seconds = race.seconds(SECONDS)
    pilot = Side("pilot", {"seconds": seconds}, plan=plan_on_a_core_each)
    pilots = race.run_all(problems, [pilot], range(FIRST_TUNING_SEED, FIRST_TUNING_SEED + 5))
    aims = {problem.name: pilots.of(problem).cost() for problem in problems}

    def side(workers: int, aim: float) -> Side:
        budget = {"seconds": TIME_LIMIT * seconds}
        budget |= {"target_cost": aim} if aim < math.inf else {"solutions": 1}
        return Side(f"{workers} at work", budget, workers=workers, plan=plan_on_a_core_each)

    pairs = [(problem, side(count, aims[problem.name])) for problem in problems for count in (1, 2)]
    runs = race.run_pairs(pairs, race.many_seeds)

    rows, ratios = [], []
    for name, aim in aims.items():
        one, two = (runs.of(name, each).spent(aim) for each in runs.sides())
        ratios.append(two / min(one, TIME_LIMIT * seconds))
        gain = times(1 / ratios[-1])
        rows.append([name, cost(aim), milliseconds(one), milliseconds(two), gain])
    caption = f"Median ms to reach the cost, over {len(race.many_seeds)} seeds."
    yield Table(caption, ["Problem", "Cost", "1 worker", "2 workers", "Sooner by"], rows)

    measure = "Speed-up from a second worker, in reaching the same cost"
    yield Summary(measure, summarise(ratios, as_speedup=True))
