"""The junctions that a layer's own attributes name."""

import re
from collections import defaultdict
from collections.abc import Iterator

from ..earth import Point, metres_apart
from ..errors import shown, warn
from ..options import Layout
from ..tables.cells import as_text
from ..tables.columns import ROADS, plain
from .ways import Way

_USUAL = (("from", "to"), ("u", "v"), ("source", "target"), ("from_node", "to_node"))
# Other pairs differ in a word for the end. It stands alone, or by a word for a junction as in FNODE_.
_ENDS = (
    "from/to frm/to fr/to f/t start/end begin/end beg/end source/target src/dst src/tgt origin/destination "
    "tail/head u/v i/j a/b 1/2 ref/nref von/nach 始点/終点 起点/終点"
)
_JUNCTION = re.compile(
    r".*(node|junction|vertex|intersection|knoten).*|(nod|nd|tn|v|jnct|jct|int|in|)(id|no|i)?"
)
_SAME_PLACE_METRES = 15


def adopt_stated_ends(ways: list[Way], layout: Layout, source: str) -> bool:
    """Take the nodes from two attributes, if all lines have them and each node lies at one place."""
    stated = [
        {**{str(key).lower(): cell for key, cell in way.attributes.items()}, **way.fields} for way in ways
    ]
    for pair in dict.fromkeys([*_USUAL, *end_pairs({key for each in stated for key in each})]):
        ends = [[as_text(each.get(key)) for key in pair] for each in stated]
        if not any(map(all, ends)):
            continue
        fault = _fault(ends, ways, trusted="from" in ROADS.choices(layout), usual=pair in _USUAL)
        if fault is None:
            for way, nodes in zip(ways, ends, strict=True):
                way.nodes = nodes
            return True
        warn(source, f"{pair[0]!r} and {pair[1]!r} are not used as nodes, as {fault}")
    return False


def end_pairs(headings: set[str]) -> Iterator[tuple[str, str]]:
    """The pairs of headings that look like those of a line's first and last junction."""
    named = {plain(heading): heading for heading in sorted(headings)}
    for name, heading in named.items():
        for first, last in (pair.split("/") for pair in _ENDS.split()):
            after, before = name.removeprefix(first), name.removesuffix(first)
            for rest, partner in ((after, last + after), (before, before + last)):
                if rest != name and partner in named and _JUNCTION.fullmatch(rest):
                    yield heading, named[partner]


def _fault(ends: list[list[str]], ways: list[Way], trusted: bool, usual: bool) -> str | None:
    places: dict[str, Point] = {}
    names: dict[Point, list[str]] = defaultdict(list)
    for nodes, way in zip(ends, ways, strict=True):
        if not all(nodes):
            return f"{way.place} lacks them"
        for end in (0, -1):
            point = way.course[end]
            names[point].append(nodes[end])
            if not trusted and metres_apart(places.setdefault(nodes[end], point), point) > _SAME_PLACE_METRES:
                return f"they disagree with the lines' ends: {shown(nodes[end])} lies at two places"
    # House numbers and distances along a route also come in pairs, but differ where the lines meet.
    meetings = [len(set(each)) < len(each) for each in names.values() if len(each) > 1]
    if not (trusted or usual) and 2 * sum(meetings) < len(meetings):
        return "lines that meet have different values"
    return None
