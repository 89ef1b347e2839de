"""The cutting-plane bound on the road network."""
