"""The named sets of instances, and their published values."""
