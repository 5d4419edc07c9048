"""An arm's XML as users send it, and the errors for what is wrong with it."""

import json
import os

import pytest
from arm_samples import CRANE, crane, edited, kinematics
from harness import WAIT, body_of, faults_of
from samples import changed, point, pointers_in, seeded, sphere

DECLARATION = '<?xml version="1.0"?>'
HAND = '<sphere radius="0.02"/>'
STATE = [0.3, 0.2, 0.1]


def joint(parent, child):
    return f'<joint name="x" type="fixed"><parent link="{parent}"/><child link="{child}"/></joint>'


@pytest.mark.parametrize(
    "urdf",
    [
        pytest.param("\ufeff" + CRANE, id="byte-order mark"),
        pytest.param(CRANE.replace("\n", "\r\n"), id="CRLF"),
        pytest.param("\n  <!-- Licence -->\n" + CRANE, id="late declaration"),
        pytest.param(edited(DECLARATION, "<!DOCTYPE robot>"), id="bare DOCTYPE"),
        pytest.param(edited('"0.4 0 0"', '" +.4\n\t0. -0 "'), id="numbers"),
        *(
            pytest.param(edited("?>", f' encoding="{name}"?><!-- é -->'), id=name)
            for name in ("UTF-16", "windows-1252", "us-ascii")
        ),
    ],
)
def test_a_variant_gives_the_clean_files_result(api, urdf):
    assert kinematics(api, crane(urdf=urdf), STATE) == kinematics(api, crane(), STATE)


# The fault is on the line where `new` starts.
@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (DECLARATION, '<!DOCTYPE robot [<!ENTITY a "b">]>', "entities"),
        (DECLARATION, '<!DOCTYPE robot SYSTEM "robot.dtd">', "DTD"),
        ('<link name="tip"/>', '<link name="&tip;"/>', "undefined entity"),
        ('<link name="tip"/>', '<link name="tip"></joint>', "mismatched tag"),
        ('<link name="tip"/>', '<xacro:include filename="a.xacro"/>', "xacro FILE"),
        ('<link name="tip"/>', '<link name="${prefix}tip"/>', "xacro FILE"),
        ('<link name="tip"/>', "<link/>", "needs the attribute name"),
        ('<link name="tip"/>', '<link name="hand"/>', 'second link is named "hand"'),
        ('<link name="tip"/>', '<link name="tip"/><link name="stray"/>', '"stray"'),
        ("<transmission", joint("tip", "boom") + "<transmission", "cycle"),
        ("<transmission", "<a>" * 40 + "</a>" * 40 + "<transmission", "nesting"),
        ("<transmission", "<a/>" * 50_000 + "<transmission", "50000 elements"),
        ('<robot name="crane">', "<robot>" + "<link/>" * 300, "1 to 256 links"),
        ('"0.4 0 0"', '"${length} 0 0"', "xacro FILE"),
        ('"0.4 0 0"', '"0,4 0 0"', "3 numbers"),
        ('"0.4 0 0"', '"0.4 0"', "3 numbers"),
        ('"0.4 0 0"', '"0.4 0 nan"', "3 numbers"),
        ('"0.4 0 0"', '"0.4 0 1e999"', "3 numbers"),
        ('"0 0 2"', '"0 0 0"', "must not be zero"),
        ('"continuous"', '"floating"', "fixed, revolute, continuous, prismatic"),
        ('<parent link="boom"/>', '<parent link="bom"/>', 'did you mean "boom"'),
        ('<mimic joint="grip"', '<mimic joint="grip_too"', "form a cycle"),
        (HAND, "", "one shape"),
        (HAND, "<sphere/>", "needs the attribute radius"),
        (
            HAND,
            '<mesh filename="hand.stl"/>',
            'link_shapes, or [] for none, for each of these links: "hand"',
        ),
    ],
    ids=lambda text: text[:30],
)
def test_a_fault_in_a_urdf_gets_its_line_and_column(api, old, new, words):
    [fault] = body_of(api.post("/v1/jobs", json=crane(urdf=edited(old, new))), 422)["errors"]
    line = CRANE[: CRANE.index(old)].count("\n") + 1
    assert (fault["pointer"], fault["line"]) == ("/system/urdf", line)
    assert fault["detail"].startswith(f"line {line}, column {fault['column']}: ")
    assert words in fault["detail"]


