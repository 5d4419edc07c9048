"""What a URDF and an SRDF say of an arm's joints, limits and contacts."""

import math

import pytest
from arm_samples import crane, edited, kinematics
from harness import body_of, faults_of
from moveit_samples import PLANNED, SRDF, converted, messages
from pytest import approx
from samples import changed, seeded, sphere, until_solved, warned

# ---- URDF 1.1 ----

VERSION = '<robot name="crane">', '<robot name="crane" version="1.1">'
QUATERNION = '<origin xyz="0.4 0 0"/>', '<origin xyz="0.4 0 0" quat_xyzw="0 0 3 3"/>'


def test_an_origin_may_have_a_quaternion_from_version_1_1(api):
    old = edited(*QUATERNION)
    new = edited(*VERSION, old)
    assert kinematics(api, crane(urdf=new), [0, 0, 0])[0]["position"] == approx([0.4, 0.2, 0.3])
    assert kinematics(api, crane(urdf=old), [0, 0, 0])[0]["position"] == approx([0.6, 0, 0.3])
    assert warned(api.plan(seeded(crane(urdf=old), 1))) == {"field_ignored": "/system/urdf"}
    assert kinematics(api, crane(urdf=edited("0 0 3 3", "3", old)), [0, 0, 0])
    both = edited("quat_xyzw", 'rpy="0 0 0" quat_xyzw', new)
    assert "not both" in faults_of(api.post("/v1/jobs", json=crane(urdf=both)))["/system/urdf"]


@pytest.mark.parametrize(("length", "gap"), [(0.2, 0.07), (0, 0.17)])
def test_a_capsule_has_round_ends(api, length, gap):
    urdf = edited('<sphere radius="0.02"/>', f'<capsule radius="0.02" length="{length}"/>')
    above = sphere([1, 0, 0.5], 0.01)
    found = kinematics(api, crane(above, urdf=urdf), [0, 0.5, 0])[0]["world_gap"]
    assert found["link"] == "hand" and gap - 0.004 < found["distance"] <= gap + 1e-12


# ---- Limits ----

SWING = '<limit lower="-2" upper="2" velocity="1"/>'


def softly(start, goal, soft='soft_lower_limit="-3" soft_upper_limit="1.5"', **system):
    problem = crane(urdf=edited(SWING, f"{SWING}<safety_controller {soft}/>"), **system)
    return problem | {
        "start": [start, 0.3, 0],
        "goal": {"state": [goal, 0.3, 0], "tolerance": 0.01},
    }


def test_the_narrower_of_the_hard_and_the_soft_limit_holds(api):
    for goal, bound in (1.7, "above the bound 1.5"), (-2.2, "below the bound -2"):
        assert bound in api.plan(seeded(softly(0, goal)))["stop_detail"]
    beyond = softly(0, 0) | {
        "goal": {"position": [0.9 * math.cos(1.8), 0.9 * math.sin(1.8), 0.3], "tolerance": 0.01}
    }
    assert not api.plan(seeded(beyond, 50))["solved"]
    assert api.plan(until_solved(beyond | {"start": [1.9, 0, 0]}))["solved"]


@pytest.mark.parametrize(
    ("problem", "warnings"),
    [
        (softly(0, 1.5), {}),
        (softly(0, 1.7, limits={"swing": {"max": 1.8}}), {}),
        (softly(0, 1.7, soft='k_velocity="1"'), {}),
        (softly(0, 1.7, soft='soft_lower_limit="" soft_upper_limit="inf"'), {}),
        (
            softly(0, 1.7, soft='soft_lower_limit="0" soft_upper_limit="0"'),
            {"field_ignored": "/system/urdf"},
        ),
        (softly(0, 1.7, soft='soft_upper_limit="1 rad"'), {"field_ignored": "/system/urdf"}),
        (softly(1.9, 0), {"soft_limit_passed": "/start"}),
        (softly(0, 1.53), {"soft_limit_passed": "/goal"}),
    ],
)
def test_where_a_soft_limit_gives_way(api, problem, warnings):
    job = api.plan(until_solved(problem))
    assert (job["solved"], warned(job)) == (True, warnings)
    assert job["best"]["states"][0] == problem["start"]


def test_a_start_just_beyond_a_limit_is_moved_onto_it(api):
    noisy = crane() | {"start": [-2.000001, 0.5009, 0]}
    job = api.plan(until_solved(noisy))
    assert (job["best"]["states"][0], warned(job)) == ([-2, 0.5, 0], {"start_adjusted": "/start"})
    assert api.check(noisy, job["best"])["valid"]
    faults = faults_of(api.post("/v1/jobs", json=crane() | {"start": [-2.03, 0.3, 0]}))
    assert "below the bound -2" in faults["/start"]


# ---- Groups ----

