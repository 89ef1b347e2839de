"""Enumerating every route within a gap, and solving the set partitioning over them."""
