"""The state, the frames, the objects and the matrix of a MoveIt scene mean what they do there."""

import json
import math

import numpy
import pytest
import yaml
from arm_samples import kinematics
from harness import body_of, faults_of
from moveit_samples import SRDF, TURN, ball, carried, converted, joint_goal, messages, state
from pytest import approx
from samples import changed, seeded, until_solved, warned

ADD, REMOVE, APPEND, MOVE = range(4)


def centers(api, problem):
    return numpy.array([each["center"] for each in converted(api, problem)["world"]["obstacles"]])


def near(*points):
    return approx(numpy.array(points, float), abs=1e-12)


def steps_of(api, job):
    return body_of(api.get(f"/v1/jobs/{job['id']}/solution?format=steps"), 200)["states"]


# ---- The state ----


def test_the_start_is_the_scenes_state_updated_by_the_requests(api):
    scene = {"robot_state": state(swing=0.5, reach=0.1, spin=1, grip=0.05)}
    updated = converted(api, messages(scene=scene, start_state=state(reach=0.2)))
    assert (updated["start"], updated["system"]["held_joints"]) == ([0.5, 0.2, 1], {"grip": 0.05})
    assert converted(api, messages(scene=scene, start_state={}))["start"] == [0.5, 0.1, 1]
    alone = changed(messages(scene=scene), "/moveit/request", None) | {"goal": updated["goal"]}
    assert converted(api, alone)["start"] == [0.5, 0.1, 1]


def test_a_held_joint_is_where_the_state_says_even_out_of_its_range(api):
    problem = messages(ball("lamp", [0.6, 0.2, 0.3]), scene={"robot_state": state(grip=0.15)})
    gap = kinematics(api, problem, [0, 0, 0])[0]["world_gap"]
    assert (gap["link"], gap["distance"]) == ("left", approx(0.05 - 0.01 - 0.005))


# ---- Frames ----


def test_fixed_frames_apply(api):
    transforms = [
        {"header": {"frame_id": "base"}, "child_frame_id": "base"},
        {
            "header": {"frame_id": "world"},
            "child_frame_id": "base",
            "transform": {"translation": [-2, 0, 0], "rotation": TURN},
        },
    ]
    scene = {"fixed_frame_transforms": transforms}
    assert centers(api, messages(ball("a", [3, 0, 0], frame="/world"), scene=scene)) == near(
        [-2, 3, 0]
    )


def test_an_object_in_a_moving_frame_is_placed_by_the_scenes_own_state(api):
    scene = {"robot_state": state(swing=math.pi / 2, reach=0.1, spin=0, grip=0.02)}
    objects = ball("a", [1, 0, 0], frame="hand"), ball("b", [0, 0, 1], frame="right")
    assert centers(api, messages(*objects, scene=scene)) == near([0, 1.6, 0.3], [0.05, 0.7, 1.3])


def test_objects_and_their_subframes_are_frames(api):
    subframe = {"subframe_names": ["a/b"], "subframe_poses": [{"position": [1, 0, 0]}]}
    shelf = ball("x/y", [], pose={"position": [0, 0, 2], "orientation": TURN}, **subframe)
    lone = ball("lone", [0, 0, 0], primitive_poses=[{"position": [0, 0, 3]}])
    others = [ball(name, [1, 0, 0], frame=name[1:]) for name in ("1x/y", "2x/y/a/b", "3lone")]
    assert centers(api, messages(shelf, lone, *others))[2:] == near([0, 1, 2], [0, 2, 2], [1, 0, 3])


# ---- Operations ----

A, B = ball("a", [0, 0, 2]), ball("b", [0, 0, 3])
PAIR = A | {"primitives": A["primitives"] * 2, "primitive_poses": [{}, {"position": [1, 0, 0]}]}
LONE = ball("a", [0, 0, 0], primitive_poses=[{"position": [0, 0, 2]}])


def moved(**more):
    pose = {"position": [0, 0, 5], "orientation": TURN}
    return {"id": "a", "operation": MOVE, "pose": pose} | more


@pytest.mark.parametrize(
    ("objects", "expected"),
    [
        ([A, B, ball("a", [0, 0, 4])], [[0, 0, 3], [0, 0, 4]]),
        ([A | {"id": ""}, B | {"id": ""}], [[0, 0, 2], [0, 0, 3]]),
        ([A, B, A | {"operation": REMOVE}], [[0, 0, 3]]),
        ([A | {"id": 7}, B, {"id": 7, "operation": "remove"}], [[0, 0, 3]]),
        ([A, B, {"operation": "\1"}, A], [[0, 0, 2]]),
        ([A, B, PAIR | {"operation": APPEND}], [[0, 0, 2], [0, 0, 2], [1, 0, 2], [0, 0, 3]]),
        ([PAIR, moved()], [[0, 0, 5], [0, 1, 5]]),
        ([LONE, moved()], [[0, 0, 5]]),
        ([LONE, moved(primitive_poses=[{"position": [2, 0, 0]}])], [[0, 2, 5]]),
    ],
)
def test_operations_apply_in_order(api, objects, expected):
    assert centers(api, messages(*objects)) == near(*expected)


