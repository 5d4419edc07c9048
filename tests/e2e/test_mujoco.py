"""Plans of the MuJoCo plug-in are true in MuJoCo itself, or the model is refused.

Some need a newer MuJoCo than Debian's:
`make e2e MUJOCO=FOLDER PYTEST_FLAGS=tests/e2e/test_mujoco.py`.
"""

import math
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

import numpy
import pytest
from harness import BINARY, PATIENCE, Daemon, Json, faults_of
from numpy.testing import assert_allclose
from samples import until_solved
from scipy.spatial.transform import Rotation

TOOLS = BINARY.parent / "mujoco"
pytestmark = pytest.mark.skipif(not (TOOLS / "replay").exists(), reason="run make mujoco-tests")

MOTOR = '<motor name="drive" joint="wheel"/>'
BELT = '<tendon><fixed name="belt" {}><joint joint="{}" coef="1"/></fixed></tendon>'
CORD = '<tendon><spatial stiffness="0.1"><site site="post"/><site site="rim"/></spatial></tendon>'
GEARS = '<equality><joint joint1="{}" joint2="{}" polycoef="0 {} 0 0 0"/></equality>'
GENERAL = '<general name="drive" joint="wheel" {}/>'
HANDLE = """<worldbody><body name="handle" mocap="true" pos="0 1 0"><site name="grip"/></body>
</worldbody><tendon><spatial stiffness="0.1"><site site="grip"/><site site="rim"/></spatial>
</tendon>"""
ENGINE_PLUGIN = """<extension><plugin plugin="test.idle"/></extension>
<worldbody><body><plugin plugin="test.idle"/></body></worldbody>"""


def wheels(actuator: str = MOTOR, joint: str = "", more: str = "", name: str = "wheels") -> str:
    """A driven wheel and an idle one, on hinges without limits."""
    return f"""<mujoco model="{name}">
      <option timestep="0.01" gravity="0 0 0"/>
      <size nuserdata="1"/>
      <default><general ctrllimited="true" ctrlrange="-5 5"/></default>
      <worldbody>
        <site name="post" pos="1 0 0"/>
        <body>
          <joint name="wheel" damping="0.5" {joint}/><geom size="0.5" mass="2"/>
          <site name="rim" pos="0.5 0 0"/>
        </body>
        <body pos="3 0 0"><joint name="idler" damping="0.1"/><geom size="0.5" mass="1"/></body>
      </worldbody>
      {more}
      <actuator>{actuator}</actuator>
    </mujoco>"""


# Each model, and which of its hinges act the same after a whole turn.
PLANNED = {
    "motor": (wheels(), [0, 1]),
    "speed_servo": (wheels('<velocity name="drive" joint="wheel"/>'), [0, 1]),
    "cord": (wheels(more=CORD), [0, 1]),
    "mocap": (wheels(more=HANDLE), [0, 1]),
    "position_servo": (wheels('<position name="drive" joint="wheel" kp="2"/>'), [1]),
    "fading_gain": (wheels(GENERAL.format('gaintype="affine" gainprm="1 -0.1 0"')), [1]),
    "spring": (wheels(joint='stiffness="0.3"'), [1]),
    "sprung_belt": (wheels(more=BELT.format('stiffness="0.3"', "wheel")), [1]),
    "long_belt": (wheels(more=BELT.format('limited="true" range="-900 900"', "idler")), [0]),
    "belt_servo": (
        wheels('<position name="drive" tendon="belt"/>', more=BELT.format("", "wheel")),
        [1],
    ),
    "gears": (wheels(more=GEARS.format("idler", "wheel", 0.3)), []),
    "hidden_spring": (wheels(name="hidden_spring"), [1]),
    "errs_at_speed": (wheels(name="errs_at_speed"), [0, 1]),
    "cubic_spring": (wheels(joint='stiffness="0 0 0.01"'), [1]),
}

# Each model, and a part of the reason.
REFUSED = {
    "filter": (wheels(GENERAL.format('dyntype="filter"')), "actuator with a state"),
    "hidden_clock": (wheels(name="hidden_clock"), "depends on the time"),
    "hidden_delay": (wheels(name="hidden_delay"), "earlier steps"),
    "delay": (wheels(GENERAL.format('delay="0.05" nsample="6"')), "a delay"),
    "yielding": (wheels(joint='stiffness="1" springyield="50"'), "spring that yields"),
    "sleep": (wheels(more='<option><flag sleep="enable"/></option>'), "flag Sleep"),
    "two_inputs": (wheels('<pid name="drive" joint="wheel" input="pos vel"/>'), "one input"),
    "engine_plugin": (wheels(more=ENGINE_PLUGIN), "engine plug-in"),
}

