"""Polygons, cylinders, occupancy grids, cost maps and clearance, as a client sees them."""

import base64
import zlib
from typing import Any

import numpy as np
import pytest
from harness import Daemon, Json, body_of, faults_of
from samples import outcome, point, seeded, unicycle, until_solved

EXAMPLES = ["polygon-yard", "footprint-forklift", "cylinder-pipes", "grid-office", "cost-map-hills"]


def packed(array: Any) -> Json:
    data = base64.b64encode(zlib.compress(array.tobytes())).decode()
    shape = list(array.shape)
    return {"dtype": array.dtype.name, "shape": shape, "base64": data, "compression": "zlib"}


def on_grid(resolution: float = 0.1, **fields: Any) -> Json:
    return point(world={"grid": {"resolution": resolution, "origin": [0, 0, 0], **fields}})


def clearances(api: Daemon, problem: Json, states: list[list[float]]) -> Any:
    reply = api.post("/v1/clearance", json={"problem": problem, "states": states})
    return body_of(reply, 200)["clearances"]


def along(states: list[list[float]], count: int) -> Any:
    """The middles of `count` equal pieces of each segment, by segment."""
    ends = np.array(states)
    shares = (np.arange(count)[:, None] + 0.5) / count
    return ends[:-1, None] + shares * np.diff(ends, axis=0)[:, None]


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_is_solved_and_keeps_clear(api, name):
    problem = api.example(name)
    best = api.plan(until_solved(problem))["best"]
    assert api.check(problem, best)["valid"]
    assert all(each is None or each > 0 for each in clearances(api, problem, best["states"]))


def test_the_instruction_set_changes_no_result(api, start_daemon):
    scalar = start_daemon("--simd", "scalar", "--threads", "1")
    for name in EXAMPLES:
        job = seeded(api.example(name))
        assert outcome(scalar.plan(job)) == outcome(api.plan(job))


def test_a_path_takes_the_only_gap_in_a_diagonal_wall(api):
    cells = 100 * np.eye(10, dtype=np.int8)
    assert not api.plan(seeded(on_grid(data=packed(cells)), 2000))["solved"]

    cells[8, 8] = 0
    points = along(api.plan(until_solved(on_grid(data=packed(cells))))["best"]["states"], 200)
    columns, rows = np.minimum(points.reshape(-1, 2) * 10, 9).astype(int).T
    assert not cells[rows, columns].any()
    assert ((rows == 8) & (columns == 8)).any()


def test_an_image_is_data_upside_down(api):
    cells = np.zeros((8, 10), np.int8)
    cells[1, 3], cells[6, 7] = 100, -1
    image = np.select([cells == 100, cells == -1], [0, 205], 254).astype(np.uint8)[::-1]
    states = [[0.35, 0.15], [0.35, 0.3], [0.75, 0.65]]
    for fields in ({"data": cells.tolist()}, {"image": packed(image)}):
        assert clearances(api, on_grid(**fields), states) == pytest.approx([-0.05, 0.1, -0.05])
        assert clearances(api, on_grid(**fields, unknown="free"), states)[2] > 0.5


def test_a_grid_of_16_million_cells_is_planned_in(api):
    cells = np.zeros((4000, 4000), np.uint8)
    cells[:3000, 2000] = 100
    best = api.plan(until_solved(on_grid(1 / 4000, data=packed(cells))))["best"]
    assert max(y for _, y in best["states"]) > 0.7


def test_a_check_names_the_cell_and_allows_a_depth(api):
    cells = np.zeros((10, 10), np.int8)
    cells[3:7, 4:6] = 100
    problem = on_grid(data=cells.tolist())
    on_a_seam = {"states": [[0.1, 0.5], [0.9, 0.5]], "controls": [[1, 0]], "durations": [0.8]}
    assert "column 4 and row 4" in str(api.check(problem, on_a_seam))
    assert not api.check(problem, on_a_seam, collision=0.099)["valid"]
    assert api.check(problem, on_a_seam, collision=0.101)["valid"]


def test_a_cost_map_is_integrated_along_the_path(api):
    problem = api.example("cost-map-hills")
    best = api.plan(until_solved(problem))["best"]
    columns, rows = along(best["states"], 2000).astype(int).T
    costs = np.array(problem["cost"]["map"]["data"])[rows, columns].mean(axis=0) / 100
    lengths = np.linalg.norm(np.diff(best["states"], axis=0), axis=1)
    assert best["cost"] == pytest.approx(costs @ lengths, rel=1e-3)


def test_clearance_is_that_of_the_body(api):
    wedge = {"type": "polygon", "vertices": [[2, 1], [3, 0.5], [3, 1.5]]}
    states = [[1, 1, 0], [1, 1, np.pi / 2], [1.8, 1, 0]]
    assert clearances(api, unicycle(wedge), states) == pytest.approx([0.75, 0.875, -0.05])


def test_a_polygon_that_crosses_itself_is_refused_at_a_vertex(api):
    bow = {"type": "polygon", "vertices": [[0.4, 0], [0.6, 0.4], [0.6, 0], [0.4, 0.4]]}
    faults = faults_of(api.post("/v1/jobs", json=point(bow)))
    assert "crosses" in faults["/world/obstacles/0/vertices/2"]
