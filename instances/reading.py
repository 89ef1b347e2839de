"""Reading an instance from a file of any supported format, or from a bundled example."""

import re
from pathlib import Path
from typing import Unpack

from clearway.instances.files import PathLike, parse_json, read_text
from clearway.instances.options import Layout, Options
from clearway.instances.problem import Draft, Instance
from clearway.instances.settings import complete

EXAMPLES = Path(__file__).parent / "examples"


def example_names() -> list[str]:
    return sorted(file.stem for file in EXAMPLES.glob("*.json"))


def read(path: PathLike, **options: Unpack[Options]) -> Instance:
    """The instance in a file, or the bundled example of that name."""
    return complete(read_draft(path, options), options, str(path))


def read_draft(path: PathLike, layout: Layout) -> Draft:
    file = Path(path)
    if not file.exists() and (EXAMPLES / f"{path}.json").exists():
        file = EXAMPLES / f"{path}.json"
    text = read_text(file)
    data = parse_json(text, str(path)) if text.lstrip().startswith("{") else _carplib(text)
    return Instance.from_dict({"name": file.stem, **data}, str(path)).to_dict()


def _carplib(text: str) -> dict[str, object]:
    header = dict(re.findall(r"(\w+) *: *(\S+)", text))
    edges = re.findall(r"\( *(\d+), *(\d+)\) +coste +(\d+)(?: +demanda +(\d+))?", text)
    return {
        "format": Instance.FORMAT,
        "depot": header["DEPOSITO"],
        "fleet": {"capacity": float(header["CAPACIDAD"])},
        "roads": [{"from": u, "to": v, "length": float(c), "debris": float(d or 0)} for u, v, c, d in edges],
    }
