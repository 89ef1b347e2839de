"""A function that is given as an object, as from a notebook, and its way into a run's process.

cloudpickle sends a function by name if its module can be imported, and else whole, with all that it uses.
"""

import base64
import functools
import hashlib
import inspect
import io
import pickle
import sys
import sysconfig
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.machinery import PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any

import cloudpickle

from ...instances.errors import InputError, shown
from .fingerprint import Fingerprint
from .methods import Method, Parcel, collect_imports


def method_of(function: Any) -> Method:
    """The method is named after the function. Its digest changes with the code and the data that it uses."""
    named = function.func if isinstance(function, functools.partial) else function
    name = getattr(named, "__name__", type(named).__name__).strip("<>")
    _require_signature(function, name)
    fingerprint, folders = Fingerprint(function, _is_sent_whole), _users_folders()
    try:
        with _sending_whole(fingerprint.homes):
            _Pickler(content := io.BytesIO()).dump(function)
    except Exception as error:  # An object's own __reduce__ may raise anything.
        raise InputError(
            f"method {name} cannot be sent to a process of its own with all that it uses: {error}"
        ) from error
    modules, files = sorted(each for each in fingerprint.modules if not _is_ours(each)), set[Path]()
    for folder in folders:
        for module in modules:
            collect_imports(Path(folder), module, files)
    code = repr([fingerprint.digest, *sorted(file.read_bytes() for file in files)])
    return Method(
        name=name,
        kind="callable",
        target=name,
        digest=hashlib.sha256(code.encode()).hexdigest(),
        parcel=Parcel(
            pickled=base64.b64encode(content.getvalue()).decode(), modules=tuple(modules), folders=folders
        ),
    )


def unpack(method: Method) -> Callable[..., Any]:
    """The function, in the run's process. On a cluster, the user's files are in the current folder."""
    assert method.parcel is not None
    sys.path[:] = [*method.parcel.folders, *sys.path, str(Path.cwd())]
    function: Callable[..., Any] = pickle.loads(base64.b64decode(method.parcel.pickled))
    return function


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, thing: Any) -> Any:
        """A function under `functools.cache` would be sent by name, which a notebook's has not."""
        if isinstance(thing, functools._lru_cache_wrapper) and _is_sent_whole(thing.__wrapped__):
            return _cached, (thing.__wrapped__, thing.cache_parameters())
        return super().reducer_override(thing)


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


def _require_signature(function: Any, name: str) -> None:
    if not callable(function):
        raise InputError(f"a method is a name or a function, not {shown(function)}")
    try:
        inspect.signature(function).bind("instance", "time_limit", "seed")
    except TypeError as error:
        raise InputError(f"method {name} must take (instance, time_limit, seed): {error}") from error
    except ValueError:
        pass  # A compiled function need not tell its parameters.


def _is_sent_whole(thing: Any) -> bool:
    """Whether a new process could not import this function or class by its name."""
    module = sys.modules.get(getattr(thing, "__module__", None) or "")
    if module is None or module.__name__ == "__main__":
        return True
    if _is_library(module):
        return False
    return "<" in thing.__qualname__ or not _can_be_found(module)


def _is_library(module: ModuleType) -> bool:
    file = getattr(module, "__file__", None)
    return _is_ours(module.__name__) or not (file and file.endswith(".py")) or _is_installed(file)


def _is_ours(module: str) -> bool:
    return module.partition(".")[0] == "clearway"


def _is_installed(path: str) -> bool:
    parts = Path(path).parts
    return (
        "site-packages" in parts or "dist-packages" in parts or path.startswith(sysconfig.get_path("stdlib"))
    )


def _can_be_found(module: ModuleType) -> bool:
    """It cannot if it was loaded straight from a file, or from a folder that is no longer on the path."""
    folders, spec = list(_users_folders()), None
    for part in module.__name__.split("."):
        if (spec := PathFinder.find_spec(part, folders)) is None:
            return False
        folders = [str(Path(folder, part)) for folder in folders]
    return spec is not None and Path(spec.origin or "").resolve() == Path(module.__file__ or "").resolve()


def _users_folders() -> tuple[str, ...]:
    folders = (Path(each).resolve() for each in sys.path if not _is_installed(each))
    return tuple(dict.fromkeys(str(folder) for folder in folders if folder.is_dir()))


@contextmanager
def _sending_whole(names: set[str]) -> Iterator[None]:
    modules = [sys.modules[name] for name in (names & sys.modules.keys()) - {"__main__"}]
    known = cloudpickle.list_registry_pickle_by_value()
    lost = [module for module in modules if module.__name__ not in known and not _can_be_found(module)]
    for module in lost:
        cloudpickle.register_pickle_by_value(module)
    try:
        yield
    finally:
        for module in lost:
            cloudpickle.unregister_pickle_by_value(module)
