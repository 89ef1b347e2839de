"""Keeping users' text from running as a formula when a spreadsheet opens a CSV file."""

import re

# A formula could begin at the start of a cell, or of what another locale's separator makes one.
_START = r"(^|[;\t\r\n])"
_FORMULA = r"(?='*[\s\"]*[=+\-@\uff1d\uff0b\uff0d\uff20])"


def as_inert(text: str) -> str:
    """The text with an apostrophe wherever a formula could begin."""
    return re.sub(_START + _FORMULA, r"\1'", text)


def from_inert(text: str) -> str:
    """The text that `as_inert` was given."""
    return re.sub(f"{_START}'{_FORMULA}", r"\1", text)
