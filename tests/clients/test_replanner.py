"""The options for replanning, and the Replanner."""

import asyncio
import json
import math
import warnings
from urllib.parse import urlsplit

import mabrrt
import numpy as np
import pytest
import shapely
from mabrrt.arrays import unpack
from mabrrt.cli import main
from mabrrt.map_changes import ChangingMap
from problems import CRAMPED, ENDLESS, PILLAR, QUICK, WALL, flags, saved

CELL = 0.05
ROOM = {
    "system": {"type": "single_integrator"},
    "world": {"grid": {"resolution": CELL, "origin": [0, 0, 0], "data": np.zeros((40, 80), int)}},
    "start": [0.5, 1],
    "goal": {"state": [3.5, 1], "tolerance": 0.1},
}
START = ROOM["start"]
CRATE = {"type": "box", "center": [2, 1], "size": [0.5, 1]}
CRATE_CELLS = {"row": 10, "column": 35, "data": np.full((20, 10), 100, np.int8)}
CRATE_OUTLINE = shapely.box(1.75, 0.5, 2.25, 1.5)
SEAL = WALL | {"center": [2, 1]}


def room_with_crate():
    cells = np.zeros((40, 80), np.int8)
    cells[10:30, 35:45] = 100
    return cells


def avoids_crate(result):
    return not shapely.LineString(result.states).intersects(CRATE_OUTLINE)


# ---- The options ---------------------------------------------------------------------------------


@pytest.mark.parametrize("patch", [{"obstacles": [CRATE]}, {"cells": [CRATE_CELLS]}])
def test_a_patch_holds_for_a_plan_its_check_and_its_picture(client, patch):
    room = client.store(ROOM)
    straight, around = client.plan(room, **QUICK), client.plan(room, world_patch=patch, **QUICK)
    assert avoids_crate(around) and not avoids_crate(straight)
    assert client.check(room, around, world_patch=patch)
    assert client.check(room, straight, world_patch=patch).violation.type == "collision"

    def shade_in_crate(result):
        ax = result.plot(clusters=False)
        ax.figure.canvas.draw()
        column, row = ax.transData.transform((2, 1.2)).astype(int)
        return np.asarray(ax.figure.canvas.buffer_rgba())[-row, column, :3].mean()

    assert shade_in_crate(around) < shade_in_crate(straight) - 30


def test_a_patch_needs_a_stored_problem(client):
    with pytest.raises(mabrrt.InvalidInput, match="world_patch: needs a stored problem"):
        client.plan(ROOM, world_patch={"obstacles": [CRATE]})


def test_the_command_takes_the_options(client, capsys):
    room = client.store(ROOM)
    stale = client.submit(room, **ENDLESS)
    patch = ["--problem", room.id, "--world-patch", saved("patch.json", {"obstacles": [CRATE]})]
    client.plan(room, replaces=stale.id, **QUICK).save("straight.json")
    assert stale.wait().status == "cancelled"
    assert main(["check", *patch, "straight.json"]) == 1

    stale = client.submit(room, **ENDLESS)
    options = QUICK | {"deadline": 100, "hysteresis": 0.1, "warm-start": "straight.json"}
    capsys.readouterr()
    assert main(["plan", *patch, *flags(options), "--replaces", stale.id, "--json"]) == 0
    job = json.loads(capsys.readouterr().out)
    assert (job["budget"]["deadline"], job["hysteresis"]) == (100, 0.1)
    assert avoids_crate(client.job(job["id"]).wait()) and stale.wait().status == "cancelled"


def test_a_prediction_keeps_the_offset_from_the_plan(client):
    plan = client.plan(client.example("unicycle-parking"), **QUICK)
    offset = [0.02, -0.01, math.tau]
    early, late = plan.sample([0.3, 0.55], unwrap=True).states
    assert plan.predict(early + offset, 0.55, since=0.3) == pytest.approx(late + offset)


# ---- Cycles --------------------------------------------------------------------------------------


def test_a_cycle_is_one_request_and_closing_leaves_nothing(client, proxy):
    with mabrrt.Replanner(mabrrt.Client(proxy.url), ROOM, **QUICK) as replanner:
        stored, first = replanner.problem, replanner.plan(START)
        proxy.requests.clear()
        second = replanner.plan(first.sample(0.5).states, obstacles=[CRATE])
        assert avoids_crate(second) and len(proxy.requests) == 1
    assert second.job["warm_started"] and second.job["hysteresis"] == 0.05
    assert np.array_equal(second.states, client.job(second.id).peek().states)
    assert stored not in client.problems()


def test_a_problem_that_was_stored_before_is_left_there(client):
    stored = client.store(ROOM)
    with mabrrt.Replanner(client, stored, **QUICK) as replanner:
        assert avoids_crate(replanner.plan(START, grid=room_with_crate()))
    assert stored in client.problems()


