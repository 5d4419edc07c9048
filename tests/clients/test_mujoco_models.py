"""`Simulator.from_mujoco`, judged by replays in a MuJoCo that the planner never sees."""

import copy
import math
import pickle
import re
from importlib import import_module
from importlib.resources import files

import mabrrt
import mujoco
import numpy as np
import pytest
from contract import REPOSITORY

GYMNASIUM = sorted((files("gymnasium") / "envs/mujoco/assets").glob("*.xml"))

PUCK = """
<mujoco>
  <option timestep="0.01" integrator="{integrator}"/>
  <worldbody>
    <geom name="post" type="cylinder" size="0.2 0.2"/>
    <geom name="shadow" size="0.1" pos="0 2 0" contype="0" conaffinity="0"/>
    <body name="puck">
      <joint name="x" type="slide" axis="1 0 0" damping="1"/>
      <joint name="y" type="slide" axis="0 1 0" damping="1"/>
      <geom size="0.1" mass="1" solref="-20000 0"/>
    </body>
  </worldbody>
  <actuator><motor joint="x" ctrlrange="-2 2"/><motor joint="y" ctrlrange="-2 2"/></actuator>
  <keyframe><key name="left" qpos="-0.8 0"/></keyframe>
</mujoco>
"""

ODDITIES = """
<mujoco>
  <option timestep="0.01"/>
  <worldbody>
    <body name="upper arm/1">
      <joint type="ball" damping="0.1"/><geom size="0.1" pos="0 0 -0.3"/>
      <body pos="0 0 -0.6">
        <joint name="2nd" axis="0 1 0"/><joint name="pi" axis="1 0 0" stiffness="1"/>
        <geom size="0.1" pos="0 0 -0.2"/>
      </body>
    </body>
  </worldbody>
  <actuator>
    <general name="2nd" joint="2nd" dyntype="filter" dynprm="0.1" ctrlrange="-9 9"/>
    <motor name="größe" joint="pi"/>
  </actuator>
</mujoco>
"""


def puck(integrator="Euler"):
    return mujoco.MjModel.from_xml_string(PUCK.format(integrator=integrator))


def replay(model, result, resets_solver=True):
    """The state after each of MuJoCo's own steps."""
    data = mujoco.MjData(model)
    data.qpos, data.qvel, data.act = np.split(result.states[0], [model.nq, model.nq + model.nv])
    states = []
    for control in result.controls:
        data.ctrl = control
        if resets_solver:
            data.qacc_warmstart = 0
        for _ in range(round(result.step / model.opt.timestep)):
            mujoco.mj_step(model, data)
            states.append(np.concatenate([data.qpos, data.qvel, data.act]))
    return np.array(states)


def plan_to_where_a_control_leads(system, control):
    start = end = system.state()
    for _ in range(2):
        end = system.advance(end[None], np.array([control]))[0]
    moved = np.abs(end - start).argmax()
    halfway = (start[moved] + end[moved]) / 2
    side = (halfway, None) if end[moved] > start[moved] else (None, halfway)
    goal = system.goal(**{system.state_names[moved]: side})
    problem = {"system": system, "start": start, "goal": goal}
    return mabrrt.plan(problem, solutions=1, steps=20_000, seed=1, workers=1)


@pytest.mark.parametrize("file", GYMNASIUM, ids=lambda file: file.stem)
def test_gymnasiums_models_plan_and_replay(file):
    model = mujoco.MjModel.from_xml_path(str(file))
    if file.stem.startswith("humanoid"):
        with pytest.raises(mabrrt.InvalidInput, match="has 47 numbers"):
            mabrrt.Simulator.from_mujoco(model, step=0.03)
        return
    system = mabrrt.Simulator.from_mujoco(model, step=2 * model.opt.timestep)
    result = plan_to_where_a_control_leads(system, model.actuator_ctrlrange[:, 1] / 2)
    np.testing.assert_array_equal(replay(model, result)[-1], result.states[-1])
    np.testing.assert_allclose(replay(model, result, False)[-1], result.states[-1], atol=1e-4)


def test_ball_joints_activations_and_any_names():
    model = mujoco.MjModel.from_xml_string(ODDITIES)
    with pytest.raises(mabrrt.InvalidInput, match=r'no ctrlrange.*"gr__e"'):
        mabrrt.Simulator.from_mujoco(model, step=0.05)
    system = mabrrt.Simulator.from_mujoco(model, step=0.05, limits={"gr__e": (-1, 1)})
    assert system.state_names[3:6] == ["upper_arm_1_qz", "_2nd", "pi_2"]
    assert system.state_names[-1] == "_2nd_ctrl_act"
    assert [state["name"] for state in system.states if "angle" in state] == ["_2nd"]
    result = plan_to_where_a_control_leads(system, [5, 1])
    np.testing.assert_array_equal(replay(model, result)[-1], result.states[-1])


def crossing(model, **options):
    system = mabrrt.Simulator.from_mujoco(model, step=0.1, **options)
    goal = system.goal(x=(0.6, 0.9), y=(-0.1, 0.1))
    return {"system": system, "start": system.state("left"), "goal": goal}


@pytest.mark.parametrize("contact", [("puck", "post"), "post"])
def test_a_plan_makes_no_forbidden_contact(contact):
    problem = crossing(puck(), forbidden_contacts=[contact])
    result = mabrrt.plan(problem, solutions=3, steps=20_000, seed=1, workers=1)
    assert np.hypot(*replay(puck(), result)[:, :2].T).min() >= 0.3
    with pytest.raises(mabrrt.InvalidInput, match="start"):
        mabrrt.plan(problem | {"start": problem["system"].state(x=-0.25)}, steps=10)


