"""From files, folders and the names of sets to instances with distinct names."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from ... import generate, read
from ...instances.errors import InputError, listed, suggestion, warn
from ...instances.files.disk import PathLike
from ...instances.options import Options
from ...instances.problem import Instance
from ...instances.reading import example_names
from ...instances.settings import complete
from . import ladder
from .fetching import GROUPS, ORIGINS, fetched_file
from .published import catalogue

Source = PathLike | Instance

# The generated family: towns of these numbers of roads, each in these variants.
_SIZES = {"generated-small": (12, 20), "generated-medium": (60, 150), "generated-large": (500, 1500)}
_VARIANTS = ((30, 1, 1), (60, 3, 1), (60, 1, 3), (100, 3, 2))  # percent blocked, sites, vehicles

SETS = (*ORIGINS, *GROUPS, *ladder.SETS, "generated", *_SIZES)

_NOTES = re.compile(r"\..*|.*\.md|(readme|licen[cs]e|credit)(\.txt)?", re.IGNORECASE)


class _Found(NamedTuple):
    instance: Instance
    file: Path | None = None


def gather(sources: Source | Iterable[Source], options: Options) -> list[Instance]:
    """Each instance once. Files whose instances share a name are called after the files instead."""
    every = (
        sources if isinstance(sources, Iterable) and not isinstance(sources, str | Instance) else [sources]
    )
    found = list(dict.fromkeys(each for source in every for each in _find(source, options)))
    if not found:
        raise InputError("there is no instance to run")
    for rename in (lambda file: file.stem, lambda file: f"{file.parent.name}/{file.name}"):
        shared = _shared_names(found)
        found = [
            _Found(
                instance.replace(name=rename(file)) if file and instance.name in shared else instance, file
            )
            for instance, file in found
        ]
    if shared := _shared_names(found):
        raise InputError(f"several instances have the same name: {listed(shared)}")
    return [each.instance for each in found]


def _shared_names(found: Iterable[_Found]) -> list[str]:
    return [name for name, count in Counter(each.instance.name for each in found).items() if count > 1]


def _find(source: Source, options: Options) -> Iterator[_Found]:
    if isinstance(source, Instance):
        yield _Found(complete(source.to_dict(), options, source.name))
        return
    path, name = Path(source), str(source)
    if path.exists():
        for file in _files_in(path) if path.is_dir() else [path]:
            yield _Found(read(file, **options), file.resolve())
    elif name in GROUPS:
        for family in GROUPS[name]:
            yield from _find(family, options)
    elif members := [public for public in catalogue() if name in (public.family, public.name)]:
        for public in members:
            yield _Found(read(fetched_file(public), **(options | Options(name=public.name))))
    elif (rungs := ladder.ladder_instances(name)) or name in SETS:
        for instance in rungs or _generated(name):
            yield from _find(instance, options)
    elif name in example_names():
        yield _Found(read(name, **options))
    else:
        hint = suggestion(name, [*SETS, *example_names(), *ladder.rungs()])
        raise InputError(f"{name}: there is no such file, folder, set or example{hint}")


def _files_in(folder: Path) -> list[Path]:
    """The files in a folder itself, notes aside, with gdb2 before gdb10."""
    entries = [entry for entry in folder.iterdir() if not _NOTES.fullmatch(entry.name)]
    if inner := sorted(entry.name for entry in entries if entry.is_dir()):
        warn(str(folder), f"the folders inside it are left out: {listed(inner)}")
    files = [entry for entry in entries if entry.is_file()]
    if not files:
        raise InputError(f"{folder}: the folder holds no instance file")
    return sorted(files, key=lambda file: re.sub(r"\d+", lambda digits: digits[0].zfill(12), file.name))


def _generated(name: str) -> Iterator[Instance]:
    for roads in _SIZES.get(name) or [size for sizes in _SIZES.values() for size in sizes]:
        for variant, (percent, sites, vehicles) in enumerate(_VARIANTS):
            yield generate(
                roads,
                round(roads * percent / 100),
                seed=roads + variant,
                sites=sites,
                vehicles=vehicles,
                name=f"town-r{roads}-b{percent}-s{sites}-v{vehicles}",
            )
