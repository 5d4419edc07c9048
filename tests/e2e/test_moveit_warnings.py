"""MoveIt's limits, and the warnings for what a plan cannot honour."""

import pytest
import yaml
from harness import body_of, faults_of
from moveit_samples import SRDF, ball, converted, joint_goal, messages
from samples import changed, seeded, warned

REQUEST, SCENE, LIMITS = "/moveit/request", "/moveit/scene", "/moveit/joint_limits"
OBJECTS = f"{SCENE}/world/collision_objects"
GOAL = joint_goal(swing=1, reach=0.3, spin=0)

JOINT_LIMITS = """
default_velocity_scaling_factor: 0.5
joint_limits:
  swing: {has_velocity_limits: true, max_velocity: 4, min_position: -1.5, max_position: 1.25}
  reach: {has_velocity_limits: false, max_velocity: 9, has_jerk_limits: false, max_jerk: 3}
  flange: {max_velocity: 1}
"""

# ---- Limits ----


def speeds(api, problem):
    return [limits["speed"] for limits in converted(api, problem)["system"]["limits"].values()]


def test_the_factor_scales_whichever_speed_is_in_force(api):
    problem = messages(system={"limits": {"swing": {"speed": 3}}}, max_velocity_scaling_factor=0.25)
    assert speeds(api, problem) == [0.75, 0.125, 0.5]


def test_joint_limits_come_between_the_urdfs_and_the_problems_own(api):
    problem = changed(messages(), LIMITS, JOINT_LIMITS)
    result = converted(api, problem)
    assert result["system"]["limits"]["swing"] == {"min": -1.5, "max": 1.25, "speed": 2}
    assert "warnings" not in result
    assert speeds(api, problem) == [2, 0.25, 1]
    assert speeds(api, changed(problem, "/system/limits/swing/speed", 1)) == [0.5, 0.25, 1]
    assert speeds(api, changed(problem, f"{REQUEST}/max_velocity_scaling_factor", 1)) == [4]
    for saved in (yaml.safe_load(JOINT_LIMITS), "\ufeff" + JOINT_LIMITS.replace("\n", "\r\n")):
        assert converted(api, changed(problem, LIMITS, saved)) == result


@pytest.mark.parametrize(
    ("limits", "pointer", "words"),
    [
        ("joints: {}", "", "no joint_limits.yaml"),
        ("joint_limits: {swing: {max_velocity: !degrees 90}}", "", "radians"),
        (
            "joint_limits: {swing: {max_velocity: -1}}",
            "/joint_limits/swing/max_velocity",
            "negative",
        ),
        ("joint_limits: {swing: {min_position: 3}}", "/joint_limits", '"swing"'),
    ],
)
def test_a_fault_in_joint_limits_is_named(api, limits, pointer, words):
    faults = faults_of(api.post("/v1/jobs", json=changed(messages(), LIMITS, limits)))
    assert words in faults[LIMITS + pointer]


# ---- Warnings ----

SOUND = changed(
    messages(ball("a", [0, 0, 2]), system={"srdf": SRDF.format("")}), LIMITS, {"joint_limits": {}}
)


