"""The meshes and clouds that a problem names: finding their files, and reading them."""

import base64
import json
import shutil
import sys
import zlib
from pathlib import Path

import mabrrt
import numpy as np
import pytest
from mabrrt.arrays import to_json
from mabrrt.cli import main
from mesh_samples import HERON, HERON_URDF, binary_stl, corners_of, cuboid, flyer, text_stl
from pytest import approx

BRICK = cuboid([0.25, -0.5, -0.125], [1, 0.5, 0.375])
COLLADA = (HERON / "meshes/upper_arm.dae").read_text()
POINTS = np.array([[1, 2, 3], [np.nan] * 3, [0.5, 0.25, -8], [0.5, 0.25, -8]], np.float32)


@pytest.fixture(autouse=True)
def without_ros(monkeypatch):
    for name in "ROS_PACKAGE_PATH", "AMENT_PREFIX_PATH":
        monkeypatch.delenv(name, raising=False)


def written(name, content):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return name


def unpacked(array):
    content = zlib.decompress(base64.b64decode(array["base64"]))
    return np.frombuffer(content, array["dtype"]).reshape(array["shape"])


def triangles_in(name, content):
    shape = {"type": "mesh", "file": written(name, content)}
    [read] = mabrrt.load_problem(world={"obstacles": [shape]})["world"]["obstacles"]
    assert read.keys() == {"type", "vertices", "faces"}
    return unpacked(read["vertices"])[unpacked(read["faces"])]


def points_in(name, content):
    cloud = {"file": Path(written(name, content)), "radius": 0}
    return unpacked(mabrrt.load_problem(world={"clouds": [cloud]})["world"]["clouds"][0]["points"])


def urdf_with(filename, name="robot.urdf"):
    shape = '<{0}><geometry><mesh filename="{1}"/></geometry></{0}>'.format
    link = shape("visual", "absent.dae") + shape("collision", filename)
    return written(name, f'<robot name="r"><link name="only">{link}</link></robot>')


# ---- Formats -------------------------------------------------------------------------------------


@pytest.mark.parametrize(
    "content",
    [
        binary_stl(BRICK),
        binary_stl(BRICK, b"solid, but in binary"),
        text_stl(BRICK),
        text_stl(BRICK).replace(b"a vertex of a facet", b"pi\xe8ce").replace(b"\n", b"\r\n"),
    ],
    ids=["binary", "titled", "text", "windows"],
)
def test_stl(content):
    assert triangles_in("part.STL", content).tolist() == corners_of(BRICK).tolist()


def test_obj_with_several_objects_quads_and_absent_materials():
    text = """mtllib absent.mtl
o floor
v 0 0 0
v 2 0 0
v 2 1 0
v 0 1 0
vn 0 0 1
usemtl red
f 1//1 2//1 3//1 4//1
o sail
v 0 0 3
usemtl blue
f 1//1 2//1 5//1
"""
    a, b, c = triangles_in("boat.obj", text).transpose(1, 0, 2)
    assert sorted(np.linalg.norm(np.cross(b - a, c - a), axis=1) / 2) == [1, 1, 3]


