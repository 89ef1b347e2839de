"""Plans, results and the independent checker, in plain Python."""