def test_the_default_is_a_deadline_and_a_cycles_own_limit_replaces_it(client):
    with mabrrt.Replanner(client, ROOM) as replanner:
        assert replanner.plan(START).job["budget"]["deadline"] == 0.05
        assert not replanner.plan(START, iterations=1).job["budget"].get("deadline")


def test_the_start_and_the_goal_may_come_with_the_first_cycle(client):
    scene = {key: ROOM[key] for key in ("system", "world")}
    with mabrrt.Replanner(client, scene, **QUICK) as replanner:
        assert replanner.plan(START, goal=ROOM["goal"])


@pytest.mark.parametrize(
    ("name", "there", "gone"),
    [
        ("obstacles", [CRATE], []),
        ("cells", [CRATE_CELLS], []),
        ("grid", room_with_crate(), np.zeros((40, 80))),
        ("grid", room_with_crate() > 0, ROOM["world"]["grid"]),
    ],
)
def test_a_change_holds_until_it_is_given_again(client, name, there, gone):
    with mabrrt.Replanner(client, ROOM, **QUICK) as replanner:
        stored = replanner.problem
        assert avoids_crate(replanner.plan(START, **{name: there}))
        assert avoids_crate(replanner.plan(START))
        replanner.reset()
        assert not avoids_crate(replanner.plan(START, **{name: gone}))
        assert replanner.problem == stored


def test_a_world_patch_is_for_one_cycle(client):
    with mabrrt.Replanner(client, ROOM, **QUICK) as replanner:
        assert not replanner.plan(START, world_patch={"obstacles": [SEAL]})
        assert replanner.plan(START)


def test_a_goal_moves_and_keeps_its_tolerance(client):
    with mabrrt.Replanner(client, ROOM, **QUICK) as replanner:
        assert replanner.plan([3.5, 1]).duration == 0
        replanner.plan(START, goal=[3.4, 1.4])
        assert math.dist(replanner.plan(START).states[-1], [3.4, 1.4]) < 0.1


def test_the_last_plan_outlasts_cycles_that_fail(client):
    with mabrrt.Replanner(client, PILLAR, **QUICK) as replanner:
        first = replanner.plan(START)
        assert not replanner.plan(START, obstacles=[SEAL])
        for state in [2, 1], [-1, 1]:
            refused = replanner.plan(state, obstacles=[])
            assert not refused and refused.status == "refused"
            assert refused.stop_detail.startswith("the start")
        for state in [1, 1, 1], [math.nan, 1], None:
            with pytest.raises(mabrrt.InvalidInput):
                replanner.plan(state)
        assert replanner.last is first and replanner.plan(START).job["warm_started"]


def test_expected_warnings_are_not_issued_and_others_only_once(client):
    sticking_out = ROOM | {"system": {"type": "unicycle1_v0"}, "start": [0.1, 1, 0]}
    sticking_out["goal"] = {"state": [1, 1, 0], "tolerance": 0.2}
    with warnings.catch_warnings(record=True) as issued:
        warnings.simplefilter("always")
        for problem in CRAMPED, sticking_out:
            with mabrrt.Replanner(client, problem, **QUICK) as replanner:
                assert all(replanner.plan(problem["start"]).warnings for _ in range(2))
    assert [each.message.code for each in issued] == ["start_outside_bounds"]
    assert issued[0].filename == __file__


def test_it_carries_on_after_the_daemon_has_lost_everything(start_daemon):
    daemon = start_daemon()
    with mabrrt.Replanner(mabrrt.Client(daemon.url), ROOM, **QUICK) as replanner:
        replanner.plan(START, grid=room_with_crate())
        daemon.kill()
        start_daemon("--listen", urlsplit(daemon.url).netloc)
        again = replanner.plan(START)
    assert again.job["warm_started"] and avoids_crate(again)


@pytest.mark.parametrize("origin", [[0, 0, 0], [1, 0, 0]], ids=["same", "past the first start"])
def test_it_stores_anew_while_the_robot_is_where_only_a_patch_is_free(client, origin):
    cells = np.zeros((40, 80), np.int8)
    cells[:, 35:45] = 100
    door = CRATE_CELLS | {"data": np.zeros((20, 10), np.int8)}
    with mabrrt.Replanner(client, ROOM, **QUICK) as replanner:
        assert replanner.plan(START, grid=cells, cells=[door])
        moved = {"origin": origin, "unknown": "free", "data": cells}
        assert replanner.plan([2 + origin[0], 1], grid=moved)


@pytest.mark.parametrize("has_failed_since", [False, True])
def test_it_carries_on_after_the_last_job_is_forgotten(client, has_failed_since):
    with mabrrt.Replanner(client, PILLAR, **QUICK) as replanner:
        solved = replanner.plan(START)
        if has_failed_since:
            assert not replanner.plan(START, world_patch={"obstacles": [SEAL]})
        client.job(solved.id).delete()
        assert replanner.plan(START).job["warm_started"]


