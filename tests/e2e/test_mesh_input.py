"""Meshes and clouds in a request: their forms, their faults, their limits and their pictures."""

import math
import re

import numpy
import pytest
from arm_samples import CRANE, crane, edited, kinematics
from harness import body_of, faults_of
from mabrrt.arrays import pack
from mesh_samples import (
    binary_stl,
    cuboid,
    flyer,
    heron,
    joined,
    mesh,
    packed,
    stl,
    text_stl,
)
from moveit_samples import TURN, carried, converted, messages
from pytest import approx

BRICK = cuboid([0.25, -0.5, -0.125], [1, 0.5, 0.375])
TEXT = text_stl(BRICK)
HAND = '<sphere radius="0.02"/>'
ONCE = {"iterations": 1, "workers": 1}


def clearances(api, problem, *states):
    reply = api.post("/v1/clearance", json={"problem": problem, "states": states})
    return body_of(reply, 200)["clearances"]


def refusal(api, problem):
    [fault] = faults_of(api.post("/v1/jobs", json=problem)).items()
    return fault


def with_hand(*scales, **system):
    """The crane, whose hand is a mesh once for each scale."""
    between = "</geometry></collision><collision><geometry>"
    uses = between.join(f'<mesh filename="package://a/b.stl" scale="{each}"/>' for each in scales)
    return crane(urdf=edited(HAND, uses), **system)


def zeros(rows):
    return pack(numpy.zeros((rows, 3), numpy.uint8))


# ---- Forms ---------------------------------------------------------------------------------------


@pytest.mark.parametrize(
    "form",
    [
        BRICK,
        packed(BRICK),
        stl(binary_stl(BRICK)),
        stl(binary_stl(BRICK, b"solid, but in binary\n")),
        stl(TEXT),
        stl(b"\xef\xbb\xbf " + TEXT.upper().replace(b"\n", b"\r\n")),
        stl(b"solid\nendsolid\n" + TEXT.replace(b"normal 0 0 0", b"normal -1.#IND nan nan")),
        cuboid([-250, -500, -125], [-1000, 500, 375]) | {"scale": [-0.001, 0.001, 0.001]},
    ],
    ids=["listed", "packed", "binary", "titled", "text", "windows", "two-solids", "mirrored"],
)
def test_every_form_of_a_mesh_is_the_same_surface(api, form):
    problem = flyer(mesh(form, center=[0, 0, 1], orientation=TURN))
    assert api.plan(problem, steps=200000, solutions=1, workers=1, seed=1)["solved"]
    states = [0, 2, 1], [0, 0, 1], [0, 0.5, 2], [0.8, 0.5, 0.475]
    assert clearances(api, problem, *states) == approx([1, 0.25, 0.625, 0.5], abs=1e-6)


def test_a_clouds_points_are_balls(api):
    clouds = [
        {"points": [[0, 0, 0], [0, 2, 0]], "radius": 0.25},
        {"points": pack(numpy.array([[2, 2, 2]], numpy.float32)), "radius": 0},
    ]
    found = clearances(api, flyer(clouds=clouds), [0, 1.5, 0], [2, 2, 1])
    assert found == approx([0.25, 1])


@pytest.mark.parametrize(("scale", "gap"), [("0.1 0.1 0.1", 0.4), ("-0.1 0.2 1", 0.525)])
def test_a_urdf_scales_and_mirrors_its_mesh(api, scale, gap):
    """The hand's frame is 0.5 from the wall."""
    others = {link: [] for link in ("base", "boom", "slider", "left", "right")}
    problem = with_hand(scale, meshes={"package://a/b.stl": BRICK}, link_shapes=others)
    problem["world"]["obstacles"] = [{"type": "box", "center": [2, 0, 0], "size": [1, 9, 9]}]
    [found] = kinematics(api, problem, [0, 0.5, 0])
    assert found["world_gap"] == {"link": "hand", "obstacle": 0, "distance": approx(gap)}