def test_collada_has_its_unit_and_its_nodes_but_not_its_up_axis():
    plain = triangles_in("plain.dae", COLLADA)
    assert [plain[..., 2].min(), plain[..., 2].max()] == approx([-0.07, 0.472])
    assert triangles_in("y.dae", COLLADA.replace("Z_UP", "Y_UP")) == approx(plain)
    inches = COLLADA.replace('meter="1"', 'meter="0.0254"')
    assert triangles_in("inches.dae", inches) == approx(0.0254 * plain)

    node = COLLADA[COLLADA.index("<node") : COLLADA.index("</node>") + len("</node>")]
    turned = f"<node><rotate>0 0 1 90</rotate><scale>2 2 2</scale>{node}</node>"
    both = triangles_in("two.dae", COLLADA.replace(node, node + turned))
    assert both == approx(np.vstack([plain, plain[..., [1, 0, 2]] * [-2, 2, 2]]), abs=1e-6)

    material = '<instance_material symbol="a" target="#absent"/>'
    bound = f"><bind_material><technique_common>{material}</technique_common></bind_material>"
    broken = COLLADA.replace('"#shape"/>', f'"#shape"{bound}</instance_geometry>')
    assert triangles_in("material.dae", broken) == approx(plain)


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.stl", binary_stl(BRICK)[:-9], "cut short"),
        ("a.stl", text_stl(BRICK) + text_stl(BRICK)[:400], "cut short"),
        ("a.stl", "version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
        ("a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 9\n", "not a sound .obj"),
        ("a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 nan\nf 1 2 3\n", "not finite"),
        ("a.dae", COLLADA.replace("</node>", '<instance_geometry url="#b"/></node>'), "sound .dae"),
        ("a.dae", COLLADA[:-40], "not a sound .dae"),
        ("a.step", "", "must end in"),
    ],
    ids=lambda value: value if len(value) < 20 else "",
)
def test_a_broken_mesh_is_named(name, content, words):
    with pytest.raises(mabrrt.InvalidInput, match=words) as refusal:
        triangles_in(name, content)
    assert refusal.value.source.endswith(name)


def pcd(kind, body):
    return (
        "# .PCD v0.7\nVERSION 0.7\nFIELDS ring x y z\nSIZE 2 4 4 4\nTYPE U F F F\nCOUNT 2 1 1 1\n"
        f"WIDTH 2\nHEIGHT 2\nVIEWPOINT 9 9 9 1 0 0 0\nPOINTS 4\nDATA {kind}\n"
    ).encode() + body


def compressed_pcd():
    """A zero and 15 repeats of it, and for each axis 12 bytes and a repeat of their last four."""
    axes = b"".join(b"\x0b" + column[:3].tobytes() + b"\x40\x03" for column in POINTS.T)
    body = b"\0\0\xe0\x06\0" + axes
    return pcd("binary_compressed", np.array([len(body), 64], "<u4").tobytes() + body)


def test_clouds_in_each_format_lose_their_gaps():
    rows = "".join("{} {} {}\n".format(*point) for point in POINTS)
    properties = "".join(f"property float {axis}\n" for axis in "xyz")
    np.save("saved.npy", POINTS.reshape(2, 2, 3))
    for name, content in {
        "text.pcd": pcd("ascii", b"".join(b"7 7 " + row for row in rows.encode().splitlines(True))),
        "binary.pcd": pcd("binary", b"".join(b"7777" + point.tobytes() for point in POINTS)),
        "compressed.pcd": compressed_pcd(),
        "a.ply": f"ply\nformat ascii 1.0\nelement vertex 4\n{properties}end_header\n{rows}",
        "a.xyz": "# scan\n" + rows.replace(" ", ", ").replace("\n", ", 255\n"),
        "a.npy": Path("saved.npy").read_bytes(),
    }.items():
        assert points_in(name, content).tolist() == POINTS[[0, 2, 3]].tolist(), name
        with pytest.raises(mabrrt.InvalidInput, match=name):
            points_in(name, content[:-12])


def test_arrays_are_sent_packed(client):
    shape = {"type": "mesh"} | {key: np.array(rows) for key, rows in BRICK.items()}
    problem = flyer(shape, clouds=[{"points": POINTS[[0, 2]], "radius": 0.1}])
    world = json.loads(to_json(problem))["world"]
    assert unpacked(world["obstacles"][0]["faces"]).tolist() == BRICK["faces"]
    assert world["obstacles"][0]["vertices"]["shape"] == [8, 3]
    assert world["clouds"][0]["points"]["dtype"] == "float32"
    assert client.plan(problem, steps=100000, solutions=1, seed=1, workers=1).solved


# ---- Finding files -------------------------------------------------------------------------------


