"""Lower bounds: cuts on the road network, then routes, then a list of every route that matters."""
