"""What is kept under --data outlives the daemon, however that ends."""

import json
import os
import resource
import signal
import sqlite3
import stat
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial
from pathlib import Path

import pytest
from harness import BINARY, body_of, eventually, faults_of, run
from samples import (
    PAPER,
    box,
    buried,
    close_to_a_post,
    endless,
    outcome,
    point,
    seeded,
    solved_at_once,
    swing,
    unicycle,
    walled_off,
    warned,
)

VIEWS = ["", "/events", "/solution", "/solution?format=csv", "/plot.svg", "/clusters"]
SAMPLES = Path(__file__).parent / "stores"
PLUGINS = ("--plugins", BINARY.parent / "plugins")
DETOUR = point(box([0.5, 0.5], [0.1, 0.6]), name="détour")


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "data"


@pytest.fixture
def file(folder):
    return folder / "mabrrt.sqlite"


@pytest.fixture
def start(start_daemon, folder):
    return partial(start_daemon, "--data", folder, "--threads", "1")


def views_of(api, job):
    replies = [api.get(f"/v1/jobs/{job['id']}{view}") for view in VIEWS]
    return [(reply.status_code, reply.content) for reply in replies]


def ids_in(api):
    return [job["id"] for job in api.get("/v1/jobs").json()["jobs"]]


def edit(file, script):
    with closing(sqlite3.connect(file)) as database:
        database.executescript(script)


def count_of(file, table):
    with closing(sqlite3.connect(f"file:{file}?mode=ro", uri=True)) as database:
        return database.execute(f"SELECT count(*) FROM {table}").fetchone()[0]


# ---- Coming back ----


@pytest.mark.parametrize("end", ["kill", "stop"])
def test_ended_jobs_and_problems_read_back_unchanged(start, end):
    api = start()
    problem = api.post("/v1/problems", json=DETOUR).headers["Location"]
    jobs = [
        api.plan(seeded(DETOUR, 1000, planner=PAPER)),
        api.plan(seeded(unicycle(), priority=3)),
        api.plan(seeded(walled_off())),
        api.plan(seeded(point(), memory_mb=1, planner={"candidates": 10_000})),
        api.plan(seeded(swing(step=0.4), 2000)),
        api.plan(seeded(buried())),
        api.plan(solved_at_once()),
        api.cancel(api.submit(endless())),
    ]

    def everything(api):
        lists = [api.get(path).json() for path in (problem, "/v1/problems", "/v1/jobs?limit=4")]
        return lists, api.get(lists[-1]["next"]).json(), [views_of(api, job) for job in jobs]

    before = everything(api)
    assert [status for status, _ in before[-1][0]] == [200] * len(VIEWS)
    getattr(api, end)()
    assert everything(start()) == before


def test_a_running_job_goes_on_with_its_best_and_its_events(start):
    api = start()
    running, queued = api.submit(endless(DETOUR)), api.submit(seeded(point()))
    with api.events(running) as events:
        seen = [next(events) for _ in range(3)]
    cost = api.get(f"/v1/jobs/{running['id']}").json()["cost"]
    api.kill()

    api = start()
    assert api.get(f"/v1/jobs/{running['id']}").json()["cost"] <= cost
    ended = api.cancel(running)
    assert (ended["restarts"], ended["cost"] <= cost) == (1, True)
    assert api.check(DETOUR, ended["best"])["valid"]
    with api.events(running) as events:
        replayed = list(events)
    assert replayed[:3] == seen
    assert [event.id for event in replayed] == list(range(1, len(replayed) + 1))
    assert [e.data for e in replayed if e.type == "improvement"] == ended["improvements"]
    assert api.wait(queued)["solved"]


