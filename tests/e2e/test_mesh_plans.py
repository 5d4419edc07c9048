"""Plans with and among meshes and clouds, judged against the true triangles and points."""

import json
import math

import coal
import mabrrt
import numpy
import pytest
import yaml
from arm_samples import kinematics
from harness import body_of, faults_of
from mesh_referee import Arm, along, distance, pose_of, things_in
from mesh_samples import HERON, HERON_URDF, SLIDE, cuboid, heron, joined, mesh
from pytest import approx

HERON_JOINTS = ["swing", "shoulder", "elbow", "roll", "pitch", "twist"]
BUDGET = {"steps": 2_000_000, "solutions": 3, "workers": 1}
SPACING = 0.02  # in radians, between the states that are judged


def joints_of(api, problem):
    reply = api.post("/v1/kinematics", json={"problem": problem, "states": [problem["start"]]})
    return body_of(reply, 200)["joints"]


def referee_for_heron(world):
    arm = Arm(HERON_URDF, HERON.parent, HERON_JOINTS)
    arm.enter(world)
    return arm


def bins():
    world = yaml.safe_load((HERON / "bins.yaml").read_text())["world"]
    for shape in world["obstacles"]:
        shape.update({"file": HERON / shape["file"]} if "file" in shape else {})
    return world


def assert_plans_clear(api, problem, arm, seed=1):
    job = api.plan(problem, seed=seed, **BUDGET)
    assert job["solved"], job["stop_detail"]
    states = job["best"]["states"]
    assert not arm.contacts(along(states, SPACING))
    assert api.check(problem, job["best"])["valid"]
    return states


def assert_is_detour(arm, states):
    """So the referee can tell, and the plan had something to avoid."""
    assert arm.contacts(numpy.linspace(states[0], states[-1], 30))


# ---- Our own arm ---------------------------------------------------------------------------------


@pytest.mark.parametrize("seed", [1, 2])
def test_an_arm_of_meshes_reaches_from_one_bin_into_another(api, seed):
    arm = referee_for_heron(bins())
    assert_is_detour(arm, assert_plans_clear(api, heron(), arm, seed))


def test_it_keeps_clear_on_the_curves_that_accelerations_make(api):
    limits = {joint: {"acceleration": 10} for joint in HERON_JOINTS}
    job = api.plan(heron(system={"dynamics": "acceleration", "limits": limits}), seed=1, **BUDGET)
    steps = api.get(f"/v1/jobs/{job['id']}/solution?format=steps").json()["states"]
    arm, positions = referee_for_heron(bins()), numpy.array(steps)[:, :6]
    assert not arm.contacts(positions)
    assert_is_detour(arm, positions)


def test_it_carries_a_mesh(api):
    hook = joined(
        cuboid([-0.005, -0.02, 0], [0.005, 0.02, 0.05]),
        cuboid([0, -0.02, 0.04], [0.07, 0.02, 0.05]),
    )
    load = {"name": "hook", "link": "tool", "shapes": [mesh(hook)]}
    arm = referee_for_heron(bins())
    arm.carry(load)
    assert_is_detour(arm, assert_plans_clear(api, heron(system={"attachments": [load]}), arm))


def test_it_passes_a_cloud(api):
    random = numpy.random.default_rng(1)
    points = random.uniform([0.35, -0.02, 0], [0.8, 0.02, 0.6], (5000, 3)).tolist()
    world = {"obstacles": [], "clouds": [{"points": points, "radius": 0.01}]}
    arm = referee_for_heron(world)
    assert_is_detour(arm, assert_plans_clear(api, heron(world=world), arm))

    # A cloud is counted after the obstacles.
    far = {"type": "sphere", "center": [5, 0, 0], "radius": 1}
    problem = heron(world=world | {"obstacles": [far]})
    within = [0, *problem["start"][1:]]
    assert kinematics(api, problem, within)[0]["world_gap"]["obstacle"] == 1
    links = {link for link, _ in arm.contacts([within])}
    problem["system"]["exemptions"] = [{"link": link, "obstacles": [1]} for link in links]
    assert kinematics(api, problem, within)[0]["world_gap"]["distance"] > 0


