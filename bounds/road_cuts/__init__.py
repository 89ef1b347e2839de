"""The cutting-plane bound on the road network, and the separators of its cuts."""