GROUPS = """
  <group name="joints"><joint name="spin"/><joint name="swing"/><joint name="reach"/>
    <joint name="flange"/><joint name="unheard_of"/></group>
  <group name="links"><link name="boom"/><link name="slider"/><link name="hand"/></group>
  <group name="wrist"><chain base_link="slider" tip_link="tip"/><group name="nested"/></group>
  <group name="nested"><group name="wrist"/><chain base_link="base" tip_link="slider"/></group>
  <group name="gripping"><chain base_link="base" tip_link="tip"/><link name="left"/></group>
  <group name="skipping"><joint name="swing"/><joint name="spin"/></group>
  <group name="foreign"><joint name="other/swing"/></group>
  <group name="rigid"><link name="tip"/></group>"""


def planning(**system):
    return crane(**{"srdf": SRDF.format(GROUPS), "tip": None} | system)


@pytest.mark.parametrize(
    ("system", "reach"),
    [
        ({"group": "crane"}, 0.6),
        ({"group": "joints"}, 0.6),
        ({"group": "links"}, 0.5),
        ({"group": "links", "tip": "tip"}, 0.6),
        ({"group": "nested"}, 0.6),
        ({"joints": PLANNED}, 0.5),
    ],
    ids=str,
)
def test_a_group_of_any_form_gives_its_chain(api, system, reach):
    problems = [planning(**system)]
    if system.keys() == {"group"}:
        problems.append(messages(system=planning()["system"], group_name=system["group"]))
    for problem in problems:
        request = {"problem": problem, "states": [[0, 0, 0]]}
        reply = body_of(api.post("/v1/kinematics", json=request), 200)
        assert reply["joints"] == PLANNED
        assert reply["states"][0]["position"] == approx([reach, 0, 0.3])


@pytest.mark.parametrize(
    ("member", "other"),
    [
        ('<joint name="swung"/>', ""),
        ("<joint/>", ""),
        ('<link name="bloom"/>', ""),
        ('<chain base_link="base" tip_link="top"/>', ""),
        ('<group name="crone"/>', ""),
        ("", "<disable_default_collisions/>"),
        ("", '<enable_collisions link1="base" link2="hend"/>'),
    ],
)
def test_an_entry_of_the_srdf_that_names_nothing_is_warned_of(api, member, other):
    srdf = SRDF.format(f'<group name="own"><group name="crane"/>{member}</group>{other}')
    problem = planning(group="own", srdf=srdf)
    del problem["system"]["tip"]
    job = api.plan(until_solved(problem))
    assert (job["solved"], warned(job)) == (True, {"field_ignored": "/system/srdf"})


def test_a_group_with_a_gripper_plans_it_too_and_keeps_the_tip_of_its_chain(api):
    limits = {"grip": {"speed": 0.1}, "grip_too": {"min": -0.3}}
    problem = planning(group="gripping", limits=limits)
    problem |= {"start": [0, 0, 0, 0.05], "goal": {"state": [1, 0, 0, 0.1], "tolerance": 0.01}}
    request = {"problem": problem, "states": [problem["start"]]}
    reply = body_of(api.post("/v1/kinematics", json=request), 200)
    assert reply["joints"] == [*PLANNED, "grip"]
    assert reply["states"][0]["position"] == approx([0.6, 0, 0.3])


def test_a_joint_that_a_group_skips_is_held(api):
    problem = messages(system=planning()["system"], group_name="skipping")
    assert converted(api, problem)["start"] == [-1, 0]
    [answer] = kinematics(api, problem, [math.pi / 2, 0])
    assert answer["position"] == approx([0, 0.8, 0.3])


@pytest.mark.parametrize(
    ("system", "pointer", "words"),
    [
        ({"group": "rigid"}, "group", "no joint"),
        ({"group": "foreign"}, "group", 'lacks, such as "other/swing"'),
        ({"group": "link"}, "group", 'did you mean "links"'),
        ({"group": "crane", "srdf": None}, "group", "needs an SRDF"),
        ({"group": "crane", "root": "base"}, "group", "together with root"),
        ({"group": "crane", "tip": "base"}, "tip", "a planned joint moves"),
        ({"joints": []}, "joints", "at least one"),
        ({"joints": ["swing", "swing"]}, "joints/1", "twice"),
        ({"joints": ["swing", "flange"]}, "joints/1", "fixed"),
        ({"joints": ["swing", "grip_too"]}, "joints/1", 'mimics joint "grip"'),
        ({"joints": ["swing", "spin"], "held_joints": {"reach": 1}}, "held_joints/reach", "0.5"),
        ({"tip": "tip", "enabled_pairs": [["hand", "foot"]]}, "enabled_pairs/0/1", "foot"),
        ({"tip": "tip", "link_padding": {"foot": 1}}, "link_padding/foot", "foot"),
        ({"tip": "tip", "link_padding": {"hand": 1e300}}, "link_padding/hand", "hand"),
    ],
    ids=lambda value: str(value)[:40],
)
def test_what_is_no_chain_or_no_link_is_named(api, system, pointer, words):
    faults = faults_of(api.post("/v1/jobs", json=planning(**system)))
    assert list(faults) == [f"/system/{pointer}"]
    assert words in faults[f"/system/{pointer}"]


