"""The best plans and bounds known for the public sets and the ladder."""
