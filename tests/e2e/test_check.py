"""POST /v1/check."""

import numpy
import pytest
from harness import body_of, faults_of
from samples import box, point

# Two edges of 0.4 seconds each, from the start to the middle of the goal.
STRAIGHT = {
    "states": [[0.1, 0.5], [0.5, 0.5], [0.9, 0.5]],
    "controls": [[1, 0], [1, 0]],
    "durations": [0.4, 0.4],
}


def one_edge(end, control, duration):
    return {"states": [[0.1, 0.5], end], "controls": [control], "durations": [duration]}


def test_a_valid_trajectory_gets_its_cost(api):
    assert api.check(point(), STRAIGHT) == {
        "valid": True,
        "cost": pytest.approx(0.8),
        "duration": pytest.approx(0.8),
        "goal_distance": 0,
        "goal_index": 0,
        "integration_error": pytest.approx(0, abs=1e-12),
        "violation": None,
    }


FIELD = {"type": "reward_field", "background": 0.5}
STRIP = box([0.3, 0.5], [0.1, 1], reward=0)


@pytest.mark.parametrize(
    ("cost", "expected"),
    [
        ({"type": "length"}, 0.8),
        (FIELD, 0.4),
        (FIELD | {"regions": [STRIP]}, 0.45),
        (FIELD | {"regions": [STRIP, STRIP | {"reward": 1}]}, 0.35),
        (FIELD | {"regions": [STRIP], "quadrature": "endpoints"}, 0.4),
    ],
)
def test_each_cost_is_what_it_says(api, cost, expected):
    assert api.check(point(cost=cost), STRAIGHT)["cost"] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("problem", "trajectory", "violation", "edge"),
    [
        (point(start=[0.1, 0.4]), STRAIGHT, "start", 0),
        (point(), STRAIGHT | {"durations": [0.4, 0.41]}, "duration", 1),
        (point(), one_edge([0.9, 0.5], [2, 0], 0.4), "control_bounds", 0),
        (point(), one_edge([-0.1, 0.5], [-1, 0], 0.2), "state_bounds", 0),
        (point(box([0.72, 0.5], [1e-6, 1])), STRAIGHT, "collision", 1),
        (point(), STRAIGHT | {"controls": [[1, 0], [1, 0.1]]}, "dynamics", 1),
        (point(), one_edge([0.5, 0.5], [1, 0], 0.4), "goal", 1),
    ],
)
def test_the_first_violation_is_named(api, problem, trajectory, violation, edge):
    verdict = api.check(problem, trajectory)
    assert not verdict["valid"]
    assert (verdict["violation"]["type"], verdict["violation"]["edge"]) == (violation, edge)


@pytest.mark.parametrize(
    ("problem", "trajectory", "tolerance"),
    [
        (point(start=[0.1, 0.501]), STRAIGHT, "state"),
        (point(), one_edge([0.9008, 0.5], [1.001, 0], 0.8), "bounds"),
        (point(box([0.5, 0.6], [0.2, 0.202])), STRAIGHT, "collision"),
    ],
)
def test_a_tolerance_allows_so_much_and_no_more(api, problem, trajectory, tolerance):
    assert api.check(problem, trajectory, **{tolerance: 0.002})["valid"]
    assert not api.check(problem, trajectory, **{tolerance: 0.0005})["valid"]


def test_dynobench_solutions_may_have_times_and_a_wrapper(api):
    timed = {"states": STRAIGHT["states"], "actions": STRAIGHT["controls"], "times": [0, 0.4, 0.8]}
    for trajectory in (timed, {"result": timed}, {"result": [timed]}):
        assert api.check(point(), trajectory)["valid"]


def test_a_stored_problem_can_be_checked_against(api):
    problem_id = body_of(api.post("/v1/problems", json=point()), 201)["id"]
    reply = api.post("/v1/check", json={"problem_id": problem_id, "trajectory": STRAIGHT})
    assert body_of(reply, 200)["valid"]


