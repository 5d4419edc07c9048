"""Bad input gets an error that says what to change, and the daemon serves on."""

import json

import pytest
from harness import WAIT, body_of, faults_of
from samples import box, changed, point, pointers_in, seeded, sphere, unicycle

# ---- What does not parse ----


@pytest.mark.parametrize(
    ("body", "line", "column", "words"),
    [
        (b"", 1, 1, "empty"),
        (b"problem.json", 1, 1, "--data-binary @FILE"),
        (b'{\n  "start": [1 2]\n}', 2, 15, "invalid JSON"),
        (b'{"start": [1, 2', 1, 15, "invalid JSON"),
        (b'{"seed": 1,\n "seed": 2}', 2, 7, "duplicate"),
        (b'{"start": [1, 2,]}', 1, 16, "trailing comma"),
        (b'{\n// the start\n"start": [1]}', 2, 1, "comments"),
        (b"{'start': [1]}", 1, 2, "double quotes"),
        (b'{"start": [NaN]}', 1, 12, "finite"),
        (b'{"start": [1e999]}', 1, 16, "overflow"),
        (b'{"name": "a\\u0000"}', 1, 18, "\\u0000"),
        (b'{"urdf": "<\\u0000r\\u0000"}', 1, 25, "UTF-16"),
        (b'urdf: "<\\0r\\0"\n', 1, 7, "UTF-16"),
        (b'\n<?xml version="1.0"?>\n<robot name="a: b"/>', 2, 1, "system.urdf"),
        (b'{"name": "caf\xe9"}', 1, 14, "UTF-8"),
        (b'{"seed": 1} {"seed": 2}', 1, 13, "invalid JSON"),
        ('{"seed": 1}'.encode("utf-32"), 1, 1, "UTF-32"),
        (b"seed: 1\nseed: 2\n", 2, 1, "duplicate"),
        (b"world:\n\tmin: [0]\n", 2, 1, "tabs"),
        ("world:\u00a0\n  min: [0]\n".encode(), 2, 6, "no-break space"),
        (b"```yaml\nseed: 1\n```\n", 1, 1, "```"),
        (b"start: [.nan]\n", 1, 9, "finite"),
        (b"start: *nowhere\n", 1, 8, "anchor"),
        (b"start: &loop [*loop]\n", 1, 15, "anchor"),
        (b"seed: 1\n---\nseed: 2\n", 2, 1, "second YAML document"),
        (b"environment:  min: [0, 0]  max: [6, 6]", 1, 18, "--data-binary"),
    ],
)
def test_a_body_that_does_not_parse_gets_its_line_and_column(api, body, line, column, words):
    error = body_of(api.post("/v1/jobs", content=body), 400)
    assert (error["line"], error["column"]) == (line, column)
    assert words in error["detail"]


# ---- What makes no sense ----


REWARDS = {"type": "reward_field", "regions": [box([0.5, 0.5], [1, 0.2], reward=0.9)]}
JOB = seeded(point(box([0.5, 0.2], [0.1, 0.1]), sphere([0.5, 0.8], 0.1), cost=REWARDS))


