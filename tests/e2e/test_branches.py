"""Two arms at once, joints in any order and mimic joints, judged by Pinocchio."""

import itertools
import re

import numpy
import pytest
from arm_samples import edited, kinematics
from branched_samples import (
    ARM_JOINTS,
    LEFT_ON_TOP,
    NEIGHBOURS,
    PALLETISER,
    PALLETISER_JOINTS,
    POST,
    RIGHT_ON_TOP,
    TABLE,
    TWINS,
    joint,
    link,
    palletiser,
    robot,
    twins,
)
from harness import body_of, faults_of
from lessons import Stored, follow
from moveit_samples import converted, joint_goal, state
from pytest import approx
from samples import seeded, sphere, until_solved, warned

from bench.common.problem_sets import motion_bench_maker
from bench.race.suites import two_arms
from tests.properties.linkage import Linkage

SHUFFLED = [ARM_JOINTS[i] for i in (6, 0, 3, 5, 1, 7, 2, 4)]
BEHIND = sphere([-0.33, 0, 0.57], 0.04)  # in the way of the counterweight
PALLETISER_NEIGHBOURS = [
    *itertools.pairwise(["weight", "column", "upper", "lower", "hand", "ram"]),
]


def at_rest(problem, count):
    return problem | {"start": [0] * count, "goal": {"state": [0] * count, "tolerance": 0.1}}


def described(api, problem, *states):
    return body_of(api.post("/v1/kinematics", json={"problem": problem, "states": states}), 200)


def refusal(api, problem):
    [(pointer, detail)] = faults_of(api.post("/v1/jobs", json=problem)).items()
    return pointer, detail


def assert_agreement(api, problem, linkage, joints):
    states = numpy.random.default_rng(1).uniform(-1, 1, (6, len(joints))).tolist()
    reply = described(api, problem, *states)
    assert reply["joints"] == joints
    for positions, answer in zip(states, reply["states"], strict=True):
        for name, expected in linkage.kinematics(positions, problem["system"]["tip"]).items():
            assert answer[name] == approx(expected, abs=1e-9), name
        if len(linkage.pairs):
            assert answer["self_gap"]["distance"] == approx(linkage.gaps([positions], [])[1])


# ---- Branches ----


def test_kinematics_follow_the_order_of_the_joints(api):
    joints = [*SHUFFLED[:3], "waist", *SHUFFLED[3:]]
    problem = at_rest(twins(joints=joints, tip="right_tip"), 9)
    assert_agreement(api, problem, Linkage(TWINS, joints, NEIGHBOURS), joints)


@pytest.mark.parametrize("model", ["paper", "inverse_inertia"])
def test_the_payload_error_is_the_tips(api, model):
    joints, force = [*SHUFFLED, "waist"], [1, 2, -9]
    problem = at_rest(twins(joints=joints, tip="left_tip"), 9)
    problem["cost"] = {"type": "payload_error", "model": model, "force": force, "e_max": 1}
    positions = numpy.linspace(-0.8, 0.3, 9).tolist()
    expected = Linkage(TWINS, joints).kinematics(positions, "left_tip")
    jacobian, inertia = expected["jacobian"][:3], expected["inertia"]
    middle = inertia if model == "paper" else numpy.linalg.inv(inertia)
    [answer] = kinematics(api, problem, positions)
    assert answer["payload_error"]["displacement"] == approx(jacobian @ middle @ jacobian.T @ force)


@pytest.mark.parametrize("joints", [ARM_JOINTS, SHUFFLED], ids=["in order", "shuffled"])
def test_two_crossed_arms_change_places(api, joints):
    start, goal = (
        [end[ARM_JOINTS.index(name)] for name in joints] for end in (LEFT_ON_TOP, RIGHT_ON_TOP)
    )
    problem = twins(joints=joints) | {"start": start, "goal": {"state": goal, "tolerance": 0.01}}
    linkage = Linkage(TWINS, joints, NEIGHBOURS)
    assert linkage.clearance([start, goal], []) < 0
    for seed in 1, 2:
        best = api.plan(seeded(problem, 300) | {"seed": seed})["best"]
        assert 0 < linkage.clearance(best["states"], [POST, TABLE]) < 0.02
        assert best["states"][-1] == approx(goal, abs=0.01)


