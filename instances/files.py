"""Reading text and JSON from files, and writing files whole or not at all."""

import json
import os
import uuid
from pathlib import Path
from typing import Any

from clearway.instances.errors import InputError

PathLike = str | os.PathLike[str]


def read_text(path: PathLike) -> str:
    try:
        return Path(path).read_text(encoding="utf-8-sig")
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error
    except UnicodeDecodeError as error:
        raise InputError(f"{path}: byte {error.start} is not UTF-8 text") from error


def parse_json(text: str, source: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"{source}: line {error.lineno}, column {error.colno}: {error.msg}") from error


def read_json(path: PathLike) -> Any:
    return parse_json(read_text(path), str(path))


def write_file(path: PathLike, content: str | bytes) -> None:
    """Replace `path` in one step, so that an interruption leaves the old file or the new one."""
    target = Path(path)
    draft = target.parent / f".{target.name}.{uuid.uuid4().hex[:8]}.part"
    try:
        draft.write_bytes(content.encode() if isinstance(content, str) else content)
        draft.replace(target)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from error
    finally:
        if draft.exists():
            draft.unlink()


def write_json(path: PathLike, document: Any) -> None:
    write_file(path, _laid_out(document) + "\n")


def _laid_out(value: Any, indent: str = "") -> str:
    """JSON with a line for each field of the document and for each record in a list, such as a road."""
    inner = f"{indent} "
    if isinstance(value, list) and value and isinstance(value[0], dict):
        lines = [inner + _one_line(record) for record in value]
        return "[\n" + ",\n".join(lines) + f"\n{indent}]"
    if isinstance(value, dict) and (not indent or "format" in value):
        lines = [f"{inner}{_one_line(str(key))}: {_laid_out(each, inner)}" for key, each in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    return _one_line(value)


def _one_line(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False)