@pytest.mark.parametrize(
    ("pointer", "value", "words"),
    [
        ("/budjet", {}, 'did you mean "budget"'),
        ("/problem/system/stpe", 1, 'did you mean "step"'),
        ("/budget/second", 1, 'did you mean "seconds"'),
        ("/budget", {}, "at least one limit"),
        ("/budget/seconds", 0, "greater than 0"),
        ("/budget/iterations", 0, "from 1"),
        ("/budget/iterations", 1.5, "whole number"),
        ("/budget/target_cost", -1, "negative"),
        ("/seed", 2**53, "9007199254740991"),
        ("/seed", "7", "must be a number"),
        ("/workers", 0, "from 1"),
        ("/memory_mb", 10**6, "1 to 1024"),
        ("/start", [0, 0], "problem_id"),
        ("/planner/algorithm", "mab_rrt", 'did you mean "mab-rrt"'),
        ("/planner/bandit", "greedy", "kf-manb, ucb1, thompson"),
        ("/planner/arms/clusters", False, 'did you mean "cluster"'),
        ("/planner/arms/goal", 0, "true or false"),
        ("/reuse_clusters", "yes", "true or false"),
        ("/planner/candidate", 5, 'did you mean "candidates"'),
        ("/planner/candidates", 0, "1 to 10000"),
        ("/planner/goal_bias", 2, "0 to 1"),
        ("/planner/min_cluster_size", [2, 3, 4], "[low, high]"),
        ("/problem", None, "required"),
        ("/problem", [], "object"),
        ("/problem/name", "n" * 201, "200"),
        ("/problem/system", "single_integrator", "object"),
        ("/problem/system/type", "unicycle1", 'did you mean "unicycle1_v0"'),
        ("/problem/system/step", 0, "greater than 0"),
        ("/problem/system/parameters/mass", 1, "unknown"),
        ("/problem/start", [0] * 33, "32"),
        ("/problem/start/1", None, "null"),
        ("/problem/goal", {}, "either"),
        ("/problem/goal/state", [0.9], "2"),
        ("/problem/goal/tolerance", 0, "greater than 0"),
        ("/problem/world/max/0", -1, "above"),
        ("/problem/world/obstacles/0/centre", [0, 0], 'did you mean "center"'),
        ("/problem/world/obstacles/0/size/1", -1, "-1"),
        ("/problem/world/obstacles/0/type", "cone", "box, sphere"),
        ("/problem/world/obstacles/1/radius", None, "null"),
        ("/problem/cost/type", "time", "duration"),
        ("/problem/cost/regions/0/reward", 1.5, "0 to 1"),
    ],
)
def test_a_senseless_field_is_named(api, pointer, value, words):
    faults = faults_of(api.post("/v1/jobs", json=changed(JOB, pointer, value)))
    assert list(faults) == [pointer]
    assert words in faults[pointer]


def test_one_reply_names_every_fault(api):
    job = seeded(point(start="here", colour="red"), workers=-1)
    faults = faults_of(api.post("/v1/jobs?seconds=soon", json=job))
    assert faults.keys() == {"/problem/start", "/problem/colour", "/workers", "?seconds"}


def test_a_pointer_escapes_its_keys(api):
    assert list(faults_of(api.post("/v1/jobs", json=point(**{"a/b~c": 1})))) == ["/a~1b~0c"]


def test_a_list_is_no_job(api):
    assert "object" in faults_of(api.post("/v1/jobs", json=[point()]))[""]


@pytest.mark.parametrize(
    ("query", "option", "words"),
    [
        ("second=1", "second", 'did you mean "seconds"'),
        ("seconds=1s", "seconds", "must be a number"),
        ("seconds=nan", "seconds", "must be a number"),
        ("seconds", "seconds", "must be a number"),
        ("seed=1&seed=2", "seed", "twice"),
        ("goal_tolerance=-1", "goal_tolerance", "greater than 0"),
        ("algorithm=rrt*", "algorithm", "unknown algorithm"),
        ("%FF%0D%0A=1", "\ufffd\r\n", "unknown option"),
    ],
)
def test_a_senseless_option_is_named(api, query, option, words):
    assert words in faults_of(api.post(f"/v1/jobs?{query}", json=point()))[f"?{option}"]


@pytest.mark.parametrize("value", [None, "x", [], {}, [[1]], 0, -1, 1e-300, 1e308], ids=json.dumps)
def test_no_value_in_any_field_gets_past_the_contract(api, value):
    driving = unicycle(
        box([2, 0.3], [0.2, 0.2], orientation=0.3),
        system={"type": "unicycle1_v0", "step": 0.1, "parameters": {"max_vel": 1, "size": [1, 1]}},
    )
    for problem in (JOB["problem"], driving):
        for pointer in pointers_in(problem):
            body = changed(problem, pointer, value)
            reply = api.post("/v1/jobs?iterations=5&workers=1", json=body, headers=WAIT)
            assert reply.status_code in (200, 422), pointer
            if reply.status_code == 200:
                assert reply.json()["status"] == "finished", pointer
                assert api.get(reply.headers["Location"] + "/plot.svg").status_code == 200


# ---- Paths and methods ----


@pytest.mark.parametrize(
    "path",
    ["/v2/jobs", "/v1/jobs/0123", "/v1/jobs//events", "/v1/examples/%FF", "/v1/jobs/" + "f" * 999],
)
def test_what_is_not_there_is_404(api, path):
    assert api.get(path).status_code == 404


def test_a_wrong_method_is_told_the_right_ones(api):
    reply = api.request("PUT", "/v1/jobs", json=point())
    assert (reply.status_code, reply.headers["Allow"]) == (405, "POST, GET")


def test_head_and_a_trailing_slash_work(api):
    assert api.request("HEAD", "/healthz").status_code == 200
    assert api.get("/v1/examples/").json() == api.get("/v1/examples").json()
