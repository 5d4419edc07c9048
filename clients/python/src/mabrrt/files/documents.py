"""JSON and YAML, read as the daemon reads them."""

import json
import math
import re
import unicodedata
from typing import TYPE_CHECKING, Any

import yaml

from ..aliases import Json
from ..errors import Fault, InvalidInput

if TYPE_CHECKING:
    _SafeLoader = yaml.SafeLoader
else:
    _SafeLoader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)

_TAG = "tag:yaml.org,2002:"
_MOST_REPEATS = 1_000_000  # values that aliases add to those that are written


class _Loader(_SafeLoader):
    """YAML 1.2's core schema. To PyYAML's own, 1e-3 is a string, 010 is 8, and `on` is true."""

    yaml_implicit_resolvers = {}  # noqa: RUF012

    def construct_document(self, node: yaml.Node) -> Any:
        if _count_values(node, {}) > node.end_mark.index + _MOST_REPEATS:
            problem = f"its aliases expand to more than {_MOST_REPEATS:,} values"
            raise yaml.MarkedYAMLError(problem=problem)
        return super().construct_document(node)


def _count_values(node: yaml.Node, counts: dict[yaml.Node, float]) -> float:
    """With aliases expanded. It checks the keys too, before merges have added to them."""
    if isinstance(node, yaml.ScalarNode):
        return 1
    if node not in counts:
        counts[node] = math.inf  # if it holds itself
        children = _values_of(node) if isinstance(node, yaml.MappingNode) else node.value
        counts[node] = 1 + sum(_count_values(child, counts) for child in children)
    return counts[node]


def _values_of(node: yaml.MappingNode) -> list[yaml.Node]:
    values: dict[str, yaml.Node] = {}
    for key, value in node.value:
        if not isinstance(key, yaml.ScalarNode) or key.value in values:
            problem = "this key comes twice, or is not a name"
            raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
        values[key.value] = value
    return list(values.values())


for _type, _pattern in {
    "null": r"null|~|",
    "bool": r"true|false",
    "int": r"[-+]?\d{1,18}",
    "float": r"[-+]?((\d+\.?\d*|\.\d+)(e[-+]?\d+)?|\.inf)|\.nan",
    "merge": r"<<",
}.items():
    _Loader.add_implicit_resolver(_TAG + _type, re.compile(rf"({_pattern})\Z", re.I | re.A), None)
_Loader.add_constructor(_TAG + "int", lambda _, node: int(node.value))


def parse_document(text: str) -> Json:
    document = _parse_json(text) if text.lstrip().startswith(("{", "/")) else _parse_yaml(text)
    if not isinstance(document, dict):
        found = "is empty" if document is None else "holds no fields"
        raise InvalidInput(f"the file {found}; it should be a JSON object or a YAML mapping")
    return document


def _parse_json(text: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_without_duplicates, parse_int=_whole_number)
    except RecursionError:
        raise InvalidInput("the document is nested too deeply") from None
    except json.JSONDecodeError as error:
        if re.match(r"\s*\{\s*[A-Za-z_']", text):  # YAML's braces, whose keys need no quotes
            return _parse_yaml(text)
        raise InvalidInput([_json_fault(text, error)]) from None


def _json_fault(text: str, error: json.JSONDecodeError) -> Fault:
    """Python's own words do not name the commonest slips."""
    place, detail = error.pos, error.msg
    before = text[:place].rstrip()
    if text.startswith(("//", "/*", "#"), place):
        detail = "it has no comments; remove this one, or write YAML"
    elif text.startswith(("]", "}"), place) and before.endswith(","):
        place, detail = len(before) - 1, "remove this trailing comma"
    elif "trailing comma" in detail:  # from Python 3.13 on
        detail = "remove this trailing comma"
    elif place < len(text) and not text[place].isascii():
        detail = f"a {unicodedata.name(text[place], 'character').lower()} cannot stand here"
    line, column = text.count("\n", 0, place) + 1, place - text.rfind("\n", 0, place)
    return Fault("", f"invalid JSON: {detail}", line, column)


def _whole_number(digits: str) -> float:
    """As in YAML, one of many digits is a float. Python refuses to read the longest as ints."""
    return int(digits) if len(digits) <= 18 else float(digits)


def _without_duplicates(members: list[tuple[str, Any]]) -> Json:
    document: Json = {}
    for key, value in members:
        if key in document:
            raise InvalidInput(f'the key "{key}" comes twice')
        document[key] = value
    return document


def _parse_yaml(text: str) -> Any:
    try:
        documents = [each for each in yaml.load_all(text, _Loader) if each is not None]
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark
        place = (mark.line + 1, mark.column + 1) if mark else (None, None)
        detail = f"invalid YAML: {error.problem}{_hint(text)}"
        raise InvalidInput([Fault("", detail, *place)]) from None
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        raise InvalidInput(f"invalid YAML: {str(error).splitlines()[0]}") from None
    except (AttributeError, LookupError):  # how PyYAML fails at `!!bool maybe`
        raise InvalidInput("invalid YAML: a value does not fit its !! tag") from None
    if len(documents) > 1:
        raise InvalidInput(f"the file has {len(documents)} YAML documents; keep only one")
    return documents[0] if documents else None


def _hint(text: str) -> str:
    if text.startswith("```"):
        return " (remove the lines with ``` around the document)"
    if "\u00a0" in text:
        return " (the file has a no-break space, which YAML does not take for a space)"
    return " (YAML cannot be indented with tabs)" if "\t" in text else ""