# A ball on a free joint that pushes itself about, with a pendulum on a ball joint, and a thin post.
TUMBLER = """<mujoco>
  <option timestep="0.01" gravity="0 0 0"/>
  <default><general ctrllimited="true" ctrlrange="-1 1"/></default>
  <worldbody>
    <body name="post" pos="0.5 0 0"><geom type="box" size="0.005 0.1 1"/></body>
    <body name="hull">
      <freejoint name="hull"/><geom name="skin" size="0.1" mass="1"/>
      <body><joint name="1st link" type="ball" damping="0.001"/>
        <geom name="bob" pos="0 0 0.03" size="0.02" mass="0.1"/></body>
    </body>
  </worldbody>
  <actuator>
    <general joint="hull" gear="1 0 0 0 0 0"/>
    <general name="hull_x" joint="hull" gear="0 1 0 0 0 0"/>
  </actuator>
</mujoco>"""

OTHERS = {
    "tumbler": TUMBLER,
    "stop": wheels(joint='limited="true" range="0 90"'),
    "nameless": wheels('<motor joint="wheel"/><motor name="wheel" joint="wheel"/>').replace(
        'name="idler" ', ""
    ),
}

NOT_IN_EVERY_VERSION = {"cubic_spring", "delay", "yielding", "sleep", "two_inputs", "engine_plugin"}


@pytest.fixture(scope="module")
def folder(tmp_path_factory) -> Path:
    folder = tmp_path_factory.mktemp("plugins")
    shutil.copy(TOOLS / "surprising.so", folder / "mujoco.so")
    for name, (model, _) in (PLANNED | REFUSED).items():
        (folder / f"{name}.xml").write_text(model)
    for name, model in OTHERS.items():
        (folder / f"{name}.xml").write_text(model)
    return folder


@pytest.fixture(scope="module")
def daemon(folder) -> Iterator[Daemon]:
    with closing(Daemon("--plugins", str(folder), "--threads", "1")) as daemon:
        yield daemon


def replay(model: Path, numbers: list[float]) -> numpy.ndarray:
    text = " ".join(map(repr, numbers))
    run = subprocess.run(
        [TOOLS / "replay", model], input=text, capture_output=True, text=True, timeout=PATIENCE
    )
    if run.returncode and model.stem in NOT_IN_EVERY_VERSION:
        pytest.skip("this MuJoCo lacks the feature")
    assert run.returncode == 0, run.stderr
    return numpy.array([line.split() for line in run.stdout.splitlines()], float)


def past_half_a_turn(folder: Path, variant: str) -> Json:
    """The wheel has to cross pi. Skips the test if this MuJoCo cannot read the model."""
    replay(folder / f"{variant}.xml", [])
    return {
        "system": {"type": "plugin", "name": "mujoco", "variant": variant, "step": 0.05},
        "start": [2.5, 0.75, 0, 0],
        "goal": {"min": [4, None, None, None], "max": [4.4, None, None, None]},
    }


@pytest.mark.parametrize("variant", PLANNED)
def test_a_plan_is_what_mujoco_does(daemon, folder, variant):
    problem = past_half_a_turn(folder, variant)
    job = daemon.plan(until_solved(problem))
    best, periodic = job["best"], PLANNED[variant][1]
    edges = numpy.column_stack([best["durations"], best["controls"]])
    truth = replay(folder / f"{variant}.xml", problem["start"] + edges.ravel().tolist())
    errors = truth - best["states"][1:]
    errors[:, periodic] = (errors[:, periodic] + math.pi) % math.tau - math.pi
    assert_allclose(errors, 0, atol=1e-6)
    assert 4 - 1e-6 <= (truth[-1, 0] % math.tau if 0 in periodic else truth[-1, 0]) <= 4.4 + 1e-6

    steps = daemon.get(f"/v1/jobs/{job['id']}/solution", params={"format": "steps"}).json()
    assert steps["angles"] == periodic


@pytest.mark.parametrize("variant", REFUSED)
def test_a_model_with_more_state_is_refused(daemon, folder, variant):
    faults = faults_of(daemon.post("/v1/jobs", json=past_half_a_turn(folder, variant)))
    assert REFUSED[variant][1] in faults["/system/variant"]
    assert "Simulator.from_mujoco" in faults["/system/variant"]


def system(variant: str, **more) -> Json:
    return {"type": "plugin", "name": "mujoco", "variant": variant, "step": 0.1, **more}


