"""The problems of `make race-check`: small ones of each kind, which need no data sets."""

from ..common.floor_plans import across, maze, office, warehouse
from ..common.generators import obstacle_map, reward_field
from ..common.problem_sets import payload_queries
from ..common.problems import Problem, example
from ..common.shelves import shelves
from .suites.open_ground import car_problems

OPEN_GROUND = ("dubins/loop/built-in/400", "reeds-shepp/sideways/typed/60")


def check_suites() -> dict[str, list[Problem]]:
    routes = [
        across("office", office(1, 3, 2, 6, 0.1), "diff"),
        across("warehouse", warehouse(1, 20, 15, 0.1), "typed-cart"),
        across("maze", maze(1, 4, 3, 2.5, 0.1), "diff2"),
    ]
    in_the_open = [problem for problem, _ in car_problems() if problem.name in OPEN_GROUND]
    vehicles = [obstacle_map(robot, 1) for robot in ("unicycle2", "trailer", "planar-rotor")]
    return {
        "routes": [route.problem() for route in routes],
        "parking": [example("bicycle-parking"), example("unicycle-parking"), *in_the_open],
        "manipulators": [shelves(seed) for seed in (101, 102)] + payload_queries()[:1],
        "dynamics": [
            example("pendulum-swing-up"),
            example("car-with-grip-limit"),
            obstacle_map("thrusters", 1),
        ],
        "vehicles": vehicles,
        "fields": [example("scenario-a"), reward_field(1)],
    }
