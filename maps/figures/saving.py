"""Saving any of our matplotlib figures, so that its text is legible and the same figure is the same file."""

import io
import warnings
from collections.abc import Callable
from typing import Any

from matplotlib import rcParams, style
from matplotlib.figure import Figure

from ...instances.errors import warn
from .fonts import choose_fonts

_STYLE = {
    "text.parse_math": False,  # A name with dollar signs is no formula.
    "pdf.fonttype": 42,  # Publishers refuse Type 3 fonts.
    "svg.fonttype": "none",  # The viewer's fonts may cover more scripts than this machine's.
    "svg.hashsalt": "clearway",
}
_UNDATED: dict[str, dict[str, Any]] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}


def saved(
    compose: Callable[[], Figure], kind: str, name: str, look: dict[str, Any] | None = None, **options: Any
) -> bytes:
    """The figure that `compose` makes under the settings `look`, as a `png`, `svg` or `pdf` file.

    `name` stands in a warning about missing fonts, and `options` are those of `savefig`.
    """
    file = io.BytesIO()
    with style.context(["default", _STYLE | (look or {})]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure = compose()
        borrowed, missing = choose_fonts(figure)
        if borrowed:
            rcParams["pdf.fonttype"] = 3  # Its outlines may be of a kind that cannot be embedded as TrueType.
        figure.savefig(file, format=kind, metadata=_UNDATED[kind], **options)
    if missing and kind != "svg":
        note = f"no installed font has {''.join(sorted(missing)[:8])}, so the figure shows boxes"
        warn(name, f"{note}: install one such as Noto Sans, or write .svg or .html")
    return file.getvalue()
