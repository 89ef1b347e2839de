"""Plans, results, the independent checker, and maps."""
