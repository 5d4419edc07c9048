"""A stored world with a patch is the same world sent whole, and costs only what the patch does."""

import copy
import re
import sqlite3
from contextlib import closing
from functools import partial

import numpy
import pytest
import shapely
from arm_samples import accelerating_crane, crane
from fleet import Nats
from harness import body_of, faults_of
from lessons import TWO_WAYS, Stored, follow, stopped, strayed
from mesh_samples import cuboid, flyer, mesh
from samples import PAPER, box, changed, on_a_grid, outcome, packed, point, sphere, unicycle, warned
from test_fleet import becomes_ready

FULL, UNKNOWN = 100, -1


def window(row, column, data):
    return {"row": int(row), "column": int(column), "data": numpy.asarray(data).tolist()}


def painted(cells, windows):
    cells = numpy.array(cells)
    for each in windows:
        rows, columns = numpy.shape(each["data"])
        cells[each["row"] :, each["column"] :][:rows, :columns] = each["data"]
    return cells.tolist()


def whole(problem, patch):
    """The patched problem as a client would send it without a patch. Its maps must be listed."""
    problem = copy.deepcopy(problem)
    world = problem["world"]
    world["obstacles"] = world.get("obstacles", []) + patch.get("obstacles", [])
    for key, holder in (
        ("cells", world.get("grid")),
        ("cost_cells", problem.get("cost", {}).get("map")),
    ):
        if key in patch:
            holder["data"] = painted(holder["data"], patch[key])
    return problem


def ask(api, route, posed, **members):
    return body_of(api.post(f"/v1/{route}", json=posed | members), 200)


def patched(stored, patch):
    return {"problem_id": stored.id, "world_patch": patch}


def walled(door=FULL):
    """The point's square as 100 x 100 cells, with a wall down the middle. DOOR is part of that."""
    cells = numpy.zeros((100, 100))
    cells[:, 48:52] = FULL
    cells[70:85, 48:52] = door
    return on_a_grid(cells, world={"min": [0, 0.05], "max": [1, 0.95]}, cost={"type": "length"})


OPEN_DOOR = {"cells": [window(70, 48, numpy.zeros((15, 4)))]}
SHUT_DOOR = {"cells": [window(70, 48, numpy.full((15, 4), FULL))]}


# ---- The same as the whole world ----


def random_windows(random, shape, values, shares):
    windows = []
    for _ in range(random.integers(1, 5)):
        size = [random.integers(1, min(side, 80) + 1) for side in shape]
        corner = [random.integers(side - own + 1) for side, own in zip(shape, size, strict=True)]
        windows.append(window(*corner, random.choice(values, size, p=shares)))
    return windows


def random_shapes(random, count):
    def one():
        center, kind = random.uniform([1, 0], [3, 2]).tolist(), random.integers(3)
        if kind == 0:
            return sphere(center, random.uniform(0.01, 0.08))
        if kind == 1:
            return box(center, random.uniform(0.02, 0.2, 2).tolist(), orientation=random.random())
        return {"type": "polygon", "center": center, "vertices": [[0, 0], [0.1, 0], [0, 0.15]]}

    return [one() for _ in range(count)]


def random_room(seed):
    """A unicycle's room with a grid and a cost map, and a patch that leaves both its ends free."""
    random = numpy.random.default_rng(seed)
    shape, values, shares = (131, 75), [0, 40, FULL, UNKNOWN], [0.9985, 0.0005, 0.0005, 0.0005]
    cells = random.choice(values, shape, p=shares)
    cells[20:40, 30:50] = FULL
    grid = {"resolution": 0.015, "origin": [1.4, 0, 0.02], "data": cells.tolist()}
    grid |= [{}, {"unknown": "free"}, {"free_thresh": 0.5}][seed % 3]
    costs = {"resolution": 0.04, "data": random.integers(-1, 101, (50, 100)).tolist()}
    problem = unicycle(
        *random_shapes(random, seed % 4), cost={"type": "reward_field", "map": costs}
    )
    problem["world"]["grid"] = grid
    return problem, {
        "obstacles": random_shapes(random, 3),
        "cells": [
            window(25, 27, numpy.zeros((20, 17))),
            *random_windows(random, shape, values, shares),
        ],
        "cost_cells": random_windows(random, (50, 100), [UNKNOWN, 0, 30, FULL], None),
    }


