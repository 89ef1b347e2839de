"""The `tabu` method."""
