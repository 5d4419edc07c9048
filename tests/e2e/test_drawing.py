"""The routes behind the web page: its files, scenes and frames. tests/web uses it in a browser."""

import base64
import csv
import io
import math

import numpy
import pytest
from arm_samples import crane, kinematics
from contract import REPOSITORY, validate
from harness import body_of, faults_of
from PIL import Image
from pytest import approx
from samples import (
    PAPER,
    box,
    point,
    rover,
    seeded,
    solved_at_once,
    sphere,
    unicycle,
    until_solved,
    walled_off,
)
from scipy.spatial.transform import Rotation

PAGE = REPOSITORY / "clients/web"


def scene_of(api, problem, *states):
    request = {"problem": problem, "states": list(states)}
    validate(request, "SceneRequest")
    return body_of(api.post("/v1/scene", json=request), 200)


def frames_of(api, job, **query):
    return body_of(api.get(f"/v1/jobs/{job['id']}/frames", params=query), 200)


# ---- The page ----


@pytest.mark.parametrize(
    ("accept", "wants_page"),
    [
        ("text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8", True),
        ("application/json; q=0.5, TEXT/HTML", True),
        ("*/*", False),
        ("", False),
        ("text/html;level=1; q=0", False),
        ("text/html;q=0.1, application/json", False),
        ("text/html, application/json", False),
        ("text/html, */*", True),
        ("text/html;q=0.5, */*", False),
        ("text/*, application/json;q=0.9", True),
        ("*/*, application/json;q=0", True),
    ],
)
def test_the_root_is_the_page_only_for_those_who_prefer_html(api, accept, wants_page):
    reply = api.get("/", headers={"Accept": accept})
    assert reply.headers["Vary"] == "Accept"
    assert (reply.content == (PAGE / "index.html").read_bytes()) == wants_page
    assert wants_page or reply.json()["name"] == "mabrrt"


def test_the_pages_files_are_built_in_with_a_strict_policy(api):
    for path in PAGE.glob("[!.]*"):
        reply = api.get(f"/page/{path.name}")
        assert reply.content == path.read_bytes()
        policy = reply.headers["Content-Security-Policy"]
        sources = {word for rule in policy.split(";") for word in rule.split()[1:]}
        assert policy.startswith("default-src 'none';")
        assert sources == {"'none'", "'self'", "'script'", "data:"}
    for name in ("main", "main.jsx", ".eslintrc.json", "%2E%2E%2FMakefile"):
        assert api.get(f"/page/{name}").status_code == 404


# ---- Scenes ----


def test_a_scene_is_of_any_body_that_starts_a_job(api):
    scene = scene_of(api, unicycle())
    stored = body_of(api.post("/v1/problems", json=unicycle()), 201)["id"]
    for body in (unicycle(), seeded(unicycle()), {"problem_id": stored}):
        assert body_of(api.post("/v1/scene", json=body), 200) == scene
    api.delete(f"/v1/problems/{stored}")
    assert scene["problem"] == unicycle()
    assert faults_of(api.post("/v1/scene", json=point(sphere([0.1, 0.5], 0.1)))).keys() == {
        "/start"
    }
    assert faults_of(api.post("/v1/scene", json={"problem": point(), "state": []})).keys() == {
        "/state"
    }


def test_a_body_is_placed_at_any_heading(api):
    headings = numpy.linspace(-4, 4, 9)
    scene = scene_of(api, unicycle(), *[[1, 2, heading] for heading in headings])
    assert scene["parts"] == [
        {"name": None, "shapes": [{"type": "box", "center": [0, 0, 0], "size": [0.5, 0.25, 0]}]}
    ]
    for heading, placement in zip(headings, scene["placements"], strict=True):
        [pose] = placement["poses"]
        assert placement["point"] == pose[:3] == [1, 2, 0]
        ahead = Rotation.from_quat(pose[3:]).apply([1, 0, 0])
        assert ahead == approx([math.cos(heading), math.sin(heading), 0])


