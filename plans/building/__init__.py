"""Building blocks for users' own heuristics: legs, partial plans, and plans from an order of roads."""
