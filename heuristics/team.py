"""What the threads of one search share, so that they work on one epoch together."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Protocol, TypeVar, cast
from weakref import WeakKeyDictionary

from ..core.incumbent import Incumbent


class Epoch(Protocol):
    @property
    def is_over(self) -> bool: ...


AnyEpoch = TypeVar("AnyEpoch", bound=Epoch)


class Team:
    """`size` counts the threads that are at work. `lock` guards the epoch."""

    def __init__(self) -> None:
        self.lock, self.size = threading.Lock(), 0
        self._epoch: Epoch | None = None

    @contextmanager
    def at_work(self) -> Iterator[None]:
        with self.lock:
            self.size += 1
        try:
            yield
        finally:
            with self.lock:
                self.size -= 1

    def join(self, begin: Callable[[], AnyEpoch]) -> AnyEpoch:
        """The epoch that is under way, or else a new one. All of a team's epochs are of one kind."""
        with self.lock:
            if self._epoch is None or self._epoch.is_over:
                self._epoch = begin()
            return cast(AnyEpoch, self._epoch)


_teams: WeakKeyDictionary[Incumbent, Team] = WeakKeyDictionary()


def team_of(incumbent: Incumbent, *, alone: bool) -> Team:
    with incumbent.lock:
        return Team() if alone else _teams.setdefault(incumbent, Team())
