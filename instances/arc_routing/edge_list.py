"""Files of numbers only: nodes; edges; a line for each edge; vehicles; capacity; two bounds, never read."""

from ..errors import InputError, counted, located, shown
from .contents import Contents, Lines, bare_edge, whole


def recognises(lines: Lines) -> bool:
    return len(lines) > 1 and all(line.isdecimal() for _, line in lines[:2])


def parse(lines: Lines) -> Contents:
    contents = Contents({"nodes": lines[0][1], "edges": lines[1][1], "depot": "0"})
    tail: list[str] = []
    for line_number, line in lines[2:]:
        with located(f"line {line_number}"):
            if len(line.split()) == 1:
                tail.append(line)
            elif tail:
                raise InputError(f"an edge follows the lone number {shown(tail[-1])}")
            else:
                contents.add(bare_edge(line.split()))
    if len(tail) in (2, 4):
        contents.header["capacity"] = tail[1]
    elif whole(lines[1][1]) <= len(contents.roads):
        raise InputError(
            f"the edges are followed by {counted(len(tail), 'number')}, and not by the vehicles, "
            "the capacity and two bounds; the file may be cut off"
        )
    return contents
