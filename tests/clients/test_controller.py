"""Feedback along a plan, and the reserve that it needs. The true robots are integrated here."""

import math
import re

import mabrrt
import numpy as np
import pytest
from arm_samples import accelerating_crane, crane
from contract import REPOSITORY
from harness import BINARY, body_of, faults_of
from samples import box, changed, point, solved_at_once, swing, unicycle
from scipy.spatial.transform import Rotation

TICK = 0.02

CART_POLE = {
    "system": {
        "type": "equations",
        "step": 0.02,
        "states": [
            {"name": "x", "min": -2, "max": 2},
            {"name": "theta", "angle": True},
            {"name": "v"},
            {"name": "omega"},
        ],
        "controls": [{"name": "force", "min": -10, "max": 10}],
        "definitions": {
            "a": "(force + 0.2 * sin(theta) * (0.5 * omega^2 + 9.81 * cos(theta)))"
            " / (1 + 0.2 * sin(theta)^2)"
        },
        "derivatives": {
            "x": "v",
            "theta": "omega",
            "v": "a",
            "omega": "-(a * cos(theta) + 9.81 * sin(theta)) / 0.5",
        },
    },
    "start": [0, 0, 0, 0],
    "goal": {"state": [0, math.pi, 0, 0], "tolerance": 0.2},
}

# Two rods of 1 kg and 1 m, with a motor at the shoulder. It can balance only very near the top.
PENDUBOT = {
    "system": {
        "type": "equations",
        "step": 0.02,
        "states": [
            {"name": "a", "angle": True},
            {"name": "b", "angle": True},
            {"name": "wa", "weight": 0.3},
            {"name": "wb", "weight": 0.3},
        ],
        "controls": [{"name": "u", "min": -10, "max": 10}],
        "definitions": {
            "inner": "5 / 3 + cos(b)",
            "cross": "1 / 3 + cos(b) / 2",
            "size": "inner / 3 - cross^2",
            "shoulder": "u + sin(b) * wb * (wa + wb / 2) - 4.905 * (3 * sin(a) + sin(a + b))",
            "elbow": "-sin(b) * wa^2 / 2 - 4.905 * sin(a + b)",
        },
        "derivatives": {
            "a": "wa",
            "b": "wb",
            "wa": "(shoulder / 3 - cross * elbow) / size",
            "wb": "(inner * elbow - cross * shoulder) / size",
        },
    },
    "start": [0, 0, 0, 0],
    "goal": {"state": [math.pi, 0, 0, 0], "tolerance": 0.002},
}


def pendulum(state, control, mass, _):
    theta, omega = state
    return np.array([omega, (control[0] - 0.1 * omega) / mass - 9.81 * math.sin(theta)])


def cart_pole(state, control, cart, pole):
    _, theta, v, omega = state
    sin, cos, bob = math.sin(theta), math.cos(theta), 0.2 * pole
    a = (control[0] + bob * sin * (0.5 * omega**2 + 9.81 * cos)) / (cart + bob * sin**2)
    return np.array([v, omega, a, -(a * cos + 9.81 * sin) / 0.5])


def pendubot(state, control, upper, lower):
    a, b, wa, wb = state
    inner, cross = upper / 3 + lower * (4 / 3 + math.cos(b)), lower * (1 / 3 + math.cos(b) / 2)
    swing, weight = lower * math.sin(b) / 2, lower * 4.905 * math.sin(a + b)
    shoulder = control[0] + swing * wb * (2 * wa + wb) - (upper / 2 + lower) * 9.81 * math.sin(a)
    torques = shoulder - weight, -swing * wa**2 - weight
    return np.array([wa, wb, *np.linalg.solve([[inner, cross], [cross, lower / 3]], torques)])


def reserving(problem, share=0.2):
    return changed(problem, "/system/control_reserve", share)


