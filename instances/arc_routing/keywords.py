"""Files with a header of keywords, in Spanish, English or Portuguese, and lists of edges and arcs."""

import re
import unicodedata
from typing import Any

from ..errors import InputError, located, shown, suggestion
from .contents import Contents, Lines, bare_edge, node, number

_SPELLINGS = {
    "nodes": "VERTICES NODES NODOS",
    "required edges": "ARISTAS_REQ REQUIRED_EDGES REQ_EDGES EDGES_REQ ARESTAS_REQUERIDAS ARESTAS_REQ "
    "ARESTAS_OBRIGATORIAS ARISTAS_REQUERIDAS",
    "other edges": "ARISTAS_NOREQ NON_REQUIRED_EDGES NOREQ_EDGES EDGES_NOREQ ARESTAS_NAO_REQUERIDAS "
    "ARESTAS_NOREQ ARESTAS_NAO_OBRIGATORIAS ARISTAS_NO_REQUERIDAS",
    "required arcs": "ARCOS_REQ REQ_ARCS REQUIRED_ARCS ARCS_REQ ARCOS_REQUERIDOS",
    "other arcs": "ARCOS_NOREQ NOREQ_ARCS NON_REQUIRED_ARCS ARCS_NOREQ ARCOS_NAO_REQUERIDOS",
    "arcs": "ARCS",
    "capacity": "CAPACIDAD CAPACITY CAPACIDADE",
    "depot": "DEPOSITO DEPOT",
    "sites": "DUMPING_SITES",
    "dumping cost": "DUMPING_COST",
    "list of required edges": "LISTA_ARISTAS_REQ LIST_REQ_EDGES EDGE_REQ_LIST LISTA_ARESTAS_REQ",
    "list of other edges": "LISTA_ARISTAS_NOREQ LIST_NOREQ_EDGES EDGE_NOREQ_LIST LISTA_ARESTAS_NOREQ",
    "list of required arcs": "LISTA_ARCOS_REQ LIST_REQ_ARCS ARC_REQ_LIST",
    "list of other arcs": "LISTA_ARCOS_NOREQ LIST_NOREQ_ARCS ARC_NOREQ_LIST",
    # One vehicle makes any number of trips, so the published fleet size is no part of the problem.
    "remark": "NOMBRE NAME NOME COMENTARIO COMMENT VEHICULOS VEHICLES VEICULOS UPPER_BOUND LOWER_BOUND "
    "TIPO_COSTES_ARISTAS TIPO_COSTES TYPE_COSTS_EDGES COSTE_TOTAL_REQ TOTAL_COST_OF_REQUIRED_EDGES "
    "TOTAL_COST_REQ CUSTO_TOTAL_DAS_ARESTAS_REQUERIDAS",
}
_KEYWORDS = {word: meaning for meaning, words in _SPELLINGS.items() for word in words.split()}
_LABELS = {
    **dict.fromkeys(("coste", "cost", "custo", "trav_cost", "trave_cost", "travel_cost"), "length"),
    **dict.fromkeys(("demanda", "demand", "procura"), "debris"),
    **dict.fromkeys(("serv_cost", "service_cost"), "service"),
}
_ENTRY = re.compile(r"([^\W\d_][\w -]{0,60})(?::|\t|$)(.*)")
_EDGE = re.compile(
    r"\(\s*(-?\d+)\s*,\s*(-?\d+)\s*\)(.*)|start_node\s+(-?\d+)[\s,]+end_node\s+(-?\d+)(.*)", re.I
)
_DECORATION = re.compile(
    r"#.*|END|EOF|FI[MN]|[-=*_]+|(NODES|NODOS|N[OÓ]S|V[EÉ]RTICES)\s+(COSTE?|CUSTO)\s+(DEMANDA?|PROCURA)", re.I
)


def recognises(lines: Lines) -> bool:
    meanings = {_KEYWORDS.get(_keyword(entry[1])) for _, line in lines if (entry := _ENTRY.match(line))}
    return any(meaning and ("required" in meaning or meaning.endswith("arcs")) for meaning in meanings)


def parse(lines: Lines) -> Contents:
    contents, section = Contents(), ""
    for line_number, line in lines:
        with located(f"line {line_number}"):
            if re.match(r"-?\d|\(|start_node", line, re.I):
                road = _labelled_edge(line) if line[0] in "(sS" else bare_edge(line.split())
                contents.add(road, "required" in section if section else None, section.endswith("arcs"))
            elif not _DECORATION.fullmatch(line):
                section = _add_entry(contents, line) or section
    return contents


def _keyword(spelling: str) -> str:
    unaccented = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", spelling))
    return re.sub(r"[ -]+", "_", unaccented.strip().upper())


def _add_entry(contents: Contents, line: str) -> str | None:
    """Note a line of the header. Returns the list that it opens, if it opens one."""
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
    elif meaning.startswith("list"):
        return meaning
    elif meaning != "remark" and contents.header.setdefault(meaning, value) != value:
        raise InputError(f"{keyword} is given twice, with different values")
    return None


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
    road: dict[str, Any] = {"from": node(source), "to": node(target)}
    for label, value in zip(words[::2], words[1::2], strict=True):
        if label not in _LABELS:
            raise InputError(f"unknown label {shown(label)}{suggestion(label, _LABELS)}")
        road[_LABELS[label]] = number(value)
    if "length" not in road:
        raise InputError("this edge has no cost of travel")
    return road
