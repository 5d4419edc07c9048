"""What each kind of arm earns, and the bandit: the default planner without it."""

from collections.abc import Iterator

from ...bench.daemon import Json
from ...bench.problems import Problem, example
from ..findings import Finding, compare, cost, milliseconds
from ..generators import obstacle_map, reward_field
from ..problems import payload_queries
from ..race import Race
from ..runs import Runs, Side

SECONDS = 0.15
SLOWER = {"plugin-push-box": 4}  # times as long


def varied_problems() -> list[Problem]:
    maps = [obstacle_map(robot, 3) for robot in ("unicycle2", "trailer", "planar-rotor")]
    examples = ["pendulum-swing-up", "learned-car", "plugin-push-box"]
    fields = [example("scenario-a"), example("scenario-c"), reward_field(3)]
    return [*fields, *maps, *map(example, examples), *payload_queries()[:1]]


def run(race: Race) -> Iterator[Finding]:
    problems, seconds = race.choose(varied_problems()), race.seconds(SECONDS)
    (probe,) = race.run_all(problems[:1], [Side("probe", {"iterations": 1})], race.seeds[:1])
    planners: dict[str, Json] = {"default": {}, "fixed mix": {"bandit": "fixed"}}
    planners |= {f"no {kind}": {"arms": {kind: False}} for kind in probe.stats["arms"]}
    runs = race.run_pairs(
        [
            (problem, Side(name, {"seconds": seconds * SLOWER.get(problem.name, 1)}, planner))
            for problem in problems
            for name, planner in planners.items()
        ]
    )

    yield compare(f"Median cost after {seconds:g} s", runs, Runs.cost, cost)
    yield compare("Median ms to a first solution", runs, Runs.spent, milliseconds)
