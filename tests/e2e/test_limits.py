"""Nothing that a client sends or leaves behind grows without bound."""

import json
import resource
import time
from contextlib import ExitStack

import pytest
from harness import body_of, eventually, faults_of
from samples import box, endless, point, seeded, solved_at_once, unicycle, walled_off

MEBIBYTE = 1 << 20


def status_of(connection):
    with connection.makefile("rb") as reply:
        return int(reply.readline().split()[1])


def post_many(api, path, body, count):
    """Skips validating the replies, which would take most of the time."""
    replies = [api.client.post(path, json=body) for _ in range(count)]
    assert all(reply.is_success for reply in replies)
    return [reply.headers["Location"] for reply in replies]


# ---- Bodies ----


def test_a_body_may_fill_its_limit_and_no_more(api):
    body = json.dumps(solved_at_once()).encode().ljust(24 * MEBIBYTE)
    assert api.post("/v1/jobs", content=body).status_code == 202
    assert "24 MiB" in body_of(api.post("/v1/jobs", content=body + b" "), 413)["detail"]
    assert api.post("/v1/jobs", content=iter([body, b" "])).status_code == 413


def test_a_client_that_asks_first_need_not_send_its_large_body(api):
    with api.connect() as connection:
        connection.sendall(
            b"POST /v1/jobs HTTP/1.1\r\nHost: localhost\r\nExpect: 100-continue\r\n"
            b"Content-Length: 30000000\r\n\r\n"
        )
        assert status_of(connection) == 413


@pytest.mark.parametrize("body", ["[" * 100_000, "a: " + "[" * 100_000, "- " * 100_000], ids=len)
def test_nesting_is_bounded(api, body):
    assert "nesting" in body_of(api.post("/v1/jobs", content=body), 400)["detail"]


def doubling(first, levels):
    lines = [f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]" for n in range(levels)]
    return "\n".join([f"a0: &a0 {first}", *lines])


@pytest.mark.parametrize(
    ("body", "things"),
    [
        ("[" + "0," * 1_000_001 + "0]", "values"),
        ("[" + "{}," * 250_001 + "0]", "objects"),
        (doubling("[0]", 25), "values"),
        (doubling("x" * 100_000, 12), "bytes of text"),
    ],
    ids=["numbers", "objects", "aliases", "aliases of text"],
)
def test_what_a_body_expands_to_is_bounded(api, body, things):
    assert things in body_of(api.post("/v1/jobs", content=body), 413)["detail"]


def test_the_list_of_faults_is_bounded(api):
    problem = point(*[{"type": "cone"}] * 1000)
    assert len(faults_of(api.post("/v1/jobs", json=problem))) == 50


def test_a_world_of_ten_thousand_obstacles_is_planned_in(api):
    grid = [box([x / 100, 0.6 + y / 250], [0.001, 0.001]) for x in range(100) for y in range(100)]
    job = api.wait(api.submit(seeded(point(*grid), 100)))
    assert job["solved"]
    assert api.get(f"/v1/jobs/{job['id']}/plot.svg").text.count("<path") > 10_000


@pytest.mark.parametrize(
    "start",
    [
        b"\x16\x03\x01\x02\x00\x01\r\n\r\n",
        b"GET /healthz HTTP/1.1\r\nHost: local",
        b"POST /v1/jobs HTTP/1.1\r\nHost: localhost\r\nContent-Length: 900\r\n\r\n{",
        b"POST /v1/jobs HTTP/1.1\r\nHost: localhost\r\nContent-Length: -1\r\n\r\n",
        b"POST /v1/jobs HTTP/1.1\r\nHost: localhost\r\nTransfer-Encoding: chunked\r\n\r\nzz\r\n",
    ],
    ids=["not http", "half a header", "half a body", "negative length", "broken chunk"],
)
def test_a_broken_request_holds_up_nobody(api, start):
    with api.connect() as connection:
        connection.sendall(start)
        assert api.plan(solved_at_once())["solved"]


def test_unfinished_uploads_share_one_allowance(start_daemon):
    api = start_daemon()
    head = b"POST /v1/jobs HTTP/1.1\r\nHost: localhost\r\nContent-Length: 16777216\r\n\r\n"
    large = json.dumps(solved_at_once()).ljust(MEBIBYTE)
    with ExitStack() as stack:

        def stall_an_upload():
            stack.enter_context(api.connect()).sendall(head + b" " * (16 * MEBIBYTE - 1))

        # Sixteen fill it. A probe that overtakes the last one pushes it out, so there may be more.
        def is_full_after_one_more():
            stall_an_upload()
            time.sleep(0.2)
            return api.post("/v1/jobs", content=large).status_code == 503

        for _ in range(15):
            stall_an_upload()
        assert eventually(is_full_after_one_more)
        assert api.plan(solved_at_once())["solved"]
    assert eventually(lambda: api.post("/v1/jobs", content=large).status_code == 202)


# ---- What the daemon keeps ----


@pytest.mark.large
def test_the_latest_thousand_jobs_to_end_are_kept(start_daemon):
    api = start_daemon("--threads", "1")
    oldest = api.submit(endless(walled_off(), planner={"algorithm": "ao-rrt"}))
    paths = post_many(api, "/v1/jobs", solved_at_once(), 1000)
    assert api.get(paths[0]).status_code == 200

    api.cancel(oldest)
    assert eventually(lambda: api.get(paths[0]).status_code == 404)
    assert api.get(paths[1]).status_code == api.get(f"/v1/jobs/{oldest['id']}").status_code == 200


