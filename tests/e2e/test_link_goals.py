"""Goals for an arm's links, and orientations that it keeps. Pinocchio places the links."""

import math

import numpy
import pinocchio
import pytest
from arm_samples import crane, edited
from branched_samples import ARM_JOINTS, TWINS, twins
from contract import REPOSITORY
from harness import faults_of
from moveit_samples import converted, messages, state
from pytest import approx
from samples import box, changed, only_arms, seeded, until_solved
from scipy.spatial.transform import Rotation

IIWA = (REPOSITORY / "api/models/iiwa7.urdf").read_text()
IIWA_JOINTS = [f"iiwa_joint_{i}" for i in range(1, 8)]
DOWN = [0, 1, 0, 0]


def place(urdf, joints, link, states):
    """The link's positions and rotations."""
    model = pinocchio.buildModelFromXML(urdf)
    data, frames = model.createData(), []
    for positions in states:
        change = numpy.zeros(model.nv)
        change[[model.joints[model.getJointId(name)].idx_v for name in joints]] = positions
        q = pinocchio.integrate(model, pinocchio.neutral(model), change)
        pinocchio.framesForwardKinematics(model, data, q)
        frames.append(data.oMf[model.getFrameId(link, pinocchio.BODY)].homogeneous)
    return numpy.array(frames)[:, :3, 3], Rotation.from_matrix(numpy.array(frames)[:, :3, :3])


def densely(job):
    states = numpy.array(job["best"]["states"])[:, :7]
    return numpy.vstack(numpy.linspace(states[:-1], states[1:], 60))


def turns_from(orientation, states):
    return (
        Rotation.from_quat(orientation).inv() * place(IIWA, IIWA_JOINTS, "iiwa_link_ee", states)[1]
    )


# ---- The nearest solution ----


def test_a_joint_of_several_turns_takes_its_nearest_winding(api):
    urdf = edited('lower="-2" upper="2"', 'lower="-13" upper="13"')
    goal = {"position": [0, 0.9, 0.3], "tolerance": 0.001}
    problem = crane(urdf=urdf) | {"start": [-8.5, 0.3, 0], "goal": goal}
    for seed in range(4):
        end = api.plan(until_solved(problem, seed=seed))["best"]["states"][-1]
        assert end[0] == approx(math.pi / 2 - 4 * math.pi, abs=0.002)


def test_the_first_path_leads_to_a_solution_near_the_start(api):
    random = numpy.random.default_rng(1)
    for _ in range(10):
        start = random.uniform(-1, 1, 7)
        known = start + random.uniform(-0.5, 0.5, 7)
        [position], [turn] = place(IIWA, IIWA_JOINTS, "iiwa_link_ee", [known])
        goal = {"position": position.tolist(), "tolerance": 1e-4}
        goal |= {"orientation": turn.as_quat().tolist(), "orientation_tolerance": 1e-3}
        problem = {"system": {"type": "arm", "model": "iiwa7"}, "start": start.tolist()}
        job = api.plan(until_solved(problem | {"goal": goal, "cost": {"type": "length"}}))
        assert job["cost"] < 1.1 * numpy.linalg.norm(known - start)


# ---- Other links ----


def test_a_goal_may_be_an_orientation_alone(api):
    goal = {"orientation": DOWN, "orientation_tolerance": [0.01, 0.01, 4]}
    problem = {"system": {"type": "arm", "model": "iiwa7"}, "start": [0.1] * 7, "goal": goal}
    job = api.plan(until_solved(problem))
    assert (abs(turns_from(DOWN, job["best"]["states"][-1:]).as_euler("XYZ")[0, :2]) < 0.01).all()
    assert api.get(f"/v1/jobs/{job['id']}/plot.svg").status_code == 200


def test_a_goal_may_be_for_a_point_of_another_link(api):
    goal = {"link": "slider", "tool": {"position": [0, 0, 0.1]}}
    goal |= {"position": [0, 0.5, 0.4], "tolerance": 0.001}
    job = api.plan(until_solved(crane(tool={"position": [1, 1, 1]}) | {"goal": goal}))
    assert job["best"]["states"][-1][:2] == approx([math.pi / 2, 0.1], abs=0.003)
    far = api.plan(seeded(crane() | {"goal": changed(goal, "/position/1", 1.05)}))
    assert "reach" in far["stop_detail"]