@pytest.mark.parametrize(
    ("filename", "place", "setting"),
    [
        ("a.stl", "ws/robot/urdf", None),
        ("..\\meshes\\a.stl", "ws/robot/meshes", None),
        ("file://HERE/my%20parts/a.stl", "my parts", None),
        ("package://robot/meshes/a.stl", "ws/robot/meshes", None),
        ("package://sibling/a.stl", "ws/sibling", None),
        ("package://robot_description/a.stl", "ws/robot", None),
        ("package://far/a.stl", "other/deep/far", "packages"),
        ("package://other/a.stl", "far/other", "packages"),
        ("package://far/a.stl", "other/deep/far", "ROS_PACKAGE_PATH"),
        ("package://far/a.stl", "other/share/far", "AMENT_PREFIX_PATH"),
    ],
)
def test_where_a_urdfs_mesh_is_sought(monkeypatch, tmp_path, filename, place, setting):
    filename = filename.replace("HERE", str(tmp_path))
    urdf = urdf_with(filename, "ws/robot/urdf/robot.urdf")
    written("ws/robot/package.xml", "<package><name> robot_description </name></package>")
    written("a.stl", "not this one")
    if setting:
        written(f"{place}/a.stl", binary_stl(BRICK))
    with pytest.raises(mabrrt.InvalidInput, match=r"robot\.urdf: cannot find"):
        mabrrt.load_problem(urdf)
    written(f"{place}/a.stl", binary_stl(BRICK))
    if setting and setting != "packages":
        monkeypatch.setenv(setting, f"/absent:{tmp_path / 'other'}")
    roots = ["other"] if place.startswith("other") else [place]
    problem = mabrrt.load_problem(urdf, packages=roots if setting == "packages" else [])
    assert problem["system"]["meshes"].keys() == {filename}


def test_what_the_problem_gives_is_not_sought():
    urdf = urdf_with("package://absent/a.stl")
    assert "meshes" not in mabrrt.load_problem(urdf, system={"link_shapes": {"only": []}})["system"]
    own = {"package://absent/a.stl": {"file": written("b.stl", binary_stl(BRICK))}}
    [read] = mabrrt.load_problem(urdf, system={"meshes": own})["system"]["meshes"].values()
    assert read["faces"]["shape"] == [12, 3]


def test_a_problems_files_lie_beside_it():
    written("cell/part.stl", binary_stl(BRICK))
    shapes = [{"type": "mesh", "file": "part.stl", "scale": 2}]
    system = {"link_shapes": {"a": shapes}, "attachments": [{"shapes": shapes}]}
    job = mabrrt.load_problem(written("cell/job.json", json.dumps({"problem": {"system": system}})))
    read = job["problem"]["system"]
    assert read["link_shapes"]["a"] == read["attachments"][0]["shapes"]
    assert read["link_shapes"]["a"][0].keys() == {"type", "scale", "vertices", "faces"}


def test_a_file_is_read_again_only_once_it_has_changed(monkeypatch):
    urdf = urdf_with(written("a.stl", binary_stl(BRICK)))
    first = mabrrt.load_problem(urdf)
    monkeypatch.setitem(sys.modules, "trimesh", None)
    assert mabrrt.load_problem(urdf) == first
    written("a.stl", text_stl(BRICK))
    with pytest.raises(mabrrt.MissingExtra, match=r"\[mesh\]"):
        mabrrt.load_problem(urdf)


@pytest.mark.parametrize(
    ("filename", "words"),
    [("$(find a)/b.stl", "xacro"), ("model://a/b.stl", "package://"), ("package://a/b", "--pack")],
)
def test_an_address_that_leads_nowhere_gets_advice(filename, words):
    with pytest.raises(mabrrt.InvalidInput, match=words):
        mabrrt.load_problem(urdf_with(filename))


def test_the_command_plans_and_draws_an_arm_from_its_makers_files(api, capsys):
    shutil.copy(HERON_URDF, "moved.urdf")
    line = ["plan", "moved.urdf", str(HERON / "bins.yaml"), "--solutions=1", "--seed=1"]
    assert main(line) == 2 and "heron_description" in capsys.readouterr().err
    assert (
        main([*line, "--packages", str(HERON), "--workers=1", "--seconds=60", "-o", "a.png"]) == 0
    )
    assert Path("a.png").stat().st_size > 10000
    assert main(["plan", str(HERON / "meshes/bin.stl")]) == 2
    assert "type: mesh" in capsys.readouterr().err
