"""A bound for many short trips, from q-routes on the road network and duals found without an LP."""
