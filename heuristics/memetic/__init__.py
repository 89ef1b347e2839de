"""A population of plans, each improved by annealing."""