def test_a_byte_is_read_as_ros_2_echoes_it(api):
    problem = messages(A | {"operation": "\0"})
    echoed = yaml.safe_dump(problem["moveit"]["scene"]) + "---\n"
    assert '"\\0"' in echoed and '"\\u0000"' in json.dumps(problem)
    plain = converted(api, messages(A))
    assert converted(api, problem) == converted(api, changed(problem, "/moveit/scene", echoed))
    assert converted(api, problem) == plain


TOOL, PART = carried(ball("tool", [0.1, 0, 0])), carried(ball("part", [0.2, 0, 0]))


@pytest.mark.parametrize(
    ("start", "names"),
    [
        ({}, ["tool"]),
        ({"is_diff": True, "attached_collision_objects": [PART]}, ["tool", "part"]),
        ({"is_diff": False, "attached_collision_objects": [PART]}, ["part"]),
        ({"is_diff": 1, "attached_collision_objects": []}, ["tool"]),
        ({"attached_collision_objects": []}, []),
        ({"is_diff": True, "attached_collision_objects": [{"object": {"operation": REMOVE}}]}, []),
    ],
)
def test_a_diff_adds_to_what_is_carried_and_a_whole_state_replaces_it(api, start, names):
    scene = {"robot_state": {"attached_collision_objects": [TOOL]}}
    start_state = state(swing=-1, reach=0.3, spin=0) | start
    problem = converted(api, messages(scene=scene, start_state=start_state))
    assert [each["name"] for each in problem["system"].get("attachments", [])] == names
    assert ("warnings" in problem) == (start == {"attached_collision_objects": []})


def test_an_object_is_attached_from_any_frame_and_left_where_it_is_detached(api):
    cup = carried(ball("cup", [0, 1, 0.3], frame="world"))
    held = state(swing=math.pi / 2, reach=0.2, spin=0) | {"attached_collision_objects": [cup]}
    [attachment] = converted(api, messages(scene={"robot_state": held}))["system"]["attachments"]
    assert attachment["shapes"][0]["center"] == approx([0.2, 0, 0], abs=1e-12)

    held["attached_collision_objects"].append({"object": {"id": "cup", "operation": REMOVE}})
    assert centers(api, messages(scene={"robot_state": held})) == near([0, 1, 0.3])


# ---- What may touch ----

LINKS = ["base", "boom", "slider", "hand", "left", "right"]


def matrix(names, *allowed, **defaults):
    rows = [[{a, b} in map(set, allowed) for b in names] for a in names]
    return {
        "allowed_collision_matrix": {
            "entry_names": names,
            "entry_values": rows,
            "default_entry_names": list(defaults),
            "default_entry_values": list(defaults.values()),
        }
    }


@pytest.mark.parametrize("names", [LINKS, ["boom", "slider"]], ids=["whole", "partial"])
def test_the_matrix_replaces_the_srdfs_pairs(api, names):
    """Drawn in, the slider touches the boom, which the SRDF allows."""

    def drawn_in(scene):
        start = state(swing=0, reach=0, spin=0)
        problem = messages(scene=scene, system={"srdf": SRDF.format("")}, start_state=start)
        return api.post("/v1/problems", json=problem)

    assert drawn_in(matrix([])).status_code == 201
    assert drawn_in(matrix(names, ("boom", "slider"))).status_code == 201
    fault = faults_of(drawn_in(matrix(names)))["/moveit/request/start_state"]
    assert '"boom" touches link "slider"' in fault


def test_the_problems_enabled_pairs_override_the_matrix(api):
    problem = messages(
        scene=matrix(LINKS, ("boom", "slider")),
        system={"enabled_pairs": [["slider", "boom"]]},
        start_state=state(swing=0, reach=0, spin=0),
    )
    fault = faults_of(api.post("/v1/problems", json=problem))["/moveit/request/start_state"]
    assert '"boom" touches link "slider"' in fault


def test_links_that_the_matrix_leaves_out_may_touch_their_neighbours(api):
    start = state(swing=0, reach=0, spin=0)
    scene, system = matrix(["base", "a"], ("base", "a")), {"srdf": SRDF.format("")}
    job = api.plan(seeded(messages(A, scene=scene, system=system, start_state=start), 1))
    assert warned(job) == {"pairs_inferred": "/moveit/scene/allowed_collision_matrix/entry_names"}


def test_a_default_yields_to_an_entry_and_to_a_default_of_false(api):
    scene = matrix([*LINKS, "a"], hand=True, a=True, c=False)
    system = converted(api, messages(A, B, ball("c", [0, 0, 4]), scene=scene))["system"]
    assert system["exemptions"] == [
        {"link": "hand", "obstacles": [1]},
        {"link": "tip", "obstacles": [0]},
    ]
    assert system["disabled_pairs"] == [["hand", "tip"]]


# ---- Padding ----


