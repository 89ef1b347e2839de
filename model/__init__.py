"""The paper's mixed-integer model in Pyomo, and the solve-and-cut loop that solves it."""
