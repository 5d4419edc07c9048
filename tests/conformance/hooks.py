"""Helps Schemathesis to write requests that get past the daemon's first checks."""

import json
import operator
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import schemathesis
from hypothesis import strategies

Json = dict[str, Any]

EXAMPLES = [
    json.loads(path.read_text())
    for path in sorted(Path(__file__).parents[2].glob("api/examples/*.json"))
]

# An id that exists in each collection, and the fields of a body that hold one.
IDS: dict[str, str] = json.loads(os.environ["CONFORMANCE_IDS"])
ID_FIELDS = {"problem_id": "problems", "job": "jobs", "replaces": "jobs"}

STILL = {"states": [[0.9, 0.5]], "controls": [], "durations": []}
SOUND_BODIES: dict[str, Json] = {
    "/v1/check": {"problem_id": IDS["problems"], "trajectory": STILL},
    "/v1/clearance": {"problem_id": IDS["problems"], "states": [[0.5, 0.5]]},
    "/v1/kinematics": {
        "problem": next(each for each in EXAMPLES if each["name"] == "iiwa-wall"),
        "states": [[0] * 7],
    },
}


@schemathesis.hook
def before_load_schema(_: schemathesis.HookContext, document: Json) -> None:
    """It cannot generate from `unevaluatedProperties`, so this lists the allowed names instead."""
    schemas = document["components"]["schemas"]
    for schema in list(objects_in(schemas)):
        if schema.pop("unevaluatedProperties", True) is False:
            schema["propertyNames"] = {"enum": sorted(set(property_names(schema, schemas)))}


@schemathesis.hook
def flatmap_body(_: schemathesis.HookContext, body: Any) -> strategies.SearchStrategy[Any]:
    """A random problem hardly ever makes sense. So most give way to one that does."""
    if is_problem(body):
        return blends_of(body)
    if isinstance(body, dict) and is_problem(body.get("problem")):
        return blends_of(body["problem"]).map(lambda problem: body | {"problem": problem})
    return strategies.just(body)


@schemathesis.hook
def flatmap_case(
    _: schemathesis.HookContext, case: "schemathesis.Case[Any]"
) -> strategies.SearchStrategy["schemathesis.Case[Any]"]:
    """A random id names nothing, and a random state fits no robot. So most give way too."""

    def aim(odds: int) -> "schemathesis.Case[Any]":
        if odds == 2 or case.method.upper() not in ("GET", "POST"):
            return case
        for collection, name in re.findall(r"(\w+)/{(\w+)}", case.path):
            if collection in IDS:
                case.path_parameters[name] = IDS[collection]
        if isinstance(case.body, dict):
            case.body |= {name: IDS[kind] for name, kind in ID_FIELDS.items() if name in case.body}
            if odds == 0 and case.path in SOUND_BODIES:
                case.body = SOUND_BODIES[case.path]
        return case

    return strategies.integers(0, 2).map(aim)


@schemathesis.hook
def before_call(_: schemathesis.HookContext, case: "schemathesis.Case[Any]", __: Json) -> None:
    """It learns ids from replies, and must not delete the test's own."""
    if case.method.upper() == "DELETE" and case.path_parameters.get("id") in IDS.values():
        case.path_parameters["id"] = "0" * 32


def is_problem(value: Any) -> bool:
    return isinstance(value, dict) and bool(value.keys() & {"system", "robots"})


def blends_of(problem: Json) -> strategies.SearchStrategy[Json]:
    """An example, an example with one member of the problem, or the problem itself."""
    examples = strategies.sampled_from(EXAMPLES)
    members = strategies.sampled_from([{name: value} for name, value in problem.items()])
    return examples | strategies.builds(operator.or_, examples, members) | strategies.just(problem)


def objects_in(node: Any) -> Iterator[Json]:
    if isinstance(node, dict):
        yield node
    if isinstance(node, dict | list):
        for member in node.values() if isinstance(node, dict) else node:
            yield from objects_in(member)


def property_names(schema: Json, schemas: Json) -> Iterator[str]:
    yield from schema.get("properties", {})
    if "$ref" in schema:
        yield from property_names(schemas[schema["$ref"].split("/")[-1]], schemas)
    for branch in schema.get("oneOf", []) + schema.get("anyOf", []):
        yield from property_names(branch, schemas)
