"""What the race measures against: generated problems, lower bounds and IPOPT."""

import math

import numpy as np
import pytest
from harness import body_of

from bench.common.fast_marching import least_seconds, shortest_way
from bench.common.floor_plans import GOAL_TOLERANCE, FloorPlan, across, maze, office
from bench.common.shelves import shelves
from bench.race.ipopt.__main__ import plan as plan_with_ipopt
from bench.race.suites import held_back, manipulators
from bench.race.suites.open_ground import car_problems, rim_of_goal
from bench.race.suites.routes import exponent
from bench.race.textbook import double_pendulum_on_cart, textbook_problems, typed
from tests.properties.referee import read_robot

pytestmark = pytest.mark.statistical


@pytest.mark.parametrize("goal", [(0, 150), (60, 140), (110, 110)])
def test_fast_marching_finds_a_straight_line_at_any_angle(goal):
    found = shortest_way(np.ones((160, 160), bool), (0, 0), goal)
    assert found == pytest.approx(math.hypot(*goal), rel=3e-3)


def test_fast_marching_goes_round_a_wall_and_never_through_it():
    free = np.ones((200, 200), bool)
    free[:120, 100] = False
    assert shortest_way(free, (0, 10), (0, 190)) == pytest.approx(300, rel=6e-3)
    free[:, 100] = False
    assert shortest_way(free, (0, 10), (0, 190)) == math.inf


def test_a_lower_bound_knows_the_body_the_tolerance_and_the_top_speed():
    plan = FloorPlan(12.4, 2.4, 0.05)
    route = across("corridor", plan, "diff")
    assert least_seconds(route) == pytest.approx((10 - GOAL_TOLERANCE) / 1.2)
    plan.paint(6, 0, 6.5, 1.05, True)
    plan.paint(6, 1.35, 6.5, 2.4, True)
    assert least_seconds(route) == math.inf


def test_a_maze_has_a_way_through_and_a_larger_office_extends_a_smaller():
    route = across("maze", maze(5, 5, 4, 2, 0.1), "diff")
    assert route.distance() < 1.2 * least_seconds(route) < math.inf
    small, large = (office(5, n, n, 6, 0.1).occupied[:115, :115] for n in (2, 3))
    assert (small == large).all()


def test_the_daemon_takes_every_generated_problem(api):
    routes = [route.problem() for route in held_back.routes()]
    cars = [problem for problem, _ in car_problems()]
    for problem in [*routes, *cars, shelves(1), *textbook_problems()]:
        stored = body_of(api.post("/v1/problems", json=problem.document), 201)
        api.delete(f"/v1/problems/{stored['id']}")


def test_every_timed_request_has_a_new_scene_and_only_some_a_new_robot():
    problem = {
        "system": {"urdf": '<sphere radius="0.08"/>'},
        "moveit": {"scene": "dimensions: [0.14, 0.03]"},
    }
    known = [each for seed in (1, 2) for each in manipulators.known_robot(problem, seed)]
    new = [manipulators.new_robot(problem, seed)[1] for seed in (1, 2)]
    assert len({each["moveit"]["scene"] for each in known + new}) == 6
    assert len({each["system"]["urdf"] for each in known}) == 1
    assert len({each["system"]["urdf"] for each in known + new}) == 3


def test_the_shortest_curve_may_end_anywhere_on_the_goals_surface():
    for problem, _ in list(car_problems())[:6]:
        robot, goal = read_robot(problem.document["system"]), problem.document["goal"]
        rim = np.array(rim_of_goal(problem.document))
        assert robot.distance(rim, np.array(goal["state"])) == pytest.approx(goal["tolerance"])
        assert np.ptp(rim[:, :2], axis=0) == pytest.approx(2 * goal["tolerance"])


def test_growth_is_the_power_of_the_size():
    assert exponent([1, 2, 8], [3, 12, 192]) == "2.00"
    assert exponent([1, 2], [3, math.inf]) == "unsolved"


def test_the_double_pendulum_keeps_its_energy_on_a_cart_at_rest():
    def energy(state):
        _, p, q, _, dp, dq = state
        kinetic = 0.5**2 * (dp**2 + dq**2 / 2 + dp * dq * math.cos(p - q))
        return kinetic + 9.81 * 0.5 * (2 * math.cos(p) + math.cos(q))

    robot = read_robot(double_pendulum_on_cart().document["system"])
    state = first = np.array([0, 1, 2.5, 0, 0, 0])
    for _ in range(500):
        state = robot.advance(state, np.zeros(1), 0.002)
    assert abs(state - first).max() > 1
    assert energy(state) == pytest.approx(energy(first), abs=1e-5)


def ipopt(problem, **settings):
    request = {"problem": problem, "planner": {"intervals": 20, **settings}}
    return plan_with_ipopt(request | {"budget": {"seconds": 200}})


def rest_to_rest(cost="", **more):
    states = {
        "x": ({}, "v", 0, (1, 1.5)),
        "v": ({}, "u", 0, (0, 0)),
        "t": ({"max": 4}, "1", 0, (None, None)),
    }
    return typed("mass", states, {"u": (-1, 1)}, cost, **more).document


@pytest.mark.parametrize(
    ("problem", "optimum"),
    [
        (rest_to_rest(), 2),
        (rest_to_rest(constraints=["v <= limit"], parameters={"limit": 0.5}), 2.5),
        (rest_to_rest("abs(u)"), 4 - math.sqrt(12)),
    ],
    ids=["least time", "a speed limit", "least fuel"],
)
def test_ipopt_finds_the_known_optimum(problem, optimum):
    (found,) = ipopt(problem)["improvements"]
    assert found["cost"] == pytest.approx(optimum, rel=0.01)


def test_ipopt_turns_the_short_way_to_the_rim_of_a_ball_unless_its_guess_goes_the_long_way():
    problem = typed("wheel", {"a": ({"angle": True}, "u", 3, (0, 0))}, {"u": (-1, 1)}).document
    problem["goal"] = {"state": [-3], "tolerance": 0.1}
    assert ipopt(problem)["improvements"][0]["cost"] == pytest.approx(math.tau - 6.1, rel=1e-3)
    guess = {"step": 0.5, "controls": [[-0.5]], "durations": [12], "duration": 12}
    assert ipopt(problem, guess=guess)["improvements"][0]["cost"] == pytest.approx(5.9, rel=1e-3)


def test_ipopt_says_when_it_has_no_answer():
    too_slow = ipopt(rest_to_rest(constraints=["v <= 0.1"]))
    assert too_slow["improvements"] == []
    assert "infeasible" in too_slow["stats"]["outcome"]
    assert ipopt(rest_to_rest(integrator="euler"))["stats"]["outcome"].startswith("not tried")
