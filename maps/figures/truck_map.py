"""The small map on a driver's sheet: where one truck drives, and the roads that it works on."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from .. import captions
from ..captions import printable
from ..geometry import MapGeometry
from ..itinerary import Itinerary, Passage
from .basemap import BLOCKED, Basemap, frame_axes
from .fonts import families_for
from .saving import saved

INCHES = (7.0, 4.0)


def truck_map(
    itinerary: Itinerary,
    geometry: MapGeometry,
    passages: Sequence[Passage],
    numbers: Mapping[str, int],
    kind: str,
) -> bytes:
    """A `png` or `svg` of the roads in `passages`. `numbers` marks those with debris."""
    compose = partial(_compose, itinerary, geometry, passages, numbers, kind)
    return saved(compose, kind, itinerary.instance.name, {"font.size": 7}, dpi=170)


def _compose(
    itinerary: Itinerary,
    geometry: MapGeometry,
    passages: Sequence[Passage],
    numbers: Mapping[str, int],
    kind: str,
) -> Figure:
    drives = {(each.road.id, each.forward): geometry.course(each) for each in passages if not each.loads}
    worked = [geometry.courses[road] for road in numbers]
    points = np.concatenate([*drives.values(), *worked])
    figure = Figure(figsize=INCHES)
    axes = figure.add_axes((0, 0, 1, 1))
    unit = frame_axes(axes, points.min(axis=0), np.ptp(points, axis=0))
    base = Basemap(axes, itinerary, geometry, unit, list(numbers))
    base.network(itinerary.instance.roads)
    base.lines(list(drives.values()), captions.colour(0), 1.1)
    base.lines(worked, BLOCKED, 3.2)
    base.arrows([geometry.course(each) for each in passages if each.clears], BLOCKED, 4)
    nodes = {node for each in passages for node in (each.entry, each.exit)}
    base.nodes()
    sites = [site for site in itinerary.shown_sites if site.node in nodes]
    if kind == "png" and families_for("".join(printable(site.name or "", 30) for site in sites))[1]:
        # An id says more than a row of boxes. The sheet beside the map has the names.
        sites = [site.model_copy(update={"name": None}) for site in sites]
    base.sites(sites, with_tonnes=False)
    for course, number in zip(worked, numbers.values(), strict=True):
        base.tag(course, str(number), BLOCKED)
    if kind == "svg":
        base.street_names()
    base.scale_bar()
    return figure
