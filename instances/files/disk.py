"""Reading files within the limits, and writing files whole or not at all."""

import bz2
import gzip
import io
import os
import uuid
import zlib
from pathlib import Path
from typing import Any

from .. import limits
from ..errors import InputError
from .decoding import decode
from .json_text import format_json, parse_json

PathLike = str | os.PathLike[str]


def read_bytes(path: PathLike) -> bytes:
    """The content of a file, unpacked if gzip or bzip2 packed it."""
    too_large = InputError(f"{path}: the file is larger than the limit of {limits.FILE_BYTES // 10**6} MB")
    try:
        if Path(path).stat().st_size > limits.FILE_BYTES:
            raise too_large
        with Path(path).open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
        if data.startswith(b"\x1f\x8b"):
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(limits.FILE_BYTES + 1)
        elif data.startswith(b"BZh") and data[4:10] == b"1AY&SY":
            data = bz2.BZ2File(io.BytesIO(data)).read(limits.FILE_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{path}: cannot be read: {getattr(error, 'strerror', None) or error}") from error
    if len(data) > limits.FILE_BYTES:
        raise too_large
    return data


def as_text(data: bytes, source: str, encoding: str | None = None) -> str:
    text = decode(data, source, encoding)
    if not text.strip():
        raise InputError(f"{source}: the file is empty")
    return text


def read_text(path: PathLike, encoding: str | None = None) -> str:
    return as_text(read_bytes(path), str(path), encoding)


def read_json(path: PathLike) -> Any:
    return parse_json(read_text(path), str(path))


def write_file(path: PathLike, content: str | bytes) -> None:
    """Replace `path` in one step, so that an interruption leaves the old file or the new one."""
    data = content.encode(errors="replace") if isinstance(content, str) else content
    try:
        if Path(path).exists() and not Path(path).is_file():
            Path(path).write_bytes(data)  # a device or a pipe must not be replaced
        else:
            _replace(Path(path).resolve(), data)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from error


def write_json(path: PathLike, document: Any) -> None:
    write_file(path, format_json(document) + "\n")


def _replace(target: Path, data: bytes) -> None:
    draft = target.with_name(f".{uuid.uuid4().hex[:12]}.part")
    try:
        draft.write_bytes(data)
        draft.replace(target)
    finally:
        if draft.exists():
            draft.unlink()


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{path}: the folder cannot be made: {error.strerror}") from error