def test_a_mesh_that_no_link_uses_is_warned_of(api):
    meshes = {"package://a/b.stl": BRICK, "spare.stl": BRICK}
    [warning] = api.plan(with_hand("0.01 0.01 0.01", meshes=meshes), **ONCE)["warnings"]
    assert (warning["code"], warning["pointer"]) == ("field_ignored", "/system/meshes")
    assert "spare.stl" in warning["detail"]


def test_moveits_meshes_follow_its_primitives(api):
    small = cuboid([0, 0, 0], [0.01, 0.02, 0.03])
    message = {
        "vertices": [dict(zip("xyz", each, strict=True)) for each in small["vertices"]],
        "triangles": [{"vertex_indices": each} for each in small["faces"]],
    }
    thing = {
        "id": "thing",
        "pose": {"position": [0, 0, 2], "orientation": TURN},
        "meshes": [message, {"vertices": small["vertices"], "triangles": small["faces"]}],
        "mesh_poses": [{"position": [1, 0, 0]}, {"position": [2, 0, 0]}],
        "primitives": [{"type": 2, "dimensions": [0.1]}],
    }
    held = {"id": "held", "meshes": [message], "mesh_poses": [{"position": [0.1, 0, 0]}]}
    robot = {"robot_state": {"attached_collision_objects": [carried(held)]}}
    problem = converted(api, messages(thing, scene=robot))
    ball, *meshes = problem["world"]["obstacles"]
    assert ball["type"] == "sphere"
    assert meshes == [
        mesh(small, center=approx([0, y, 2]), orientation=approx(TURN)) for y in (1, 2)
    ]
    [shape] = problem["system"]["attachments"][0]["shapes"]
    assert shape == mesh(small, center=[0.1, 0, 0], orientation=[0, 0, 0, 1])

    move = {"id": "thing", "operation": 3, "pose": {"position": [0, 0, 3]}}
    poses = {"primitive_poses": [{}], "mesh_poses": [{"position": [0, y, 0]} for y in (4, 5)]}
    moved = converted(api, messages(thing, move | poses))["world"]["obstacles"]
    assert [each["center"] for each in moved] == [[0, 0, 3], [0, 4, 3], [0, 5, 3]]

    message["triangles"][1]["vertex_indices"] = [0, 1, 8]
    assert refusal(api, messages(thing))[0].endswith("/meshes/0/triangles/1/vertex_indices/2")


# ---- Faults and limits ---------------------------------------------------------------------------


