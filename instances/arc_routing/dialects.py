"""The text formats of the arc-routing benchmarks: with keywords, in Spanish or English, or numbers only."""

import re
from dataclasses import dataclass, field
from typing import Any

from .. import limits
from ..errors import InputError, counted, listed, located, shown, suggestion, warn
from ..problem import Draft

_SPELLINGS = {
    "nodes": "VERTICES NODES",
    "required": "ARISTAS_REQ REQUIRED_EDGES REQ_EDGES",
    "other": "ARISTAS_NOREQ NON_REQUIRED_EDGES NOREQ_EDGES",
    "arcs": "ARCOS_REQ ARCOS_NOREQ REQ_ARCS NOREQ_ARCS REQUIRED_ARCS NON_REQUIRED_ARCS ARCS",
    "capacity": "CAPACIDAD CAPACITY",
    "depot": "DEPOSITO DEPOT",
    "sites": "DUMPING_SITES",
    "required list": "LISTA_ARISTAS_REQ LIST_REQ_EDGES",
    "other list": "LISTA_ARISTAS_NOREQ LIST_NOREQ_EDGES",
    "arc list": "LISTA_ARCOS_REQ LISTA_ARCOS_NOREQ LIST_REQ_ARCS LIST_NOREQ_ARCS",
    # One vehicle makes any number of trips, so the published fleet size is no part of the problem.
    "remark": "NOMBRE NAME COMENTARIO COMMENT VEHICULOS VEHICLES TIPO_COSTES_ARISTAS TYPE_COSTS_EDGES "
    "COSTE_TOTAL_REQ TOTAL_COST_OF_REQUIRED_EDGES TOTAL_COST_REQ",
}
_KEYWORDS = {word: meaning for meaning, words in _SPELLINGS.items() for word in words.split()}
_LABELS = {
    **dict.fromkeys(("coste", "cost", "trav_cost", "trave_cost", "travel_cost"), "length"),
    **dict.fromkeys(("demanda", "demand"), "debris"),
    **dict.fromkeys(("serv_cost", "service_cost"), "service"),
}
_ENTRY = re.compile(r"([A-Za-z][\w -]{0,60})(?::|\t|$)(.*)")
_EDGE = re.compile(r"\(\s*(\d+)\s*,\s*(\d+)\s*\)(.*)|start_node\s+(\d+)[\s,]+end_node\s+(\d+)(.*)", re.I)
_ONE_WAY = "the file has one-way arcs, and Clearway's roads are all two-way"

Lines = list[tuple[int, str]]


@dataclass
class _Contents:
    header: dict[str, str] = field(default_factory=dict)
    roads: list[dict[str, Any]] = field(default_factory=list)
    required: int = 0
    section: str | None = None
    unused: list[str] = field(default_factory=list)


def recognises(text: str) -> bool:
    lines = [line for _, line in _lines(text[:10_000])]
    meanings = {_KEYWORDS.get(_keyword(entry[1])) for line in lines if (entry := _ENTRY.match(line))}
    return bool(meanings & {"required", "required list", "arcs"}) or _is_numeric(lines)


def read_arc_routing(text: str, source: str) -> Draft:
    lines = _lines(text)
    with located(source):
        contents = _numeric(lines) if _is_numeric([line for _, line in lines[:2]]) else _keyworded(lines)
        limits.refuse_above(limits.ROADS, len(contents.roads), "roads")
        _check_counts(contents, source)
        header = contents.header
        for meaning in ("capacity", "depot"):
            if not header.get(meaning):
                raise InputError(f"the {meaning} is not given; the file may be cut off")
        with located("capacity"):
            capacity = _number(header["capacity"])
        with located("depot"):
            depot = str(_whole(header["depot"]))
        with located("dumping sites"):
            sites = [str(_whole(node)) for node in re.findall(r"[^\s,;]+", header.get("sites", ""))]
    if contents.unused:
        warn(source, f"the problem has no place for {listed(contents.unused)}, which is ignored")
    return {
        "depot": depot,
        "fleet": {"capacity": capacity},
        "sites": [{"node": node} for node in dict.fromkeys(sites)],
        "roads": [{"id": str(number), **road} for number, road in enumerate(contents.roads, 1)],
    }


def _lines(text: str) -> Lines:
    stripped = (line.strip() for line in text.replace("\xa0", " ").split("\n"))
    return [(number, line) for number, line in enumerate(stripped, 1) if line and not line.startswith("#")]


def _keyword(spelling: str) -> str:
    return re.sub(r"[ -]+", "_", spelling.strip().upper())


def _is_numeric(lines: list[str]) -> bool:
    return len(lines) > 1 and lines[0].isdecimal() and lines[1].isdecimal()


def _numeric(lines: Lines) -> _Contents:
    """Nodes; edges; a line for each edge; vehicles; capacity; and two bounds, which are never read."""
    contents, tail = _Contents(), []
    for number, line in lines[2:]:
        with located(f"line {number}"):
            if len(line.split()) == 1:
                tail.append(line)
            elif tail:
                raise InputError(f"an edge follows the lone number {shown(tail[-1])}")
            else:
                _add_edge(contents, line)
    contents.header = {"nodes": lines[0][1], "edges": lines[1][1], "depot": "0"}
    if len(tail) in (2, 4):
        contents.header["capacity"] = tail[1]
    elif _whole(lines[1][1]) <= len(contents.roads):
        raise InputError(
            f"the edges are followed by {counted(len(tail), 'number')}, and not by the vehicles, "
            "the capacity and two bounds; the file may be cut off"
        )
    return contents


