"""A figure for a paper: the map between its title, its legend and its credit."""

import textwrap
from functools import partial
from typing import Any

from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from .. import captions
from ..captions import printable
from ..geometry import MapGeometry
from ..itinerary import Itinerary
from .basemap import INK, MUTED, frame_axes
from .drawing import Drawing
from .fonts import choose_fonts
from .saving import saved

_WIDTH = 7.0  # inches: the text width of a journal page
_ROW = 9  # points
_LOOK = {"font.size": 8, "lines.solid_capstyle": "butt", "text.color": INK}


def figure(itinerary: Itinerary, kind: str) -> bytes:
    """The figure as a `png`, `svg` or `pdf` file."""
    compose = partial(_compose, itinerary, MapGeometry.of(itinerary.instance))
    return saved(compose, kind, itinerary.instance.name, _LOOK, dpi=200, bbox_inches="tight")


def draw_on(axes: Axes | None, itinerary: Itinerary) -> Axes:
    """The map with its title and legend, on a user's axes or on new ones of pyplot's."""
    geometry = MapGeometry.of(itinerary.instance)
    if axes is None:
        from matplotlib import pyplot

        axes = pyplot.subplots(figsize=(_WIDTH, 0.6 + _height(itinerary, geometry)), layout="constrained")[1]
    drawing = _draw(axes, itinerary, geometry, with_table=False)
    if drawing.clock:
        scale = ScalarMappable(Normalize(0, itinerary.finish), drawing.clock)
        axes.figure.colorbar(scale, ax=axes, label="Cleared at", shrink=0.7)
    elif not drawing.by_trip:
        for at, vehicle in enumerate(itinerary.vehicles):
            drawing.key.append(Line2D([], [], color=captions.colour(at), lw=3, label=f"Vehicle {vehicle}"))
    axes.set_title(f"{printable(itinerary.instance.name, 60)}\n{_facts(itinerary)}", size=9, parse_math=False)
    place: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, 0)}
    axes.legend(handles=drawing.key, ncols=4, frameon=False, fontsize=7, **place)
    choose_fonts(axes)
    return axes


def _height(itinerary: Itinerary, geometry: MapGeometry) -> float:
    size = geometry.frame(itinerary)[1]
    width, height = size + 0.14 * float(size.max() or 1.0)
    return _WIDTH * min(max(float(height / width), 0.25), 0.8)


def _draw(axes: Axes, itinerary: Itinerary, geometry: MapGeometry, with_table: bool) -> Drawing:
    drawing = Drawing(axes, itinerary, geometry, frame_axes(axes, *geometry.frame(itinerary)), with_table)
    drawing.draw()
    return drawing


def _facts(itinerary: Itinerary) -> str:
    facts = " · ".join(f"{label} {value}" for label, value in captions.headline(itinerary).items())
    return facts.replace("Status ", "")


def _compose(itinerary: Itinerary, geometry: MapGeometry) -> Figure:
    sheet = Figure(figsize=(_WIDTH, _height(itinerary, geometry)))
    drawing = _draw(sheet.add_axes((0, 0, 1, 1)), itinerary, geometry, with_table=True)
    _add_title(sheet, itinerary)
    notes = [
        captions.off_the_clock(itinerary),
        captions.out_of_reach(itinerary),
        itinerary.instance.description,
        geometry.caveat,
        itinerary.instance.credit,
    ]
    _add_key(sheet, drawing, notes)
    return sheet


def _add_title(sheet: Figure, itinerary: Itinerary) -> None:
    lines: list[tuple[str, int, dict[str, Any]]] = [
        (printable(itinerary.instance.name, 60), 30, {"fontsize": 12, "fontweight": "bold"}),
        (_facts(itinerary), 16, {"fontsize": 9}),
        (captions.setting(itinerary), 4, {"color": MUTED}),
    ]
    for text, rise, look in lines:
        sheet.axes[0].annotate(text, (0, 1), (0, rise), "axes fraction", "offset points", **look)


