"""Users' text in a CSV cell, where a spreadsheet must not run it."""

import re

# Where a formula could begin: at the start of a cell, or of what another locale's separator makes one.
_FORMULA = re.compile(r"(^|[;\t\r\n])(?=[\s\"]*[=+\-@\uff1d\uff0b\uff0d\uff20])")


def as_text_cell(text: str) -> str:
    """The text, with an apostrophe before whatever could start a formula."""
    return _FORMULA.sub(r"\1'", text)
