"""Arms under `dynamics: acceleration`. Pinocchio judges their plans, between the steps too."""

import math

import numpy as np
import pinocchio
import pytest
from arm_samples import accelerating_crane, crane, edited
from harness import body_of, faults_of
from lessons import Stored
from moveit_samples import converted, messages
from pytest import approx
from samples import box, changed, only_arms, pulls, seeded, sphere, until_solved, warned
from scipy.spatial.transform import Rotation

# ---- An arm with every kind of joint, and no symmetry in its masses ----

JOINTS = ["turn", "lift", "slide", "wrist"]
SPEEDS, ACCELERATIONS = np.array([2, 1.5, 0.8, 3]), np.array([6, 8, 3, 20])
EFFORTS = np.array([9, 42, 45, 3])
LOWER, UPPER = np.array([-np.inf, -1.5, 0, -2]), np.array([np.inf, 1.5, 0.4, 2])
RADIUS, HAND = 0.04, [0.1, 0, 0]


def link(name, mass, reach):
    return f"""<link name="{name}">
      <inertial><origin xyz="{reach / 2} .02 -.01" rpy=".3 .2 .1"/><mass value="{mass}"/>
        <inertia ixx=".01" iyy=".02" izz=".025" ixy=".002" ixz="-.001" iyz=".003"/></inertial>
      <collision><origin xyz="{reach} 0 0"/><geometry><sphere radius="{RADIUS}"/></geometry>
      </collision></link>"""


def joint(index, kind, parent, child, origin, axis):
    span = "" if kind == "continuous" else f'lower="{LOWER[index]}" upper="{UPPER[index]}"'
    return f"""<joint name="{JOINTS[index]}" type="{kind}">
      <parent link="{parent}"/><child link="{child}"/><origin xyz="{origin}"/><axis xyz="{axis}"/>
      <limit {span} velocity="{SPEEDS[index]}" acceleration="{ACCELERATIONS[index]}"
             effort="{EFFORTS[index]}"/></joint>"""


REACHES = {"turret": 0, "boom": 0.25, "rod": 0.1, "hand": HAND[0]}
URDF = f"""<robot name="stacker" version="1.0"><link name="base"/>
  {link("turret", 4, 0)} {link("boom", 2, 0.25)} {link("rod", 1, 0.1)} {link("hand", 0.5, HAND[0])}
  {joint(0, "continuous", "base", "turret", "0 0 .5", "0 0 1")}
  {joint(1, "revolute", "turret", "boom", ".05 0 .1", "0 1 0")}
  {joint(2, "prismatic", "boom", "rod", ".3 0 0", "1 0 0")}
  {joint(3, "revolute", "rod", "hand", ".2 0 0", "0 .6 .8")}
</robot>"""

TILT = [0.5, 0.5, -0.1, 0.7]
PARCEL = {
    "name": "parcel",
    "link": "hand",
    "mass": 1.2,
    "shapes": [box([0.1, 0.01, 0], [0.03, 0.02, 0.01], orientation=TILT)],
}
POSTS = [sphere([0.85, 0, height], 0.12) for height in (0.4, 0.6, 0.8)]


def stacker(**changes):
    """It turns past the posts."""
    system = {"type": "arm", "urdf": URDF, "tip": "hand", "dynamics": "acceleration"}
    return {
        "system": system | {"limit_effort": True, "attachments": [PARCEL]},
        "world": {"obstacles": POSTS},
        "start": [-1, 0, 0.2, 0],
        "goal": {"state": [1, 0.1, 0.25, 1], "tolerance": 0.001},
    } | changes


class Referee:
    def __init__(self, urdf=URDF):
        # To Pinocchio, a continuous joint has two coordinates.
        urdf = urdf.replace("continuous", "revolute")
        self.model = pinocchio.buildModelFromXML(urdf)
        (shape,) = PARCEL["shapes"]
        place = pinocchio.SE3(Rotation.from_quat(TILT).as_matrix(), np.array(shape["center"]))
        parcel = pinocchio.Inertia.FromBox(PARCEL["mass"], *shape["size"])
        self.model.appendBodyToJoint(self.model.getJointId("wrist"), parcel, place)
        self.data = self.model.createData()

    def efforts(self, positions, speeds, accelerations):
        return pinocchio.rnea(self.model, self.data, positions, speeds, accelerations).copy()

    def centers(self, positions):
        pinocchio.forwardKinematics(self.model, self.data, positions)
        frames = list(self.data.oMi)[1:]
        return np.array(
            [f.act(np.array([x, 0.0, 0])) for f, x in zip(frames, REACHES.values(), strict=True)]
        )


