"""What the two proofs of least time share: the stops, the choice of sites, and when roads can open."""
