"""Running methods on instances, each run in a process of its own, into a benchmark folder."""