def test_its_contacts_and_its_gaps_are_those_of_the_meshes(api):
    arm, problem = referee_for_heron(bins()), heron()
    states = numpy.random.default_rng(2).uniform(
        [-1, 0, 0, -3, -2, -3], [1, 1.2, 2.6, 3, 2, 3], (80, 6)
    )
    kinds = []
    for state, ours in zip(states, kinematics(api, problem, *states.tolist()), strict=True):
        contacts = {type(other) for _, other in arm.contacts([state])}
        assert (ours["world_gap"]["distance"] <= 0) == (int in contacts)
        assert (ours["self_gap"]["distance"] <= 0) == (str in contacts)
        if not contacts:
            assert ours["world_gap"]["distance"] == approx(arm.world_gap(state), abs=1e-5)
        kinds.append(bool(contacts))
    assert 10 < sum(kinds) < 70


@pytest.mark.parametrize("kind", ["box", "mesh", "cloud"])
def test_a_goal_5_mm_from_an_obstacle_is_reached(api, kind):
    """The fingers point straight down, on either side of a rail."""
    goal = [0, 0.7, 1.3, 0, math.pi - 2, 0]
    x, _, z = kinematics(api, heron(), goal)[0]["position"]
    low, high = [x - 0.1, -0.025, z - 0.1], [x + 0.1, 0.025, z - 0.005]
    grid = numpy.meshgrid(*(numpy.linspace(a, b, 21) for a, b in zip(low, high, strict=True)))
    world = {
        "box": {
            "obstacles": [
                {
                    "type": "box",
                    "center": numpy.mean([low, high], axis=0).tolist(),
                    "size": numpy.subtract(high, low).tolist(),
                }
            ]
        },
        "mesh": {"obstacles": [mesh(cuboid(low, high))]},
        "cloud": {
            "obstacles": [],
            "clouds": [{"points": numpy.reshape(grid, (3, -1)).T.tolist(), "radius": 1e-4}],
        },
    }[kind]
    arm = referee_for_heron(world)
    assert arm.world_gap(goal) == approx(0.005, abs=2e-4)
    problem = heron(world=world, goal={"state": goal, "tolerance": 1e-4})
    assert arm.world_gap(assert_plans_clear(api, problem, arm)[-1]) < 0.0052


@pytest.mark.parametrize(
    "sheet",
    [
        {"type": "box", "size": [0.5, 0.3, 0.004]},
        mesh(cuboid([-0.25, -0.15, -0.002], [0.25, 0.15, 0.002])),
    ],
    ids=["box", "mesh"],
)
def test_a_sheet_enters_a_slot_that_leaves_5_mm_on_either_side(api, tmp_path, sheet):
    jaws = [cuboid([0, -0.3, z], [0.8, 0.3, z + 0.05]) for z in (0.007, -0.057)]
    load = {"name": "sheet", "link": "load", "shapes": [sheet]}
    problem = {
        "system": {"type": "arm", "urdf": SLIDE, "tip": "load", "attachments": [load]},
        "world": {"obstacles": [mesh(joined(*jaws))]},
        "start": [-0.4, 0.2],
        "goal": {"state": [0.3, 0], "tolerance": 0.001},
    }
    (tmp_path / "slide.urdf").write_text(SLIDE)
    arm = Arm(tmp_path / "slide.urdf", tmp_path, ["x", "z"])
    arm.carry(load)
    arm.enter(problem["world"])
    assert_is_detour(arm, assert_plans_clear(api, problem, arm))


def test_the_reported_pane_goes_straight_into_its_slot(api, data_file):
    problem = json.loads(data_file("faults/reports/cover-too-fat.json").read_text())
    job = api.plan(problem, steps=200_000, workers=1, seed=1)
    assert job["best"]["duration"] == approx(1.6, rel=0.02)


def test_with_no_srdf_only_meshes_that_really_touch_are_let_off(api):
    """Two tabs on the base come within 3 mm of the turret, or reach into it."""

    def with_collar(reach):
        urdf = HERON_URDF.read_text().replace(
            "</robot>",
            '<link name="collar"/><joint name="clamp" type="fixed">'
            '<parent link="base"/><child link="collar"/></joint></robot>',
        )
        posts = [
            cuboid([x, -0.002, 0.122], [x + 0.03, 0.002, 0.124]) for x in (reach, -reach - 0.03)
        ]
        problem = heron()
        problem["system"] |= {"urdf": urdf, "link_shapes": {"collar": [mesh(joined(*posts))]}}
        return api.plan(problem, iterations=1, workers=1)["warnings"]

    assert with_collar(0.081) == []
    [warning] = with_collar(0.07)
    assert warning["code"] == "pairs_inferred" and "turret with collar." in warning["detail"]


