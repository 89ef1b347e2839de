"""Parsing XML within the limits."""

import re
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from .. import limits
from ..errors import InputError


def parse_xml(text: str, source: str) -> Element:
    if "<!ENTITY" in text:
        raise InputError(
            f"{source}: XML that defines entities is not accepted, as they can expand without limit"
        )
    try:
        root = ElementTree.fromstring(without_declaration(text))
    except ElementTree.ParseError as error:
        raise InputError(f"{source}: the XML is damaged or cut off: {error}") from error
    level = [root]
    for _ in range(limits.NESTING):
        level = [child for element in level for child in element]
    if level:
        raise InputError(f"{source}: elements are nested deeper than the limit of {limits.NESTING}")
    return root


def without_declaration(text: str) -> str:
    """The text is decoded already, so the encoding that it declares no longer applies."""
    return re.sub(r"\A\s*<\?xml[^>]*\?>", "", text, count=1)
