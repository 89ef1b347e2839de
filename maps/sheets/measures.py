"""An instance's lengths and times as a driver reads them: kilometres, and the clock."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from typing import Self

from ...instances.errors import InputError, shown, warn
from ...instances.problem import Instance, Units
from .. import captions
from ..geometry import MapGeometry
from ..itinerary import Itinerary
from ..polylines import drawn_length

StartTime = str | time | datetime

_LONGEST = timedelta(days=36_500)


@dataclass(frozen=True)
class Measures:
    """`metres` and `minutes` are one unit of length and of time, if that is known."""

    metres: float | None
    minutes: float | None
    start: time | datetime | None

    @classmethod
    def of(
        cls, itinerary: Itinerary, geometry: MapGeometry, start_time: StartTime | None, time_unit: str | None
    ) -> Self:
        instance, start = itinerary.instance, None if start_time is None else _parse(start_time)
        stated = instance.units.minutes if instance.units else None
        minutes = _minutes(time_unit) if time_unit else stated
        if start is not None and minutes is None:
            warn(
                instance.name,
                "it states no units, so its times are taken as minutes; --time-unit changes that",
            )
            minutes = 1
        if minutes and itinerary.finish * minutes > _LONGEST / timedelta(minutes=1):
            raise InputError(f"{instance.name}: the plan would take over 100 years; is --time-unit right?")
        return cls(instance.units.metres if instance.units else _metres(instance, geometry), minutes, start)

    @property
    def length_unit(self) -> str:
        return "km" if self.metres else "Distance"

    def length(self, length: float) -> float:
        return length * self.metres / 1000 if self.metres else length

    def distance(self, length: float) -> str:
        if self.metres is None:
            return captions.amount(length)
        metres = length * self.metres
        return f"{metres:.0f} m" if metres < 999.5 else f"{metres / 1000:,.1f} km"

    def moment(self, elapsed: float) -> datetime | timedelta | float:
        """A date and time, or the time since the first midnight or the start, or else the bare number."""
        if self.minutes is None:
            return elapsed
        passed = timedelta(minutes=round(elapsed * self.minutes))
        if isinstance(self.start, datetime):
            return self.start.replace(tzinfo=None) + passed
        return passed + (
            timedelta(hours=self.start.hour, minutes=self.start.minute) if self.start else timedelta()
        )

    def clock(self, elapsed: float) -> str:
        """A moment as text. It names the day from the second one on."""
        moment = self.moment(elapsed)
        if isinstance(moment, datetime):
            first_day = isinstance(self.start, datetime) and moment.date() == self.start.date()
            return f"{moment:%H:%M}" if first_day else f"{moment.day} {moment:%b %H:%M}"
        if not isinstance(moment, timedelta):
            return captions.amount(moment)
        hours, minutes = divmod(moment // timedelta(minutes=1), 60)
        if self.start is None:
            return f"{hours}:{minutes:02}"
        return f"day {hours // 24 + 1}, " * (hours >= 24) + f"{hours % 24:02}:{minutes:02}"

    @property
    def explanation(self) -> str:
        if self.minutes is None:
            return "Times are in the instance's own unit, from the start."
        if self.start is None:
            return "Times are hours and minutes from the start."
        day = f" on {self.start:%Y-%m-%d}" if isinstance(self.start, datetime) else ""
        return f"Work starts at {self.start:%H:%M}{day}. The times allow for no breaks or nights."


def _parse(start: StartTime) -> time | datetime:
    text = re.sub(r"(?<![\d:])(\d:\d\d)", r"0\1", str(start).strip())
    for kind in (time, datetime) if ":" in text else ():
        with suppress(ValueError):
            moment = kind.fromisoformat(text)
            if isinstance(moment, time) or moment.replace(tzinfo=None) < datetime.max - _LONGEST:
                return moment
    raise InputError(f"start time: expected a time such as 08:00 or 2027-03-01T08:00, not {shown(start)}")


def _minutes(unit: str) -> float:
    try:
        return Units.model_validate({"length": "m", "time": unit, "debris": "t"}).minutes
    except ValueError as error:
        raise InputError(f"time unit: expected s, min or h, not {shown(unit)}") from error


def _metres(instance: Instance, geometry: MapGeometry) -> float | None:
    """Metres or kilometres, if the roads' lengths match their courses on Earth in that unit."""
    stated = sum(road.length for road in instance.roads)
    if geometry.projection is None or geometry.laid_out or not stated:
        return None
    drawn = sum(map(drawn_length, geometry.courses.values()))
    return next((unit for unit in (1, 1000) if 2 / 3 < stated * unit / (drawn or 1) < 1.5), None)
