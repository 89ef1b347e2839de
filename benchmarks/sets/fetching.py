"""Fetching the public instance sets into the user's cache."""

import hashlib
import http.client
import urllib.error
import urllib.request
from collections.abc import Iterator
from pathlib import Path

from ...core.user_cache import cache_folder
from ...instances.errors import InputError
from ...instances.files.disk import make_folder, write_file
from .published import Public, catalogue

ADDRESS = (
    "https://raw.githubusercontent.com/vidalt/HGS-CARP/"
    "08fde6a5672c3814dca1b4450aa9e5968b1d273a/Instances/CARP"
)
AUTHORS = {
    "gdb": "Golden, DeArmon and Baker",
    "kshs": "Kiuchi and others",
    "val": "Benavent and others",
    "egl": "Li and Eglese",
    "bmcv": "Beullens and others",
    "egl-large": "Brandão and Eglese",
}
_TIMEOUT_SECONDS = 30
_MAX_BYTES = 2**20  # Far above the largest instance.


def fetch(name: str, source: str | None = None) -> list[Path]:
    """Bring a public set into the cache, from its pinned address or from `source`, a folder or an address."""
    if name not in AUTHORS:
        raise InputError(f"there is no public set {name!r}: choose from {', '.join(AUTHORS)}")
    members = [public for public in catalogue() if public.family == name]
    for public in members:
        if not _is_cached(public):
            content = _obtain(public, source or ADDRESS)
            make_folder(_cache_file(public).parent)
            write_file(_cache_file(public), content)
    write_file(_cache_file(members[0]).with_name("CREDIT.txt"), credit(name) + "\n")
    return [_cache_file(public) for public in members]


def credit(name: str) -> str:
    return f"The {name} instances are by {AUTHORS[name]}, as copied in github.com/vidalt/HGS-CARP (GPL-3.0)."


def fetched_file(public: Public) -> Path:
    if not _is_cached(public):
        raise InputError(
            f"{public.name} is not in the cache, or is damaged: clearway bench fetch {public.family}"
        )
    return _cache_file(public)


def _cache_file(public: Public) -> Path:
    return cache_folder() / "sets" / public.family / f"{public.name}.dat"


def _is_cached(public: Public) -> bool:
    return _cache_file(public).is_file() and _matches(public, _cache_file(public).read_bytes())


def _matches(public: Public, content: bytes) -> bool:
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest() == public.sha256


def _obtain(public: Public, source: str) -> bytes:
    for place in _places(public):
        location = f"{source.rstrip('/')}/{place}"
        content = _download(location) if "://" in source else _read(Path(location))
        if content is None:
            continue
        if not _matches(public, content):
            raise InputError(f"{location}: its checksum is not that of {public.name}, so it was not kept")
        return content
    raise InputError(f"{source}: {public.name}.dat is not there")


def _places(public: Public) -> Iterator[str]:
    """Where a file may lie: as in the original repository, which calls val1A `1A.dat`, or sorted by set."""
    for folder in ("", f"{public.family}/", "Instances/CARP/"):
        for stem in dict.fromkeys((public.name.removeprefix("val"), public.name)):
            yield f"{folder}{stem}.dat"


def _read(file: Path) -> bytes | None:
    try:
        return file.read_bytes() if file.is_file() else None
    except OSError as error:
        raise InputError(f"{file}: {error.strerror}") from error


def _download(address: str) -> bytes | None:
    try:
        with urllib.request.urlopen(address, timeout=_TIMEOUT_SECONDS) as response:
            return bytes(response.read(_MAX_BYTES))
    except (OSError, ValueError, http.client.HTTPException) as error:
        if isinstance(error, urllib.error.HTTPError) and error.code == http.HTTPStatus.NOT_FOUND:
            return None
        raise InputError(f"{address}: {error}. --from takes a folder or another address") from error
