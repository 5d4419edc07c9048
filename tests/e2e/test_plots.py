"""A job's picture, for each kind of robot and world."""

import base64
import math
import re
import struct
import zlib
from itertools import pairwise, product
from xml.etree import ElementTree

import numpy
import pytest
from harness import eventually
from samples import (
    PAPER,
    box,
    endless,
    packed,
    point,
    rover,
    seeded,
    solved_at_once,
    sphere,
    unicycle,
    until_solved,
    walled_off,
)
from scipy.spatial import ConvexHull
from scipy.spatial.transform import Rotation


def layers_of(api, job):
    reply = api.get(f"/v1/jobs/{job['id']}/plot.svg")
    assert reply.status_code == 200
    assert not re.search(r"\b(nan|inf)\b", reply.text)
    return {node.get("id"): node for node in ElementTree.fromstring(reply.text).iter()}


def places_of(layers, node, size):
    """The corners of an SVG path, in a world that runs from 0 to `size`."""
    left, top, width, height = (
        float(layers["world"].get(k)) for k in ("x", "y", "width", "height")
    )
    return [
        [(float(x) - left) / width * size[0], (1 - (float(y) - top) / height) * size[1]]
        for x, y in re.findall(r"[ML](\S+) ([^LZ]+)", node.get("d"))
    ]


def area_of(corners):
    x, y = numpy.transpose(corners)
    return (x @ numpy.roll(y, -1) - y @ numpy.roll(x, -1)) / 2


def test_a_plot_shows_the_world_the_clusters_and_the_path(api):
    clustered = api.plan(seeded(api.example("scenario-a"), 1000, planner=PAPER))
    layers = layers_of(api, clustered)
    labels = api.get(f"/v1/jobs/{clustered['id']}/clusters").json()["labels"]
    assert len(layers["obstacles"]) == 2
    assert len(layers["rewards"]) == 1 + 3
    assert len(layers["transitions"]) == sum(label >= 0 for label in labels)
    assert list(layers["clusters"]) == [layers["transitions"]]
    assert float(layers["clusters"].get("opacity")) < 0.5 and "arrow" not in layers
    assert {"start", "goal"} <= layers.keys()

    path = places_of(layers, layers["path"][-1], [1, 1])
    assert path[0] == pytest.approx([0.1, 0.1], abs=1e-3)
    assert path[-1] == pytest.approx(clustered["best"]["states"][-1], abs=1e-3)


def test_families_and_regions_lie_beneath_the_path(api):
    stored = api.post("/v1/problems", json=point(sphere([0.5, 0.5], 0.15))).json()["id"]
    request = {"problem_id": stored, "budget": {"iterations": 3000}, "workers": 1, "seed": 1}
    job = api.plan(request | {"budget": {"iterations": 300}})
    states = api.get(f"/v1/jobs/{job['id']}/solution?format=steps").json()["states"][:6]
    report = {"job": job["id"], "times": [0.05 * i for i in range(6)], "states": states}
    api.post(f"/v1/problems/{stored}/executions", json=report | {"failed": True})
    [region] = api.get(f"/v1/problems/{stored}/experience").json()["regions"]
    job = api.plan(request | {"experience": True})
    families = api.get(f"/v1/jobs/{job['id']}/clusters").json()["families"]

    layers = layers_of(api, job)
    order = [name for name in layers if name in ("risk", "families", "transitions", "path")]
    assert order == ["risk", "families", "path"]
    for line, family in zip(layers["families"], families[:8], strict=True):
        assert numpy.allclose(places_of(layers, line, [1, 1]), family["states"], atol=1e-3)
    [disc], cross = layers["risk"]
    [center] = places_of(layers, {"d": f"M{disc.get('cx')} {disc.get('cy')}"}, [1, 1])
    radius = float(disc.get("r")) / float(layers["world"].get("width"))
    assert [*center, radius] == pytest.approx([*region["center"][:2], region["radius"]], abs=1e-3)
    assert cross.get("class") == "blocked"

    drawn = api.get(f"/v1/jobs/{job['id']}/frames").json()["families"]
    assert [[at[:2] for at in each["points"]] for each in drawn] == [f["states"] for f in families]


