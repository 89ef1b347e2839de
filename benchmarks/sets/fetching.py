"""Fetching the public instance sets into the user's cache."""

import hashlib
import http.client
import urllib.error
import urllib.request
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

from ...core.user_cache import cache_folder
from ...instances.errors import InputError
from ...instances.files.disk import make_folder, write_file
from .published import Public, catalogue


class Origin(NamedTuple):
    """Who made a set, and the folder of a GitHub repository that has a copy. Both are under GPL-3.0."""

    authors: str
    repository: str = "vidalt/HGS-CARP"
    commit: str = "08fde6a5672c3814dca1b4450aa9e5968b1d273a"
    folder: str = "Instances/CARP"
    suffix: str = ".dat"

    @property
    def address(self) -> str:
        return f"https://raw.githubusercontent.com/{self.repository}/{self.commit}/{self.folder}"


_in_madcom = partial(
    Origin,
    repository="BjornIronside/MADCoM",
    commit="9ad7bb716b66c4fd556d37e8235045ad6f5d1dc3",
    suffix=".txt",
)
ORIGINS = {
    "gdb": Origin("Golden, DeArmon and Baker"),
    "kshs": Origin("Kiuchi and others"),
    "val": Origin("Benavent and others"),
    "egl": Origin("Li and Eglese"),
    "bmcv": Origin("Beullens and others"),
    "egl-large": Origin("Brandão and Eglese"),
    "mval": _in_madcom("Belenguer, Benavent, Lacomme and Prins", folder="Instances/MCARP"),
    "lpr": _in_madcom("Belenguer, Benavent, Lacomme and Prins", folder="Instances/MCARP"),
    "hefei": _in_madcom("Tang, Wang, Li and Yao"),
    "beijing": _in_madcom("Tang, Wang, Li and Yao"),
    "kw": _in_madcom("Kiilerich and Wøhlk"),
}
GROUPS = {"mixed": ("mval", "lpr"), "cities": ("hefei", "beijing", "kw")}

_TIMEOUT_SECONDS = 30
_MAX_BYTES = 2**22  # Far above the largest instance.


def fetch(name: str, source: str | None = None) -> list[Path]:
    """Bring a public set into the cache, from its pinned address or from `source`, a folder or an address."""
    if name in GROUPS:
        return [file for family in GROUPS[name] for file in fetch(family, source)]
    if name not in ORIGINS:
        raise InputError(f"there is no public set {name!r}: choose from {', '.join(ORIGINS | GROUPS)}")
    members = [public for public in catalogue() if public.family == name]
    for public in members:
        if not is_fetched(public):
            content = _obtain(public, source or ORIGINS[name].address)
            make_folder(_cache_file(public).parent)
            write_file(_cache_file(public), content)
    write_file(_cache_file(members[0]).with_name("CREDIT.txt"), credit(name) + "\n")
    return [_cache_file(public) for public in members]


def credit(name: str) -> str:
    origin = ORIGINS[name]
    copy = f"github.com/{origin.repository} (GPL-3.0)"
    return f"The {name} instances are by {origin.authors}, as copied in {copy}."


def fetched_file(public: Public) -> Path:
    if not is_fetched(public):
        raise InputError(
            f"{public.name} is not in the cache, or is damaged: clearway bench fetch {public.family}"
        )
    return _cache_file(public)


def _cache_file(public: Public) -> Path:
    return cache_folder() / "sets" / public.family / f"{public.name}{ORIGINS[public.family].suffix}"


def is_fetched(public: Public) -> bool:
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
    raise InputError(f"{source}: {_cache_file(public).name} is not there")


def _places(public: Public) -> Iterator[str]:
    """Where a file may lie: as in the original repository, which calls val1A `1A.dat`, or sorted by set."""
    origin = ORIGINS[public.family]
    for folder in ("", f"{public.family}/", f"{origin.folder}/"):
        for stem in dict.fromkeys((public.name.removeprefix("val"), public.name)):
            yield f"{folder}{stem}{origin.suffix}"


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
