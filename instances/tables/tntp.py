"""The network files of the Transportation Networks collection (TNTP), as a table with a row for each arc."""

import re

from ..errors import InputError, warn
from .sheets import Row, Sheet

_METADATA = re.compile(r"^\s*<([A-Z ]+)>[ \t]*(\S*)", re.M)
_END = "<END OF METADATA>"


def recognises(text: str) -> bool:
    return bool(re.match(r"(\s*~.*\n)*\s*<(NUMBER OF|FIRST THRU|END OF METADATA)", text[:10_000]))


def links(text: str, source: str) -> Sheet:
    """The format fixes the first columns, whatever their headings: two nodes, a capacity and a length."""
    head, end, body = text.partition(_END)
    metadata = dict(_METADATA.findall(head))
    if not end or "NUMBER OF LINKS" not in metadata:
        raise InputError(
            f"{source}: this TNTP file lists no links, or is cut off; give the one named _net.tntp"
        )
    rows: list[Row] = []
    for number, line in enumerate(body.split("\n"), head.count("\n") + 1):
        if words := line.partition("~")[0].replace(";", " ").split():
            if len(words) < 4:
                raise InputError(f"{source}: line {number}: expected two nodes, a capacity and a length")
            rows.append((f"line {number}", [words[0], words[1], words[3], "yes"]))
    if (announced := metadata["NUMBER OF LINKS"]) != str(len(rows)):
        message = f"the header announces {announced} links, but the file has {len(rows)}"
        if announced[:18].isdecimal() and int(announced[:18]) > len(rows):
            raise InputError(f"{source}: {message}; it may be cut off")
        warn(source, message)
    if (first := metadata.get("FIRST THRU NODE", "1")) not in ("0", "1"):
        warn(source, f"the nodes below {first} are zones, and their connectors are read as roads")
    return Sheet([("header", ["from", "to", "length", "directed"]), *rows])
