"""Parsing JSON strictly, and laying it out for people to read."""

import json
import re
from collections import Counter
from typing import Any

from .. import limits
from ..errors import InputError, located, shown

_TOO_DEEP = f"lists and objects are nested deeper than the limit of {limits.NESTING}"


class SpeltNumber(float):
    """A number that Python would spell otherwise, such as 1.10. As an id, it stands for its spelling."""

    def __init__(self, spelling: str) -> None:
        self._spelling = spelling

    def __str__(self) -> str:
        return self._spelling


def parse_json(text: str, source: str) -> Any:
    with located(source):
        try:
            data = json.loads(text, object_pairs_hook=_object, parse_float=_float, parse_int=_integer)
        except json.JSONDecodeError as error:
            raise InputError(f"line {error.lineno}, column {error.colno}: {_cause(error)}") from error
        except RecursionError:
            raise InputError(_TOO_DEEP) from None
        _refuse_depth(data)
        if re.search(r"\\u[dD][89a-fA-F]", text) and re.search(
            "[\ud800-\udfff]", json.dumps(data, ensure_ascii=False)
        ):
            raise InputError("a \\u escape gives only half of a character")
    return data


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        owner = f"the object with the id {shown(fields['id'])}" if "id" in fields else "one object"
        raise InputError(f"the field {shown(key)} appears more than once in {owner}")
    return fields


def _float(spelling: str) -> float:
    number = float(spelling)
    return number if repr(number) == spelling else SpeltNumber(spelling)


def _integer(spelling: str) -> int | float:
    return int(spelling) if len(spelling) < 300 else SpeltNumber(spelling)


def _cause(error: json.JSONDecodeError) -> str:
    rest = error.doc[error.pos :].strip()
    unclosed = not error.doc.rstrip().endswith(("}", "]")) and "\n" not in rest
    if not rest or (unclosed and error.pos > 0 and error.msg != "Extra data"):
        return "the JSON ends too early; the file may be cut off"
    if rest[0] in ",}]" and re.search(r",\s*[}\]]", error.doc[max(error.pos - 200, 0) : error.pos + 200]):
        return "JSON allows no comma before a closing bracket"
    return f"not valid JSON at {shown(rest[:20])}: {error.msg.removesuffix(' at')}"


def _refuse_depth(data: Any) -> None:
    level = [data]
    for _ in range(limits.NESTING + 1):
        containers = [value for value in level if isinstance(value, dict | list)]
        level = [item for each in containers for item in (each.values() if isinstance(each, dict) else each)]
    if containers:
        raise InputError(_TOO_DEEP)


def format_json(value: Any, indent: str = "") -> str:
    """JSON with a line for each field of the document and for each record in a list, such as a road."""
    inner = f"{indent} "
    if isinstance(value, list) and value and isinstance(value[0], dict):
        lines = [inner + _one_line(record) for record in value]
        return "[\n" + ",\n".join(lines) + f"\n{indent}]"
    if isinstance(value, dict) and (not indent or "format" in value):
        lines = [f"{inner}{_one_line(str(key))}: {format_json(each, inner)}" for key, each in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    return _one_line(value)


def _one_line(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False)