def test_a_body_in_space_is_placed_at_any_attitude(api):
    problem = api.example("cylinder-pipes")
    system = problem["system"]
    system["states"] += [{"name": "pitch", "angle": True}, {"name": "roll", "angle": True}]
    system["derivatives"] |= {"pitch": 0, "roll": 0}
    system["body"] |= {"pitch": "pitch", "roll": "roll"}
    problem["start"] += [0, 0]
    problem["goal"]["state"] += [0, 0]
    angles = [*numpy.random.default_rng(1).uniform(-3, 3, (40, 3)), *(math.pi * numpy.eye(3))]
    scene = scene_of(api, problem, *[[1, 2, 3, *each] for each in angles])
    found = Rotation.from_quat([each["poses"][0][3:] for each in scene["placements"]])
    assert (found.inv() * Rotation.from_euler("ZYX", angles)).magnitude().max() < 1e-9


def test_a_manipulators_parts_are_where_its_collisions_are(api):
    ball = sphere([0.2, 0.6, 0.4], 0.05)
    states = [[0.5, 0.1, 1], [1.2, 0.4, -2], [-2, 0, 0]]
    balls = [sphere([x, 0, 0], 0.03) for x in (0.1, 0.3)]
    problem = crane(ball, link_shapes={"base": [], "boom": balls})
    scene = scene_of(api, problem, *states)
    assert scene["tracer"] == {"kind": "tip", "dimensions": 3, "components": []}
    for placement, truth in zip(
        scene["placements"], kinematics(api, problem, *states), strict=True
    ):
        gap, link = min(
            (
                math.dist(
                    Rotation.from_quat(pose[3:]).apply(shape["center"]) + pose[:3], ball["center"]
                )
                - shape["radius"]
                - ball["radius"],
                part["name"],
            )
            for part, pose in zip(scene["parts"], placement["poses"], strict=True)
            for shape in part["shapes"]
        )
        assert placement["point"] == truth["position"]
        assert (gap, link) == (approx(truth["world_gap"]["distance"]), truth["world_gap"]["link"])


def test_the_reference_point_is_a_position_a_tip_or_the_state(api):
    scene = scene_of(api, rover())
    assert scene["tracer"] == {"kind": "position", "dimensions": 2, "components": [2, 1]}
    assert (scene["start"]["point"], scene["goal"], scene["goal_radii"]) == (
        [0.1, 0.5, 0],
        None,
        None,
    )

    scene = scene_of(api, api.example("pendulum-swing-up"), [7, 1])
    assert scene["tracer"] == {"kind": "state", "dimensions": 2, "components": [0, 1]}
    assert scene["components"][1] == {"name": "omega", "angle": False, "min": -8, "max": 8}
    assert scene["placements"] == [{"point": approx([7 - 2 * math.pi, 1, 0]), "poses": []}]
    assert scene["goal_radii"] == approx([0.1, 0.5])

    goal = {"state": [math.pi, 0, 0, 0], "tolerance": 0.1}
    scene = scene_of(api, {"system": {"type": "acrobot_v0"}, "start": [0] * 4, "goal": goal})
    assert scene["tracer"] == {"kind": "tip", "dimensions": 2, "components": []}
    assert [scene[end]["point"][1] for end in ("start", "goal")] == approx([-2, 2], abs=0.1)


def test_maps_come_as_pictures(api):
    frame = {"resolution": 0.5, "origin": [0, 0, 0]}
    problem = point(
        cost={"type": "reward_field", "map": frame | {"rewards": [[0, 0.2], [0.6, 1]]}},
        start=[0.1, 0.1],
    )
    problem["world"]["grid"] = frame | {"data": [[0, 0], [100, 0]]}
    scene = scene_of(api, problem)
    for name, opacities in [("grid", [[0, 0], [255, 0]]), ("reward_map", [[0, 51], [153, 255]])]:
        png = base64.b64decode(scene[name].pop("image").removeprefix("data:image/png;base64,"))
        assert (
            numpy.array(Image.open(io.BytesIO(png)).convert("RGBA"))[..., 3].tolist() == opacities
        )
        assert scene[name] == frame


