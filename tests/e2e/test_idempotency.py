"""A POST with an Idempotency-Key is safe to send again."""

import json
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest
from contract import parse_events
from harness import WAIT, body_of, faults_of
from samples import point, seeded

KEY = {"Idempotency-Key": "order-17"}
PATHS = ["/v1/jobs", "/v1/problems"]


@pytest.fixture(params=["disk", "memory"])
def start(request, start_daemon, tmp_path):
    return partial(start_daemon, "--data", tmp_path if request.param == "disk" else "none")


def body_for(path):
    return seeded(point()) if path == "/v1/jobs" else point()


def count_at(api, path):
    return len(api.get(path).json()[path.removeprefix("/v1/")])


@pytest.mark.parametrize("path", PATHS)
def test_a_retry_gets_the_first_outcome_and_another_request_is_refused(start, path):
    api, body = start(), body_for(path)
    first = api.post(path, json=body, headers=KEY)
    reordered = json.dumps(body, sort_keys=True, indent=2)
    again = api.post(path, content=reordered, headers={"Idempotency-Key": '"order-17"'})
    assert (again.status_code, again.json()["id"]) == (first.status_code, first.json()["id"])
    assert again.headers["Location"] == first.headers["Location"]
    assert [r.headers.get("Idempotent-Replayed") for r in (first, again)] == [None, "true"]

    for other in [{"json": point(name="other")}, {"json": body, "params": {"goal_tolerance": 0.1}}]:
        refusal = api.post(path, headers=KEY, **other)
        assert first.json()["id"] in faults_of(refusal)["?Idempotency-Key"]
    assert count_at(api, path) == 1


@pytest.mark.parametrize("path", PATHS)
def test_requests_that_overlap_make_one_thing(start, path):
    api = start()
    with ThreadPoolExecutor(8) as clients:
        replies = list(
            clients.map(lambda _: api.post(path, json=body_for(path), headers=KEY), range(16))
        )
    assert len({reply.json()["id"] for reply in replies if reply.status_code != 409}) == 1
    assert count_at(api, path) == 1


def test_a_retry_may_wait_or_stream(start):
    api, body = start(), seeded(point())
    job = api.wait(api.post("/v1/jobs", json=body, headers=KEY).json())
    assert body_of(api.post("/v1/jobs", json=body, headers=KEY | WAIT), 200) == job
    stream = api.post("/v1/jobs", json=body, headers=KEY | {"Accept": "text/event-stream"})
    assert list(parse_events(stream.text.split("\n")))[-1].data == job


def test_a_key_is_free_after_a_refusal_or_a_deletion(start):
    api = start()
    assert api.post("/v1/jobs", json={}, headers=KEY).status_code == 422
    first = api.post("/v1/jobs", json=seeded(point()), headers=KEY).headers["Location"]
    api.delete(first)
    assert api.post("/v1/jobs", json=seeded(point()), headers=KEY).headers["Location"] != first


def test_keys_outlive_the_daemon(start_daemon, tmp_path):
    def post_both(api):
        return [api.post(path, json=body_for(path), headers=KEY).json()["id"] for path in PATHS]

    api = start_daemon("--data", tmp_path)
    ids = post_both(api)
    api.kill()
    assert post_both(start_daemon("--data", tmp_path)) == ids


@pytest.mark.parametrize("key", [b'""', b"x" * 256, "clé".encode()])
def test_a_bad_key_is_named(api, key):
    refusal = api.post("/v1/jobs", json=point(), headers={b"Idempotency-Key": key})
    assert "1 to 255" in faults_of(refusal)["?Idempotency-Key"]