def trace(derivative, policy, start, seconds, tick=TICK):
    """Holds each control for a tick, by RK4."""
    states = [np.array(start, float)]
    for index in range(round(seconds / tick)):
        state = states[-1]
        control = policy(index * tick, state)
        k1 = derivative(state, control)
        k2 = derivative(state + tick / 2 * k1, control)
        k3 = derivative(state + tick / 2 * k2, control)
        k4 = derivative(state + tick * k3, control)
        states.append(state + tick / 6 * (k1 + 2 * k2 + 2 * k3 + k4))
    return np.array(states)


def follow(*arguments):
    return trace(*arguments)[-1]


def arrives(client, name, seed):
    """With feedback and without. It has to follow the plan up, and then to stay up."""
    problem, derivative, angle, tolerance = {
        "pendulum": (client.example("pendulum-swing-up"), pendulum, 0, 0.1),
        "cart-pole": (CART_POLE, cart_pole, 1, 0.2),
        "pendubot": (PENDUBOT, pendubot, 0, 0.2),
    }[name]
    result = client.plan(reserving(problem), steps=1_000_000, seed=seed, workers=1)
    masses = (1.05, 0.95)[seed % 2], (1.05, 0.95)[seed // 2 % 2]
    angles = [i for i, state in enumerate(problem["system"]["states"]) if state.get("angle")]
    end = round(result.duration / TICK)

    def errors(policy, seconds):
        """From the goal, at each tick."""
        states = trace(lambda *now: derivative(*now, *masses), policy, problem["start"], seconds)
        away = states - problem["goal"]["state"]
        away[:, angles] = np.angle(np.exp(1j * away[:, angles]))
        return np.abs(away)

    held = errors(result.controller(), result.duration + 3)[end:]
    played = errors(lambda time, _: result.sample(time).controls, result.duration)[end]
    is_held = held[:, angle].max() < 0.25 and held[round(2 / TICK) :].sum(1).max() < tolerance
    return is_held, played[angle] < 0.25 and np.linalg.norm(played) < 2 * tolerance


@pytest.mark.filterwarnings("ignore:.*step is too coarse")
@pytest.mark.parametrize("name", ["pendulum", "cart-pole", "pendubot"])
def test_a_swing_up_arrives_on_masses_that_are_off(client, name):
    with_feedback, without = np.sum([arrives(client, name, seed) for seed in range(11)], axis=0)
    assert with_feedback >= (9 if name == "pendubot" else 10) and without <= 2


@pytest.fixture(scope="module")
def with_plugins():
    with mabrrt.local_daemon(plugins=BINARY.parent / "plugins") as client:
        yield client


@pytest.mark.parametrize(
    "name", ["unicycle-parking", "pendulum-swing-up", "learned-car", "plugin-boat", "arm", "arm2"]
)
def test_every_kind_of_robot_plans_within_the_reserve_and_corrects_beyond_it(with_plugins, name):
    arms = {"arm": crane(), "arm2": accelerating_crane()}
    problem = arms.get(name) or with_plugins.example(name)
    result = with_plugins.plan(reserving(problem), iterations=3000, seed=1, workers=1)
    controller = result.controller()
    low, high = controller.control_min, controller.control_max
    assert (np.ptp(result.controls, axis=0) <= 0.8 * (high - low) + 1e-12).all()
    assert with_plugins.check(reserving(problem), result).valid
    assert with_plugins.check(problem, result).valid

    on_plan = [controller(*each) for each in zip(result.times, result.states, strict=True)]
    np.testing.assert_allclose(on_plan[:-1], result.controls, atol=1e-9)
    errors = np.random.default_rng(0).normal(size=(200, len(result.state_names)))
    errors *= 30 * controller.state_scales
    far = np.array([controller(0, result.states[0] + error) for error in errors])
    np.testing.assert_array_equal([far.min(axis=0), far.max(axis=0)], [low, high])


@pytest.mark.parametrize("accelerates", [False, True])
def test_an_arm_with_weak_motors_comes_to_rest_in_its_goal(client, accelerates):
    problem = accelerating_crane() if accelerates else crane()
    result = client.plan(reserving(problem), iterations=1000, seed=1)

    def truth(state, control):
        return np.append(state[3:], 0.9 * control)

    start = result.states[0] + 0.03
    end = follow(truth, result.controller(), start, result.duration + 2, result.step)
    assert np.linalg.norm(end[:3] - problem["goal"]["state"]) < 0.18
    assert np.abs(end[3:]).sum() < 0.01


def test_a_simulator_takes_a_reserve_and_its_exception_reaches_the_caller():
    is_broken = False

    def lift(states, thrusts):
        if is_broken and len(states) > 1:
            raise KeyError("no batches")
        return states + 0.05 * np.stack([states[:, 1], thrusts[:, 0] - 10], axis=1)

    system = mabrrt.Simulator(
        lift,
        step=0.05,
        states=[{"name": "height"}, {"name": "speed"}],
        controls=[{"name": "thrust", "min": 0, "max": 12}],
        control_reserve=0.2,
    )
    problem = {"system": system, "start": [0, 0], "goal": {"state": [2, 0], "tolerance": 0.2}}
    result = mabrrt.plan(problem, steps=100_000, seed=1, workers=1)
    assert result.controls.min() > 2 - 1e-6 and 11.5 < result.controls.max() < 11.6 + 1e-6

    controller, state = result.controller(), np.zeros((1, 2))
    for index in range(len(result.controls) + 40):
        state = lift(state, controller(0.05 * index, state[0])[None] / 1.02)
    assert state[0] == pytest.approx([2, 0], abs=0.1)
    is_broken = True
    with pytest.raises(KeyError, match="no batches"):
        result.controller()


def test_a_car_that_starts_to_one_side_comes_back_to_its_plan(client):
    result = client.plan(reserving(unicycle()), iterations=1000, seed=1)

    def truth(state, control):
        return np.array([control[0] * np.cos(state[2]), control[0] * np.sin(state[2]), control[1]])

    start = np.add(result.states[0], [0, 0.1, math.tau + 0.1])
    end = follow(truth, result.controller(), start, result.duration, 0.05)
    assert np.linalg.norm(end[:2] - result.states[-1, :2]) < 0.02


def test_a_heavy_quadrotor_hovers_at_its_goal_whatever_its_quaternions_sign(client):
    problem = reserving(client.example("quadrotor-window"))
    result = client.plan(problem, solutions=1, steps=30_000_000, seed=1, workers=1)
    controller = result.controller()

    def truth(state, control):
        vector, scalar, spin = state[3:6], state[6], state[10:]
        turn = np.append(scalar * spin + np.cross(vector, spin), -vector @ spin) / 2
        thrust = Rotation.from_quat(state[3:7]).apply([0, 0, 9.81 * control[0] / 1.05])
        return np.concatenate([state[7:10], turn, thrust - [0, 0, 9.81], 19 * control[1:]])

    start = result.states[0] * np.repeat([1, -1, 1], [3, 4, 6])
    end = follow(truth, controller, start, result.duration + 3, result.step)
    assert controller.can_rest
    assert np.linalg.norm(end[:3] - problem["goal"]["state"][:3]) < 0.15
    assert np.linalg.norm(end[7:]) < 0.05


@pytest.mark.parametrize(
    ("system", "start", "low", "high"),
    [
        ({"type": "unicycle1_v0"}, [2, 1, 0], -0.4, 0.4),
        ({"type": "unicycle1_v0", "parameters": {"min_vel": 0}}, [2, 1, 0], 0, 0.4),
        ({"type": "unicycle1_v0", "parameters": {"min_vel": -0.1}}, [2, 1, 1], -0.08, 0.4),
        ({"type": "unicycle1_v1"}, [2, 1, 0], 0.25, 0.45),
        ({"type": "quad2d_v0"}, [2, 1, 0.3, 0.1, 0, 0], 0.2, 1.24),
        ({"type": "quad3d_v0"}, [2, 1, 1, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0], 0.2, 1.24),
    ],
)
def test_a_range_shrinks_towards_rest(client, system, start, low, high):
    size = 3 if "3d" in system["type"] else 2
    problem = {"system": system, "world": {"min": [0] * size, "max": [4] * size}, "start": start}
    problem["goal"] = {"state": start, "tolerance": 0.1}
    step = client.plan(problem, iterations=1).step
    too_much = {"states": [start] * 2, "controls": [[high + 0.01] * (2 * size - 2)]}
    verdict = client.check(reserving(problem), too_much | {"durations": [step]})
    bounds = re.search(r"bounds of (\S+) to (\S+) under control_reserve", verdict.violation.detail)
    assert [float(bound) for bound in bounds.groups()] == pytest.approx([low, high], abs=1e-6)


def test_the_reserve_holds_in_a_stored_problem_with_experience_and_a_patch(client):
    stored = client.store(reserving(point(), 0.5))
    quick = client.plan(point(), iterations=300, seed=1)
    assert not client.check(stored, quick).valid
    patch = {"obstacles": [box([0.5, 0.5], [0.1, 0.2])]}
    for options in {"warm_start": quick}, {"experience": True}, {"world_patch": patch}:
        result = client.plan(stored, iterations=300, seed=1, **options)
        assert 0.49 < np.abs(result.controls).max() <= 0.5
        assert result.controller().control_max.tolist() == [1, 1]


@pytest.mark.parametrize("share", [-0.1, 1, "much"])
def test_a_reserve_that_is_no_share_is_refused(client, share):
    with pytest.raises(mabrrt.InvalidInput) as refusal:
        client.plan(reserving(point(), share), iterations=1)
    assert refusal.value.field.endswith("/system/control_reserve")


def test_the_resting_point_is_inside_the_goal_but_not_in_an_obstacle(client):
    free = client.plan(point(), iterations=300, seed=1).controller()
    assert free.rest_state == pytest.approx([0.9, 0.5])
    assert free(math.inf, free.rest_state) == pytest.approx([0, 0])
    result = client.plan(point(box([0.9, 0.5], [0.02, 0.02])), iterations=300, seed=1)
    assert result.controller().rest_state == pytest.approx(result.states[-1])


def test_a_robot_that_cannot_stop_says_so(client):
    result = client.plan(unicycle(system={"type": "unicycle1_v1"}), iterations=1000, seed=1)
    assert not result.controller().can_rest


def test_a_plan_of_no_steps_holds_the_robot(client):
    controller = client.plan(solved_at_once(), iterations=1).controller()
    assert controller(0, [0.89, 0.5])[0] > 0


def test_scales_set_the_firmness_and_bad_input_is_named(client):
    result = client.plan(swing(), iterations=1000, seed=1)
    usual = result.controller()
    firmness = np.abs(usual.gains).sum()
    assert np.abs(result.controller(state_scales=usual.state_scales / 3).gains).sum() > firmness
    assert np.abs(result.controller(control_scales=[0.4]).gains).sum() < firmness
    for scales in [1], [1, 0], [1, math.nan], [1] * 40, [], "firm":
        with pytest.raises(mabrrt.InvalidInput, match="state_scales"):
            result.controller(state_scales=scales)
    for time, state in (0, [0]), (0, [0, math.nan]), (math.nan, [0, 0]):
        with pytest.raises(mabrrt.InvalidInput):
            usual(time, state)
    with pytest.raises(mabrrt.NoSolution):
        client.plan(reserving(swing(), 0.99), iterations=1).controller()


def test_the_route_keeps_to_the_openapi_file(api, client):
    path = f"/v1/jobs/{client.plan(swing(), iterations=1000, seed=1).id}/controller"
    reply = body_of(api.get(path, params={"state_scales": "0.1,2"}), 200)
    assert reply["state_scales"] == [0.1, 2]
    assert np.shape(reply["gains"]) == (len(reply["plan"]["controls"]), 1, 2)
    assert faults_of(api.get(path, params={"control_scales": "1,"}))


def test_the_manuals_example(api):
    code = re.search(r"```python\n(.*?)```", (REPOSITORY / "docs/feedback.md").read_text(), re.S)
    exec(code[1].replace("seconds=0.5", "iterations=3000, seed=1"), {})
