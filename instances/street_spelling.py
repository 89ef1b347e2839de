"""The names of streets, apart from how they are spelt."""

import re
import unicodedata
from typing import Any

_SHORT = {
    long: short
    for short, spellings in {
        "st": "street saint str strasse",
        "ave": "avenue av avenida",
        "rd": "road",
        "blvd": "boulevard bd",
        "dr": "drive",
        "ln": "lane",
        "pl": "place",
        "ct": "court",
        "sq": "square",
        "ter": "terrace",
        "cres": "crescent",
        "cir": "circle",
        "hwy": "highway",
        "pkwy": "parkway",
        "mt": "mount",
        "n": "north",
        "s": "south",
        "e": "east",
        "w": "west",
    }.items()
    for long in spellings.split()
}


def words_of(name: str) -> list[str]:
    """The words of a name, without case, accents or the difference between Street and St."""
    text = re.sub("[\u0300-\u036f'\u2019]", "", unicodedata.normalize("NFKD", name)).casefold()
    text = re.sub(r"(?<=\w)(strasse|str)\b", " st", text)
    return [_SHORT.get(word, word) for word in re.findall(r"\w+", text)]


def names_of(road: dict[str, Any]) -> list[str]:
    """A road that was joined from several streets has all their names."""
    name = road.get("name") or ""
    return [each for each in dict.fromkeys([name, *re.split(" / |;", name)]) if each]
