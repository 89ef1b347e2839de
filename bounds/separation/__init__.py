"""Finding the cuts and the branches that a solution of the master LP violates."""