@pytest.mark.parametrize(
    ("pointer", "value", "words"),
    [
        ("/system/urdf", None, "null"),
        ("/system/urdf", "robots/crane.urdf", "the XML text itself"),
        ("/system/urdf", "<sdf/>", "must be <robot>"),
        ("/system/urdf", " " * 2_000_001, "2000000"),
        ("/system/urdf", edited("</robot>", joint("tip", "base") + "</robot>"), "cycle of links"),
        ("/system/urdf", edited(' velocity="1"', ""), "line 24, column 3"),
        ("/system/urdf", edited('"3E-2"', '"-1"'), "line 13, column 3"),
        ("/system/urdf", edited('"3E-2"', '"0"'), "(see its radius)"),
        ("/system/urdf", edited('lower="-2"', 'lower="-1e16"'), "(see its lower limit)"),
        ("/system/srdf", CRANE, "is this the URDF?"),
        ("/system/srdf", '<robot>\n <disable_collisions link1="a"/></robot>', "line 2, column 2"),
        ("/system/tip", None, '"left" or "right"'),
        ("/system/tip", "top", 'did you mean "tip"'),
        ("/system/tip", "base", "joint"),
        ("/system/root", "bass", 'did you mean "base"'),
        ("/system/model", "iiwa7", "together with urdf"),
        ("/system/control", {"min": [0], "max": [1]}, '"arm"'),
        ("/system/padding", -1, "negative"),
        ("/system/self_padding", -1, "negative"),
        ("/system/mount/position", [0, 0], "3 numbers"),
        ("/system/tool/orientation", [0, 0, 0, 0], "zeros"),
        ("/system/limits/swng", {}, 'did you mean "swing"'),
        ("/system/limits/reach/speed", 0, "greater than 0"),
        ("/system/held_joints/swing", 0, "planned"),
        ("/system/held_joints/grip", 1, "0.1"),
        ("/system/link_shapes/hands", [], 'did you mean "hand"'),
        ("/system/link_shapes/hand/0/radius", -1, "-1"),
        ("/system/disabled_pairs/0", ["hand"], "two links"),
        ("/system/disabled_pairs/0/1", "foot", "foot"),
        ("/system/exemptions/0/obstacles", [], "leave it out"),
        ("/system/exemptions/0/obstacles/0", 1, "obstacle"),
        ("/system/attachments/0/link", "foot", "foot"),
        ("/goal", {"position": [0, 0, 0], "state": [0, 0, 0]}, "either"),
        ("/goal/orientation_tolerance", None, "null"),
        ("/cost/model", "stifness", 'did you mean "stiffness"'),
        ("/cost/force", [1, 2], "3"),
        ("/cost/e_max", 0, "greater than 0"),
    ],
    ids=lambda value: str(value)[:40],
)
def test_a_senseless_field_of_an_arm_is_named(api, pointer, value, words):
    faults = faults_of(api.post("/v1/jobs", json=changed(with_every_field(), pointer, value)))
    assert list(faults) == [pointer]
    assert words in faults[pointer]


def with_every_field():
    ball = sphere([0, 0, 0], 0.02)
    system = {
        "mount": {"position": [0, 0, 1], "orientation": [0, 0, 1, 1]},
        "tool": {"position": [0.1, 0, 0]},
        "limits": {"reach": {"min": 0, "max": 0.4, "speed": 1}},
        "held_joints": {"grip": 0.01},
        "link_shapes": {"hand": [ball]},
        "attachments": [{"name": "load", "link": "tip", "shapes": [dict(ball)], "mass": 1}],
        "disabled_pairs": [["hand", "base"]],
        "exemptions": [{"link": "base", "obstacles": [0]}],
        "padding": 0.01,
    }
    goal = {"position": [0, 0.8, 1.3], "tolerance": 0.1}
    return crane(sphere([0, 0, 1], 0.1), **system) | {
        "goal": goal | {"orientation": [0, 0, 1, 1], "orientation_tolerance": 1},
        "cost": {"type": "payload_error", "force": [1, 0, 0], "e_max": 1},
    }