def test_each_hand_has_a_goal_of_its_own(api):
    known = [0.4, -0.4, 0.5, 0.2, -0.3, -0.6, 0.8, 0.1]
    hands = {
        link: place(TWINS, ARM_JOINTS, link, [known])[0][0] for link in ("left_hand", "right_hand")
    }
    goals = [{"link": k, "position": at.tolist(), "tolerance": 0.002} for k, at in hands.items()]
    end = api.plan(until_solved(twins() | {"goal": {"all": goals}}))["best"]["states"][-1]
    for link, at in hands.items():
        assert math.dist(place(TWINS, ARM_JOINTS, link, [end])[0][0], at) < 0.002


def point_of(link, at, **more):
    region = {"primitives": [{"type": 2, "dimensions": [0.002]}]}
    region["primitive_poses"] = [{"position": at}]
    return {"link_name": link, "constraint_region": region} | more


def held_at(link, orientation, x, y, z, **more):
    each = {
        f"absolute_{axis}_axis_tolerance": at for axis, at in zip("xyz", (x, y, z), strict=True)
    }
    return {"link_name": link, "orientation": orientation} | each | more


def test_moveits_goals_may_be_for_different_links(api):
    turn = Rotation.from_euler("ZX", [math.pi / 2, 1]).as_quat().tolist()
    goals = [
        {"position_constraints": [point_of("tip", [0, 5, 0.3], target_point_offset=[0.1, 0, 0])]},
        {
            "position_constraints": [point_of("slider", [0, 0.6, 0.3])],
            "orientation_constraints": [held_at("tip", turn, 0.01, 0.01, 0.01)],
        },
    ]
    job = api.plan(until_solved(messages(goal_constraints=goals)))
    assert job["best"]["goal_index"] == 1 and job["warnings"] == []
    assert job["best"]["states"][-1] == approx([math.pi / 2, 0.2, 1], abs=0.011)


# ---- Orientations along the path ----


def carrying_a_cup(tolerance):
    """The hand points down, and a wall stands in its way."""
    constraint = {"orientation": DOWN, "tolerance": tolerance}
    return {
        "system": {"type": "arm", "model": "iiwa7", "orientation_constraints": [constraint]},
        "world": {"obstacles": [box([0.65, 0, 0.3], [0.5, 0.05, 0.6])]},
        "start": [-1, 0.6, 0, -1.4, 0, math.pi - 2, -1],
        "goal": {"position": [0.3, 0.5, 0.3], "tolerance": 0.01},
    }


@pytest.mark.parametrize(
    "tolerance", [[0.1, 0.1, 4], [0.005, 0.02, 4], [0.1, 0.1, 2], 0.2], ids=str
)
def test_a_cup_stays_upright_all_the_way(api, tolerance):
    problem = carrying_a_cup(tolerance)
    first, later = api.plan(until_solved(problem)), api.plan(seeded(problem, 200))
    assert first["stats"]["iterations"] < 50 and later["cost"] < first["cost"]
    for job in first, later:
        turns = turns_from(DOWN, densely(job))
        angles = abs(turns.as_euler("XYZ")) if isinstance(tolerance, list) else turns.magnitude()
        assert (angles <= tolerance).all()

    free = changed(problem, "/system/orientation_constraints", [])
    violation = api.check(problem, api.plan(seeded(free, 200))["best"])["violation"]
    assert "/system/orientation_constraints/0" in violation["detail"]


def test_it_holds_under_acceleration_with_several_goals(api):
    problem = carrying_a_cup([0.1, 0.1, 4])
    problem["system"] |= {"dynamics": "acceleration"}
    problem["system"]["limits"] = {joint: {"acceleration": 5} for joint in IIWA_JOINTS}
    problem["goal"] = {"any": [{"position": [0.65, 0, 0.3], "tolerance": 0.01}, problem["goal"]]}
    first, best = (api.plan(job)["best"] for job in (until_solved(problem), seeded(problem, 100)))
    assert best["goal_index"] == 1 and best["cost"] < first["cost"]
    states, controls = numpy.array(best["states"][:-1]), numpy.array(best["controls"])
    times = numpy.linspace(0, best["durations"], 20)[..., None]
    positions = numpy.vstack(states[:, :7] + times * states[:, 7:] + times**2 / 2 * controls)
    assert (abs(turns_from(DOWN, positions).as_euler("XYZ")[:, :2]) <= 0.1).all()


def test_the_tree_keeps_it_too(api):
    problem = carrying_a_cup([0.4, 0.4, 4]) | {"world": {}}
    problem["goal"] = {"position": [0.5, 0, 0.4], "tolerance": 0.2}
    job = api.plan(until_solved(problem, planner=only_arms("uniform", "goal")))
    assert (abs(turns_from(DOWN, densely(job)).as_euler("XYZ")[:, :2]) <= 0.4).all()