def test_unfinished_jobs_keep_their_warnings_and_their_integration_error(start):
    api = start()
    coarse = api.submit(endless(swing(step=0.4)))
    api.wait_for_event(coarse, "improvement")
    cramped = api.submit(endless(close_to_a_post()))
    api.kill()

    api = start()
    ended = [api.cancel(job) for job in (cramped, coarse)]
    assert [list(warned(job)) for job in ended] == [["start_in_margin"], ["inaccurate_step"]]
    verdict = api.check(swing(step=0.4), ended[1]["best"])
    assert ended[1]["best"]["integration_error"] == verdict["integration_error"] > 0


def test_a_best_that_no_longer_replays_is_withdrawn_for_good(start, file):
    api = start()
    api.plan(seeded(point()))
    job = api.submit(endless(DETOUR))
    api.wait_for_event(job, "improvement")
    api.stop()
    straight = "SELECT 2, name, crc, bytes FROM parts WHERE job = 1 AND name = 'best'"
    edit(file, f"REPLACE INTO parts {straight}")

    api = start()
    assert list(warned(api.get(f"/v1/jobs/{job['id']}").json())) == ["solution_withdrawn"]
    api.wait_for_event(job, "improvement")
    api.kill()

    api = start()
    ended = api.cancel(job)
    assert list(warned(ended)) == ["solution_withdrawn"]
    assert api.check(DETOUR, ended["best"])["valid"]
    with api.events(job) as stream:
        events = list(stream)
    assert [event.id for event in events] == list(range(1, len(events) + 1))
    assert [e.data for e in events if e.type == "improvement"] == ended["improvements"]


def test_a_seeded_job_ends_as_if_it_had_never_been_stopped(start):
    request = seeded(DETOUR, 3000, planner=PAPER)
    api = start()
    undisturbed, job = api.plan(request), api.submit(request)
    api.wait_for_event(job, "improvement")
    api.kill()
    assert outcome(start().wait(job)) == outcome(undisturbed)


def test_a_queued_job_keeps_its_warm_start_when_the_donor_is_gone(start):
    api = start()
    problem = api.post("/v1/problems", json=DETOUR)
    request = {"problem_id": problem.json()["id"], "workers": 1, "seed": 1}
    donor = api.plan(request | {"planner": PAPER}, iterations=2000)
    api.kill()

    api = start()
    request |= {"warm_start": donor["id"], "reuse_clusters": True, "budget": {"iterations": 200}}
    blocker = api.submit(endless())
    twin, job = api.submit(request, priority=1), api.submit(request, priority=-1)
    second_blocker = api.submit(endless())
    api.cancel(blocker)
    twin = api.wait(twin)
    assert twin["clusters_from"] == donor["id"]
    for path in (f"/v1/jobs/{donor['id']}", problem.headers["Location"]):
        assert api.delete(path).status_code == 204
    api.kill()

    api = start()
    api.cancel(second_blocker)
    assert outcome(api.wait(job)) == outcome(twin)


def test_a_replaced_job_does_not_run_on_though_its_end_was_never_saved(start, file):
    api = start()
    stale = api.submit(endless())
    refusal = f"WHEN new.id = '{stale['id']}' AND new.ended BEGIN SELECT RAISE(ABORT, 'no'); END"
    edit(file, f"CREATE TRIGGER no_end BEFORE UPDATE ON jobs {refusal}")
    job = api.submit(seeded(point(), replaces=stale["id"]))
    api.kill()
    edit(file, "DROP TRIGGER no_end")
    api = start()
    assert [api.wait(each)["status"] for each in (stale, job)] == ["cancelled", "finished"]


def test_what_was_deleted_stays_deleted_and_leaves_nothing(start, file):
    api = start()
    paths = [
        api.post("/v1/problems", json=point()).headers["Location"],
        f"/v1/jobs/{api.plan(seeded(point()))['id']}",
        f"/v1/jobs/{api.submit(endless())['id']}",
    ]
    assert count_of(file, "documents") == 1
    assert [api.delete(path).status_code for path in paths] == [204] * 3
    api.kill()
    api = start()
    assert [api.get(path).status_code for path in paths] == [404] * 3
    assert not any(count_of(file, table) for table in ("scenes", "documents", "events", "parts"))