def _add_key(sheet: Figure, drawing: Drawing, notes: list[str | None]) -> None:
    """What explains the colours, and then the notes, downward from the foot of the map."""
    axes, line = sheet.axes[0], 1 / 6 / sheet.get_figheight()
    lines = 1
    if not drawing.by_trip:
        rows = 1 if drawing.clock else len(drawing.itinerary.vehicles)
        strip = sheet.add_axes((0.12, -(rows + 0.5) * line, 0.86, rows * line), frame_on=False)
        _draw_timeline(strip, drawing)
        lines += rows + 1
    place: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (0, -lines * line, 1, 0)}
    legend = axes.legend(handles=drawing.key, ncols=4, frameon=False, borderpad=0, borderaxespad=0, **place)
    text = "\n".join(textwrap.fill(printable(note, 600), 145) for note in notes if note)
    look: dict[str, Any] = {"xycoords": legend, "textcoords": "offset points", "va": "top", "fontsize": 6.5}
    drop = 8.0
    for left, right, column in zip((0, 256), (242, 498), _table(drawing), strict=True):
        for row, (name, state) in enumerate(column):
            axes.annotate(name, (0, 0), (left, -8 - _ROW * row), **look)
            axes.annotate(state, (0, 0), (right, -8 - _ROW * row), ha="right", **look)
            drop = max(drop, 14 + _ROW * (row + 1))
    axes.annotate(text, (0, 0), (0, -drop), color=MUTED, **look)


def _table(drawing: Drawing) -> tuple[list[tuple[str, str]], list[tuple[str, str]]]:
    """Two columns that give the name, the id and the debris of each numbered road."""
    instance, rows = drawing.itinerary.instance, []
    for number, road in enumerate(drawing.numbered or (), 1):
        name, id_ = printable(road.name or "", 22), printable(road.id, 26)
        rows.append(
            (f"[{number}] {name} ({id_})" if name else f"[{number}] {id_}", captions.state(instance, road))
        )
    if rows and (more := sum(bool(road.debris or road.closed) for road in instance.roads) - len(rows)):
        rows.append((f"and {more:,} more, which the .html map lists", ""))
    half = (len(rows) + 1) // 2
    return rows[:half], rows[half:]


def _draw_timeline(strip: Axes, drawing: Drawing) -> None:
    """The colour of each moment or else a lane for each vehicle, solid while it clears or loads."""
    itinerary, finish = drawing.itinerary, drawing.itinerary.finish or 1.0
    if drawing.clock:
        strip.imshow([range(256)], drawing.clock, aspect="auto", extent=(0, finish, -0.35, 0.35))
        names = ["Cleared at"]
    else:
        for row, vehicle in enumerate(itinerary.vehicles):
            passages = [each for trip in itinerary.trips if trip.vehicle == vehicle for each in trip.passages]
            for works, alpha in (False, 0.3), (True, 1.0):
                spans = [
                    (each.start, each.finish - each.start)
                    for each in passages
                    if bool(each.collects) == works
                ]
                strip.broken_barh(spans, (row - 0.35, 0.7), color=captions.colour(row), alpha=alpha, lw=0)
            unloads = [(t.arrival, t.finish - t.arrival) for t in itinerary.trips if t.vehicle == vehicle]
            strip.broken_barh(unloads, (row - 0.12, 0.24), color=INK, lw=0)
        names = [f"Vehicle {vehicle}" for vehicle in itinerary.vehicles]
        for label, alpha in ("Clearing", 1.0), ("Driving", 0.3):
            drawing.key.append(Line2D([], [], color=MUTED, alpha=alpha, linewidth=7, label=label))
        if any(trip.finish > trip.arrival for trip in itinerary.trips):
            drawing.key.append(Line2D([], [], color=INK, linewidth=3, label="Unloading"))
    strip.set(xlim=(0, finish), ylim=(len(names) - 0.5, -0.5), yticks=range(len(names)), yticklabels=names)
    strip.locator_params("x", nbins=6)
    strip.tick_params(length=0, labelcolor=INK)
    strip.xaxis.set_major_formatter(lambda time, _: captions.amount(time) if time else "Time 0")