@pytest.mark.parametrize("axis", range(3))
def test_the_check_agrees_with_fine_samples_between_two_steps(api, axis):
    """Each motion is one long step. Its tolerance is just over or under its greatest angle."""
    random, judged = numpy.random.default_rng(axis), 0
    while judged < 4:
        start = random.uniform(-1, 1, 7)
        states = numpy.linspace(start, start + random.uniform(-0.8, 0.8, 7), 400)
        orientation = place(IIWA, IIWA_JOINTS, "iiwa_link_ee", [start])[1][0].as_quat().tolist()
        angles = abs(turns_from(orientation, states).as_euler("XYZ")[:, axis])
        if angles.max() < angles[-1] + 0.003:
            continue
        judged += 1
        motion = {"states": states[[0, -1]].tolist(), "durations": [0.25]}
        motion["controls"] = [(4 * (states[-1] - start)).tolist()]
        for room in 1e-4, -1e-4:
            tolerance = [angles.max() + room if i == axis else 4 for i in range(3)]
            system = {"type": "arm", "model": "iiwa7", "step": 0.25}
            system["limits"] = {joint: {"speed": 4} for joint in IIWA_JOINTS}
            system["orientation_constraints"] = [
                {"orientation": orientation, "tolerance": tolerance}
            ]
            goal = {"state": states[-1].tolist(), "tolerance": 0.01}
            problem = {"system": system, "start": start.tolist(), "goal": goal}
            problem["world"] = {"collision_resolution": 0.01}
            assert api.check(problem, motion)["valid"] == (room > 0)


def test_ends_that_break_it_are_named(api):
    problem = carrying_a_cup([0.1, 0.1, 4])
    faults = faults_of(api.post("/v1/jobs", json=changed(problem, "/start/5", 0.5)))
    assert "/system/orientation_constraints/0" in faults["/start"]
    job = api.plan(seeded(problem | {"goal": {"state": [0.5] * 7, "tolerance": 0.1}}))
    assert job["stop_reason"] == "infeasible" and "orientation_constraints/0" in job["stop_detail"]


def test_moveits_path_constraints_are_kept(api):
    level = held_at("tip", [0, 0, 0, 1], 0.2, 0.2, 4)
    reach = {"joint_name": "reach", "position": 0.3, "tolerance_above": 1, "tolerance_below": 0.1}
    path = {"orientation_constraints": [level], "joint_constraints": [reach]}
    system = converted(api, messages(path_constraints=path))["system"]
    assert system["limits"] == {"reach": {"min": approx(0.2)}}
    assert system["orientation_constraints"] == [
        {"link": "tip", "orientation": [0, 0, 0, 1], "tolerance": [0.2, 0.2, 4]}
    ]
    assert api.plan(until_solved(messages(path_constraints=path)))["solved"]
    tilted = messages(path_constraints=path, start_state=state(swing=-1, reach=0.3, spin=1))
    assert list(faults_of(api.post("/v1/jobs", json=tilted))) == ["/moveit/request/start_state"]


def test_a_rotation_vector_that_is_free_about_z_is_narrowed_soundly(api):
    level = held_at("tip", [0, 0, 0, 1], 0.2, 0.3, 4, parameterization=1)
    problem = converted(api, messages(path_constraints={"orientation_constraints": [level]}))
    x, y, z = problem["system"]["orientation_constraints"][0]["tolerance"]
    corners = [[a, b, c] for a in (x, -x) for b in (y, -y) for c in numpy.linspace(-3.14, 3.14, 99)]
    assert (
        z > math.pi
        and 0.14 < abs(Rotation.from_euler("XYZ", corners).as_rotvec()[:, :2]).max() < 0.2
    )


@pytest.mark.parametrize(
    ("pointer", "value", "words"),
    [
        ("/system/orientation_constraints/0/link", "nose", "nose"),
        ("/system/orientation_constraints/0/link", "iiwa_link_0", "no planned joint"),
        ("/system/orientation_constraints/0/tolerance", [1, 1], "3"),
        ("/system/orientation_constraints/0/orientation", [0, 0, 0, 0], "zero"),
        ("/system/orientation_constraints", [{}] * 5, "4"),
        ("/goal/link", "nose", "nose"),
    ],
)
def test_a_senseless_link_or_constraint_is_named(api, pointer, value, words):
    faults = faults_of(api.post("/v1/jobs", json=changed(carrying_a_cup(0.2), pointer, value)))
    assert words in faults[pointer]
