"""Robot arms: their kinematics, collisions, goals and costs, on the project's own models."""

import csv
import io
import json
import math
from xml.etree import ElementTree

import numpy
import pytest
from arm_samples import crane, edited, kinematics
from contract import REPOSITORY
from harness import body_of, faults_of
from pytest import approx
from samples import box, changed, point, seeded, sphere, until_solved

# In the way of the hand, unless the arm draws in.
POST = {"type": "cylinder", "center": [0.85, 0, 0.3], "radius": 0.1, "height": 0.6}


def through(states, seconds=10):
    """A trajectory along straight lines in joint space."""
    controls = (numpy.diff(states, axis=0) / seconds).tolist()
    return {"states": states, "controls": controls, "durations": [seconds] * len(controls)}


def violation_of(api, problem, *states):
    problem = changed(problem, "/system/step", 0.1) | {"start": states[0]}
    problem["goal"] = {"state": states[-1], "tolerance": 0.01}
    request = {"problem": problem, "trajectory": through(list(states))}
    violation = body_of(api.post("/v1/check", json=request), 200)["violation"]
    return violation and violation["type"]


def world_gap(api, problem, state=(0, 0, 0)):
    gap = kinematics(api, problem, state)[0]["world_gap"]
    return gap and (gap["link"], gap["obstacle"], approx(gap["distance"]))


# ---- Kinematics ----


def test_kinematics_agree_with_a_calculation_by_hand(api):
    [answer] = kinematics(api, crane(), [math.pi / 2, 0.1, math.pi / 2])
    assert answer["position"] == approx([0, 0.7, 0.3])
    assert answer["orientation"] == approx([0.5, 0.5, 0.5, 0.5])
    columns = [[-0.7, 0, 0, 0, 0, 1], [0, 1, 0, 0, 0, 0], [0, 0, 0, 0, 1, 0]]
    assert numpy.transpose(answer["jacobian"]) == approx(numpy.array(columns))
    assert answer["inertia"] == approx(numpy.diag([0.3 + 2 * 0.5**2, 2, 0.05]))
    assert answer["gravity_torque"] == approx([0, 0, 0])
    assert answer["payload_error"] is answer["world_gap"] is None


def test_mount_tool_and_root_move_the_ends_of_the_chain(api):
    upright = {"position": [1, 2, 3], "orientation": [0, -1, 0, 1]}  # x points up
    [answer] = kinematics(api, crane(mount=upright, tool={"position": [0.1, 0.2, 0]}), [0, 0, 0])
    assert answer["position"] == approx([1 - 0.3, 2 + 0.2, 3 + 0.7])
    assert answer["gravity_torque"] == approx([0, 2 * 9.81, 0])

    short = crane(root="boom", tip="slider", held_joints={"swing": math.pi / 2})
    short |= {"start": [0], "goal": {"state": [0.3], "tolerance": 0.1}}
    assert kinematics(api, short, [0.1])[0]["position"] == approx([0, 0.5, 0.3])


def test_the_built_in_iiwa_has_the_published_errors(api):
    problem = {
        "system": {"type": "arm", "model": "iiwa7"},
        "start": [0] * 7,
        "goal": {"position": [0.5, 0, 0.5], "tolerance": 0.1},
    }
    states = numpy.radians([[0] * 7, [0, 90, 0, 0, 0, 0, 0], [0, -10, 0, -120, 0, 70, 0]]).tolist()
    heavy = {"force": [0, 0, -88.29]}
    stiffness = {"stiffness": [600, 600, 300, 300, 100, 100, 50]}
    for model, expected in [
        ({}, [0, 77.2861, 4.2769]),
        ({"model": "inverse_inertia"} | heavy, [0, 28.7236, 13.8035]),
        ({"model": "identity"} | heavy, [0, 101.536, 20.7636]),
        ({"model": "stiffness"} | heavy | stiffness, [0, 0.2216, 0.0554]),
    ]:
        cost = {"type": "payload_error", "e_max": 70} | model
        answers = kinematics(api, problem | {"cost": cost}, *states)
        errors = [each["payload_error"] for each in answers]
        assert [max(map(abs, e["displacement"])) for e in errors] == approx(expected, abs=6e-4)
        assert [e["share"] for e in errors] == approx([min(e / 70, 1) for e in expected], abs=1e-5)
    assert answers[0]["position"] == approx([0, 0, 1.266])


