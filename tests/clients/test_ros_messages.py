"""ROS's maps in and paths out, each through the bytes that would go over the wire."""

import array
import base64
import dataclasses
import math
import re
import warnings
from pathlib import Path

import mabrrt
import numpy as np
import pytest
import yaml
from contract import REPOSITORY
from problems import PILLAR, QUICK, TURRET
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from scipy.ndimage import distance_transform_edt
from scipy.spatial.transform import Rotation

pytestmark = pytest.mark.filterwarnings("error::mabrrt.PlanWarning")

GRID, COSTMAP, PATH = "nav_msgs/msg/OccupancyGrid", "nav2_msgs/msg/Costmap", "nav_msgs/msg/Path"
NAV2_TYPES = {
    COSTMAP: "std_msgs/Header header\nCostmapMetaData metadata\nuint8[] data",
    "nav2_msgs/msg/CostmapMetaData": "builtin_interfaces/Time map_load_time\n"
    "builtin_interfaces/Time update_time\nstring layer\nfloat32 resolution\n"
    "uint32 size_x\nuint32 size_y\ngeometry_msgs/Pose origin",
}
ROS = {1: get_typestore(Stores.ROS1_NOETIC), 2: get_typestore(Stores.ROS2_JAZZY)}
for name, definition in NAV2_TYPES.items():
    ROS[2].register(get_types_from_msg(definition, name))

CELL, CORNER = 0.1, complex(-1, 2)


def built(kind: str, fields: dict, ros: int):
    """Every field must be there, and no other. rosbags names a time's fields as ROS 2 does."""
    fields = {{"secs": "sec", "nsecs": "nanosec"}.get(k, k): v for k, v in fields.items()}
    for name, (_, inner) in ROS[ros].fielddefs[kind][1]:
        if isinstance(fields[name], dict):
            fields[name] = built(inner, fields[name], ros)
        elif isinstance(fields[name], list):
            fields[name] = [built(inner[0][1], item, ros) for item in fields[name]]
    return ROS[ros].types[kind](**fields)


def sent(kind: str, fields: dict, ros: int = 2):
    store, message = ROS[ros], built(kind, fields, ros)
    if ros == 1:
        return store.deserialize_ros1(store.serialize_ros1(message, kind), kind)
    return store.deserialize_cdr(store.serialize_cdr(message, kind), kind)


def fields_of(kind: str, cells, yaw: float = 0) -> dict:
    cells, time = np.array(cells), {"sec": 0, "nanosec": 0}
    origin = {"position": {"x": CORNER.real, "y": CORNER.imag, "z": 0}}
    origin["orientation"] = {"x": 0, "y": 0, "z": math.sin(yaw / 2), "w": math.cos(yaw / 2)}
    info = {"map_load_time": time, "resolution": CELL, "origin": origin}
    fields = {"header": {"stamp": time, "frame_id": "map"}}
    rows, columns = cells.shape
    if kind == GRID:
        info |= {"height": rows, "width": columns}
        return fields | {"info": info, "data": cells.astype(np.int8).ravel()}
    info |= {"update_time": time, "layer": "master", "size_y": rows, "size_x": columns}
    return fields | {"metadata": info, "data": cells.astype(np.uint8).ravel()}