def test_an_arm_that_starts_in_a_mesh_is_refused(api):
    problem = heron(start=[-0.35, 0.72, 1.52, 0, 0.9, 0])
    assert referee_for_heron(bins()).contacts([problem["start"]])
    assert "obstacle 1" in faults_of(api.post("/v1/jobs", json=problem))["/start"]


# ---- The makers' arms ----------------------------------------------------------------------------

MAKERS = {
    "fanuc_m10ia": ("tool0", [0] * 6),
    "panda": ("panda_hand", [0, -0.785, 0, -2.356, 0, 1.571, 0.785]),
    "baxter": ("left_gripper", [0] * 7),
    "abb_irb6640": ("tool0", [0] * 6),
}


@pytest.mark.parametrize("name", MAKERS)
def test_a_makers_arm_leaves_its_rest_pose_and_passes_a_post(api, data_file, name):
    folder, (tip, rest) = data_file(f"robots/{name}"), MAKERS[name]
    files = [*folder.glob("*.urdf"), *folder.glob("*.srdf")]
    goal = {"state": [rest[0] - 1.2, *rest[1:]], "tolerance": 0.001}
    problem = mabrrt.load_problem(*files, system={"tip": tip}, start=rest, goal=goal)
    [halfway] = kinematics(api, problem, [rest[0] - 0.6, *rest[1:]])
    post = mesh(cuboid([-0.02, -0.02, -0.3], [0.02, 0.02, 0.05]), center=halfway["position"])
    problem["world"] = {"obstacles": [post]}

    warnings = api.plan(problem, iterations=1, workers=1)["warnings"]
    inferred = "".join(each["detail"] for each in warnings if each["code"] == "pairs_inferred")
    pairs = [each.split(" with ") for each in inferred.partition(": ")[2][:-1].split(", ")]
    arm = Arm(files[0], folder, joints_of(api, problem), *files[1:], may_touch=pairs)
    arm.enter(problem["world"])
    assert_is_detour(arm, assert_plans_clear(api, problem, arm))


# ---- Other robots --------------------------------------------------------------------------------


def test_a_quadrotor_flies_through_a_meshs_window_and_round_a_cloud(api):
    problem = api.example("quadrotor-window")
    *boxes, mast = problem["world"]["obstacles"]
    halves = [(numpy.array(box["center"]), numpy.array(box["size"]) / 2) for box in boxes]
    wall = joined(*(cuboid((at - half).tolist(), (at + half).tolist()) for at, half in halves))
    turns, heights = numpy.random.default_rng(3).uniform(0, [math.tau, 2.5], (4000, 2)).T
    x, y, _ = mast["center"]
    points = numpy.column_stack([x + 0.2 * numpy.cos(turns), y + 0.2 * numpy.sin(turns), heights])
    problem["world"] |= {
        "obstacles": [mesh(wall)],
        "clouds": [{"points": points.tolist(), "radius": 0.02}],
    }
    job = api.plan(problem, seed=1, **BUDGET | {"solutions": 1, "steps": 20_000_000})
    assert job["solved"]
    steps = api.get(f"/v1/jobs/{job['id']}/solution?format=steps").json()["states"]
    scene = body_of(api.post("/v1/scene", json={"problem": problem}), 200)
    body = coal.Sphere(scene["parts"][0]["shapes"][0]["radius"])
    things = list(things_in(problem["world"]))

    def least_gap(places):
        poses = [pose_of({"center": place}) for place in places]
        return min(
            distance(body, pose, *thing) - reach for pose in poses for *thing, reach in things
        )

    assert least_gap([state[:3] for state in steps]) >= problem["world"]["margin"] - 1e-6
    assert least_gap(along([steps[0][:3], steps[-1][:3]], 0.1)) <= 0
