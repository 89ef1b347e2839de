"""The pages' templates, styles and scripts. A template escapes every value, so users' text stays text."""

from importlib.resources import files
from typing import Any

import jinja2

from . import captions


def asset(name: str) -> str:
    return (files(__package__) / "assets" / name).read_text(encoding="utf-8")


def render(template: str, **values: Any) -> str:
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    environment.filters["amount"] = captions.amount
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    return environment.from_string(asset(template)).render(**values)