def without_indices(verdict):
    """Where a body meets two things at once, either may be named."""
    return changed(verdict, "/violation/detail", "") if verdict["violation"] else verdict


@pytest.mark.parametrize("seed", range(6))
def test_clearances_checks_and_pictures_are_those_of_the_whole_world(api, seed):
    problem, patch = random_room(seed)
    stored = Stored(api, problem)
    ours, theirs = patched(stored, patch), {"problem": whole(problem, patch)}

    states = numpy.random.default_rng(seed).uniform([0, 0, -3], [4, 2, 3], (300, 3)).tolist()
    clearances = [ask(api, "clearance", each, states=states) for each in (ours, theirs)]
    assert clearances[0] == clearances[1]
    assert clearances[0] != ask(api, "clearance", {"problem_id": stored.id}, states=states)

    for y in numpy.linspace(0.2, 1.8, 9):
        straight = {"states": [[0.5, y, 0], [3.5, y, 0]], "controls": [[0.5, 0]], "durations": [6]}
        ends = {"start": [0.5, y, 0], "goal": {"state": [3.5, y, 0], "tolerance": 0.1}}
        verdict = ask(api, "check", ours | ends, trajectory=straight)
        expected = api.check(theirs["problem"] | ends, straight)
        assert without_indices(verdict) == without_indices(expected)

    drawn, expected = (ask(api, "scene", each) for each in (ours, theirs))
    assert drawn | {"problem": None} == expected | {"problem": None}


@pytest.mark.parametrize("seed", range(3))
def test_with_only_cells_a_seeded_plan_is_that_of_the_whole_world(api, seed):
    problem, patch = random_room(seed)
    del patch["obstacles"]
    ours = Stored(api, problem).plan(world_patch=patch)
    assert ours["stats"]["iterations"] > 0
    assert outcome(ours) == outcome(Stored(api, whole(problem, patch)).plan())


def test_clearances_and_plans_agree_with_shapely(api):
    random = numpy.random.default_rng(1)
    cells = random.choice([0, FULL], (100, 100), p=[0.99, 0.01])
    cells[:, :15] = cells[:, 85:] = 0
    windows = [window(30, 20, random.choice([0, FULL], (45, 60), p=[0.99, 0.01]))]
    patch = {"cells": windows, "obstacles": [box([0.5, 0.5], [0.1, 0.3])]}
    squares = [
        shapely.box(x / 100, y / 100, (x + 1) / 100, (y + 1) / 100)
        for y, x in numpy.argwhere(painted(cells, windows))
    ]
    solid = shapely.union_all([*squares, shapely.box(0.45, 0.35, 0.55, 0.65)])
    stored = Stored(api, on_a_grid(cells))

    places = random.random((500, 2))
    found = ask(api, "clearance", patched(stored, patch), states=places.tolist())["clearances"]
    expected = shapely.distance(shapely.points(places), solid)
    assert numpy.maximum(found, 0) == pytest.approx(expected, abs=1e-9)
    path = stored.plan(world_patch=patch, budget={"iterations": 1000})["best"]["states"]
    assert not shapely.LineString(path).intersects(solid)


# ---- Planning ----


def test_a_patch_opens_a_door_and_shuts_one_for_its_job_alone(api):
    shut, opened = Stored(api, walled()), Stored(api, walled(door=0))
    for job in shut.plan(world_patch=OPEN_DOOR), opened.plan():
        path = shapely.LineString(job["best"]["states"])
        assert path.intersects(shapely.box(0.49, 0.7, 0.51, 0.85))
    plug = {"obstacles": [box([0.5, 0.78], [0.1, 0.3])]}
    for stored, patch in (shut, {}), (opened, SHUT_DOOR), (opened, plug):
        job = stored.plan(world_patch=patch, budget={"iterations": 100_000})
        assert job["stop_reason"] == "infeasible"
    assert opened.plan()["best"]


