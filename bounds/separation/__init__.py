"""Finding the cuts and the branches that a fractional mix of trips breaks."""
