"""The map inside a figure: roads, routes, nodes and sites, with as much detail as stays legible."""

from collections import Counter
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.lines import Line2D
from matplotlib.typing import ColorType
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

from clearway.instances.errors import counted
from clearway.plans.maps import captions
from clearway.plans.maps.chart import Chart, point_along, shifted
from clearway.plans.maps.layout import Points
from clearway.plans.maps.story import Passage, Story, Trip

INK, MUTED, OPEN = "#1c2530", "#5d6978", "#c2c6cb"

# Up to these sizes, a figure numbers the roads in their order, and names the nodes.
_NUMBERED_ROADS = 40
_NAMED_NODES = 60
_DASHES = (0, (3, 2))
_ARROW = np.array([1, -1 + 0.9j, -0.5, -1 - 0.9j])


def printable(name: str, limit: int) -> str:
    """A name on one line of at most `limit` characters, without the control characters that SVG forbids."""
    text = "".join(character if character.isprintable() else " " for character in name).strip()
    return text if len(text) <= limit else text[: limit - 1] + "…"


class Drawing:
    """Draws on `axes`, and gathers the legend's entries in `key`. `unit` is one point in map units.

    Roads are coloured by trip or, where trips are too many, by vehicle. Failing that, `clock` colours them by
    the time at which they are cleared.
    """

    def __init__(self, axes: Axes, story: Story, chart: Chart, unit: float) -> None:
        self.axes, self.story, self.chart, self.unit = axes, story, chart, unit
        self.key: list[Line2D] = []
        self.width = float(np.clip(14 / len(story.roads) ** 0.3, 1.2, 3.0))
        self.loaded = [trip for trip in story.trips if trip.number is not None]
        self.by_trip = len(self.loaded) <= len(captions.COLOURS)
        self.clock: ScalarMappable | None = None
        if not self.by_trip and not 1 < len(story.vehicles) <= len(captions.COLOURS):
            shades = ListedColormap(colormaps["plasma"](np.linspace(0, 0.85, 128)))
            self.clock = ScalarMappable(Normalize(0, story.finish or 1), shades)

    def draw(self) -> None:
        clearings = self.story.clearings.values()
        self.name_colours()
        plain = [course for road, course in self.chart.courses.items() if road not in self.story.clearings]
        self.lines(plain, OPEN, self.width / 2, "No debris")
        courses = [self.chart.course(each.passage) for each in clearings]
        self.lines(courses, [self.colour(each.trip, each.passage) for each in clearings], self.width)
        if len(clearings) <= _NUMBERED_ROADS and len(self.chart.nodes) <= _NAMED_NODES:
            self.order()
            if self.by_trip:
                self.drives()
        self.nodes()
        self.sites()
        if self.chart.projection is not None:
            self.scale_bar()

    def colour(self, trip: Trip, passage: Passage) -> ColorType:
        if self.clock is not None:
            return self.clock.cmap(self.clock.norm(passage.finish))
        if not self.by_trip:
            return captions.colour(self.story.vehicles.index(trip.vehicle))
        return MUTED if trip.number is None else captions.colour(self.loaded.index(trip))

    def name_colours(self) -> None:
        labels = []
        if self.by_trip:
            whose = (
                "Trip {0.number}" if len(self.story.vehicles) == 1 else "Vehicle {0.vehicle}, trip {0.number}"
            )
            labels = [f"{whose.format(trip)}: {captions.amount(trip.tonnes)} t" for trip in self.loaded]
        elif self.clock is None:
            trips = Counter(trip.vehicle for trip in self.loaded)
            labels = [f"Vehicle {number}: {counted(count, 'trip')}" for number, count in trips.items()]
        for at, label in enumerate(labels):
            self.key.append(Line2D([], [], color=captions.colour(at), linewidth=3, label=label))

    def lines(self, courses: list[Points], colours: Any, width: float, label: str | None = None) -> None:
        look: dict[str, Any] = {"capstyle": "round", "joinstyle": "round"}
        self.axes.add_collection(LineCollection(courses, colors=colours, linewidths=width, **look))
        if courses and label:
            self.key.append(Line2D([], [], color=colours, linewidth=1.5, label=label))

    def order(self) -> None:
        for order, trip, passage in self.story.clearings.values():
            course, colour = self.chart.course(passage), self.colour(trip, passage)
            self.arrow(course, colour, 4.5)
            self.badge(point_along(course, 0.45), str(order), "white", colour, colour)
        if self.story.clearings:
            self.key.append(self.symbol("Order of clearing", marker="o", markersize=8, color=MUTED))

    def drives(self) -> None:
        """Each drive that clears nothing, dashed, in a lane of its own beside the road."""
        lanes: Counter[tuple[str, bool]] = Counter()
        drives = [(trip, each) for trip in self.story.trips for each in trip.passages if not each.clears]
        for trip, passage in drives:
            lanes[passage.road.id, passage.forward] += 1
            offset = (3 + 2.5 * lanes[passage.road.id, passage.forward]) * self.unit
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
        """A small network's nodes, by name. Street maps have only long numbers for names, and go without."""
        if len(self.chart.nodes) <= _NAMED_NODES:
            for node, point in self.chart.nodes.items():
                if len(node) <= 6 and node not in self.story.verdict.received:
                    self.badge(point, printable(node, 6), INK, "white", INK)

    def sites(self) -> None:
        received, depot = self.story.verdict.received, self.story.plan.depot
        corner, size = self.chart.box
        for node, tonnes in received.items():
            x, y = self.chart.nodes[node]
            marker, kind = ("s", "Depot") if node == depot else ("D", "Site")
            self.axes.plot(x, y, marker=marker, markersize=9, color=INK, markeredgecolor="white", zorder=5)
            upper = y >= corner[1] + size[1] / 2
            self.axes.annotate(
                f"{kind} {printable(node, 24)}: {captions.amount(tonnes)} t",
                (x, y),
                (0, 14 if upper else -14),
                textcoords="offset points",
                ha="center",
                va="center",
                color="white",
                fontsize=7,
                bbox={"boxstyle": "round,pad=0.3", "facecolor": INK, "linewidth": 0},
                zorder=6,
            )
        unused = [self.chart.nodes[site.node] for site in self.story.sites if site.node not in received]
        if unused:
            look = {"marker": "D", "markersize": 5, "color": MUTED, "markerfacecolor": "white"}
            if len(self.chart.nodes) > _NAMED_NODES:
                self.axes.add_line(Line2D(*np.transpose(unused), linestyle="none", zorder=3, **look))
                self.key.append(self.symbol("Unused site", **look))

    def symbol(self, label: str, **look: Any) -> Line2D:
        return Line2D([], [], linestyle="none", label=label, **look)

    def scale_bar(self) -> None:
        limit = 90 * self.unit
        power = 10 ** np.floor(np.log10(limit))
        metres = max(step * power for step in (1, 2, 5) if step * power <= limit)
        label = f"{metres:g} m" if metres < 1000 else f"{metres / 1000:g} km"
        bar = AnchoredSizeBar(
            self.axes.transData, metres, label, "lower right", frameon=False, label_top=True
        )
        self.axes.add_artist(bar)
