"""Pydantic's validation errors, in plain words."""

from collections.abc import Iterator, Mapping
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from ..errors import shown, suggestion

_MOST = 5
_ITEMS = {"roads": "road", "sites": "site", "nodes": "node", "stops": "stop"}
_KINDS = {
    "bool_type": "true or false",
    "dict_type": "an object",
    "finite_number": "a finite number",
    "float_parsing": "a number",
    "float_type": "a number",
    "int_from_float": "a whole number",
    "int_parsing": "a whole number",
    "int_type": "a whole number",
    "model_type": "an object",
    "string_type": "text",
    "tuple_type": "a list",
}


def explain(error: ValidationError, model: type[BaseModel], data: Mapping[str, Any]) -> str:
    """What is wrong with `data`, and where. Unknown fields come first, as they explain missing ones."""
    faults = sorted(error.errors(include_url=False), key=lambda fault: fault["type"] != "extra_forbidden")
    # A list whose items all failed is also reported as too short.
    faults = [fault for fault in faults if fault["type"] != "too_short" or not fault["input"]] or faults
    lines = [": ".join([*_place(fault, data), _cause(fault, model)]) for fault in faults[:_MOST]]
    if len(faults) > _MOST:
        lines.append(f"and {len(faults) - _MOST:,} more")
    return "\n  ".join(lines)


def _place(fault: Mapping[str, Any], data: Any) -> list[str]:
    """The way to a fault, such as ["road 'AB'", "length"]."""
    steps, words = list(fault["loc"]), [""]
    field = steps.pop() if steps and isinstance(steps[-1], str) else None
    for step in steps:
        data = dict(data) if isinstance(data, BaseModel) else data
        if isinstance(step, int) and isinstance(data, list | tuple) and step < len(data):
            data = data[step]
            words[-1] = _item(words[-1], step, data)
        elif isinstance(data, Mapping) and isinstance(data.get(step), Mapping | list | tuple | BaseModel):
            data = data[step]
            words.append(step)
    if field and fault["type"] not in ("missing", "extra_forbidden"):
        words.append(field)
    return words[1:]


def _item(field: str, index: int, item: Any) -> str:
    label = item.get("id", item.get("node")) if isinstance(item, Mapping) else None
    if field not in _ITEMS:
        return f"{field}, item {index + 1}"
    return f"{_ITEMS[field]} {shown(str(label)) if isinstance(label, str | int | float) else index + 1}"


def _cause(fault: Mapping[str, Any], model: type[BaseModel]) -> str:
    kind, context, found = fault["type"], fault.get("ctx", {}), fault["input"]
    match kind:
        case "extra_forbidden":
            name, known = fault["loc"][-1], _fields(model, fault["loc"][:-1])
            hint = suggestion(str(name), known) or f"; the fields are {', '.join(known)}"
            return f"unknown field {shown(name)}{hint}"
        case "missing":
            last = fault["loc"][-1]
            return f"the field {last!r} is missing" if isinstance(last, str) else "a value is missing"
        case "value_error":
            return str(context["error"])
        case "string_too_short" | "too_short":
            return "must not be empty"
        case "greater_than_equal" if context["ge"] == 0:
            return f"must not be negative, but is {shown(found)}"
        case "greater_than_equal":
            wanted = f"at least {context['ge']:g}"
        case "greater_than":
            wanted = f"above {context['gt']:g}"
        case "literal_error":
            wanted = context["expected"]
        case _ if kind in _KINDS:
            wanted = _KINDS[kind]
        case _:
            return str(fault["msg"])
    return f"must be {wanted}, not {_as_written(found)}"


def _as_written(value: Any) -> str:
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    return f"the text {shown(value)}" if isinstance(value, str) else shown(value)


def _fields(model: type[BaseModel], steps: tuple[int | str, ...]) -> list[str]:
    """The names that a file may use in the object that `steps` lead to."""
    models = [model]
    for step in steps:
        kinds = [
            each.model_fields[step].annotation
            for each in models
            if isinstance(step, str) and step in each.model_fields
        ]
        models = [inner for kind in kinds for inner in _models_in(kind)] or models
    return list(
        dict.fromkeys(field.alias or name for each in models for name, field in each.model_fields.items())
    )


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if get_args(annotation):
        for argument in get_args(annotation):
            yield from _models_in(argument)
    elif isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
