"""Reading an instance from a file of any supported format, or from a bundled example."""

import re
from pathlib import Path

from clearway.instances.files import PathLike, parse_json, read_text
from clearway.instances.problem import Instance

EXAMPLES = Path(__file__).parent / "examples"


def read(path: PathLike) -> Instance:
    """The instance in a file, or the bundled example of that name."""
    file = Path(path)
    if not file.exists() and (EXAMPLES / f"{path}.json").exists():
        file = EXAMPLES / f"{path}.json"
    text = read_text(file)
    data = parse_json(text, str(path)) if text.lstrip().startswith("{") else _carplib(text)
    return Instance.from_dict({"name": file.stem, **data}, str(path))


def _carplib(text: str) -> dict[str, object]:
    header = dict(re.findall(r"(\w+) *: *(\S+)", text))
    edges = re.findall(r"\( *(\d+), *(\d+)\) +coste +(\d+)(?: +demanda +(\d+))?", text)
    return {
        "format": Instance.FORMAT,
        "depot": header["DEPOSITO"],
        "fleet": {"capacity": float(header["CAPACIDAD"])},
        "roads": [{"from": u, "to": v, "length": float(c), "debris": float(d or 0)} for u, v, c, d in edges],
    }
