"""SIGTERM and SIGHUP end a command as Ctrl-C does."""

import signal
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

_ENDINGS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]

_received: list[int] = []


@contextmanager
def ending_like_ctrl_c() -> Iterator[list[int]]:
    """Raise KeyboardInterrupt on the first of these signals. Yields the list of those that have come."""
    _received.clear()
    with _handling(dict.fromkeys(_ENDINGS, _interrupt)):
        yield _received


@contextmanager
def undisturbed() -> Iterator[None]:
    """Neither an impatient second Ctrl-C nor a scheduler may lose an answer that is being saved."""
    with _handling({signal.SIGINT: signal.SIG_IGN} | dict.fromkeys(_ENDINGS, _remember)):
        yield


def _remember(number: int, _: object) -> None:
    _received.append(number)


def _interrupt(number: int, _: object) -> None:
    _received.append(number)
    if len(_received) == 1:
        raise KeyboardInterrupt


@contextmanager
def _handling(handlers: Mapping[Any, Any]) -> Iterator[None]:
    """A signal that is ignored, as under `nohup`, stays ignored. Only the main thread hears any."""
    hears = threading.current_thread() is threading.main_thread()
    previous = {
        number: signal.signal(number, handler)
        for number, handler in handlers.items()
        if hears and signal.getsignal(number) not in (signal.SIG_IGN, None)
    }
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