@pytest.mark.parametrize("group", ["both", "chains"])
def test_a_group_of_two_arms_has_no_tip(api, group):
    problem = twins(group=group)
    reply = described(api, problem, LEFT_ON_TOP)
    assert reply["joints"] == ARM_JOINTS
    assert [reply["states"][0][key] for key in ("position", "orientation", "jacobian")] == 3 * [
        None
    ]
    for pointer, needy in {
        "/goal/position": problem | {"goal": {"position": [0.5, 0, 1], "tolerance": 0.1}},
        "/cost/type": problem | {"cost": {"type": "payload_error"}},
        "/system/tool": twins(group=group, tool={"position": [0.1, 0, 0]}),
    }.items():
        found, detail = refusal(api, needy)
        assert found == pointer and "needs a tip" in detail


def test_a_goal_is_for_the_tip_that_is_named(api):
    target = [0.3, -0.6, 1.1]
    problem = twins(tip="right_tip") | {"goal": {"position": target, "tolerance": 0.01}}
    states = api.plan(seeded(problem, 300))["best"]["states"]
    linkage = Linkage(TWINS, ARM_JOINTS, NEIGHBOURS)
    assert linkage.kinematics(states[-1], "right_tip")["position"] == approx(target, abs=0.01)
    assert linkage.clearance(states, [POST, TABLE]) > 0


def test_with_no_srdf_the_arms_may_still_not_touch_each_other(api):
    problem = twins(joints=ARM_JOINTS, srdf=None)
    [answer] = kinematics(api, problem, [-0.6, 0, 0, 0, 0.6, 0, 0, 0])
    gap = answer["self_gap"]
    assert gap["distance"] < 0 and {gap["link"][:4], gap["other_link"][:4]} == {"left", "righ"}


@pytest.mark.parametrize("tip", [{}, {"tip": "right_tip"}], ids=str)
def test_pictures_trace_both_hands(api, tip):
    problem = twins(**tip)
    start = body_of(api.post("/v1/scene", json={"problem": problem}), 200)["start"]
    linkage, sides = Linkage(TWINS, ARM_JOINTS), ["right", "left"] if tip else ["left", "right"]
    hands = [linkage.kinematics(LEFT_ON_TOP, f"{side}_tip")["position"] for side in sides]
    assert [start["point"], *start["other_tips"]] == approx(numpy.array(hands))
    job = api.plan(until_solved(problem))
    path = api.get(f"/v1/jobs/{job['id']}/plot.svg").text.split("<g id='path'>")[1].split("</g>")[0]
    assert len({line.split(" d=")[1] for line in path.strip().splitlines()}) == 2


@pytest.mark.parametrize("problem", [twins(), palletiser(BEHIND)], ids=["twins", "palletiser"])
def test_a_stored_problem_learns_from_plans_and_from_a_failure(api, problem):
    stored = Stored(api, problem)
    first = stored.plan(experience=True)
    times, states = (rows[:10].tolist() for rows in follow(first, 21))
    stored.report({"job": first["id"], "times": times, "states": states, "failed": True})
    later = stored.plan(experience=True, seed=8)
    assert stored.counts()[1] == 1 and later["stats"]["arms"]["experience"]["pulls"] > 0
    assert api.check(problem, later["best"])["valid"]


def requested(system, goal, **start):
    request = {"group_name": "both", "start_state": state(**start), "goal_constraints": [goal]}
    return {"system": system, "moveit": {"request": request}}


def test_a_request_for_two_arms_takes_its_tip_from_its_goal(api):
    system = twins()["system"]
    del system["group"]
    start = dict(zip(ARM_JOINTS, LEFT_ON_TOP, strict=True)) | {"waist": 0.2}
    problem = converted(api, requested(system, joint_goal(**start), **start))
    assert (problem["system"]["joints"], problem["start"]) == (ARM_JOINTS, LEFT_ON_TOP)
    assert "tip" not in problem["system"]

    region = {
        "primitives": [{"type": 2, "dimensions": [0.01]}],
        "primitive_poses": [{"position": [0.3, -0.5, 1.1]}],
    }
    goal = {"position_constraints": [{"link_name": "right_tip", "constraint_region": region}]}
    end = api.plan(until_solved(requested(system, goal, **start)))["best"]["states"][-1]
    found = Linkage(TWINS, [*ARM_JOINTS, "waist"]).kinematics([*end, 0.2], "right_tip")
    assert found["position"] == approx([0.3, -0.5, 1.1], abs=0.01)
    other_arm = requested(system | {"group": "both", "tip": "left_tip"}, goal, **start)
    assert converted(api, other_arm)["goal"]["link"] == "right_tip"


# ---- Mimic joints ----


def test_mimic_joints_move_their_links_and_load_their_leaders(api):
    linkage = Linkage(PALLETISER, PALLETISER_JOINTS, PALLETISER_NEIGHBOURS)
    assert_agreement(api, palletiser(), linkage, PALLETISER_JOINTS)