def test_a_full_queue_refuses_jobs_until_one_ends(start_daemon):
    api = start_daemon("--threads", "1")
    paths = post_many(api, "/v1/jobs", endless(walled_off(), planner={"algorithm": "ao-rrt"}), 1000)
    refusal = api.post("/v1/jobs", json=endless())
    assert (refusal.status_code, refusal.headers["Retry-After"]) == (429, "1")
    api.delete(paths[-1])
    assert eventually(lambda: api.post("/v1/jobs", json=solved_at_once()).status_code == 202)


@pytest.mark.large
def test_a_full_store_refuses_problems_until_one_is_deleted(start_daemon):
    api = start_daemon()
    paths = post_many(api, "/v1/problems", point(), 1000)
    assert "delete some" in body_of(api.post("/v1/problems", json=point()), 429)["detail"]
    api.delete(paths[0])
    assert api.post("/v1/problems", json=point()).status_code == 201


def test_streams_cannot_take_every_connection(start_daemon):
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if hard < 4096:
        pytest.skip("this process may not open enough files")
    api = start_daemon("--threads", "1")
    job = api.submit(endless(walled_off(), planner={"algorithm": "ao-rrt"}))
    path = f"/v1/jobs/{job['id']}/events"

    with ExitStack() as stack:
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, 4096), hard))
        stack.callback(resource.setrlimit, resource.RLIMIT_NOFILE, (soft, hard))
        streams = [stack.enter_context(api.connect()) for _ in range(1536)]
        for stream in streams:
            stream.sendall(f"GET {path} HTTP/1.0\r\nHost: localhost\r\n\r\n".encode())
        assert {stream.recv(12)[-3:] for stream in streams} == {b"200"}

        assert "streams" in body_of(api.get(path), 503)["detail"]
        assert api.get("/healthz").status_code == 200
        assert api.post(f"/v1/jobs/{job['id']}/cancel").is_success
        for stream in streams:
            with stream.makefile("rb") as rest:
                assert b"event: done" in rest.read()


# ---- The operator's own limits ----


@pytest.mark.parametrize(
    ("flag", "body", "status", "words"),
    [
        ("--max-body-mb=1", json.dumps(point()).ljust(MEBIBYTE + 1), 413, "1 MiB"),
        ("--max-values=100", doubling("[0]", 8), 413, "100 values"),
        ("--max-depth=8", "[" * 9 + "]" * 9, 400, "8 levels"),
        ("--max-dimensions=2", json.dumps(unicycle()), 422, "at most 2"),
        ("--max-obstacles=0", json.dumps(walled_off()), 422, "at most 0"),
    ],
    ids=["body", "values", "depth", "dimensions", "obstacles"],
)
def test_a_limit_on_requests_can_be_lowered(start_daemon, flag, body, status, words):
    api = start_daemon(flag)
    for path in ("/v1/jobs", "/v1/problems"):
        assert words in body_of(api.post(path, content=body), status)["detail"]
    assert api.plan(solved_at_once())["solved"]


def test_the_limit_on_bodies_can_be_raised(start_daemon):
    body = json.dumps(solved_at_once()).ljust(25 * MEBIBYTE)
    assert start_daemon("--max-body-mb=25").post("/v1/jobs", content=body).status_code == 202


# ---- Slow and vanished clients ----


def trickles_until_cut(connection, start):
    connection.sendall(start)

    def is_cut():
        try:
            connection.sendall(b"x")
        except OSError:
            return True
        return False

    return eventually(is_cut)


@pytest.mark.parametrize(
    "start",
    [
        b"GET /healthz HTTP/1.1\r\nHost: localhost\r\nX: ",
        b"POST /v1/jobs HTTP/1.1\r\nHost: localhost\r\nContent-Length: 99999\r\n\r\n",
    ],
    ids=["headers", "body"],
)
def test_a_client_that_trickles_is_cut_off(start_daemon, start):
    api = start_daemon("--idle-seconds=1")
    with api.connect() as connection:
        assert trickles_until_cut(connection, start)
    assert api.metric("mabrrt_http_connections_cut_total") >= 1


def test_a_client_that_waits_for_us_is_not(start_daemon):
    api = start_daemon("--idle-seconds=1")
    assert api.plan(point(), seconds=1.6, workers=1)["stop_reason"] == "seconds"


def test_idle_connections_make_way_when_there_are_no_others(start_daemon):
    api = start_daemon("--max-connections=16", "--idle-seconds=86400")
    with ExitStack() as stack:
        for _ in range(16):
            stack.enter_context(api.connect())
        assert api.get("/healthz").status_code == 200


@pytest.mark.parametrize("ending", ["/events HTTP/1.1", " HTTP/1.1\r\nPrefer: wait=600"])
def test_a_client_that_has_left_gives_up_its_seat(start_daemon, ending):
    api = start_daemon("--max-streams=1")
    job = api.submit(endless(walled_off(), workers=1))
    path = f"/v1/jobs/{job['id']}"
    with api.connect() as connection:
        connection.sendall(f"GET {path}{ending}\r\nHost: localhost\r\n\r\n".encode())
        assert eventually(lambda: api.metric("mabrrt_http_waiting_requests") == 1)
        assert api.get(f"{path}/events").status_code == 503

    def has_a_seat():
        with api.client.stream("GET", f"{path}/events") as reply:
            return reply.status_code == 200

    assert eventually(has_a_seat)