def test_the_job_of_a_cancelled_cycle_is_replaced(client):
    async def loop():
        async with mabrrt.AsyncClient() as own, mabrrt.AsyncReplanner(own, PILLAR) as replanner:
            before = client.jobs(1)
            endless = asyncio.create_task(replanner.plan(START, **ENDLESS))
            while client.jobs(1) == before:
                await asyncio.sleep(0.005)
            endless.cancel()
            await asyncio.wait([endless])
            return await replanner.plan(START, **QUICK)

    assert asyncio.run(loop())
    assert [job.status for job in client.jobs(2)] == ["finished", "cancelled"]


# ---- Maps ----------------------------------------------------------------------------------------


def costmap(costs, yaw=0.0):
    turn = {"z": math.sin(yaw / 2), "w": math.cos(yaw / 2)}
    origin = {"position": {"x": 0, "y": 0}, "orientation": turn}
    rows, columns = costs.shape
    metadata = {"size_x": columns, "size_y": rows, "resolution": CELL, "origin": origin}
    return {"metadata": metadata, "data": costs.ravel()}


def test_a_new_costmap_is_sent_as_patches_to_both_maps(client):
    costs = np.zeros((40, 80), np.uint8)
    grid, cost_map = mabrrt.load_occupancy_grid(costmap(costs))
    problem = ROOM | {"world": {"grid": grid}, "cost": {"type": "reward_field", "map": cost_map}}
    with mabrrt.Replanner(client, problem, **QUICK) as replanner:
        stored = replanner.problem
        costs[10:30, 35:45], costs[:, 15:25] = 254, 200
        grid, cost_map = mabrrt.load_occupancy_grid(costmap(costs), packed=False)
        plan = replanner.plan(START, grid=grid, cost_map=cost_map)
        assert replanner.problem == stored
    whole = problem | {"world": {"grid": grid}, "cost": problem["cost"] | {"map": cost_map}}
    assert avoids_crate(plan) and client.check(whole, plan).cost == pytest.approx(plan.cost)


def test_a_map_that_has_moved_is_stored_in_place_of_the_old(client):
    with mabrrt.Replanner(client, ROOM, **QUICK) as replanner:
        old = replanner.problem
        replanner.plan(START)
        moved = {"origin": [-0.25, 0, 0], "data": np.roll(room_with_crate(), 5, axis=1)}
        assert not replanner.plan([2, 1], grid=moved)
        assert avoids_crate(replanner.plan(START))
        assert old not in client.problems() and replanner.problem in client.problems()
        with pytest.raises(mabrrt.InvalidInput, match=r"grid: has the shape \(80, 40\)"):
            replanner.plan(START, grid=np.zeros((80, 40)))


def test_a_cell_that_changes_to_one_per_cent_is_not_taken_for_a_mask(client):
    cells = room_with_crate()
    cells[0, 0] = 1
    with mabrrt.Replanner(client, ROOM, **QUICK) as replanner:
        assert avoids_crate(replanner.plan(START, grid=cells))


@pytest.mark.parametrize("form", ["walled", "unwalled", "cells"])
def test_a_turned_grids_wall_is_allowed_for(form):
    costs = np.zeros((40, 80), np.uint8)
    changing = ChangingMap("grid", mabrrt.load_occupancy_grid(costmap(costs, 1), unknown="free")[0])
    costs[3, 7] = 254
    unwalled = mabrrt.load_occupancy_grid(costmap(costs, 1), packed=False).grid
    forms = {"unwalled": unwalled | {"unknown": "free"}, "cells": unwalled["data"]}
    forms["walled"] = mabrrt.load_occupancy_grid(costmap(costs, 1), unknown="free").grid
    changing.change(forms[form])
    [found] = changing.rectangles
    assert (found["row"], found["column"], unpack(found["data"]).tolist()) == (4, 8, [[100]])


@pytest.mark.parametrize("seed", range(5))
def test_the_rectangles_turn_the_stored_map_into_the_new(seed):
    random = np.random.default_rng(seed)
    stored = np.where(random.random((300, 400)) < 0.1, np.nan, 0.5)
    new = stored.copy()
    for row, column in random.integers(0, 300, (12, 2)):
        new[row : row + 9, column : column + 5] = random.random()
    changing = ChangingMap("cost_map", {"resolution": 1, "rewards": stored.copy()})
    changing.change(new)
    sent = 0
    for each in changing.rectangles:
        cells = unpack(each["rewards"])
        stored[each["row"] :, each["column"] :][: len(cells), : cells.shape[1]] = cells
        sent += cells.size
    assert np.array_equal(stored, new, equal_nan=True) and sent < 3 * 12 * 9 * 5