def published(kind: str, costs, yaw: float = 0):
    """Nav2's costs, as it publishes them on `costmap` or `costmap_raw`."""
    costs = np.array(costs, int)
    if kind == GRID:
        special = [costs == cost for cost in (0, 253, 254, 255)]
        costs = np.select(special, [0, 99, 100, -1], 1 + 97 * (costs - 1) // 251)
    return sent(kind, fields_of(kind, costs, yaw))


def inflated(walls):
    gaps = distance_transform_edt(~walls) * CELL
    fading = (252 * np.exp(-3 * (gaps - 0.2))).astype(int)
    return np.select([walls, gaps <= 0.2, gaps <= 0.7], [254, 253, fading], 0)


def room(door: slice = slice(12, 18)):
    """6 by 3 m, with a wall across it. Inflation fills the door."""
    walls = np.zeros((30, 60), bool)
    walls[:, 30] = True
    walls[door, 30] = False
    return inflated(walls)


def place(column: float, row: float, yaw: float = 0) -> list[float]:
    point = CORNER + CELL * complex(column, row) * np.exp(1j * yaw)
    return [point.real, point.imag]


def crossing(grid: dict, yaw: float = 0, row: float = 15) -> dict:
    ends = {"start": place(5, row, yaw), "goal": {"state": place(55, row, yaw), "tolerance": 0.1}}
    return {"system": {"type": "single_integrator"}, "world": {"grid": grid}, **ends}


@pytest.fixture
def blocked(api):
    def ask(grid, places):
        problem = PILLAR | {"world": {"min": [-9, -9], "max": [9, 9], "grid": grid}}
        body = {"problem": problem | {"start": [8, 8]}, "states": places}
        gaps = api.post("/v1/clearance", json=body).json()["clearances"]
        return [gap is not None and gap <= 0 for gap in gaps]

    return ask


# ---- Maps ----------------------------------------------------------------------------------------


@pytest.mark.parametrize("kind", [GRID, COSTMAP])
@pytest.mark.parametrize("yaw", [0, 0.7, -2.5])
@pytest.mark.parametrize(("unknown", "walls"), [("occupied", (254, 255)), ("free", (254,))])
def test_only_lethal_and_unknown_cells_are_obstacles(blocked, kind, yaw, unknown, walls):
    costs = np.random.default_rng(1).permutation(256).reshape(8, 32)
    message = published(kind, costs, yaw)
    options = {"lethal": 100} if kind == GRID else {}
    grid, _ = mabrrt.load_occupancy_grid(message, unknown=unknown, **options)
    centres = [place(column + 0.5, row + 0.5, yaw) for row, column in np.ndindex(costs.shape)]
    assert blocked(grid, centres) == np.isin(costs, walls).ravel().tolist()
    assert grid["resolution"] == CELL


@pytest.mark.parametrize("kind", [GRID, COSTMAP])
@pytest.mark.parametrize(("cost", "metres"), [(0, 1), (126, 2), (252, 3), (253, 3), (255, 3)])
def test_a_metre_costs_what_it_does_in_smac(client, kind, cost, metres):
    costs = np.zeros((4, 12))
    costs[1] = cost
    options = {"lethal": 100} if kind == GRID else {}
    maps = mabrrt.load_occupancy_grid(published(kind, costs, 0.3), unknown="free", **options)
    start, end = place(1, 1.5, 0.3), place(11, 1.5, 0.3)
    problem = crossing(maps.grid) | {"start": start, "goal": {"state": end, "tolerance": 0.01}}
    problem["system"]["step"] = 0.1
    problem["cost"] = {"type": "reward_field", "map": maps.cost_map}
    motion = {"states": [start, end], "controls": [np.subtract(end, start)], "durations": [1]}
    assert client.check(problem, motion).cost == pytest.approx(metres / 3, rel=0.01)


@pytest.mark.parametrize("kind", [GRID, COSTMAP])
def test_a_plan_goes_through_an_inflated_door_and_the_costs_keep_it_central(client, kind):
    grid, cost_map = mabrrt.load_occupancy_grid(published(kind, room(slice(9, 21))))
    problem = crossing(grid, row=3)

    def row_in_door(result):
        states = result.sample(rate=100).states
        return (states[np.argmin(abs(states[:, 0] - place(30.5, 0)[0])), 1] - CORNER.imag) / CELL

    assert row_in_door(client.plan(problem | {"cost": {"type": "length"}}, **QUICK)) < 11
    problem["cost"] = {"type": "reward_field", "map": cost_map}
    assert 12 < row_in_door(client.plan(problem, **QUICK | {"iterations": 3000})) < 18


@pytest.mark.parametrize("unknown", ["occupied", "free"])
def test_no_path_leaves_a_turned_map(client, unknown):
    def plan(costs):
        grid, _ = mabrrt.load_occupancy_grid(published(COSTMAP, costs, 0.8), unknown=unknown)
        return client.plan(crossing(grid, 0.8), **QUICK)

    assert plan(room()).solved
    assert not plan(room(door=slice(0))).solved


def test_every_form_of_a_message_gives_the_same_maps():
    costs = room()
    costs[:2] = 255
    for kind, code in (GRID, "b"), (COSTMAP, "B"):
        message = published(kind, costs)
        expected, data = mabrrt.load_occupancy_grid(message), message.data
        fields = dataclasses.asdict(message)
        forms = [data.tolist(), data.tobytes(), array.array(code, data.tobytes())]
        forms += [base64.b64encode(data).decode(), data.reshape(costs.shape), data.view(np.uint8)]
        for form in forms:
            assert mabrrt.load_occupancy_grid(fields | {"data": form}) == expected
        Path("echo.yaml").write_text(yaml.safe_dump(fields | {"data": data.tolist()}) + "---\n")
        assert mabrrt.load_occupancy_grid("echo.yaml") == expected
    assert mabrrt.load_occupancy_grid(sent(GRID, fields_of(GRID, costs))) == expected


def test_a_map_from_ros_1_whose_orientation_was_never_set():
    fields = fields_of(GRID, [[0, 100, -1]])
    expected = mabrrt.load_occupancy_grid(fields)
    fields["header"]["seq"] = 7
    fields["info"]["origin"]["orientation"]["w"] = 0
    assert mabrrt.load_occupancy_grid(sent(GRID, fields, ros=1)) == expected


def test_probabilities_do_not_lose_their_walls_in_silence(blocked):
    message = sent(GRID, fields_of(GRID, [[3, 64, 65, 97, 100, 40]]))
    with pytest.warns(mabrrt.PlanWarning, match="give lethal=65"):
        mabrrt.load_occupancy_grid(message)
    grid, _ = mabrrt.load_occupancy_grid(message, lethal=65)
    centres = [place(column + 0.5, 0.5) for column in range(6)]
    assert blocked(grid, centres) == [False, False, True, True, True, False]


@pytest.mark.parametrize(
    ("pointer", "value", "message"),
    [
        ("info", None, "this is no OccupancyGrid"),
        ("info/width", 0, "/info/width: must be a whole number above 0"),
        ("info/resolution", 0, "/info/resolution: must be above 0"),
        ("info/origin/position/x", math.nan, "/info/origin/position/x: must be a number"),
        ("info/origin/orientation/x", 0.5, "/info/origin/orientation: tilts the map"),
        ("data", [0, 0, 0], "/data: has 3 cells, but needs 1 rows of 2"),
        ("data", [0, "..."], "/data: is cut short; .* --full-length"),
        ("data", [0, 0.5], "/data/1: is 0.5"),
        ("data", [0, 256], "/data/1: is 256"),
        ("data", [0, 150], "/data: has 150, above"),
        ("data", None, "/data: must be a list"),
    ],
)
def test_a_broken_message_names_its_field(pointer, value, message):
    holder = fields = fields_of(GRID, [[0, 100]])
    *path, last = pointer.split("/")
    for key in path:
        holder = holder[key]
    holder[last] = value
    with pytest.raises(mabrrt.InvalidInput, match=f"^{message}"):
        mabrrt.load_occupancy_grid(fields)


def test_a_costmap_that_is_sent_as_a_grid_is_warned_of(client):
    def codes(**cells):
        grid = {"resolution": CELL, "origin": place(0, 0), **cells}
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            result = client.plan(crossing(grid), **QUICK)
        return [(warning.code, warning.pointer) for warning in result.warnings], result.solved

    data = published(GRID, room()).data.reshape(room().shape)
    assert codes(data=data) == ([("scene_unclear", "/world/grid/data")], False)
    assert codes(image=room(), negate=1) == ([("scene_unclear", "/world/grid/image")], False)
    assert codes(data=data, free_thresh=0.995, occupied_thresh=0.995) == ([], True)
    assert codes(data=np.where(data == 99, 80, data)) == ([], False)
    with pytest.raises(mabrrt.InvalidInput, match="load_occupancy_grid"):
        codes(data=room())


# ---- Paths ---------------------------------------------------------------------------------------


def poses_in(message):
    poses = [stamped.pose for stamped in message.poses]
    positions = [(p.position.x, p.position.y, p.position.z) for p in poses]
    turns = [[getattr(p.orientation, axis) for axis in "xyzw"] for p in poses]
    assert np.linalg.norm(turns, axis=1) == pytest.approx(1)
    return np.array(positions), Rotation.from_quat(turns)


@pytest.mark.parametrize(
    ("system", "start", "position", "turn"),
    [
        ("single_integrator", [1], [1, 0, 0], [0, 0, 0]),
        ("single_integrator", [1, 2, 3], [1, 2, 3], [0, 0, 0]),
        ("integrator2_2d_v0", [1, 2, 0.1, 0.2], [1, 2, 0], [0, 0, 0]),
        ("bicycle", [1, 2, -3], [1, 2, 0], [0, 0, -3]),
        ("unicycle2_v0", [1, 2, 0.5, 0.1, 0.2], [1, 2, 0], [0, 0, 0.5]),
        ("car1_v0", [1, 2, 0.5, 0.2], [1, 2, 0], [0, 0, 0.5]),
        ("quad2dpole_v0", [1, 2, 0.3, 1, 0, 0, 0, 0], [1, 2, 0], [0, 0, 0.3]),
        (
            "quad3d_v0",
            [1, 2, 3, math.sin(0.2), 0, 0, math.cos(0.2), *[0] * 6],
            [1, 2, 3],
            [0.4, 0, 0],
        ),
    ],
)
def test_a_built_in_robots_pose(client, system, start, position, turn):
    size = np.count_nonzero(position)
    problem = {"system": {"type": system}, "world": {"min": [-9] * size, "max": [9] * size}}
    result = client.plan(problem, start=start, goal=start, goal_tolerance=0.1, **QUICK)
    positions, turns = poses_in(sent(PATH, result.ros_path()))
    assert positions.tolist() == [position]
    assert turns.as_rotvec()[0] == pytest.approx(turn)


def test_a_body_says_which_states_are_the_pose(client):
    names = ["spin", "c", "up", "b", "north", "a", "east"]
    system = {
        "type": "equations",
        "states": [{"name": name, "min": -3, "max": 3} for name in names],
        "controls": [{"name": "u", "min": -1, "max": 1}],
        "derivatives": dict.fromkeys(names, "u"),
        "body": {"position": ["east", "north", "up"], "heading": "a", "pitch": "b", "roll": "c"},
    }
    start = np.linspace(-1, 1, 7)
    problem = {"system": system, "world": {"min": [-3] * 3, "max": [3] * 3}, "start": start}
    result = client.plan(problem, goal=start + 1, goal_tolerance=0.3, **QUICK)
    positions, turns = poses_in(sent(PATH, result.ros_path()))
    assert len(positions) > 1 and np.array_equal(positions, result.states[:, [6, 4, 2]])
    assert turns.approx_equal(Rotation.from_euler("ZYX", result.states[:, [5, 3, 1]])).all()


@pytest.mark.parametrize("ros", [1, 2])
def test_a_paths_frames_and_stamps(client, ros):
    result = client.plan(PILLAR, **QUICK)
    path = result.ros_path(frame_id="odom", start_time=1_700_000_000.75, rate=4, ros=ros)
    message, (times, states, _) = sent(PATH, path, ros), result.sample(rate=4)
    headers = [message.header, *(pose.header for pose in message.poses)]
    assert {header.frame_id for header in headers} == {"odom"}
    stamps = [h.stamp.sec - 1_700_000_000 + h.stamp.nanosec / 1e9 - 0.75 for h in headers]
    assert stamps == pytest.approx([0, *times], abs=1e-6)
    assert np.array_equal(poses_in(message)[0][:, :2], states)

    last = sent(PATH, result.ros_path(ros=ros), ros).poses[-1].header
    assert (last.frame_id, last.stamp.sec, last.stamp.nanosec) == ("map", 0, 0)


def test_a_robot_with_no_position_has_no_path(client):
    with pytest.raises(mabrrt.InvalidInput, match="use joint_trajectory"):
        client.plan(TURRET, **QUICK).ros_path()


def test_the_manuals_example(client):
    [code] = re.findall(r"```python\n(.*?)```", (REPOSITORY / "docs/ros.md").read_text(), re.DOTALL)
    names = {"mabrrt": mabrrt, "client": client, "message": published(GRID, room())}
    exec(code.replace("seconds=1", "iterations=3000, workers=1, seed=1"), names)
    positions, _ = poses_in(sent(PATH, names["path"]))
    assert math.dist(positions[-1], [4, 3.5, 0]) < 0.2
