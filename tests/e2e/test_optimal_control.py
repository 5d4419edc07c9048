"""Problems of optimal control, typed in their natural units with no guess, weights or step."""

from math import pi, radians

import pytest
from refereed import until_cost
from samples import warned


def equations(states, controls, derivatives, **more):
    def declare(variables):
        return [{"name": name} | fields for name, fields in variables.items()]

    declared = {"states": declare(states), "controls": declare(controls)}
    return {"type": "equations", "derivatives": derivatives} | declared | more


def within(low, high):
    return {"min": low, "max": high}


def test_a_weak_pendulum_is_pumped_up_in_many_accurate_swings(api):
    """Each swing of a second or more adds about 0.1 rad, and the best takes 21.4 s."""
    system = equations(
        {"angle": {"angle": True}, "speed": {}},
        {"torque": within(-0.5, 0.5)},
        {"angle": "speed", "speed": "torque - 9.81 * sin(angle)"},
    )
    problem = {"system": system, "start": [0, 0], "goal": {"state": [pi, 0], "tolerance": 0.05}}
    job = api.plan(until_cost(problem, 21.9, 30_000))
    assert 21 < job["cost"] <= 21.9
    assert job["best"]["step"] == 0.02
    assert warned(job) == {}


def test_least_fuel_comes_near_to_a_hohmann_transfer(api):
    """Two impulses take 0.1816 to the very centre of the goal, and a little less to its edge."""
    system = equations(
        {"r": {}, "u": {}, "v": {}, "t": within(0, 12)},
        {"outwards": within(-0.05, 0.05), "forwards": within(-0.05, 0.05)},
        {"r": "u", "u": "v^2 / r - 1 / r^2 + outwards", "v": "forwards - u * v / r", "t": "1"},
    )
    problem = {
        "system": system,
        "start": [1, 0, 1, 0],
        "goal": within([1.495, -0.002, 0.8145, None], [1.505, 0.002, 0.8185, None]),
        "cost": {"type": "expression", "expression": "hypot(outwards, forwards)"},
    }
    assert 0.175 < api.plan(until_cost(problem, 0.179, 30_000))["cost"] <= 0.179


@pytest.mark.large
def test_a_hopper_is_pumped_although_its_force_jumps(api):
    """Pushing whenever it rises takes 6.01 s, and one more hop would take over 0.7 s longer."""
    system = equations(
        {"z": within(0.5, 3), "v": {}},
        {"push": within(0, 300)},
        {"z": "v", "v": "if(z < 1, 2000 * (1 - z) - 3 * v + push / 10, 0) - 9.81"},
    )
    problem = {"system": system, "start": [1.2, 0], "goal": within([2, None], [None, None])}
    assert 5.9 < api.plan(until_cost(problem, 6.1, 100_000))["cost"] <= 6.1


def reentry(altitude):
    """After the shuttle in Betts, "Practical Methods for Optimal Control", 2010; in feet."""
    system = equations(
        {"h": altitude, "latitude": {}, "v": {}, "climb": {}, "heading": {}},
        {"attack": within(-90, 90), "bank": within(radians(-89), radians(1))},
        {
            "h": "v * sin(climb)",
            "latitude": "v / r * cos(climb) * cos(heading)",
            "v": "-drag - g * sin(climb)",
            "climb": "lift / v * cos(bank) + cos(climb) * (v / r - g / v)",
            "heading": "lift * sin(bank) / (v * cos(climb))"
            " + v / r * cos(climb) * sin(heading) * tan(latitude)",
        },
        definitions={
            "r": "20902900 + h",
            "g": "1.4076539e16 / r^2",
            "pressure": "0.001189 * exp(-h / 23800) * v^2 * 2690 / 6309",
            "lift": "pressure * (0.029244 * attack - 0.20704)",
            "drag": "pressure * (0.07854 - 0.0061592 * attack + 0.000621408 * attack^2)",
        },
    )
    goal = within(
        [79_500, radians(30), 2475, radians(-5.5), None], [80_500, None, 2525, radians(-4.5), None]
    )
    return {"system": system, "start": [260_000, 0, 25_600, radians(-1), pi / 2], "goal": goal}


@pytest.mark.parametrize("altitude", [{"min": 0}, {}], ids=["above the ground", "unbounded"])
def test_a_reentry_in_feet_is_solved(api, altitude):
    """The least time is about 1,380 s. Trials that dive underground must not set the step."""
    job = api.plan(until_cost(reentry(altitude), 1500, 100_000))
    assert 1350 < job["cost"] <= 1500
    assert job["best"]["step"] >= 0.2