def follow(trajectory, samples_per_step=6):
    """Positions, speeds and accelerations, from the first state and the controls alone."""
    position, speed = np.split(np.array(trajectory["states"][0]), 2)
    for control, duration in zip(
        np.array(trajectory["controls"]), trajectory["durations"], strict=True
    ):
        for time in np.linspace(0, duration, samples_per_step * math.ceil(duration / 0.01)):
            yield position + time * speed + time**2 / 2 * control, speed + time * control, control
        position = position + duration * speed + duration**2 / 2 * control
        speed = speed + duration * control


def judge(problem, best, efforts=EFFORTS):
    """Returns the greatest share of any effort that it uses."""
    referee, samples = Referee(), list(follow(best))
    positions, speeds, accelerations = map(np.array, zip(*samples, strict=True))
    assert np.concatenate([positions[0], speeds[0]])[: len(problem["start"])] == approx(
        problem["start"]
    )
    assert ((positions >= LOWER - 1e-12) & (positions <= UPPER + 1e-12)).all()
    assert (abs(speeds) <= SPEEDS + 1e-12).all() and (abs(accelerations) <= ACCELERATIONS).all()
    centers = np.concatenate([referee.centers(each) for each in positions])
    for post in problem["world"]["obstacles"]:
        assert np.linalg.norm(centers - post["center"], axis=1).min() > RADIUS + post["radius"]
    return max((abs(referee.efforts(*each)) / efforts).max() for each in samples)


def plan(api, problem, steps=150_000, **changes):
    job = api.plan(seeded(problem, budget={"steps": steps}, **changes))
    assert job["best"], job["warnings"]
    assert api.check(problem, job["best"])["valid"]
    return job


def last_speeds(job):
    return np.split(np.array(job["best"]["states"][-1]), 2)[1]


# ---- Inverse dynamics ----


def efforts_of(api, problem, states, accelerations):
    request = {"problem": problem, "states": states, "accelerations": accelerations}
    reply = body_of(api.post("/v1/kinematics", json=request), 200)
    return np.array([answer["effort"] for answer in reply["states"]])


def test_efforts_agree_with_pinocchio(api):
    rows = np.random.default_rng(1).uniform(-3, 3, (20, 12))
    ours = efforts_of(api, stacker(), rows[:, :8].tolist(), rows[:, 8:].tolist())
    referee = Referee()
    assert ours == approx(np.array([referee.efforts(*np.split(row, 3)) for row in rows]), abs=1e-10)
    at_rest = efforts_of(api, stacker(), [rows[0, :4].tolist()], [[0] * 4])
    assert at_rest[0] == approx(referee.efforts(rows[0, :4], np.zeros(4), np.zeros(4)))


def test_a_leader_bears_the_effort_of_its_mimic_joint(api):
    mimic = '<mimic joint="lift" multiplier="-0.5" offset="0.1"/><axis xyz="0 .6'
    problem = changed(
        stacker(start=[0, 1, 0]), "/system/urdf", edited('<axis xyz="0 .6', mimic, URDF)
    )
    problem["goal"]["state"] = [0, 1, 0.1]
    spread = np.array([[1, 0, 0], [0, 1, 0], [0, 0, 1], [0, -0.5, 0]])
    row = np.random.default_rng(2).uniform(-2, 2, 9)
    positions, speeds, accelerations = (spread @ part for part in np.split(row, 3))
    theirs = Referee().efforts(positions + np.array([0, 0, 0, 0.1]), speeds, accelerations)
    ours = efforts_of(api, problem, [row[:6].tolist()], [row[6:].tolist()])
    assert ours[0] == approx(spread.T @ theirs, abs=1e-10)


