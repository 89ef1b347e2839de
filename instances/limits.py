"""The largest input that is accepted. Each limit is checked before the work that it protects."""

from .errors import InputError

FILE_BYTES = 200_000_000
NESTING = 50
ROADS = 200_000
VEHICLES = 1_000

# The solvers keep the distance from each depot, site and end of a road with debris to each node: 4 GB.
DISTANCES = 500_000_000

# Between these, no sum, product or quotient of an instance's numbers leaves the range of a float.
LARGEST = 1e30
SMALLEST = 1e-30

# On one road. Those of all roads then add up within a 64-bit integer.
FULL_LOADS = 10**12

# In all, when they are driven. Each is two stops of the plan.
DRIVEN_LOADS = 50_000


def refuse_above(limit: int, number: int, things: str) -> None:
    if number > limit:
        raise InputError(f"{number:,} {things} are more than the limit of {limit:,}")
