"""Improving a large plan one group of neighbouring trips at a time."""
