"""A file gives the same result however an editor or a library saved it."""

import codecs
import json
import re
import textwrap

import pytest
import yaml
from arm_samples import CRANE, crane
from harness import WAIT, body_of
from samples import outcome

AS_YAML = """\
name: Zürich 🤖
system: {type: single_integrator, step: 0.05}
world:
  min: [0, 0]
  max: [1, 1]
  obstacles:
    - {type: box, center: [0.5, 0.25], size: [0.1, 0.3]}
    - {type: box, center: [0.5, 0.75], size: [0.1, 0.3]}
start: [0.1, 0.5]
goal: {state: [0.9, 0.5], tolerance: 0.05}
"""

PROBLEM = {
    "name": "Zürich 🤖",
    "system": {"type": "single_integrator", "step": 0.05},
    "world": {
        "min": [0, 0],
        "max": [1, 1],
        "obstacles": [
            {"type": "box", "center": [0.5, y], "size": [0.1, 0.3]} for y in (0.25, 0.75)
        ],
    },
    "start": [0.1, 0.5],
    "goal": {"state": [0.9, 0.5], "tolerance": 0.05},
}
AS_JSON = json.dumps(PROBLEM, indent=2, ensure_ascii=False)

SAVED = {
    "utf-8": lambda text: text.encode(),
    "utf-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "utf-16-le": lambda text: text.encode("utf-16-le"),
    "utf-16-be": lambda text: text.encode("utf-16-be"),
    "utf-16-le with a mark": lambda text: codecs.BOM_UTF16_LE + text.encode("utf-16-le"),
    "utf-16-be with a mark": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "blank lines": lambda text: f"\n\n{text}\n\n  \n".encode(),
    "trailing spaces": lambda text: text.replace("\n", "  \n").encode(),
    "1.0 for 1": lambda text: re.sub(r"(?<![\d.])([01])(?![\d.])", r"\1.0", text).encode(),
    "exponents": lambda text: text.replace("0.05", "5E-2").encode(),
}

WRITTEN = {
    "escapes": json.dumps(PROBLEM),
    "tabs and sorted keys": json.dumps(PROBLEM, indent="\t", sort_keys=True),
    "nulls": json.dumps(PROBLEM | {"cost": None, "description": None}),
    "document marks": f"%YAML 1.1\n---\n{AS_YAML}...\n",
    "a stray separator": f"{AS_YAML}---\n",
    "comments": "# A problem\n" + AS_YAML.replace("\n", " # note\n"),
    "short numbers": AS_YAML.replace("0.", ".").replace("[1, 1]", "[1., +1,]"),
    "quotes": AS_YAML.replace("box", "'box'").replace("start", '"start"'),
    "anchors": AS_YAML.replace("size: [0.1, 0.3]", "size: &s  [0.1, 0.3]", 1).replace(
        "size: [0.1, 0.3]", "size: *s"
    ),
    "merge keys": AS_YAML.replace("- {", "- &first {", 1).replace(
        "- {type: box, center: [0.5, 0.75], size: [0.1, 0.3]}",
        "- {<<: *first, center: [0.5, 0.75]}",
    ),
    "flow style": re.sub(r'"(\w+)":', r"\1:", AS_JSON),
}


def result_of(api, body, headers=None):
    path = "/v1/jobs?iterations=100&workers=1&seed=7"
    job = body_of(api.post(path, content=body, headers=WAIT | (headers or {})), 200)
    return job["name"], outcome(job)


@pytest.fixture(scope="module")
def clean(api):
    name, result = result_of(api, AS_JSON)
    assert name == PROBLEM["name"]
    assert result["best"]
    return name, result


@pytest.mark.parametrize("variant", SAVED)
@pytest.mark.parametrize("text", [AS_JSON, AS_YAML], ids=["json", "yaml"])
def test_however_it_was_saved(api, clean, text, variant):
    assert result_of(api, SAVED[variant](text)) == clean


