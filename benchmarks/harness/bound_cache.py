"""The bounds that have been computed, kept in the user's cache."""

from pathlib import Path

from ...core.user_cache import cache_folder
from ...instances.errors import InputError, warn
from ...instances.problem import Instance
from .folder import Bound, content_digest, read_record, write_record
from .jobs import this_machine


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
