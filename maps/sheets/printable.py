"""The drivers' sheets as one page to print, on which each truck starts a new sheet of paper."""

import base64

from .. import captions
from ..templates import asset, render
from .drivers import Sheets


def printable_page(sheets: Sheets) -> str:
    instance = sheets.itinerary.instance
    return render(
        "sheets.html",
        instance=instance,
        sheets=sheets,
        measures=sheets.measures,
        tonne=captions.tonne(instance),
        # In an SVG the browser sets the text, so names show in any script that it has a font for.
        picture=lambda truck: base64.b64encode(sheets.picture(truck, "svg")).decode(),
        style=asset("sheets.css"),
    )