def test_a_warm_start_from_another_patch_is_repaired(api):
    stored = Stored(api, unicycle())
    first = stored.plan(world_patch={"obstacles": [sphere([2, 0.9], 0.2)]})
    patch = {"obstacles": [sphere([2, 1.05], 0.25)]}
    assert not ask(api, "check", patched(stored, patch), trajectory=first["best"])["valid"]
    second = stored.plan(world_patch=patch, warm_start=first["id"])
    assert api.check(whole(unicycle(), patch), second["best"])["valid"]


def in_the_way(api, problem):
    """Where the crane's tip is half way through its swing."""
    return ask(api, "kinematics", {"problem": problem}, states=[[0, 0.3, 0]])["states"][0][
        "position"
    ]


SOLIDS = {
    "sphere": partial(sphere, radius=0.03),
    "box": partial(box, size=[0.05] * 3),
    "cylinder": lambda at: {"type": "cylinder", "center": at, "radius": 0.03, "height": 0.05},
    "mesh": lambda at: mesh(cuboid([-0.03] * 3, [0.03] * 3), center=at),
}


@pytest.mark.parametrize("shape", SOLIDS)
@pytest.mark.parametrize("robot", [crane, accelerating_crane])
def test_a_manipulator_goes_round_every_shape(api, robot, shape):
    # The stored mesh has further parts, and the bound a wall, between which the patch's shape goes.
    problem = robot(mesh(cuboid([3, 3, 3], [4, 4, 4])))
    problem["world"] |= {"min": [-5, -0.9, -5], "max": [5, 5, 5]}
    patch = {"obstacles": [SOLIDS[shape](in_the_way(api, crane()))]}
    stored = Stored(api, problem)
    verdict = ask(api, "check", patched(stored, patch), trajectory=stored.plan()["best"])
    assert f"obstacle 1, the {shape} at /world_patch/obstacles/0" in verdict["violation"]["detail"]
    job = stored.plan(world_patch=patch, budget={"solutions": 1, "iterations": 20_000})
    assert api.check(whole(problem, patch), job["best"])["valid"]


def test_a_manipulator_keeps_its_exemptions_and_names_the_patch_after_the_clouds(api):
    place = in_the_way(api, crane())
    problem = crane(sphere([3, 3, 3], 0.1), exemptions=[{"link": "tip", "obstacles": [1]}])
    problem["world"]["clouds"] = [{"points": [[2, 2, 2], [2, 2, -2], [-2, 2, 2]], "radius": 0.01}]
    posed = patched(
        Stored(api, problem), {"obstacles": [sphere([4, 4, 4], 1), sphere(place, 0.03)]}
    )
    gap = ask(api, "kinematics", posed, states=[[0, 0.3, 0]])["states"][0]["world_gap"]
    assert gap["obstacle"] == 3
    assert gap["distance"] < 0


def test_a_start_inside_a_patchs_mesh_is_warned_of(api):
    cage = mesh(cuboid([-2.8, -1, -1], [2.8, 1, 1]))
    job = Stored(api, flyer(sphere([0, 2, 0], 0.1))).plan(world_patch={"obstacles": [cage]})
    assert warned(job) == {"start_inside_mesh": "/world_patch/obstacles/0"}


def test_a_start_that_sticks_out_of_the_grid_still_meets_the_patch(api):
    problem = unicycle(start=[0.2, 1, 0])
    problem["world"] = {"grid": {"resolution": 0.1, "data": numpy.zeros((20, 40)).tolist()}}
    patch = {"obstacles": [sphere([2, 1], 0.2)]}
    job = Stored(api, problem).plan(world_patch=patch)
    assert "start_outside_bounds" in warned(job)
    assert api.check(whole(problem, patch), job["best"])["valid"]


# ---- Experience ----