def test_a_signal_ends_streams_and_waits_but_not_jobs(start):
    api = start()
    running, queued = api.submit(endless()), api.submit(seeded(point()))
    api.wait_for_event(running, "improvement")
    with api.events(running) as stream, ThreadPoolExecutor() as client:
        wait = client.submit(api.post, "/v1/jobs", json=endless(), headers={"Prefer": "wait=600"})
        assert eventually(lambda: len(ids_in(api)) == 3)
        api.stop()
        seen = list(stream)
    assert "done" not in [event.type for event in seen]
    assert body_of(wait.result(), 202)["status"] == "queued"

    api = start()
    with api.events(running, headers={"Last-Event-ID": str(seen[-1].id)}) as stream:
        event = next(stream)
    assert (event.id, event.data["status"]) == (seen[-1].id + 1, "queued")
    assert api.cancel(running)["solved"]
    assert api.wait(queued)["status"] == "finished"


def test_jobs_outlive_their_plugin(start):
    api = start(*PLUGINS)
    boat = api.example("plugin-boat")
    stored = api.post("/v1/problems", json=boat).json()
    ended, unfinished = api.plan(seeded(boat, 10)), api.submit(endless(boat))
    api.kill()

    api = start()
    assert api.get(f"/v1/jobs/{ended['id']}").json() == ended
    assert "plug-in" in body_of(api.get(f"/v1/jobs/{ended['id']}/plot.svg"), 409)["detail"]
    failed = api.wait(unfinished)
    assert (failed["status"], "plug-in" in failed["stop_detail"]) == ("failed", True)
    assert api.get(f"/v1/problems/{stored['id']}").json()["problem"] == boat
    refusal = api.post("/v1/jobs", json={"problem_id": stored["id"]})
    assert "plug-in" in faults_of(refusal)["/problem_id"]


def end_for_want_of_memory(api, folder):
    """As if the kernel's count of such kills had risen since the daemon's start."""
    api.kill()
    (folder / "crash").write_text("-1\n")


def status_of(api, job):
    return api.get(f"/v1/jobs/{job['id']}").json()["status"]


@pytest.mark.parametrize(
    ("end", "times"),
    [
        (lambda api, _: api.kill(signal.SIGABRT), 3),
        (end_for_want_of_memory, 3),
        pytest.param(lambda api, _: api.kill(), 21, marks=pytest.mark.large),
    ],
    ids=["crash", "memory", "kill"],
)
def test_a_job_that_keeps_ending_the_daemon_fails_and_its_neighbour_runs(
    start_daemon, tmp_path, end, times
):
    api = start_daemon("--threads=2", "--data", tmp_path)
    guilty, innocent = (api.submit(endless(workers=1)) for _ in range(2))
    for _ in range(times):
        api.wait_for_event(guilty, "status", status="running")
        assert status_of(api, guilty) != "failed"
        end(api, tmp_path)
        api = start_daemon("--threads=2", "--data", tmp_path)
    assert "kept crashing or being killed" in api.wait(guilty)["stop_detail"]
    assert eventually(lambda: status_of(api, innocent) == "running")


def test_a_job_outlasts_a_row_of_others_that_crash_the_daemon(start):
    api = start()
    innocent = api.submit(endless())
    for _ in range(4):
        guilty = api.submit(endless())
        api.kill(signal.SIGABRT)
        api = start()
        assert api.delete(f"/v1/jobs/{guilty['id']}").status_code == 204
    assert eventually(lambda: status_of(api, innocent) == "running")


# ---- The folder ----


