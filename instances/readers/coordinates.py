"""Moved to `street_maps`."""

from ..street_maps.coordinates import to_degrees

__all__ = ["to_degrees"]