def test_a_plot_turns_a_box_anticlockwise_and_shows_the_body(api):
    turned = box([2, 1], [1, 0.5], orientation=0.6435011)  # cosine 0.8, sine 0.6
    layers = layers_of(api, api.plan(until_solved(unicycle(turned))))
    corners = sorted(places_of(layers, layers["obstacles"][0], [4, 2]))
    expected = [[1.45, 0.9], [1.75, 0.5], [2.25, 1.5], [2.55, 1.1]]
    assert corners == [pytest.approx(corner, abs=1e-3) for corner in expected]
    assert len(layers["body"]) > 3


def test_a_plot_tells_a_near_miss_from_a_path(api):
    layers = layers_of(api, api.plan(seeded(walled_off(), planner=PAPER)))
    assert "nearest-miss" in layers
    assert "path" not in layers


@pytest.mark.parametrize(("dimensions", "size"), [(1, 1), (3, 1), (32, 1), (2, 1e-9), (2, 1e9)])
def test_any_world_can_be_plotted(api, dimensions, size):
    def at(share):
        return [share * size] * dimensions

    problem = {
        "system": {"type": "single_integrator"},
        "world": {"min": at(0), "max": at(1), "obstacles": [box(at(0.9), at(0.1))]},
        "start": at(0.1),
        "goal": {"min": [0.5 * size] + [None] * (dimensions - 1), "max": [None] * dimensions},
    }
    layers = layers_of(api, api.plan(seeded(problem, 50)))
    assert len(layers["obstacles"]) == len(layers["goal"]) == 1


def test_a_name_stays_text(api):
    name = "</text><script>alert('&amp;')</script>]]>\r\ndata: \x1b\uffff\U0001f916"
    job = api.plan(solved_at_once() | {"name": name})
    assert job["name"] == api.wait_for_event(job, "done").data["name"] == name

    picture = ElementTree.fromstring(api.get(f"/v1/jobs/{job['id']}/plot.svg").text)
    assert picture.find(".//{*}script") is None
    assert picture.find("{*}title").text == re.sub("[\r\n\x1b\uffff]", " ", name)
    assert eventually(lambda: name in [line["name"] for line in api.logged("job")])


def test_a_running_job_has_a_solution_and_a_plot(api):
    job = api.submit(endless())
    api.wait_for_event(job, "improvement")
    solution, layers = api.get(f"/v1/jobs/{job['id']}/solution").json(), layers_of(api, job)
    api.cancel(job)
    assert api.check(point(), solution)["valid"]
    assert "path" in layers


# ---- Robots ----


def test_the_position_may_be_any_components(api):
    job = api.plan(until_solved(rover()))
    layers = layers_of(api, job)
    path = places_of(layers, layers["path"][-1], [1, 1])
    _, north, east = job["best"]["states"][-1]
    assert path[0] + path[-1] == pytest.approx([0.1, 0.5, east, north], abs=1e-3)
    goal = sorted(places_of(layers, layers["goal"][0], [1, 1]))
    assert goal[0] + goal[-1] == pytest.approx([0.8, 0.4, 1, 0.6], abs=1e-3)
    assert {part.tag.split("}")[1] for part in layers["body"]} == {"circle"}


def test_a_robot_with_no_position_is_followed_by_its_tip(api):
    problem = {
        "system": {"type": "acrobot_v0"},
        "world": {"min": [-3, -3], "max": [3, 3], "obstacles": [box([-2, 2], [1, 1])]},
        "start": [math.pi / 2, math.pi / 2, 0, 0],
        "goal": {"state": [0, 0, 0, 0], "tolerance": 0.01},
    }
    layers = layers_of(api, api.plan(seeded(problem, 100, planner=PAPER)))
    path = places_of(layers, layers["nearest-miss"][-1], [6, 6])
    assert path[0] == pytest.approx([3 + 1, 3 + 1], abs=1e-2)
    assert len(layers["body"]) > 2 * 2


def test_an_angle_does_not_streak_across_its_seam(api):
    problem = {
        "system": {
            "type": "equations",
            "step": 0.05,
            "states": [{"name": "turn", "angle": True}, {"name": "lift", "min": 0, "max": 100}],
            "controls": [{"name": "u", "min": 0.5, "max": 1}],
            "derivatives": {"turn": "u", "lift": 0},
        },
        "start": [2, 25],
        "goal": {"min": [-2, None], "max": [-1, None]},
    }
    layers = layers_of(api, api.plan(seeded(problem)))
    lines = layers["path"][-1].get("d").split("M")[1:]
    assert len(lines) == 2
    for line in lines:
        places = places_of(layers, {"d": "M" + line}, [2 * math.pi, 100])
        assert all(0 < b[0] - a[0] < 0.06 for a, b in pairwise(places))
        assert places[0][1] == pytest.approx(25, abs=0.1)


