"""A digest of what a function does, which outlasts a notebook's restart.

A pickle will not do: it holds the names of the cells, and sets in an order that each process draws anew.
"""

import dis
import hashlib
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from types import CodeType, FunctionType, MappingProxyType, ModuleType
from typing import Any

_PLAIN = (str, bytes, int, float, complex, type(None))
# What a class holds beside its behaviour. Pickling adds the last.
_BOOKKEEPING = re.compile(r"__(doc|module|dict|weakref|firstlineno|dataclass_\w+|slotnames)__|_abc_impl")


class Fingerprint:
    """Walks a function's code, and the data and functions that it uses.

    It enters the functions and classes for which `is_own` holds, and lists their modules in `homes`. Others
    count by their names, and their modules are listed in `modules`.
    """

    def __init__(self, function: object, is_own: Callable[[Any], bool]) -> None:
        self.homes: set[str] = set()
        self.modules: set[str] = set()
        self._is_own = is_own
        # The objects are kept, so that no id is used twice.
        self._seen: dict[int, tuple[object, str]] = {}
        self.digest = self._digest(function)

    def _digest(self, thing: object) -> str:
        if isinstance(thing, _PLAIN):
            return repr(thing)
        if id(thing) not in self._seen:
            self._seen[id(thing)] = thing, "itself"
            parts = [type(thing).__name__]
            with suppress(RecursionError):  # Pickling such a chain fails too, and says so.
                parts += map(self._digest, self._parts(thing))
            if isinstance(thing, set | frozenset):
                parts.sort()
            self._seen[id(thing)] = thing, hashlib.sha256(repr(parts).encode()).hexdigest()
        return self._seen[id(thing)][1]

    def _parts(self, thing: Any) -> Iterator[object]:
        if isinstance(thing, ModuleType):
            self.modules.add(thing.__name__)
            yield thing.__name__
        elif isinstance(thing, FunctionType | type):
            yield from self._definition(thing)
        elif isinstance(thing, CodeType):
            yield from (thing.co_code, thing.co_consts, thing.co_names)
        elif isinstance(thing, dict | MappingProxyType):
            yield from thing.items()
        elif isinstance(thing, list | tuple | set | frozenset):
            yield from thing
        elif isinstance(thing, property):
            yield from (thing.fget, thing.fset)
        elif callable(thing) and hasattr(thing, "__wrapped__"):
            yield thing.__wrapped__
        else:
            yield from _state(thing)

    def _definition(self, thing: FunctionType | type) -> Iterator[object]:
        if not self._is_own(thing):
            self.modules.add(thing.__module__)
            yield from (thing.__module__, thing.__qualname__, getattr(thing, "__closure__", None))
            return
        self.homes.add(thing.__module__)
        if isinstance(thing, type):
            yield thing.__bases__
            yield from (each for each in vars(thing).items() if not _BOOKKEEPING.fullmatch(each[0]))
            return
        yield from (thing.__code__, thing.__defaults__, thing.__kwdefaults__, thing.__closure__)
        for step in _instructions(thing.__code__):
            if step.opname == "IMPORT_NAME":
                self.modules.add(step.argval)
            elif step.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
                yield thing.__globals__.get(step.argval)


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _instructions(inner)


def _state(thing: Any) -> list[object]:
    """What pickling would save of an object, or nothing if it cannot be pickled as it is."""
    with suppress(Exception):
        if hasattr(thing, "cell_contents"):
            return [thing.cell_contents]
        return [list(each) if isinstance(each, Iterator) else each for each in thing.__reduce_ex__(4)]
    return []