def test_replies_are_bounded_by_their_poses(api):
    def status(problem, count):
        body = {"problem": problem, "states": [problem["start"]] * count}
        return api.client.post("/v1/scene", json=body).status_code

    assert [status(point(), count) for count in (1000, 1001)] == [200, 422]
    loads = [
        {"name": f"load{i}", "link": "base", "shapes": [sphere([0, 0, 0], 0.01)]}
        for i in range(193)
    ]
    assert status(crane(attachments=loads), 161) == 422

    job = api.plan(until_solved(crane(attachments=loads, step=0.01)))
    frames = api.client.get(f"/v1/jobs/{job['id']}/frames?limit=1000").json()["frames"]
    assert (len(frames), len(frames[0]["poses"])) == (160, 200)


# ---- Primitives ----


def faces_of(primitives, row):
    """Of a mesh, in the world."""
    mesh = primitives["meshes"][row[0]]
    if "outline" in mesh:
        faces = [[[x, y, 0] for x, y in mesh["outline"]]]
    else:
        faces = [[mesh["vertices"][i] for i in face] for face in mesh["faces"]]
    turn = Rotation.from_quat(row[7:] or [0, 0, 0, 1])
    return [turn.apply(numpy.multiply(face, row[1:4])) + row[4:7] for face in faces]


def area_vector(face):
    return numpy.cross(face, numpy.roll(face, -1, axis=0)).sum(axis=0) / 2


def in_space(*obstacles):
    world = {"min": [0] * 3, "max": [9] * 3, "obstacles": list(obstacles)}
    return point(world=world, start=[0] * 3, goal={"state": [9] * 3, "tolerance": 0.1})


def test_planar_shapes_are_discs_and_anticlockwise_outlines(api):
    clockwise = {"type": "polygon", "vertices": [[0, 0], [0, 0.1], [0.2, 0]], "center": [0.5, 0.7]}
    disc = {"type": "cylinder", "center": [0.5, 0.9], "radius": 0.05}
    problem = point(box([0.5, 0.2], [0.2, 0.1], orientation=math.pi / 2), clockwise, disc)
    region = sphere([0.3, 0.3], 0.1) | {"reward": 0.25}
    problem["cost"] = {"type": "reward_field", "regions": [region]}
    primitives = scene_of(api, problem)["primitives"]

    [rectangle], [triangle] = (faces_of(primitives, row) for row in primitives["obstacles"][:2])
    assert [*rectangle.min(axis=0), *rectangle.max(axis=0)] == approx([0.45, 0.1, 0, 0.55, 0.3, 0])
    assert triangle == approx(numpy.array([[0.7, 0.7, 0], [0.5, 0.8, 0], [0.5, 0.7, 0]]))
    assert [area_vector(rectangle)[2], area_vector(triangle)[2]] == approx([0.02, 0.01])
    assert primitives["obstacles"][2] == [None, 0.05, 0.05, 0.05, 0.5, 0.9, 0]
    assert primitives["regions"] == [[None, 0.1, 0.1, 0.1, 0.3, 0.3, 0]]
    assert primitives["rewards"] == [0.25]


def test_solids_are_closed_meshes_whose_surfaces_are_where_the_collisions_are(api):
    pose = {"center": [4, 5, 6], "orientation": [1, 2, 3, 4]}
    for shape, volume, outlined in [
        ({"type": "box", "size": [1, 2, 3]}, 6, 6),
        ({"type": "cylinder", "radius": 0.5, "height": 2}, math.pi / 2, 2),
    ]:
        problem = in_space(shape | pose)
        primitives = scene_of(api, problem)["primitives"]
        [row] = primitives["obstacles"]
        faces = faces_of(primitives, row)
        assert primitives["meshes"][row[0]]["outlined"] == outlined
        assert sum(map(area_vector, faces)) == approx([0, 0, 0], abs=1e-9)
        assert sum(area_vector(face) @ face[0] for face in faces) / 3 == approx(volume, rel=0.01)
        body = {"problem": problem, "states": numpy.vstack(faces).tolist()}
        clearances = body_of(api.post("/v1/clearance", json=body), 200)["clearances"]
        assert numpy.abs(clearances).max() < 1e-5


def test_on_a_line_a_shape_is_a_band_as_wide_as_the_world_is_long(api):
    world = {"min": [0], "max": [8], "obstacles": [box([6], [1]), sphere([4], 0.25)]}
    problem = point(world=world, start=[0], goal={"state": [1], "tolerance": 0.1})
    rows = scene_of(api, problem)["primitives"]["obstacles"]
    assert rows == [[0, 0.5, 4, 0, 6, 0, 0], [0, 0.25, 4, 0, 4, 0, 0]]