@pytest.mark.parametrize("value", [[], 1e308], ids=json.dumps)
def test_no_value_in_any_field_of_an_arm_breaks_the_daemon(api, value):
    problem = with_every_field()
    for pointer in pointers_in(problem):
        body = changed(problem, pointer, value)
        reply = api.client.post("/v1/jobs?iterations=1&workers=1", json=body, headers=WAIT)
        assert reply.status_code in (200, 422), pointer
        if reply.status_code == 200:
            assert reply.json()["status"] == "finished", pointer
            assert api.get(reply.headers["Location"] + "/plot.svg").status_code == 200


def snake(joints, spheres_each):
    """Its joints bend it one way and the other, 0.1 apart."""
    ball = '<collision><geometry><sphere radius="0.01"/></geometry></collision>'
    parts = [
        f'<link name="{i + 1}">{ball * spheres_each}</link>'
        f'<joint name="{i}" type="revolute"><parent link="{i}"/><child link="{i + 1}"/>'
        f'<origin xyz="0 0 0.1"/><axis xyz="{i % 2} {1 - i % 2} 0"/>'
        '<limit lower="-3" upper="3" velocity="1"/></joint>'
        for i in range(joints)
    ]
    urdf = f'<robot><link name="0"/>{"".join(parts)}</robot>'
    return {
        "system": {"type": "arm", "urdf": urdf, "tip": str(joints)},
        "start": [0] * 32,
        "goal": {"state": [0.01] * 32, "tolerance": 0.01},
    }


def test_the_largest_arm_is_planned_for_and_drawn_and_a_larger_one_is_refused(api):
    job = api.plan(seeded(snake(32, 32), 3))
    assert job["stop_reason"] == "iterations"
    assert api.get(f"/v1/jobs/{job['id']}/plot.svg").status_code == 200
    assert "32 joints" in faults_of(api.post("/v1/jobs", json=snake(33, 1)))["/system/tip"]
    assert "1024" in faults_of(api.post("/v1/jobs", json=snake(32, 33)))["/system/urdf"]


def test_the_work_of_testing_the_start_is_bounded(api):
    def post(radius):
        pillar = {"type": "cylinder", "center": [-5, -5, 0], "radius": radius, "height": 1}
        shapes = {"base": [sphere([0, 0, 0], 0.01)] * 900}
        return api.post("/v1/problems", json=crane(*[pillar] * 2000, link_shapes=shapes))

    assert "too much work" in faults_of(post(radius=5.1))["/world"]
    body_of(post(radius=1), 201)


def test_only_an_arm_has_a_tip_and_a_payload(api):
    goal = {"position": [0, 0, 0], "tolerance": 1}
    assert "arm" in faults_of(api.post("/v1/jobs", json=point(goal=goal)))["/goal/position"]
    faults = faults_of(api.post("/v1/jobs", json=point(cost={"type": "payload_error"})))
    assert "arm" in faults["/cost/type"]


def test_shapes_stand_in_for_a_mesh_and_no_file_is_opened(api, tmp_path):
    """To open the pipe would block the daemon for good."""
    os.mkfifo(pipe := tmp_path / "pipe")
    urdf = edited(HAND, f'<mesh filename="file://{pipe}"/>')
    shapes = {"hand": [{"type": "sphere", "radius": 0.02}]}
    near = sphere([0.7, 0.2, 0.4], 0.05)
    assert kinematics(api, crane(near, urdf=urdf, link_shapes=shapes), STATE) == kinematics(
        api, crane(near), STATE
    )
    for doctype in (f'SYSTEM "{pipe}"', f'[<!ENTITY % a SYSTEM "file://{pipe}"> %a;]'):
        urdf = edited(DECLARATION, f"<!DOCTYPE robot {doctype}>")
        assert "DOCTYPE" in faults_of(api.post("/v1/jobs", json=crane(urdf=urdf)))["/system/urdf"]
