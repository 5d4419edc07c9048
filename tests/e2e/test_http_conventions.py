"""Compressed bodies, and the weights in `Accept`."""

import gzip
import json
from random import Random

import pytest
from harness import WAIT, body_of
from samples import outcome, point, seeded, solved_at_once

GZIP = {"Content-Encoding": "gzip"}
JOB = json.dumps(seeded(point())).encode()
MEBIBYTE = 2**20


def padded(length):
    return JOB + b" " * (length - len(JOB))


@pytest.mark.parametrize(
    ("coding", "body"),
    [
        ("gzip", gzip.compress(JOB)),
        ("X-GZIP", gzip.compress(JOB[:20]) + gzip.compress(b"") + gzip.compress(JOB[20:])),
        ("gzip", gzip.compress(padded(300_000))),
        ("gzip", gzip.compress(padded(300_000), compresslevel=0)),
        ("identity", JOB),
        ("UTF-8", JOB),
    ],
    ids=["one member", "three members", "large inside", "large outside", "identity", "a charset"],
)
def test_a_compressed_body_is_the_same_request(api, coding, body):
    reply = api.post("/v1/jobs", content=body, headers=WAIT | {"Content-Encoding": coding})
    assert outcome(body_of(reply, 200)) == outcome(api.plan(seeded(point())))


def test_a_repeated_request_may_be_compressed_or_not(api):
    key = {"Idempotency-Key": "either way"}
    plain = api.post("/v1/problems", json=point(), headers=key)
    again = api.post(
        "/v1/problems", content=gzip.compress(plain.request.content), headers=key | GZIP
    )
    assert body_of(again, 201) == body_of(plain, 201)
    api.delete(plain.headers["Location"])


def test_the_limit_on_a_body_holds_before_and_after_it_is_decompressed(start_daemon):
    api = start_daemon("--max-body-mb", "1")

    def post(body):
        return api.post("/v1/jobs", content=body, headers=WAIT | GZIP)

    assert body_of(post(gzip.compress(padded(MEBIBYTE))), 200)["solved"]
    for body in (gzip.compress(padded(MEBIBYTE + 1)), gzip.compress(bytes(MEBIBYTE)) * 900):
        assert "1 MiB once it is decompressed" in body_of(post(body), 413)["detail"]
    assert "1 MiB" in body_of(post(gzip.compress(Random(1).randbytes(MEBIBYTE))), 413)["detail"]


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (JOB, "header"),
        (gzip.compress(JOB)[:-1], "ends too soon"),
        (gzip.compress(JOB)[:-8] + bytes(8), "data check"),
        (gzip.compress(JOB) + b"more", "header"),
        (gzip.compress(b""), "empty"),
        (gzip.compress(b'{\n"a": }'), "line 2"),
    ],
    ids=["plain", "cut short", "checksum", "trailing", "empty", "bad inside"],
)
def test_a_body_that_does_not_decompress_is_refused(api, body, words):
    assert words in body_of(api.post("/v1/check", content=body, headers=GZIP), 400)["detail"]


@pytest.mark.parametrize("coding", ["br", "deflate", "gzip, gzip"])
def test_other_codings_are_refused_with_the_one_that_works(api, coding):
    reply = api.post("/v1/jobs", content=JOB, headers={"Content-Encoding": coding})
    assert (reply.status_code, reply.headers["Accept-Encoding"]) == (415, "gzip")


@pytest.mark.parametrize(
    ("lines", "wants_stream"),
    [
        (["application/json, text/event-stream"], True),
        (["application/json;q=0.9", "text/event-stream; charset=utf-8"], True),
        (["text/event-stream, */*"], True),
        (["text/*"], True),
        (["*/*"], False),
        (["text/event-stream;q=0"], False),
        (["text/*, text/event-stream;q=0"], False),
        (["application/json, text/event-stream;Q=0.5"], False),
        (["text/event-stream;q=0.5", "application/*"], False),
        (['text/plain;note="a\\", text/event-stream;b"'], False),
    ],
)
def test_a_submission_is_a_stream_only_for_those_who_prefer_one(api, lines, wants_stream):
    headers = [("Accept", line) for line in lines]
    reply = api.post("/v1/jobs", json=solved_at_once(), headers=headers)
    assert reply.headers["Content-Type"].startswith("text/event-stream") == wants_stream
