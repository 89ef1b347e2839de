"""The files of the node, edge and arc routing problem (NEARP, MCGRP), which read if no node has demand."""

import re

from ..errors import InputError, located, shown
from .contents import Contents, Lines, node, number

_HEADER = {
    "capacity": "capacity",
    "depot node": "depot",
    "#nodes": "nodes",
    "#edges": "edges",
    "#arcs": "arcs",
    "#required e": "required edges",
    "#required a": "required arcs",
}
_SECTION = re.compile(r"(ReN\.|ReE\.|EDGE|ReA\.|ARC)\s+(FROM|DEMAND)", re.I)
_ROW = re.compile(r"(Nr)?[NEA]\d+\s", re.I)


def recognises(lines: Lines) -> bool:
    return any(_SECTION.match(line) for _, line in lines) and any(":" in line for _, line in lines[:3])


def parse(lines: Lines) -> Contents:
    contents, section = Contents(), ""
    for line_number, line in lines:
        with located(f"line {line_number}"):
            if heading := _SECTION.match(line):
                section = heading[1].upper()
            elif section and _ROW.match(line):
                _add_row(contents, section, line)
            elif not section and (keyword := line.partition(":")[0].strip().lower()) in _HEADER:
                contents.header[_HEADER[keyword]] = line.partition(":")[2].strip()
            elif section:
                contents.unused.append(line)
    return contents


def _add_row(contents: Contents, section: str, line: str) -> None:
    if section == "REN.":
        raise InputError(
            "this file puts demand on nodes, as in the general routing problem (NEARP), "
            "and Clearway clears debris only from roads"
        )
    required = section.startswith("RE")
    fields = ("length", "debris", "service") if required else ("length",)
    words = line.split()[1:]
    if len(words) != 2 + len(fields):
        raise InputError(f"expected {2 + len(fields)} numbers after the name, not {shown(line)}")
    figures = dict(zip(fields, map(number, words[2:]), strict=True))
    contents.add({"from": node(words[0]), "to": node(words[1]), **figures}, required, "A" in section)