def test_the_default_folder_is_private_and_keeps_no_daemon_from_starting(start_daemon, tmp_path):
    first, second = (start_daemon(MABRRT_DATA="", XDG_STATE_HOME=str(tmp_path)) for _ in range(2))
    job = first.plan(solved_at_once())
    assert ids_in(second) == []
    assert eventually(lambda: "mabrrt-2" in str(second.logged("store")))
    for path in [tmp_path / "mabrrt", *(tmp_path / "mabrrt").iterdir()]:
        assert path.stat().st_mode & (stat.S_IRWXG | stat.S_IRWXO) == 0
    first.stop()
    assert ids_in(start_daemon("--data", tmp_path / "mabrrt")) == [job["id"]]

    homeless = start_daemon(MABRRT_DATA="", XDG_STATE_HOME=os.devnull)
    assert homeless.get("/healthz").json()["store"] == "memory"
    assert eventually(lambda: "will be lost" in str(homeless.logged("store")))


def test_a_second_daemon_is_kept_out(start, folder):
    api = start()
    result = run("--data", folder)
    assert (result.returncode, "another daemon" in result.stderr) == (1, True)
    assert api.plan(solved_at_once())["solved"]


def test_a_store_that_is_taken_away_acknowledges_nothing_until_it_is_back(start, folder, tmp_path):
    api, aside = start(), tmp_path / "aside"
    aside.mkdir()
    for path in list(folder.iterdir()):
        path.rename(aside / path.name)
    for reply in [api.post("/v1/jobs", json=endless()), api.get("/readyz")]:
        assert "moved or deleted" in body_of(reply, 503)["detail"]
    assert "another daemon" in run("--data", folder).stderr

    for path in list(aside.iterdir()):
        path.rename(folder / path.name)
    assert eventually(lambda: api.get("/readyz").is_success)
    job = api.plan(seeded(point()))
    api.kill()
    assert start().wait(job) == job


def test_an_empty_file_becomes_a_new_store_with_a_warning(start, folder, file):
    folder.mkdir()
    file.touch()
    api = start()
    assert api.plan(solved_at_once())["solved"]
    assert eventually(lambda: "is empty" in str(api.logged("store")))


def test_a_folder_that_cannot_be_made_is_named():
    result = run("--data", f"{os.devnull}/data")
    assert result.returncode == 1
    assert f"{os.devnull}/data: Not a directory" in result.stderr


def overwrite(file, offset, content):
    with file.open("r+b") as stream:
        stream.seek(offset)
        stream.write(content)


def lose_all_but_the_log(file):
    file.unlink()
    file.with_name(f"{file.name}-wal").write_bytes(b"the last commits")


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda file: overwrite(file, 0, b"not a database at all"), "damaged"),
        (lambda file: overwrite(file, 4096, b"\xff" * 20_000), "damaged"),
        (lambda file: os.truncate(file, 20_000), "damaged"),
        (lose_all_but_the_log, "damaged"),
        (lambda file: edit(file, "PRAGMA user_version = 999"), "version 999, from a newer"),
        (lambda file: edit(file, "PRAGMA application_id = 1"), "other program"),
    ],
    ids=["header", "pages", "cut short", "only the log", "newer", "foreign"],
)
def test_a_file_that_cannot_be_used_is_refused_and_left_alone(start, folder, file, spoil, words):
    api = start()
    api.plan(seeded(point()))
    api.stop()
    spoil(file)
    before = {path: path.read_bytes() for path in folder.iterdir()}
    result = run("--data", folder)
    assert (result.returncode, result.stdout) == (1, "")
    assert str(file) in result.stderr
    assert words in result.stderr
    assert {path: path.read_bytes() for path in before} == before


@pytest.mark.parametrize(
    "script",
    [
        "UPDATE parts SET bytes = zeroblob(length(bytes)) WHERE job = 1 AND name = 'best'",
        "UPDATE events SET data = replace(data, '1', '2') WHERE job = 1",
        "DELETE FROM events WHERE job = 1 AND id = 2",
        "UPDATE scenes SET json = replace(json, '0.6', '0.7')",
        "UPDATE documents SET json = replace(json, 'tour', 'cor')",
    ],
)
def test_a_damaged_job_is_never_served_and_spoils_no_other(start, file, script):
    api = start()
    damaged, whole = api.plan(seeded(DETOUR)), api.plan(seeded(point()))
    api.stop()
    edit(file, script)
    api = start()
    assert "damaged" in body_of(api.get(f"/v1/jobs/{damaged['id']}/solution"), 503)["detail"]
    assert api.get(f"/v1/jobs/{whole['id']}/solution").json() == whole["best"]
    assert api.delete(f"/v1/jobs/{damaged['id']}").status_code == 204