@pytest.mark.parametrize(
    ("changes", "pointer"),
    [
        ({"trajectory": None}, "/trajectory"),
        ({"trajectory": STRAIGHT | {"durations": [0.4]}}, "/trajectory/durations"),
        ({"trajectory": STRAIGHT | {"states": [[0.1, 0.5]]}}, "/trajectory/states"),
        ({"trajectory": STRAIGHT | {"controls": [[1, 0], [1]]}}, "/trajectory/controls/1"),
        (
            {"trajectory": {"states": [[0, 0], [0, 0]], "actions": [[1, "x"]]}},
            "/trajectory/actions/0/1",
        ),
        ({"trajectory": STRAIGHT | {"durations": [0.4, 1e9]}}, "/trajectory"),
        ({"tolerances": {"state": -1}}, "/tolerances/state"),
    ],
)
def test_a_request_that_allows_no_verdict_names_its_fault(api, changes, pointer):
    request = {"problem": point(), "trajectory": STRAIGHT} | changes
    assert list(faults_of(api.post("/v1/check", json=request))) == [pointer]


def test_a_late_fault_is_found_in_any_trajectory_that_is_short_enough_to_check(api):
    """This one takes more than half of the work that a check may."""
    terms = " + ".join(f"x * {n + 2} / (y * y + {n + 1})" for n in range(8))
    system = {
        "type": "equations",
        "step": 0.01,
        "states": [{"name": "x", "max": 2999}, {"name": "y"}],
        "controls": [{"name": "u", "min": 0, "max": 1}],
        "derivatives": {"x": "u", "y": f"0.001 * ({terms}) * (u - 1)"},
    }
    problem = {"system": system, "start": [0, 0], "goal": {"state": [-5, 0], "tolerance": 0.1}}
    trajectory = {"states": [[0, 0], [3000, 0]], "controls": [[1]], "durations": [3000]}
    violation = api.check(problem, trajectory)["violation"]
    assert violation["type"] == "state_bounds"
    assert violation["time"] == pytest.approx(2999, abs=0.02)


def overshoot(force, step, start, states):
    """Of one step of x'' = force(x): a check of it, and the highest speed on its RK4 curve."""

    def after(seconds):
        def slope(share, towards):
            x, v = numpy.add(start, share * seconds * towards)
            return numpy.array([v, numpy.polyval(force, x)])

        first = slope(0, 0)
        second = slope(0.5, first)
        third = slope(0.5, second)
        return start + seconds / 6 * (first + 2 * second + 2 * third + slope(1, third))

    system = {
        "type": "equations",
        "step": step,
        "states": states,
        "controls": [{"name": "u", "min": -1, "max": 1}],
        "derivatives": {"x": "v", "v": "u + {} * x^3 + {} * x^2 + {} * x + {}".format(*force)},
    }
    problem = {"system": system, "start": start, "goal": {"state": [-1, -1], "tolerance": 0.01}}
    trajectory = {"states": [start, list(after(step))], "controls": [[0]], "durations": [step]}
    return problem, trajectory, max(after(t)[1] for t in numpy.linspace(0, step, 101))


@pytest.mark.parametrize(
    ("force", "step", "start", "reach"),
    [([0, 0, -10, 0.2], 0.6, [-0.535, 0.03], 2), ([-10, 0, 0, -0.5], 0.3, [-0.506, 0.81], 500)],
    ids=["a coarse step", "a model that diverges far away"],
)
def test_a_bound_holds_within_a_step(api, force, step, start, reach):
    states = [{"name": name, "min": -reach, "max": reach} for name in "xv"]
    problem, trajectory, highest = overshoot(force, step, start, states)
    states[1]["max"] = highest + 0.01
    assert api.check(problem, trajectory)["violation"]["type"] == "goal"
    states[1]["max"] = highest - 0.01
    assert trajectory["states"][1][1] < states[1]["max"]
    assert api.check(problem, trajectory)["violation"]["type"] == "state_bounds"