def test_the_pandas_efforts_agree_too(api, data_file):
    urdf = data_file("arms/panda/panda_spherized.urdf").read_text()
    model = pinocchio.buildModelFromXML(urdf)
    ready = [0, -0.785, 0, -2.356, 0, 1.571, 0.785]
    limits = {f"panda_joint{index + 1}": {"acceleration": 10} for index in range(7)}
    system = {"type": "arm", "urdf": urdf, "tip": "panda_hand", "dynamics": "acceleration"}
    system |= {"limits": limits, "srdf": data_file("arms/panda/panda.srdf").read_text()}
    problem = {"system": system, "start": ready, "goal": {"state": ready, "tolerance": 1}}
    rows = np.random.default_rng(3).uniform(-3, 3, (20, 21))
    theirs = [pinocchio.rnea(model, model.createData(), *np.split(row, 3)) for row in rows]
    ours = efforts_of(api, problem, rows[:, :14].tolist(), rows[:, 14:].tolist())
    assert ours == approx(np.array(theirs), abs=1e-9)


# ---- Plans ----


def test_in_an_empty_world_it_takes_the_least_time(api):
    problem = changed(stacker(world={"obstacles": []}), "/system/limit_effort", False)
    best = plan(api, problem, 100_000)["best"]
    assert (
        0 <= best["duration"] - (1.999 / SPEEDS[0] + SPEEDS[0] / ACCELERATIONS[0]) <= best["step"]
    )
    assert judge(problem, best) > 1.05


@pytest.mark.parametrize("seed", [1, 2])
def test_it_curves_round_the_posts_within_its_efforts_and_ends_at_rest(api, seed):
    job = plan(api, stacker(), seed=seed)
    assert 0.97 < judge(stacker(), job["best"]) <= 1
    assert last_speeds(job) == approx(0, abs=1e-12)

    # Any stop on the way would take another third of a second.
    assert job["best"]["duration"] < 1.6


@pytest.mark.parametrize(
    ("start", "goal"),
    [
        ([-1, 0, 0.2, 0, -2, 0.5, 0.3, -3], [1, 0.1, 0.25, 1]),
        ([-1, 0, 0.2, 0], [1, 0.1, 0.25, 1, -1, 0.5, 0.2, 2]),
        (
            [-0.62, 0, 0.15, 0, 1.8, 0, 0, 0],
            [1, 0.1, 0.25, 1, 1, 0, 0, 0],
        ),  # too fast to stop short
        ([3, 0, 0.4, 2, 1, 0, 0, 0], [-3, 0, 0, -2]),  # on its limits, and through pi
    ],
)
def test_starts_and_goals_may_move(api, start, goal):
    problem = stacker(start=start, goal={"state": goal, "tolerance": 0.001})
    job = plan(api, problem)
    assert judge(problem, job["best"]) <= 1
    assert last_speeds(job) == approx(goal[4:] or 0, abs=1e-3)


@pytest.mark.parametrize(
    "goal",
    [
        {"state": [1, 0.1, 0.25, 1], "tolerance": 0.3},
        {"min": [0.8, None, 0.1, -1], "max": [1.2, None, 0.3, 1]},
        {"position": [0.4, 0.6, 0.6], "tolerance": 0.01},
        {
            "any": [
                {"state": [2, 0, 0, 0], "tolerance": 0.1},
                {"position": [0.5, 0.5, 0.6], "tolerance": 0.05},
            ]
        },
    ],
)
def test_a_goal_of_any_form_is_reached_at_rest(api, goal):
    job = plan(api, stacker(goal=goal))
    assert judge(stacker(), job["best"]) <= 1
    assert last_speeds(job) == approx(0, abs=1e-12)


