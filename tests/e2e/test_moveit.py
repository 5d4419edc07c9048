"""MoveIt's planning scenes and motion plan requests."""

import json

import pytest
import yaml
from arm_samples import crane, edited, kinematics
from harness import faults_of
from moveit_samples import TURN, converted
from pytest import approx
from samples import changed, pointers_in, sphere, until_solved, warned

SCENE = """
name: ""
world:
  collision_objects:
    - id: post
      pose: {position: [0.85, 0, 0], orientation: [0, 0, 1, 1]}
      primitives:
        - {type: cylinder, dimensions: [0.6, 0.1]}
        - {type: 1, dimensions: [0.1, 0.2, 0.3]}
      primitive_poses:
        - {position: [0, -0, 0.3], orientation: [0, 0, 0, 1]}
        - {position: {x: 1, y: 0, z: 0}, orientation: {x: 0, y: 0, z: 0, w: 0}}
    - id: stand
      header: {frame_id: base}
      primitives: [{type: sphere, dimensions: [0.1]}]
      primitive_poses: [{position: [0, 0, 0]}]
robot_state:
  joint_state: {name: [swing, reach, spin], position: [0, 0, 0]}
  attached_collision_objects:
    - link_name: tip
      touch_links: [slider, unheard_of]
      weight: 2
      object:
        id: cup
        primitives: [{type: sphere, dimensions: [0.01]}]
        primitive_poses: [{position: [0, 0, 0.02]}]
allowed_collision_matrix:
  entry_names: [stand, base, hand, unheard_of]
  entry_values:
    - [false, true, false, true]
    - [true, false, true, true]
    - enabled: [0, 1, 0, 1]
    - [true, true, true, false]"""

REQUEST = """
group_name: crane
max_velocity_scaling_factor: 0
start_state:
  joint_state:
    name: [grip, spin, flange, swing, reach]
    position: [0.02, 0, 0.065, -1, 0.3]
goal_constraints:
  - joint_constraints:
      - {joint_name: reach, position: 0.3}
      - {position: 1, joint_name: swing}
      - {joint_name: spin, position: 0}"""

JOINTS = "/moveit/request/goal_constraints/0/joint_constraints"
OBJECT = "/moveit/scene/world/collision_objects/0"


def posed(scene=SCENE, request=REQUEST, **changes):
    return {"system": crane(**changes)["system"], "moveit": {"scene": scene, "request": request}}


PARSED = posed(yaml.safe_load(SCENE), yaml.safe_load(REQUEST))


def test_a_scene_and_a_request_become_a_problem(api):
    problem = converted(api, posed())
    assert problem["start"] == [-1, 0.3, 0]
    assert problem["goal"] == {"state": [1, 0.3, 0], "tolerance": 0.001}

    post, block, stand = problem["world"]["obstacles"]
    assert (post["height"], post["radius"], post["center"]) == (0.6, 0.1, approx([0.85, 0, 0.3]))
    assert (block["size"], block["center"]) == ([0.1, 0.2, 0.3], approx([0.85, 1, 0]))
    assert block["orientation"] == approx(TURN)
    assert stand == sphere([0, 0, 0], 0.1, orientation=[0, 0, 0, 1])

    system = problem["system"]
    assert system["held_joints"] == {"grip": 0.02}
    assert system["disabled_pairs"] == [["cup", "slider"], ["base", "hand"]]
    assert system["exemptions"] == [{"link": "base", "obstacles": [2]}]
    cup = sphere([0, 0, 0.02], 0.01, orientation=[0, 0, 0, 1])
    assert system["attachments"] == [{"name": "cup", "link": "tip", "shapes": [cup], "mass": 2}]

    best = api.plan(until_solved(posed()), goal_tolerance=0.2)["best"]
    assert api.check(changed(problem, "/goal/tolerance", 0.2), best)["valid"]


def test_documents_and_saved_variants_give_the_same_problem(api):
    windows = ["\ufeff" + text.replace("\n", "\r\n") for text in (SCENE, REQUEST)]
    assert converted(api, PARSED) == converted(api, posed(*windows)) == converted(api, posed())