def test_kinematics_need_an_arm_and_its_states(api):
    def faults(problem, states):
        return faults_of(api.post("/v1/kinematics", json={"problem": problem, "states": states}))

    assert '"arm"' in faults(point(), [[0, 0]])["/problem"]
    assert "has 3" in faults(crane(), [[0, 0]])["/states/0"]
    assert list(faults(crane(), [[0, 0, 0]] * 1001)) == ["/states"]


# ---- Limits and collisions ----


def test_limits_replace_those_of_the_urdf(api):
    wide, quick = ([0, 0, 0], [2.5, 0, 0]), ([0, 0, 0], [1.5, 0, 0])
    assert violation_of(api, crane(limits={"swing": {"max": 3}}), *wide) is None
    assert violation_of(api, crane(), *wide, [0, 0, 0]) == "state_bounds"
    assert violation_of(api, crane(limits={"swing": {"speed": 0.1}}), *quick) == "control_bounds"


def test_a_continuous_joint_wraps(api):
    problem = crane() | {"start": [0, 0, 3.1], "goal": {"state": [0, 0, -3.1], "tolerance": 0.1}}
    assert api.plan(seeded(problem))["stop_reason"] == "optimal"


def test_held_joints_place_a_branch_and_its_mimic(api):
    left, right = sphere([0.6, 0.3, 0.3], 0.1), sphere([0.6, -0.3, 0.3], 0.1)
    held = {"held_joints": {"grip": 0.05}}
    assert world_gap(api, crane(left, **held)) == ("left", 0, 0.195 - 0.05)
    assert world_gap(api, crane(right, **held)) == ("right", 0, 0.195 - 0.11)
    assert world_gap(api, crane(right)) == ("right", 0, 0.195 - 0.01)


def test_padding_exemptions_and_shapes_change_the_gap(api):
    near, far = sphere([0.5, 0, 0.45], 0.1), sphere([0.5, 0, 0.14], 0.1)
    assert world_gap(api, crane(near, far)) == ("hand", 0, 0.03)
    assert world_gap(api, crane(near, far, padding=0.01)) == ("hand", 0, 0.02)

    others = [{"link": link} for link in ("base", "boom", "slider", "left", "right")]
    some = [*others, {"link": "hand", "obstacles": [0]}]
    assert world_gap(api, crane(near, far, exemptions=some)) == ("hand", 1, 0.04)
    assert world_gap(api, crane(near, far, exemptions=[*others, {"link": "hand"}])) is None

    shapes = {"hand": [sphere([0, 0, -0.03], 0.02)]}
    assert world_gap(api, crane(near, far, link_shapes=shapes)) == ("hand", 1, 0.01)

    reply = api.post("/v1/clearance", json={"problem": crane(near), "states": [[0, 0, 0]]})
    assert body_of(reply, 200)["clearances"] == approx([0.03])


def test_an_attachment_hits_the_world_and_the_arm(api):
    def holding(center, *obstacles, **changes):
        load = {"name": "load", "link": "tip", "shapes": [sphere(center, 0.05)]}
        return crane(*obstacles, attachments=[load], **changes)

    assert world_gap(api, holding([0.1, 0, 0], sphere([1, 0, 0.3], 0.1))) == ("load", 0, 0.15)

    draw_in, behind = ([0, 0.4, 0], [0, 0.01, 0]), [-0.4, 0, 0]
    srdf = """<robot>
      <disable_collisions link1="boom" link2="slider"/>
      <disable_collisions link1="base" link2="not_in_the_urdf"/>
    </robot>"""
    assert violation_of(api, holding(behind, srdf=srdf), *draw_in) == "collision"
    gap = kinematics(api, holding(behind) | {"start": draw_in[0]}, draw_in[1])[0]["self_gap"]
    assert {gap["link"], gap["other_link"]} == {"boom", "load"}
    allowed = holding(behind, srdf=srdf, disabled_pairs=[["load", "boom"]])
    assert violation_of(api, allowed, *draw_in) is None
    assert violation_of(api, crane(srdf="<robot/>"), *draw_in) == "collision"