def test_a_load_that_cannot_be_held_far_out_is_drawn_in_on_the_way(api):
    efforts = np.array([9, 22, 45, 3])
    ends = {"start": [0, -1.2, 0.4, 0], "goal": {"state": [0, 1.2, 0.4, 0], "tolerance": 0.001}}
    problem = stacker(world={"obstacles": []}, **ends)
    problem["system"]["limits"] = {"lift": {"effort": 22}}
    assert abs(Referee().efforts(np.array([0, 0, 0.4, 0]), np.zeros(4), np.zeros(4))[1]) > 22
    job = plan(api, problem)
    assert judge(problem, job["best"], efforts) <= 1 and "cannot_hold" not in warned(job)

    light, heavy = problem["goal"], {"state": [0, 0, 0.4, 0], "tolerance": 0.001}
    narrow = {"min": [-0.01, -0.01, 0.39, -0.01], "max": [0.01, 0.01, 0.4, 0.01]}
    for goal, pointer in [
        (heavy, "/goal"),
        ({"any": [heavy, narrow]}, "/goal"),
        ({"any": [heavy, light]}, None),
        (narrow | {"min": [-0.01, -0.01, 0, -0.01]}, None),
    ]:
        assert warned(api.plan(seeded(problem | {"goal": goal}, 1))).get("cannot_hold") == pointer


@pytest.mark.parametrize("sign", [1, -1])
def test_a_start_that_cannot_brake_within_its_range_is_infeasible(api, sign):
    def job_from(lift, **goal):  # at 1.2, the lift needs 0.09 to brake
        start = [0, sign * lift, 0.2, 0, 0, sign * 1.2, 0, 0]
        problem = stacker(world={"obstacles": []}, start=start, **goal)
        return api.plan(until_solved(changed(problem, "/system/limit_effort", False)))

    assert job_from(1.4)["solved"]
    job = job_from(1.42)
    assert job["stop_reason"] == "infeasible" and '"lift" starts too fast' in job["stop_detail"]

    # A goal may be passed on the way to the limit.
    passed = {"state": [0, sign * 1.47, 0.2, 0, 0, sign * 1.2, 0, 0], "tolerance": 0.03}
    assert job_from(1.42, goal=passed)["solved"]


def test_a_joint_that_is_parked_on_its_limit_may_have_a_noisy_speed(api):
    problem = stacker(start=[-1, 0, 0, 2, 5e-4, 0, -5e-4, -5e-4])
    job = plan(api, problem, 30_000)
    assert warned(job) == {"start_adjusted": "/start"}
    assert job["best"]["states"][0][4:] == [5e-4, 0, 0, -5e-4]


@pytest.mark.parametrize(
    ("pointer", "value"),
    [
        ("/system/step", 0.001),
        ("/system/step", 0.1),
        ("/system/max_duration", 0.004),
        ("/world", {"obstacles": [sphere([0.5, -0.9, 0.6], 0.1)], "margin": 0.1}),  # starts in it
        ("/world/margin", 0.02),
        ("/cost", {"type": "payload_error"}),
        ("/cost", {"type": "expression", "expression": "1 + 0.1 * turn_acceleration^2"}),
    ],
)
def test_it_plans_with_other_settings(api, pointer, value):
    problem = changed(stacker(), pointer, value)
    job = api.plan(seeded(problem, budget={"solutions": 2, "steps": 3_000_000}))
    assert judge(problem, job["best"]) <= 1


def test_a_length_is_that_of_the_positions(api):
    problem = stacker(cost={"type": "length"})
    best = plan(api, problem, 1_500_000)["best"]
    positions = np.array([each[0] for each in follow(best)])
    assert best["cost"] == approx(np.linalg.norm(np.diff(positions, axis=0), axis=1).sum(), 1e-3)
    problem["system"] |= {"dynamics": "velocity", "limit_effort": False}
    assert best["cost"] < 1.03 * api.plan(seeded(problem, 1000))["best"]["cost"]


@pytest.mark.parametrize("algorithm", ["ao-rrt", "mab-rrt-paper"])
def test_the_papers_planners_reach_a_wide_goal(api, algorithm):
    problem = stacker(goal={"min": [-0.7, *[None] * 7], "max": [-0.5, *[None] * 7]})
    job = plan(api, problem, planner={"algorithm": algorithm})
    assert judge(problem, job["best"]) <= 1


def test_a_warm_start_is_kept_or_mended(api):
    best = plan(api, stacker())["best"]
    assert plan(api, stacker(), 1, warm_start=best)["best"]["cost"] <= best["cost"]
    moved = changed(stacker(), "/start", [-0.95, 0.02, 0.2, 0, 0.3, 0, 0, 0])
    job = api.plan(seeded(moved, warm_start=best, budget={"solutions": 1}))
    assert judge(moved, job["best"]) <= 1 and job["best"]["cost"] < 1.05 * best["cost"]


