"""Holds the daemon's replies against api/openapi.yaml."""

import json
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import httpx
import yaml
from jsonschema_rs import Draft202012Validator

REPOSITORY = Path(__file__).resolve().parents[2]
SPECIFICATION = yaml.load((REPOSITORY / "api/openapi.yaml").read_text(), yaml.CSafeLoader)
EVENT_SCHEMAS = {"status": "StatusEvent", "improvement": "Improvement", "done": "Job"}


@dataclass
class Event:
    id: int
    type: str
    data: Any


def resolve(node: dict[str, Any]) -> dict[str, Any]:
    """What a reference points to, or the node itself if it is none."""
    if "$ref" not in node:
        return node
    _, _, kind, name = node["$ref"].split("/")
    target: dict[str, Any] = SPECIFICATION["components"][kind][name]
    return target


def inline(schema: Any) -> Any:
    """The schema with its references written out, which validates many times faster."""
    if isinstance(schema, list):
        return [inline(item) for item in schema]
    if not isinstance(schema, dict):
        return schema
    own = {key: inline(value) for key, value in schema.items() if key != "$ref"}
    if "$ref" not in schema:
        return own
    target = inline(resolve(schema))
    return {**own, "allOf": [target]} if own.keys() - {"description", "default"} else target


def applicable(schema: dict[str, Any]) -> Iterator[dict[str, Any]]:
    yield schema
    for branch in schema.get("allOf", []) + schema.get("anyOf", []) + schema.get("oneOf", []):
        yield from applicable(branch)


def assert_documented(value: Any, schemas: list[dict[str, Any]], where: str = "") -> None:
    """The specification leaves replies open to new fields. Still, it must name all of today's."""
    parts = [part for schema in schemas for part in applicable(schema)]
    if isinstance(value, list) and value and isinstance(value[0], dict):
        assert_documented(value[0], [part["items"] for part in parts if "items" in part], where)
    elif isinstance(value, dict):
        for key, member in value.items():
            found = [p.get("properties", {}).get(key, p.get("additionalProperties")) for p in parts]
            assert any(found), f"{where}/{key} is not in the specification"
            if True not in found:
                assert_documented(member, [each for each in found if each], f"{where}/{key}")


VALIDATORS: dict[str, tuple[dict[str, Any], Draft202012Validator]] = {}


def validate(value: Any, schema: dict[str, Any] | str) -> None:
    """`schema` may be the name of one."""
    key = str(schema)
    if key not in VALIDATORS:
        named = {"$ref": f"#/components/schemas/{schema}"} if isinstance(schema, str) else schema
        whole = inline(named)
        VALIDATORS[key] = whole, Draft202012Validator(whole)
    whole, validator = VALIDATORS[key]
    validator.validate(json.loads(json.dumps(value)))  # which makes NumPy's floats plain
    assert_documented(value, [whole])


def parse_events(lines: Iterable[str]) -> Iterator[Event]:
    """The events of a stream, each one validated."""
    fields: dict[str, str] = {}
    for line in lines:
        if line and not line.startswith(":"):
            name, value = line.split(": ", 1)
            fields[name] = value
        elif not line and fields:
            event = Event(int(fields["id"]), fields["event"], json.loads(fields["data"]))
            validate(event.data, EVENT_SCHEMAS[event.type])
            yield event
            fields = {}
    assert not fields, "the stream ended inside an event"


def documented_responses(request: httpx.Request) -> dict[str, Any]:
    for template, operations in SPECIFICATION["paths"].items():
        if re.fullmatch(re.sub(r"{\w+}", "[^/]+", template) + "/?", request.url.path):
            operation = operations.get(request.method.lower().replace("head", "get"))
            if not operation:
                return {"405": {"$ref": "#/components/responses/NotFound"}}
            responses: dict[str, Any] = operation["responses"]
            return responses
    return {"404": {"$ref": "#/components/responses/NotFound"}}


def check_headers(reply: httpx.Response) -> dict[str, Any] | None:
    """Checks all but the body, and returns the body's schema if there should be one."""
    responses = documented_responses(reply.request)
    assert str(reply.status_code) in responses, f"{reply.status_code} is not documented"
    response = resolve(responses[str(reply.status_code)])
    for name, header in response.get("headers", {}).items():
        assert name in reply.headers or not resolve(header).get("required"), f"no {name} header"
    if "content" not in response or reply.request.method == "HEAD":
        return None
    schema: dict[str, Any] = response["content"][media_type(reply)]["schema"]
    return schema


def media_type(reply: httpx.Response) -> str:
    return str(reply.headers["Content-Type"]).split(";")[0]


def check_reply(reply: httpx.Response) -> None:
    schema = check_headers(reply)
    if schema is None:
        assert reply.content == b""
        return
    text = reply.content.decode()  # strictly, unlike `reply.text`
    match media_type(reply):
        case "application/json":
            validate(json.loads(text), schema)
        case "application/problem+json":
            validate(json.loads(text), schema)
            assert reply.json()["status"] == reply.status_code
        case "application/yaml":
            validate(yaml.safe_load(text), schema)
        case "image/svg+xml":
            ElementTree.fromstring(text)
        case "text/event-stream":
            assert list(parse_events(text.split("\n")))[-1].type == "done"
