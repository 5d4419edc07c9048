"""ROS maps. Each test asks the daemon which places it takes for occupied."""

import math
from pathlib import Path

import mabrrt
import numpy as np
import pytest
from PIL import Image
from problems import PILLAR, QUICK, saved

FREE, UNKNOWN, WALL = 254, 205, 0
NEAR = [(0.01, 0.01), (0.99, 0.99)]  # to a cell's corners
HEADER = {"image": "map.pgm", "resolution": "0.5", "origin": "[-1.0, 2.0, 0.0]", "negate": "0"}
HEADER |= {"occupied_thresh": "0.65", "free_thresh": "0.196"}


def write_map(pixels, file="map.pgm", **changes) -> str:
    image = pixels if isinstance(pixels, Image.Image) else Image.fromarray(np.uint8(pixels))
    image.save(file)
    header = HEADER | {"image": file} | changes
    Path("map.yaml").write_text("".join(f"{k}: {v}\n" for k, v in header.items() if v is not None))
    return "map.yaml"


@pytest.fixture
def is_blocked(api):
    def ask(grid, places):
        world = {"min": [-99, -99], "max": [99, 99], "grid": grid}
        problem = {"system": {"type": "single_integrator"}, "world": world, "start": [90, 90]}
        problem["goal"] = {"state": [80, 80], "tolerance": 1}
        reply = api.post("/v1/clearance", json={"problem": problem, "states": places}).json()
        return [gap is not None and gap <= 0 for gap in reply["clearances"]]

    return ask


@pytest.fixture
def row(is_blocked):
    """The bottom row of a map as text, with # for what is blocked."""

    def read(file, count, **options):
        places = [[-0.75 + 0.5 * i, 2.25] for i in range(count)]
        blocked = is_blocked(mabrrt.load_ros_map(file, **options), places)
        return "".join("#" if each else "." for each in blocked)

    return read


def test_the_images_top_row_is_the_maps_last(is_blocked):
    grid = mabrrt.load_ros_map(write_map([[WALL, FREE, FREE], [FREE, FREE, WALL]]))
    corners = [[-0.75, 2.75], [0.25, 2.75], [-0.75, 2.25], [0.25, 2.25]]
    assert is_blocked(grid, corners) == [True, False, False, True]


def test_a_yaw_turns_the_map_about_its_corner(is_blocked):
    pixels = np.random.default_rng(1).choice([WALL, FREE], (4, 5))
    grid = mabrrt.load_ros_map(write_map(pixels, origin="[-1, 2, 0.7]"))
    cells = [complex(i + dx, 3 - j + dy) for j in range(4) for i in range(5) for dx, dy in NEAR]
    places = [complex(-1, 2) + 0.5 * cell * np.exp(0.7j) for cell in cells]
    expected = np.repeat(pixels.ravel() == WALL, len(NEAR)).tolist()
    assert is_blocked(grid, [[place.real, place.imag] for place in places]) == expected


def test_no_path_leaves_a_turned_map_to_pass_a_wall(client):
    def plan(pixels):
        file = write_map(pixels, origin=f"[0, 0, {math.pi / 4}]")
        ends = {"start": [0, 0.7], "goal": {"state": [1.4, 2.1], "tolerance": 0.2}}
        problem = mabrrt.load_problem(file, system={"type": "single_integrator"}, **ends)
        return client.plan(problem, **QUICK)

    assert plan([[FREE] * 6, [FREE, FREE, WALL, FREE, FREE, FREE]]).solved
    assert not plan([[FREE, FREE, WALL, FREE, FREE, FREE]] * 2).solved


@pytest.mark.parametrize(
    ("changes", "blocked", "blocked_if_unknown_is_free"),
    [
        ({}, "####..", "##...."),
        ({"negate": "1"}, ".#####", "...###"),
        ({"negate": "true"}, ".#####", "...###"),
        ({"occupied_thresh": "0.9", "free_thresh": "0.05"}, "#####.", "#....."),
        ({"free_thresh": "0.6"}, "##.#..", "##...."),
        ({"mode": "trinary", "free_thresh": "0.25"}, "####..", "##...."),  # as Nav2 saves it
        ({"mode": "scale", "free_thresh": "0.25"}, "###...", "##...."),
        ({"mode": "raw"}, ".#####", ".#...."),
        ({"origin": "[-1.000000, 2.000000, -nan]"}, "####..", "##...."),
        ({"resolution": "'5e-1'", "negate": None, "free_thresh": None}, "####..", "##...."),
    ],
)
def test_thresholds_modes_and_unknown_cells(row, changes, blocked, blocked_if_unknown_is_free):
    file = write_map([[WALL, 89, 128, UNKNOWN, 206, FREE]], **changes)
    assert row(file, 6) == blocked
    assert row(file, 6, unknown="free") == blocked_if_unknown_is_free