def test_experience_serves_a_new_start(api):
    stored = Stored(api, stacker())
    first = stored.plan(experience=True, budget={"steps": 150_000})
    start = [-1.02, 0.02, 0.2, 0]
    job = stored.plan(experience=True, start=start, budget={"solutions": 1})
    assert job["stats"]["arms"]["experience"]["improvements"] == 1
    assert judge(stacker(start=start), job["best"]) <= 1
    assert job["best"]["cost"] < 1.05 * first["best"]["cost"]


def test_it_keeps_away_from_where_an_execution_stopped(api):
    stored = Stored(api, stacker(world={"obstacles": []}))
    first = stored.plan(experience=True, budget={"steps": 30_000})
    states = first["best"]["states"][: len(first["best"]["states"]) // 2]
    times = np.cumsum([0, *first["best"]["durations"]])[: len(states)].tolist()
    stored.report({"job": first["id"], "times": times, "states": states, "failed": True})
    best = stored.plan(experience=True, budget={"steps": 300_000})["best"]

    def least_gap(trajectory):
        referee = Referee()
        stop = referee.centers(np.array(states[-1][:4]))[-1]
        return min(np.linalg.norm(referee.centers(q)[-1] - stop) for q, *_ in follow(trajectory))

    assert least_gap(first["best"]) < 0.001 and least_gap(best) > 0.02


def test_it_is_drawn_and_exported(api):
    job = plan(api, stacker(), 30_000, planner=only_arms("parabolic"))
    assert pulls(job)["parabolic"] == job["stats"]["iterations"]
    assert "<svg" in api.get(f"/v1/jobs/{job['id']}/plot.svg").text
    header = api.get(f"/v1/jobs/{job['id']}/solution?format=csv").text.splitlines()[0]
    kinds = ("", "_speed", "_acceleration")
    assert header.split(",") == ["time", *(name + kind for kind in kinds for name in JOINTS)]
    scene = body_of(api.post("/v1/scene", json={"problem": stacker()}), 200)
    assert len(scene["components"]) == 8


# ---- Within a step ----


def one_step(api, problem, state, control, seconds):
    """The violation of a single step, but for missing the goal."""
    end = [*(np.array(state[:4]) + seconds * np.array(state[4:]) + seconds**2 / 2 * control)]
    end += [*(np.array(state[4:]) + seconds * control)]
    problem = changed(problem, "/system/step", seconds)
    problem |= {"start": state, "goal": {"state": end, "tolerance": 0.01}}
    trajectory = {"states": [state, end], "controls": [control.tolist()], "durations": [seconds]}
    return api.check(problem, trajectory)["violation"], trajectory


@pytest.mark.parametrize(("gap", "collides"), [(-0.0005, True), (0.003, False)])
def test_a_step_that_comes_back_is_tested_all_the_way(api, gap, collides):
    # The turn goes out by 0.125 and back, so its chord has no length.
    tip = Referee().centers(np.array([0.125, 0, 0.2, 0]))[-1]
    ahead = np.array([-math.sin(0.125), math.cos(0.125), 0]) * (RADIUS + 0.01 + gap)
    problem = stacker(world={"obstacles": [sphere((tip + ahead).tolist(), 0.01)]})
    problem["system"] |= {"limit_effort": False, "attachments": []}
    violation, _ = one_step(api, problem, [0, 0, 0.2, 0, 1, 0, 0, 0], np.array([-4, 0, 0, 0]), 0.5)
    assert (violation or {}).get("type") == ("collision" if collides else None)


@pytest.mark.parametrize(("start", "is_valid"), [(1.376, False), (1.374, True)])
def test_so_is_a_joints_range(api, start, is_valid):
    problem = changed(stacker(world={"obstacles": []}), "/system/limit_effort", False)
    violation, _ = one_step(
        api, problem, [0, start, 0, 0, 0, 1, 0, 0], np.array([0, -4, 0, 0]), 0.5
    )
    assert not violation if is_valid else "lift leaves its range" in violation["detail"]


@pytest.mark.parametrize("seed", range(6))
def test_and_so_are_the_efforts(api, seed):
    # The boom passes through level, where gravity pulls the hardest.
    draw = np.random.default_rng(seed).uniform
    state = [0, draw(-0.5, -0.2), 0.2, 0, draw(-1, 1), 1.2, draw(-0.1, 0.1), draw(-1, 1)]
    control = draw(-0.3, 0.3, 4)
    problem = stacker(world={"obstacles": []})
    _, trajectory = one_step(api, problem, state, control, 0.6)
    referee = Referee()
    lifts = [abs(referee.efforts(*each)[1]) for each in follow(trajectory)]
    assert max(lifts) > 1.001 * max(lifts[0], lifts[-1])

    for share in (1 - 1e-5, 1.001):
        problem["system"]["limits"] = {"lift": {"effort": share * max(lifts)}}
        violation, _ = one_step(api, problem, state, control, 0.6)
        assert not violation if share > 1 else 'joint "lift" than its effort' in violation["detail"]


# ---- Requests ----


@pytest.mark.parametrize(
    ("problem", "pointer", "words"),
    [
        (crane(dynamics="acceleration"), "/system/urdf", "needs an acceleration limit"),
        (crane(dynamics="torque"), "/system/dynamics", "acceleration"),
        (crane(limit_effort=True), "/system/limit_effort", "acceleration"),
        (accelerating_crane(limit_effort=True), "/system/urdf", "needs an effort limit"),
        (crane(limits={"spin": {"effort": -1}}), "/system/limits/spin/effort", "greater than 0"),
        (accelerating_crane() | {"start": [0] * 4}, "/start", "3 positions, or 6"),
        (accelerating_crane() | {"start": [0, 0, 0, 1.1, 0, 0]}, "/start", "swing_speed"),
        (changed(stacker(), "/goal/state", [0] * 5), "/goal/state", "4 positions, or 8"),
    ],
)
def test_a_fault_is_named(api, problem, pointer, words):
    assert words in faults_of(api.post("/v1/jobs", json=problem))[pointer]


def test_limits_that_are_not_in_force_are_warned_of(api):
    def ignored(problem):
        warnings = api.plan(seeded(problem, 1))["warnings"]
        return [each["pointer"] for each in warnings if each["code"] == "limit_ignored"]

    assert ignored(stacker()) == []
    assert ignored(accelerating_crane(dynamics="velocity")) == ["/system/limits/swing/acceleration"]
    problem = changed(accelerating_crane(), "/system/limits/spin/effort", 1)
    assert ignored(problem) == ["/system/limits/spin/effort"]


JOINT_LIMITS = """
default_acceleration_scaling_factor: 0.5
joint_limits:
  swing: {has_acceleration_limits: true, max_acceleration: 4, max_effort: 20}
  reach: {max_acceleration: 3, has_deceleration_limits: true, max_deceleration: -2, max_effort: 9}
  spin: {has_acceleration_limits: false, max_acceleration: 1, max_effort: 1}
"""


def test_moveits_limits_and_speeds_are_honoured(api):
    urdf = edited('<limit velocity="2"/>', '<limit velocity="2" acceleration="10"/>')
    problem = messages(system={"urdf": urdf, "dynamics": "acceleration", "limit_effort": True})
    problem["moveit"]["joint_limits"] = JOINT_LIMITS
    problem["moveit"]["request"]["start_state"]["joint_state"]["velocity"] = [-0.5, 0.1, 0]
    result = converted(api, problem)
    assert "warnings" not in result
    assert result["start"] == [-1, 0.3, 0, -0.5, 0.1, 0]
    assert result["system"]["limits"] == {
        "swing": {"acceleration": 2, "effort": 20},
        "reach": {"acceleration": 1, "effort": 9},
        "spin": {"acceleration": 5, "effort": 1},
    }
    assert plan(api, problem, 20_000)["best"]["states"][0] == result["start"]

    problem["moveit"]["joint_limits"] = "joint_limits: {swing: {max_acceleration: fast}}"
    pointer = "/moveit/joint_limits/joint_limits/swing/max_acceleration"
    assert pointer in faults_of(api.post("/v1/jobs", json=problem))
