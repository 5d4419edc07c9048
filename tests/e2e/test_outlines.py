"""Concave polygons and footprints, judged by shapely."""

import itertools

import numpy as np
import pytest
import shapely
from harness import body_of, faults_of
from samples import box, changed, outcome, point, rover, seeded, sphere, unicycle, until_solved
from shapely import affinity

OCTAGON = [[0.3 * np.cos(a), 0.3 * np.sin(a)] for a in np.pi / 8 + np.arange(8) * np.pi / 4]
WEDGE = [[0.4, 0], [-0.1, 0.2], [-0.1, -0.2]]
FORK = [
    *([-0.2, -0.2], [0.4, -0.2], [0.4, -0.12], [0.05, -0.12]),
    *([0.05, 0.12], [0.4, 0.12], [0.4, 0.2], [-0.2, 0.2]),
]
OFF_CENTRE = [[0.5, 0.15], [-0.1, 0.15], [-0.1, -0.1], [0.5, -0.1]]
FOOTPRINTS = {"octagon": OCTAGON, "wedge": WEDGE, "fork": FORK, "rectangle": OFF_CENTRE}


def polygon(vertices, **more):
    return {"type": "polygon", "vertices": np.asarray(vertices).tolist(), **more}


def star(random, count):
    angles = (np.arange(count) + random.uniform(0.1, 0.9, count)) * 2 * np.pi / count
    return np.c_[np.cos(angles), np.sin(angles)] * random.uniform(0.15, 1, (count, 1))


def polyomino(random):
    """With a vertex at every cell along its sides, so that many are in line."""
    while True:
        moves = np.array([[1, 0], [-1, 0], [0, 1], [0, -1]])[random.integers(4, size=30)]
        shape = shapely.union_all([shapely.box(x, y, x + 1, y + 1) for x, y in moves.cumsum(0)])
        if len(shape.exterior.coords) <= 64:
            return np.array(shape.exterior.coords) * 0.1


def placed(vertices, x, y, heading):
    turned = affinity.rotate(shapely.Polygon(vertices), heading, (0, 0), use_radians=True)
    return affinity.translate(turned, x, y)


def clearances(api, problem, states):
    reply = api.post("/v1/clearance", json={"problem": problem, "states": states.tolist()})
    return np.array(body_of(reply, 200)["clearances"])


def assert_same_gaps(ours, theirs, tolerance=1e-9):
    assert 0 < (theirs > 0).sum() < len(theirs)
    assert np.maximum(ours, 0) == pytest.approx(theirs, abs=tolerance)


@pytest.mark.parametrize("far", [0, 4e6])
@pytest.mark.parametrize("seed", range(10))
def test_a_concave_obstacle_is_neither_more_nor_less_than_its_outline(api, seed, far):
    random = np.random.default_rng(seed)
    for vertices in star(random, random.integers(5, 65)), polyomino(random):
        turn = random.uniform(-3, 3)
        shape = placed(vertices, 0, 0, turn)
        numbers = np.array(shape.exterior.coords)[:-1][:: random.choice([-1, 1])] + far
        problem = point(
            world={"min": [far - 5] * 2, "max": [far + 5] * 2, "obstacles": [polygon(numbers)]},
            start=[far + 4.5] * 2,
            goal={"state": [far - 4.5] * 2, "tolerance": 0.1},
        )
        places = random.uniform(shape.bounds[:2], shape.bounds[2:], (400, 2))
        theirs = shapely.distance(shapely.points(places), shape)
        assert_same_gaps(clearances(api, problem, places + far), theirs, 1e-7)


def yard(random, kind):
    """A world, and the same for shapely."""
    if kind == "grid":
        cells = np.zeros((40, 60), int)
        for row, column in random.integers([10, 15], [36, 56], (8, 2)):
            cells[row : row + random.integers(1, 4), column : column + random.integers(1, 4)] = 100
        squares = [shapely.box(x, y, x + 1, y + 1) for y, x in np.argwhere(cells)]
        solid = affinity.scale(shapely.union_all(squares), 0.07, 0.07, origin=(0, 0))
        grid = {"resolution": 0.07, "origin": [0, 0, 0.1], "data": cells.tolist()}
        world = {"grid": grid | {"unknown": "free"}}
        return world, affinity.rotate(solid, 0.1, (0, 0), use_radians=True)
    spikes, plank = 0.6 * star(random, 9), [[-0.4, -0.1], [0.4, -0.1], [0.4, 0.1], [-0.4, 0.1]]
    obstacles = [
        polygon(spikes, center=[1.7, 1.6], orientation=1),
        box([3, 0.8], [0.8, 0.2], orientation=0.7),
        box([3, 2.4], [0.8, 0.2]),
        sphere([3.8, 1.6], 0.2),
    ]
    solids = [placed(spikes, 1.7, 1.6, 1), placed(plank, 3, 0.8, 0.7), placed(plank, 3, 2.4, 0)]
    disc = shapely.Point(3.8, 1.6).buffer(0.2, quad_segs=1000)
    return {"obstacles": obstacles}, shapely.union_all([*solids, disc])


