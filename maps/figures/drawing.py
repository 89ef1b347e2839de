"""The map inside a figure: roads, routes, nodes and sites, with as much detail as stays legible."""

from collections import Counter
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import Colormap, ListedColormap
from matplotlib.lines import Line2D
from matplotlib.typing import ColorType
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

from .. import captions
from ..geometry import MapGeometry
from ..itinerary import Itinerary, Passage, Trip
from ..layout import Points
from ..polylines import point_along, shifted
from .labels import LabelPlacer, printable

INK, MUTED, OPEN = "#1c2530", "#5d6978", "#c2c6cb"

# Up to this many cleared roads are numbered in their order.
_NUMBERED_ROADS = 40
_DASHES = (0, (3, 2))
_ARROW = np.array([1, -1 + 0.9j, -0.5, -1 - 0.9j])


class Drawing:
    """Draws on `axes`, and gathers the legend's entries in `key`. `unit` is one point in map units.

    Roads are coloured by trip or, where trips are too many, by vehicle. Failing that, `clock` colours them by
    the time at which they are cleared.
    """

    def __init__(self, axes: Axes, itinerary: Itinerary, chart: MapGeometry, unit: float) -> None:
        self.axes, self.itinerary, self.chart, self.unit = axes, itinerary, chart, unit
        self.key: list[Line2D] = []
        self.width = float(np.clip(14 / len(itinerary.roads) ** 0.3, 1.2, 3.0))
        self.loaded = [trip for trip in itinerary.trips if trip.number is not None]
        self.by_trip = len(self.loaded) <= len(captions.COLOURS)
        self.marks = captions.node_marks(itinerary)
        self.clock: Colormap | None = None
        if not self.by_trip and not 1 < len(itinerary.vehicles) <= len(captions.COLOURS):
            self.clock = ListedColormap(colormaps["plasma"](np.linspace(0, 0.85, 128)))

    def draw(self) -> None:
        clearings = self.itinerary.clearings.values()
        if self.by_trip:
            self.name_trips()
        plain = [
            course for road, course in self.chart.courses.items() if road not in self.itinerary.clearings
        ]
        self.lines(plain, OPEN, self.width / 2, "No debris")
        courses = [self.chart.course(each.passage) for each in clearings]
        self.lines(courses, [self.colour(each.trip, each.passage) for each in clearings], self.width)
        if len(clearings) <= _NUMBERED_ROADS and captions.is_small(self.itinerary.instance):
            self.order()
            if self.by_trip:
                self.drives()
        self.nodes()
        self.open_sites()
        self.unused_sites()
        if self.chart.projection is not None:
            self.scale_bar()

    def colour(self, trip: Trip, passage: Passage) -> ColorType:
        if self.clock is not None:
            return self.clock(passage.finish / (self.itinerary.finish or 1.0))
        if not self.by_trip:
            return captions.colour(self.itinerary.vehicles.index(trip.vehicle))
        return MUTED if trip.number is None else captions.colour(self.loaded.index(trip))

    def name_trips(self) -> None:
        for at, trip in enumerate(self.loaded):
            name = "Trip" if len(self.itinerary.vehicles) == 1 else f"Vehicle {trip.vehicle}, trip"
            label = f"{name} {trip.number}: {captions.amount(trip.tonnes)} t"
            self.key.append(Line2D([], [], color=captions.colour(at), linewidth=3, label=label))

    def lines(self, courses: list[Points], colours: Any, width: float, label: str | None = None) -> None:
        look: dict[str, Any] = {"capstyle": "round", "joinstyle": "round"}
        self.axes.add_collection(LineCollection(courses, colors=colours, linewidths=width, **look))
        if courses and label:
            self.key.append(Line2D([], [], color=colours, linewidth=1.5, label=label))

    def order(self) -> None:
        for order, trip, passage in self.itinerary.clearings.values():
            course, colour = self.chart.course(passage), self.colour(trip, passage)
            self.arrow(course, colour, 4.5)
            self.badge(point_along(course, 0.45), str(order), "white", colour, colour)
        if self.itinerary.clearings:
            self.key.append(self.symbol("Order of clearing", marker="o", markersize=8, color=MUTED))

    def drives(self) -> None:
        """Each drive that clears nothing, dashed, in a lane of its own beside the road."""
        lanes: Counter[tuple[str, bool]] = Counter()
        drives = [(trip, each) for trip in self.itinerary.trips for each in trip.passages if not each.clears]
        for trip, passage in drives:
            lanes[passage.road.id, passage.forward] += 1
            offset = (4 + 2.5 * lanes[passage.road.id, passage.forward]) * self.unit
            course, colour = shifted(self.chart.course(passage), offset), self.colour(trip, passage)
            self.axes.plot(*course.T, color=colour, linewidth=0.9, linestyle=_DASHES)
            self.arrow(course, colour, 2.4)
        if drives:
            self.key.append(
                Line2D([], [], color=MUTED, linewidth=0.9, linestyle=_DASHES, label="Driving only")
            )

    def arrow(self, course: Points, colour: ColorType, size: float) -> None:
        behind, tip = (complex(*point_along(course, share)) for share in (0.7, 0.72))
        if abs(tip - behind) * 50 > 7 * size * self.unit:
            head = tip + _ARROW * size * self.unit * (tip - behind) / abs(tip - behind)
            outline = np.column_stack([head.real, head.imag])
            self.axes.add_collection(PolyCollection([outline], facecolors=colour, linewidths=0, zorder=3))

    def badge(self, point: Points, text: str, ink: str, fill: ColorType, edge: ColorType) -> None:
        shape = "circle,pad=0.22" if len(text) <= 2 else "round,pad=0.25"
        box = {"boxstyle": shape, "facecolor": fill, "edgecolor": edge, "linewidth": 0.7}
        x, y = point
        self.axes.text(x, y, text, color=ink, fontsize=7, ha="center", va="center", bbox=box, zorder=4)

    def nodes(self) -> None:
        for node in self.marks.named:
            self.badge(self.chart.nodes[node], printable(node, len(node)), INK, "white", INK)

    def open_sites(self) -> None:
        received, nodes = self.itinerary.verdict.received, self.chart.nodes
        placer = LabelPlacer(self.chart, [nodes[node] for node in received], gap=8 * self.unit)
        box = {"boxstyle": "round,pad=0.3", "facecolor": INK, "linewidth": 0}
        for node, tonnes in received.items():
            marker, kind = ("s", "Depot") if node == self.itinerary.plan.depot else ("D", "Site")
            self.axes.plot(*nodes[node], marker=marker, ms=9, color=INK, markeredgecolor="white", zorder=5)
            name, weight = f"{kind} {printable(node, 24)}", f"{captions.amount(tonnes)} t"
            # About half the label's size in points. Japanese characters take more bytes, and more room.
            half_size = (
                np.array([max(len(line) + len(line.encode()) for line in (name, weight)) + 2, 10]) * self.unit
            )
            x, y = placer.place(nodes[node], half_size)
            self.axes.text(
                x, y, f"{name}\n{weight}", ha="center", va="center", color="white", size=7, bbox=box, zorder=6
            )

    def unused_sites(self) -> None:
        unused = [self.chart.nodes[node] for node in self.marks.unused]
        if unused:
            look: dict[str, Any] = {
                "marker": "D",
                "markersize": 5,
                "color": MUTED,
                "markerfacecolor": "white",
            }
            self.axes.plot(*np.transpose(unused), linestyle="none", zorder=3, **look)
            self.key.append(self.symbol("Unused site", **look))

    def symbol(self, label: str, **look: Any) -> Line2D:
        return Line2D([], [], linestyle="none", label=label, **look)

    def scale_bar(self) -> None:
        limit = 90 * self.unit
        power = 10 ** np.floor(np.log10(limit))
        metres = max(step * power for step in (1, 2, 5) if step * power <= limit)
        label = f"{metres:g} m" if metres < 1000 else f"{metres / 1000:g} km"
        bar = AnchoredSizeBar(
            self.axes.transData, metres, label, "upper right", frameon=False, label_top=True
        )
        self.axes.add_artist(bar)
