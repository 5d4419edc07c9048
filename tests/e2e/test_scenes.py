"""A scene is built, stored and charged once, whatever is asked in it."""

import json
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial

import numpy
import pytest
import yaml
from harness import WAIT, body_of, eventually, faults_of
from samples import (
    ENDLESS,
    box,
    changed,
    endless,
    on_a_grid,
    outcome,
    packed,
    point,
    seeded,
    walled_off,
)
from test_store import SAMPLES, count_of, edit, ids_in

BUILT = "mabrrt_scenes_built_total"
QUICKLY = {"workers": 1, "seed": 7, "budget": {"iterations": 300}}
DETOUR = point(box([0.5, 0.5], [0.1, 0.6]))
MEBIBYTE = 2**20


@pytest.fixture
def file(tmp_path):
    return tmp_path / "mabrrt.sqlite"


@pytest.fixture
def start(start_daemon, tmp_path):
    return partial(start_daemon, "--data", tmp_path, "--threads", "1")


@pytest.fixture
def start_for_two(start, tmp_path):
    """Starts a daemon, and returns it as each of two tokens sees it."""
    owners, tokens = ("first", "second"), tmp_path / "tokens"
    tokens.write_text("".join(f"{owner}: token-of-the-{owner}\n" for owner in owners))

    def start_for_two(*flags):
        api = start("--token-file", tokens, *flags)
        return [api.seen_by(f"token-of-the-{owner}") for owner in owners]

    return start_for_two


def store(api, problem):
    return {"problem_id": body_of(api.post("/v1/problems", json=problem), 201)["id"]}


def with_a_cost_map(side, background=0.5):
    """A small request for a scene of four bytes a cell."""
    cells = packed(numpy.zeros((side, side), "int8"), "int8", compress=True)
    cost_map = {"resolution": 1 / side, "data": cells}
    return point(cost={"type": "reward_field", "map": cost_map, "background": background})


def backwards(value):
    """The same document with the keys of each object in reverse."""
    if isinstance(value, dict):
        return {key: backwards(value[key]) for key in reversed(value)}
    return [backwards(item) for item in value] if isinstance(value, list) else value


# ---- Building ----


def test_a_new_start_or_goal_builds_nothing_and_plans_as_the_whole_problem_does(start, api):
    own = start()
    stored = store(own, DETOUR | {"name": "detour"})
    for query in [{"start": [0.2, 0.1]}, {"goal": {"min": [0.8, 0.8], "max": [1, 1]}}]:
        job, whole = own.plan(stored | query | QUICKLY), DETOUR | {"name": "detour"} | query
        assert outcome(job) == outcome(api.plan(seeded(whole)))
        assert own.get(f"/v1/jobs/{job['id']}/problem").json() == whole
        check = own.post("/v1/check", json=stored | query | {"trajectory": job["best"]})
        assert body_of(check, 200)["valid"]
    assert list(faults_of(own.post("/v1/jobs", json=stored | {"start": [0.5, 0.5]}))) == ["/start"]
    assert own.metric(BUILT) == 1


def test_a_scene_is_recognised_however_it_is_written(start, file):
    api = start()
    for body in [
        json.dumps(DETOUR),
        json.dumps(backwards(DETOUR), indent=2),
        json.dumps(changed(DETOUR, "/world/max", [1.0, 1.0])),
        json.dumps(DETOUR | {"name": "other", "start": [0.2, 0.2], "cost": None}),
        yaml.safe_dump(DETOUR),
    ]:
        job = body_of(api.post("/v1/jobs?iterations=5", content=body, headers=WAIT), 200)
        given = {key: value for key, value in yaml.safe_load(body).items() if value is not None}
        assert api.get(f"/v1/jobs/{job['id']}/problem").json() == given
    assert (api.metric(BUILT), count_of(file, "scenes")) == (1, 1)


def test_scenes_that_differ_in_anything_are_not_confused(start):
    api = start()
    problems = [
        DETOUR,
        changed(DETOUR, "/system/step", 0.025),
        changed(DETOUR, "/world/obstacles/0/size/1", numpy.nextafter(0.6, 1).item()),
        point(box([0.5, 0.5], [0.6, 0.1])),
        DETOUR | {"cost": {"type": "length"}},
    ]
    for problem in problems:
        path = f"/v1/problems/{store(api, problem)['problem_id']}"
        assert api.get(path).json()["problem"] == problem
    assert api.metric(BUILT) == len(problems)


def test_many_requests_at_once_build_a_scene_once_or_each_get_its_fault(start):
    api, problem = start(), with_a_cost_map(2000)
    with ThreadPoolExecutor(8) as clients:

        def post_all(problem):
            return list(clients.map(lambda _: api.post("/v1/problems", json=problem), range(8)))

        assert {reply.status_code for reply in post_all(problem)} == {201}
        for reply in post_all(changed(problem, "/cost/background", 7)):
            assert list(faults_of(reply)) == ["/cost/background"]
    assert api.metric(BUILT) == 1


def test_only_the_last_few_unused_scenes_stay(start):
    api = start()
    stored = store(api, DETOUR)
    problems = [point(box([0.5, 0.01 * n], [0.1, 0.1])) for n in range(20)]
    for problem in problems:
        body_of(api.post("/v1/scene", json=problem), 200)
    assert eventually(lambda: api.metric("mabrrt_scenes") == 1 + 8)

    for body, builds in [(stored, 21), (problems[-1], 21), (problems[0], 22)]:
        body_of(api.post("/v1/scene", json=body), 200)
        assert api.metric(BUILT) == builds