def test_a_robots_parts_have_primitives_in_their_own_frames(api):
    assert scene_of(api, unicycle())["primitives"]["parts"] == [[[0, 0.25, 0.125, 0, 0, 0, 0]]]
    base, boom, slider, *_ = scene_of(api, crane())["primitives"]["parts"]
    assert base == [[0, 0.05, 0.05, 0.1, 0, 0, 0.1]]
    assert boom == [approx([1, 0.03, 0.03, 0.2, 0.2, 0, 0, 0, 0.5**0.5, 0, 0.5**0.5])]
    assert slider == [[None, 0.03, 0.03, 0.03, 0, 0, 0]]


def test_many_obstacles_share_a_few_meshes_and_take_less_room_than_the_problem(api):
    places = numpy.random.default_rng(1).uniform(1, 8, (1000, 3)).round(3).tolist()
    pipe = {"type": "cylinder", "radius": 0.05, "height": 0.2}
    shapes = [each for at in places for each in (box(at, [0.1] * 3), pipe | {"center": at})]
    scene = scene_of(api, in_space(*shapes))
    assert len(scene["primitives"]["meshes"]) == 2
    assert len(scene["primitives"]["obstacles"]) == len(shapes)
    assert len(str(scene["primitives"])) < 0.7 * len(str(scene["problem"]))


# ---- Frames ----


def test_frames_are_the_solutions_steps_or_an_even_choice_of_them(api):
    job = api.plan(seeded(unicycle(), 2000))
    rows = list(csv.reader(api.get(f"/v1/jobs/{job['id']}/solution?format=csv").text.splitlines()))
    steps = numpy.array([row[:4] for row in rows[1:]], float)
    reply = frames_of(api, job, limit=1000)
    assert reply["solved"]
    assert [[each["time"], *each["state"]] for each in reply["frames"]] == approx(steps)
    assert all(each["point"] == [*each["state"][:2], 0] for each in reply["frames"])

    few = [each["time"] for each in frames_of(api, job, limit=5)["frames"]]
    assert few == approx(numpy.linspace(0, job["best"]["duration"], 5), abs=job["best"]["step"])
    assert few[-1] == approx(job["best"]["duration"])
    for limit in (1, 1001):
        assert faults_of(api.get(f"/v1/jobs/{job['id']}/frames?limit={limit}")).keys() == {"?limit"}


def test_frames_of_a_nearest_miss_and_of_no_motion(api):
    job = api.plan(seeded(walled_off()))
    reply = frames_of(api, job)
    assert not reply["solved"]
    assert reply["frames"][-1]["state"] == job["nearest_miss"]["trajectory"]["states"][-1]
    assert [
        each["time"] for each in frames_of(api, api.plan(seeded(solved_at_once())))["frames"]
    ] == [0]


def test_frames_have_the_clusters_as_points(api):
    job = api.plan(seeded(point(), 600, planner=PAPER | {"max_transitions": 300}))
    truth = api.get(f"/v1/jobs/{job['id']}/clusters").json()
    expected = [{"reward": reward, "transitions": []} for reward in truth["cluster_rewards"]]
    for label, parent, child in zip(
        truth["labels"], truth["parents"], truth["children"], strict=True
    ):
        if label >= 0:
            expected[label]["transitions"].append([[*parent, 0], [*child, 0]])
    assert frames_of(api, job)["clusters"] == expected != []


def test_a_jobs_problem_and_frames_outlast_a_restart(start_daemon, tmp_path):
    api = start_daemon("--data", tmp_path)
    stored = body_of(api.post("/v1/problems", json=point()), 201)["id"]
    job = api.plan({"problem_id": stored, "start": [0.2, 0.3], "budget": {"solutions": 1}})
    frames = frames_of(api, job)
    api.stop()

    api = start_daemon("--data", tmp_path)
    assert api.get(f"/v1/jobs/{job['id']}/problem").json() == point(start=[0.2, 0.3])
    assert frames_of(api, job) == frames
