"""Importing the libraries that only an extra installs."""

from importlib import import_module
from typing import Any

from .errors import InputError


def require(module: str, extra: str, purpose: str) -> Any:
    """Import `module`, or say that `purpose` needs it and how to install it."""
    try:
        return import_module(module)
    except ImportError as error:
        raise InputError(
            f"{purpose} needs {module}, which cannot be imported ({error}). "
            f'In a clone of Clearway, run: pip install ".[{extra}]"'
        ) from error
