"""What a file knows of its roads beyond their ids, by which a survey may name them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

# A draft's key for its index, until the surveys are joined.
INDEX = "index"


@dataclass
class RoadIndex:
    """`aliases` gives the roads that each of the map's own ids became, and none for a way that was left out.

    `attributes` pairs each road's id with the attributes of a row or feature that it came from. `numbered`
    says that the file has no ids, so that a road's id is only its position.
    """

    numbered: bool = False
    aliases: dict[str, list[str]] = field(default_factory=dict)
    attributes: list[tuple[str, Mapping[str, Any]]] = field(default_factory=list)
