"""A digest of everything that goes into a kernel's machine code.

numba's own cache looks only at the file of the kernel. But the machine code also holds every function that
the kernel calls, every constant that they read, and the positions of the fields of its arguments.
"""

import dis
import hashlib
import marshal
import sys
from enum import EnumMeta
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np

_sources: dict[FunctionType, str] = {}


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def source_of(function: FunctionType) -> str:
    """A digest of the function's file. Ask on import, since the file may change while the process runs."""
    if function not in _sources:
        try:
            text = Path(function.__code__.co_filename).read_bytes()
        except OSError:
            text = marshal.dumps(function.__code__)
        _sources[function] = hashlib.sha256(text).hexdigest()
    return _sources[function]


def source_key(kernel: FunctionType) -> str:
    """The files of all functions that the kernel reaches, and the values of the constants that they read."""
    reached, facts = [kernel], []

    def describe(value: Any, attributes: tuple[str, ...]) -> object:
        value = getattr(value, "py_func", value)
        if isinstance(value, FunctionType) and (value in _sources or _package(value) == _package(kernel)):
            if value not in reached:
                reached.append(value)
            return value.__module__, value.__qualname__
        if isinstance(value, ModuleType):
            members = {name: vars(value)[name] for name in attributes if name in vars(value)}
            return value.__name__, [
                (name, describe(member, tuple(other for other in attributes if other != name)))
                for name, member in members.items()
            ]
        if isinstance(value, tuple):
            return getattr(value, "_fields", ()), [describe(item, ()) for item in value]
        return _constant(value)

    for function in reached:  # The list grows as it is read.
        names, attributes = _names(function.__code__)
        values = [function.__globals__.get(name) for name in names]
        values += [function.__defaults__, *(cell.cell_contents for cell in function.__closure__ or ())]
        facts.append((source_of(function), [describe(value, attributes) for value in values]))
    return digest(kernel.__module__, kernel.__qualname__, facts)


def target_key(signature: Any, processor: object) -> str:
    """The types that a kernel is compiled for, and the tools and the processor that it is compiled with."""
    tools = (sys.implementation.cache_tag, numba.__version__, np.__version__, numba.config.BOUNDSCHECK)
    return digest([_layout(kind) for kind in getattr(signature, "args", signature)], tools, processor)


def _package(function: FunctionType) -> str:
    return function.__module__.partition(".")[0]


@cache
def _names(code: CodeType) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The global names that some code reads, and all names in it, which include those of attributes."""
    names = [step.argval for step in dis.get_instructions(code) if step.opname == "LOAD_GLOBAL"]
    attributes = list(code.co_names)
    for nested in code.co_consts:
        if isinstance(nested, CodeType):
            names += _names(nested)[0]
            attributes += _names(nested)[1]
    return tuple(dict.fromkeys(names)), tuple(dict.fromkeys(attributes))


def _constant(value: Any) -> object:
    if isinstance(value, np.ndarray):
        return repr(value.dtype), value.shape, value.tobytes()
    if isinstance(value, EnumMeta):
        return repr(dict(value.__members__))
    if hasattr(value, "__qualname__"):  # A library's function, or a class such as a named tuple.
        shape = getattr(value, "_fields", ()), getattr(value, "_field_defaults", {})
        return getattr(value, "__module__", None), value.__qualname__, shape
    return repr(value)


def _layout(kind: Any) -> object:
    """numba's name for the type of a named tuple leaves out the names of its fields."""
    if isinstance(kind, numba.types.BaseTuple):
        owner = _constant(getattr(kind, "instance_class", None))
        return owner, [_layout(member) for member in kind.types]
    return str(kind)