def test_the_problems_own_fields_come_first(api):
    own = {
        "start": [1, 0, 0],
        "goal": crane()["goal"],
        "world": {"obstacles": [sphere([3] * 3, 1)]},
    }
    problem = converted(api, posed(held_joints={"grip": 0.1}) | own)
    assert (problem["start"], problem["goal"]) == (own["start"], own["goal"])
    assert problem["world"]["obstacles"][0] == sphere([3, 3, 3], 1)
    assert problem["system"]["exemptions"] == [{"link": "base", "obstacles": [3]}]
    assert problem["system"]["held_joints"] == {"grip": 0.1}
    assert converted(api, posed(request=None) | own)["start"] == own["start"]


def test_the_group_gives_the_tip(api):
    srdf = """<robot><group name="crane"><chain base_link="base" tip_link="hand"/></group>
      <disable_collisions link1="boom" link2="slider"/></robot>"""
    assert converted(api, posed(tip=None, srdf=srdf))["system"]["tip"] == "hand"


def test_the_base_padding_and_speed_carry_over(api):
    base = {"transforms": [{"translation": [0, 0, 5], "rotation": TURN}]}
    problem = changed(PARSED, "/moveit/request/start_state/multi_dof_joint_state", base)
    problem = changed(problem, "/moveit/request/max_velocity_scaling_factor", 0.5)
    problem = changed(problem, "/moveit/scene/link_padding", [{"padding": 0.01}, {"padding": 0}])
    assert kinematics(api, problem, [0, 0, 0])[0]["position"] == approx([0, 0.6, 5.3])
    problem = converted(api, problem)
    assert problem["world"]["obstacles"][2]["center"] == [0, 0, 5]
    assert problem["system"]["padding"] == 0.01
    assert problem["system"]["limits"]["reach"] == {"speed": 0.25}


def test_tolerances_and_free_joints_make_a_box(api):
    swing = {"joint_name": "swing", "position": 1, "tolerance_below": 0.5, "tolerance_above": 0.25}
    goal = converted(api, changed(PARSED, JOINTS, [swing]))["goal"]
    assert goal == {"min": [0.5, None, None], "max": [1.25, None, None]}


def with_pose_goal():
    region = {
        "primitives": [{"type": "box", "dimensions": [0.2, 0.1, 0.3]}],
        "primitive_poses": [{"position": [0, 0.7, 0.3]}],
    }
    place = {"link_name": "tip", "constraint_region": region, "target_point_offset": [0.1, 0, 0]}
    turn = {"link_name": "tip", "orientation": TURN}
    turn |= {f"absolute_{axis}_axis_tolerance": 0.3 - 0.1 * (axis == "y") for axis in "xyz"}
    goal = {"position_constraints": [place], "orientation_constraints": [turn]}
    return changed(PARSED, "/moveit/request/goal_constraints/0", goal)


def test_constraints_on_the_tip_make_a_pose(api):
    problem = converted(api, with_pose_goal())
    assert problem["system"]["tool"] == {"position": [0.1, 0, 0]}
    assert problem["goal"] == {
        "position": [0, 0.7, 0.3],
        "tolerance": 0.001,
        "box": {"size": approx([0.198, 0.098, 0.298]), "orientation": [0, 0, 0, 1]},
        "orientation": approx(TURN),
        "orientation_tolerance": approx([0.3, 0.2, 0.3]),
    }


@pytest.mark.parametrize(
    ("pointer", "value", "field", "radius"),
    [
        (
            "position_constraints/0/constraint_region/primitives/0",
            {"type": 3, "dimensions": [1, 0.3]},
            "tolerance",
            0.3,
        ),
        ("orientation_constraints/0/parameterization", 1, "orientation_tolerance", 0.2),
        ("orientation_constraints/0/parameterization", "1", "orientation_tolerance", 0.2),
    ],
)
def test_of_other_regions_a_ball_is_tried_with_a_warning(api, pointer, value, field, radius):
    problem = converted(
        api, changed(with_pose_goal(), f"/moveit/request/goal_constraints/0/{pointer}", value)
    )
    assert problem["goal"][field] == approx(radius)
    assert "goal_narrowed" in warned(problem)


