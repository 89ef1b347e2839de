"""The text formats of the arc-routing benchmarks."""
