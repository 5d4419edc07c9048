"""A full disk, another writer, a damaged index, a neighbour's problems, and the backup."""

import re
import resource
import sqlite3
import stat
import subprocess
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing
from functools import partial

import numpy
import pytest
from contract import REPOSITORY
from harness import WAIT, body_of, eventually, preloading, run
from lessons import Stored, bulky
from samples import changed, endless, on_a_grid, point, seeded, solved_at_once
from test_store import count_of, ids_in

TABLES = ("jobs", "problems", "lessons", "scenes", "documents", "events", "parts")


@pytest.fixture
def folder(tmp_path):
    return tmp_path.resolve() / "data"


@pytest.fixture
def file(folder):
    return folder / "mabrrt.sqlite"


@pytest.fixture
def start(start_daemon, folder):
    return partial(start_daemon, "--data", folder, "--threads", "1")


def wordy(number):
    return solved_at_once() | {"description": f"{number:9000}"}


def large_map(number, side):
    return changed(on_a_grid(numpy.zeros((side, side))), "/world/margin", number / 1000)


# ---- A full disk ----


@pytest.fixture(scope="module")
def shim(tmp_path_factory):
    return preloading("full_disk.c", tmp_path_factory.mktemp("shim"))


@pytest.fixture
def full(tmp_path):
    """The disk is full while this file exists."""
    return tmp_path / "full"


@pytest.fixture
def start_on_disk(start, shim, folder, full):
    return partial(start, **shim, FULL_DISK_FOLDER=str(folder), FULL_DISK_FLAG=str(full))


def fill(api):
    """Returns the jobs that still found room."""
    jobs = []
    while (reply := api.post("/v1/jobs", json=wordy(len(jobs)), headers=WAIT)).is_success:
        jobs.append(reply.json())
        assert len(jobs) < 1000
    assert re.search("disk is full|too large", body_of(reply, 503)["detail"])
    return jobs


@pytest.mark.parametrize(
    "end", ["stop", *(pytest.param(end, marks=pytest.mark.large) for end in (None, "kill"))]
)
def test_a_full_disk_can_be_opened_read_and_emptied(start_on_disk, full, file, end):
    api = start_on_disk()
    forgetful, doomed = Stored(api), Stored(api, large_map(0, 1600))
    ended = forgetful.plan()
    forgetful.report(bulky(ended, 100_000))  # each of these is larger than the log's reserve
    running = api.submit(endless())
    if end == "stop":
        api.stop()
    full.touch()
    if end == "kill":
        api.kill()
    if end:
        api = forgetful.api = start_on_disk()
    api.cancel(running)
    jobs = fill(api)

    assert api.wait(ended) == ended
    assert api.get(doomed.path).is_success
    assert forgetful.counts() == (1, 1)
    assert eventually(lambda: api.metric("mabrrt_store_bytes") > 5.5e6)
    in_use = api.metric("mabrrt_store_bytes")
    forgetful.forget()
    assert eventually(lambda: api.metric("mabrrt_store_bytes") < in_use - 2e6)
    paths = [f"/v1/jobs/{job['id']}" for job in (ended, running, *jobs)]
    for path in (*paths, doomed.path, forgetful.path):
        assert api.delete(path).status_code == 204

    assert eventually(lambda: api.get("/readyz").is_success)
    later = api.plan(seeded(point()))
    api.kill()
    api = start_on_disk()
    assert (ids_in(api), api.wait(later)) == ([later["id"]], later)
    assert api.delete(f"/v1/jobs/{later['id']}").status_code == 204
    api.stop()
    assert [count_of(file, table) for table in TABLES] == [0] * len(TABLES)


@pytest.mark.large
def test_retention_empties_a_full_disk_though_news_waits_to_be_saved(start_on_disk, full):
    api = start_on_disk()
    for number in range(150):
        api.client.post("/v1/jobs", json=solved_at_once() | {"description": f"{number:3000}"})
    stored = Stored(api)
    api.submit(stored.job(budget={"seconds": 600}))
    api.submit(stored.job())
    api.stop()
    full.touch()
    api = start_on_disk("--keep-jobs", "5")
    api.cancel_all()
    assert eventually(lambda: len(ids_in(api)) == 5 and api.get("/readyz").is_success)