def test_a_mimic_joints_limits_bound_its_leader(api):
    scene = body_of(api.post("/v1/scene", json={"problem": palletiser()}), 200)
    ranges = [[each["min"], each["max"]] for each in scene["components"]]
    assert ranges == approx(numpy.array([[-2.6, 2.6], [-1, 1.5], [-1, 2]]))

    # The ram moves by 0.05 m for a radian of the shoulder.
    lifting = {"goal": {"state": [-1, 1, 0.5], "tolerance": 0.001}}
    for limits, seconds in ({}, 2), ({"push": {"speed": 1}}, 0.5):
        best = api.plan(seeded(palletiser(limits=limits) | lifting, 50))["best"]
        assert best["duration"] == approx(seconds, rel=0.07)


def test_a_counterweight_is_steered_round_an_obstacle(api):
    problem = palletiser(BEHIND)
    linkage = Linkage(PALLETISER, PALLETISER_JOINTS, PALLETISER_NEIGHBOURS)
    assert linkage.clearance([problem["start"], problem["goal"]["state"]], [BEHIND]) < 0
    assert linkage.clearance(api.plan(seeded(problem, 200))["best"]["states"], [BEHIND]) > 0


def test_a_mimic_joint_that_is_held_follows_no_more(api):
    behind = sphere([-0.1, 0, 0], 0.01)
    problem = palletiser(behind, tip="hand", held_joints={"swing": numpy.pi / 2})
    answers = kinematics(api, problem, [0, -1, 0], [0, -0.5, 0])
    assert [each["world_gap"]["distance"] for each in answers] == approx([0.33, 0.33])


def test_a_goal_on_a_mimic_joint_is_one_on_its_leader(api):
    system = palletiser()["system"]
    for more in {}, {"elbow": 0.7}:
        goal = joint_goal(turn=1, push=0.11, **more, wrist=-0.6)
        problem = converted(api, requested(system, goal, turn=0, shoulder=0, elbow=0))
        assert problem["goal"]["state"] == approx([1, -0.2, 0.7])


def geared(leader, follower, multiplier):
    urdf = robot(
        *(link(name, radius=0) for name in "abc"),
        joint("motor", "a b", "0 0 0", type=leader),
        joint("gear", "a c", "0 0 1", type=follower, mimic=("motor", multiplier, 0), range=(-8, 8)),
    )
    return at_rest({"system": {"type": "arm", "urdf": urdf, "tip": "c"}}, 1)


def test_a_continuous_leader_wraps_only_if_its_followers_can(api):
    def component(problem):
        return body_of(api.post("/v1/scene", json={"problem": problem}), 200)["components"][0]

    assert component(geared("continuous", "continuous", -3))["angle"]
    bounded = component(geared("continuous", "revolute", 0.5))
    assert bounded == {"name": "motor", "angle": False, "min": -16, "max": 16}
    pointer, detail = refusal(api, geared("continuous", "continuous", 0.5))
    assert pointer == "/system/urdf" and "needs a min and a max" in detail


def test_a_mimic_joint_that_leaves_no_room_is_named(api):
    pointer, detail = refusal(api, palletiser(limits={"wrist": {"min": 3, "max": 4}}))
    assert pointer == "/system/urdf" and '"wrist"' in detail and '"elbow" no room' in detail


def test_too_many_moving_joints_are_refused(api):
    teeth = [
        link(f"tooth{i}", radius=0)
        + joint(f"mesh{i}", f"stand tooth{i}", "0 0 0", mimic=("turn", 1, 0))
        for i in range(27)
    ]
    problems = [
        palletiser(urdf=edited("</robot>", "".join([*some, "</robot>"]), PALLETISER))
        for some in (teeth[1:], teeth)
    ]
    assert api.plan(until_solved(problems[0]))["solved"]
    assert refusal(api, problems[1]) == (
        "/system/tip",
        "32 joints may move, mimic ones included, not 33",
    )


def test_with_no_srdf_links_that_one_planned_joint_holds_together_may_touch(api):
    """A rod on a mimic joint lies along the upper arm. The rest is beyond the shoulder's limits."""
    rod = link("rod", 0.3) + joint(
        "tie", "column rod", "0.05 0.05 0", mimic=("shoulder", 1.2, 0), range=(0.12, 1.5)
    )
    problem = palletiser(urdf=edited("</robot>", f"{rod}</robot>", PALLETISER))
    problem |= {"start": [-1, 0.2, 0.5], "goal": {"state": [1, 0.2, 0.5], "tolerance": 0.01}}
    job = api.plan(until_solved(problem))
    assert job["solved"] and warned(job) == {"pairs_inferred": "/system/srdf"}
    assert "upper with rod" in job["warnings"][0]["detail"]