@pytest.mark.parametrize(
    ("pointer", "value", "words"),
    [
        ("/system/type", "bicycle", '"arm"'),
        ("/system/tip", None, "required"),
        ("/system/urdf", edited("0.4 0 0", "0.4"), "3 numbers"),
        ("/system/padding", -1, "negative"),
        ("/moveit/scene", "scene0001.yaml", "the YAML itself"),
        ("/moveit/scene", "world:\n  a: [1\n", "line 3, column 1: invalid YAML"),
        ("/moveit/scene", REQUEST, "no planning scene"),
        ("/moveit/request", SCENE, "no motion plan request"),
        (f"{OBJECT}/planes", [{}], "a large box"),
        (f"{OBJECT}/header/frame_id", "map", "neither the world"),
        (f"{OBJECT}/primitives/0/type", "cone", "box, sphere, cylinder"),
        (f"{OBJECT}/primitives/0/dimensions", [1], "2 numbers"),
        (f"{OBJECT}/primitives/0/dimensions/1", 0, "greater than 0"),
        (f"{OBJECT}/primitive_poses", [{}], "one for each primitive"),
        ("/moveit/scene/world/octomap/octomap/data", [1], "octomap"),
        ("/moveit/scene/allowed_collision_matrix/entry_values/1", [True], "one for each name"),
        ("/moveit/request/path_constraints/position_constraints", [{}], "not supported"),
        ("/moveit/request/start_state/joint_state/name/0", "grp", 'did you mean "grip"'),
        (f"{OBJECT}/operation", "delete", "3 (move)"),
        ("/moveit/request/goal_constraints/0", {}, "joint_constraints"),
        (f"{JOINTS}/0/joint_name", "grip", "not among the planned"),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_what_cannot_be_converted_is_named(api, pointer, value, words):
    faults = faults_of(api.post("/v1/problems", json=changed(PARSED, pointer, value)))
    assert list(faults) == [pointer]
    assert words in faults[pointer]


def test_a_start_needs_every_planned_joint(api):
    pointer = "/moveit/request/start_state/joint_state"
    problem = changed(changed(PARSED, "/moveit/scene/robot_state", {}), pointer, {})
    assert 'planned joint "swing"' in faults_of(api.post("/v1/problems", json=problem))[pointer]


def test_a_matrix_is_not_read_until_its_names_are_sound(api):
    """Each of a million entries would otherwise go through a long name again."""
    matrix = {"entry_names": ["base", "x" * 201], "entry_values": [[0, "no"], ["no", 0]]}
    pointer = "/moveit/scene/allowed_collision_matrix"
    faults = faults_of(api.post("/v1/problems", json=changed(PARSED, pointer, matrix)))
    assert faults == {f"{pointer}/entry_names/1": "is longer than 200 characters"}


@pytest.mark.parametrize("route", ["/v1/jobs", "/v1/problems"])
def test_a_message_sent_alone_is_told_where_it_belongs(api, route):
    for kind, message in (("scene", SCENE), ("request", REQUEST)):
        assert f"under moveit.{kind}" in faults_of(api.post(route, content=message))[""]


def test_a_fault_in_the_converted_problem_is_traced_to_its_source(api):
    request = REQUEST.replace("-1, 0.3]", "0, 0.3]")
    faults = faults_of(api.post("/v1/jobs", json={"problem": posed(request=request)}))
    assert "obstacle 0" in faults["/problem/moveit/request/start_state"]
    assert list(faults_of(api.post("/v1/jobs", json=posed() | {"start": [0, 0.3, 0]}))) == [
        "/start"
    ]


@pytest.mark.parametrize("value", [None, 1e308], ids=json.dumps)
def test_no_value_in_any_field_of_a_message_breaks_the_daemon(api, value):
    problem = with_pose_goal()
    for pointer in pointers_in(problem):
        body = {"problem": changed(problem, pointer, value), "states": [[0, 0, 0]]}
        assert api.client.post("/v1/clearance", json=body).status_code in (200, 422), pointer
