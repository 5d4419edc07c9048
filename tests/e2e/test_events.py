"""Server-sent events."""

from contextlib import ExitStack

from contract import parse_events
from harness import faults_of
from samples import endless, point, seeded, solved_at_once, walled_off

STREAM = {"Accept": "text/event-stream"}


def events_of(reply):
    assert reply.status_code == 200
    return list(parse_events(reply.text.split("\n")))


def test_a_post_streams_status_improvements_and_the_ended_job(api):
    reply = api.post("/v1/jobs", json=seeded(point()), headers=STREAM)
    events = events_of(reply)
    queued, running, *improvements, done = events
    assert [event.id for event in events] == list(range(1, len(events) + 1))
    assert queued.data == {"id": done.data["id"], "status": "queued"}
    assert running.data == {"id": done.data["id"], "status": "running"}
    assert {event.type for event in improvements} == {"improvement"}
    assert done.data == api.get(reply.headers["Location"]).json()
    assert reply.headers["Cache-Control"] == "no-cache"


def test_a_job_solved_at_once_has_the_usual_events(api):
    events = events_of(api.post("/v1/jobs", json=solved_at_once(), headers=STREAM))
    assert [event.type for event in events] == ["status", "status", "improvement", "done"]


def test_a_stream_replays_from_the_start_or_from_the_last_event_seen(api):
    live = api.post("/v1/jobs", json=seeded(point()), headers=STREAM)
    path = live.headers["Location"] + "/events"
    assert api.get(path).text == live.text
    assert events_of(api.get(path, headers={"Last-Event-ID": "2"})) == events_of(live)[2:]


def test_a_client_that_has_seen_the_end_is_told_not_to_reconnect(api):
    live = api.post("/v1/jobs", json=seeded(point()), headers=STREAM)
    for last_id in (events_of(live)[-1].id, 10**30):
        reply = api.get(
            live.headers["Location"] + "/events", headers={"Last-Event-ID": str(last_id)}
        )
        assert reply.status_code == 204


def test_a_resumed_stream_waits_for_what_is_still_to_come(api):
    job = api.submit(endless(walled_off()))
    running = api.wait_for_event(job, "status", status="running")
    with api.events(job, headers={"Last-Event-ID": str(running.id)}) as events:
        api.cancel(job)
        assert [event.type for event in events] == ["done"]


def test_many_streams_get_the_same_events(api):
    job = api.submit(endless(api.example("scenario-a")))
    with ExitStack() as stack:
        streams = [stack.enter_context(api.events(job)) for _ in range(30)]
        api.wait_for_event(job, "improvement")
        api.cancel(job)
        first, *others = [list(stream) for stream in streams]
    assert first[-1].type == "done"
    assert others == [first] * 29


def test_a_job_goes_on_when_its_client_leaves(api):
    with api.client.stream("POST", "/v1/jobs", json=endless(), headers=STREAM) as reply:
        job = next(parse_events(reply.iter_lines())).data
    api.wait_for_event(job, "improvement")
    assert api.cancel(job)["status"] == "cancelled"


def test_head_on_a_stream_leaves_the_next_reply_intact(api):
    job = api.plan(solved_at_once())
    assert api.request("HEAD", f"/v1/jobs/{job['id']}/events").headers["Connection"] == "close"
    assert api.get(f"/v1/jobs/{job['id']}").json() == job


def test_bad_input_gets_an_error_and_no_stream(api):
    assert "?seconds" in faults_of(api.post("/v1/jobs?seconds=0", json=point(), headers=STREAM))
