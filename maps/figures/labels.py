"""Names in a figure: made safe to print, and placed where they hide the least."""

import numpy as np

from ..geometry import MapGeometry
from ..layout import Points

_SIDES = np.array([(0, 1), (0, -1), (1, 0), (-1, 0), (0.8, 0.9), (-0.8, 0.9), (0.8, -0.9), (-0.8, -0.9)])
_SAMPLES = np.linspace(0, 1, 12)[:, None, None]
# Covering a site or a label counts as much as covering this many points of roads.
_CLASH = 1000


def printable(name: str, limit: int) -> str:
    """A name on one line of at most `limit` characters, without the control characters that SVG forbids."""
    text = "".join(character if character.isprintable() else " " for character in name).strip()
    return text if len(text) <= limit else text[: limit - 1] + "…"


def half_size(text: str) -> Points:
    """About half a label's size in points. Japanese characters take more bytes, and more room."""
    lines = text.split("\n")
    return np.array([max(len(line) + len(line.encode()) for line in lines) + 2, 5 * len(lines)])


class LabelPlacer:
    """Puts each label on the side of its point where it covers the fewest roads, and no other site."""

    def __init__(self, chart: MapGeometry, sites: list[Points], gap: float) -> None:
        starts = np.concatenate([course[:-1] for course in chart.courses.values()])
        ends = np.concatenate([course[1:] for course in chart.courses.values()])
        self.gap = gap
        self.roads = (starts + _SAMPLES * (ends - starts)).reshape(-1, 2)
        # The centre and the half size of each site and label so far.
        self.taken = np.reshape([(*site, gap / 2, gap / 2) for site in sites], (-1, 4))

    def place(self, point: Points, half: Points) -> Points:
        """The centre for a label of twice the size `half`."""
        options = point + _SIDES * (half + self.gap)
        return self.reserve(min(options, key=lambda option: self._hidden(option, half)), half)

    def squeeze(self, point: Points, half: Points) -> Points | None:
        """The centre for a label that touches its point and hides no other, if there is one."""
        free = (option for option in point + _SIDES * half if not self._clashes(option, half))
        return next((self.reserve(centre, half) for centre in free), None)

    def reserve(self, centre: Points, half: Points) -> Points:
        self.taken = np.vstack([self.taken, np.r_[centre, half]])
        return centre

    def _hidden(self, centre: Points, half: Points) -> int:
        roads = (np.abs(self.roads - centre) < half + self.gap / 3).all(axis=1).sum()
        return int(roads + _CLASH * self._clashes(centre, half))

    def _clashes(self, centre: Points, half: Points) -> int:
        return int((np.abs(self.taken[:, :2] - centre) < half + self.taken[:, 2:]).all(axis=1).sum())