@pytest.mark.parametrize("mode", ["L", "RGB", "RGBA", "LA", "P", "I;16"])
def test_every_kind_of_png(row, mode):
    pixels = np.array([[WALL, UNKNOWN, FREE, 30]])
    grey = Image.fromarray(np.uint8(pixels))
    image = Image.fromarray(np.uint16(pixels * 257)) if mode == "I;16" else grey.convert(mode)
    assert row(write_map(image, "map.png"), 4) == "##.#"
    assert row("map.yaml", 4, unknown="free") == "#..#"


def test_what_is_transparent_is_unknown(row):
    pixels = [[(0, 0, 0, 255), (255, 255, 255, 0), (0, 0, 0, 0), (255, 255, 255, 255)]]
    assert row(write_map(pixels, "map.png"), 4) == "###."
    assert row("map.yaml", 4, unknown="free") == "#..."


def test_a_colour_counts_by_its_brightness(row):
    green, yellow, blue, pink = (0, 255, 0), (255, 255, 0), (40, 40, 255), (255, 150, 255)
    assert row(write_map([[green, yellow, blue, pink]], "map.png"), 4) == "#.##"
    assert row("map.yaml", 4, unknown="free") == "..#."


def test_both_thresholds_are_inclusive(row):
    file = write_map([[0, 1, 254, 255]], mode="scale", free_thresh="0", occupied_thresh="1")
    assert row(file, 4) == "###."
    assert row(file, 4, unknown="free") == "#..."


def test_a_saved_costmap_is_warned_of(client, row):
    pixels = [[0, 40, 99, 100, 99, 255]]
    ends = {"start": [-0.75, 2.25], "goal": {"state": [-0.75, 2.25], "tolerance": 0.1}}
    file = write_map(pixels, mode="raw")
    with pytest.warns(mabrrt.PlanWarning, match="inflation is being read as walls"):
        client.plan(mabrrt.load_problem(file, system=PILLAR["system"], **ends), **QUICK)
    assert (
        row(write_map(pixels, mode="raw", free_thresh=0.995, occupied_thresh=0.995), 6) == "...#.#"
    )


@pytest.mark.parametrize(
    "content",
    [
        b"P5\n# CREATOR: map_saver.cpp 0.500 m/pix\n3 1\n255\n\x00\xfe\x00",
        b"P2\n# GIMP\n3 1\n15\n0 15 1\n",
        b"P5 3 1 65535\n\x00\xff\xff\x00\x10\x00",
        b"P1\n3 1\n1 0 1\n",
    ],
)
def test_every_kind_of_pgm(row, content):
    write_map([[FREE]])
    Path("map.pgm").write_bytes(content)
    assert row("map.yaml", 3) == "#.#"


@pytest.mark.parametrize("image", ["map.pgm", "/home/robot/maps/map.pgm", r"C:\maps\map.pgm"])
def test_the_image_is_found_beside_the_yaml(row, image, monkeypatch):
    file = Path(write_map([[WALL, FREE]], image=image)).resolve()
    monkeypatch.chdir(file.parents[1])
    assert row(file, 2) == "#."


def test_a_problems_own_grid_replaces_the_maps_settings():
    own = saved("own.json", {"world": {"grid": {"unknown": "free", "negate": 1}}})
    combined = mabrrt.load_problem(write_map([[WALL, FREE]]), own)["world"]["grid"]
    assert combined == mabrrt.load_ros_map(write_map([[FREE, WALL]]), unknown="free")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"resolution": "0,05"}, "/resolution: must be a number with a decimal point"),
        ({"resolution": None}, "/resolution: is required"),
        ({"resolution": "0"}, "/resolution: must be above 0"),
        ({"origin": "[-1,0, 2,0, 0,0]"}, r"/origin: must be \[x, y, yaw\]"),
        ({"occupied_thresh": "65"}, "/occupied_thresh: must be from 0 to 1"),
        ({"free_thresh": "0.7"}, "/free_thresh: must be from 0 to occupied_thresh"),
        ({"negate": "2"}, "/negate: must be 0 or 1"),
        ({"mode": "binary"}, "/mode: must be trinary"),
        ({"image": "other.pgm"}, "/image: there is no other.pgm"),
        ({"image": "map.yaml"}, "/image: map.yaml cannot be read as an image"),
    ],
)
def test_a_broken_map_names_its_field(changes, message):
    with pytest.raises(mabrrt.InvalidInput, match=f"^map.yaml: {message}"):
        mabrrt.load_problem(write_map([[FREE]], **changes))


def test_both_functions_take_unknown_and_refuse_an_image():
    file = write_map([[UNKNOWN, FREE]])
    grid = mabrrt.load_ros_map(file, unknown="free")
    assert mabrrt.load_problem(file, unknown="free") == {"world": {"grid": grid}}
    for load in mabrrt.load_problem, mabrrt.load_ros_map:
        with pytest.raises(mabrrt.InvalidInput, match="give the map's YAML"):
            load("map.pgm")