# ---- Shapes and maps ----


def test_a_polygon_is_turned_and_then_shifted(api):
    wedge = {"type": "polygon", "vertices": [[0, 0], [0.2, 0], [0, 0.1]]}
    wedge |= {"center": [0.5, 0.1], "orientation": math.pi / 2}
    layers = layers_of(api, api.plan(seeded(point(wedge), 10)))
    corners = places_of(layers, layers["obstacles"][0], [1, 1])
    assert corners == [
        pytest.approx(each, abs=1e-3) for each in ([0.5, 0.1], [0.5, 0.3], [0.4, 0.1])
    ]


def test_a_lying_cylinder_is_seen_from_above(api):
    pipe = {"type": "cylinder", "center": [0.5] * 3, "radius": 0.1, "height": 0.6}
    world = {"min": [0] * 3, "max": [1] * 3, "obstacles": [pipe | {"orientation": [0.5] * 4}]}
    problem = point(world=world, start=[0] * 3, goal={"state": [1] * 3, "tolerance": 0.1})
    layers = layers_of(api, api.plan(seeded(problem, 10)))
    outline = layers["obstacles"][0]
    corners = numpy.array(places_of(layers, outline, [1, 1]))
    assert outline.get("d").count("M") == 1
    assert [*corners.min(axis=0), *corners.max(axis=0)] == pytest.approx(
        [0.2, 0.4, 0.8, 0.6], abs=1e-3
    )
    assert area_of(corners) == pytest.approx(0.6 * 0.2, abs=1e-3)


@pytest.mark.parametrize("size", [[0.3, 0.2, 0.1], [0.3, 0.2, 1e-200]])
def test_a_tilted_box_is_drawn_as_one_outline_around_its_corners(api, size):
    turns = Rotation.random(8, random_state=1)
    boxes = [box([0.5] * 3, size, orientation=each) for each in turns.as_quat().tolist()]
    world = {"min": [0] * 3, "max": [1] * 3, "obstacles": boxes}
    problem = point(world=world, start=[0] * 3, goal={"state": [1] * 3, "tolerance": 0.1})
    layers = layers_of(api, api.plan(seeded(problem, 10)))
    corners = numpy.array(list(product([-0.5, 0.5], repeat=3))) * size
    for turn, outline in zip(turns, layers["obstacles"], strict=True):
        shadow = ConvexHull(turn.apply(corners)[:, :2])
        assert outline.get("d").count("M") == 1
        assert area_of(places_of(layers, outline, [1, 1])) == pytest.approx(shadow.volume, abs=2e-4)


def pixels_of(image):
    """The shades of an embedded PNG, the map's bottom row first."""
    png = base64.b64decode(image.get("href").removeprefix("data:image/png;base64,"))
    width, height = struct.unpack(">II", png[16:24])
    lines = zlib.decompressobj().decompress(png[png.index(b"IDAT") + 4 :])
    return numpy.frombuffer(lines, "uint8").reshape(height, 1 + width)[:, 1:]


def test_a_large_grid_is_shrunk_and_keeps_its_thin_walls(api):
    cells = numpy.zeros((2000, 3000), bool)
    cells[:600, 1501] = True
    grid = {"resolution": 0.0005, "data": packed(cells, "bool", compress=True)}
    pixels = pixels_of(layers_of(api, api.plan(seeded(point(world={"grid": grid}), 10)))["grid"])
    assert pixels.shape == (667, 1000)
    assert numpy.argwhere(pixels).tolist() == [[row, 500] for row in range(200)]


def test_only_the_part_of_a_map_within_the_bounds_is_drawn(api):
    costs = [[0, 0, 0], [0, 100, -1], [0, 0, 40]]
    field = {"resolution": 0.5, "origin": [-0.5, -0.5], "data": costs}
    problem = point(cost={"type": "reward_field", "background": 0.2, "map": field})
    layers = layers_of(api, api.plan(seeded(problem, 10)))
    assert pixels_of(layers["reward-map"])[::500, ::500].tolist() == [[0, 51], [255, 153]]
    assert float(layers["reward-map"].get("width")) == float(layers["world"].get("width"))
