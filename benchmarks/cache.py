"""The user's cache: the public instances that have been fetched, and the bounds that have been computed."""

import os
from pathlib import Path

import platformdirs

from clearway.benchmarks.folder import Bound, content_digest, read_record, write_record
from clearway.benchmarks.jobs import this_machine
from clearway.instances.errors import InputError, warn
from clearway.instances.problem import Instance


def cache_folder() -> Path:
    return Path(os.environ.get("CLEARWAY_CACHE") or platformdirs.user_cache_dir("clearway", appauthor=False))


def cached_bound(instance: Instance, time_limit: float) -> Bound | None:
    """A bound from these solver versions that was given at least `time_limit` seconds."""
    try:
        bound = read_record(Bound, _bound_file(instance))
    except InputError:
        return None
    return bound if bound.time_limit >= time_limit else None


def cache_bound(instance: Instance, bound: Bound) -> None:
    try:
        write_record(_bound_file(instance), bound)
    except InputError as error:
        warn(instance.name, f"its bound is not cached: {error}")


def _bound_file(instance: Instance) -> Path:
    versions = this_machine().versions
    solver = f"clearway-{versions['clearway']}-highspy-{versions['highspy']}"
    return cache_folder() / "bounds" / solver / f"{content_digest(instance)}.json"