def test_a_store_that_has_outgrown_its_own_room_can_be_emptied(start):
    api = start()
    unlimited = resource.prlimit(api.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(api.process.pid, resource.RLIMIT_FSIZE, (2**20, unlimited[1]))
    jobs = fill(api)
    assert len(jobs) > 20
    for job in jobs:
        assert api.delete(f"/v1/jobs/{job['id']}").status_code == 204
    assert eventually(lambda: api.get("/readyz").is_success)
    assert api.plan(wordy(0))["solved"]


def test_the_reserve_brings_nothing_back_into_a_file_that_was_replaced(start, file):
    api = start()
    first = api.plan(solved_at_once())
    api.stop()
    earlier = file.read_bytes()
    api = start()
    api.plan(solved_at_once())
    api.stop()
    file.write_bytes(earlier)
    assert ids_in(start()) == [first["id"]]


# ---- Neighbours ----


def test_a_write_waits_for_another_programs_lock(start, file):
    api = start()
    ended, stored = api.plan(solved_at_once()), Stored(api)
    writes = [
        partial(api.post, "/v1/problems", json=point(name="another")),
        partial(api.post, "/v1/jobs", json=solved_at_once()),
        partial(api.delete, f"/v1/jobs/{ended['id']}"),
        partial(api.delete, stored.path),
    ]
    with closing(sqlite3.connect(file, timeout=60)) as other, ThreadPoolExecutor() as clients:
        other.execute("BEGIN IMMEDIATE")
        replies = [clients.submit(write) for write in writes]
        assert not wait(replies, timeout=0.5).done
        other.rollback()
        assert [reply.result().status_code for reply in replies] == [201, 202, 204, 204]
    assert api.metric("mabrrt_store_failures_total") == 0


def test_stored_problems_cost_nobody_a_result(start, tmp_path):
    tokens = tmp_path / "tokens"
    tokens.write_text("hoarder: token-of-the-hoarder\nneighbour: token-of-the-neighbour\n")
    api = start("--token-file", tokens, "--keep-mb", "1", "--keep-jobs", "3")
    hoarder, neighbour = (api.seen_by(f"token-of-the-{name}") for name in ("hoarder", "neighbour"))
    kept = neighbour.plan(solved_at_once())
    for number in range(3):
        stored = Stored(hoarder, large_map(number, 1000))

    # Once a sweep has taken the fourth job, it has also looked at the store's size.
    own = [stored.plan(budget={"iterations": 1})["id"] for _ in range(4)]
    assert eventually(lambda: own[0] not in ids_in(hoarder))
    assert (ids_in(neighbour), ids_in(hoarder)) == ([kept["id"]], own[:0:-1])


# ---- Damage ----


def page_of(file, name):
    with closing(sqlite3.connect(file)) as database:
        [[root]] = database.execute("SELECT rootpage FROM sqlite_schema WHERE name = ?", [name])
    return slice((root - 1) * 4096, root * 4096)


def replace_page(file, name, change):
    page, content = page_of(file, name), bytearray(file.read_bytes())
    content[page] = change(page, content[page])
    file.write_bytes(content)


@pytest.fixture
def two_jobs(start, file):
    """The second job, and two ways to damage the root of a table or of an index."""
    api = start()
    api.plan(solved_at_once())
    api.stop()
    earlier = file.read_bytes()
    api = start()
    job = api.plan(solved_at_once())
    api.stop()
    id = job["id"].encode()
    return job, {
        "lost write": lambda page, _: earlier[page],
        "changed key": lambda _, content: content.replace(id, id[:-1] + b"x", 1),
    }


@pytest.mark.parametrize(
    ("index", "damage"),
    [
        ("sqlite_autoindex_jobs_1", "changed key"),
        ("jobs_by_owner", "lost write"),
        ("sqlite_autoindex_events_1", "lost write"),
    ],
)
def test_a_damaged_index_is_rebuilt(start, file, two_jobs, index, damage):
    job, damages = two_jobs
    replace_page(file, index, damages[damage])
    api = start()
    assert (api.wait(job), ids_in(api)[0]) == (job, job["id"])
    assert eventually(lambda: "has been rebuilt" in str(api.logged("store")))
    api.stop()
    with closing(sqlite3.connect(file)) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]


@pytest.mark.parametrize("damage", ["lost write", "changed key"])
def test_an_index_is_not_rebuilt_from_a_damaged_table(folder, file, two_jobs, damage):
    replace_page(file, "jobs", two_jobs[1][damage])
    before = file.read_bytes()
    result = run("--data", folder)
    assert (result.returncode, "could not be rebuilt" in result.stderr) == (1, True)
    assert file.read_bytes() == before


# ---- Backups ----


def test_the_manuals_backup_is_private_and_can_be_repeated(start, start_daemon, folder, tmp_path):
    manual = (REPOSITORY / "docs/store.md").read_text()
    [command] = re.findall(r"```sh\n(.*?)```", manual.partition("## Backup")[2], re.DOTALL)
    backup = tmp_path / "backup"
    backup.mkdir()
    command = command.replace("/backup", str(backup)).replace("/var/lib/mabrrt", str(folder))
    back_up = partial(subprocess.run, ["sh", "-c", command], umask=0o022)

    api, jobs = start(), []
    for _ in range(2):
        jobs.append(api.plan(seeded(point())))
        back_up(check=True)
        assert [stat.S_IMODE(path.stat().st_mode) for path in backup.iterdir()] == [0o600]
    api.stop()
    back_up(check=True)

    folder.rename(tmp_path / "lost")
    assert back_up(capture_output=True).returncode != 0
    restored = start_daemon("--data", backup)
    assert [restored.wait(job) for job in jobs] == jobs