@pytest.mark.parametrize(
    ("form", "pointer", "words"),
    [
        (BRICK | {"faces": [[0, 1, 8]]}, "/faces/0/2", "from 0 to 7"),
        (BRICK | {"faces": [[0, 1.5, 2]]}, "/faces/0/1", "index of a vertex"),
        (packed(BRICK | {"faces": [[0, -1, 2]]}), "/faces", "row 0, column 1"),
        (BRICK | {"faces": [[0, 1, 3, 2]]}, "/faces", "three indices"),
        (BRICK | {"faces": []}, "/faces", "empty"),
        ({"vertices": BRICK["vertices"]}, "/faces", "required"),
        (packed({"vertices": [[0, 0, math.nan]], "faces": [[0] * 3]}), "/vertices", "finite"),
        (BRICK | {"scale": [1, 0, 1]}, "/scale", "not be 0"),
        (BRICK | stl(TEXT), "", "either"),
        ({"file": "brick.stl"}, "/file", "opens no file"),
        ({"stl": "solid?"}, "/stl", "not base64"),
        (stl(binary_stl(BRICK)[:-1]), "/stl", "684 bytes, not 683"),
        (stl(bytes(84)), "/stl", "no triangles"),
        (stl(TEXT.removesuffix(b"endsolid\n")), "/stl", "cut short after 12"),
        (stl(TEXT.replace(b"endloop", b"vertex 0 0 0 endloop")), "/stl", "after 0"),
        (stl(TEXT.replace(b"0.375", b"1e999")), "/stl", "not finite"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_fault_in_a_mesh_is_named(api, form, pointer, words):
    place, detail = refusal(api, flyer(mesh(form)))
    assert place == f"/world/obstacles/0{pointer}" and words in detail


def test_meshes_and_clouds_are_refused_where_they_have_no_meaning(api):
    flat = {"start": [-2.5, 0], "goal": {"state": [2.5, 0], "tolerance": 0.1}}
    plane = {"min": [-3, -3], "max": [3, 3]}
    cloud = {"points": [[0, 0, 0]], "radius": 0.1}
    assert refusal(api, flyer(mesh(BRICK), **plane) | flat)[0].startswith("/world/obstacles/0")
    assert refusal(api, flyer(clouds=[cloud], **plane) | flat)[0].startswith("/world/clouds")
    cost = {"type": "reward_field", "regions": [mesh(BRICK, reward=1)]}
    assert refusal(api, flyer() | {"cost": cost})[0] == "/cost/regions/0/type"


def test_a_link_whose_mesh_is_missing_is_named(api):
    place, detail = refusal(api, with_hand("1 1 1", meshes={"b.stl": BRICK}))
    assert place == "/system/urdf" and '"package://a/b.stl"' in detail and '"hand"' in detail
    assert f"line {CRANE[: CRANE.index(HAND)].count(chr(10)) + 1}," in detail


def test_a_small_request_for_too_much_is_refused_before_it_is_unpacked(start_daemon):
    api = start_daemon()
    large = {"vertices": zeros(3), "faces": zeros(200_000)}
    claim = {"dtype": "uint8", "shape": [30_000_000, 3], "base64": ""}
    cloud = {"points": zeros(600_000), "radius": 0}
    held = [{"name": "load", "link": "tip", "shapes": [mesh(large)] * 2}]
    file = {"package://a/b.stl": large}
    before = api.resident_mb()
    for problem, pointer, limit in [
        (flyer(*[mesh(large)] * 1000), "/world/obstacles/2", "500000"),
        (flyer(*[mesh(BRICK | {"vertices": claim})] * 1000), "/world/obstacles/0", "1500000"),
        (
            with_hand(*["2 2 2"] * 1000, meshes=file),
            "/system/meshes/package:~1~1a~1b.stl",
            "500000",
        ),
        (with_hand("1 1 1", meshes=file, attachments=held), "/system/meshes/package:", "500000"),
        (flyer(clouds=[cloud] * 1000), "/world/clouds/1/points", "1000000"),
    ]:
        place, detail = next(iter(faults_of(api.post("/v1/jobs", json=problem)).items()))
        assert place.startswith(pointer) and limit in detail.partition("may have")[2]
    assert api.resident_mb() < before + 300


# ---- Keeping them --------------------------------------------------------------------------------


def test_a_stored_problem_keeps_its_meshes_and_clouds_over_a_restart(start_daemon, tmp_path):
    problem = heron(world={"clouds": [{"points": [[0.3, 0, 0.9]], "radius": 0.05}]})
    job = {"budget": {"steps": 300000, "solutions": 1}, "workers": 1, "seed": 1}
    results = []
    for _ in range(2):
        api = start_daemon("--data", str(tmp_path))
        if not results:
            job["problem_id"] = body_of(api.post("/v1/problems", json=problem), 201)["id"]
        results.append(api.plan(job)["best"])
        api.plan(job | {"start": [0] * 6, "budget": {"iterations": 1}})
        assert api.metric("mabrrt_scenes_built_total") == 1
        api.stop()
    assert results[0] and results[0] == results[1]


# ---- Pictures ------------------------------------------------------------------------------------


def primitives_of(api, problem):
    return body_of(api.post("/v1/scene", json={"problem": problem}), 200)["primitives"]


def signed_volume(drawn):
    corners = numpy.array(drawn["vertices"], float)[drawn["faces"]]
    return numpy.linalg.det(corners).sum() / 6


def test_a_drawn_mesh_shows_from_every_side(api):
    tray = BRICK | {"faces": BRICK["faces"][:-2]}
    shapes = mesh(stl(TEXT)), mesh(BRICK, scale=[1, -1, 1]), mesh(tray)
    whole, mirrored, open_tray = primitives_of(api, flyer(*shapes))["meshes"][1:]
    assert (len(whole["vertices"]), len(whole["faces"])) == (8, 12)
    assert signed_volume(whole) == signed_volume(mirrored) == approx(0.375)
    assert len(open_tray["faces"]) == 20 and signed_volume(open_tray) == approx(0)


def globe(count):
    """Of radius 1."""
    around, down = numpy.meshgrid(*(numpy.linspace(0, end, count) for end in (math.tau, math.pi)))
    points = [numpy.sin(down) * numpy.cos(around), numpy.sin(down) * numpy.sin(around)]
    vertices = numpy.stack([*points, numpy.cos(down)], axis=-1).reshape(-1, 3)
    a = numpy.arange(count * count).reshape(count, count)[:-1, :-1].ravel()
    faces = [[a, a + count, a + 1], [a + 1, a + count, a + count + 1]]
    return {"vertices": vertices, "faces": numpy.hstack(faces).T}


def test_large_meshes_and_clouds_are_drawn_at_a_bounded_size(api):
    ball = globe(150)
    cloud = {"points": pack(ball["vertices"] + [0, 0, 2]), "radius": 0.01}
    specks = joined(
        *(cuboid([x, 2, 0], [x + 1e-3, 2.001, 1e-3]) for x in numpy.arange(-2, 2, 0.01))
    )
    problem = flyer(mesh(packed(ball)), mesh(BRICK), mesh(packed(specks)), clouds=[cloud])
    drawn = primitives_of(api, problem)
    simplified, brick, sample = drawn["meshes"][1:]
    assert 1000 < len(simplified["faces"]) <= 6000 and len(brick["faces"]) == 12
    assert 0 < len(sample["faces"]) <= 6000
    assert numpy.linalg.norm(simplified["vertices"], axis=1) == approx(1, abs=0.01)
    assert signed_volume(simplified) == approx(4 / 3 * math.pi, rel=0.03)
    [points] = (numpy.array(each["points"]) for each in drawn["clouds"])
    assert len(points) == approx(8000, abs=1)
    assert [points[:, 2].min(), points[:, 2].max()] == approx([1, 3], abs=0.01)
    picture = api.get(f"/v1/jobs/{api.plan(problem, **ONCE)['id']}/plot.svg").text
    assert picture.count("h0") == len(points) and len(picture) < 300_000


def test_an_arms_picture_has_its_meshes_its_load_and_each_point_once_in_each_view(api):
    load = {"name": "load", "link": "tool", "shapes": [mesh(BRICK, scale=0.02)]}
    cloud = {"points": [[x / 10, 0.6, 0.5] for x in range(-5, 5)], "radius": 0.01}
    problem = heron(system={"attachments": [load]}, world={"clouds": [cloud]})
    drawn = primitives_of(api, problem)
    faces = [len(drawn["meshes"][row[0]]["faces"]) for part in drawn["parts"] for row in part]
    assert (len(faces), faces[0], faces[-1]) == (10, 120, 12)
    job = api.plan(problem, steps=300000, solutions=1, workers=1, seed=1)
    picture = api.get(f"/v1/jobs/{job['id']}/plot.svg").text
    assert picture.count("class='mesh'") == (1 + 9 * 2) * 3  # The base is drawn once.
    assert "".join(re.findall(r"<path class='cloud'.*", picture)).count("h0") == 10 * 3
    assert len(picture) < 600_000