def in_yard(world, footprint, **changes):
    return (
        unicycle(
            system={"type": "unicycle1_v0", "footprint": footprint},
            world={"min": [-1, -1], "max": [6, 4]} | world,
            start=[-0.5, -0.5, 0],
            goal={"state": [5.3, 3.3, 1], "tolerance": 0.2},
        )
        | changes
    )


def gaps(footprint, states, solid):
    x, y, heading = np.asarray(states)[:, :3, None].transpose(1, 0, 2)
    ahead, aside = np.transpose(footprint)
    cos, sin = np.cos(heading), np.sin(heading)
    corners = np.dstack([x + ahead * cos - aside * sin, y + ahead * sin + aside * cos])
    return shapely.distance(shapely.polygons(corners), solid)


def finely(states, count=20):
    """A unicycle's steps are straight."""
    ends = np.array(states)
    ends[:, 2] = np.unwrap(ends[:, 2])
    return np.concatenate([np.linspace(a, b, count) for a, b in itertools.pairwise(ends)])


def steps_of(start, controls, durations):
    states = [np.array(start, float)]
    for (speed, turn), duration in zip(controls, durations, strict=True):
        for _ in range(round(duration / 0.1)):
            heading = states[-1][2]
            rates = speed * np.cos(heading), speed * np.sin(heading), turn
            states.append(states[-1] + 0.1 * np.array(rates))
    return states


@pytest.mark.parametrize("kind", ["shapes", "grid"])
@pytest.mark.parametrize("name", FOOTPRINTS)
def test_clearance_is_that_of_the_footprint(api, name, kind):
    random = np.random.default_rng(1)
    world, solid = yard(random, kind)
    states = random.uniform([0.5, 0, -3], [4.5, 3, 3], (400, 3))
    ours = clearances(api, in_yard(world, FOOTPRINTS[name]), states)
    assert_same_gaps(ours, gaps(FOOTPRINTS[name], states, solid), 1e-6)


@pytest.mark.parametrize("margin", [0, 0.05])
@pytest.mark.parametrize("kind", ["shapes", "grid"])
@pytest.mark.parametrize("name", ["octagon", "wedge", "fork"])
def test_a_check_tells_near_misses_from_contacts(api, name, kind, margin):
    random = np.random.default_rng(2)
    world, solid = yard(random, kind)
    footprint, verdicts = FOOTPRINTS[name], []
    starts = random.uniform([0.5, 0, -3], [4.5, 3, 3], (1000, 3))
    near = gaps(footprint, starts, solid) - margin
    for start in starts[(near > 0.02) & (near < 0.06)][:20]:
        control = random.uniform(-0.5, 0.5, 2).tolist()
        states = steps_of(start, [control], [0.4])
        least = gaps(footprint, finely(states, 50), solid).min()
        problem = in_yard(
            world | {"margin": margin, "collision_resolution": 0.002},
            footprint,
            start=start.tolist(),
            goal={"min": [-1, -1, None], "max": [6, 4, None]},
        )
        drive = {"states": [start.tolist(), states[-1].tolist()], "controls": [control]}
        verdict = api.check(problem, drive | {"durations": [0.4]})
        if not margin < least < margin + 0.003:
            assert verdict["valid"] == (least > margin), verdict
            verdicts.append(verdict["valid"])
    assert set(verdicts) == {True, False}


@pytest.mark.parametrize("kind", ["shapes", "grid"])
@pytest.mark.parametrize("name", FOOTPRINTS)
def test_a_plan_keeps_its_footprint_clear(api, name, kind):
    world, solid = yard(np.random.default_rng(3), kind)
    problem = in_yard(world | {"margin": 0.03}, FOOTPRINTS[name])
    best = api.plan({"problem": problem, "seed": 1, "budget": {"steps": 400_000}})["best"]
    states = steps_of(problem["start"], best["controls"], best["durations"])
    assert 0.03 <= gaps(FOOTPRINTS[name], finely(states), solid).min() < 0.2


def test_a_fork_takes_a_post_between_its_tines(api):
    goal = {"state": [2.75, 1, 0], "tolerance": 0.03}
    problem = unicycle(sphere([3, 1], 0.05), start=[0.5, 0.5, 0], goal=goal)
    assert api.plan(until_solved(changed(problem, "/system/footprint", FORK)))["solved"]
    hull = np.array(shapely.Polygon(FORK).convex_hull.exterior.coords).tolist()
    job = api.plan(seeded(changed(problem, "/system/footprint", hull)))
    assert job["stop_reason"] == "infeasible"