def test_a_patched_job_uses_the_experience_and_leaves_it_as_it_was(api):
    stored = Stored(api)
    plain = stored.plan(planner=PAPER, budget={"iterations": 2000})
    patch = {"obstacles": [sphere(follow(plain, 5)[1][1].tolist(), 0.03)]}
    job = stored.plan(world_patch=patch, experience=True)
    assert job["experience"]["motions"] == 1
    assert job["stats"]["arms"]["experience"]["pulls"] > 0
    assert api.check(whole(TWO_WAYS, patch), job["best"])["valid"]

    stored.plan(world_patch=patch, planner=PAPER, budget={"iterations": 2000})
    assert stored.counts() == (1, 0)
    assert stored.plan(planner=PAPER, reuse_clusters=True)["clusters_from"] == plain["id"]


def test_risk_is_learned_of_the_stored_world_whichever_job_asks_first(api):
    patch = {"obstacles": [sphere([0.3, 0.6], 0.05), sphere([0.5, 0.2], 0.03)]}
    regions = []
    for first in patch, {}:
        stored = Stored(api)
        stored.report(strayed(stored.plan()))
        job = stored.plan(world_patch=first, experience=True)
        assert job["experience"]["executions"] == 1
        assert ask(api, "check", patched(stored, first), trajectory=job["best"])["valid"]
        regions.append(stored.experience()["regions"])
    assert regions[0] == regions[1] != []


def test_a_stop_at_a_patchs_obstacle_does_not_block_the_stored_world(api):
    def is_blocked(obstacle):
        stored = Stored(api, point())
        execution = stopped(stored.plan(world_patch={"obstacles": [obstacle]}))
        execution["states"][-1] = [execution["states"][-1][0], 0.55]
        stored.report(execution)
        return any(region["blocked"] for region in stored.experience()["regions"])

    assert not is_blocked(box([0.5, 0.65], [0.6, 0.2]))
    assert is_blocked(box([0.5, 0.9], [0.1, 0.1]))


# ---- Refusals ----


@pytest.mark.parametrize(
    ("patch", "pointer", "phrase"),
    [
        ([], "", "object"),
        ({"cell": []}, "/cell", '"cells"'),
        ({"cells": [window(99, 0, [[0], [0]])]}, "/cells/0/row", "last row is 99"),
        ({"cells": [window(0, 100, [[0]])]}, "/cells/0/column", "last column is 99"),
        ({"cells": [window(-1, 0, [[0]])]}, "/cells/0/row", "from 0"),
        ({"cells": [{"row": 0, "column": 0}]}, "/cells/0/data", "required"),
        ({"cells": [window(0, 0, [[254]])]}, "/cells/0/data/0/0", "from 0 to 100"),
        ({"cells": [window(0, 0, [[0, 1]])]}, "/cells/0/data", "per cent"),
        ({"cells": [window(0, 0, [[0]])] * 1025}, "/cells", "1024"),
        ({"cost_cells": [window(0, 0, [[0]])]}, "/cost_cells", "needs a cost with a map"),
        ({"obstacles": [sphere([0, 0, 0], 1)]}, "/obstacles/0/center", "2"),
        ({"obstacles": [mesh(cuboid([0] * 3, [1] * 3))]}, "/obstacles/0/type", "3"),
        ({"obstacles": [sphere([0, 0], 1)] * 10_001}, "/obstacles", "10000"),
    ],
)
def test_a_faulty_patch_is_refused_at_its_place(api, patch, pointer, phrase):
    reply = api.post("/v1/jobs", json=Stored(api, walled()).job(world_patch=patch))
    assert phrase in faults_of(reply)[f"/world_patch{pointer}"]


def test_packed_windows_are_counted_before_they_are_unpacked(api):
    huge = {"row": 0, "column": 0, "data": packed(numpy.zeros((4097, 4096), "int8"), "int8", True)}
    reply = api.post("/v1/jobs", json=Stored(api, walled()).job(world_patch={"cells": [huge] * 9}))
    assert faults_of(reply) == {"/world_patch/cells/1": "takes the list past 33554432 cells in all"}


