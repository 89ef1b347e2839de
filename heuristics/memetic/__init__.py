"""The `search` method: a population of plans, each improved by annealing."""