@pytest.mark.parametrize("variant", WRITTEN)
def test_however_it_was_written(api, clean, variant):
    assert result_of(api, WRITTEN[variant]) == clean


@pytest.mark.parametrize(
    "content_type", ["application/json", "application/x-www-form-urlencoded", "text/plain"]
)
def test_whatever_its_content_type(api, clean, content_type):
    assert result_of(api, AS_YAML, {"Content-Type": content_type}) == clean


def test_in_chunks_that_split_its_characters(api, clean):
    assert result_of(api, (bytes([byte]) for byte in AS_YAML.encode())) == clean


def test_whole_numbers_may_have_a_point(api):
    job = {"problem": PROBLEM, "budget": {"iterations": 1e2}, "workers": 1.0, "seed": 7.0}
    ended = api.plan(job | {"planner": {"candidates": 8.0}})
    assert (ended["stats"]["iterations"], ended["seed"]) == (100, 7)
    assert ended["planner"]["candidates"] == 8


# ---- The other kinds of body ----

STRAIGHT = {"states": [[0.1, 0.5], [0.15, 0.5]], "actions": [[1, 0]]}
DYNOBENCH = {
    "environment": {"min": [0, 0], "max": [4, 2], "obstacles": PROBLEM["world"]["obstacles"]},
    "robots": [{"type": "unicycle1_v0", "start": [1.5, 1, 0], "goal": [3.5, 1, 0]}],
}
BODIES = {
    "a stored problem": ("/v1/problems", PROBLEM),
    "a Dynobench problem": ("/v1/problems", DYNOBENCH),
    "a check": ("/v1/check", {"problem": PROBLEM, "trajectory": STRAIGHT}),
    "clearances": ("/v1/clearance", {"problem": PROBLEM, "states": [[0.2, 0.3]]}),
    "kinematics": ("/v1/kinematics", {"problem": crane(), "states": [[0.3, 0.2, 0.1]]}),
}


def answer_to(api, path, body):
    reply = api.post(path, content=body)
    if path != "/v1/problems":
        return body_of(reply, 200)
    stored = f"{path}/{body_of(reply, 201)['id']}"
    problem = api.get(stored).json()["problem"]
    api.delete(stored)
    return problem


def as_windows_saves(text):
    """With a mark, CRLF and blank lines at the end, in each encoding."""
    text = f"\ufeff{text}\n\n\n".replace("\n", "\r\n")
    return [text.encode(encoding) for encoding in ("utf-8", "utf-16-le", "utf-16-be")]


@pytest.mark.parametrize("kind", BODIES)
def test_any_kind_of_body_may_come_from_windows(api, kind):
    path, document = BODIES[kind]
    expected = answer_to(api, path, json.dumps(document))
    for text in (json.dumps(document, indent=2), yaml.safe_dump(document)):
        for body in as_windows_saves(text):
            assert answer_to(api, path, body) == expected


def test_so_may_a_urdf_that_is_pasted_into_yaml(api):
    path, document = BODIES["kinematics"]
    block = "urdf: |\n" + textwrap.indent(CRANE, " " * 6)
    text = yaml.safe_dump(document | {"problem": crane(urdf="HERE")}).replace("urdf: HERE", block)
    for body in as_windows_saves(text):
        assert answer_to(api, path, body) == answer_to(api, path, json.dumps(document))


@pytest.mark.parametrize(
    ("slipped", "words"),
    [
        ("// a note\n{%s}", "comments"),
        ("{/* a note */ %s}", "comments"),
        ("{%s # a note\n}", "comments"),
        ("{%s}\n// a note", "comments"),
        ("{%s,\r\n}", "trailing comma"),
    ],
)
def test_a_slip_in_json_is_named_in_any_kind_of_body(api, slipped, words):
    for path, document in BODIES.values():
        reply = api.post(path, content=slipped % json.dumps(document)[1:-1])
        assert words in body_of(reply, 400)["detail"]