def test_after_a_restart_each_job_has_its_own_scene_and_query(start):
    api = start()
    api.submit(endless())
    problems = [DETOUR, DETOUR, DETOUR | {"start": [0.1, 0.2]}, point(), DETOUR]
    jobs = [api.submit(seeded(problem, 5)) for problem in problems]
    api.kill()

    api = start()
    assert [api.get(f"/v1/jobs/{job['id']}/problem").json() for job in jobs] == problems
    assert api.metric(BUILT) == 2


# ---- Charging ----


@pytest.mark.large
def test_a_thousand_jobs_queue_on_one_large_map_and_restart_with_one_build(start, file):
    api = start()
    problem = with_a_cost_map(4000)
    problem["world"] = on_a_grid(numpy.zeros((4000, 4000), "int8"), compress=True)["world"]
    request = store(api, problem) | {"budget": ENDLESS, "memory_mb": 16}
    scene_mb, before = api.metric("mabrrt_scene_bytes") / MEBIBYTE, api.resident_mb()
    assert scene_mb > 60

    jobs = [api.submit(request | {"start": [0.1, 0.1 + n / 2000]}) for n in range(1000)]
    assert (api.metric(BUILT), count_of(file, "scenes")) == (1, 1)
    assert api.resident_mb() - before < 10 * scene_mb  # room for a sanitizer
    api.kill()
    assert file.stat().st_size < 5 * MEBIBYTE

    api = start()
    assert sum(api.metric(f'mabrrt_jobs{{status="{s}"}}') for s in ("queued", "running")) == 1000
    assert api.get(f"/v1/jobs/{jobs[500]['id']}/problem").json()["start"] == [0.1, 0.35]
    body_of(api.post("/v1/scene", json={"problem_id": request["problem_id"]}), 200)
    assert api.metric(BUILT) == 1


def test_a_scene_is_charged_until_its_last_problem_goes_even_across_a_restart(start):
    api = start()
    scenes = [with_a_cost_map(4000, background=n / 10) for n in range(1, 6)]
    twins = [store(api, scenes[0] | {"name": str(n)}) for n in range(6)]
    while (reply := api.post("/v1/problems", json=scenes[1])).is_success:
        scenes.pop(1)
    assert reply.status_code == 429
    api.stop()

    api = start()
    for twin in twins[1:]:
        assert api.delete(f"/v1/problems/{twin['problem_id']}").is_success
    assert api.post("/v1/problems", json=scenes[1]).status_code == 429
    assert api.delete(f"/v1/problems/{twins[0]['problem_id']}").is_success
    store(api, scenes[1])


def test_ended_jobs_in_memory_are_charged_for_their_scene_once(start_daemon):
    api = start_daemon("--threads", "1", "--keep-mb", "12")
    stored = store(api, with_a_cost_map(1000))
    jobs = [api.plan(stored | {"start": [0.1, n / 20]}, iterations=1) for n in range(1, 11)]
    assert ids_in(api) == [job["id"] for job in reversed(jobs)]


def test_a_full_store_does_not_blame_the_token_with_many_jobs_on_one_scene(start_for_two):
    frugal, lavish = start_for_two("--keep-mb", "2")

    def at_its_goal(margin):
        problem = on_a_grid(numpy.zeros((500, 500)), start=[0.9, 0.5])
        return changed(problem, "/world/margin", margin)

    kept = [frugal.plan(at_its_goal(0) | {"name": str(n)})["id"] for n in range(20)]
    for n in range(8):
        lavish.plan(at_its_goal(n / 1000))
    assert eventually(lambda: len(ids_in(lavish)) < 6)
    assert ids_in(frugal) == kept[::-1]


def test_tokens_share_no_scene(start_for_two, file):
    first, second = start_for_two()
    jobs = [api.plan(seeded(walled_off(), 5)) for api in (first, second, first, second)]
    assert (first.metric(BUILT), count_of(file, "scenes")) == (2, 2)
    for job, scenes in [(jobs[0], 2), (jobs[2], 1)]:
        assert first.delete(f"/v1/jobs/{job['id']}").is_success
        assert count_of(file, "scenes") == scenes


# ---- A store of version 1 ----


def restore_map_copies(file):
    """Returns what the daemon that wrote the sample had replied."""
    edit(file, (SAMPLES / "map-copies/store.sql").read_text())
    return json.loads((SAMPLES / "map-copies/replies.json").read_text())


def test_old_copies_of_a_map_become_one_for_each_token(start_for_two, file):
    expected = restore_map_copies(file)
    for _ in range(2):
        apis = start_for_two("--keep-days", "1e6")
        apis[0].cancel({"id": expected["blocker"]})
        for api, own in zip(apis, expected["owners"].values(), strict=True):
            for path, reply in own["replies"].items():
                assert api.get(path).json() == reply
            starts = [api.wait({"id": job})["best"]["states"][0] for job in own["unfinished"]]
            assert starts == [[0.2, 0.25], [0.2, 0.75]]
        assert (apis[0].metric(BUILT), count_of(file, "scenes")) == (2, 2)
        apis[0].stop()
    with closing(sqlite3.connect(file)) as database:
        assert not database.execute("SELECT 1 FROM documents WHERE json LIKE '%grid%'").fetchall()
        assert not database.execute("PRAGMA foreign_key_check").fetchall()


def test_the_upgrade_leaves_a_damaged_problem_damaged_and_the_others_whole(start_for_two, file):
    _, damaged, whole, _ = restore_map_copies(file)["owners"]["first"]["replies"]
    edit(file, "UPDATE documents SET json = replace(json, '[0.85,0.4]', '[0.8,0.3]')")
    api, _ = start_for_two("--keep-days", "1e6")
    assert "damaged" in body_of(api.get(damaged), 503)["detail"]
    assert api.get(whole).json()["start"] == [0.85, 0.5]
    assert api.delete(damaged.removesuffix("/problem")).status_code == 204