@pytest.mark.parametrize(
    ("pointer", "value", "code", "below"),
    [
        (f"{REQUEST}/max_cartesian_speed", 0.1, "limit_ignored", ""),
        (f"{REQUEST}/max_acceleration_scaling_factor", 0.1, "limit_ignored", ""),
        (f"{REQUEST}/start_state/joint_state/velocity", [0, 0.1, 0], "start_moving", ""),
        (
            f"{SCENE}/robot_state/multi_dof_joint_state/twist",
            [{"linear": {"x": 1}}],
            "start_moving",
            "",
        ),
        (f"{REQUEST}/planner_id", "LIN", "field_ignored", ""),
        (f"{REQUEST}/reference_trajectories", [{}], "field_ignored", ""),
        (f"{REQUEST}/path_constraint", {}, "field_ignored", ""),
        (f"{REQUEST}/goal_constraints/0/joint_constraints/0/tolerance", 1, "field_ignored", ""),
        (
            f"{SCENE}/robot_state/joint_state",
            {"name": ["belt"], "position": [0]},
            "field_ignored",
            "/name/0",
        ),
        (
            f"{SCENE}/link_padding",
            [{"link_name": "hnad", "padding": 1}],
            "field_ignored",
            "/0/link_name",
        ),
        (OBJECTS, [{"id": "gone", "operation": 3}] * 30, "scene_unclear", "/0"),
        (OBJECTS, [ball("a", [0, 0, 2]), ball("a", [0, 0, 3], operation=2)], "scene_unclear", "/1"),
        (f"{LIMITS}/joint_limits/swing/max_acceleration", 1, "limit_ignored", ""),
        (f"{LIMITS}/joint_limits/spin/max_position", 1, "limit_ignored", ""),
        (f"{LIMITS}/joint_limits/arm_swing", {}, "limit_ignored", ""),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_what_is_not_honoured_is_warned_of_at_its_place(api, pointer, value, code, below):
    [warning] = api.plan(seeded(changed(SOUND, pointer, value), 1))["warnings"]
    assert (warning["code"], warning["pointer"]) == (code, pointer + below)


def test_fields_as_a_new_message_has_them_draw_no_warning(api):
    problem = changed(SOUND, f"{REQUEST}/start_state/joint_state/velocity", [0, 1e-5, 0])
    problem["moveit"]["request"] |= {
        "group_name": "crane",
        "planner_id": "RRTConnect",
        "max_cartesian_speed": 0,
        "max_acceleration_scaling_factor": 1,
        "reference_trajectories": [],
        "workspace_parameters": {"min_corner": [-1, -1, -1]},
    }
    assert api.plan(seeded(problem, 1))["warnings"] == []


def test_a_group_that_the_system_overrides_is_warned_of(api):
    problem = changed(SOUND, f"{REQUEST}/group_name", "crane") | {
        "goal": {"state": [1, 0.3], "tolerance": 0.1}
    }
    job = api.plan(seeded(changed(problem, "/system/tip", "slider"), 1))
    assert warned(job) == {"field_ignored": f"{REQUEST}/group_name"}


def test_too_many_warnings_end_in_one_that_says_so(api):
    problem = changed(SOUND, f"{REQUEST}/max_cartesian_speed", 1)
    for joint in "swing", "reach", "spin", "grip", "grip_too":
        problem = changed(problem, f"{LIMITS}/joint_limits/{joint}/odd", 1)
    for holder in LIMITS, SCENE, REQUEST, f"{REQUEST}/start_state", f"{OBJECTS}/0":
        problem = changed(problem, f"{holder}/odd", 1)
    warnings = api.plan(seeded(problem, 1))["warnings"]
    assert len(warnings) == 10 and "more to warn of" in warnings[-1]["detail"]


REGION = {
    "primitives": [{"type": 3, "dimensions": [0.1, 0.1]}],
    "primitive_poses": [{"position": [0.9, 0, 0.3]}],
}
IN_A_CYLINDER = {"position_constraints": [{"link_name": "tip", "constraint_region": REGION}]}


def test_a_stored_problems_jobs_have_its_warnings_after_a_restart(start_daemon, tmp_path):
    problem = changed(SOUND, f"{REQUEST}/max_cartesian_speed", 0.1)
    problem = changed(problem, f"{REQUEST}/start_state/joint_state/velocity", [1, 0, 0])
    problem = changed(problem, f"{REQUEST}/goal_constraints", [IN_A_CYLINDER])
    problem["system"]["urdf"] = problem["system"]["urdf"].replace(
        'velocity="2"', 'velocity="2" jerk="1"'
    )
    api = start_daemon("--data", tmp_path)
    expected = api.plan(seeded(problem, 1))["warnings"]
    assert len(expected) == 4
    job = {"problem_id": body_of(api.post("/v1/problems", json=problem), 201)["id"]}
    api.stop()

    api = start_daemon("--data", tmp_path)
    assert api.plan(job, iterations=1)["warnings"] == expected
    fetched = api.get(f"/v1/problems/{job['problem_id']}").json()["problem"]
    assert api.plan(fetched, iterations=1)["warnings"] == expected
    for ends, dropped in (
        ({"start": [0, 0.3, 0]}, "start_moving"),
        ({"goal": fetched["goal"]}, "goal_narrowed"),
    ):
        assert api.plan(job | ends, iterations=1)["warnings"] == [
            w for w in expected if w["code"] != dropped
        ]

    forged = changed(fetched, "/warnings/0/code", "mine")
    assert list(faults_of(api.post("/v1/jobs", json=forged))) == ["/warnings/0/code"]


@pytest.mark.parametrize(
    ("entry", "pointer"),
    [
        (2, ""),
        (None, ""),
        (["hand", 2], ""),
        ({"link_name": "hand", "scale": "2"}, "/scale"),
        ({"link_name": "hand", "scale": 2}, "/scale"),
        ({"link_name": 3, "scale": 1}, "/link_name"),
    ],
    ids=str,
)
def test_a_links_scale_is_one_or_is_refused(api, entry, pointer):
    def scaled(entry):
        return messages(scene={"link_scale": [entry]})

    assert converted(api, scaled({"link_name": "hand", "scale": 1}))
    faults = faults_of(api.post("/v1/jobs", json=scaled(entry)))
    assert list(faults) == [f"/moveit/scene/link_scale/0{pointer}"]