def test_a_wedge_is_not_called_too_wide_for_a_gap_that_it_passes(api):
    """Across its longest side it is 0.37 wide, and the box around it 0.4 by 0.5."""
    walls = box([2, -0.195], [0.02, 2]), box([2, 2.195], [0.02, 2])
    problem = changed(unicycle(*walls), "/system", {"type": "integrator1_2d_v0"})
    wedge = np.array(placed(WEDGE, 0, 0, np.arctan(0.4)).exterior.coords).tolist()
    problem = changed(problem, "/system/footprint", wedge)
    problem |= {"start": [0.5, 1], "goal": {"state": [3.5, 1], "tolerance": 0.1}}
    assert api.plan(until_solved(problem))["solved"]


def test_every_way_to_give_an_outline_gives_the_same_plan(api, start_daemon):
    post = box([0.5, 0.5], [0.1, 0.2])
    small = (np.array(FORK) / 5).tolist()

    def plan(daemon=api, **system):
        problem = changed(rover(**system), "/world/obstacles", [post])
        return outcome(daemon.plan(seeded(problem)))

    bare = {"position": ["east", "north"]}
    listed = plan(body=bare, footprint=small)
    assert plan(body=bare, footprint=str(small)) == listed
    assert plan(body=bare | {"shapes": [polygon(small)]}) == listed
    scalar = start_daemon("--simd", "scalar", "--threads", "1")
    assert plan(scalar, body=bare, footprint=small) == listed
    assert plan(body=bare) != listed


def test_a_concave_region_has_one_reward_and_one_place_in_the_order(api):
    cup = [[0.2, 0.2], [0.8, 0.2], [0.8, 0.8], [0.7, 0.8], [0.7, 0.3], [0.3, 0.3], [0.3, 0.8]]
    regions = [polygon([*cup, [0.2, 0.8]], reward=0.5), box([0.5, 0.5], [0.5, 1], reward=1)]
    problem = point(cost={"type": "reward_field", "background": 0, "regions": regions})
    across = {"states": [[0.1, 0.5], [0.9, 0.5]], "controls": [[1, 0]], "durations": [0.8]}
    assert api.check(problem, across)["cost"] == pytest.approx(0.2 + 0.1 * 0.5)


def test_a_collision_names_the_whole_polygon(api):
    saw = [[0.3, 0], [0.7, 0], [0.7, 0.1], [0.52, 0.1], [0.5, 0.6], [0.48, 0.1], [0.3, 0.1]]
    across = {"states": [[0.1, 0.5], [0.9, 0.5]], "controls": [[1, 0]], "durations": [0.8]}
    others = polygon(np.array(saw) * [1, 0.2] + [0, 0.8]), sphere([0.1, 0.1], 0.01)
    verdict = api.check(point(others[0], polygon(saw), others[1]), across)
    assert "obstacle 1, the polygon at /world/obstacles/1" in str(verdict)

    stored = body_of(api.post("/v1/problems", json=point(*others)), 201)
    patch = {"obstacles": [others[0], polygon(saw)]}
    request = {"problem_id": stored["id"], "world_patch": patch, "trajectory": across}
    assert "/world_patch/obstacles/1" in str(body_of(api.post("/v1/check", json=request), 200))


COMB = [[0, 0], [17, 0], *([17 - i / 2, 1 + i % 2] for i in range(35))]


@pytest.mark.parametrize(
    ("problem", "footprint", "pointer", "words"),
    [
        (unicycle(), [], "", "is empty"),
        (unicycle(), "[]", "", "is empty"),
        (unicycle(), "[[0, 0], [1, 0], [0, 1]", "", "list as text"),
        (unicycle(), [[0, 0], [1, 0]], "", "3 to 64"),
        (unicycle(), [[0, 0, 0], [1, 0, 0], [0, 1, 0]], "", "[x, y]"),
        (unicycle(), [[0, 0], [1, 1], [1, 0], [0, 1]], "/2", "crosses"),
        (unicycle(), COMB, "", "the most is 16"),
        (unicycle(system={"type": "car1_v0"}), WEDGE, "", "parts that swing"),
        (unicycle(system={"type": "quad3d_v0"}), WEDGE, "", "in the plane"),
        (rover(), WEDGE, "", "body.shapes"),
        (rover(body=None), WEDGE, "", "body.position"),
    ],
)
def test_an_unsound_footprint_is_refused(api, problem, footprint, pointer, words):
    problem = changed(problem, "/system/footprint", footprint)
    assert words in faults_of(api.post("/v1/jobs", json=problem))["/system/footprint" + pointer]


def test_too_many_pieces_are_refused(api):
    problem = point(*[polygon(COMB, center=[5, 5])] * 6000)
    assert "convex piece" in faults_of(api.post("/v1/jobs", json=problem))["/world/obstacles"]
