"""Lower bounds and proofs: road cuts, column generation, route enumeration and least time."""