def test_a_disk_that_fails_refuses_every_change_and_loses_nothing(start):
    api = start()
    ended, running = api.plan(seeded(point())), api.submit(endless())
    unlimited = resource.prlimit(api.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(api.process.pid, resource.RLIMIT_FSIZE, (1, unlimited[1]))
    for reply in [
        api.post("/v1/jobs", json=endless()),
        api.post("/v1/problems", json=point()),
        api.delete(f"/v1/jobs/{ended['id']}"),
        api.post(f"/v1/jobs/{running['id']}/cancel"),
        api.get("/readyz"),
    ]:
        assert "File too large" in body_of(reply, 503)["detail"]
        assert "Retry-After" in reply.headers
    cancelled = api.wait(running)  # it stops all the same
    assert ids_in(api) == [running["id"], ended["id"]]

    resource.prlimit(api.process.pid, resource.RLIMIT_FSIZE, unlimited)
    assert eventually(lambda: api.get("/readyz").is_success)
    later = api.plan(seeded(point()))
    api.kill()
    api = start()
    assert [api.wait(job) for job in (ended, cancelled, later)] == [ended, cancelled, later]


# ---- Retention ----


@pytest.fixture(params=["disk", "memory"])
def start_either(request, start, start_daemon):
    return start if request.param == "disk" else partial(start_daemon, "--threads", "1")


def test_only_so_many_ended_jobs_are_kept(start_either):
    api = start_either("--keep-jobs", "2")
    running = api.submit(endless(walled_off()))
    jobs = [api.plan(solved_at_once())["id"] for _ in range(5)]
    assert eventually(lambda: ids_in(api) == [jobs[4], jobs[3], running["id"]])
    assert eventually(lambda: api.get(f"/v1/jobs/{jobs[2]}").status_code == 404)


def test_ended_jobs_are_kept_only_so_long(start_either):
    api = start_either("--keep-days", "1e-6")
    running = api.submit(endless(walled_off()))
    api.plan(solved_at_once())
    assert eventually(lambda: ids_in(api) == [running["id"]])


def test_ended_jobs_take_only_so_much_room(start_either):
    api = start_either("--keep-mb", "1")
    dust = [box([0.5, 0.001 * n], [0.001, 0.0001]) for n in range(1030)]
    jobs = [api.submit(point(*dust[n : n + 1000], start=[0.9, 0.5]))["id"] for n in range(30)]
    assert eventually(lambda: len(ids_in(api)) < 20)
    assert ids_in(api)[0] == jobs[-1]


# ---- Files of earlier versions ----


def holds(now, then):
    """Whether a reply has all that it had. It may have gained members."""
    if isinstance(then, dict):
        return all(key in now and holds(now[key], member) for key, member in then.items())
    return now == then


@pytest.mark.parametrize("sample", sorted(SAMPLES.glob("version-*")), ids=lambda path: path.name)
def test_a_store_of_each_released_version_opens_whole(start, folder, file, sample):
    folder.mkdir()
    edit(file, (sample / "store.sql").read_text())
    expected = json.loads((sample / "replies.json").read_text())
    api = start("--keep-days", "1e6")
    for path, reply in expected["replies"].items():
        assert holds(api.get(path).json(), reply), path
    assert api.get(f"{expected['ended']}/plot.svg").is_success
    job = api.wait({"id": expected["unfinished"]})
    assert (job["status"], job["warm_started"], job["solved"]) == ("finished", True, True)
