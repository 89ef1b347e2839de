"""The best plans and bounds known for the public instances."""
