"""How kernels are compiled. Every assumption about numba is here or in the modules imported from `core`."""

import gc
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.cpython.unsafe import numbers

from .bundle import Bundle
from .kernel_cache import KernelCache
from .kernel_compiler import KernelCompiler, LeanCompiler, PartCompiler
from .kernel_key import source_of

Function = TypeVar("Function", bound=Callable[..., Any])

# The place of the lowest set bit, in one instruction. Only kernels can call it.
trailing_zeros: Callable[[int], int] = numbers.trailing_zeros


def kernel(function: Function) -> Function:
    """Compile a function on first use and cache it on disk. It runs without the interpreter's lock."""
    return cast(Function, _cached(_dispatcher(function, nogil=True, pipeline_class=KernelCompiler)))


def lean_kernel(function: Function) -> Function:
    """A kernel that allocates nothing, and so passes its arrays on without counting references."""
    return cast(Function, _cached(_lean(function, nogil=True, pipeline_class=LeanCompiler)))


def inner(function: Function) -> Function:
    """A part of lean kernels. It compiles faster, since Python cannot call it: use `py_func` for that."""
    return _lean(function, no_cpython_wrapper=True, pipeline_class=PartCompiler)


def inline(function: Function) -> Function:
    """An `inner` function that is merged into its callers."""
    return _lean(function, no_cpython_wrapper=True, forceinline=True, pipeline_class=PartCompiler)


def _lean(function: Function, **options: Any) -> Function:
    options = {"_nrt": False, "forceinline": False} | options
    dispatcher = _dispatcher(function, **options)
    # numba would compile a function again for each width of integer, and each constant, that it is given.
    template = dispatcher.get_call_template
    dispatcher.get_call_template = lambda kinds, named: template(tuple(map(_widened, kinds)), named)
    return cast(Function, dispatcher)


def _dispatcher(function: Any, **options: Any) -> Any:
    source_of(function)
    return numba.njit(error_model="numpy", no_cfunc_wrapper=True, **options)(function)


def _cached(dispatcher: Any) -> Any:
    dispatcher._cache = KernelCache(dispatcher.py_func, _OPTIONS)
    return dispatcher


def _widened(kind: Any) -> Any:
    return numba.int64 if isinstance(kind, numba.types.Integer) else kind


# These files shape the code of every kernel, so they are part of every key.
_OPTIONS = "".join(
    source_of(cast(Any, each)) for each in (_dispatcher, Bundle.copy, LeanCompiler.define_pipelines)
)


class Compilation(event.Listener):  # type: ignore[misc]
    """Adds up the time spent compiling. Loading from the cache is not compiling."""

    def __init__(self, announce: Callable[[], None]) -> None:
        self.seconds = 0.0
        self._announce = announce
        self._depth, self._was_collecting = 0, False
        self._since: float | None = None

    def on_start(self, _: object) -> None:
        if self._since is None:
            self._announce()
        if self._depth == 0:
            self._since = time.monotonic()
            # numba makes millions of objects, and looking for garbage among them takes a tenth of its time.
            self._was_collecting = gc.isenabled()
            gc.disable()
        self._depth += 1

    def on_end(self, _: object) -> None:
        self._depth -= 1
        if self._depth == 0 and self._since is not None:
            self.seconds += time.monotonic() - self._since
            self.resume_collecting()

    def resume_collecting(self) -> None:
        if self._was_collecting:
            self._was_collecting = False
            gc.enable()


@contextmanager
def watch_compilation(announce: Callable[[], None]) -> Iterator[Compilation]:
    """Call `announce` once if anything is compiled inside the block."""
    compilation = Compilation(announce)
    try:
        with event.install_listener("numba:compile", compilation):
            yield compilation
    finally:
        compilation.resume_collecting()
