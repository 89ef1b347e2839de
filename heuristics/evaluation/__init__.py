"""What routes are worth once blocked roads are taken into account."""