# ---- With limits on acceleration and effort ----


def accelerated(api, problem, efforts):
    """Plans it, and returns rows of positions, speeds and accelerations at every millisecond."""
    limits = {name: {"acceleration": 30, "effort": effort} for name, effort in efforts.items()}
    system = problem["system"] | {"dynamics": "acceleration", "limit_effort": True}
    system["limits"] = limits | system.get("limits", {})
    problem = problem | {"system": system, "cost": {"type": "duration"}}
    best = api.plan(seeded(problem, 100))["best"]
    positions, speeds = numpy.split(numpy.array(best["states"][0]), 2)
    for control, duration in zip(numpy.array(best["controls"]), best["durations"], strict=True):
        times = numpy.linspace(0, duration, 2 + int(duration / 0.001))[:, None]
        all_positions = positions + times * speeds + times**2 / 2 * control
        all_speeds = speeds + times * control
        yield from zip(all_positions, all_speeds, itertools.repeat(control))
        positions, speeds = all_positions[-1], all_speeds[-1]
    assert positions == approx(problem["goal"]["state"], abs=0.01)


def greatest_share(linkage, rows, efforts):
    return numpy.abs([linkage.efforts(*row) / list(efforts.values()) for row in rows]).max()


def test_two_arms_change_places_within_their_efforts(api):
    efforts = dict(zip(ARM_JOINTS, 2 * [6, 22, 7, 3], strict=True))
    rows = list(accelerated(api, twins(), efforts))
    linkage = Linkage(TWINS, ARM_JOINTS, NEIGHBOURS)
    assert min(linkage.gaps([row[0] for row in rows], [POST, TABLE])) > 0
    assert 0.8 < greatest_share(linkage, rows, efforts) <= 1


def test_a_leader_bears_its_mimic_joints_and_keeps_to_their_accelerations(api):
    efforts = {"turn": 15, "shoulder": 45, "elbow": 20}
    problem = palletiser(BEHIND, limits={"wrist": {"acceleration": 0.5}})
    problem["goal"] = {"state": [1, 0, 1], "tolerance": 0.01}
    rows = list(accelerated(api, problem, efforts))
    linkage = Linkage(PALLETISER, PALLETISER_JOINTS, PALLETISER_NEIGHBOURS)
    assert min(linkage.gaps([row[0] for row in rows], [BEHIND])) > 0
    assert 0.5 < greatest_share(linkage, rows, efforts) <= 1
    assert 0.4 < max(abs(row[2][2]) for row in rows) <= 0.5


# ---- Other people's robots ----


@pytest.mark.parametrize(
    ("path", "tip", "joints"),
    [
        ("abb_irb6640/irb6640_185_280.urdf", "link_piston", [f"joint_{i}" for i in (3, 2, 1)]),
        (
            "panda/panda.urdf",
            "panda_rightfinger",
            ["panda_finger_joint1", *(f"panda_joint{i}" for i in range(1, 8))],
        ),
    ],
)
def test_makers_mimic_joints_agree_with_pinocchio(api, data_file, path, tip, joints):
    text = data_file(f"robots/{path}").read_text()
    urdf = re.sub("<collision[ >].*?</collision>", "", text, flags=re.DOTALL)
    sliding = r'\1"prismatic"><limit upper="0.04" velocity="0.2" effort="20"/>'
    urdf = re.sub(r'(finger_joint\d" type=)"fixed">', sliding, urdf)  # as its maker has them
    start = [-0.1 if name == "panda_joint4" else 0 for name in joints]
    problem = {
        "system": {"type": "arm", "urdf": urdf, "joints": joints, "tip": tip},
        "start": start,
        "goal": {"state": start, "tolerance": 0.1},
    }
    assert_agreement(api, problem, Linkage(urdf, joints), joints)


def test_baxter_reaches_into_a_shelf_with_both_arms(api, data_file):
    data_file("arms/baxter")
    verdicts = set()
    for problem in motion_bench_maker(["baxter"])[5:8]:
        job = api.plan(until_solved(problem.document))
        verdicts.add(job["solved"])
        assert job["solved"] == two_arms.has_valid_ends(problem)
        assert not job["solved"] or two_arms.clearance(problem.document, job["best"]["states"]) > 0
    assert verdicts == {True, False}
