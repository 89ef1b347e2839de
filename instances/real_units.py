"""Speeds, times and rates in the units that planners use."""

import math
import re
from typing import Any

from .errors import InputError, shown, warn
from .problem import Units
from .tables.units import MINUTES

_METRES_A_MINUTE = {
    "km/h": 1000 / 60,
    "kmh": 1000 / 60,
    "kph": 1000 / 60,
    "mph": 1609.344 / 60,
    "m/s": 60,
    "m/min": 1,
}
_NEEDS_UNITS = "needs an instance in real units; give --drivable"


def speed_in(units: Units | None, given: Any) -> Any:
    """A speed as the instance holds it. Text with a unit is converted, and anything else passed on."""
    if not isinstance(given, str):
        return given
    found = re.fullmatch(r"\s*(\d+\.?\d*)\s*([a-z/]+)\s*", given.lower())
    if not found or found[2] not in _METRES_A_MINUTE:
        raise InputError(
            f"the speed must be a number, or one with a unit as in 20km/h or 12mph, not {shown(given)}"
        )
    if units is None:
        raise InputError(f"the speed {shown(given)} {_NEEDS_UNITS}")
    return round(float(found[1]) * _METRES_A_MINUTE[found[2]] * units.minutes / units.metres, 9)


def time_in(units: Units | None, given: str, start: str | None) -> float:
    """A time in the instance's unit, from a number, one with a unit, or a clock time after `start`."""
    found = re.fullmatch(r"(\d+\.?\d*(?:e\+?\d+)?|\.\d+|inf)\s*([a-z]*)", given.strip().lower())
    if found and not found[2]:
        return float(found[1])
    if found and found[2] in MINUTES:
        minutes = float(found[1]) * MINUTES[found[2]]
    elif not re.fullmatch(r"\s*\d+:\d+\s*", given):
        raise InputError(
            f"a time is a number from 0, one with a unit as in 8h, or 16:30, and not {shown(given)}"
        )
    elif start is None:
        raise InputError(f"the clock time {shown(given)} needs --start-time")
    else:
        minutes = _minutes_of_day(given) - _minutes_of_day(start)
        if minutes < 0:  # a night shift, or else 4:30 was typed for 16:30
            minutes += 24 * 60
            warn("--until", f"{given.strip()} is before the start, so it is taken to be on the next day")
    if units is None:
        raise InputError(f"the time {shown(given)} needs an instance in real units; give a plain number")
    return minutes / units.minutes


def time_shown(units: Units | None, time: float, start: str | None) -> str:
    """A time of a plan: by the clock if its `start` is known, and else in the instance's unit."""
    if units is None:
        return f"{time:,.6g}"
    if start is None:
        return f"{round(time, 2):,g} {units.time}"
    days, minutes = divmod(round(_minutes_of_day(start) + time * units.minutes), 24 * 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f" on day {days + 1}" if days else "")


def _minutes_of_day(clock: str) -> int:
    found = re.fullmatch(r"(?:\d{4}-\d\d-\d\d[T ])?([01]?\d|2[0-3]):([0-5]\d)", clock.strip())
    if not found:
        raise InputError(f"{shown(clock)} is not a clock time such as 08:30")
    return 60 * int(found[1]) + int(found[2])


def time_per_tonne(tonnes_an_hour: float, units: Units | None) -> float:
    if units is None:
        raise InputError(f"a clearing rate {_NEEDS_UNITS}")
    if not isinstance(tonnes_an_hour, int | float) or not 0 < tonnes_an_hour < math.inf:
        raise InputError(f"the clearing rate must be a number above 0, not {shown(tonnes_an_hour)}")
    return 60 / units.minutes / tonnes_an_hour