@pytest.mark.parametrize("angle", [0, 0.013, 0.47])
def test_one_long_step_cannot_jump_a_shelf_of_two_centimetres(api, angle):
    """Only the fingers, which are 1 cm wide, reach it."""
    turn = [0, 0, math.sin(angle / 2), math.cos(angle / 2)]
    shelf = box([math.cos(angle), math.sin(angle), 0.3], [0.22, 0.02, 0.5], orientation=turn)
    leap = through([[-1, 0.3, 0], [1, 0.3, 0]], seconds=2)
    coarse = {"step": 2, "limits": {"spin": {"speed": 1}}}
    assert api.check(crane(**coarse), leap)["valid"]
    assert api.check(crane(shelf, **coarse), leap)["violation"]["type"] == "collision"


# ---- Planning ----


@pytest.mark.parametrize("algorithm", ["mab-rrt", "mab-rrt-paper", "ao-rrt"])
def test_an_arm_draws_in_to_pass_a_post(api, algorithm):
    best = api.plan(until_solved(crane(POST), planner={"algorithm": algorithm}))["best"]
    assert api.check(crane(POST), best)["valid"]
    assert min(reach for _, reach, _ in best["states"]) < 0.15


def test_a_goal_may_be_a_position_or_a_pose_of_the_tip(api):
    place = {"position": [0, 0.7, 0.3], "tolerance": 0.05}
    pose = place | {"orientation": [0.5, 0.5, 0.5, 0.5], "orientation_tolerance": 0.2}
    for goal in (place, pose):
        best = api.plan(until_solved(crane(POST) | {"goal": goal}))["best"]
        [end] = kinematics(api, crane(), best["states"][-1])
        assert math.dist(end["position"], goal["position"]) < 0.05
    assert 2 * math.acos(sum(end["orientation"]) / 2) < 0.2

    wide = api.plan(seeded(crane() | {"goal": place}), goal_tolerance=2)
    assert wide["stop_reason"] == "optimal"


@pytest.mark.parametrize("seed", range(3))
def test_the_goal_arm_brings_a_redundant_arm_to_a_pose(api, seed):
    planner = {"algorithm": "ao-rrt", "goal_bias": 0.3}
    assert api.plan(seeded(api.example("iiwa-stand"), 2000, planner=planner, seed=seed))["solved"]


def test_a_job_reports_its_e_max(api):
    cost = {"type": "payload_error", "model": "identity", "force": [0, 10, 0]}
    assert api.plan(seeded(crane() | {"cost": cost}, 5))["e_max"] == approx(10 * 1.1**2, rel=0.02)
    assert api.plan(seeded(crane() | {"cost": cost | {"e_max": 7}}, 5))["e_max"] == 7
    assert "e_max" not in api.plan(seeded(crane(), 5))


def test_a_stored_arm_takes_a_new_start_and_goal(api):
    stored = body_of(api.post("/v1/problems", json=crane(POST)), 201)
    assert stored["system"] == "arm"
    job = until_solved(None, problem_id=stored["id"], start=[1, 0, 0])
    del job["problem"]
    best = api.plan(job | {"goal": {"position": [0, -0.7, 0.3], "tolerance": 0.1}})["best"]
    assert best["states"][0] == [1, 0, 0]
    assert best["states"][-1][0] == approx(-math.pi / 2, abs=0.2)
    assert (
        "obstacle" in faults_of(api.post("/v1/jobs", json=job | {"start": [0, 0.3, 0]}))["/start"]
    )


def test_names_of_joints_stay_text_in_csv(api):
    urdf = edited('"reach"', '"a,&quot;b"', edited('"swing"', '"=1+1"'))
    job = api.plan(until_solved(crane(urdf=urdf)))
    rows = list(csv.reader(io.StringIO(api.get(f"/v1/jobs/{job['id']}/solution?format=csv").text)))
    assert rows[0] == ["time", "'=1+1", 'a,"b', "spin", "'=1+1_speed", 'a,"b_speed', "spin_speed"]
    assert [float(cell) for cell in rows[-1][1:4]] == job["best"]["states"][-1]


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        *((f"{sign}A1", f"'{sign}A1") for sign in "+-@ "),
        ("&#9;=A1", "'\t'=A1"),
        ("a;=A1;", "a;'=A1;"),
        ("a;&quot;=A1&quot;;", 'a;\'"=A1";'),
        ("a&#10;=A1", "a\n'=A1"),
        ("left-arm;b", "left-arm;b"),
    ],
)
def test_no_cell_is_a_formula_however_a_spreadsheet_splits_the_header(api, name, cell):
    problem = crane(urdf=edited('"swing"', f'"{name}"'))
    job = api.plan(problem | {"start": problem["goal"]["state"]})
    text = api.get(f"/v1/jobs/{job['id']}/solution?format=csv").text
    assert next(csv.reader(io.StringIO(text)))[1] == cell
    for separator in ",;\t":
        rows = csv.reader(io.StringIO(text), delimiter=separator)
        assert not [each for row in rows for each in row if each.startswith(tuple("=+-@"))]