def test_a_patch_needs_a_place_to_go(api):
    stored = Stored(api)
    refuse = lambda path, body: faults_of(api.post(path, json=body))  # noqa: E731
    assert "grid" in refuse("/v1/jobs", stored.job(world_patch=OPEN_DOOR))["/world_patch/cells"]
    beside = {"problem": walled(), "world_patch": OPEN_DOOR}
    assert "inside the problem" in refuse("/v1/jobs", beside)["/world_patch"]
    inside = walled() | {"world_patch": OPEN_DOOR}
    assert "cannot be stored" in refuse("/v1/problems", inside)["/world_patch"]
    on_the_start = stored.job(world_patch={"obstacles": [sphere([0.1, 0.5], 0.1)]})
    assert "/world_patch/obstacles/0" in refuse("/v1/jobs", on_the_start)["/problem_id"]


# ---- The job ----


def noisy():
    """A map that is large even when packed, with a corridor along the point's way."""
    cells = numpy.random.default_rng(0).choice([0, FULL], (600, 600))
    cells[200:400] = 0
    return on_a_grid(cells)


POST = {
    "cells": [window(290, 290, numpy.full((20, 20), FULL))],
    "obstacles": [sphere([0.7, 0.5], 0.02)],
}


def test_a_job_keeps_its_patch_across_a_restart_and_stores_only_that(start_daemon, tmp_path):
    api = start_daemon("--data", tmp_path, "--threads", "1")
    stored = Stored(api, noisy())
    plain, ended = stored.plan(), stored.plan(world_patch=POST)
    running = stored.submit_endless(world_patch=POST)
    plot = api.get(f"/v1/jobs/{ended['id']}/plot.svg").text
    grids = [
        re.search("<image id='grid'[^>]*>", each)[0]
        for each in (plot, api.get(f"/v1/jobs/{plain['id']}/plot.svg").text)
    ]
    assert grids[0] != grids[1]
    assert api.metric("mabrrt_scenes_built_total") == 1
    api.stop()
    with closing(sqlite3.connect(tmp_path / "mabrrt.sqlite")) as store:
        assert store.execute("SELECT count(*) FROM scenes").fetchone() == (1,)
        assert store.execute("SELECT max(length(json)) FROM documents").fetchone()[0] < 4000

    api = start_daemon("--data", tmp_path, "--threads", "1")
    assert api.get(f"/v1/jobs/{ended['id']}/plot.svg").text == plot
    problem = body_of(api.get(f"/v1/jobs/{running['id']}/problem"), 200)
    assert problem["world_patch"] == POST
    assert not api.check(problem, plain["best"])["valid"]
    api.wait_for_event(running, "improvement")
    assert api.check(problem, api.cancel(running)["best"])["valid"]


def test_ended_jobs_in_memory_are_charged_for_their_patches(start_daemon):
    api = start_daemon("--threads", "1", "--keep-mb", "12")
    costs = {"resolution": 0.001, "data": packed(numpy.zeros((1000, 1000)), "int8", True)}
    stored = Stored(api, point(cost={"type": "reward_field", "map": costs}))

    def count_kept(side):
        cells = {"row": 0, "column": 0, "data": packed(numpy.zeros((side, side)), "int8", True)}
        for _ in range(5):
            stored.plan(world_patch={"cost_cells": [cells]}, budget={"iterations": 1})
        return len(api.get("/v1/jobs").json()["jobs"])

    assert count_kept(100) == 5
    assert count_kept(1000) < 3


def test_a_worker_gets_the_map_once_and_then_only_patches(api, start_daemon, tmp_path):
    with closing(Nats(tmp_path / "nats")) as nats:
        node, worker = (
            start_daemon("--nats", nats.url, "--role", role, "--threads", "1")
            for role in ("api", "worker")
        )
        assert becomes_ready(node)
        assert becomes_ready(worker)
        received = partial(worker.metric, 'mabrrt_nats_bytes_total{direction="in"}')
        stored = Stored(node, noisy())
        stored.plan()
        with_the_map = received()
        job = stored.plan(world_patch=POST)
        assert received() - with_the_map < with_the_map / 20
    assert outcome(job) == outcome(Stored(api, noisy()).plan(world_patch=POST))