def _keyworded(lines: Lines) -> _Contents:
    contents = _Contents()
    for number, line in lines:
        with located(f"line {number}"):
            if line[0].isdecimal() or line[0] == "(" or line.lower().startswith("start_node"):
                _add_edge(contents, line)
            elif not re.fullmatch(r"END|EOF|NODES\s+COST\s+DEMAND", line, re.I):
                _add_entry(contents, line)
    return contents


def _add_entry(contents: _Contents, line: str) -> None:
    entry = _ENTRY.match(line)
    if entry is None:
        raise InputError(f"expected an edge or KEYWORD : VALUE, not {shown(line)}")
    keyword, value = _keyword(entry[1]), entry[2].strip(" \t:")
    meaning = _KEYWORDS.get(keyword)
    if meaning is None and not value:
        raise InputError(f"unknown keyword {shown(keyword)}{suggestion(keyword, _KEYWORDS)}")
    if meaning is None:
        if not re.fullmatch(r"[0.,\s]+", value):
            contents.unused.append(f"{keyword} : {value}")
    elif meaning == "arcs":
        if _whole(value):
            raise InputError(f"{keyword} is {value}: {_ONE_WAY}")
    elif meaning.endswith(" list"):
        contents.section = meaning
    elif meaning != "remark" and contents.header.setdefault(meaning, value) != value:
        raise InputError(f"{keyword} is given twice, with different values")


def _add_edge(contents: _Contents, line: str) -> None:
    if contents.section == "arc list":
        raise InputError(_ONE_WAY)
    road = _bare_edge(line) if line[0].isdecimal() else _labelled_edge(line)
    if contents.section == "required list" and "debris" not in road:
        raise InputError("this required edge has no demand; the file may be cut off")
    if contents.section == "other list" and road.get("debris"):
        raise InputError("this edge has a demand, but is listed as not required")
    contents.required += contents.section == "required list" or bool(road.get("debris"))
    contents.roads.append(road)


def _bare_edge(line: str) -> dict[str, Any]:
    words = line.split()
    if len(words) != 4:
        raise InputError(f"expected two nodes, a cost and a demand, not {shown(line)}; is the file cut off?")
    source, target = (str(_whole(word)) for word in words[:2])
    return {"from": source, "to": target, "length": _number(words[2]), "debris": _number(words[3])}


def _labelled_edge(line: str) -> dict[str, Any]:
    edge = _EDGE.match(line)
    source, target, rest = [part for part in edge.groups() if part is not None] if edge else ("", "", "")
    words = re.sub(r",(?!\d)", " ", rest).lower().split()
    if len(words) == 3 and words[0] in ("coste", "cost") and words[2][0].isdecimal():
        raise InputError("this edge has a cost for each direction, and Clearway's roads have one length")
    if not words or len(words) % 2:
        raise InputError(
            f"expected an edge such as '(1, 2) cost 13 demand 1', not {shown(line)}; is it cut off?"
        )
    road: dict[str, Any] = {"from": str(_whole(source)), "to": str(_whole(target))}
    for label, value in zip(words[::2], words[1::2], strict=True):
        if label not in _LABELS:
            raise InputError(f"unknown label {shown(label)}{suggestion(label, _LABELS)}")
        road[_LABELS[label]] = _number(value)
    if "length" not in road:
        raise InputError("this edge has no cost of travel")
    # Clearing includes the drive along the road, so only the excess is extra.
    extra = road.pop("service", road["length"]) - road["length"]
    if extra < 0 and road.get("debris"):
        raise InputError("serving this edge costs less than driving along it, which Clearway cannot express")
    return road | ({"clear_cost": extra, "clear_time": extra} if extra and road.get("debris") else {})


def _check_counts(contents: _Contents, source: str) -> None:
    roads = contents.roads
    counts = {
        "edges": ("edges", len(roads)),
        "required": ("required edges", contents.required),
        "other": ("edges that are not required", len(roads) - contents.required),
        "nodes": ("nodes", len({road[end] for road in roads for end in ("from", "to")})),
    }
    with located("header"):
        stated = {
            meaning: _whole(contents.header[meaning]) for meaning in counts if meaning in contents.header
        }
    missing = sum(number for meaning, number in stated.items() if meaning != "nodes") > len(roads)
    for meaning, number in stated.items():
        things, found = counts[meaning]
        message = f"the header announces {number:,} {things}, but the file has {found:,}"
        if missing and found < number:
            raise InputError(f"{message}; it may be cut off")
        if found != number:
            warn(source, message)
    if idle := contents.required - sum(bool(road.get("debris")) for road in roads):
        warn(source, f"{counted(idle, 'required edge')} with no demand will not be served")


def _number(word: str) -> float:
    try:
        return float(word)
    except ValueError:
        raise InputError(f"{shown(word)} is not a number") from None


def _whole(word: str) -> int:
    if not re.fullmatch(r"\d{1,18}", word):
        raise InputError(f"{shown(word)} is not a whole number")
    return int(word)