@pytest.mark.parametrize("integrator", ["Euler", "RK4"])
def test_a_bounce_within_a_step_is_a_contact(integrator):
    start, control = np.array([[-0.33, 0, 1, 0]]), np.zeros((1, 2))
    bounced = crossing(puck(integrator))["system"].advance(start, control)
    system = crossing(puck(integrator), forbidden_contacts=["post"])["system"]
    assert bounced[0, 2] < 0 and system.valid(bounced)[0]
    assert not system.valid(system.advance(start, control))[0]


def test_the_controller_brings_a_heavier_puck_to_its_goal():
    problem = crossing(puck(), forbidden_contacts=["post"], control_reserve=0.2)
    result = mabrrt.plan(problem, solutions=3, steps=20_000, seed=1, workers=1)
    assert np.abs(result.controls).max() <= 1.6
    system, controller, model = problem["system"], result.controller(), puck()
    model.body("puck").mass *= 1.05
    data = mujoco.MjData(model)
    system.set_state(data, problem["start"])
    while data.time < result.duration + 4:
        data.ctrl = controller(data.time, system.state(data))
        mujoco.mj_step(model, data)
    assert 0.6 < data.qpos[0] < 0.9 and abs(data.qpos[1]) < 0.1 and np.abs(data.qvel).max() < 0.05


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda it: pickle.loads(pickle.dumps(it))])
def test_a_problem_can_be_copied_or_sent_to_another_process(duplicate):
    problem = crossing(puck(), forbidden_contacts=["post"])
    first, second = (
        mabrrt.plan(each, solutions=1, steps=20_000, seed=1, workers=1)
        for each in (problem, duplicate(problem))
    )
    np.testing.assert_array_equal(first.states, second.states)


def test_the_users_valid_has_the_same_rules_beside_forbidden_contacts():
    def verdicts(valid):
        system = crossing(puck(), forbidden_contacts=["post"], valid=valid)["system"]
        return system.valid(np.array([[-1.0, 0, 0, 0], [0.1, 0, 0, 0], [1, 0, 0, 0]])).tolist()

    assert verdicts(lambda states: 1.0 * (states[:, :1] > 0)) == [False, False, True]
    with pytest.raises(mabrrt.InvalidInput, match="must return booleans"):
        verdicts(lambda states: np.full(len(states), 2))


def test_an_infinite_side_is_free_and_another_models_data_is_refused():
    system = crossing(puck(), limits={"x": (-math.inf, 2)})["system"]
    assert system.states[0] == {"name": "x", "max": 2}
    assert system.goal(y=(1, math.inf)) == system.goal(y=(1, None))
    with pytest.raises(mabrrt.InvalidInput, match="has 0 numbers"):
        system.state(mujoco.MjData(mujoco.MjModel.from_xml_string("<mujoco/>")))


def test_a_state_that_is_not_finite_fails_its_row_alone():
    system = crossing(puck())["system"]
    ends = system.advance(np.array([[math.nan, 0, 0, 0], [1, 0, 0, 0]]), np.zeros((2, 2)))
    assert np.isnan(ends[0]).all() and ends[1].tolist() == [1, 0, 0, 0]


def test_a_step_is_rounded_to_the_models_own_with_a_warning():
    with pytest.warns(mabrrt.PlanWarning, match="0.03 s") as caught:
        assert mabrrt.Simulator.from_mujoco(puck(), step=0.033).step == 0.03
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"forbidden_contacts": [("puck", "posts")]}, 'did you mean "post"'),
        ({"forbidden_contacts": [("puck", "shadow")]}, "never tests"),
        ({"forbidden_contacts": [("puck", "post", "shadow")]}, "a pair"),
        ({"limits": {"z": (0, 1)}}, 'no state or control is named "z"'),
        ({"limits": {"x": 1}}, "limits/x: must be a pair"),
        ({"step": 0}, "above 0"),
        ({"model": "puck.xml"}, "MjModel"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(mabrrt.InvalidInput, match=message):
        mabrrt.Simulator.from_mujoco(**{"model": puck(), "step": 0.1} | options)


def test_the_manuals_example():
    code = re.search(r"```python\n(.*?)```", (REPOSITORY / "docs/mujoco.md").read_text(), re.S)
    exec(code[1].replace("seconds=2", "solutions=1, steps=50_000, seed=1, workers=1"), {})


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_free_box_is_pushed_past_a_pillar(monkeypatch, seed):
    monkeypatch.syspath_prepend(REPOSITORY / "clients/python/examples")
    push = import_module("push")
    problem = push.push_problem()
    result = mabrrt.plan(problem, solutions=1, steps=50_000, seed=seed, workers=1)
    positions = push.play(problem, result.controls)
    assert push.has_arrived(positions[-1])
    assert np.hypot(*positions[:, :2].T).min() > 0.18
    assert np.hypot(*positions[:, 7:].T).min() > 0.11
    if seed == 1:
        push.animate(positions[:10], "push.gif")


def test_a_push_that_is_planned_on_an_ensemble_arrives_in_mujoco(monkeypatch, capsys):
    monkeypatch.syspath_prepend(REPOSITORY / "clients/python/examples")
    import_module("learned_push").main("3")
    assert capsys.readouterr().out.count("arrived") >= 2
