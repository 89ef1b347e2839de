"""Compiled kernels on disk. A file's name holds its whole key, so no file can be out of date."""

import pickle
import tempfile
import uuid
import warnings
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from types import FunctionType
from typing import Any

import numba
from numba.core import caching, compiler, serialize

from .kernel_key import digest, source_key, target_key
from .user_cache import cache_folder


def can_keep_kernels() -> bool:
    return any(map(_is_writable, _folders(Path(__file__))))


class KernelCache(caching.NullCache):  # type: ignore[misc]
    """Stands in for numba's cache of one function. `options` are those that it is compiled with."""

    def __init__(self, function: FunctionType, options: str) -> None:
        self._function, self._options = function, options
        self._source = Path(function.__code__.co_filename)
        self._name = f"{self._source.stem}.{function.__name__}"

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        name = self._file_name(signature, context.codegen())
        # A folder that cannot be written may still have been filled when a container was built.
        for folder in _folders(self._source):
            with suppress(OSError, EOFError, pickle.UnpicklingError):
                return compiler.CompileResult._rebuild(context, *pickle.loads((folder / name).read_bytes()))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:
            warnings.warn(f"{self._name} holds an address, so it cannot be cached", RuntimeWarning, 1)
            return
        name, content = self._file_name(signature, compiled.codegen), serialize.dumps(compiled._reduce())
        for folder in _folders(self._source):
            with suppress(OSError):
                _write_whole(folder / name, content)
                self._delete_outdated()
                return
        _warn_of_no_cache(cache_folder())

    @cached_property
    def _stem(self) -> str:
        """Found on first use, when all that the kernel calls has been defined."""
        return f"{self._name}.{digest(source_key(self._function), self._options)}"

    def _file_name(self, signature: Any, generator: Any) -> str:
        return f"{self._stem}.{target_key(signature, generator.magic_tuple())}.nbc"

    def _delete_outdated(self) -> None:
        """Only beside the source: the other folders may serve several versions."""
        for path in (self._source.parent / "__pycache__").glob(f"{self._name}[.-]*.nb[ci]"):
            if not path.name.startswith(self._stem):
                with suppress(OSError):
                    path.unlink()


@cache  # Once, not for each kernel. numba resets the record by which Python would skip repeats.
def _warn_of_no_cache(folder: Path) -> None:
    warnings.warn(
        f"The solver is compiled anew in each run, because neither its own folder nor {folder} "
        "can be written. Set CLEARWAY_CACHE to a folder that can.",
        RuntimeWarning,
        1,
    )


def _folders(source: Path) -> list[Path]:
    chosen = [Path(numba.config.CACHE_DIR) / "clearway"] if numba.config.CACHE_DIR else []
    return [*chosen, source.parent / "__pycache__", cache_folder() / "kernels"]


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def _write_whole(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f"{uuid.uuid4().hex}.tmp")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