# ---- Contacts ----

LOOSE = '<disable_default_collisions link="slider"/>'
PAIR = '<{}_collisions link1="slider" link2="boom"/>'


@pytest.mark.parametrize(
    ("entries", "system", "may_touch"),
    [
        ("", {}, False),
        (LOOSE, {}, True),
        (PAIR.format("enable") + LOOSE, {}, False),
        (PAIR.format("disable") + PAIR.format("enable"), {}, True),
        (PAIR.format("disable"), {"enabled_pairs": [["boom", "slider"]]}, False),
    ],
)
def test_an_srdfs_entries_override_its_defaults(api, entries, system, may_touch):
    [answer] = kinematics(api, crane(srdf=f"<robot>{entries}</robot>", **system), [0, 0, 0])
    assert (answer["self_gap"]["distance"] > 0) == may_touch


def test_a_link_with_no_default_collisions_may_touch_obstacles(api):
    problem = crane(sphere([0.7, 0, 0.3], 0.01), srdf=f"<robot>{LOOSE}</robot>")
    assert kinematics(api, problem, [0, 0.3, 0])[0]["world_gap"]["link"] == "hand"


def bolted(offset):
    """An elbow whose forearm is bolted to a hub, `offset` from its axis, and ends in a hand."""

    def link(name, x, shape):
        solid = f'<origin xyz="{x} 0 0"/><geometry>{shape}</geometry>'
        return f'<link name="{name}"><collision>{solid}</collision></link>'

    def joint(parent, child, x, kind):
        return (
            f'<joint name="{child}" type="{kind}"><parent link="{parent}"/><child link="{child}"/>'
            f'<origin xyz="{x} 0 0"/><axis xyz="0 0 1"/>'
            '<limit lower="-3.1" upper="3.1" velocity="1"/></joint>'
        )

    bar = '<box size="0.4 0.06 0.06"/>'
    parts = [
        '<link name="post"/>' + link("upper", 0.2, bar) + link("hub", 0, '<sphere radius="0.05"/>'),
        link("fore", 0.2, bar) + link("hand", 0, '<sphere radius="0.04"/>'),
        joint("post", "upper", 0, "revolute") + joint("upper", "hub", 0.4, "revolute"),
        joint("hub", "fore", offset, "fixed") + joint("fore", "hand", 0.4, "fixed"),
    ]
    return {
        "system": {"type": "arm", "urdf": f"<robot>{''.join(parts)}</robot>", "tip": "hand"},
        "start": [0, 0],
        "goal": {"state": [1, 1], "tolerance": 0.01},
    }


def test_with_no_srdf_only_links_that_touch_by_design_are_let_off(api):
    job = api.plan(until_solved(bolted(0)))
    [warning] = job["warnings"]
    assert job["solved"] and warning["code"] == "pairs_inferred"
    assert warning["detail"].endswith("1 such pair was found: upper with fore.")

    # Folded, the hand meets the upper arm; and so does a forearm that starts clear of the hinge.
    for offset, link in (0, "hand"), (0.2, "fore"):
        gap = kinematics(api, bolted(offset), [0, 3.1])[0]["self_gap"]
        assert gap["distance"] < 0 and {gap["link"], gap["other_link"]} == {"upper", link}
    assert api.plan(seeded(bolted(0.2), 1))["warnings"] == []
    forbidden = changed(bolted(0), "/system/enabled_pairs", [["upper", "fore"]])
    assert "touches" in faults_of(api.post("/v1/jobs", json=forbidden))["/start"]


def test_narrow_limits_do_not_pass_a_collision_off_as_design(api):
    """Within these limits, the hand is in the upper arm more often than not."""
    folded = changed(bolted(0), "/system/limits", {"hub": {"min": 2.9, "max": 3.1}})
    faults = faults_of(api.post("/v1/jobs", json=folded | {"start": [0, 3]}))
    assert '"upper" touches link "hand"' in faults["/start"]


@pytest.mark.parametrize("planned", [["upper", "hand"], ["hand"]], ids=["skipped", "above"])
def test_nor_does_a_joint_that_is_held_in_a_collision(api, planned):
    urdf = edited('"hand" type="fixed"', '"hand" type="revolute"', bolted(0.2)["system"]["urdf"])
    system = {"type": "arm", "urdf": urdf, "joints": planned, "held_joints": {"hub": 3.1}}
    system["link_shapes"] = {"hand": [sphere([0, 0, 0], 0.25)]}
    start = [0] * len(planned)
    problem = {"system": system, "start": start, "goal": {"state": start, "tolerance": 0.01}}
    faults = faults_of(api.post("/v1/jobs", json=problem))
    assert '"upper" touches link "hand"' in faults["/start"]
