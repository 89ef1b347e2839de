"""What every drawn map has: the streets, their directions, the sites, labels and a scale."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.typing import ColorType
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

from ...instances.problem import Road, Site
from .. import captions
from ..captions import printable
from ..geometry import MapGeometry
from ..itinerary import Itinerary
from ..layout import Points
from ..polylines import point_along
from .labels import LabelPlacer, half_size

INK, MUTED, OPEN, BLOCKED, VERGE = "#1c2530", "#5d6978", "#c2c6cb", "#d7362b", "#f0a8a0"
DASHES = (0, (3, 2))

_ARROW = np.array([1, -1 + 0.9j, -0.5, -1 - 0.9j])


def frame_axes(axes: Axes, corner: Points, size: Points) -> float:
    """Show a box with a margin, at one scale both ways, and return the map units in one point."""
    room = np.array(axes.bbox.size) * 72 / axes.figure.dpi
    unit = float(((size + 0.14 * (size.max() or 1.0)) / room).max())
    low, high = corner + size / 2 - unit * room / 2, corner + size / 2 + unit * room / 2
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
    axes.set_axis_off()
    return unit


class Basemap:
    """Draws on `axes`, and gathers the legend's entries in `key`.

    `unit` is one point in map units. Labels keep off the roads whose ids are in `debris`.
    """

    def __init__(
        self, axes: Axes, itinerary: Itinerary, geometry: MapGeometry, unit: float, debris: list[str]
    ) -> None:
        self.axes, self.itinerary, self.geometry, self.unit = axes, itinerary, geometry, unit
        self.key: list[Line2D] = []
        self.width = float(np.clip(14 / len(itinerary.roads) ** 0.3, 1.2, 3.0))
        self.marks = captions.node_marks(itinerary)
        pins = [geometry.nodes[site.node] for site in itinerary.shown_sites]
        self.placer = LabelPlacer(geometry, debris, pins, gap=8 * unit)

    def network(self, roads: Sequence[Road]) -> None:
        """Roads in the background."""
        courses, usable = self.geometry.courses, [road for road in roads if not road.closed]
        if usable:
            # One broken line takes far less room in an SVG or a PDF than a line for each road.
            broken = np.vstack([part for road in usable for part in (courses[road.id], (np.nan, np.nan))])
            self.key += self.axes.plot(*broken.T, color=OPEN, lw=self.width / 2, label="No debris", zorder=1)
        self.one_way_arrows(usable, OPEN, self.width + 0.8)
        closed = [courses[road.id] for road in roads if road.closed]
        self.lines(closed, INK, self.width / 2, linestyle=(0, (1, 2)))
        if closed:
            look: dict[str, Any] = {"marker": "x", "markersize": 5, "color": INK}
            self.axes.plot(*np.transpose([point_along(each, 0.25) for each in closed]), ls="none", **look)
            self.key.append(Line2D([], [], linestyle=":", linewidth=1, label="Closed", **look))

    def one_way_arrows(self, roads: Sequence[Road], colour: ColorType, size: float) -> None:
        courses = [self.geometry.courses[road.id] for road in roads if road.one_way]
        if self.arrows(courses, colour, size) and not any(each.get_label() == "One-way" for each in self.key):
            self.key.append(Line2D([], [], color=OPEN, marker=">", markersize=5, label="One-way"))

    def lines(
        self, courses: list[Points], colours: Any, width: float, label: str | None = None, **look: Any
    ) -> None:
        look |= {"capstyle": "round", "joinstyle": "round"}
        self.axes.add_collection(LineCollection(courses, colors=colours, linewidths=width, **look))
        if courses and label:
            self.key.append(Line2D([], [], color=colours, linewidth=1.5, label=label))

    def arrows(self, courses: Sequence[Points], colour: ColorType, size: float) -> int:
        """An arrowhead on each line that is long enough for one. Returns their number."""
        outlines = []
        for course in courses:
            behind, tip = (complex(*point) for point in point_along(course, np.array([0.7, 0.72])))
            if abs(tip - behind) * 50 > 7 * size * self.unit:
                head = tip + _ARROW * size * self.unit * (tip - behind) / abs(tip - behind)
                outlines.append(np.column_stack([head.real, head.imag]))
        self.axes.add_collection(PolyCollection(outlines, facecolors=colour, linewidths=0, zorder=3))
        return len(outlines)

    def badge(self, point: Points, text: str, ink: str, fill: ColorType, edge: ColorType) -> None:
        shape = "circle,pad=0.22" if len(text) <= 2 else "round,pad=0.25"
        self.text(point, text, ink, 4, boxstyle=shape, facecolor=fill, edgecolor=edge, linewidth=0.7)

    def tag(self, course: Points, text: str, ink: str) -> bool:
        """A label beside the middle of a line, unless it would hide another. Says whether it was drawn."""
        centre = self.placer.squeeze(point_along(course, 0.5), half_size(text) * self.unit)
        if centre is not None:
            self.text(centre, text, ink, 4, boxstyle="round,pad=0.12", fc="white", alpha=0.85, linewidth=0)
        return centre is not None

    def street_names(self) -> None:
        """On a small map, each street's name beside the first of its roads that has room for it."""
        named = set()
        for road in self.itinerary.instance.roads if captions.is_small(self.itinerary.instance) else ():
            name = printable(road.name or "", 24)
            if name and name not in named and self.tag(self.geometry.courses[road.id], name, MUTED):
                named.add(name)

    def text(self, point: Points, text: str, ink: str, layer: int, **box: Any) -> None:
        look: dict[str, Any] = {"size": 7, "ha": "center", "va": "center", "parse_math": False}
        self.axes.text(point[0], point[1], text, color=ink, bbox=box, zorder=layer, **look)

    def nodes(self) -> None:
        for node in self.marks.named:
            self.badge(self.geometry.nodes[node], printable(node, len(node)), INK, "white", INK)
            self.placer.reserve(self.geometry.nodes[node], half_size(node) * self.unit)

    def sites(self, sites: Sequence[Site], *, with_tonnes: bool = True) -> None:
        received = self.itinerary.verdict.received
        for site in sites:
            point = self.geometry.nodes[site.node]
            marker, kind = ("s", "Depot") if site.node in self.itinerary.depots else ("D", "Site")
            self.axes.plot(*point, marker=marker, ms=9, color=INK, markeredgecolor="white", zorder=5)
            label = printable(site.name or f"{kind} {site.node}", 30)
            if with_tonnes and received.get(site.node):
                label += f"\n{captions.weight(self.itinerary.instance, received[site.node])}"
            centre = self.placer.place(point, half_size(label) * self.unit)
            self.text(centre, label, "white", 6, boxstyle="round,pad=0.3", facecolor=INK, linewidth=0)

    def unused_sites(self) -> None:
        self.points(self.marks.unused, "Unused site", marker="D", markersize=5, color=MUTED)

    def points(self, nodes: Sequence[str], label: str, **look: Any) -> None:
        if nodes:
            look |= {"linestyle": "none", "markerfacecolor": "white"}
            self.axes.plot(*np.transpose([self.geometry.nodes[node] for node in nodes]), zorder=3, **look)
            self.key.append(Line2D([], [], label=label, **look))

    def scale_bar(self) -> None:
        if self.geometry.projection is None:
            return
        limit = 90 * self.unit
        power = 10 ** np.floor(np.log10(limit))
        metres = max(step * power for step in (1, 2, 5) if step * power <= limit)
        label = f"{metres:g} m" if metres < 1000 else f"{metres / 1000:g} km"
        bar = AnchoredSizeBar(
            self.axes.transData, metres, label, "upper right", frameon=False, label_top=True
        )
        self.axes.add_artist(bar)
