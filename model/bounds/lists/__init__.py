"""Closing the gap on a complete list of routes."""