def tumble(goal_x: float, **more) -> Json:
    """It starts with its nose straight up, where yaw and roll cannot be told apart."""
    positions = [0, 0, 0, 0.3, math.pi / 2, -0.2, 1, 0.5, -2]
    return {
        "system": system("tumbler", **more),
        "start": [*positions, 0, 0, 0, 1, -2, 0.5, 0, 1, 0],
        "goal": {"min": [goal_x, *[None] * 17], "max": [goal_x + 0.5, *[None] * 17]},
    }


def in_mujoco(state: list[float]) -> numpy.ndarray:
    hull, link = (Rotation.from_euler("ZYX", state[i : i + 3]) for i in (3, 6))
    quaternions = [turn.as_quat(scalar_first=True) for turn in (hull, link)]
    return numpy.hstack([state[:3], *quaternions, state[9:]])


def column_names(daemon: Daemon, job: Json) -> list[str]:
    table = daemon.get(f"/v1/jobs/{job['id']}/solution", params={"format": "csv"}).text
    return table.splitlines()[0].split(",")[1:]


def test_free_and_ball_joints_do_what_mujoco_does(daemon, folder):
    problem = tumble(-1)
    job = daemon.plan(until_solved(problem))
    best = job["best"]
    edges = numpy.column_stack([best["durations"], best["controls"]]).ravel()
    truth = replay(folder / "tumbler.xml", [*map(float, [*in_mujoco(problem["start"]), *edges])])
    for expected, state in zip(truth, map(in_mujoco, best["states"][1:]), strict=True):
        for quaternion in slice(3, 7), slice(7, 11):
            state[quaternion] *= numpy.sign(state[quaternion] @ expected[quaternion])
        assert_allclose(state, expected, atol=1e-6)
    assert {"hull_yaw", "_1st_link_wz", "hull_x_ctrl"} < set(column_names(daemon, job))


def test_joints_and_actuators_need_no_names(daemon, folder):
    job = daemon.plan(until_solved(past_half_a_turn(folder, "nameless")))
    names = ["wheel", "joint1", "wheel_vel", "joint1_vel", "actuator0", "wheel_ctrl"]
    assert column_names(daemon, job)[:6] == names


def is_valid_step(daemon: Daemon, problem: Json, control: list[float]) -> bool:
    """Whether the check takes one step, wherever it ends."""
    size = len(problem["start"])
    problem = problem | {"goal": {"min": [None] * (size - 1) + [-99], "max": [None] * size}}
    step = {"states": [problem["start"]] * 2, "controls": [control], "durations": [0.1]}
    return daemon.check(problem, step, state=1e3)["valid"]


def test_soft_limits_let_a_joint_press_into_its_stop(daemon):
    def is_valid(**parameters):
        problem = {"system": system("stop", parameters=parameters), "start": [0, 0, 0, 0]}
        return is_valid_step(daemon, problem, [-5])

    assert is_valid(soft_limits=1) and not is_valid()


@pytest.mark.parametrize("pair", [["hull", "post"], ["post", "skin"]])
def test_a_forbidden_contact_counts_even_within_a_step(daemon, pair):
    def is_valid(x, **more):
        problem = tumble(0, **more)
        problem["start"][:3], problem["start"][9:12] = [x, 0.19, 0], [4, 0, 0]
        return is_valid_step(daemon, problem, [0, 0])

    assert is_valid(0.3) and not is_valid(0.3, forbidden_contacts=[pair])  # it grazes the post
    assert is_valid(-0.3, forbidden_contacts=[pair])


def test_a_plan_goes_round_a_forbidden_contact(daemon):
    problem = tumble(0.8, forbidden_contacts=[["hull", "post"]])
    job = daemon.plan(until_solved(problem))
    steps = daemon.get(f"/v1/jobs/{job['id']}/solution", params={"format": "steps"}).json()
    gaps = numpy.abs(numpy.array(steps["states"])[:, :2] - [0.5, 0]) - [0.005, 0.1]
    assert numpy.linalg.norm(gaps.clip(0), axis=1).min() > 0.1


@pytest.mark.parametrize(
    ("pair", "place", "reason"),
    [
        (["hull", "pots"], "/0/1", "no geom"),
        (["", "post"], "/0/0", ""),
        (["hull"], "/0/1", "required"),
        (["skin", "bob"], "/0", "never tests"),
    ],
)
def test_a_contact_that_cannot_be_forbidden_is_refused(daemon, pair, place, reason):
    faults = faults_of(daemon.post("/v1/jobs", json=tumble(1, forbidden_contacts=[pair])))
    assert reason in faults[f"/system/forbidden_contacts{place}"]
