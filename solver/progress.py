"""What a caller hears from a run: its progress, and its interruption."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ..instances.display import figure, percent


@dataclass(frozen=True)
class Progress:
    """The state of a run. `phase` is "compiling" when the one-time compilation starts, or else the method."""

    seconds: float
    value: float | None
    lower_bound: float | None
    gap: float | None
    cuts: int
    phase: str


Listener = Callable[[Progress], object]


def progress_line(now: Progress) -> str:
    return (
        f"{now.seconds:5.1f} s  best {figure(now.value)}  bound {figure(now.lower_bound)}"
        f"  gap {percent(now.gap)}  cuts {now.cuts:,}  {now.phase}"
    )


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a run. `result` is what the call would have returned at that moment."""

    def __init__(self, result: Any) -> None:
        super().__init__()
        self.result = result