def test_a_plot_shows_the_arm_along_its_path_in_three_views(api):
    job = api.plan(until_solved(crane(POST, box([0, 0, -0.1], [2, 2, 0.1]))))
    page = ElementTree.fromstring(api.get(f"/v1/jobs/{job['id']}/plot.svg").text)
    views = page.findall("{*}svg")
    assert len(views) == 3
    for view in views:
        layers = [node.get("class") or node.get("id") for node in view.findall("{*}g")]
        assert (layers.count("obstacle"), layers.count("link")) == (
            2,
            1 + 5 * 5,
        )  # The base is drawn once.
        assert layers[-3:] == ["path", "goal", "start"]
        for circle in view.findall(".//{*}circle"):
            assert 0 < float(circle.get("cx")) < float(view.get("width"))
            assert 0 < float(circle.get("cy")) < float(view.get("height"))


# ---- The examples ----


def test_an_example_is_served_with_its_model_written_out(api):
    served = api.example("iiwa-wall")
    assert served["system"]["urdf"] == (REPOSITORY / "api/models/iiwa7.urdf").read_text()
    in_file = json.loads((REPOSITORY / "api/examples/iiwa-wall.json").read_text())
    assert kinematics(api, in_file, [0.5] * 7) == kinematics(api, served, [0.5] * 7)


# Each way holds the load level and swings between two azimuths, with joints 2, 4 and 6 as given.
# Some pass within the example's margin.
@pytest.mark.parametrize(
    ("name", "end", "over", "drawn_in"),
    [
        ("iiwa-wall", None, (-0.38, 0.38, 0.55, -1.23, 1.36), (-0.67, 0.67, 0.39, -2.08, 0.67)),
        ("iiwa-crates", None, (0.8, -0.72, 0.55, -1.23, 1.36), (0.8, -0.72, 0.39, -2.08, 0.67)),
        (
            "iiwa-stand",
            [0.87, 0.71, 0, -1.1, 0, 1.33, 0],
            (-0.53, 0.27, 0.52, -1.02, 1.59),
            (-0.53, 0.27, 0.23, -2.03, 0.88),
        ),
    ],
)
def test_over_the_obstacle_is_shorter_and_drawn_in_is_safer(api, name, end, over, drawn_in):
    problem = changed(changed(api.example(name), "/system/step", 0.1), "/world/margin", 0)
    start, end = problem["start"], end or problem["goal"]["state"]
    assert api.check(problem, through([start, end]))["violation"]["type"] == "collision"

    def cost_of(way, cost):
        *azimuths, shoulder, elbow, wrist = way
        swing = [[azimuth, shoulder, 0, elbow, 0, wrist, 0] for azimuth in azimuths]
        request = {"problem": problem | {"cost": cost}, "trajectory": through([start, *swing, end])}
        verdict = body_of(api.post("/v1/check", json=request), 200)
        assert verdict["valid"]
        return verdict["cost"]

    assert cost_of(over, {"type": "length"}) < 0.75 * cost_of(drawn_in, {"type": "length"})
    payload = {"type": "payload_error", "e_max": 750}
    assert cost_of(drawn_in, payload) < 0.8 * cost_of(over, payload)


def test_a_cheap_path_keeps_the_self_padding(api):
    problem = api.example("iiwa-crates")

    def least_gap(planned):
        states = api.plan(seeded(planned, 1500))["best"]["states"]
        return min(answer["self_gap"]["distance"] for answer in kinematics(api, problem, *states))

    assert least_gap(problem) < 0.01 < least_gap(changed(problem, "/system/self_padding", 0.01))


@pytest.mark.statistical
def test_under_the_payload_cost_the_planner_soon_finds_the_way_that_draws_in(api):
    """Over the wall costs about 0.53, and drawn in about 0.25."""
    problem = changed(api.example("iiwa-wall"), "/world/margin", 0)
    costs = [api.plan(seeded(problem, 1500, seed=seed))["cost"] for seed in range(12)]
    assert sum(cost < 0.3 for cost in costs) >= 10, costs