def test_each_link_keeps_its_own_padding(api):
    """The base stands within the hand's padding of the floor, and a post is in the hand's way."""
    padding = {"link_padding": [{"link_name": "hand", "padding": 0.15}]}
    floor, post = ball("floor", [0, 0, -1.1], 1), ball("post", [0.9, 0, 0.42], 0.02)
    job = api.plan(until_solved(messages(floor, post, scene=padding)))
    swing, reach, _ = numpy.transpose(steps_of(api, job))
    swing, reach = (
        numpy.interp(numpy.arange(0, len(x) - 1, 0.01), range(len(x)), x) for x in (swing, reach)
    )
    hand = numpy.array([(0.5 + reach) * numpy.cos(swing), (0.5 + reach) * numpy.sin(swing)])
    gaps = numpy.hypot(numpy.hypot(hand[0] - 0.9, hand[1]), 0.12) - 0.02 - 0.02
    assert gaps.min() > 0.15


def test_a_links_padding_comes_off_its_gap(api):
    def gap(padding):
        scene = {"link_padding": [{"link_name": "hand", "padding": padding}]}
        problem = converted(api, messages(ball("post", [0.9, 0, 0.3], 0.02), scene=scene))
        return kinematics(api, problem, problem["start"])[0]["world_gap"]

    assert gap(0.2)["link"] == gap(0.25)["link"] == "hand"
    assert gap(0.2)["distance"] - gap(0.25)["distance"] == approx(0.05)


def test_what_all_links_have_is_the_systems_padding(api):
    paddings = [{"link_name": link, "padding": 0.5 if link == "hand" else 0.125} for link in LINKS]
    system = converted(api, messages(scene={"link_padding": paddings}))["system"]
    assert (system["padding"], system["link_padding"]) == (0.125, {"hand": 0.375})


def test_the_problems_own_padding_of_a_link_leaves_the_others_theirs(api):
    scene = {"link_padding": [{"link_name": link, "padding": 0.125} for link in LINKS]}
    system = converted(api, messages(scene=scene, system={"link_padding": {"boom": 0}}))["system"]
    assert system["link_padding"] == dict.fromkeys(LINKS, 0.125) | {"boom": 0}
    assert "padding" not in system


# ---- Goals in frames ----


def place(link, at, frame="", **more):
    region = {
        "primitives": [{"type": 2, "dimensions": [0.002]}],
        "primitive_poses": [{"position": at}],
    }
    constraint = {"header": {"frame_id": frame}, "link_name": link, "constraint_region": region}
    return {"position_constraints": [constraint | more]}


def test_a_carried_subframe_is_brought_to_one_in_the_world(api):
    def with_subframe(thing, name, pose):
        return thing | {"subframe_names": [name], "subframe_poses": [pose]}

    bin_ = with_subframe(ball("bin", [0, 1, 0]), "slot", {"position": [0, 0, 0.3]})
    pen = with_subframe(
        ball("pen", [0.1, 0, 0]), "nib", {"position": [0.1, 0, 0], "orientation": TURN}
    )
    turn = {"link_name": "pen/nib", "orientation": [0, 0, 1, 0]}
    turn |= {f"absolute_{axis}_axis_tolerance": 0.01 for axis in "xyz"}
    goal = place("pen/nib", [0, 0, 0], "bin/slot") | {"orientation_constraints": [turn]}
    scene = {"robot_state": {"attached_collision_objects": [carried(pen)]}}
    job = api.plan(until_solved(messages(bin_, scene=scene, goal_constraints=[goal])))
    assert job["best"]["states"][-1] == approx([math.pi / 2, 0.2, 0], abs=0.01)


def test_a_goal_may_be_for_any_link_that_moves_with_the_tip(api):
    goal = place("hand", [0, 0.7, 0.3], target_point_offset=[-0.05, 0, 0])
    job = api.plan(until_solved(messages(goal_constraints=[goal])))
    assert job["best"]["states"][-1][:2] == approx([math.pi / 2, 0.25], abs=0.003)

    where = "/moveit/request/goal_constraints/0/position_constraints/0"
    for goal, pointer, words in [
        (place("base", [0, 0, 0]), "link_name", "planned joints move"),
        (place("tip", [0, 0, 0], "boom"), "header/frame_id", "stand still"),
    ]:
        faults = faults_of(api.post("/v1/jobs", json=messages(goal_constraints=[goal])))
        assert words in faults[f"{where}/{pointer}"]


def test_joint_constraints_all_hold_and_may_name_a_joint_that_is_there_already(api):
    goal = joint_goal(grip=0, flange=1)
    for at in (1, 1.25):
        goal["joint_constraints"].append(
            {"joint_name": "swing", "position": at, "tolerance_above": 0.5, "tolerance_below": 0.5}
        )
    box = converted(api, messages(goal_constraints=[goal]))["goal"]
    assert box == {"min": [0.75, None, None], "max": [1.5, None, None]}


def test_a_frames_name_in_place_of_a_header_is_refused(api):
    goal = place("tip", [0.9, 0, 0.3], header="boom")
    problem = messages(A | {"header": "hand"}, goal_constraints=[goal])
    assert list(faults_of(api.post("/v1/jobs", json=problem))) == [
        "/moveit/scene/world/collision_objects/0/header",
        "/moveit/request/goal_constraints/0/position_constraints/0/header",
    ]
