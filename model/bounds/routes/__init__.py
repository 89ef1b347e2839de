"""The route-based bound: column generation, its cuts and its branches."""
